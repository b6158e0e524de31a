"""Where each report on a book stands, and how it looks: the same in the desk template and in a report."""

from collections.abc import Sequence
from typing import NamedTuple

from xlcva.cells.book.review import MOST_PROBLEMS, REVIEWS
from xlcva.cells.files.addresses import Area
from xlcva.cells.reports import PROFILE_POINTS, REPORTS, TOTALS
from xlcva.templates.builder import style
from xlcva.templates.builder.style import RULED, Style
from xlcva.templates.builder.workbook import Sheet, Workbook

HEADER_ROW = 3
CHART_DATA = "Chart data"
_PORTRAIT_WIDTH = 140
REASON: Style = style.BOLD | style.INDENT | {"font_color": style.RED}


class Page(NamedTuple):
    report: str
    sheet: str
    about: str
    room: int
    """How many rows its result has room for, in a program where a formula cannot spill."""
    left: int = 0

    @property
    def header(self) -> tuple[str, ...]:
        return (REPORTS.get(self.report) or REVIEWS[self.report]).header

    @property
    def area(self) -> Area:
        return Area(
            self.sheet, HEADER_ROW, self.left, HEADER_ROW + self.room, self.left + len(self.header) - 1
        )

    @property
    def looks(self) -> list[Style]:
        return [column_look(column, self)[1] for column in self.header]

    @property
    def reason(self) -> Area:
        """The cell above the report, which says why it failed."""
        return self.area.cell(-1, 0)


PAGES = {
    page.report: page
    for page in (
        Page("counterparties", "By counterparty", "Largest CVA first. CVA is a cost, and DVA a gain.", 200),
        Page("summary", "Summary", "Each netting set. CVA error is one standard error.", 200),
        Page("trades", "Allocation", "Each trade's share of its netting set. The shares add up.", 1000),
        Page("profiles", "Exposure", "Undiscounted, after collateral. Wrong-way EPE is given default.", 2400),
        Page("ladder", "Ladder", "CVA with each counterparty's correlations multiplied by Scale.", 450),
        Page("risk", "Risk", "What moves the CVA, and the CDS that hedge it.", 2000),
        Page("volatilities", "Calibration", "Each quoted volatility, beside the fitted model's.", 1000),
        Page("checks", "Checks", "Warnings first, then each default taken.", 500),
        Page("totals", CHART_DATA, "The whole book's figures, which the dashboard reads.", len(TOTALS)),
        Page("total ladder", CHART_DATA, "", 9, left=3),
        Page("total profile", CHART_DATA, "", PROFILE_POINTS, left=6),
    )
}
REVIEW_PAGES = {
    page.report: page
    for page in (
        Page(
            "problems",
            "Problems",
            "Errors stop the price. Warnings may mean that it is wrong.",
            MOST_PROBLEMS,
        ),
        Page("terms", "As read", "Each trade as it was understood, with the defaults that it took.", 1000),
        Page("columns", "Columns", "What each column was taken for.", 400),
    )
}

_TEXT = style.INDENT
_COLUMNS: dict[str, tuple[float, Style]] = {
    "Netting set": (24, _TEXT),
    "Counterparty": (24, _TEXT),
    "Trade": (16, _TEXT),
    "Trades": (16, _TEXT),
    "Figure": (20, _TEXT),
    "Measure": (17, _TEXT),
    "Factor": (24, _TEXT),
    "Tenor": (11, _TEXT),
    "Unit": (60, _TEXT),
    "Subject": (48, _TEXT | style.WRAP),
    "Check": (24, _TEXT),
    "Verdict": (10, _TEXT),
    "Note": (120, _TEXT | style.WRAP),
    "Expiry": (12, _TEXT),
    **dict.fromkeys(["Quote", "Model", "Step volatility"], (15, style.number("0.000%"))),
    "Error": (11, style.number("+0.0%;-0.0%;0.0%")),
    "Fitted": (9, style.RIGHT),
    "Mean reversion": (16, style.number("0.0000")),
    "Years": (9, style.DECIMAL),
    "Scale": (9, style.DECIMAL),
    "Discount factor": (15, style.number("0.0000")),
}


