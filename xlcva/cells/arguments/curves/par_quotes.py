"""The par rates behind a `discount` argument, for a trade that takes them on its own currency's terms."""

from datetime import date
from typing import Any

from xlcva.cells.arguments.curves.quote_tables import rate_quotes
from xlcva.cells.arguments.curves.result_tables import DISCOUNT_COLUMNS, ON_GIVEN_TERMS, discount_as_written
from xlcva.cells.arguments.curves.typed_tables import DISCOUNT_HEADERS, dated_rates, states_terms
from xlcva.cells.tables.find_header import read_table
from xlcva.cells.values.argument import is_single
from xlcva.cells.values.dates import term
from xlcva.cells.values.grid import read_grid
from xlcva.curves.bootstrap.discount import repriced
from xlcva.curves.quotes import RateQuote


def unstated_par_quotes(cells: Any, valuation_date: date | None) -> tuple[RateQuote, ...]:
    """All the curve's quotes if some are par rates, and no Frequency or Day count was given. Else none."""
    if cells is None or type(cells) is float or is_single(cells):
        return ()
    quotes: list[RateQuote] = []
    if (curve := discount_as_written(cells)) is not None:
        rows = [dict(zip(DISCOUNT_COLUMNS, row, strict=False)) for row in cells[1:]]
        for row in (row for row in rows if row.get("Quoted as")):
            quote = RateQuote(
                term(row["Tenor"] or row["Date"] or row["Years"]), row["Quote"], row["Quoted as"]
            )
            is_default = isinstance(quote.value, float) and abs(repriced(quote, curve) - quote.value) < 1e-9
            if not is_default or ON_GIVEN_TERMS in str(row.get("Note")):
                return ()
            quotes.append(quote)
    elif len((grid := read_grid(cells, "discount")).rows) > 1:
        table = read_table(grid, "discount", DISCOUNT_HEADERS)
        if table.filled("Par rate") and not states_terms(table):
            quotes, _ = rate_quotes(*dated_rates(table, valuation_date), [])
    return tuple(quotes) * any(quote.kind == "par rate" for quote in quotes)
