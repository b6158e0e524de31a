"""The page on one counterparty: its exposure chart, figures, trades and hedges.

In the live desk a cell chooses the name, and formulas look it up. A report has no formulas, so there the page
holds every name's rows, and a filter chooses among them.
"""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.reports import SWITCHED_OFF
from xlcva.cells.reports.by_counterparty import MOST_TRADES
from xlcva.cells.values.types import Rows
from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.desk.pages import NAME_PAGES, headers
from xlcva.templates.desk.report_sheets import REASON, show_small_amounts


class _Section(NamedTuple):
    report: str
    title: str
    lines: int
    """How many rows the live page has for it."""


_SECTIONS = (
    _Section("counterparty figures", "Figures", 1),
    _Section("counterparty trades", "Trades, by their share of the CVA", MOST_TRADES),
    _Section("counterparty hedges", "Hedges: what the CVA gains, and what offsets it", 20),
)
_PROFILE = _Section("counterparty profiles", "Exposure after collateral", 150)
_WIDTHS = [20, 13, 19, 17, 13, 15, 13, 13, 13]
_CHART, _CHOOSER_ROW = "A4:I19", 20
_COLOURS = (style.NAVY, style.ORANGE, style.TEAL, style.PURPLE)
_NAME: Style = style.INDENT | style.SHRINK | {"font_color": "#A9B1BA", "font_size": 8}


def add_name_page(book: Workbook) -> Sheet:
    sheet = book.sheet("One name", _WIDTHS, landscape=False, one_page=True)
    sheet.tab("result")
    sheet.height(3, 8)
    for row in range(4, _CHOOSER_ROW):
        sheet.height(row, 20)
    sheet.height(_CHOOSER_ROW, 8)
    sheet.height(_CHOOSER_ROW + 1, 22)
    return sheet


def _columns(section: _Section) -> tuple[Sequence[str], list[Style]]:
    page = NAME_PAGES[section.report]
    return page.header[1:], page.looks[1:]


def _heading(sheet: Sheet, row: int, section: _Section, title: str = "") -> None:
    """Writes `title` or the section's own in this row, and its header in the next."""
    header, looks = _columns(section)
    line = Area(sheet.name, row, 1, row, len(_WIDTHS) - 1)
    sheet.rows(line, [[title or section.title]], style.SECTION | {"valign": "bottom"})
    sheet.height(row + 1, 26)
    sheet.rows(line.cell(1, 0), [header], header=headers(looks))


def _chart(sheet: Sheet, points: Area) -> None:
    names = _columns(_PROFILE)[0][1:]
    series = [
        Series(name, points.column(0), points.column(j), colour=colour)
        for j, (name, colour) in enumerate(zip(names, _COLOURS, strict=True), 1)
    ]
    chart = Chart(
        _PROFILE.title, series, x_title="Years", y_format="#,##0", x_range=(0, None), hides_with_rows=True
    )
    sheet.chart(_CHART, chart)


