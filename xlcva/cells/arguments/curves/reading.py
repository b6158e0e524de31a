"""The `curve` and `discount` arguments, and the times that count from their valuation date."""

from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from xlcva.cells.arguments.curves.quote_times import Undated
from xlcva.cells.arguments.curves.quote_values import hazard_rate
from xlcva.cells.arguments.curves.result_tables import curve_as_written, discount_as_written
from xlcva.cells.arguments.intensity_block import read_model
from xlcva.cells.tables.blocks import is_block
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import Shaped, each, optional, required
from xlcva.cells.values.dates import when
from xlcva.cells.values.grid import Grid, read_grid
from xlcva.cells.values.text import is_blank
from xlcva.curves.discount import NO_DISCOUNT, DiscountCurve, common_date
from xlcva.curves.survival import STANDARD_RECOVERY, HazardCurve, SurvivalCurve
from xlcva.dates.tenors import When, label, to_years
from xlcva.errors import InputError, error_context
from xlcva.intensity.model_curve import ModelCurve
from xlcva.limits import require_horizon


class CreditMarket(NamedTuple):
    curve: SurvivalCurve
    recovery: float
    discount: DiscountCurve


def read_market(curve: Any, recovery: Any = None, discount: Any = None) -> CreditMarket:
    """Reads the curve, recovery and discount arguments. A table with no date may take the other's."""
    try:
        survival = read_curve(curve)
    except Undated:
        survival = read_curve(curve, read_discount(discount).valuation_date)
    own = STANDARD_RECOVERY if survival.recovery is None else survival.recovery
    recovered = optional(recovery, "recovery", numbers.recovery, own)
    return CreditMarket(survival, recovered, read_discount(discount, survival.valuation_date))


def read_curve(cells: Any, valuation_date: date | None = None) -> SurvivalCurve:
    """Reads a flat hazard rate, a table or an intensity block. `valuation_date` serves a table with none."""
    if type(cells) is float:
        return HazardCurve.of_any_size(1.0, required(cells, "curve", hazard_rate))
    if (written := curve_as_written(cells)) is not None:
        return written
    if not _starts_with_model(cells):
        cells = read_grid(cells, "curve")
        if _is_one_cell(cells):
            return HazardCurve.of_any_size(1.0, required(cells, "curve", hazard_rate))
        if not (is_block(cells, "Model") and is_block(cells, "Kappa")):
            from xlcva.cells.arguments.curves.typed_tables import typed_curve

            return typed_curve(cells, valuation_date)
    return ModelCurve(read_model(cells, "curve"))


def _starts_with_model(cells: Any) -> bool:
    """Whether this is an intensity block as a formula spills it."""
    try:
        return bool(len(cells[0]) == 2 and cells[0][0] == "Model" and cells[1][0] == "y0")
    except (TypeError, ValueError, LookupError):
        return False


def read_discount(cells: Any, valuation_date: date | None = None) -> DiscountCurve:
    """Reads a flat rate, or a table that is for `valuation_date`. A blank is a rate of 0."""
    if cells is None:
        return NO_DISCOUNT
    if type(cells) is float:
        return DiscountCurve.flat(required(cells, "discount", numbers.rate))
    curve = discount_as_written(cells)
    if curve is None:
        grid = read_grid(cells, "discount")
        if _is_one_cell(grid):
            return DiscountCurve.flat(optional(grid, "discount", numbers.rate, 0.0))
        from xlcva.cells.arguments.curves.typed_tables import typed_discount

        curve = typed_discount(grid, valuation_date)
    with error_context("discount"):
        common_date(valuation_date, curve)
    return curve


def _is_one_cell(grid: Grid) -> bool:
    return len(grid.rows) < 2 and sum(not is_blank(cell) for row in grid.rows for cell in row) < 2


def read_years(
    cells: Any,
    name: str,
    valuation_date: date | None,
    *,
    after_today: bool = False,
    timed: Callable[[When, date | None], float] = to_years,
) -> Shaped[float]:
    """Reads years, tenors or dates, as years from the valuation date."""

    def years(cell: Any) -> float:
        point = when(cell)
        time = timed(point, valuation_date)
        if time < 0 or (after_today and time == 0):
            today = f"the valuation date, {valuation_date}" if valuation_date else "today"
            raise InputError(f"{label(point)} ends {'before' if time else 'on'} {today}. Give a later one.")
        require_horizon(label(point), time)
        return time

    return each(cells, name, years)
