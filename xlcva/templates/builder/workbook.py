"""Writes a workbook in the house style, with live formulas and the values that they give."""

import io
import itertools
import math
from collections.abc import Sequence
from datetime import date, datetime
from pathlib import Path
from typing import Any, Literal

from xlcva.cells.files.addresses import LAST_ROW, Area, rectangles
from xlcva.cells.files.xlsx_cached_values import Stored, store_values
from xlcva.cells.files.xlsx_package import Package
from xlcva.cells.values.text import whole_characters
from xlcva.errors import InputError
from xlcva.hosts.formula.functions import Table
from xlcva.saving import replacing
from xlcva.templates.builder import style
from xlcva.templates.builder.array_limit import require_enterable
from xlcva.templates.builder.calculator import Calculator, Content, Live
from xlcva.templates.builder.charts import Chart
from xlcva.templates.builder.strict_writer import AllDigits, strict_workbook
from xlcva.templates.builder.style import Style

Plain = float | str | bool | date | None
Styles = Style | Sequence[Style] | None
"""One style, or one for each column. The last serves the columns that are left."""
# LibreOffice gives a General cell a format when it first calculates it. If that happens while it saves, the
# cell's merge is written out corrupt. This looks the same as General.
_EXPLICIT_FORMAT: Style = {"num_format": "General;-General"}
_ROW_HEIGHT = 15.0
INPUT_COLUMNS = 156
"""How far a sheet to fill in is read: to column EZ, since a pasted blotter may be wide."""


class Workbook:
    """A workbook being written. Formulas are calculated on saving, so cells may come in any order."""

    def __init__(self, title: str, *, in_place_of_results: str = "", is_1904: bool = False) -> None:
        """With `in_place_of_results`, each formula stores that text and nothing is calculated.

        `is_1904` is for a workbook with no formula, as formulas are calculated in the 1900 date system.
        """
        self._placeholder = in_place_of_results
        self._buffer = io.BytesIO()
        self.native = strict_workbook(self._buffer, is_1904=is_1904)
        # A fixed date, so that the same workbook is the same file.
        self.native.set_properties({"title": title, "author": "xlcva", "created": datetime(2026, 1, 1)})
        self._formats: dict[object, Any] = {}
        self._contents: dict[str, dict[tuple[int, int], Content]] = {}
        self._sheets: list[Sheet] = []
        self._names: dict[str, Area] = {}
        self._calculator = Calculator(self._contents, self._names)

    def sheet(
        self, name: str, widths: Sequence[float], *, landscape: bool = True, one_page: bool = False
    ) -> "Sheet":
        """Adds a sheet that prints one page wide. `widths` are its columns' widths, in characters."""
        self._contents[name] = {}
        sheet = Sheet(self, name, widths, self._contents[name])
        self._sheets.append(sheet)
        if landscape:
            sheet.native.set_landscape()
        sheet.native.fit_to_pages(1, 1 if one_page else 0)
        return sheet

    def define(self, name: str, area: Area) -> Area:
        """Gives a range a name that formulas can use."""
        if name.upper().startswith("CVA_"):
            raise ValueError(f"the name {name} could hide a formula")
        self._names[name] = area
        self.native.define_name(name, f"={area}")
        return area

    def values(self, area: Area) -> Table:
        """Returns what the cells show. Ask only once all the cells that they depend on are written."""
        return self._calculator.values(area)

    def area(self, name: str) -> Area:
        """Returns the range of a name, or of an address with its sheet."""
        return self._names.get(name) or Area.parse(name)

    def results(self) -> dict[tuple[str, int, int], Stored]:
        """Returns what each cell of each formula shows, by sheet, row and column."""
        return {
            (sheet, *cell): self._calculator.value_at(sheet, *cell)
            for sheet, contents in self._contents.items()
            for cell, content in contents.items()
            if isinstance(content, Live)
        }

    def suppose(self, cell: Area, value: float) -> None:
        """Changes an input for `values` and `results`. The file keeps what was written."""
        self._contents[cell.sheet][cell.top, cell.left] = value
        self._calculator = Calculator(self._contents, self._names)

    def format(self, look: Style | None) -> Any:
        key = tuple(sorted((look or {}).items()))
        if key not in self._formats:
            self._formats[key] = self.native.add_format(style.PLAIN | (look or {}))
        return self._formats[key]

    def save(self, path: Path, vba_project: bytes | None = None) -> None:
        """Writes the file whole or not at all."""
        package = self.packed(vba_project)
        with replacing(path) as draft:
            package.save(draft)

    def packed(self, vba_project: bytes | None = None) -> Package:
        """Finishes the workbook, which can be done once."""
        if vba_project:
            self.native.set_vba_name()
            self.native.add_vba_project(io.BytesIO(vba_project), is_stream=True)
        if not self._placeholder:
            self._watch_inputs()
        self.native.close()
        package = Package(self._buffer)
        store_values(
            package, (lambda *_: self._placeholder) if self._placeholder else self._calculator.value_at
        )
        return package

    def _watch_inputs(self) -> None:
        """Makes each plain formula that reads an array's result depend on the inputs directly too.

        LibreOffice leaves an array formula uncalculated until it is seen, and until then passes no
        change of an input on through it. The cells that read it would keep their stored values.
        """
        sheets = list(self._sheets)
        readers = [(s, live) for s in sheets for live in s.plain if self._calculator.reads_lazy_cell(live)]
        inputs = [str(area) for sheet in sheets for area in sheet.inputs()]
        if not readers or not inputs:
            return
        watch = self.sheet("Watch", [14, 110])
        watch.native.hide()
        watch.formula("A1", "+".join(f"COUNTA({area})" for area in inputs), name="input_count")
        watch.write(
            "B1", "Cells that show results read this count, so that LibreOffice updates them at once."
        )
        for sheet, live in readers:
            at = live.area
            sheet.native.write_formula(at.top, at.left, f"IF(input_count>=0,{live.text})", sheet.plain[live])