def draw_live(sheet: Sheet) -> None:
    sheet.banner("One counterparty", "Choose it under the chart. A blank shows the one with the largest CVA.")
    line = Area(sheet.name, _CHOOSER_ROW, 0, _CHOOSER_ROW, len(_WIDTHS) - 1)
    figures = NAME_PAGES[_SECTIONS[0].report]
    sheet.write(line.column(0), "Counterparty", style.HEADER | style.INDENT)
    typed = sheet.write(line.column(1).sized(1, 2), None, style.INPUT | style.INDENT | {"num_format": "@"})
    sheet.drop_down(typed, figures.area.body.column(0), strict=False)
    # The working cells stand beside the page, out of its print.
    name, pattern, *firsts = (line.cell(i, len(_WIDTHS) + 1) for i in range(len(_SECTIONS) + 3))
    sheet.native.set_column(name.left, name.left, None, None, {"hidden": True})
    sheet.formula(name, f'IF({typed.local}="",{figures.area.body.cell(0, 0)},{typed.local})&""')
    # MATCH would take these three for wildcards.
    sheet.formula(pattern, f'SUBSTITUTE(SUBSTITUTE(SUBSTITUTE({name.local},"~","~~"),"*","~*"),"?","~?")')

    row = _CHOOSER_ROW + 1
    for section, first in zip((*_SECTIONS, _PROFILE), firsts, strict=True):
        whole = NAME_PAGES[section.report].area._replace(top=0, bottom=LAST_ROW)
        sheet.formula(first, f'IF({name.local}="",0,IFERROR(MATCH({pattern.local},{whole.column(0)},0),0))')
        _heading(sheet, row, section)
        looks = _columns(section)[1]
        body = Area(sheet.name, row + 2, 1, row + 1 + section.lines, len(looks))
        for i in range(section.lines + 1):
            at = f"{first.local}+{i}"
            is_own = f"IF({first.local}>0,INDEX({whole.column(0)},{at})={name.local},FALSE)"
            if i == section.lines:
                more = f'IF({is_own},"There are more on the sheet {whole.sheet}.","")'
                sheet.formula(body.cell(i, 0), more, style.NOTE | style.INDENT)
                continue
            for j, look in enumerate(looks):
                # A chart would draw a blank as 0, so the profile repeats its last point.
                rest = '""' if section is not _PROFILE else body.cell(i - 1, j).local if i else "0"
                sheet.formula(body.cell(i, j), f"IF({is_own},INDEX({whole.column(j + 1)},{at}),{rest})", look)
        sheet.highlight(body, f'{body.cell(0, 0).absolute_column}<>""', style.RULED)
        show_small_amounts(sheet, body, looks)
        row = body.bottom + 2
    _chart(sheet, body)
    sheet.native.print_area(0, 0, body.top - 3, len(_WIDTHS) - 1)

    spelled = f"INDEX({figures.area._replace(top=0, bottom=LAST_ROW).column(0)},{firsts[0].local})"
    said = f'IF({firsts[0].local}>0,{spelled},IF({name.local}="","","No netting set is with "&{name.local}))'
    off = f'"{SWITCHED_OFF}, by Live reports in Settings"'
    said = f'IF({figures.area.body.cell(0, 0)}="{SWITCHED_OFF}",{off},{said})'
    for page in NAME_PAGES.values():
        said = f'IF(ISERROR({page.area.cell(0, 0)}),"Not complete: see the dashboard",{said})'
    sheet.formula(line.column(3).sized(1, 6), said, style.SECTION | style.INDENT | {"bottom": 0}, merge=True)


def draw_filtered(sheet: Sheet, tables: Mapping[str, Rows], reason: str = "") -> None:
    """`tables` are by report. The first name in the figures is shown. `reason` is why any is empty."""
    sheet.banner("One counterparty", "Choose one name with the filter under the chart.")
    rows: dict[str, defaultdict[str, Rows]] = {}
    for section in (*_SECTIONS, _PROFILE):
        rows[section.report] = defaultdict(list)
        for name, *cells in tables[section.report][1:]:
            rows[section.report][str(name)].append(cells)
    names = list(dict.fromkeys(name for own in rows.values() for name in own))
    top = Area(sheet.name, _CHOOSER_ROW, 0, _CHOOSER_ROW, 0)
    sheet.write(top, "Counterparty", style.HEADER | style.INDENT)
    sheet.write(top.cell(0, 1), reason, REASON)
    owners: list[str] = []

    def next_row() -> int:
        return _CHOOSER_ROW + 1 + len(owners)

    def add(name: str, section: _Section, has_heading: bool, has_body: bool) -> None:
        if has_heading:
            _heading(sheet, next_row(), section, name * (section is _SECTIONS[0]))
            owners.extend([name] * 2)
        if has_body and (body := rows[section.report][name]):
            looks = _columns(section)[1]
            at = sheet.rows(top.cell(1 + len(owners), 1), body, [look | style.RULED for look in looks])
            if name == names[0] or section is not _PROFILE:
                show_small_amounts(sheet, at, looks)
            owners.extend([name] * len(body))

    for name in names:
        for section in _SECTIONS:
            add(name, section, True, True)
    sheet.native.print_area(0, 0, next_row() - 1, len(_WIDTHS) - 1)
    # The chart takes all the points that the filter leaves, so no heading may stand among them.
    for name in names:
        add(name, _PROFILE, True, False)
    first = next_row()
    for name in names:
        add(name, _PROFILE, False, True)
    _chart(sheet, Area(sheet.name, first, 1, max(next_row() - 1, first), len(_columns(_PROFILE)[0])))
    for i, name in enumerate(owners, 1):
        sheet.write(top.cell(i, 0), name, _NAME)
        if name != names[0]:
            sheet.hide_row(top.top + i + 1)
    if names:
        sheet.native.autofilter(top.top, 0, next_row() - 1, 0)
        sheet.native.filter_column_list(0, names[:1])