_REVIEW_WIDTHS = {
    "Verdict": 10, "Sheet": 16, "Cell": 8, "Problem": 120, "Table": 16, "Header": 28, "Taken for": 24,
    "Unit": 14, "Trade": 14, "Netting set": 20, "Type": 20, "Side": 9, "Underlying": 12, "Notional": 16,
    "Other terms": 125, "Place": 44,
}  # fmt: skip


def column_look(name: str, page: Page | None = None) -> tuple[float, Style]:
    """Returns a column's width and style. Most hold money, but all of a review's columns hold text."""
    if page is not None and page.report in REVIEWS:
        look = style.RIGHT | {"indent": 1} if name == "Notional" else _TEXT
        return _REVIEW_WIDTHS.get(name, 21), look | (style.WRAP if name in ("Problem", "Other terms") else {})
    return _COLUMNS.get(name, (16, style.MONEY))


def headers(looks: Sequence[Style]) -> list[Style]:
    return [style.HEADER | (style.RIGHT if look["align"] == "right" else style.INDENT) for look in looks]


def add_sheets(book: Workbook, pages: Sequence[Page]) -> dict[str, Sheet]:
    """Adds and styles the pages' sheets, with no results yet. Returns them by the name of the report."""
    sheets = {}
    for name in dict.fromkeys(page.sheet for page in pages):
        own = [page for page in pages if page.sheet == name]
        columns = {
            page.left + j: column_look(title, page) for page in own for j, title in enumerate(page.header)
        }
        widths = [columns.get(j, (3,))[0] for j in range(max(columns) + 1)]
        sheet = book.sheet(name, widths, landscape=sum(widths) > _PORTRAIT_WIDTH)
        for j, (width, look) in columns.items():
            # The whole column is styled, so that rows which spill past their room look like the rest.
            sheet.native.set_column(j, j, width, book.format(look))
        sheet.banner(name, own[0].about)
        sheet.tab("result")
        sheet.native.freeze_panes(HEADER_ROW + 1, 0)
        sheet.native.repeat_rows(HEADER_ROW)
        for page in own:
            _rule(sheet, page)
            sheets[page.report] = sheet
    return sheets


def _rule(sheet: Sheet, page: Page) -> None:
    rows = page.area.body._replace(bottom=100_000)
    first = rows.cell(0, 0).local
    money = [j for j, name in enumerate(page.header) if name not in _COLUMNS]
    if money and page.sheet != CHART_DATA and page.report in REPORTS:
        show_small_amounts(sheet, rows.column(money[0]).sized(rows.height, len(money)), RULED)
    if page.report in ("checks", "problems", "terms"):
        # A row does not grow when a formula's text does.
        sheet.native.set_default_row(27)
    if "Verdict" in page.header:
        verdict = rows.cell(0, page.header.index("Verdict")).local
        sheet.highlight(rows, f'${verdict}="warning"', style.WARNING | RULED)
        sheet.highlight(rows, f'${verdict}="error"', style.BAD | RULED)
    if page.report == "columns":
        sheet.highlight(
            rows, f'${rows.cell(0, page.header.index("Taken for")).local}="not read"', style.WARNING
        )
    sheet.highlight(rows, f'${first}<>""', RULED)


def show_small_amounts(sheet: Sheet, area: Area, look: Style | None = None) -> None:
    """Shows decimals on amounts under 10, so that a book in millions or per unit does not read as 0."""
    first = area.cell(0, 0).local
    sheet.highlight(
        area, f"AND(ABS(N({first}))<10,ABS(N({first}))>=0.00005)", {"num_format": "0.00##"} | (look or {})
    )
