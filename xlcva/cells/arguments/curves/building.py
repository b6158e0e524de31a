"""The formulas that bootstrap a curve: from a table of quotes to the table that they spill."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from xlcva.cells.arguments.curves.note_column import add_notes
from xlcva.cells.arguments.curves.quote_doubts import FORMULA_RATES, credit_doubts, rate_doubts
from xlcva.cells.arguments.curves.quote_tables import ARBITRAGE, credit_quotes, rate_quotes
from xlcva.cells.arguments.curves.quote_times import date_of_quotes, with_quote_dates, with_tenor_units
from xlcva.cells.arguments.curves.reading import read_discount
from xlcva.cells.arguments.curves.result_tables import (
    CURVE_COLUMNS,
    DISCOUNT_COLUMNS,
    ON_GIVEN_TERMS,
    curve_table,
    discount_table,
)
from xlcva.cells.arguments.curves.typed_tables import (
    DATE_HEADERS,
    DISCOUNT_HEADERS,
    QUOTE_HEADERS,
    dated_rates,
    rate_columns,
    states_terms,
    table_recovery,
    table_setting,
)
from xlcva.cells.tables.blocks import read_block
from xlcva.cells.tables.find_header import TITLE_ROWS, Headers, read_table
from xlcva.cells.tables.quote_headers import TIMES
from xlcva.cells.tables.quote_titles import titled_quote, with_titled_quote
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import optional, try_read
from xlcva.cells.values.dates import day, when
from xlcva.cells.values.grid import Grid, read_grid
from xlcva.cells.values.text import is_figure, key, texts_in
from xlcva.cells.values.types import Rows
from xlcva.cells.values.usual_ranges import RANGES
from xlcva.curves.bootstrap.discount import discount_curve, rates_in_order
from xlcva.curves.bootstrap.hazard import credit_curve
from xlcva.curves.quotes import RateQuote
from xlcva.curves.survival import STANDARD_RECOVERY
from xlcva.dates.tenors import Tenor
from xlcva.errors import InputError

_OPTIONS = Headers({"arbitrage": []})


def build_credit_table(cells: Any, recovery: Any, discount: Any, valuation_date: Any, options: Any) -> Rows:
    table = read_table(
        _named_row(read_grid(cells, "quotes")), "quotes", QUOTE_HEADERS, headerless=("Tenor", "Spread")
    )
    today = table_setting(table, "Valuation date", day, optional(valuation_date, "valuation_date", day, None))
    given = table_recovery(table, optional(recovery, "recovery", numbers.recovery, None))
    rates = read_discount(discount, today)
    table = with_quote_dates(with_tenor_units(with_titled_quote(table)), today or rates.valuation_date)
    today = today or rates.valuation_date or date_of_quotes(table)
    quotes, left_out = credit_quotes(table, today)
    curve = credit_curve(
        quotes,
        recovery=STANDARD_RECOVERY if given is None else given,
        discount=rates,
        valuation_date=today,
        arbitrage=read_block(options, "options", _OPTIONS).optional("arbitrage", ARBITRAGE, "error"),
    )
    rows = curve_table(curve, left_out)
    if table.filled("Coupon"):
        for row in rows[1:]:
            if row[CURVE_COLUMNS.index("Quoted as")] == "par spread" and not row[-1]:
                row[-1] = "A par spread takes no coupon. For one that does, head it Quoted spread"
    doubts = [*credit_doubts(curve.quotes, today), ("recovery", RANGES["recovery"].doubt(curve.recovery))]
    return add_notes(rows, curve.quotes, table, doubts)


def build_discount_table(cells: Any, valuation_date: Any) -> Rows:
    table = read_table(cells, "quotes", DISCOUNT_HEADERS)
    today = table_setting(table, "Valuation date", day, optional(valuation_date, "valuation_date", day, None))
    table, today = dated_rates(table, today)
    quotes, left_out = rate_quotes(table, today, rate_columns(table, today))
    curve = discount_curve(quotes, valuation_date=today)
    knots = rates_in_order(quotes, today)[0]
    rows = discount_table(curve, knots, left_out)
    defaults = RateQuote._field_defaults
    if states_terms(table) and all(
        (q.frequency, q.day_count) == (defaults["frequency"], defaults["day_count"]) for q in knots
    ):
        for row in rows[1:]:
            row[-1] = ON_GIVEN_TERMS if row[DISCOUNT_COLUMNS.index("Quoted as")] == "par rate" else row[-1]
    return add_notes(rows, knots, table, rate_doubts(knots, FORMULA_RATES))


def _named_row(grid: Grid) -> Grid:
    """Gives headers to a row of tenors that stands over one counterparty's name and spreads.

    Any other layout is returned as it is.
    """
    top = next((i for i, row in enumerate(grid.rows[:-1][:TITLE_ROWS]) if _is_row_of_tenors(row)), None)
    if top is None:
        return grid
    tenors, (name, *quotes), *below = grid.rows[top:]
    if not isinstance(name, str) or is_figure(name) or QUOTE_HEADERS.match(name) or QUOTE_HEADERS.near(name):
        return grid
    if any(QUOTE_HEADERS.match(row[0]) for row in below):
        return grid
    if below:
        raise InputError(
            f"{grid.place(top + 2)}: this is a second row of quotes, and a curve is for one name. "
            "Give the tenors and one row. CVA_BOOK takes a grid of names."
        )
    if key(name) in ("yield", "rate"):
        return grid
    # The corner or a title may say what the row holds, as "Hazard rate" or "Spread (%)" does.
    labels = texts_in(*grid.rows[:top], tenors[:1])
    said = [c for c in labels if (h := QUOTE_HEADERS.match(c)) and h.name not in (*TIMES, *DATE_HEADERS)]
    if not said and (titled := titled_quote(labels, grid.source)):
        said = [f"{titled.name} ({titled.unit})"]
    return grid.from_row(top).with_rows([["Tenor", *tenors[1:]], [said[-1] if said else "Spread", *quotes]])


def _is_row_of_tenors(row: Sequence[Any]) -> bool:
    return len(row) > 2 and not is_figure(row[0]) and all(map(_is_tenor_or_date, row[1:3]))


def _is_tenor_or_date(cell: Any) -> bool:
    return isinstance(cell, str | date) and isinstance(try_read(when, cell), Tenor | date)
