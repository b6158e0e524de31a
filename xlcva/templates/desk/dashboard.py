"""The dashboard, on one page. It holds no figure of its own: each cell reads the sheets of pages.py."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial

from xlcva.book.changes import CAUSES
from xlcva.cells.files.addresses import LAST_ROW, Area
from xlcva.cells.reports import SWITCHED_OFF
from xlcva.cells.reports.exposure import BREACH
from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import Style
from xlcva.templates.builder.workbook import Sheet, Workbook
from xlcva.templates.desk.pages import NAME_PAGES, PAGES, SENSITIVITY, Page
from xlcva.templates.desk.report_sheets import show_small_amounts, show_whole_amounts, total

Put = Callable[[Area, str, Style], object]
"""Fills a cell, or merged cells, from a formula."""
_Column = tuple[str, int, Style]
"""A report's column, how many of the dashboard's it spans, and its look."""

LARGEST = 10
WARNING_WIDTH = 160
"""How many characters of a warning's small print would fit on a line."""
_COLUMNS, _PRINTED_WARNINGS, _LIMITS, _SCENARIOS = 12, 4, 3, 3
_SHARE = style.number("+0%_W;-0%_W;0%_W")
_TEXT = style.LEFT | style.SHRINK
_GAP: Style = style.TILE_EDGE | style.SHRINK | {"right": 5, "right_color": "#FFFFFF"}
_NO_ADD_IN = "The CVA_ formulas are not running. Run `xlcva install`, or `xlcva doctor`."
_EMPTY = "Nothing to price yet. Fill in the sheets with orange tabs, and see the sheet Problems."
_ADDED_SHEETS = "The sheets that you added are not in this price."
_COSTLY_OFF = "Exposure, Limits, Stress and Risk are switched off, by Live reports in Settings."


def add_dashboard(book: Workbook) -> Sheet:
    sheet = book.sheet("Dashboard", [1, *[11.5] * _COLUMNS, 1], landscape=False, one_page=True)
    sheet.tab("result")
    return sheet


def _cell(report: str, row: int, column: str) -> Area:
    return PAGES[report].area.body.cell(row, PAGES[report].header.index(column))


