"""Volatilities as screens show them: grids and lists, one under another, each perhaps under a title."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from xlcva.cells.book.names import pair_in
from xlcva.cells.book.shapes.gathered import NOWHERE, gathered
from xlcva.cells.tables.column_cells import is_placeholder, is_word
from xlcva.cells.tables.find_header import TITLE_ROWS, by_name
from xlcva.cells.tables.headers import Header, Headers
from xlcva.cells.tables.quiet_columns import is_quiet
from xlcva.cells.tables.table import Table
from xlcva.cells.values.argument import try_read
from xlcva.cells.values.currencies import CURRENCIES
from xlcva.cells.values.dates import is_time, tenor
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.header_units import units_in
from xlcva.cells.values.text import clean, filled_cells, is_blank, is_figure, key, texts_in, unquoted
from xlcva.cells.values.words import words

_AXES = {"Expiry": r"expir|exp\b|option|maturit", "Tenor": r"tenor|swap\b|tail|term"}
_AXIS_WORDS = words("factor expiry exp option maturity tenor swap tail term year")
_TELLING = words("volatility swaption")


class Block(NamedTuple):
    """One table's rows, with its header at `top`. A grid has its quotes in the columns `across`."""

    grid: Grid
    top: int
    across: list[int]

    @property
    def titles(self) -> list[tuple[str, object]]:
        """The place and the value of each cell in its rows of words, above it or below."""
        grid, rows = self.grid, (i for i, row in enumerate(self.grid.rows) if i < self.top or _is_title(row))
        cells = ((i, j, cell) for i in rows if i != self.top for j, cell in enumerate(grid.rows[i]))
        return [(grid.place(i, j), cell) for i, j, cell in cells if not is_blank(cell)]


class Unfolded(NamedTuple):
    quotes: Table
    """With one in each row. Where no column names the factor, there is no Factor."""
    folded: Table
    """The grid as it lies, with what each of its columns was taken for."""
    corner: str
    is_in_doubt: bool
    """Whether the expiries may lie the other way round."""


def blocks(grid: Grid, headers: Headers) -> list[Block]:
    """Splits the grid at each header. Titles go with the header under them."""
    rows, found = grid.rows, dict[int, list[int]]()
    for i, row in enumerate(rows):
        if across := _across(row, rows[i + 1] if i + 1 < len(rows) else [None] * len(row), headers):
            found[i] = across
        elif len(headers.names_among(row)) > 1 and not any(map(is_figure, row)):
            found[i] = []
    starts = []
    for last, top in pairwise([-1, *found]):
        start = top
        while start > last + 1 and (last < 0 or _is_title(rows[start - 1])):
            start -= 1
        starts.append(start)
    spans = zip(found, pairwise([*starts, len(rows)]), strict=True)
    return [Block(grid.part(range(start, end)), top - start, found[top]) for top, (start, end) in spans]


def is_plainly_grid(grid: Grid, headers: Headers) -> bool:
    """Whether a range is a grid that only volatilities make. One of credit quotes has much the same shape."""
    for block in blocks(grid.part(range(min(len(grid.rows), TITLE_ROWS))), headers):
        if block.across and block.top + 1 < len(block.grid.rows):
            header, first = block.grid.rows[block.top : block.top + 2]
            corner, across = texts_in([c for c in header if is_word(c)]), [header[j] for j in block.across]
            said = words(" ".join([*texts_in(*block.grid.rows[: block.top]), *corner]))
            if all(_is_tenor(cell) or _is_quote(cell) for cell in across):
                is_named = not {"factor", "expiry"}.isdisjoint(map(key, corner))
                return any(map(_is_tenor, first)) or is_named or bool(said & _TELLING)
            return bool(said & _TELLING) or (all(map(_is_pair, across)) and any(map(_is_tenor, first)))
    return False


def _is_pair(cell: Any) -> bool:
    pair = pair_in(str(cell)) or ""
    return pair[:3] in CURRENCIES and pair[3:] in CURRENCIES


def _is_quote(cell: Any) -> bool:
    return is_figure(cell) and not is_time(cell)


def _is_tenor(cell: Any) -> bool:
    return is_time(cell) and try_read(tenor, cell) is not None


def _is_title(row: Sequence[Any]) -> bool:
    filled = filled_cells(row)
    return not any(map(_is_quote, filled)) and is_word(filled[0]) and not any(map(_is_tenor, filled))


def _is_axis(cell: Any) -> bool:
    """Whether the cell only names a grid's axes. A comment that mentions a swap does not."""
    return is_word(cell) and bool(said := words(cell)) and said <= _AXIS_WORDS


def _says(cell: Any) -> str | None:
    """Which of Expiry and Tenor a label names first, as a corner such as Expiry\\Tenor names its rows."""
    found = re.search("|".join(f"(?P<{name}>{form})" for name, form in _AXES.items()), str(cell), re.I)
    return found.lastgroup if found else None


