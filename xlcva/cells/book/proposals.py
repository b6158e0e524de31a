"""Trades that might join a book."""

from typing import Any, NamedTuple

from xlcva.book.book import Book, Check
from xlcva.cells.book.names import Names
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.shapes.tabulating import Tabulator
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.book.tables.parties import NettingSets
from xlcva.cells.book.trades.reading import Blotter, MarketAsRead, read_trades
from xlcva.cells.book.trades.rows import live_rows
from xlcva.cells.values.argument import text
from xlcva.cells.values.grid import read_grid
from xlcva.errors import InputError
from xlcva.products.trade import ResolvedTrade


class Proposals(NamedTuple):
    trades: dict[str, list[ResolvedTrade]]
    """The trades, by netting set. Empty if the table has no rows."""
    checks: list[Check]


def read_proposals(cells: Any, book: Book, on: MarketAsRead, synonyms: Synonyms) -> Proposals:
    """Reads proposed trades as the book's own are read, except that they need no names."""
    notes, source = Notes(), "new_trades"
    tabulator = Tabulator(synonyms, book.market.valuation_date, notes)
    owners: dict[str, str | None] = {each.name: each.counterparty for each in book.netting_sets}
    sets = NettingSets(
        owners, Names((party.name for party in book.counterparties), "counterparties"), may_grow=False
    )
    blotters, count = [], 0
    for whole in filter(len, tabulator.tables("trades", read_grid(cells, source))):
        table, _ = live_rows(whole, notes)
        names = [name or f"New {count + i}" for i, name in enumerate(table.optional("Trade", text, ""), 1)]
        blotters.append(Blotter(table, names, sets.of_trades(table, notes)))
        count += len(table)
    trades = read_trades(blotters, None, (), on, notes)
    if notes.errors:
        raise InputError(next(iter(notes.errors)))
    for _, table in tabulator.made:
        notes.doubts_of(source, table)
    return Proposals(trades.by_netting_set, notes.checks() + trades.checks)
