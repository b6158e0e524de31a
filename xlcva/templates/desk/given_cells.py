"""Writing a user's cell so that it is read again as it was."""

import math
from datetime import date
from typing import Any

from xlcva.cells.files.addresses import Area
from xlcva.cells.values.currencies import mark_of
from xlcva.cells.values.numbers import Scaled, ShownAsMoney
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet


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
