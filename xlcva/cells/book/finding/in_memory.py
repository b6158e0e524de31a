"""A book's tables as Python holds them: frames or rows, by name. They are found as sheets are."""

import math
from collections.abc import Mapping
from itertools import zip_longest
from typing import Any

from xlcva.cells.book.finding.found import BookTables
from xlcva.cells.book.finding.in_files import tables_from
from xlcva.cells.files.sources import Source
from xlcva.cells.tables.headers import Headers
from xlcva.cells.values.grid import Grid, as_rows, read_grid


def tables_by_name(tables: Mapping[str, Any]) -> BookTables:
    return tables_from(_Named(tables), "the dict")


def table_rows(table: Any) -> list[list[Any]]:
    """From a frame, rows, a list of records, a dict of columns, or a dict of names and values."""
    if isinstance(table, Mapping):
        is_columns = all(isinstance(column, list | tuple) for column in table.values())
        columns = ([name, *column] for name, column in table.items())
        table = list(zip_longest(*columns)) if is_columns else list(table.items())
    elif isinstance(table, list | tuple) and table and all(isinstance(row, Mapping) for row in table):
        header = list(dict.fromkeys(name for row in table for name in row))
        table = [header, *([row.get(name) for name in header] for row in table)]
    # Rows that were taken out of a frame still have its NaN for a blank.
    return [
        [None if isinstance(cell, float) and math.isnan(cell) else cell for cell in row]
        for row in as_rows(table)
    ]


class _Named(Source):
    what = "table"

    def __init__(self, tables: Mapping[str, Any]) -> None:
        self._tables = {str(name): table for name, table in tables.items() if table is not None}
        self.stems, self.foreign = {name: name for name in self._tables}, {}
        self.hidden, self.is_1904 = set(), False

    def grid(self, name: str, headers: Headers) -> Grid:
        return read_grid(table_rows(self._tables[name]), name)

    def together(self, grids: list[Grid]) -> tuple[list[Grid], list[tuple[str, str]]]:
        return grids, []
