"""The formulas on a whole book."""

from typing import TYPE_CHECKING, Any, TypeVar

from xlcva.cells.values.types import Cells, Result
from xlcva.memory import digest, remembering
from xlcva.udfs.cache import Cache
from xlcva.udfs.declare import Sample, formula
from xlcva.udfs.stamps import stamp_of, unstamped

if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from xlcva.book.book import Check
    from xlcva.cells.book.reader import Reading
    from xlcva.xva.priced_book import PricedBook

R = TypeVar("R")
# Whole books, so that their reports share them. What an edit leaves of an older one is in xlcva/memory.py.
_GIVEN: "Cache[tuple[bytes, Reading]]" = Cache(2)
_READ: "Cache[Reading]" = Cache(2)
_PRICED: "Cache[PricedBook]" = Cache(2)

_TRADE_COLUMNS = ["Trade", "Netting set", "Type", "Side", "Underlying", "Notional", "Maturity", "Strike"]
_BOOK = (
    Sample(
        "book_settings", [["Setting", "Value"], ["Valuation date", "2026-12-21"], ["Base currency", "USD"]]
    ),
    Sample("book_rates", [["Currency", "Tenor", "Zero rate"], ["USD", "1Y", 0.036], ["USD", "10Y", 0.039]]),
    Sample("book_counterparties", [["Counterparty", "Recovery", "Spread volatility"], ["Acme", 0.4, 0.5]]),
    Sample(
        "book_credit", [["Counterparty", "Tenor", "Spread (bp)"], ["Acme", "1Y", 90.0], ["Acme", "5Y", 150.0]]
    ),
    Sample("book_netting_sets", [["Netting set", "Counterparty"], ["Acme ISDA", "Acme"]]),
    Sample("book_factors", [["Factor", "Kind", "Volatility", "Mean reversion"], ["USD", "rate", 0.01, 0.04]]),
    Sample("book_correlations", [["First", "Second", "Correlation"], ["Acme", "USD", -0.4]]),
    Sample("book_trades", [_TRADE_COLUMNS, ["T1", "Acme ISDA", "swap", "receive", "USD", 1e7, "5Y", 0.04]]),
)
_PROPOSED = Sample(
    "new_trades", [_TRADE_COLUMNS, ["T2", "Acme ISDA", "swap", "pay", "USD", 5e6, "3Y", 0.037]]
)


@formula(
    "A report on a book of trades. The reports of one book share one computation.",
    returns="A headed table, in the base currency. The page on the desk's reports gives each one's columns.",
    example=["summary", *_BOOK],
    report="Such as summary, totals, counterparties, allocation, profiles, risk, total risk, cs01, limits, "
    "stress, funding, capital, total capital or checks. With no pricing: problems, columns, terms or stamp.",
)
def CVA_BOOK(report: Cells, *table: Cells) -> Result:
    from xlcva.cells.book.review import REVIEWS
    from xlcva.cells.reports import REPORTS, blank_table, switched_off
    from xlcva.cells.values.argument import Choice, required
    from xlcva.xva.parallel.local import LocalCores

    name = required(report, "report", Choice(dict.fromkeys([*REPORTS, *REVIEWS, "stamp"], ())))
    if name == "stamp":
        return stamp_of(unstamped(table))
    with remembering():
        key, reading = _read(table)
        if name in REVIEWS:
            return REVIEWS[name].table(reading)
        if reading.is_empty:
            return blank_table(name)
        if REPORTS[name].is_costly and not reading.has_costly_reports:
            return switched_off(name)
        return REPORTS[name].table(_priced(key, reading), LocalCores(keeps_workers=True))


@formula(
    "What proposed trades add to the CVA of their netting sets, and what they would cost alone.",
    returns="A header, then a row for each netting set that has a proposed trade: Netting set, Counterparty, "
    "Trades, Value, Incremental CVA, Incremental running, Incremental error, Stand-alone CVA, Stand-alone "
    "running, Stand-alone error, CVA before, CVA after, Incremental DVA, Notes.",
    example=[_PROPOSED, *_BOOK],
    cached=True,
)
def CVA_WHAT_IF(new_trades: Cells, *table: Cells) -> Result:
    from xlcva.cells.reports.proposals import what_if_table
    from xlcva.xva.priced_book import PricedBook

    return what_if_table(*_proposed(new_trades, table, PricedBook.what_if))


@formula(
    "The rate at which each proposed trade pays for the CVA that it adds to its netting set.",
    returns="A header, then a row for each proposed trade: Trade, Netting set, Term (the column that "
    "changes), Rate, Running (bp), All-in rate. A trade with no coupons has no rate.",
    example=[_PROPOSED, *_BOOK],
    cached=True,
)
def CVA_ALL_IN(new_trades: Cells, *table: Cells) -> Result:
    from xlcva.cells.reports.proposals import all_in_table
    from xlcva.xva.priced_book import PricedBook

    return all_in_table(_proposed(new_trades, table, PricedBook.what_if)[0])


@formula(
    "What proposed trades add to the CVA, funding, EAD, CVA capital and peak PFE.",
    returns="A header, then a row for each netting set that has a proposed trade: Netting set, Counterparty, "
    "Trades, the incremental CVA, FCA, FBA, FVA, EAD, capital and peak PFE, and then the counterparty's Peak "
    "PFE after, Limit and Status.",
    example=[_PROPOSED, *_BOOK],
    cached=True,
)
def CVA_FULL_COST(new_trades: Cells, *table: Cells) -> Result:
    from xlcva.cells.reports.proposals import full_cost_table
    from xlcva.xva.priced_book import PricedBook

    return full_cost_table(_proposed(new_trades, table, PricedBook.full_cost)[0])


def _proposed(
    new_trades: Cells, tables: tuple[Cells, ...], ask: "Callable[[PricedBook, Any], Sequence[R]]"
) -> tuple["Sequence[R]", "list[Check]"]:
    """Asks the priced book about the proposed trades, and returns their checks too."""
    from xlcva.cells.book.proposals import read_proposals
    from xlcva.cells.values.grid import read_grid
    from xlcva.errors import InputError

    if new_trades is None:
        raise InputError("new_trades is missing. Give the proposed trades, with their header.")
    with remembering():
        key, reading = _read(tables)
        if reading.is_empty and len(read_grid(new_trades, "new_trades").rows) < 2:
            return [], []
        priced = _priced(key, reading)
        assert reading.market is not None
        trades, checks = read_proposals(new_trades, priced.book, reading.market, reading.synonyms)
        return ask(priced, trades), checks


def _read(tables: tuple[Cells, ...]) -> tuple[bytes, "Reading"]:
    """Returns a cache key and the book as read. The same cells give the same key, however they arrive."""
    from xlcva.cells.book.finding.in_ranges import tables_among
    from xlcva.cells.book.reader import read

    tables = unstamped(tables)

    def sorted_and_read() -> tuple[bytes, "Reading"]:
        found = tables_among(tables)
        grids = [grid for _, grid in sorted(found.grids.items())]
        places = [(g.source, [*g.row_numbers], [*g.column_numbers], [*map(list, g.rows)]) for g in grids]
        key = digest((places, found.errors))
        return key, _READ.get(key, lambda: read(found))

    return _GIVEN.get(tables, sorted_and_read)


def _priced(key: bytes, reading: "Reading") -> "PricedBook":
    from xlcva.xva.parallel.local import LocalCores
    from xlcva.xva.priced_book import price_book

    return _PRICED.get(key, lambda: price_book(reading.sound_book(), map=LocalCores(keeps_workers=True)))
