"""Curves from the tables that people type, paste or edit."""

from collections.abc import Sequence
from datetime import date
from typing import Any, TypeVar

import numpy as np

from xlcva.arrays import Array
from xlcva.cells import numbers
from xlcva.cells.blocks import read_block
from xlcva.cells.curve_notes import add_notes
from xlcva.cells.curve_quotes import ARBITRAGE, credit_quotes, rate_quotes
from xlcva.cells.curve_tables import CURVE_COLUMNS, DISCOUNT_COLUMNS, curve_table, discount_table
from xlcva.cells.curves import read_discount
from xlcva.cells.dates import day, when
from xlcva.cells.grid import Grid, read_grid
from xlcva.cells.quote_doubts import credit_doubts, rate_doubts
from xlcva.cells.quote_headers import CREDIT_HEADERS, RATE_HEADERS, RECOVERY, TIMES
from xlcva.cells.quote_times import date_of_quotes, read_maturities, with_quote_dates, with_tenor_units
from xlcva.cells.quote_titles import titled_quote, with_titled_quote
from xlcva.cells.quote_values import recoveries
from xlcva.cells.tables import Headers, Table, find_table, is_figure, read_table
from xlcva.cells.text import is_blank, key, refuse_error, shown
from xlcva.cells.types import Rows
from xlcva.cells.usual_ranges import RANGES
from xlcva.cells.values import Kind, optional
from xlcva.curves.credit import credit_curve
from xlcva.curves.dates import to_years
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.rates import discount_curve, rates_in_order
from xlcva.curves.survival import STANDARD_RECOVERY, HazardCurve
from xlcva.errors import InputError, blame

T = TypeVar("T")

_DATED = {"Valuation date": ["As of", "As of date", "Trade date", "Curve date", "Pricing date"]}
_QUOTES = Headers({**CREDIT_HEADERS.synonyms, **_DATED, **RECOVERY})
_CURVE = Headers({**_QUOTES.synonyms, "Rows": [], "Discounting": [], "Quoted as": []})
_RATES = Headers({**RATE_HEADERS.synonyms, **_DATED, "Rows": []})
_CURVES = ("Hazard rate", "Survival", "Default probability")
_OPTIONS = Headers({"arbitrage": []})
# Room for a table that was pasted as text with four decimals.
_AGREES_WITHIN = 1e-4


def build_credit_table(quotes: Any, recovery: Any, discount: Any, valuation_date: Any, options: Any) -> Rows:
    table = read_table(
        _named_row(read_grid(quotes, "quotes")), "quotes", _QUOTES, headerless=("Tenor", "Spread")
    )
    today = _setting(table, "Valuation date", day, optional(valuation_date, "valuation_date", day, None))
    given = _recovery(table, optional(recovery, "recovery", numbers.recovery, None))
    rates = read_discount(discount, today)
    table = with_quote_dates(with_tenor_units(with_titled_quote(table)), today or rates.valuation_date)
    today = today or rates.valuation_date or date_of_quotes(table)
    read = credit_quotes(table, today)
    curve = credit_curve(
        read.quotes,
        recovery=STANDARD_RECOVERY if given is None else given,
        discount=rates,
        valuation_date=today,
        arbitrage=read_block(options, "options", _OPTIONS).optional("arbitrage", ARBITRAGE, "error"),
    )
    rows = curve_table(curve, read.left_out)
    if table.filled("Coupon"):
        for row in rows[1:]:
            if row[CURVE_COLUMNS.index("Quoted as")] == "par spread" and not row[-1]:
                row[-1] = "A par spread takes no coupon. For one that does, head it Quoted spread"
    doubts = [*credit_doubts(curve.quotes, today), ("recovery", RANGES["recovery"].doubt(curve.recovery))]
    return add_notes(rows, curve.quotes, table, doubts)


