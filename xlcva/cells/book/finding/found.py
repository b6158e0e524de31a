"""A book's cells, sorted into its tables but not yet read."""

from collections.abc import Mapping
from typing import NamedTuple, TypeVar

from xlcva.book.book import Check
from xlcva.cells.values.grid import Grid

T = TypeVar("T")
IN_PARTS = ("trades", "fixings", "volatilities")
"""The tables that may come in several files, sheets or ranges."""


def add_part(named: dict[str, T], table: str, part: T) -> None:
    """Keeps a table's first part under its name, and later ones as in "fixings 2"."""
    count = len(parts_of(named, table))
    named[f"{table} {count + 1}" if count else table] = part


def parts_of(named: Mapping[str, T], table: str) -> list[T]:
    return [part for name, part in named.items() if name.partition(" ")[0] == table]


class BookTables(NamedTuple):
    grids: dict[str, Grid]
    """The filled rows of each table that is there, by its name in TABLES, as `add_part` keeps them."""
    notes: list[Check]
    is_1904: bool
    sheets: dict[str, str]
    """The sheet or file of each grid, by its source. A range whose address is not known has none."""
    errors: tuple[str, ...] = ()
    unreadable: frozenset[str] = frozenset()
    """The tables that could not be loaded because of `errors`."""

    def add(self, table: str, grid: Grid, sheet: str) -> None:
        """Keeps a table's grid, and its sheet if that is known. Only those IN_PARTS may come again."""
        add_part(self.grids, table, grid)
        if sheet:
            self.sheets[grid.source] = sheet

    def transcribed(self) -> "BookTables":
        """The same tables, whose grids will record how they are read."""
        return self._replace(
            grids={table: grid._replace(transcript={}) for table, grid in self.grids.items()}
        )

    def parts(self, table: str) -> list[Grid]:
        """All the grids of a table. Only those IN_PARTS can have more than one."""
        return parts_of(self.grids, table)
