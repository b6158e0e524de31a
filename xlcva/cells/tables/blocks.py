"""Blocks of names and values: models, exposures, options and settings."""

from collections.abc import Sequence
from typing import Any, TypeVar

from xlcva.cells.tables.column_cells import in_unit
from xlcva.cells.tables.headers import Header, Headers
from xlcva.cells.tables.transcript import record
from xlcva.cells.values.argument import Kind
from xlcva.cells.values.grid import Grid, read_grid
from xlcva.cells.values.header_units import is_known_unit
from xlcva.cells.values.locale import Spelling
from xlcva.cells.values.text import is_blank, is_figure, key, listed, refuse_error, shown
from xlcva.errors import InputError, error_context

__all__ = ["Block", "Headers", "is_block", "read_block"]

T = TypeVar("T")
D = TypeVar("D")
_TITLES = frozenset({"name", "option", "options", "setting", "settings", "parameter", "parameters", "key"})
_CLEAN = frozenset({float, str, int, type(None)})


class Block:
    """Names with one value each. `values` has the filled cells, by our spelling of each name."""

    __slots__ = ("_coordinates", "_grid", "source", "values")

    def __init__(
        self,
        source: str,
        values: dict[str, Any],
        grid: Grid | None = None,
        coordinates: dict[str, tuple[int, int, Header]] | None = None,
    ) -> None:
        self.source, self.values, self._grid, self._coordinates = source, values, grid, coordinates or {}

    def __contains__(self, name: str) -> bool:
        return name in self.values

    def required(self, name: str, kind: Kind[T]) -> T:
        if name not in self.values and name in self._coordinates and self._grid and self._grid.in_file:
            raise self.error(name, "it is missing. Fill it in.")
        if name not in self.values:
            raise InputError(f"{self.source}: {name} is missing. Add a row with that name and its value.")
        cell = self.values[name]
        try:
            if self._grid is None:
                return kind(cell)
            row, column, header = self._coordinates[name]
            with Spelling(self.values.values(), self._grid.usual_mark, None, header.day_first):
                value = in_unit(kind, header.unit)(cell)
                record(self._grid, [row], column, [value])
                return value
        except InputError as error:
            raise self.error(name, str(error)) from None

    def optional(self, name: str, kind: Kind[T], default: D) -> T | D:
        return self.required(name, kind) if name in self.values else default

    def header(self, name: str) -> Header:
        """The name as it was typed, with any unit."""
        return self._coordinates[name][2] if name in self._coordinates else Header(name, "", name)

    def place(self, name: str) -> str:
        if self._grid is None or name not in self._coordinates:
            return f"{self.source}, {name}"
        row, column, header = self._coordinates[name]
        return self._grid.place(row, column, header.typed)

    def error(self, name: str, message: str) -> InputError:
        return InputError(f"{self.place(name)}: {message}")


def read_block(cells: Any, source: str, names: Headers) -> Block:
    """Reads two columns, two rows or a dict. A skipped argument is an empty block.

    A name that is not among `names` is refused.
    """
    if cells is None:
        return Block(source, {})
    values = _as_written(cells, names) if type(cells) in (list, tuple) and len(cells) < 40 else None
    if values is not None:
        return Block(source, values)
    grid = read_grid(cells, source)
    if not grid.rows:
        return Block(source, {})
    column, count = _name_column(grid, names)
    if 1 < len(grid.rows) < 6 and (across := _name_column(turned := grid.turn(), names))[1] > count:
        grid, (column, count) = turned, across
    return _read_rows(grid, column, names)


def is_block(cells: Any, name: str) -> bool:
    """Whether a cell near the top holds this name. "Model" tells an intensity block from a curve's table."""
    if type(cells) is list and cells and type(cells[0]) is list and cells[0] and cells[0][0] == name:
        return True
    rows, word = read_grid(cells, "a range").rows[:40], key(name)
    return any(isinstance(cell, str) and key(cell) == word for row in rows for cell in row)


def _as_written(rows: Any, names: Headers) -> dict[str, Any] | None:
    """Quickly reads a block that is just as a formula spills it. Gives None for any other."""
    try:
        values = dict(rows)
    except (TypeError, ValueError):
        return None
    if len(values) != len(rows) or not values.keys() <= names.synonyms.keys():
        return None
    filled = {}
    for name, cell in values.items():
        if type(cell) is float:
            filled[name] = cell
        elif type(cell) not in _CLEAN or (type(cell) is str and cell and not cell[0].isalpha()):
            return None
        elif cell is not None and cell != "":
            filled[name] = cell
    return filled


def _name_column(grid: Grid, names: Headers) -> tuple[int, int]:
    """The column with the most known names, and how many it has."""
    top = grid.rows[:100]
    counts = [sum(names.match(row[j]) is not None for row in top) for j in range(min(len(top[0]), 20))]
    if most := max(counts):
        return counts.index(most), most
    return min(next(j for j, cell in enumerate(row) if not is_blank(cell)) for row in top), 0


def _read_rows(grid: Grid, column: int, names: Headers) -> Block:
    values: dict[str, Any] = {}
    coordinates: dict[str, tuple[int, int, Header]] = {}
    start, beside = _under_header(grid, column)
    for i, row in enumerate(grid.rows[start:], start):
        label, cell = row[column], row[beside] if beside < len(row) else None
        header = names.match(label)
        may_be_title = isinstance(label, str) and not values and i + 1 < len(grid.rows)
        with error_context(grid.place(i, column) if len(row) > 1 else grid.source):
            refuse_error(label)
            if header is None:
                if isinstance(label, str) and names.is_ignored(label):
                    continue
                if is_blank(cell) and (is_blank(label) or (may_be_title and not names.near(label))):
                    continue
                raise _unknown(label, names)
            _check_row(header, row[beside:], names, is_headed=start > 0)
            if is_blank(cell):
                coordinates.setdefault(header.name, (i, beside, header))
                continue
            name = header.name
            if name in values and (values[name], coordinates[name][2].unit) != (cell, header.unit):
                raise InputError(f"{name} is both {shown(values[name])} and {shown(cell)}. Keep one.")
        values[name], coordinates[name] = cell, (i, beside, header)
    return Block(grid.source, values, grid, coordinates)


def _unknown(label: object, names: Headers) -> InputError:
    hint = f" Did you mean {near}?" if (near := names.near(label)) else ""
    return InputError(
        f"{shown(label)} is not a known name.{hint} "
        f"Give two columns of names and values, with names from {listed(names.names, 'and')}."
    )


def _check_row(header: Header, cells: Sequence[Any], names: Headers, *, is_headed: bool) -> None:
    """Refuses a row with more than a name, its value and a remark, as a second value would be lost."""
    if not is_known_unit(header.unit):
        raise InputError(f"{shown(header.typed)} has a unit that is not known. Write {header.name} alone.")
    if not cells:
        raise InputError(f"{header.name} has no value. Include the column of values in the range.")
    for other in () if is_headed else cells[1:]:
        if (
            (is_figure(other) and " " not in str(other))
            or names.match(other)
            or (is_blank(cells[0]) and not is_blank(other))
        ):
            raise InputError(
                f"{shown(other)} is not in the cell beside {header.name}. "
                "Give each name a row of its own, with its one value beside it."
            )


def _under_header(grid: Grid, column: int) -> tuple[int, int]:
    """The first row of names, below any header such as "Setting, Value", and the column of values."""
    for i, row in enumerate(grid.rows[:40]):
        words = [key(cell) if isinstance(cell, str) else "" for cell in row]
        if words[column] in _TITLES and "value" in words:
            return i + 1, words.index("value")
    return 0, column + 1
