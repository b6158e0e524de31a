"""Reading one argument of a formula.

A "kind" is a function that turns one filled cell into a value, or raises InputError. Those for text and for a
choice of words are here; numbers.py and dates.py have the rest.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from datetime import date
from typing import Any, Generic, TypeAlias, TypeVar

from xlcva.cells.values.frames import unlabelled
from xlcva.cells.values.grid import Grid, as_rows, plain, read_grid
from xlcva.cells.values.locale import Spelling
from xlcva.cells.values.text import clean, is_blank, key, listed, nearest, refuse_error, shown
from xlcva.cells.values.types import Result, Rows
from xlcva.cells.values.words import Phrases, words
from xlcva.errors import InputError, error_context
from xlcva.limits import MAX_CELLS, MAX_POINTS, require_at_most

T = TypeVar("T")
D = TypeVar("D")
Kind: TypeAlias = Callable[[Any], T]


def required(cells: Any, name: str, kind: Kind[T]) -> T:
    """The value of an argument that is one cell."""
    cell = cells if type(cells) is float else single(cells, name)
    if cell is None:
        raise InputError(f"{name} is missing. Give it a value.")
    try:
        return kind(cell)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def optional(cells: Any, name: str, kind: Kind[T], default: D) -> T | D:
    """As `required`, but `default` if the argument is skipped or its cell is empty."""
    cell = cells if cells is None or type(cells) is float else single(cells, name)
    return default if cell is None else required(cell, name, kind)


def try_read(kind: Kind[T], cell: Any) -> T | None:
    """The cell's value, or None if the kind refuses it: `try_read(day, "soon")` is None."""
    try:
        return kind(cell)
    except InputError:
        return None


def single(cells: Any, name: str) -> Any:
    """The one filled cell of an argument, or None if it has none. Several are refused."""
    if not isinstance(cells, str | int | float):
        filled = [
            cell for row in read_grid(unlabelled(cells), name).rows for cell in row if not is_blank(cell)
        ]
        if len(filled) > 1:
            raise InputError(f"{name} is a range of {len(filled):,} values. Give one cell.")
        return filled[0] if filled else None
    return None if is_blank(cells) else plain(cells)


def is_single(cells: Any) -> bool:
    """Whether the argument is one cell, filled or not, and so no table or block."""
    if isinstance(cells, Grid):
        cells = cells.rows
    if isinstance(cells, list | tuple):
        return len(cells) < 2 and all(len(row) < 2 for row in as_rows(cells))
    return not isinstance(cells, dict) and all(len(r) < 2 and i < 1 for i, r in enumerate(as_rows(cells)))


def is_empty(cells: Any) -> bool:
    """Whether the argument is skipped, or all of its cells are blank."""
    return cells is None or (type(cells) is not float and not read_grid(cells, "a range").rows)


class Shaped(Generic[T]):
    """The values of a range's filled cells, and where each lay, so that results can take the same shape."""

    __slots__ = ("_coordinates", "is_scalar", "shape", "values")

    def __init__(self, values: list[T], coordinates: list[tuple[int, int]], shape: tuple[int, int]) -> None:
        self.values, self._coordinates, self.shape = values, coordinates, shape
        self.is_scalar = shape == (1, 1)

    def like(self, results: Iterable[float]) -> Result:
        """One result for each value, in the range's shape. A blank cell gets a blank."""
        if self.is_scalar:
            return float(next(iter(results)))
        rows: Rows = [[""] * self.shape[1] for _ in range(self.shape[0])]
        for (i, j), result in zip(self._coordinates, results, strict=True):
            rows[i][j] = float(result)
        return rows