def build_discount_table(quotes: Any, valuation_date: Any) -> Rows:
    table = read_table(quotes, "quotes", _RATES)
    today = _setting(table, "Valuation date", day, optional(valuation_date, "valuation_date", day, None))
    table = with_quote_dates(with_tenor_units(table), today)
    today = today or _date_of_one(table, "Discount factor") or date_of_quotes(table)
    read = rate_quotes(table, today, _rate_columns(table, today))
    curve = discount_curve(read.quotes, valuation_date=today)
    knots = rates_in_order(read.quotes, today)[0]
    rows = discount_table(curve, knots, read.left_out)
    return add_notes(rows, knots, table, rate_doubts(knots, RANGES["high rate"]._replace(low=1e-4)))


def typed_curve(grid: Grid, valuation_date: date | None) -> HazardCurve:
    table = find_table(grid, _CURVE)
    table = table if table is None else with_titled_quote(table)
    if table is None or not (columns := [name for name in _CURVES if name in table]):
        if table is None:
            _refuse_errors(grid)
        raise InputError(
            "curve: no column is headed Hazard rate, Survival or Default probability. Include the header row "
            "in the range. For CDS quotes or bond prices, give CVA_CREDIT_CURVE(quotes)."
        )
    _require_whole(table, CURVE_COLUMNS)
    today = _setting(table, "Valuation date", day, None) or valuation_date
    table = with_quote_dates(with_tenor_units(table), today)
    today = today or _date_of_one(table, "Survival") or _date_of_one(table, "Default probability", 0)
    today = today or date_of_quotes(table)
    column = next(filter(table.filled, columns), columns[0])
    curve = credit_curve(credit_quotes(table, today, [column]).quotes, valuation_date=today)
    if column == "Hazard rate" and "Survival" in table:
        times, given = _years(table, today), table.optional("Survival", numbers.number, None)
        # Rounded hazard rates add up their errors over the years.
        _require_agreement(table, "Survival", given, curve.survival(times), 1 + times / 2, "hazard rates")
    return HazardCurve(curve.times, curve.hazards, _recovery(table, None), today)


def typed_discount(grid: Grid, valuation_date: date | None) -> DiscountCurve:
    table = read_table(grid, "discount", _RATES)
    _require_whole(table, DISCOUNT_COLUMNS)
    today = _setting(table, "Valuation date", day, None) or valuation_date
    table = with_quote_dates(with_tenor_units(table), today)
    today = today or _date_of_one(table, "Discount factor") or date_of_quotes(table)
    return discount_curve(rate_quotes(table, today, _rate_columns(table, today)).quotes, valuation_date=today)


def _setting(table: Table, name: str, kind: Kind[T], argument: T | None) -> T | None:
    """A value that a table may give in any or all of its rows, and a formula as an argument."""
    return _one_value(table, name, table.optional(name, kind, None) if name in table else (), argument)


def _recovery(table: Table, argument: float | None) -> float | None:
    if "LGD" not in table or (argument is not None and "Recovery" not in table):
        if table.filled("LGD"):
            table.doubt(0, "LGD", "it was not read, as the formula gives a recovery.")
        return _setting(table, "Recovery", numbers.recovery, argument)
    return _one_value(table, "Recovery" if "Recovery" in table else "LGD", recoveries(table), argument)


def _one_value(table: Table, name: str, column: Sequence[T | None], argument: T | None) -> T | None:
    value, source = argument, "the argument"
    for i, found in enumerate(column):
        if value is None:
            value, source = found, table.line(i)
        elif found is not None and found != value:
            raise table.error(i, name, f"{shown(found)} differs from {shown(value)} in {source}. Keep one.")
    return value


def _date_of_one(table: Table, name: str, at_first: float = 1) -> date | None:
    """Other systems list the valuation date first, with the value that a curve has `at_first`."""
    if name not in table or "Years" in table or ("Maturity" in table) == ("Tenor" in table):
        return None
    points = table.optional(table.one_of("Maturity", "Tenor"), when, None)
    values = table.optional(name, numbers.number, None)
    dated = sorted(
        (p, v) for p, v in zip(points, values, strict=True) if isinstance(p, date) and v is not None
    )
    return dated[0][0] if dated and dated[0][1] == at_first else None


