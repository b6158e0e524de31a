"""A report's copy of the book's tables, from which it prices again as the book did."""

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from pathlib import Path
from typing import Any

import numpy as np

from xlcva.book.book import Book, Shift
from xlcva.cells.book.finding.found import BookTables
from xlcva.cells.book.finding.in_files import input_sheet
from xlcva.cells.book.reader import read_book
from xlcva.cells.book.schema import TABLES
from xlcva.cells.book.shapes.banners import without_banner
from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.tables.transcript import as_understood
from xlcva.cells.values.grid import Grid
from xlcva.curves.quotes import CurveQuote, Quote, RateQuote
from xlcva.errors import InputError
from xlcva.templates.builder import style
from xlcva.templates.builder.strict_writer import LONGEST_CELL
from xlcva.templates.builder.workbook import Workbook
from xlcva.templates.desk.given_cells import column_widths, row_to_embolden, write_as_given

_NARROWEST = 10
_Placed = Quote | RateQuote | CurveQuote | Shift


def require_room(inputs: BookTables, mend: str = "Shorten it, or leave out --out.") -> None:
    """Refuses a cell that a CSV file can hold and a sheet cannot."""
    for grid in (grid for table in TABLES for grid in inputs.parts(table)):
        for i, j, cell in grid.top_cells(len(grid.rows)):
            if isinstance(cell, str) and len(cell.encode("utf-16-le")) > 2 * LONGEST_CELL:
                raise InputError(
                    f"{grid.place(i, j)}: it is longer than the {LONGEST_CELL:,} characters that a cell of "
                    f"a workbook can hold. {mend}"
                )


def add_inputs(book: Workbook, inputs: BookTables) -> None:
    for table in TABLES:
        grids = [own for grid in inputs.parts(table) if (own := without_banner(grid)).rows]
        for number, grid in enumerate(grids, 1):
            _add_input(book, input_sheet(table, number, grid.source), grid)


def holds_book(report: Path, book: Book) -> bool:
    """Whether the report, read again, gives this very book."""
    try:
        return alike(read_book(report), book)
    except InputError:
        return False


def _add_input(book: Workbook, name: str, grid: Grid) -> None:
    """Adds a table's sheet. Each cell keeps its address, which the checks cite, if a sheet has that row."""
    rows = as_understood(grid)
    numbers = grid.row_numbers if grid.row_numbers[-1] <= LAST_ROW + 1 else range(1, len(rows) + 1)
    widths = [_NARROWEST] * grid.column_numbers[-1]
    for column, width in zip(grid.column_numbers, column_widths(rows, _NARROWEST, margin=2), strict=True):
        widths[column - 1] = width
    sheet = book.sheet(name, widths)
    sheet.tab("input")
    sheet.leave_unprinted()
    header = row_to_embolden(rows)
    for i, (number, row) in enumerate(zip(numbers, rows, strict=True)):
        look = style.LEFT | (style.HEADER if i == header else {})
        for column, cell in zip(grid.column_numbers, row, strict=True):
            if cell is not None:
                at = Area(name, number - 1, column - 1, number - 1, column - 1)
                write_as_given(sheet, at, cell, look)


def alike(one: Any, other: Any) -> bool:
    """Whether two parts of a book have the same digits. Their notes and their cells' places may differ."""
    if is_dataclass(one):
        names = [field.name for field in fields(one) if field.compare and field.name[0] != "_"]
        return type(one) is type(other) and all(alike(getattr(one, n), getattr(other, n)) for n in names)
    if isinstance(one, _Placed) and isinstance(other, _Placed):
        return one._replace(place="") == other._replace(place="")
    if isinstance(one, Mapping) and isinstance(other, Mapping):
        return one.keys() == other.keys() and all(alike(one[key], other[key]) for key in one)
    if isinstance(one, tuple | list) and isinstance(other, tuple | list):
        return len(one) == len(other) and all(map(alike, one, other))
    if isinstance(one, np.ndarray) or isinstance(other, np.ndarray):
        return np.array_equal(one, other)
    return one == other
