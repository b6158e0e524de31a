"""From a book's tables to a Book. Reading goes on after an error, so that all can be listed at once."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from xlcva.book.book import Book, Check
from xlcva.book.sources import CreditSource, Sources
from xlcva.cells.book.finding.found import BookTables, add_part
from xlcva.cells.book.names import Names, own_names, typed_names, unique
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.schema import LATER_TABLES, TABLES
from xlcva.cells.book.shapes.tabulating import ColumnUse, Tabulator
from xlcva.cells.book.shapes.titles import AMOUNTS
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.book.tables.capital_terms import with_credit_terms
from xlcva.cells.book.tables.counterparties import read_counterparties
from xlcva.cells.book.tables.credit import read_curves
from xlcva.cells.book.tables.jumps import read_jumps
from xlcva.cells.book.tables.market import read_market
from xlcva.cells.book.tables.netting_sets import read_netting_sets, read_profiles
from xlcva.cells.book.tables.parties import NettingSets, implied_counterparties, listed_counterparties
from xlcva.cells.book.tables.rates import remark_on_idle_curves
from xlcva.cells.book.tables.scenarios import read_scenarios
from xlcva.cells.book.tables.settings import Basics, has_costly_reports, read_basics, read_settings
from xlcva.cells.book.trades.as_read import AsRead
from xlcva.cells.book.trades.reading import Blotter, MarketAsRead, read_trades
from xlcva.cells.book.trades.rows import live_rows
from xlcva.cells.book.units import require_base_currency
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.cells.values.date_system import date_system
from xlcva.curves.bootstrap.hazard import QuotedCurve
from xlcva.errors import InputError

_STARTS = {
    "settings": "Setting, Value",
    "rates": "Currency, Tenor, Zero rate",
    "credit": "Counterparty, Tenor, Spread (bp)",
    "netting_sets": "Netting set, Counterparty",
    "trades": "Trade, Netting set, Type, Side, Underlying, Notional, Maturity",
}


class Reading(NamedTuple):
    """All that was understood of a book. There is a `book` if `notes` has no error."""

    found: BookTables
    notes: Notes
    book: Book | None
    columns: list[ColumnUse]
    trades: list[AsRead]
    checks: list[Check]
    """The notes and warnings from resolving the trades."""
    synonyms: Synonyms
    market: MarketAsRead | None
    is_empty: bool
    """Whether it is the template, with every table there and nothing in them but settings and scenarios."""
    has_costly_reports: bool = True
    """Whether formulas are to show the reports that take longer than the price."""

    def sound_book(self) -> Book:
        """Returns the book, or raises its first error with a count of the others."""
        if self.book is not None:
            return self.book
        first, *rest = self.notes.errors
        more = f" The book has {len(rest):,} more {'error' + 's' * (len(rest) > 1)}"
        lists = ', which xlcva check and CVA_BOOK("problems", …) list.'
        raise InputError(first + (more + lists) * bool(rest))


def read_book(path: str | PathLike[str]) -> Book:
    """The book in a workbook (.xlsx, .xlsm or .ods), or in a folder of CSV files."""
    from xlcva.cells.book.finding.in_files import tables_in

    return read(tables_in(Path(path))).sound_book()


def read(found: BookTables) -> Reading:
    with date_system(found.is_1904):
        return _Reader(found).reading()


class _Reader:
    def __init__(self, found: BookTables) -> None:
        self._found, self._notes = found, Notes()
        self._synonyms = Synonyms(found.grids.get("synonyms"))
        self._tables: dict[str, Table] = {}
        """The tables that have rows, by name. For trades, this has only the first of `_blotters`.
        Fixings and volatilities may have several, as `add_part` keeps them."""
        self._blotters: list[Table] = []
        self._unreadable = set(found.unreadable)

    def reading(self) -> Reading:
        found, notes = self._found, self._notes
        for error in (*map(InputError, found.errors), *self._synonyms.errors):
            notes.refuse(error)
        if "settings" not in found.grids:
            self._require("settings")
        failures = notes.failures
        basics = read_basics(found.grids.get("settings"), self._synonyms.headers("settings"), notes)
        is_dated = notes.failures == failures and "settings" in found.grids
        tabulator = Tabulator(self._synonyms, basics.valuation_date if is_dated else None, notes)
        self._tabulate(tabulator, basics)
        # Desks that were saved from an older template have no sheet for these.
        is_template = found.grids.keys() >= TABLES.keys() - {"holidays", "volatilities", *LATER_TABLES}
        is_empty = is_template and self._tables.keys() <= {"scenarios"} and not self._unreadable
        reading = Reading(found, notes, None, tabulator.uses, [], [], self._synonyms, None, is_empty)
        if is_empty:
            said = "the book is empty. Fill in trades, counterparties, credit, rates and factors."
            notes.refuse(InputError(said))
            return reading
        self._require_tables()
        is_whole = is_dated and self._unreadable.isdisjoint({"rates", "factors", "volatilities"})
        return self._assemble(reading, tabulator, basics, is_whole)

    def _tabulate(self, tabulator: Tabulator, basics: Basics) -> None:
        notes = self._notes
        for name in (name for name in TABLES if name not in ("settings", "synonyms")):
            for grid in self._found.parts(name):
                if not grid.rows:
                    notes.warn(name, "Empty table", "It is there, but holds nothing, not even a header.")
                    continue
                try:
                    tables = [table for table in tabulator.tables(name, grid) if len(table)]
                except InputError as error:
                    notes.refuse(error)
                    self._unreadable.add(name)
                    continue
                self._blotters += tables if name == "trades" else []
                for table in tables if name in ("fixings", "volatilities") else ():
                    add_part(self._tables, name, table)
                self._tables |= {name: tables[0]} if tables and name not in self._tables else {}
                if tables and name in ("netting_sets", "profiles") and basics.base_currency:
                    with notes.collecting():
                        require_base_currency(tables[0], AMOUNTS[name], basics.base_currency)

    def _require(self, name: str) -> None:
        """Records an error if the book lacks this table, unless one already says why."""
        if name not in self._tables and name not in self._unreadable:
            self._unreadable.add(name)
            said = f"the book has no {name} table. Add one, headed {_STARTS[name]}."
            if name in self._found.grids:
                said = f"{name} has no rows, and the book needs it. Fill it in."
            self._notes.refuse(InputError(said))

    def _require_tables(self) -> None:
        tables = self._tables
        are_implied = self._blotters and all("Counterparty" in table for table in self._blotters)
        needed = {
            "netting_sets": not are_implied and "trades" not in self._unreadable,
            "credit": True,
            "rates": "trades" in tables,
            "trades": "notionals" in tables,
        }
        for name in filter(needed.get, needed):
            self._require(name)
        # A header with no rows is a book with no trades yet, but no header at all suggests a failed export.
        has_any = any(grid.rows for name in ("trades", "profiles") for grid in self._found.parts(name))
        if not has_any and self._unreadable.isdisjoint({"trades", "profiles"}):
            said = f"the book has no trades and no profiles. Add trades, headed {_STARTS['trades']}."
            self._notes.refuse(InputError(said))

    def _assemble(self, reading: Reading, tabulator: Tabulator, basics: Basics, is_whole: bool) -> Reading:
        tables, notes = self._tables, self._notes
        live = [live_rows(table, notes) for table in self._blotters]
        left_out = {name: place for _, dead in live for name, place in dead.items()}
        blotters, listed = [table for table, _ in live], tables.get("netting_sets")
        if "counterparties" in tables:
            parties = listed_counterparties(tables["counterparties"], notes)
        elif listed or blotters:
            parties = implied_counterparties(listed, blotters, notes)
        else:
            return reading
        set_names = own_names(listed, "Netting set", notes) if listed else []
        owners = notes.sound_values(listed.attempt("Counterparty", parties.kind, REQUIRED)) if listed else []
        owned = {name: owner for name, owner in zip(set_names, owners, strict=True) if name}
        sets = NettingSets(owned, parties.kind, may_grow=True)
        settings = read_settings(basics.block, parties.kind, notes)
        on, quotes, correlations = read_market(tables, basics, parties.kind, is_whole, notes)
        trades = read_trades(
            _named(blotters, sets, left_out, notes), tables.get("notionals"), left_out, on, notes
        )
        if not notes.errors:
            remark_on_idle_curves(on.market, (each.trade for each in trades.as_read), notes)
        known, today = Names(owned, "netting_sets"), basics.valuation_date
        profiles = read_profiles(tables.get("profiles"), known, today, settings.pfe_quantile, notes)
        netting_sets = read_netting_sets(listed, set_names, sets, trades.by_netting_set, profiles, notes)
        curves, credit = dict[str, QuotedCurve](), dict[str, CreditSource]()
        with notes.collecting():
            if "credit" in tables:
                discount = on.market.curve(basics.base_currency)
                curves, credit = read_curves(parties, tables["credit"], basics, discount, notes)
        exposed = {*sets.owners.values(), settings.own_name}
        jumps = read_jumps(tables.get("jumps"), on, parties.kind, exposed, notes)
        counterparties = [
            replace(party, jumps=jumps[party.name]) if party.name in jumps else party
            for party in read_counterparties(parties, curves, correlations, notes)
        ]
        counterparties = with_credit_terms(counterparties, parties, on.market, notes)
        costly, book = has_costly_reports(basics.block, notes), None
        with notes.collecting():
            if not notes.errors:
                book = Book(
                    market=on.market,
                    counterparties=tuple(counterparties),
                    netting_sets=tuple(netting_sets),
                    settings=settings,
                    sources=Sources(market=quotes, credit=credit, rows=trades.rows),
                )
        scenarios = read_scenarios(tables.get("scenarios"), book, notes)
        for name, table in tabulator.made:
            notes.doubts_of(name, table)
        if book is not None:
            said = (*self._found.notes, *notes.checks(), *trades.checks)
            book = None if notes.errors else replace(book, notes=said, scenarios=scenarios)
        return reading._replace(
            book=book, trades=trades.as_read, checks=trades.checks, market=on, has_costly_reports=costly
        )


def _named(
    tables: Sequence[Table], sets: NettingSets, left_out: dict[str, str], notes: Notes
) -> list[Blotter]:
    """Gives each row of the blotters its name and netting set. A name that is repeated is refused."""
    blotters, seen = [], dict[str, tuple[Table, int]]()
    for table in tables:
        typed = typed_names(table, "Trade", notes)
        blotters.append(
            Blotter(table, unique(table, "Trade", typed, typed, seen, notes), sets.of_trades(table, notes))
        )
    for name in left_out.keys() & seen.keys():
        said = f"this row was priced, though {left_out[name]} cancels a trade of its name."
        said += " If both are dead, clear it."
        notes.warn(name, "Status", said, seen[name][0].place(seen[name][1], "Trade"))
    return blotters
