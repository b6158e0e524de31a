"""Curves from the tables that people type, paste or edit."""

from collections.abc import Sequence
from datetime import date
from typing import TypeVar

import numpy as np

from xlcva.arrays import Array
from xlcva.cells.arguments.curves.quote_tables import credit_quotes, rate_quotes
from xlcva.cells.arguments.curves.quote_times import (
    date_of_quotes,
    read_maturities,
    with_quote_dates,
    with_tenor_units,
)
from xlcva.cells.arguments.curves.quote_values import recoveries
from xlcva.cells.arguments.curves.result_tables import CURVE_COLUMNS, DISCOUNT_COLUMNS
from xlcva.cells.tables.find_header import TITLE_ROWS, Headers, Table, find_table, read_table
from xlcva.cells.tables.quote_headers import CREDIT_HEADERS, RATE_HEADERS, RECOVERY
from xlcva.cells.tables.quote_titles import with_titled_quote
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import Kind
from xlcva.cells.values.dates import day, when
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.text import filled_cells, shown
from xlcva.curves.bootstrap.discount import discount_curve
from xlcva.curves.bootstrap.hazard import credit_curve
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.survival import HazardCurve
from xlcva.dates.tenors import to_years
from xlcva.errors import InputError

T = TypeVar("T")

DATE_HEADERS = {"Valuation date": ["As of", "As of date", "Trade date", "Curve date", "Pricing date"]}
QUOTE_HEADERS = Headers({**CREDIT_HEADERS.synonyms, **DATE_HEADERS, **RECOVERY})
_CURVE = Headers({**QUOTE_HEADERS.synonyms, "Rows": [], "Discounting": [], "Quoted as": []})
DISCOUNT_HEADERS = Headers({**RATE_HEADERS.synonyms, **DATE_HEADERS, "Rows": []})
_CURVES = ("Hazard rate", "Survival", "Default probability")
# Two columns agree within this, which allows for a table that was pasted with four decimals.
_AGREES_WITHIN = 1e-4


def typed_curve(grid: Grid, valuation_date: date | None) -> HazardCurve:
    table = find_table(grid, _CURVE)
    if table is None:
        grid.refuse_errors(TITLE_ROWS)  # A curve formula that failed fills its whole range with errors.
    else:
        table = with_titled_quote(table)
    if table is None or not (columns := table.present(_CURVES)):
        raise InputError(
            "curve: no column is headed Hazard rate, Survival or Default probability. Include the header row "
            "in the range. For CDS quotes or bond prices, give CVA_CREDIT_CURVE(quotes)."
        )
    _require_whole(table, CURVE_COLUMNS)
    today = table_setting(table, "Valuation date", day, None) or valuation_date
    table = with_quote_dates(with_tenor_units(table), today)
    today = today or _date_of_first_node(table, "Survival")
    today = today or _date_of_first_node(table, "Default probability", 0)
    today = today or date_of_quotes(table)
    column = next(filter(table.filled, columns), columns[0])
    quotes, _ = credit_quotes(table, today, [column])
    curve = credit_curve(quotes, valuation_date=today)
    if column == "Hazard rate" and "Survival" in table:
        times, given = _years(table, today), table.optional("Survival", numbers.number, None)
        # Rounded hazard rates add up their errors over the years.
        _require_agreement(table, "Survival", given, curve.survival(times), 1 + times / 2, "hazard rates")
    return HazardCurve.of_any_size(curve.times, curve.hazards, table_recovery(table, None), today)


def typed_discount(grid: Grid, valuation_date: date | None) -> DiscountCurve:
    table = read_table(grid, "discount", DISCOUNT_HEADERS)
    _require_whole(table, DISCOUNT_COLUMNS)
    today = table_setting(table, "Valuation date", day, None) or valuation_date
    table, today = dated_rates(table, today)
    quotes, _ = rate_quotes(table, today, rate_columns(table, today))
    return discount_curve(quotes, valuation_date=today)


def dated_rates(table: Table, today: date | None) -> tuple[Table, date | None]:
    """A table of rates with its columns of times sorted out, and `today` or else the date that it implies."""
    table = with_quote_dates(with_tenor_units(table), today)
    return table, today or _date_of_first_node(table, "Discount factor") or date_of_quotes(table)


def states_terms(table: Table) -> bool:
    """Whether a table of rates says what swaps its par rates are for."""
    return table.filled("Frequency") or table.filled("Day count")


def table_setting(table: Table, name: str, kind: Kind[T], argument: T | None) -> T | None:
    """The one value that a column and a formula's argument give, or None. They must all agree."""
    return _one_value(table, name, table.optional(name, kind, None) if name in table else (), argument)


def table_recovery(table: Table, argument: float | None) -> float | None:
    """As `table_setting`, for a recovery that the table may give as Recovery or as LGD."""
    if "LGD" not in table or (argument is not None and "Recovery" not in table):
        if table.filled("LGD"):
            table.doubt(0, "LGD", "it was not read, as the formula gives a recovery.")
        return table_setting(table, "Recovery", numbers.recovery, argument)
    return _one_value(table, "Recovery" if "Recovery" in table else "LGD", recoveries(table), argument)


def _one_value(table: Table, name: str, column: Sequence[T | None], argument: T | None) -> T | None:
    value, source = argument, "the argument"
    for i, found in enumerate(column):
        if value is None:
            value, source = found, table.line(i)
        elif found is not None and found != value:
            raise table.error(i, name, f"{shown(found)} differs from {shown(value)} in {source}. Keep one.")
    return value


def _date_of_first_node(table: Table, name: str, at_first: float = 1) -> date | None:
    """The valuation date, if the table lists it as its first node, where the curve is `at_first`."""
    if name not in table or "Years" in table or ("Maturity" in table) == ("Tenor" in table):
        return None
    points = table.optional(table.one_of("Maturity", "Tenor"), when, None)
    values = table.optional(name, numbers.number, None)
    dated = sorted(
        (p, v) for p, v in zip(points, values, strict=True) if isinstance(p, date) and v is not None
    )
    return dated[0][0] if dated and dated[0][1] == at_first else None


def rate_columns(table: Table, today: date | None) -> list[str]:
    """The columns for `rate_quotes` to read: the discount factors, if zero rates only repeat them.

    An empty list leaves the choice to `rate_quotes`.
    """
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
    """Refuses a range that cuts a spilled table off, and so loses its last pillars, recovery or date."""
    rows = table_setting(table, "Rows", numbers.integer, None)
    if rows is not None and rows != len(table):
        raise InputError(
            f"{table.source}: the table was written with {rows} rows under its header, and this range has "
            f"{len(table)}. Give the whole table. If you meant to change it, clear its Rows column."
        )
    header = filled_cells(table.grid.rows[table.header_row or 0])
    if 4 <= len(header) <= columns.index("Valuation date") and tuple(header) == columns[: len(header)]:
        raise InputError(
            f"{table.source}: the range ends before the table's {columns[len(header)]} column. "
            f"Give all {len(columns)} columns."
        )
