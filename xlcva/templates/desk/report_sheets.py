"""The sheets of the reports: their banners, filters, colours and print settings."""

import math
import textwrap
from collections.abc import Mapping, Sequence

from xlcva.cells.files.addresses import Area
from xlcva.cells.reports.exposure import BREACH
from xlcva.cells.values.types import Rows, Value
from xlcva.templates.builder import style
from xlcva.templates.builder.style import RULED, Style
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.desk.pages import CHART_DATA, HEADER_ROW, PAGES, SENSITIVITY, Page, column_look, headers

REASON: Style = style.BOLD | style.INDENT | {"font_color": style.RED}
_PORTRAIT_WIDTH, _WIDEST_NAME = 120, 60
_LAST_ROW = 100_000
_AMOUNTS = [each["num_format"] for each in (style.MONEY, style.SIGNED_MONEY, SENSITIVITY)]
_UNPRINTED = " To print this sheet, clear its print area."
# A wide font takes this many of a column's units for a character.
_CHARACTER = 1.15


def header_looks(page: Page) -> list[Style]:
    """At the top of a tall row, so that a filter's button hides no word."""
    return [look | style.WRAP | style.TOP for look in headers(page.looks)]


def add_sheets(
    book: Workbook, pages: Sequence[Page], tables: Mapping[str, Rows] | None = None
) -> dict[str, Sheet]:
    """Adds and styles the pages' sheets, with no results yet. Returns them by the name of the report.

    Given the `tables` that are to go there, as for a report, they are sized to fit, and some are printed.
    """
    sheets = {}
    for name in dict.fromkeys(page.sheet for page in pages):
        own = [page for page in pages if page.sheet == name]
        columns = {
            page.left + j: _fitted(
                *column_look(title, page), [row[j] for row in (tables or {}).get(page.report, ())[1:]]
            )
            for page in own
            for j, title in enumerate(page.header)
        }
        widths = [columns.get(j, (3,))[0] for j in range(max(columns) + 1)]
        printed = own[0].printed if tables else 0
        sheet = book.sheet(name, widths, landscape=sum(widths[: printed or None]) > _PORTRAIT_WIDTH)
        for j, (width, look) in columns.items():
            # The whole column is styled, so that rows which spill past their room look like the rest.
            sheet.native.set_column(j, j, width, book.format(look))
        sheet.banner(name, own[0].about)
        sheet.tab("result")
        sheet.native.freeze_panes(HEADER_ROW + 1, 0)
        sheet.native.repeat_rows(HEADER_ROW)
        sheet.height(HEADER_ROW + 1, 32)
        last = HEADER_ROW + (len(tables[own[0].report]) - 1 if tables else own[0].room)
        if name != CHART_DATA:
            sheet.native.autofilter(HEADER_ROW, 0, last, len(widths) - 1)
        if printed:
            sheet.native.print_area(0, 0, last, printed - 1)
        else:
            sheet.leave_unprinted()
            sheet.write("A2", own[0].about + _UNPRINTED, style.SUBTITLE)
        for page in own:
            _colour(sheet, page)
            _heighten(sheet, page, tables[page.report] if tables else None, widths)
            sheets[page.report] = sheet
    if "totals" in sheets:
        book.define("book_cva", total("CVA"))
    return sheets


def total(name: str, report: str = "totals") -> Area:
    """The cell of one figure, in a report of figures and their totals."""
    page = PAGES[report]
    return page.area.body.cell(page.figures.index(name), 1)


def _fitted(width: float, look: Style, cells: Sequence[Value]) -> tuple[float, Style]:
    """Wide enough for its longest name or amount. Prose wraps instead."""
    if look.get("text_wrap") or not cells:
        return width, look
    texts = [cell for cell in cells if isinstance(cell, str)]
    largest = max((abs(cell) for cell in cells if not isinstance(cell, str)), default=0.0)
    digits = (
        len(f"-{largest:,.{2 if look is SENSITIVITY else 0}f}") if look.get("num_format") in _AMOUNTS else 0
    )
    longest = max([digits, *map(len, texts)])
    return max(width, min(math.ceil(_CHARACTER * longest) + 2, _WIDEST_NAME)), look


def lines_of(text: str, width: float) -> int:
    """How many lines the text takes in a cell of this width, at most."""
    return max(len(textwrap.wrap(text, int((width - 2) / _CHARACTER * 1.1))), 1)


def _heighten(sheet: Sheet, page: Page, table: Rows | None, widths: Sequence[float]) -> None:
    """A row does not grow by itself when a formula's text does, nor in every program that opens a report."""
    prose = [j for j, look in enumerate(page.looks) if look.get("text_wrap")]
    if prose and not table:
        sheet.native.set_default_row(40)
    for i, row in enumerate(table[1:] if table and prose else ()):
        if (lines := max(lines_of(str(row[j]), widths[j]) for j in prose)) > 1:
            sheet.height(HEADER_ROW + 2 + i, min(13 * lines + 2, 409))


def _colour(sheet: Sheet, page: Page) -> None:
    rows = page.area.body._replace(bottom=_LAST_ROW)

    def cell(column: str) -> str:
        return rows.cell(0, page.header.index(column)).absolute_column

    if page.sheet != CHART_DATA:
        show_small_amounts(sheet, rows, page.looks, RULED)
    if page.report in ("risk", "total risk"):
        values, measure = (rows.column(page.header.index(each)) for each in ("Value", "Measure"))
        show_whole_amounts(sheet, values, measure.row(0))
    if "Verdict" in page.header:
        sheet.highlight(rows, f'{cell("Verdict")}="warning"', style.WARNING | RULED)
        sheet.highlight(rows, f'{cell("Verdict")}="error"', style.BAD | RULED)
    if "Status" in page.header:
        sheet.highlight(rows, f'{cell("Status")}="{BREACH}"', style.BAD | RULED)
    if page.report == "columns":
        sheet.highlight(rows, f'{cell("Taken for")}="not read"', style.WARNING)
    sheet.highlight(rows, f'{rows.cell(0, 0).absolute_column}<>""', RULED)


def show_small_amounts(sheet: Sheet, area: Area, looks: Sequence[Style], more: Style | None = None) -> None:
    """In a book that is in millions or per unit, all amounts show decimals, so that none reads as 0."""
    for j, look in enumerate(looks):
        if look.get("num_format") in _AMOUNTS:
            is_small = f"AND(N(book_cva)>0,N(book_cva)<100,ISNUMBER({area.cell(0, j).local}))"
            sheet.highlight(area.column(j), is_small, {"num_format": "#,##0.0000"} | (more or {}))


def show_whole_amounts(sheet: Sheet, values: Area, measure: Area) -> None:
    """Among sensitivities, these two measures are amounts. `measure` is the cell beside the first value."""
    is_amount = f'OR({measure.absolute_column}="CDS hedge",{measure.absolute_column}="Jump to default")'
    sheet.highlight(values, is_amount, {"num_format": "#,##0"} | RULED)
