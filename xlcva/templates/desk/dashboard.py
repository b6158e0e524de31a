"""The dashboard. It holds no figure of its own: each cell reads the sheets of report_sheets.py."""

from collections.abc import Callable
from functools import partial

from xlcva.cells.files.addresses import Area
from xlcva.cells.reports import SWITCHED_OFF, TOTALS
from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.desk.report_sheets import PAGES, show_small_amounts

Put = Callable[[Area, str, Style], object]
"""Fills a cell, or merged cells, from a formula."""

LARGEST = 10
_SHARE = style.number("+0%_W;-0%_W;0%_W")
_AXIS = '[>=1000000]0.0#,,"m";[<=-1000000]-0.0#,,"m";#,##0'
_GAP: Style = style.TILE_EDGE | {"right": 5, "right_color": "#FFFFFF"}
_NO_ADD_IN = "The CVA_ formulas are not running. Run `xlcva install`, or `xlcva doctor`."
_EMPTY = "Nothing to price yet. Fill in the sheets with orange tabs, and see the sheet Problems."
_ADDED_SHEETS = "The sheets that you added are not in this price."
_COSTLY_OFF = "Exposure, Ladder and Risk are switched off, by Live reports in Settings."
_FIRST_WARNING = 41


def total(name: str) -> Area:
    return PAGES["totals"].area.body.cell(TOTALS.index(name), 1)


def add_dashboard(book: Workbook) -> Sheet:
    sheet = book.sheet("Dashboard", [1, *[12.5] * 12, 1], one_page=True)
    sheet.tab("result")
    return sheet


def draw(
    sheet: Sheet, title: str, *, warnings: int, printed: int, sheets: int = 0, put: Put | None = None
) -> None:
    """Draws the dashboard, with lines for so many `warnings`, of which the first `printed` are on its page.

    `sheets` is how many the workbook has, so that the status line can say that added ones are not priced.
    The cells get live formulas, unless `put` is given to fill them in another way.
    """
    put = put or partial(sheet.formula, merge=True)
    sheet.banner(title, "")
    put(sheet.area("A2:N2"), _subtitle(), style.SUBTITLE)
    _status(sheet, put, sheets)
    _tiles(sheet, put)
    _largest(sheet, put)
    _charts(sheet)
    _warnings(sheet, put, warnings, printed)
    sheet.native.print_area(0, 0, _FIRST_WARNING - 2 + printed, 13)


def _subtitle() -> str:
    def count(name: str) -> str:
        return f'"  |  {name}: "&{total(name)}'

    facts = [f'{total("Valuation date")}&"  |  Amounts in "&{total("Base currency")}']
    facts += map(count, ("Counterparties", "Netting sets", "Trades", "Method", "Paths", "Seed"))
    return f'IFERROR(IF({total("Version")}="","",{"&".join(facts)}&"  |  xlcva "&{total("Version")}),"")'


def _status(sheet: Sheet, put: Put, sheets: int) -> None:
    count = total("Warnings")
    some = f'"Priced, with "&{count}&IF({count}=1," warning"," warnings")&" below."'
    text = f'IF({count}=0,"Priced, with no warnings.",{some})'
    if sheets:
        text += f'&IF({PAGES["total ladder"].area.body.cell(0, 0)}="{SWITCHED_OFF}"," {_COSTLY_OFF}","")'
        text += f'&IF(IFERROR(_xlfn.SHEETS(),0)>{sheets}," {_ADDED_SHEETS}","")'
    text = f'IF({count}="","{_EMPTY}",{text})'
    # The totals are tested first, since a book that fails fails every page.
    for page in sorted(PAGES.values(), key=lambda page: page.report == "totals"):
        what = f"The totals hold, but the sheet {page.sheet} failed: "
        lead = "NOT PRICED. " if page.report == "totals" else what
        failed = f'OR(ISERROR({page.area.cell(0, 0)}),IFERROR({page.reason},"?")<>"")'
        text = f'IF({failed},"{lead}"&IFERROR({page.reason},"{_NO_ADD_IN}"),{text})'
    for row, points in ((3, 5), (4, 28), (5, 5)):
        sheet.height(row, points)
    line = sheet.area("B4:M4")
    put(line, text, style.INDENT | style.WRAP | style.BOLD)
    sheet.highlight(line, 'LEFT($B$4,7)="Nothing"', style.WARNING)
    sheet.highlight(line, 'LEFT($B$4,6)<>"Priced"', style.BAD)
    sheet.highlight(line, 'LEFT($B$4,15)="Priced, with no"', style.GOOD)
    sheet.highlight(line, 'LEFT($B$4,6)="Priced"', style.WARNING)


def _tiles(sheet: Sheet, put: Put) -> None:
    add_on, independent = total("Wrong-way add-on"), total("Independent CVA")
    share = f'IF(N({independent})>0,ROUND(100*{add_on}/{independent},0)&"% of the independent CVA","")'
    tiles = {
        "CVA": str(total("CVA error")),
        "Independent CVA": '"with no wrong-way risk"',
        "Wrong-way add-on": share,
        "DVA": f'IF({total("DVA")}="","needs Own name in Settings","the gain from our own credit")',
        "Bilateral CVA": '"CVA less DVA"',
        "Value": '"of the trades to us, before CVA"',
    }
    for row, points in ((6, 20), (7, 30), (8, 18), (9, 8)):
        sheet.height(row, points)
    for i, (name, caption) in enumerate(tiles.items()):
        label = Area(sheet.name, 5, 1 + 2 * i, 5, 2 + 2 * i)
        lead: Style = _GAP | ({} if i else {"bg_color": style.BLUE, "font_color": "#FFFFFF"})
        digits = style.SIGNED_MONEY if name == "Wrong-way add-on" else style.MONEY
        sheet.write(label, name, style.TILE_LABEL | style.BOLD | lead)
        put(label.row(1), f'IF({total(name)}="","n/a",{total(name)})', digits | style.TILE | lead)
        small: Style = {"font_size": 9, "num_format": '[<10]"standard error "0.00##;"standard error "#,##0'}
        put(label.row(2), f'IFERROR({caption},"")', style.TILE_LABEL | style.TOP | small | lead)
    show_small_amounts(sheet, sheet.area("B7:M7"))