def each(cells: Any, name: str, kind: Kind[T], limit: int = MAX_POINTS) -> Shaped[T]:
    """Reads each filled cell of a required argument. A flat list counts as one column.

    The blank end of a range with more than `limit` cells, such as A:A, is left out of the shape.
    """
    if type(cells) is float:
        return Shaped([required(cells, name, kind)], [(0, 0)], (1, 1))
    rows = as_rows(unlabelled(cells))
    grid = read_grid(list(rows), name)  # A plain list, so that its rows count from the top of the range.
    found = [(i, j, c) for i, row in enumerate(grid.rows) for j, c in enumerate(row) if not is_blank(c)]
    if not found:
        raise InputError(f"{name} is missing. Give it a value.")
    coordinates = [(grid.row_numbers[i] - 1, j) for i, j, _ in found]
    shape = len(rows), max(map(len, rows))
    if shape[0] * shape[1] > max(limit, MAX_POINTS):
        shape = coordinates[-1][0] + 1, max(j for _, j in coordinates) + 1
    with error_context(name):
        require_at_most("values", len(found), limit)
        require_at_most("cells", shape[0] * shape[1], MAX_CELLS, "Give a smaller range.")
    values = []
    with Spelling([cell for _, _, cell in found]):
        for (i, j), (_, _, cell) in zip(coordinates, found, strict=True):
            try:
                values.append(kind(cell))
            except InputError as error:
                place = f", row {i + 1}" * (shape[0] > 1) + f", column {j + 1}" * (shape[1] > 1)
                raise InputError(f"{name}{place}: {error}") from None
    return Shaped(values, coordinates, shape)


def text(cell: Any) -> str:
    """Reads a name. A trade numbered 1001 is "1001", whether its cell holds a number or text."""
    if type(cell) is str and cell.isalnum() and cell.isascii() and len(cell) < 256:
        return cell
    refuse_error(cell)
    if isinstance(cell, str):
        if len(name := clean(cell)) > 255:
            raise InputError(f"{shown(cell)} is too long for a name. Use 255 characters at most.")
        return name.encode(errors="replace").decode()
    if isinstance(cell, float) and math.isfinite(cell):
        return str(int(cell)) if cell == int(cell) and abs(cell) < 1e18 else repr(float(cell))
    if isinstance(cell, date) or (isinstance(cell, int) and abs(cell) < 1e30):
        return shown(cell)
    raise InputError(f"{shown(cell)} is not a name. Give text.")


class UnknownWord(InputError):
    """A word that is not one of the choices. `likely` is the choice that it is nearest to, if any."""

    def __init__(self, message: str, likely: object = None) -> None:
        super().__init__(message)
        self.likely = likely


class Choice(Generic[T]):
    """A kind for one of a few words: `Choice({"mc": ["Monte Carlo"], "exact": []})` gives the dict's key.

    If `spare` is given, the order of a cell's words does not matter, and any of the spare words may be added:
    with `spare="vanilla"`, "Vanilla swap" is a swap.
    """

    def __init__(self, synonyms: Mapping[T, Iterable[str]], spare: str | None = None) -> None:
        self.options = list(synonyms)
        self._phrases = Phrases(
            (phrase, spare, option)
            for option, own in synonyms.items()
            for phrase in (str(option), *own)
            if spare is not None
        )
        self._exact: dict[Any, T] = {option: option for option in synonyms if isinstance(option, str)}
        self._words = {key(word): option for option, words in synonyms.items() for word in words}
        self._words.update({key(str(option)): option for option in synonyms})

    def __call__(self, cell: Any) -> T:
        if type(cell) is str and cell in self._exact:
            return self._exact[cell]
        word = key(text(cell))
        if word in self._words:
            return self._words[word]
        if len(meanings := set(self._phrases.meanings(words(text(cell))))) == 1:
            return meanings.pop()
        near = self._words.get(nearest(word, self._words) or "")
        hint = "" if near is None else f" Did you mean {near}?"
        raise UnknownWord(f"{shown(cell)} is not known.{hint} Give {listed(map(str, self.options))}.", near)


flag = Choice(
    {True: ["yes", "y", "on", "1", "wahr", "vrai"], False: ["no", "n", "off", "0", "falsch", "faux"]}
)


def refuse_lone_cell(cells: Any, place: str, mend: str) -> None:
    """Raises if an argument that needs a table or a block is empty, or is one cell."""
    if type(cells) in (list, tuple) and len(cells) > 1 and type(cells[0]) in (list, tuple) and any(cells[0]):
        return
    if is_empty(cells):
        raise InputError(f"{place} is missing. {mend}")
    if is_single(cells):
        cell = single(cells, place)
        with error_context(place):
            refuse_error(cell)
        raise InputError(f"{place} is the one cell {shown(cell)}. {mend} Select all of its cells.")