def _across(row: Sequence[Any], below: Sequence[Any], headers: Headers) -> list[int]:
    """If the row heads a grid, its columns of quotes. They are headed by times, or else by factors."""
    filled = [j for j, cell in enumerate(row) if not is_blank(cell)]
    has_axis = any(map(_is_axis, row))
    # Bare numbers are years only beside a label that says so, since the quotes are bare numbers too.
    if times := [
        j for j in filled if (has_axis and is_figure(row[j])) or ((j or has_axis) and is_time(row[j]))
    ]:
        is_header = all(j in times or not is_figure(row[j]) for j in filled)
        return times if is_header and any(_is_quote(below[j]) for j in times) else []
    if (
        any(map(is_figure, row))
        or "Volatility" in headers.names_among(row)
        or not any(map(is_time, below[:2]))
    ):
        return []
    is_named = [is_word(cell) and not headers.match(cell) and not is_quiet(cell, "") for cell in row]
    names = [j for j in filled if j and is_named[j]]
    return names if (has_axis or len(names) > 1) and any(_is_quote(below[j]) for j in names) else []


def unfolded(block: Block) -> Unfolded:
    grid, top, across = block
    header = grid.rows[top]
    body = [i for i in range(top + 1, len(grid.rows)) if not _is_title(grid.rows[i])]
    sides, others = _sides(block, body)
    corner = " ".join(clean(header[j]) for j in sides.values() if is_word(header[j]))
    first, is_in_doubt = header[across[0]], False
    axis = "Expiry" if is_time(first) or is_figure(first) else "Factor"
    if axis == "Expiry" and "Expiry" in sides:
        down = sides.pop("Expiry")
        labels = [header[j] for j in across], [grid.rows[i][down] for i in body]
        is_turned, is_in_doubt = _is_turned(header[down], *labels)
        axis, side = ("Expiry", "Tenor") if is_turned else ("Tenor", "Expiry")
        sides[side] = down

    cells = [
        (i, j)
        for i in body
        for j in across
        if not (is_blank(cell := grid.rows[i][j]) or is_placeholder(cell))
    ]
    # A name that is merged down over its rows stands in the first alone.
    named, last = dict[int, int](), top + 1
    for i in body if "Factor" in sides else ():
        named[i] = last = last if is_blank(grid.rows[i][sides["Factor"]]) else i
    origins = [
        [(i, j), (top, j), *((named[i] if name == "Factor" else i, k) for name, k in sides.items())]
        for i, j in cells
    ]

    def place(row: int, column: int | None, typed: str) -> str:
        i, j = origins[row][column or 0]
        return grid.place(i, j, typed if column else unquoted(header[j]))

    units = units_in(corner) & {"bp", "%"}
    quote = Header("Volatility", units.pop() if len(units) == 1 else "", "Volatility")
    names = [quote, *(Header(name, "", name) for name in (axis, *sides))]
    rows = [[grid.rows[i][j] for i, j in own] for own in origins]
    table = gathered(grid, names, rows, place, lambda i, j: NOWHERE if j else grid.on_sheet(*origins[i][0]))
    known = [(j, Header(name, "", name)) for name, j in sides.items()]
    columns, twins = by_name([*known, *((j, quote) for j in across)])
    return Unfolded(table, Table(grid, columns, body, top, others, twins), corner, is_in_doubt)


def _sides(block: Block, body: list[int]) -> tuple[dict[str, int], dict[int, str]]:
    """The columns that label a grid's rows, by what they hold, and the headers of all the others."""
    grid, top, across = block
    sides, others = dict[str, int](), dict[int, str]()
    for j, cell in enumerate(grid.rows[top]):
        cells = filled_cells(grid.rows[i][j] for i in body)
        if j in across or not cells:
            continue
        has_times = is_time(cells[0]) or is_figure(cells[0])
        name = "Factor" if not has_times else "Tenor" if "Expiry" in sides else "Expiry"
        # Of Factor, Expiry and Tenor, one runs across.
        has_room = len(sides) < 2 and name not in sides
        is_label = has_room and (_is_axis(cell) or (j < across[0] and not is_quiet(str(cell), "")))
        if is_label and name == "Tenor" and _says(cell) == "Expiry":
            sides["Tenor"], sides["Expiry"] = sides["Expiry"], j
        elif is_label:
            sides[name] = j
        else:
            others[j] = "" if is_blank(cell) else unquoted(cell)
    return sides, others


def _is_turned(corner: Any, across: Sequence[Any], down: Sequence[Any]) -> tuple[bool, bool]:
    """Whether expiries run across and tenors down, which is unusual, and whether that is in doubt."""
    if _says(corner) == "Expiry":
        return False, False
    if _says(corner) == "Tenor" and re.search(_AXES["Expiry"], corner, re.I):
        return True, False
    # Options expire within months, and swaps run for a year or more.
    is_short = [
        any((own := try_read(tenor, cell)) and own.years < 1 for cell in side) for side in (across, down)
    ]
    if is_short[0] != is_short[1]:
        return is_short[0], False
    return _says(corner) == "Tenor", _says(corner) == "Tenor"