class Dashboard:
    """Draws it from the top down. The cells get live formulas, unless `put` fills them in another way.

    `sheets` is how many a live workbook has, so that the status line can say that added ones are not priced.
    """

    def __init__(self, sheet: Sheet, put: Put | None = None, sheets: int = 0) -> None:
        self._sheet, self._put, self._sheets = sheet, put or partial(sheet.formula, merge=True), sheets
        self._row = 2

    def draw(self, title: str, warnings: Sequence[int], has_change: bool = False) -> Area:
        """`warnings` are the lines of text that each needs. Returns the block that is left for the change."""
        self._sheet.banner(title, "")
        self._put(self._sheet.area("A2:N2"), _subtitle(), style.SUBTITLE | style.SHRINK)
        self._status(self._block(28, gap=5))
        self._tiles(_price_tiles(), gap=5, has_lead=True)
        self._tiles(_risk_tiles(), gap=5)
        change = self._block(*[15] * (len(CAUSES) + 4)) if has_change else self._sheet.area("A1")
        self._largest(self._block(*[15] * (LARGEST + 4)))
        self._risks(self._block(*[15] * (len(PAGES["main risks"].figures) + 2)))
        self._charts(self._block(*[20] * 12))
        self._warnings(self._block(15, *(12 * lines + 3 for lines in warnings)))
        return change

    def _block(self, *heights: float, gap: float = 8) -> Area:
        """The next rows, after a gap."""
        for number, points in enumerate((gap, *heights), self._row + 1):
            self._sheet.height(number, points)
        self._row += 1 + len(heights)
        return Area(self._sheet.name, self._row - len(heights), 1, self._row - 1, _COLUMNS)

    def _status(self, line: Area) -> None:
        count, pages = total("Warnings"), [*PAGES.values(), *(NAME_PAGES.values() if self._sheets else ())]
        some = f'"Priced, with "&{count}&IF({count}=1," warning"," warnings")&" below."'
        text = f'IF({count}=0,"Priced, with no warnings.",{some})'
        if self._sheets:
            text += f'&IF({_cell("total ladder", 0, "Scale")}="{SWITCHED_OFF}"," {_COSTLY_OFF}","")'
            text += f'&IF(IFERROR(_xlfn.SHEETS(),0)>{self._sheets}," {_ADDED_SHEETS}","")'
        text = f'IF({count}="","{_EMPTY}",{text})'
        # The totals are tested first, since a book that fails fails every page.
        for page in sorted(pages, key=lambda page: page.report == "totals"):
            text = _unless_failed(page, text)
        self._put(line, text, style.INDENT | style.WRAP | style.BOLD)
        self._sheet.highlight(line, 'LEFT($B$4,7)="Nothing"', style.WARNING)
        self._sheet.highlight(line, 'LEFT($B$4,6)<>"Priced"', style.BAD)
        self._sheet.highlight(line, 'LEFT($B$4,15)="Priced, with no"', style.GOOD)
        self._sheet.highlight(line, 'LEFT($B$4,6)="Priced"', style.WARNING)

    def _tiles(self, tiles: Mapping[str, tuple[str, Style, str]], gap: float, has_lead: bool = False) -> None:
        """Each is a title, with the formula and format of its figure, and the formula of its caption."""
        block = self._block(19, 27, 17, gap=gap)
        for i, (name, (figure, digits, caption)) in enumerate(tiles.items()):
            label = block.cell(0, 2 * i).sized(1, 2)
            lead: Style = _GAP | (
                {"bg_color": style.BLUE, "font_color": "#FFFFFF"} if has_lead and not i else {}
            )
            self._sheet.write(label, name, style.TILE_LABEL | style.BOLD | lead)
            self._put(label.row(1), f'IF({figure}="","n/a",{figure})', digits | style.TILE | lead)
            small: Style = {
                "font_size": 9,
                "num_format": '[<10]"standard error "0.00##;"standard error "#,##0',
            }
            self._put(label.row(2), f'IFERROR({caption},"")', style.TILE_LABEL | style.TOP | small | lead)
            show_small_amounts(self._sheet, label.cell(1, 0), [digits])
            if name == "Limit breaches":
                self._sheet.highlight(label.sized(3, 2), f"N({label.cell(1, 0).absolute})>0", style.BAD)

    def _largest(self, block: Area) -> None:
        sheet, put = self._sheet, self._put
        columns = {
            "Value": "Value",
            "Independent": "Independent CVA",
            "CVA": "CVA",
            "Add-on": "Wrong-way add-on",
        }
        sheet.section(block.sized(1, 7), "Largest counterparties")
        header = ["Counterparty", "", *columns, "Add-on, %"]
        sheet.rows(
            block.row(1).sized(1, 7), [header], [style.HEADER, style.HEADER | style.RIGHT | style.SHRINK]
        )
        table = block.row(2).sized(LARGEST + 2, 7)
        several = f"N({total('Counterparties')})>{LARGEST}"
        for i in range(LARGEST + 2):
            line, look = table.row(i), (style.TOTAL if i > LARGEST else style.RESULT) | style.SHRINK
            name = _cell("counterparties", i, "Counterparty")
            if i < LARGEST:
                put(line.sized(1, 2), f'IF({name}="","",{name})', look | style.LEFT)
            else:
                put(line.sized(1, 2), '"Total"' if i > LARGEST else f'IF({several},"All others","")', look)
            for j, figure in enumerate(columns.values(), 2):
                if i < LARGEST:
                    text = f'IF({name}="","",{_cell("counterparties", i, figure)})'
                elif i == LARGEST:
                    text = f'IF({several},{total(figure)}-SUM({table.column(j).sized(LARGEST, 1).local}),"")'
                else:
                    text = str(total(figure))
                digits = style.SIGNED_MONEY if figure == "Wrong-way add-on" else style.MONEY
                put(line.column(j), text, look | digits | (style.BOLD if figure == "CVA" else {}))
            independent, add_on = line.column(3).local, line.column(5).local
            put(line.column(6), f'IF(N({independent})>0,{add_on}/{independent},"")', look | _SHARE)
        show_small_amounts(sheet, table.column(2), [style.MONEY] * 4)
        for test, colour in ((">", style.RED), ("<", style.GREEN)):
            is_so = f"N({table.cell(0, 5).absolute_column}){test}0"
            sheet.highlight(table.column(5).sized(LARGEST + 2, 2), is_so, {"font_color": colour})
        names, independents, cvas = (table.column(j).sized(LARGEST, 1) for j in (0, 3, 4))
        series = [
            Series("CVA", names, cvas, colour=style.BLUE),
            Series("Independent CVA", names, independents, colour="#B4BFCA"),
        ]
        chart = Chart("CVA by counterparty", series, kind="bar", y_format="#,##0")
        sheet.chart(block.cell(0, 7).sized(block.height, 5), chart)

    def _risks(self, block: Area) -> None:
        risks: list[_Column] = [
            *(("Measure", 2, _TEXT), ("Factor", 2, _TEXT)),
            *(("Value", 1, SENSITIVITY), ("Unit", 1, style.INDENT)),
        ]
        title = "Main risks: the largest of each kind"
        rows = self._excerpt(block.sized(block.height, 6), title, "main risks", risks)
        show_whole_amounts(self._sheet, rows.column(4), rows.cell(0, 0))
        limits: list[_Column] = [
            *(("Counterparty", 2, style.INDENT), ("Peak PFE", 2, style.MONEY)),
            *(("Limit", 1, style.MONEY), ("Used", 1, style.number("0%"))),
        ]
        right = block.cell(0, 6).sized(_LIMITS + 2, 6)
        rows = self._excerpt(right, "  Fullest limits", "limits", limits)
        peak, limit = (rows.cell(0, j).absolute_column for j in (2, 4))
        self._sheet.highlight(rows, f"AND(ISNUMBER({limit}),N({peak})>N({limit}))", style.BAD)
        scenarios: list[_Column] = [
            *(("Scenario", 2, style.INDENT), ("Worst hit", 2, _TEXT)),
            *(("CVA", 1, style.MONEY), ("Change", 1, style.SIGNED_MONEY)),
        ]
        below = block.cell(block.height - _SCENARIOS - 2, 6).sized(_SCENARIOS + 2, 6)
        self._excerpt(below, "  Worst scenarios", "total stress", scenarios)

    def _excerpt(self, block: Area, title: str, report: str, columns: Sequence[_Column]) -> Area:
        """Shows a report's first rows, and returns where."""
        self._sheet.section(block.row(0), title)
        body, left = block.row(2).sized(block.height - 2, block.width), 0
        for column, span, look in columns:
            at = block.cell(1, left).sized(1, span)
            self._sheet.write(
                at, column, style.HEADER | {"align": look["align"], "indent": look.get("indent", 0)}
            )
            for i in range(body.height):
                source = _cell(report, i, column)
                self._put(at.row(1 + i), f'IF({source}="","",{source})', style.RESULT | look | style.SHRINK)
            show_small_amounts(self._sheet, body.column(left), [look])
            left += span
        return body

    def _charts(self, block: Area) -> None:
        profile, ladder = PAGES["total profile"], PAGES["total ladder"].area.body
        points = profile.area.body
        colours = {"Wrong-way EPE": style.ORANGE, "EPE": style.NAVY, "ENE": style.TEAL}
        series = [
            Series(name, points.column(0), points.column(profile.header.index(name)), colour=colour)
            for name, colour in colours.items()
        ]
        exposure = Chart("Exposure of the book", series, x_title="Years", y_format="#,##0", x_range=(0, None))
        self._sheet.chart(block.sized(block.height, 7), exposure)
        rungs = [Series("CVA", ladder.column(0), ladder.column(1), colour=style.BLUE, marker="circle")]
        title, across = "CVA against correlation", "Correlations, as a multiple of those given"
        chart = Chart(title, rungs, x_title=across, y_format="#,##0", x_range=(-1, 1))
        self._sheet.chart(block.cell(0, 7).sized(block.height, 5), chart)

    def _warnings(self, block: Area) -> None:
        count, printed = total("Warnings"), _PRINTED_WARNINGS
        beyond = f'"Warnings: "&{count}&". The first {printed} print, and all are on the sheet Checks."'
        heading = f'IF(N({count})=0,"Warnings: none",IF({count}>{printed},{beyond},"Warnings"))'
        self._put(block.row(0), f'IFERROR({heading},"Warnings")', style.SECTION)
        for i in range(block.height - 1):
            subject, check, verdict, note = (PAGES["checks"].area.body.cell(i, j) for j in range(4))
            text = f'IFERROR(IF({verdict}="warning",{subject}&" | "&{check}&": "&{note},""),"")'
            self._put(block.row(1 + i), text, style.INDENT | style.WRAP | {"font_size": 9})
        lines = block.row(1).sized(block.height, block.width)
        filled: Style = style.WARNING | {"bottom": 1, "bottom_color": "#FFFFFF"}
        self._sheet.highlight(lines, f'{lines.cell(0, 0).absolute_column}<>""', filled)
        self._sheet.native.print_area(0, 0, min(block.bottom, block.top + printed), _COLUMNS + 1)