def _largest(sheet: Sheet, put: Put) -> None:
    page = PAGES["counterparties"]
    columns = {"Value": "Value", "Independent": "Independent CVA", "CVA": "CVA", "Add-on": "Wrong-way add-on"}
    sheet.section("B10:H10", "Largest counterparties")
    header = ["Counterparty", "", *columns, "Add-on, %   "]
    sheet.rows("B11:H11", [header], [style.HEADER, style.HEADER | style.RIGHT])
    table = sheet.area("B12:H12").sized(LARGEST + 2, 7)
    several = f"N({total('Counterparties')})>{LARGEST}"
    for i in range(LARGEST + 2):
        line, look = table.row(i), style.TOTAL if i > LARGEST else style.RESULT
        name = page.area.body.cell(i, 0)
        if i < LARGEST:
            put(line.sized(1, 2), f'IF({name}="","",{name})', look | style.LEFT)
        else:
            put(line.sized(1, 2), '"Total"' if i > LARGEST else f'IF({several},"All others","")', look)
        for j, figure in enumerate(columns.values(), 2):
            if i < LARGEST:
                text = f'IF({name}="","",{page.area.body.cell(i, page.header.index(figure))})'
            elif i == LARGEST:
                text = f'IF({several},{total(figure)}-SUM({table.column(j).sized(LARGEST, 1).local}),"")'
            else:
                text = str(total(figure))
            digits = style.SIGNED_MONEY if figure == "Wrong-way add-on" else style.MONEY
            put(line.column(j), text, look | digits | (style.BOLD if figure == "CVA" else {}))
        independent, add_on = line.column(3).local, line.column(5).local
        put(line.column(6), f'IF(N({independent})>0,{add_on}/{independent},"")', look | _SHARE)
    show_small_amounts(sheet, table.column(2).sized(LARGEST + 2, 4))
    for test, colour in ((">", style.RED), ("<", style.GREEN)):
        sheet.highlight(table.column(5).sized(LARGEST + 2, 2), f"N($G12){test}0", {"font_color": colour})
    names, independents, cvas = (table.column(j).sized(LARGEST, 1) for j in (0, 3, 4))
    series = [
        Series("CVA", names, cvas, colour=style.BLUE),
        Series("Independent CVA", names, independents, colour="#B4BFCA"),
    ]
    sheet.chart("I10:M23", Chart("CVA by counterparty", series, kind="bar", y_format="#,##0"))
    sheet.height(24, 8)


def _charts(sheet: Sheet) -> None:
    for row in range(25, 39):
        sheet.height(row, 17)
    profile, ladder = PAGES["total profile"], PAGES["total ladder"].area.body
    points = profile.area.body
    colours = {"Wrong-way EPE": style.ORANGE, "EPE": style.NAVY, "ENE": style.TEAL}
    series = [
        Series(name, points.column(0), points.column(profile.header.index(name)), colour=colour)
        for name, colour in colours.items()
    ]
    sheet.chart(
        "B25:H38",
        Chart("Exposure of the book", series, x_title="Years", y_format=_AXIS, x_range=(0, None)),
    )
    rungs = [Series("CVA", ladder.column(0), ladder.column(1), colour=style.BLUE, marker="circle")]
    title, across = "CVA against correlation", "Correlations, as a multiple of those given"
    sheet.chart("I25:M38", Chart(title, rungs, x_title=across, y_format="#,##0", x_range=(-1, 1)))
    sheet.height(39, 8)


def _warnings(sheet: Sheet, put: Put, lines: int, printed: int) -> None:
    checks, count = PAGES["checks"].area.body, total("Warnings")
    beyond = f'"Warnings: "&{count}&". The first {printed} print, and all are on the sheet Checks."'
    heading = f'IF(N({count})=0,"Warnings: none",IF({count}>{printed},{beyond},"Warnings"))'
    put(sheet.area("B40:M40"), f'IFERROR({heading},"Warnings")', style.SECTION)
    for i in range(lines):
        line = sheet.area(f"B{_FIRST_WARNING + i}:M{_FIRST_WARNING + i}")
        subject, check, verdict, note = (checks.cell(i, j) for j in range(4))
        sheet.height(_FIRST_WARNING + i, 25)
        text = f'IFERROR(IF({verdict}="warning",{subject}&" | "&{check}&": "&{note},""),"")'
        put(line, text, style.INDENT | style.WRAP | {"font_size": 9})
    filled: Style = style.WARNING | {"bottom": 1, "bottom_color": "#FFFFFF"}
    sheet.highlight(f"B{_FIRST_WARNING}:M{_FIRST_WARNING + lines}", f'$B{_FIRST_WARNING}<>""', filled)
