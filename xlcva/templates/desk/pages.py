"""Where each report on a book stands, and how its columns look: the same in the desk and in a report."""

from collections.abc import Sequence
from typing import NamedTuple

from xlcva.cells.book.review import MOST_PROBLEMS, REVIEWS
from xlcva.cells.files.addresses import Area
from xlcva.cells.reports import REPORTS
from xlcva.cells.reports.exposure import PROFILE_POINTS
from xlcva.cells.reports.stress import CHANGE_HEADER
from xlcva.curves.peers import TENORS
from xlcva.templates.builder import style
from xlcva.templates.builder.style import Style

HEADER_ROW = 3
CHART_DATA = "Chart data"
SENSITIVITY = style.number("#,##0.00")


class Page(NamedTuple):
    report: str
    sheet: str
    about: str
    room: int
    """How many rows its result has room for, in a program where a formula cannot spill."""
    left: int = 0
    printed: int = 0
    """How many of its columns a report prints. Detail has none."""

    @property
    def header(self) -> tuple[str, ...]:
        if self.report == "change":
            return CHANGE_HEADER
        return (REPORTS.get(self.report) or REVIEWS[self.report]).header

    @property
    def figures(self) -> Sequence[str]:
        return REPORTS[self.report].figures

    @property
    def is_fixed(self) -> bool:
        """Whether it has the same rows for any book."""
        return self.report in ("total ladder", "total profile") or (
            self.report in REPORTS and bool(self.figures)
        )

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


def _side_by_side(left: int, *rooms: tuple[str, int]) -> list[Page]:
    pages = []
    for report, room in rooms:
        about = "The figures that the dashboard and the page on one name read."
        pages.append(Page(report, CHART_DATA, about, room or len(REPORTS[report].figures), left))
        left += len(REPORTS[report].header) + 1
    return pages


_TOTALS = _side_by_side(
    0,
    *(("totals", 0), ("total ladder", 9), ("total profile", PROFILE_POINTS)),
    *(("total funding", 0), ("total capital", 0), ("main risks", 0), ("total stress", 50)),
)
PAGES = {
    page.report: page
    for page in (
        Page("cs01", "CS01", "The rise in CVA for +1 bp on each CDS tenor. Largest first.", 200, printed=13),
        Page("stress", "Stress", "Each counterparty's CVA in each scenario, and its change.", 600, printed=4),
        Page(
            "capital", "Capital", "EAD by SA-CCR. SCVA is each netting set's part in BA-CVA.", 200, printed=12
        ),
        Page("funding", "Funding", "FVA is FCA less FBA. FBA overlaps DVA, so do not add the two.", 200),
        Page("limits", "Limits", "Each counterparty's peak PFE. The fullest limit first.", 200),
        Page("counterparties", "By counterparty", "Largest CVA first. CVA is a cost, and DVA a gain.", 200),
        Page("summary", "Summary", "Each netting set. CVA error is one standard error.", 200),
        Page("allocation", "Allocation", "Each trade's share of its netting set. The shares add up.", 1000),
        Page("profiles", "Exposure", "Undiscounted, after collateral. Wrong-way EPE is given default.", 2400),
        Page("ladder", "Ladder", "CVA with each counterparty's correlations multiplied by Scale.", 450),
        Page("total risk", "Total risk", "What moves the CVA of the whole book.", 1000),
        Page("risk", "Risk", "What moves each counterparty's CVA, and the CDS that hedge it.", 2000),
        Page("volatilities", "Calibration", "Each quoted volatility, beside the fitted model's.", 1000),
        Page("checks", "Checks", "Warnings first, then each default taken.", 500),
        *_TOTALS,
    )
}
NAME_PAGES = {
    page.report: page
    for page in _side_by_side(
        _TOTALS[-1].area.right + 2,
        *(("counterparty figures", 200), ("counterparty trades", 1000)),
        *(("counterparty hedges", 500), ("counterparty profiles", 2400)),
    )
}
"""Only the live desk has these. A report holds their rows on the page itself."""
CHANGE_PAGE = Page("change", "Change", "What each cause did to each counterparty's CVA.", 0, printed=14)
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

_TEXT = style.INDENT | style.SHRINK
_PROSE = style.INDENT | style.WRAP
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
    "Subject": (48, _PROSE),
    "Check": (24, _TEXT),
    "Verdict": (10, _TEXT),
    "Note": (120, _PROSE),
    "Expiry": (12, _TEXT),
    **dict.fromkeys(["Quote", "Model", "Step volatility"], (15, style.number("0.000%"))),
    "Error": (11, style.number("+0.0%;-0.0%;0.0%")),
    "Fitted": (9, style.RIGHT),
    "Mean reversion": (16, style.number("0.0000")),
    "Years": (9, style.DECIMAL),
    "Scale": (9, style.DECIMAL),
    "Discount factor": (15, style.number("0.0000")),
    **dict.fromkeys(["Scenario", "Worst hit"], (24, _TEXT)),
    "Type": (20, _TEXT),
    **dict.fromkeys(["Side", "Per", "Status"], (10, _TEXT)),
    **dict.fromkeys(["Underlying", "Maturity"], (13, _TEXT)),
    "Notes": (110, _PROSE),
    **dict.fromkeys(["Change", "Its change"], (16, style.SIGNED_MONEY)),
    "Used": (9, style.number("0%")),
    "Multiplier": (11, style.number("0.000")),
    "Effective maturity": (10, style.DECIMAL),
    "Alpha": (7, style.DECIMAL),
    "Risk weight": (8, style.number("0.0%")),
    "Sensitivity": (14, SENSITIVITY),
    **dict.fromkeys(map(str, TENORS), (11, SENSITIVITY)),
    "Specific wrong-way": (19, style.MONEY),
}
_SENSITIVITIES = (("risk", "Value"), ("total risk", "Value"), ("main risks", "Value"), ("cs01", "Total"))
_REVIEW_WIDTHS = {
    "Verdict": 10, "Sheet": 16, "Cell": 8, "Problem": 120, "Table": 16, "Header": 28, "Taken for": 24,
    "Unit": 14, "Trade": 14, "Netting set": 20, "Type": 20, "Side": 9, "Underlying": 12, "Notional": 16,
    "Other terms": 125, "Place": 44,
}  # fmt: skip


def column_look(name: str, page: Page | None = None) -> tuple[float, Style]:
    """Returns a column's width and style. Most hold money, but all of a review's columns hold text."""
    if page is not None and page.report in REVIEWS:
        look = style.RIGHT | {"indent": 1} if name == "Notional" else _TEXT
        return _REVIEW_WIDTHS.get(name, 21), _PROSE if name in ("Problem", "Other terms") else look
    if page is not None and (page.report, name) in _SENSITIVITIES:
        return 16, SENSITIVITY
    if page is CHANGE_PAGE and name in CHANGE_HEADER[2:-1]:
        return 11, style.SIGNED_MONEY
    return _COLUMNS.get(name, (16, style.MONEY))


def headers(looks: Sequence[Style]) -> list[Style]:
    return [style.HEADER | (style.RIGHT if look["align"] == "right" else style.INDENT) for look in looks]
