"""Writing a user's table into a sheet, so that each cell is read again as it was."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

from xlcva.cells.files.addresses import Area
from xlcva.cells.values.currencies import mark_of
from xlcva.cells.values.numbers import Scaled, ShownAsMoney
from xlcva.cells.values.text import count_filled
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet

_WIDEST, _ROWS_MEASURED = 30, 200


def column_widths(rows: Sequence[Sequence[Any]], narrowest: int, margin: int) -> list[int]:
    return [
        min(max(narrowest, *(len(str(cell or "")) + margin for cell in column)), _WIDEST)
        for column in zip(*rows[:_ROWS_MEASURED], strict=True)
    ]


def row_to_embolden(rows: Sequence[Sequence[Any]]) -> int:
    """The first that is more than a title. It is taken for the header only for its look."""
    return next((i for i, row in enumerate(rows) if count_filled(row) > 1), 0)


def write_as_given(sheet: Sheet, at: Area, cell: Any, look: Style) -> None:
    sheet.write(at, cell if _fits_a_cell(cell) else str(cell), look | _format_of(cell))


def _fits_a_cell(cell: Any) -> bool:
    """Whether it is no infinity, and no date before a calendar starts. Only an unread column has those."""
    return cell.year > 1904 if isinstance(cell, date) else not isinstance(cell, float) or math.isfinite(cell)


def _format_of(cell: Any) -> Style:
    """Returns a number format that keeps the cell's meaning."""
    if isinstance(cell, Scaled):
        return {"num_format": "0.00##%" if abs(cell) < 10 else '#,##0.0##,"k"'}
    return {"num_format": f'"{mark_of(cell.currencies)} "#,##0.00'} if isinstance(cell, ShownAsMoney) else {}
