"""The tables of a workbook or a folder. Each is known by its name, and whatever is left over is warned of."""

import re
from pathlib import Path

from xlcva.book.book import Check, Verdict
from xlcva.cells.book.finding.by_header import Recogniser
from xlcva.cells.book.finding.found import IN_PARTS, BookTables
from xlcva.cells.book.finding.more_fixings import SET_ASIDE, is_plainly_published, names_fixings
from xlcva.cells.book.schema import LATER_TABLES, TABLES, table_named
from xlcva.cells.book.shapes.index_labels import index_in_source
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.book.trades.columns import names_trades, type_named_in
from xlcva.cells.files.sources import Source, opened
from xlcva.cells.tables.column_cells import IGNORE, synonym_row
from xlcva.cells.tables.find_header import TITLE_ROWS, find_header, table_at
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.text import is_blank, key, listed, nearest, shown
from xlcva.cells.values.words import words
from xlcva.errors import InputError

OWN_SHEETS = (
    "Dashboard", "What-if", "By counterparty", "Summary", "Allocation", "Exposure", "Ladder", "Risk",
    "Checks", "Problems", "As read", "Columns", "Calibration", "Chart data", "Watch", "One name", "Change",
    "Stress", "Funding", "Capital", "Limits", "Total risk", "CS01",
)  # fmt: skip
"""The sheets of the desk template and of a report that hold no table of the book."""
_PROSE = words(
    "readme read me note cover instruction help about content licence license changelog xlwings conf"
)
_SPREADSHEETS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
# Only these are recognised under another name. Others may have been renamed to price without them.
_NEEDED = ("settings", "rates", "credit", "netting_sets", "factors", "trades")


def tables_in(path: Path) -> BookTables:
    with opened(path) as source:
        return tables_from(source, path)


def tables_from(source: Source, path: Path | str) -> BookTables:
    """`path` is what messages call it."""
    return _Finder(Path(path), source).tables()


def input_sheet(table: str, number: int = 1, source: str = "") -> str:
    """The name of our own sheet for a table, or for its part of this `number`, which came from `source`."""
    # A sheet's name may be all that says what type its trades are, or what its quotes are of.
    named_in = {"trades": type_named_in, "fixings": index_in_source, "volatilities": _factor_named_in}
    kind = named_in[table](source) if table in IN_PARTS else None
    return " ".join(filter(None, [table.replace("_", " ").capitalize(), str(number) * (number > 1), kind]))


def _factor_named_in(name: str) -> str | None:
    """The rest of a name such as volatilities_USD.csv, or None if it is no name of a part of that table."""
    found = re.fullmatch(r"(?i)volatilit(?:y|ies)[ _-]+(?:\d{1,3} )?(?:on )?(\w[\w -]{0,13})(?:\.csv)?", name)
    return found[1] if found and not words(found[1]) & SET_ASIDE else None


def _table_in_report(name: str) -> str | None:
    """The table on a report's sheet, IGNORE for a sheet of results, and None for one that was added later."""
    if name in OWN_SHEETS:
        return IGNORE
    number = (
        int(found[1])
        if (found := re.match(r"(?:Trades|Fixings|Volatilities) (\d{1,6})\b(?! months?)", name))
        else 1
    )
    return next((table for table in TABLES if name == input_sheet(table, number, name)), None)