def _subtitle() -> str:
    def count(name: str) -> str:
        return f'"  |  {name}: "&{total(name)}'

    facts = [f'{total("Valuation date")}&"  |  Amounts in "&{total("Base currency")}']
    facts += map(count, ("Counterparties", "Netting sets", "Trades", "Method", "Paths", "Seed"))
    return f'IFERROR(IF({total("Version")}="","",{"&".join(facts)}&"  |  xlcva "&{total("Version")}),"")'


def _unless_failed(page: Page, otherwise: str) -> str:
    lead = (
        "NOT PRICED. " if page.report == "totals" else f"The totals hold, but the sheet {page.sheet} failed: "
    )
    failed = f'OR(ISERROR({page.area.cell(0, 0)}),IFERROR({page.reason},"?")<>"")'
    return f'IF({failed},"{lead}"&IFERROR({page.reason},"{_NO_ADD_IN}"),{otherwise})'


def _price_tiles() -> dict[str, tuple[str, Style, str]]:
    add_on, independent = total("Wrong-way add-on"), total("Independent CVA")
    share = f'IF(N({independent})>0,ROUND(100*{add_on}/{independent},0)&"% of the independent CVA","")'
    captions = {
        "CVA": str(total("CVA error")),
        "Independent CVA": '"with no wrong-way risk"',
        "Wrong-way add-on": share,
        "DVA": f'IF({total("DVA")}="","needs Own name in Settings","the gain from our own credit")',
        "Bilateral CVA": '"CVA less DVA"',
        "Value": '"of the trades, before CVA"',
    }
    return {
        name: (str(total(name)), style.SIGNED_MONEY if name == "Wrong-way add-on" else style.MONEY, caption)
        for name, caption in captions.items()
    }


def _risk_tiles() -> dict[str, tuple[str, Style, str]]:
    fva, worst = total("FVA", "total funding"), _cell("total stress", 0, "Scenario")
    # The fullest limit comes first, so if that row has none, no name has.
    fullest = _cell("limits", 0, "Status")
    breaches = f'IF({fullest}="","",COUNTIF({fullest._replace(top=0, bottom=LAST_ROW)},"{BREACH}"))'
    return {
        "CS01": (str(_cell("main risks", 0, "Value")), SENSITIVITY, '"per +1 bp on all spreads"'),
        "Worst scenario": (
            str(_cell("total stress", 0, "Change")),
            style.SIGNED_MONEY,
            f'IF({worst}="","needs rows in Scenarios",{worst})',
        ),
        "Limit breaches": (breaches, style.WHOLE, '"peak PFE over its Limit"'),
        "FVA": (str(fva), style.MONEY, f'IF({fva}="","needs a Borrowing spread","FCA less FBA")'),
        "EAD": (str(total("EAD", "total capital")), style.MONEY, '"by SA-CCR"'),
        "CVA capital": (str(total("BA-CVA capital", "total capital")), style.MONEY, '"by reduced BA-CVA"'),
    }