def _rate_columns(table: Table, today: date | None) -> list[str]:
    """Discount factors, where the zero rates beside them say the same."""
    if "Discount factor" not in table or "Zero rate" not in table:
        return []
    factors = table.optional("Discount factor", numbers.positive, None)
    rates = table.optional("Zero rate", numbers.rate, None)
    if any(factor is None and rate is not None for factor, rate in zip(factors, rates, strict=True)):
        return []
    times = _years(table, today)
    implied = np.exp(-np.array([np.nan if rate is None else rate for rate in rates]) * times)
    _require_agreement(table, "Discount factor", factors, implied, 1 + times / 2, "zero rates")
    return ["Discount factor"]


def _years(table: Table, today: date | None) -> Array:
    return np.array(
        [0.0 if m is None else max(to_years(m, today), 0.0) for m in read_maturities(table, today)]
    )


def _require_agreement(
    table: Table, name: str, given: Sequence[float | None], implied: Array, room: Array, source: str
) -> None:
    for i, value in enumerate(given):
        if value is not None and abs(value - implied[i]) > _AGREES_WITHIN * room[i]:
            raise table.error(
                i, name, f"{value:.6g} is not the {implied[i]:.6g} that the {source} give. Keep one column."
            )


def _require_whole(table: Table, columns: Sequence[str]) -> None:
    """A range that cuts a table off would lose its last pillars, its recovery or its date."""
    rows = _setting(table, "Rows", numbers.integer, None)
    if rows is not None and rows != len(table):
        raise InputError(
            f"{table.source}: the table was written with {rows} rows under its header, and this range has "
            f"{len(table)}. Give the whole table. If you meant to change it, clear its Rows column."
        )
    header = [cell for cell in table.grid.rows[table.header_row or 0] if not is_blank(cell)]
    if 4 <= len(header) <= columns.index("Valuation date") and tuple(header) == columns[: len(header)]:
        raise InputError(
            f"{table.source}: the range ends before the table's {columns[len(header)]} column. "
            f"Give all {len(columns)} columns."
        )


def _named_row(grid: Grid) -> Grid:
    """Tenors across a row, over one counterparty's name and spreads."""
    for i, tenors in enumerate(grid.rows[:-1][:40]):
        name = grid.rows[i + 1][0]
        if len(tenors) > 2 and not is_figure(tenors[0]) and all(map(_is_tenor, tenors[1:3])):
            if not isinstance(name, str) or is_figure(name) or _QUOTES.match(name) or _QUOTES.near(name):
                break
            if any(_QUOTES.match(row[0]) for row in grid.rows[i + 2 :]):
                break
            if len(grid.rows) > i + 2:
                raise InputError(
                    f"{grid.place(i + 2)}: this is a second row of quotes, and a curve is for one name. "
                    "Give the tenors and one row. CVA_BOOK takes a grid of names."
                )
            if key(name) in ("yield", "rate"):
                break
            # The corner or a title may say what the row holds, as "Hazard rate" or "Spread (%)" does.
            labels = [cell for row in (*grid.rows[:i], tenors[:1]) for cell in row if isinstance(cell, str)]
            said = [
                c for c in labels if (header := _QUOTES.match(c)) and header.name not in (*TIMES, *_DATED)
            ]
            if not said and (titled := titled_quote(labels, grid.source)):
                said = [f"{titled.name} ({titled.unit})"]
            rows = [["Tenor", *tenors[1:]], [said[-1] if said else "Spread", *grid.rows[i + 1][1:]]]
            return grid._replace(rows=rows, row_numbers=grid.row_numbers[i:])
    return grid


def _is_tenor(cell: Any) -> bool:
    try:
        return isinstance(cell, str | date) and not isinstance(when(cell), float)
    except InputError:
        return False


def _refuse_errors(grid: Grid) -> None:
    """A curve formula that failed fills its whole range with errors."""
    for i, row in enumerate(grid.rows[:40]):
        for j, cell in enumerate(row):
            with blame(grid.place(i, j)):
                refuse_error(cell)
