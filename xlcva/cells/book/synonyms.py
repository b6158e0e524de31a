"""The synonyms table: the desk's own words for our columns, values and tables."""

from xlcva.cells.book.schema import SETTING_NAMES, TABLES, table_named
from xlcva.cells.tables.column_cells import IGNORE, MUST_BE_FILLED
from xlcva.cells.tables.find_header import read_table
from xlcva.cells.tables.headers import Header, Headers, Rank
from xlcva.cells.values.argument import text
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.header_units import is_known_unit
from xlcva.cells.values.text import key, listed, shown
from xlcva.errors import InputError, error_context, raise_any

_HEADERS = {**TABLES, "settings": SETTING_NAMES}
# A table cannot be read without these, so a synonym that ignores one must name that table.
# Ignoring the Currency of trades then does not ignore that of rates.
_ESSENTIAL = {
    "rates": ("Currency", "Tenor", "Index"),
    "counterparties": ("Counterparty",),
    "credit": ("Counterparty", "Tenor"),
    "netting_sets": ("Netting set", "Counterparty"),
    "factors": ("Factor", "Kind", "Currency"),
    "jumps": ("Counterparty", "Factor"),
    "notionals": ("Trade", "Date", "Notional"),
    "fixings": ("Index", "Date", "Rate"),
    "holidays": ("Calendar", "Currency", "Date"),
    "profiles": ("Netting set", "Date"),
    "settings": ("Valuation date", "Base currency"),
}
# Names of columns that are also words in cells: rate is a Kind of factor.
_ALSO_VALUES = ("rate",)


class Synonyms:
    """The user's words, from the grid of a synonyms table. With no grid, only our own words are known."""

    def __init__(self, grid: Grid | None = None) -> None:
        self._columns: dict[str, dict[str, Header | None]] = {table: {} for table in _HEADERS}
        self._values: dict[str, dict[str, list[str]]] = {table: {} for table in _HEADERS}
        self._tables: dict[str, str] = {}
        self._headers: dict[str, Headers] = {}
        self.errors: list[InputError] = []
        if grid is not None and grid.rows:
            try:
                self._read(grid)
            except InputError as error:
                self.errors.append(error)

    def headers(self, table: str) -> Headers:
        """A table's headers, with the user's words added. For settings, they are the settings' names."""
        if table not in self._headers:
            own = self._columns[table]
            self._headers[table] = Headers(_HEADERS[table].synonyms, own) if own else _HEADERS[table]
        return self._headers[table]

    def columns(self, table: str) -> Headers:
        """As `headers`, except that settings has its two columns, Setting and Value."""
        return TABLES[table] if table == "settings" else self.headers(table)

    def meanings(self, table: str) -> dict[str, list[str]]:
        """What each of the user's words means in the cells of this table."""
        return self._values[table]

    def table(self, name: str) -> str | None:
        """The table, or IGNORE, that the user says a sheet or a file of this name holds."""
        return self._tables.get(key(name))

    def _read(self, grid: Grid) -> None:
        table = read_table(grid, "synonyms", TABLES["synonyms"])
        rows = zip(
            table.attempt("Word", text, None),
            table.attempt("Means", text, None),
            table.attempt("Table", _table, None),
            strict=True,
        )
        raise_any([table.missing([name]) for name in ("Word", "Means") if name not in table])
        for i, row in enumerate(rows):
            word, means, only = row
            try:
                raise_any(row)
                if not isinstance(word, str) or not isinstance(means, str) or not key(word):
                    blank = "Means" if word and key(str(word)) else "Word"
                    raise table.error(i, blank, MUST_BE_FILLED)
                with error_context(table.place(i, "Means")):
                    self._add(word, means, only if isinstance(only, str) else None)
            except InputError as error:
                self.errors.append(error)

    def _add(self, typed: str, means: str, only: str | None) -> None:
        word, tables = key(typed), [only] if only else [t for t in _HEADERS if t != "synonyms"]
        if key(means) == IGNORE:
            self._tables |= {} if only else {word: IGNORE}
            for table in tables:
                self._values[table].setdefault(word, []).append(IGNORE)
                if only or word not in map(key, _ESSENTIAL.get(table, ())):
                    self._columns[table][word] = None
            return
        if named := table_named(means):
            self._tables[word] = named
        columns = {table: header for table in tables if (header := _column(table, means))}
        for table, header in columns.items():
            if not is_known_unit(header.unit):
                raise InputError(
                    f"{shown(means)} has a unit that is not known. Give one such as (bp) or (%)."
                )
            header = header._replace(rank=Rank.USERS_OWN, typed="")
            if (before := self._columns[table].setdefault(word, header)) != header:
                other = before.name if before else IGNORE
                raise InputError(f"{shown(typed)} also means {other} in {table}. Keep one row.")
        if not columns and not named and (near := _near(means, tables)):
            raise InputError(f"{shown(means)} is not known. Did you mean {near}?")
        if key(means) in _ALSO_VALUES or all(key(header.name) != key(means) for header in columns.values()):
            for table in tables:
                self._values[table].setdefault(word, []).append(means)


def _column(table: str, means: str) -> Header | None:
    """The column of this table that `means` names, if any.

    A synonym does not count if it is our own name for a column elsewhere: Currency means that column, and not
    the setting Base currency.
    """
    header = _HEADERS[table].match(means)
    is_named = header is not None and key(means).startswith(key(header.name))
    is_named_elsewhere = any(key(means) == key(name) for other in _HEADERS.values() for name in other.names)
    return header if is_named or not is_named_elsewhere else None


def _near(means: str, tables: list[str]) -> str | None:
    """The column that `means` is a typo of. A short word is more likely a value: put is no typo of PUF."""
    return next(filter(None, (_HEADERS[t].near(means) for t in tables)), None) if len(means) > 4 else None


def _table(cell: object) -> str:
    if (name := table_named(text(cell))) is None:
        raise InputError(
            f"{shown(cell)} is no table of a book. Give one of {listed(TABLES)}, or leave it blank."
        )
    return name
