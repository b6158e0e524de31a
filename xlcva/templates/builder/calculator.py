"""Calculates a template from the very text of its formulas, so that no stored value can drift from it."""

from datetime import date
from functools import partial
from typing import Any, NamedTuple

from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.files.xlsx_cached_values import ErrorValue, Stored
from xlcva.cells.values.grid import sheet_range
from xlcva.hosts.formula.evaluator import Evaluator
from xlcva.hosts.formula.functions import EPOCH, Table, flat
from xlcva.hosts.formula.parser import parse, references


class Live(NamedTuple):
    """A formula, and the cells that its result fills."""

    area: Area
    text: str
    is_array: bool


Content = float | str | bool | date | Live | None


class Calculator:
    def __init__(self, sheets: dict[str, dict[tuple[int, int], Content]], names: dict[str, Area]) -> None:
        self._sheets, self._names = sheets, names
        self._results: dict[Live, Table] = {}
        self._ranges: dict[Area, Any] = {}
        self._last_rows: dict[str, int] = {}

    def value_at(self, sheet: str, row: int, column: int) -> Stored:
        content = self._sheets[sheet].get((row, column))
        if isinstance(content, Live):
            result, i, j = self._result(content), row - content.area.top, column - content.area.left
            # The hosts fill the rest of a range with blanks. A formula that points at a blank shows 0.
            value = result[i][j] if i < len(result) and j < len(result[i]) else ""
            return 0.0 if value is None else value
        if isinstance(content, date):
            return float(content.toordinal() - EPOCH.toordinal())
        return float(content) if type(content) is int else content

    def values(self, area: Area) -> Table:
        area = self._trimmed(area)
        columns = range(area.left, area.right + 1)
        return [[self.value_at(area.sheet, i, j) for j in columns] for i in range(area.top, area.bottom + 1)]

    def reads_lazy_cell(self, live: Live) -> bool:
        """Whether it reads a cell whose stored value LibreOffice drops: an array's, or a formula's ""."""
        for text in references(parse(live.text)):
            area = self._area(text, live.area.sheet)
            for row, column in self._trimmed(area).cells():
                read = self._sheets[area.sheet].get((row, column))
                if isinstance(read, Live) and (read.is_array or self._result(read) == [[""]]):
                    return True
        return False

    def _range(self, sheet: str, text: str) -> Any:
        area = self._area(text, sheet)
        if area not in self._ranges:
            self._ranges[area] = sheet_range(self.values(area), area.sheet, area.top + 1, area.left + 1)
        return self._ranges[area]

    def _area(self, text: str, sheet: str) -> Area:
        return self._names.get(text) or Area.parse(text, sheet)

    def _trimmed(self, area: Area) -> Area:
        if area.bottom < LAST_ROW:
            return area
        if area.sheet not in self._last_rows:
            self._last_rows[area.sheet] = max(row for row, _ in self._sheets[area.sheet])
        return area._replace(bottom=self._last_rows[area.sheet])

    def _result(self, live: Live) -> Table:
        if live not in self._results:
            area = live.area
            cells = Evaluator(partial(self._range, area.sheet), sheets=len(self._sheets))
            value = cells.value(live.text)
            result = value if isinstance(value, list) else [[value] * area.width] * area.height
            if len(result) > area.height or len(result[0]) > area.width:
                raise ValueError(f"{area}: {live.text} needs {len(result)} rows, {len(result[0])} columns")
            for cell in flat(result):
                if isinstance(cell, ErrorValue):
                    raise ValueError(f"{area}: {live.text} gives {cell.code}: {cell.reason}")
            self._results[live] = result
        return self._results[live]
