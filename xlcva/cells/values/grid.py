"""A range as its filled rows, each of which remembers where it was."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple, TypeAlias

from xlcva.cells.values.frames import Labelled, from_pandas, is_missing
from xlcva.cells.values.number_formats import Format
from xlcva.cells.values.text import clean, is_blank, refuse_error
from xlcva.errors import InputError, error_context
from xlcva.limits import MAX_CELLS, MAX_COLUMNS, MAX_ROWS, require_at_most

_SCALARS = frozenset({float, int, str, bool, type(None)})
_LISTS = (list, tuple)
Formatted: TypeAlias = tuple[int, int, int, int, Format]
"""The top, left, bottom and right of some cells, from 0 at their range's corner, and their format."""


class Merge(NamedTuple):
    """The first and last column of some merged cells, and the value that they show."""

    left: int
    right: int
    shown: Any


class Grid(NamedTuple):
    """The filled rows of a range, all of one length, with the row and column numbers that they had."""

    source: str
    rows: Sequence[Sequence[Any]]
    row_numbers: Sequence[int]
    column_numbers: Sequence[int]
    in_file: bool = False
    """Whether the numbers count from a sheet's A1, and not from the corner of a range."""
    turned: bool = False
    usual_mark: Callable[[], str | None] | None = None
    """The decimal mark of the file, for a column that does not show its own."""
    merged: Mapping[int, Sequence[Merge]] | None = None
    """The merges that reach into each row of a sheet, by the row's number."""
    transcript: dict[tuple[int, int], Any] | None = None
    """Where tables/transcript.py records how cells were read, if anyone wants to know. Copies share it."""

    def turn(self) -> "Grid":
        """The transposed grid. Messages still name each cell by its place on the sheet."""
        kept = [(n, row) for n, row in zip(self.column_numbers, zip(*self.rows)) if _filled(row)]  # noqa: B905
        return self._replace(
            rows=[row for _, row in kept],
            row_numbers=[n for n, _ in kept],
            column_numbers=self.row_numbers,
            turned=not self.turned,
        )

    def with_rows(self, rows: Sequence[Sequence[Any]]) -> "Grid":
        """A grid with these cells in place of its own, at the same addresses."""
        return self._replace(rows=rows)

    def part(self, rows: Iterable[int]) -> "Grid":
        """A grid of these rows alone."""
        kept = list(rows)
        return self._replace(
            rows=[self.rows[i] for i in kept], row_numbers=[self.row_numbers[i] for i in kept]
        )

    def from_row(self, first: int) -> "Grid":
        """The grid without the rows above this one."""
        return self._replace(rows=self.rows[first:], row_numbers=self.row_numbers[first:])

    def top_cells(self, rows: int) -> Iterator[tuple[int, int, Any]]:
        """The row, column and value of each cell in the first so many rows."""
        return ((i, j, cell) for i, row in enumerate(self.rows[:rows]) for j, cell in enumerate(row))

    def refuse_errors(self, rows: int) -> None:
        """Raises at the first cell in the first so many rows that holds an error, such as #N/A."""
        for i, j, cell in self.top_cells(rows):
            with error_context(self.place(i, j)):
                refuse_error(cell)

    def place(self, row: int, column: int | None = None, header: str = "") -> str:
        """Names a row or a cell for a message, as in "trades.csv, row 4, Notional (F4)"."""
        down, across = ("column", "row") if self.turned else ("row", "column")
        place = f"{self.source}, {down} {self.row_numbers[row]}"
        if column is None:
            return f"{place}, {header}" if header else place
        place += f", {header or f'{across} {self.column_numbers[column]}'}"
        return f"{place} ({self._address(row, column)})" if self.in_file else place

    def on_sheet(self, row: int, column: int) -> tuple[int, int]:
        """The numbers of the sheet's row and column that a cell came from."""
        down, across = self.row_numbers[row], self.column_numbers[column]
        return (across, down) if self.turned else (down, across)

    def _address(self, row: int, column: int) -> str:
        down, across = self.on_sheet(row, column)
        return f"{letters(across)}{down}"


class SheetRange(list[Sequence[Any]]):
    """The rows of a range, with its sheet and the row and column of its corner, which count from 1."""

    sheet: str
    row: int
    column: int
    formats: Sequence[Formatted]

    def as_shown(self) -> list[Sequence[Any]]:
        """The rows, with each number's format applied: 125 that shows as 125bp becomes that text."""
        rows: list[Any] = list(self)
        for top, left, bottom, right, look in self.formats:
            for i in range(top, min(bottom + 1, len(rows))):
                part = [
                    look.applied(cell) if type(cell) is float else cell for cell in rows[i][left : right + 1]
                ]
                rows[i] = [*rows[i][:left], *part, *rows[i][right + 1 :]]
        return rows


