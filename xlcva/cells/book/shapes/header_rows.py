"""Headers as exports lay them out: over two rows, or again above each of several pastes."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

from xlcva.cells.tables.column_cells import is_word
from xlcva.cells.tables.find_header import header_row
from xlcva.cells.tables.headers import Headers, Rank
from xlcva.cells.values.dates import short_date
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.header_units import lone_unit
from xlcva.cells.values.text import clean, count_filled, is_blank, is_figure, key
from xlcva.cells.values.words import words

# Under one of these words, Day count or Threshold is that of the other leg or party, not our usual one.
_OTHER_SIDE = words("floating second own our")
_ON_EITHER_SIDE = (
    "Trade", "Netting set", "Counterparty", "Type", "Status", "Start", "Maturity", "Expiry", "Break", "Value",
)  # fmt: skip


def pastes(grid: Grid, headers: Headers) -> list[Grid]:
    """Splits a grid at each new header, as when several exports were pasted one under another.

    Titles at the top stay with the first part.
    """
    grid = _without_spare_header(grid, headers)
    tops: list[int] = []
    for i, row in enumerate(grid.rows):
        # Few rows have no figure, so this test comes first.
        if not any(map(is_figure, row)) and len(headers.names_among(row)) > 2:
            is_same = tops and (tops[-1] == i - 1 or row == grid.rows[tops[-1]])
            tops += [] if is_same else [i]
    if len(tops) < 2:
        return [grid]
    # A lone cell above a later header is its title.
    starts = [0, *(top - (count_filled(grid.rows[top - 1]) == 1) for top in tops[1:]), len(grid.rows)]
    parts = [grid.part(range(start, end)) for start, end in pairwise(starts)]
    return [part for part in parts if len(part.rows) > 1] or parts[:1]


def _without_spare_header(grid: Grid, headers: Headers) -> Grid:
    """Drops the template's header, if a table was pasted under it together with its own."""
    if len(grid.rows) < 3:
        return grid
    ours, theirs = grid.rows[:2]
    found = [headers.match(cell) for cell in ours if not is_blank(cell) and cell != "Comment"]
    is_ours = len(found) > 1 and all(
        header and key(header.typed).startswith(key(header.name)) for header in found
    )
    # In a header over two rows, the lower one is blank under a whole name, or repeats it.
    is_whole = not is_blank(theirs[0]) and not any(map(lone_unit, theirs))
    # Where every row has a date or a tenor, one of words alone is a header, whatever its language.
    is_worded = "Tenor" in headers.names and count_filled(theirs) > 2 and any(map(is_figure, grid.rows[2]))
    # A row of data may hold a header's word too: a counterparty may be called CPTY.
    names = headers.names_among(theirs)
    is_named = len(names) > 1 and "Comment" in ours and names >= headers.names_among(ours[:1])
    is_header = (is_named or is_worded or len(names) > 2) and not _is_data(theirs, headers)
    is_grid = "Counterparty" in headers.names_among(theirs[:1]) and "Tenor" in headers.names
    is_grid = is_grid and _are_tenors([cell for cell in theirs[1:] if is_figure(cell)])
    is_matrix = "First" in headers.names and not any(map(is_figure, theirs)) and count_filled(theirs) > 1
    is_matrix = is_matrix and sum(map(is_word, grid.rows[2][:3])) == 1
    if is_ours and ((is_whole and (is_header or is_grid)) or is_matrix):
        return grid.from_row(1)
    return grid


def _is_data(cells: Sequence[Any], headers: Headers) -> bool:
    """No header has a figure. In rates a row may have none either, as when the quote for ON is missing."""
    return any(map(is_figure, cells)) or ("Forward points" in headers.names and any(map(short_date, cells)))


def _are_tenors(cells: Sequence[Any]) -> bool:
    """Whether these figures look like the tenors across a grid, and not like one tenor and its quote."""
    lettered = [cell for cell in cells if re.fullmatch(r"(?i)\s*[\d.]+\s*[dwmy][a-z]*\s*", str(cell))]
    return len(lettered) > 1 or len(lettered) == len(cells) or (not lettered and len(cells) > 2)


def with_one_header_row(grid: Grid, headers: Headers) -> Grid:
    """Joins a header that runs over two rows: Fixed leg, over Rate, becomes Fixed leg Rate."""
    row, _ = header_row(grid.rows, headers)
    for top in (row - 1, row):
        if not 0 <= top < len(grid.rows) - 2:
            continue
        upper, lower = grid.rows[top : top + 2]
        if _is_data([*upper, *lower], headers) or all(map(is_blank, upper[1:])):
            continue
        if all(is_blank(cell) or lone_unit(cell) for cell in lower):
            continue
        is_whole = all((own := headers.match(cell)) and own.rank == Rank.NAME for cell in upper)
        if is_whole and not is_blank(lower[0]) and lower[0] != upper[0]:
            continue
        joined = _joined(upper, lower, headers)
        # If joining spoils a header that was known alone, the lower row may be data.
        is_data = any(
            headers.match(above) and not headers.match(both)
            for above, both in zip(upper, joined, strict=True)
        )
        before = grid.rows[row]
        gains = any(
            (new := headers.match(both)) and (not (old := headers.match(one)) or old[:2] != new[:2])
            for one, both in zip(before, joined, strict=True)
        )
        is_repeated = any(not is_blank(a) and a == b for a, b in zip(upper, lower, strict=True))
        if (top < row or not is_data) and (gains or is_repeated or top < row):
            grid = grid.with_rows([joined if i == top + 1 else own for i, own in enumerate(grid.rows)])
            return grid.part(i for i in range(len(grid.rows)) if i != top)
    return grid


def _joined(upper: Sequence[Any], lower: Sequence[Any], headers: Headers) -> list[Any]:
    """Each column's header from both rows, or from the lower alone where only that is known and clear."""
    joined, group = [], ""
    for above, below in zip(upper, lower, strict=True):
        # A cell that is merged across has its text in the first column alone.
        group = group if is_blank(above) else clean(str(above))
        if is_blank(below) or above == below:
            joined.append(above)
            group = ""
            continue
        unit, alone = lone_unit(below), headers.match(below)
        both = f"{group} ({unit})" if unit else f"{group} {clean(str(below))}".strip()
        if unit_above := lone_unit(group):
            both = f"{below} ({unit_above})"
        is_clear = alone and (
            alone.name in _ON_EITHER_SIDE
            or alone.rank == Rank.USERS_OWN
            or words(alone.name) & _OTHER_SIDE
            or not words(group) & _OTHER_SIDE
        )
        joined.append(below if is_clear and not headers.match(both) else both)
    return joined