class Sheet:
    """Each method takes an address such as "B2" or "B2:D9", or an Area, and returns the Area it filled."""

    def __init__(
        self, book: Workbook, name: str, widths: Sequence[float], contents: dict[tuple[int, int], Content]
    ) -> None:
        self.book, self.name, self._contents = book, name, contents
        self._widths = [round(7 * width) + 5 for width in widths]
        self._heights: dict[int, float] = {}
        self._inputs: set[tuple[int, int]] = set()
        self.plain: dict[Live, Any] = {}
        """The formulas that are not arrays, with their formats."""
        self.native: Any = book.native.add_worksheet(name)
        for column, pixels in enumerate(self._widths):
            self.native.set_column_pixels(column, column, pixels, book.format(None))
        self.native.hide_gridlines(2)
        self.native.set_paper(9)  # A4
        self.native.set_margins(0.4, 0.4, 0.4, 0.6)
        self.native.center_horizontally()
        self.native.set_footer("&L&8&F, &A&R&8Page &P of &N")

    def area(self, at: str | Area) -> Area:
        return at if isinstance(at, Area) else Area.parse(at, self.name)

    def write(self, at: str | Area, value: Plain, look: Style | None = None, *, name: str = "") -> Area:
        """Writes one value, merging the cells if `at` is a range. Text is never taken for a formula."""
        area = self._merged(self.area(at), look)
        self._put(area.top, area.left, value, look)
        return self._named(name, area)

    def rows(
        self,
        at: str | Area,
        rows: Sequence[Sequence[Plain]],
        looks: Styles = None,
        *,
        header: Styles = None,
        name: str = "",
    ) -> Area:
        """Writes rows from the first cell of `at`. Where `at` is larger, the rest is styled and blank."""
        area = self.area(at)
        area = area.sized(max(area.height, len(rows)), max([area.width, *map(len, rows)]))
        for row, column in area.cells():
            i, j = row - area.top, column - area.left
            value = rows[i][j] if i < len(rows) and j < len(rows[i]) else None
            self._put(row, column, value, _look(i, j, looks, header))
        return self._named(name, area)

    def formula(
        self,
        at: str | Area,
        text: str,
        looks: Styles = None,
        *,
        header: Styles = None,
        name: str = "",
        merge: bool = False,
        spill: bool = True,
        array: bool = False,
    ) -> Area:
        """Writes a formula. Over a range it is an array formula, or with `merge` one in merged cells.

        With `spill` Excel 365 resizes the range to the result; without, the range is fixed everywhere.
        With `array` one cell is an array formula too. A result that is an error stops the build.
        """
        area, text = self.area(at), text.removeprefix("=")
        if merge:
            looks = _EXPLICIT_FORMAT | (_look(0, 0, looks, header) or {})
            area = self._merged(area, looks)
        first = self.book.format(_look(0, 0, looks, header))
        # Excel allows no array formula in merged cells, and would put an @ before an add-in's plain one.
        is_plain = merge or (area.height == area.width == 1 and "CVA_" not in text and not array)
        live = Live(area, text, is_array=not is_plain)
        if live.is_array:
            require_enterable(area, text)
        if is_plain:
            self.plain[live] = first
            self.native.write_formula(area.top, area.left, text, first)
        elif spill:
            self.native.write_dynamic_array_formula(*area.corners, text, first)
        else:
            self.native.write_array_formula(*area.corners, text, first)
        for row, column in area.cells():
            if (row, column) != (area.top, area.left):
                self._put(row, column, None, _look(row - area.top, column - area.left, looks, header))
            self._contents[row, column] = live
        return self._named(name, area)

    def labelled(self, at: str | Area, formulas: dict[str, str], look: Style) -> Area:
        """Writes two columns from the first cell of `at`: each label, and its formula beside it."""
        area = self.area(at).sized(len(formulas), 2)
        for row, (label, text) in enumerate(formulas.items()):
            self.write(area.cell(row, 0), label, style.LABEL)
            self.formula(area.cell(row, 1), text, look)
        return area

    def mirror(self, at: str | Area, source: Area, looks: Styles = None, *, header: Styles = None) -> Area:
        """Writes plain references to the cells of `source`, for a page or a chart to show.

        Without the add-in, LibreOffice shows the stored value of a plain formula, but not of an
        array formula, nor one that is "". So a blank shows as a dash.
        """
        area = self.area(at).sized(source.height, source.width)
        for i, j in itertools.product(range(source.height), range(source.width)):
            cell = source.cell(i, j)
            address = cell.local if cell.sheet == self.name else str(cell)
            self.formula(area.cell(i, j), dashed(address), _look(i, j, looks, header))
        return area

    def banner(self, title: str, subtitle: str, *, columns: int = 0) -> None:
        """Writes the title in rows 1 and 2, across so many `columns`, or else all that have a width."""
        top = self.area("A1").sized(1, columns or len(self._widths))
        self.rows(top, [[title]], style.TITLE)
        self.rows(top.row(1), [[subtitle]], style.SUBTITLE)
        self.height(1, 28)
        self.height(2, 19)

    def section(self, at: str | Area, title: str) -> Area:
        """Writes a heading, ruled across `at`."""
        return self.rows(at, [[title]], style.SECTION)

    def height(self, row_number: int, points: float) -> None:
        self._heights[row_number - 1] = points
        self.native.set_row(row_number - 1, points)

    def hide_row(self, row_number: int) -> None:
        self.native.set_row(row_number - 1, self._heights.get(row_number - 1), None, {"hidden": True})

    def leave_unprinted(self) -> None:
        """A file has no way to say so, but for a print area that holds nothing."""
        self.native.print_area(0, len(self._widths) + 1, 0, len(self._widths) + 1)

    def drop_down(self, at: str | Area, choices: Sequence[str] | Area, *, strict: bool = True) -> None:
        """Gives the cells a list to choose from. Unless `strict`, other values may be typed too."""
        source = f"={choices}" if isinstance(choices, Area) else list(choices)
        rule = {"validate": "list", "source": source, "show_error": strict}
        self.native.data_validation(*self.area(at).corners, rule)

    def hint(self, at: str | Area, text: str) -> None:
        """Shows the text while the cell is selected. A cell cannot have both a hint and a drop-down."""
        self.native.data_validation(*self.area(at).corners, {"validate": "any", "input_message": text})

    def highlight(self, at: str | Area, condition: str, look: Style) -> None:
        """Styles the cells where `condition`, written for the first of them, holds."""
        rule = {"type": "formula", "criteria": f"={condition}", "format": self.book.native.add_format(look)}
        self.native.conditional_format(*self.area(at).corners, rule)

    def percentages(self, at: str | Area, code: str, condition: str = "TRUE") -> None:
        """Shows inputs in % by a conditional format: a true % format would take a typed 0.4 for 0.4%."""
        is_share = f"ABS(N({self.area(at).cell(0, 0).local}))<3"
        self.highlight(at, f"AND({is_share},{condition})", {"num_format": code})

    def chart(self, at: str | Area, chart: Chart) -> None:
        """Draws a chart that fills the cells `at`. Set the heights of their rows first."""
        area, drawn = self.area(at), chart.drawn(self.book.native)
        points = sum(self._heights.get(row, _ROW_HEIGHT) for row in range(area.top, area.bottom + 1))
        drawn.set_size({"width": sum(self._widths[area.left : area.right + 1]) - 4, "height": points * 4 / 3})
        self.native.insert_chart(area.top, area.left, drawn, {"x_offset": 2})

    def tab(self, kind: Literal["input", "result"]) -> None:
        self.native.set_tab_color(style.ORANGE if kind == "input" else style.NAVY)

    def inputs(self) -> list[Area]:
        """Returns where users type: all of a sheet with no formula, else the cells in the input style."""
        if not any(isinstance(content, Live) for content in self._contents.values()):
            return [Area(self.name, 0, 0, LAST_ROW, INPUT_COLUMNS - 1)]
        return rectangles(self.name, self._inputs)

    def _merged(self, area: Area, look: Style | None) -> Area:
        if area.height * area.width > 1:
            self.native.merge_range(*area.corners, "", self.book.format(look))
        return area.cell(0, 0)

    def _named(self, name: str, area: Area) -> Area:
        return self.book.define(name, area) if name else area

    def _put(self, row: int, column: int, value: Plain, look: Style | None) -> None:
        if look and look.get("bg_color") == style.INPUT["bg_color"]:
            self._inputs.add((row, column))
        value = whole_characters(value) if isinstance(value, str) else value
        self._contents[row, column] = None if value == "" else value
        try:
            self._write(row, column, value, look)
        except InputError as error:
            at = Area(self.name, row, column, row, column)
            raise InputError(f"{self.name}!{at.local} cannot be written: {error}.") from None

    def _write(self, row: int, column: int, value: Plain, look: Style | None) -> None:
        if value is None or value == "":
            self.native.write_blank(row, column, None, self.book.format(look))
        elif isinstance(value, str):
            # The quote prefix keeps it text when someone edits the cell.
            guard: Style = {"quote_prefix": True} if value[0] in "=+-@" else {}
            if value.startswith("<r>") and value.endswith("</r>"):
                # xlsxwriter would take this for its own rich text, and write it unescaped.
                self.native.write_rich_string(row, column, *value.partition("r"), self.book.format(look))
            else:
                self.native.write_string(row, column, value, self.book.format((look or {}) | guard))
        elif isinstance(value, bool):
            self.native.write_boolean(row, column, value, self.book.format(look))
        elif isinstance(value, date):
            self.native.write_datetime(row, column, value, self.book.format(style.DATE | (look or {})))
        elif math.isfinite(value):
            self.native.write_number(row, column, AllDigits(value), self.book.format(look))
        else:
            raise InputError(f"{value} is not a finite number")


def dashed(address: str) -> str:
    """Returns a formula that shows a cell, or a dash for a blank."""
    return f'IF({address}="","–",{address})'


def _look(row: int, column: int, looks: Styles, header: Styles) -> Style | None:
    chosen = header if row == 0 and header is not None else looks
    return chosen if chosen is None or isinstance(chosen, dict) else chosen[min(column, len(chosen) - 1)]
