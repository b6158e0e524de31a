"""Reading and pricing a book from Python, with its reports as frames."""

import builtins
import warnings
from collections.abc import Iterable, Mapping
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias
from weakref import WeakKeyDictionary

from xlcva.api.as_frame import as_frame
from xlcva.book.book import Book, Check
from xlcva.cells.book.finding.in_files import tables_in
from xlcva.cells.book.finding.in_memory import table_rows, tables_by_name
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.proposals import read_proposals
from xlcva.cells.book.reader import Reading, read
from xlcva.cells.book.review import REVIEWS
from xlcva.cells.book.shapes.tabulating import Tabulator
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.book.tables.scenarios import read_scenarios
from xlcva.cells.book.trades.reading import MarketAsRead
from xlcva.cells.reports import REPORTS, proposals
from xlcva.cells.reports.stress import change_table
from xlcva.cells.reports.table import as_table
from xlcva.cells.values.argument import Choice, required
from xlcva.cells.values.grid import read_grid
from xlcva.display import html_table
from xlcva.errors import InputError
from xlcva.xva import priced_book
from xlcva.xva.analytics import explanation
from xlcva.xva.tasks import Map

if TYPE_CHECKING:
    import pandas

Tables: TypeAlias = str | PathLike[str] | Mapping[str, Any]
# A book holds only what its price needs. What was understood of its tables is kept beside it.
_READINGS: "WeakKeyDictionary[Book, Reading]" = WeakKeyDictionary()
_SHOWN = ("Netting set", "Counterparty", "Value", "Independent CVA", "Wrong-way add-on", "CVA", "CVA error")
_MOST_WARNINGS = 5


def read_book(path: Tables) -> Book:
    """The book in a workbook, in a folder of CSV files, or in a dict of frames or rows by table name."""
    if not isinstance(path, str | PathLike | Mapping):
        raise InputError("read_book takes a path, or a dict of tables by name, as in {'trades': frame, ...}.")
    reading = read(tables_by_name(path) if isinstance(path, Mapping) else tables_in(Path(path)))
    _READINGS[book := reading.sound_book()] = reading._replace(book=None)
    return book


class PricedBook(priced_book.PricedBook):
    def __init__(self, book: Book, map: Map, as_read: Book) -> None:
        super().__init__(book, map)
        self._as_read = as_read

    def frame(self, name: str, *, map: Map = builtins.map) -> "pandas.DataFrame":
        """Any report of CVA_BOOK, under its own headers."""
        report = required(name, "name", Choice(dict.fromkeys([*REPORTS, *REVIEWS], ())))
        if report in REPORTS:
            return as_frame(REPORTS[report].table(self, map))
        if self._as_read not in _READINGS:
            raise InputError(f"{report} is of a book's tables, which this book no longer has. Use read_book.")
        return as_frame(
            REVIEWS[report].table(_READINGS[self._as_read]._replace(book=self.book)), is_text=True
        )

    def __repr__(self) -> str:
        market, count = self.book.market, len(self._warnings())
        return (
            f"CVA {self.cva:,.2f} {market.base_currency} on {market.valuation_date}, by "
            f"{self.book.settings.method}, with {count:,} warning{'s' * (count != 1)}"
        )

    def _repr_html_(self) -> str:
        rows = sorted(REPORTS["summary"].records(self), key=lambda row: -row["CVA"])
        digits = 0 if self.cva >= 100 else 4
        lines = (
            [row[c] if isinstance(row[c], str) else f"{row[c]:,.{digits}f}" for c in _SHOWN] for row in rows
        )
        notes = [f"Warning: {each.subject}: {each.note}" for each in self._warnings()[:_MOST_WARNINGS]]
        return html_table(repr(self), _SHOWN, lines, notes)

    def _warnings(self) -> list[Check]:
        return [each for each in self.checks if each.verdict == "warning"]


def price_book(book: Book, *, method: str | None = None, map: Map = builtins.map) -> PricedBook:
    """Each netting set's CVA and its trades' shares, by `method`, or else by that of the book's settings.

    Each counterparty is one task for `map`. The digits do not depend on where the tasks run.
    """
    if not isinstance(book, Book):
        raise InputError("price_book takes a book. Read its tables first, with read_book.")
    return PricedBook(priced_book.by_method(book, method), map, book)


AnyBook: TypeAlias = PricedBook | Book | Tables


def _book(given: AnyBook) -> Book:
    return (
        given.book
        if isinstance(given, PricedBook)
        else given
        if isinstance(given, Book)
        else read_book(given)
    )


def _priced(given: AnyBook, map: Map) -> PricedBook:
    return given if isinstance(given, PricedBook) else price_book(_book(given), map=map)


def _synonyms(priced: PricedBook) -> Synonyms:
    reading = _READINGS.get(priced._as_read)
    return reading.synonyms if reading else Synonyms()


def _warn(checks: Iterable[Check]) -> None:
    for check in checks:
        if check.verdict == "warning":
            warnings.warn(f"{check.subject}: {check.note}", stacklevel=3)


def what_if(book: AnyBook, new_trades: Any, *, report: str = "charge") -> "pandas.DataFrame":
    """What proposed trades would add. The `report` is that of CVA_WHAT_IF, CVA_ALL_IN or CVA_FULL_COST."""
    report = required(report, "report", Choice({"charge": [], "all-in": [], "full cost": []}))
    priced = _priced(book, builtins.map)
    reading = _READINGS.get(priced._as_read)
    on = reading.market if reading and reading.market else MarketAsRead(priced.book.market)
    trades, checks = read_proposals(table_rows(new_trades), priced.book, on, _synonyms(priced))
    _warn(checks)
    if report == "full cost":
        return as_frame(proposals.full_cost_table(priced.full_cost(trades)))
    answers = priced.what_if(trades)
    return as_frame(
        proposals.what_if_table(answers, checks) if report == "charge" else proposals.all_in_table(answers)
    )


def stress(book: AnyBook, scenarios: Any = None, *, map: Map = builtins.map) -> "pandas.DataFrame":
    """Each counterparty's CVA in each of the `scenarios`, which are the book's own unless given."""
    priced = _priced(book, map)
    if scenarios is None:
        return priced.frame("stress", map=map)
    if priced.book.sources is None:
        raise InputError("only a book that was read from tables can be stressed. Use read_book.")
    notes = Notes()
    tabulator = Tabulator(_synonyms(priced), priced.book.market.valuation_date, notes)
    tables = tabulator.tables("scenarios", read_grid(table_rows(scenarios), "scenarios"))
    read = [each for table in tables if len(table) for each in read_scenarios(table, priced.book, notes)]
    if notes.errors:
        raise InputError(next(iter(notes.errors)))
    for table in tables:
        notes.doubts_of("scenarios", table)
    _warn(notes.checks())
    return as_frame(as_table(REPORTS["stress"].header, priced.stressed(read, map)))


def explain(old: AnyBook, new: AnyBook, *, map: Map = builtins.map) -> "pandas.DataFrame":
    """The change in CVA between two books: a row for each counterparty, and a column for each cause."""
    if isinstance(new, PricedBook):
        return as_frame(change_table(new.since(_book(old), lambda _: map)))
    return as_frame(change_table(explanation.explain(_book(old), _book(new), lambda _: map)))