class _Finder:
    def __init__(self, path: Path, source: Source) -> None:
        self._path, self._source, self._synonyms = path, source, Synonyms()
        self._chosen: list[tuple[str, Grid]] = []
        self._notes: list[Check] = []
        self._errors: dict[str, str] = {}
        """Each message, and the table that it is about."""

    def tables(self) -> BookTables:
        source = self._source
        # A hidden sheet still feeds formulas, so it counts unless a visible one takes its place.
        left = dict(sorted(source.stems.items(), key=lambda each: each[0] in source.hidden))
        self._take_named(left, ["synonyms"])
        self._synonyms = Synonyms(next((grid for _, grid in self._chosen), None))
        self._take_named(left, list(TABLES))
        is_ours = sum(name in left for name in OWN_SHEETS) > 2
        self._weigh({n: stem for n, stem in left.items() if not (is_ours and n in OWN_SHEETS)})
        self._weigh_foreign()
        if not self._chosen and not self._errors:
            only = f"only {listed(map(shown, left.values()), 'and', 10)}" if left else "nor any CSV file"
            raise InputError(
                f"{self._path} holds no table of a book, {only}. "
                f"Name a {source.what} after each: {listed(TABLES, 'and')}."
            )
        grids, notes = source.together([grid for _, grid in self._chosen])
        for name, note in notes:
            self._say(name, "note", note)
        errors, unreadable = tuple(self._errors), frozenset(self._errors.values())
        found = BookTables({}, self._notes, source.is_1904, {}, errors, unreadable)
        for (table, _), grid in zip(self._chosen, grids, strict=True):
            found.add(table, grid, grid.source)
        return found

    def _has(self, table: str) -> str | None:
        """The name of the sheet or file that was taken for this table, if one was."""
        return next((grid.source for own, grid in self._chosen if own == table), None)

    def _lacks(self, table: str) -> bool:
        return not self._has(table) and table not in self._errors.values()

    def _say(self, name: str, verdict: Verdict, note: str) -> None:
        self._notes.append(Check(name, "File or sheet", verdict, note))

    def _take(self, table: str, name: str) -> None:
        try:
            self._chosen.append((table, self._source.grid(name, self._synonyms.columns(table))))
        except InputError as error:
            self._errors[str(error)] = table

    def _take_named(self, left: dict[str, str], tables: list[str]) -> None:
        """Takes each sheet that is named after one of `tables`, and removes it from `left`."""
        for name, stem in list(left.items()):
            # A report's synonyms were written for the sheets of its book, so its own names come first.
            said = _table_in_report(name) if self._source.is_report else None
            said = said or self._synonyms.table(name) or self._synonyms.table(stem)
            table = said or table_named(stem)
            if table in LATER_TABLES and not said and not self._has_header(name, table):
                continue
            if table == IGNORE:
                del left[name]
            elif table in tables and not (self._has(table) and name in self._source.hidden and not said):
                del left[name]
                other = self._has(table)
                is_part = table in IN_PARTS and (
                    said or not table_named(self._source.stems.get(other or "", ""))
                )
                if other and not is_part:
                    self._errors[f"{other} and {name} are both the {table} table. Keep one of them."] = table
                else:
                    self._take(table, name)

    def _has_header(self, name: str, table: str) -> bool:
        """Whether the sheet is empty, or lacks at most one of the table's columns."""
        headers, least = self._synonyms.columns(table), len(TABLES[table].synonyms) - 1
        try:
            rows = self._source.grid(name, headers).rows[:TITLE_ROWS]
        except InputError:
            return True
        return not rows or any(
            len(headers.names_among(row)) >= least for row in (*rows, *zip(*rows, strict=True))
        )

    def _weigh(self, left: dict[str, str]) -> None:
        """Judges the remaining sheets by their headers: each is read as a table or a part, or is not."""
        what, recogniser = self._source.what, Recogniser(self._synonyms)
        alike: dict[str, tuple[Grid | None, str | None]] = {}
        for name, stem in left.items():
            if (
                (near := nearest(stem, TABLES))
                and self._lacks(near)
                and near not in LATER_TABLES
                and not (near == "trades" and names_trades(stem))
                and not (near == "fixings" and names_fixings(stem))
                and not (near == "volatilities" and _factor_named_in(stem))
            ):
                said = f"the {what} {shown(name)} is not a table of a book. Did you mean {near}?"
                self._errors[f"{self._path.name}: {said} Mend its name, or give it quite another."] = near
                continue
            grid = None
            try:
                grid = self._source.grid(name, recogniser.any_header)
                alike |= {name: (grid, recogniser.table_of(grid))} if grid.rows else {}
            except InputError:
                alike[name] = grid, None
        missing = [table for table in _NEEDED if self._lacks(table)]
        for name, (grid, table) in alike.items():
            is_alone = table in missing and [other for _, other in alike.values()].count(table) == 1
            is_part = table == "trades" and names_trades(left[name]) and name not in self._source.hidden
            is_more = table == "fixings" and self._is_more_fixings(name, grid)
            if table == "volatilities" and name not in self._source.hidden:
                is_more = bool(_factor_named_in(left[name]))
            if grid and table and (is_alone or is_more or (is_part and not self._repeats_trades(grid))):
                self._take(table, name)
                is_part = is_part or is_more
                is_plain = is_part or words(table) <= words(left[name]) <= words(f"{table} curve table data")
                said = f"For its header, the {what} was read as {table}."
                settle = f" To say that it is, {synonym_row(left[name], table)}."
                self._say(name, "note" if is_plain else "warning", said + settle * (not is_plain))
            elif table is None and words(left[name]) and words(left[name]) <= _PROSE:
                self._say(name, "note", f"The {what} was left alone.")
            else:
                self._say(name, "warning", f"The {what} was not read. {self._mend(left[name], table)}")

    def _is_more_fixings(self, name: str, grid: Grid | None) -> bool:
        stem = self._source.stems[name]
        if grid is None or name in self._source.hidden:
            return False
        return names_fixings(stem) or is_plainly_published(stem, grid, self._synonyms)

    def _mend(self, stem: str, table: str | None) -> str:
        """The advice for a sheet that was not read, and that looks like `table`."""
        if table is None:
            table = next((own for own in TABLES if words(own) <= words(stem)), None)
        ignore = f"If it is no part of the book, {synonym_row(stem, IGNORE)}."
        if table is None:
            return ignore
        if table not in IN_PARTS and (other := self._has(table)):
            return f"To have it read, put its rows in {other}. {ignore}"
        return (
            f"To have it read, {synonym_row(stem, table)}. If it is no part of the book, let it mean ignore."
        )

    def _repeats_trades(self, grid: Grid) -> bool:
        """Whether the grid names a trade that was already taken, as a copy of a sheet does."""
        known = {name for table, own in self._chosen if table == "trades" for name in self._trade_names(own)}
        return not known.isdisjoint(self._trade_names(grid))

    def _trade_names(self, grid: Grid) -> list[str]:
        headers = self._synonyms.headers("trades")
        try:
            turned, row = find_header(grid, headers)
            cells = [] if row is None else table_at(turned, row, headers, refusing=False).cells("Trade")
        except InputError:
            return []
        return [str(cell) for cell in cells if not is_blank(cell) and "total" not in key(str(cell))]

    def _weigh_foreign(self) -> None:
        """Reports the files that are not CSV files, but that look as if they belong to the book."""
        for name, stem in self._source.foreign.items():
            if IGNORE in (self._synonyms.table(name), self._synonyms.table(stem)):
                continue
            if (table := table_named(stem)) and self._lacks(table):
                self._errors[f"{name} is not a CSV file, and so cannot be read. Save it as {table}.csv."] = (
                    table
                )
            elif name.lower().endswith(_SPREADSHEETS) or any(words(own) <= words(stem) for own in TABLES):
                mend = f"If it is part of the book, save it as CSV. If not, {synonym_row(name, IGNORE)}."
                self._say(name, "warning", f"The file is not a CSV file, and was not read. {mend}")