def sheet_range(
    rows: Iterable[Sequence[Any]], sheet: str, row: int, column: int, formats: Iterable[Formatted] = ()
) -> SheetRange:
    cells = SheetRange(rows)
    cells.sheet, cells.row, cells.column = sheet, row, column
    cells.formats = [each for each in formats if not each[-1].is_date and any(each[-1])]
    return cells


def letters(column: int) -> str:
    """The letters of a column's number: A for 1, AA for 27."""
    return letters((column - 1) // 26) + chr(65 + (column - 1) % 26) if column else ""


def as_rows(cells: Any) -> Sequence[Sequence[Any]]:
    """A list of rows, from a single cell, a flat list (one column), nested lists, an array or a frame."""
    if not isinstance(cells, _LISTS):
        if type(cells) in _SCALARS or isinstance(cells, str):
            return [[cells]]
        if isinstance(rows := from_pandas(cells), Labelled):
            return rows
        cells = list(cells) if isinstance(cells, range) else plain(cells)
        if not isinstance(cells, _LISTS):
            return [[cells]]
    if set(map(type, cells)).issubset(_LISTS):
        return cells
    return [row if isinstance(row, _LISTS) else [row] for row in map(plain, cells)]


def plain(cell: Any) -> Any:
    """Turns a numpy value into the plain Python one. Any other cell is returned as it is."""
    if type(cell) in _SCALARS:
        return cell
    if not hasattr(cell, "tolist"):
        return None if is_missing(cell) else cell
    if getattr(getattr(cell, "dtype", None), "kind", "") == "M":
        return cell.astype("datetime64[s]").tolist()
    return cell.tolist()


def read_grid(cells: Any, source: str) -> Grid:
    """The filled part of a range. A Grid, as a file gives, is returned as it is."""
    if isinstance(cells, Grid):
        return cells
    if isinstance(cells, dict):
        cells = list(cells.items())
    rows = cells.as_shown() if isinstance(cells, SheetRange) else as_rows(cells)
    numbers: Sequence[int] = range(1, len(rows) + 1)
    if len(rows) > 200 and not _filled(last := rows[-1]):
        # A reference such as A:C ends in many blank rows. Comparing whole rows drops them quickly.
        try:
            numbers = [n for n, row in enumerate(rows, 1) if row != last]
        except ValueError:
            raise InputError(f"{source}: a cell holds a range of its own. Give plain rows.") from None
        rows = [rows[n - 1] for n in numbers]
    grid = make_grid(source, rows, numbers)
    if not isinstance(cells, SheetRange):
        return grid
    return grid._replace(
        source=f"{source} on {cells.sheet}",
        row_numbers=[n + cells.row - 1 for n in grid.row_numbers],
        column_numbers=[n + cells.column - 1 for n in grid.column_numbers],
        in_file=True,
    )


def make_grid(source: str, rows: Sequence[Sequence[Any]], numbers: Sequence[int]) -> Grid:
    """Drops the blank rows, pads the rest to one width, and checks the limits on size."""
    if not all(map(_filled, rows)):
        numbers = [n for n, row in zip(numbers, rows, strict=True) if _filled(row)]
        rows = list(filter(_filled, rows))
    widths = set(map(len, rows))
    width = max(widths, default=0)
    if len(rows) > 200 or width > 50:
        with error_context(source):
            require_at_most("filled rows", len(rows), MAX_ROWS, "Split the table.")
            if width > 50:
                width = max(map(_filled_width, rows), default=0)
            require_size(len(rows), width)
    if widths != {width}:
        rows = [[*row[:width], *[None] * (width - len(row))] for row in rows]
    if not _SCALARS.issuperset({type(cell) for row in rows for cell in row}):
        rows = [[_one_cell(cell, source) for cell in row] for row in rows]
        if not all(map(_filled, rows)):
            return make_grid(source, rows, numbers)
    return Grid(source, rows, numbers, range(1, width + 1))


def require_size(rows: int, columns: int) -> None:
    require_at_most("filled rows", rows, MAX_ROWS, "Split the table.")
    require_at_most("columns", columns, MAX_COLUMNS, "Clear the cells to the right of the table.")
    require_at_most("cells", rows * columns, MAX_CELLS, "Split the table, or leave out unused columns.")


def _one_cell(cell: Any, source: str) -> Any:
    cell = plain(cell)
    if isinstance(cell, list | tuple | dict | set | bytearray):
        raise InputError(f"{source}: a cell holds a range of its own. Give plain rows.")
    return cell


def _filled(row: Sequence[Any]) -> bool:
    for cell in row:
        if cell is not None and (not isinstance(cell, str) or cell.isalnum() or (cell and clean(cell))):
            return True
    return False


def _filled_width(row: Sequence[Any]) -> int:
    return next(n for n in range(len(row), 0, -1) if not is_blank(row[n - 1]))
