"""Figures 3 and 4: EPE profiles at nine correlations, by each method."""

from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import DECIMAL, PERCENT, RESULT, WHOLE
from xlcva.templates.builder.workbook import Plain, Workbook
from xlcva.templates.paper.ladders import CORRELATIONS
from xlcva.templates.paper.page import Page, exposure_formula

_METHODS = {"mc": "Monte Carlo", "wwm": "wrong-way measure", "exact": "exact"}
_COLOURS = ("#14304F", "#1A4E80", "#1F6FB2", "#1D87A0", "#1B9E8F", "#6BA25E", "#B39B3A", "#E08A1E", "#D2601A")
_HEIGHT = 20
_COLUMNS = {
    "Panel": {},
    "Maturity": WHOLE,
    "Hazard rate": PERCENT,
    "Volatility": PERCENT,
    "κ": PERCENT,
    "θ": PERCENT,
    "σ": PERCENT,
    "Step": DECIMAL,
}
_INTENSITY = [0.35, 0.12, 0.12]


def write(book: Workbook) -> None:
    forwards: list[list[Plain]] = [
        [name, maturity, hazard, 0.08, *_INTENSITY, 0.01]
        for name, maturity, hazard in [("3a", 5, 0.15), ("3b", 10, 0.3)]
    ]
    _figure(book, 3, "forward", forwards)
    swaps: list[list[Plain]] = [
        [name, maturity, hazard, 0.022, *_INTENSITY, 0.02, 0.001]
        for name, maturity, hazard in [("4a", 5, 0.15), ("4b", 15, 0.15), ("4c", 15, 0.3)]
    ]
    _figure(book, 4, "swap", swaps)


def _figure(book: Workbook, figure: int, kind: str, rows: list[list[Plain]]) -> None:
    page = Page(
        book,
        f"Figure {figure}",
        f"Figure {figure}: EPE of a {kind}, in bp",
        "A shifted CIR. Correlations run from -0.8 (navy) to 0.8 (orange) by 0.2. Dashed is independent.",
        [8] * 15,
    )
    page.sheet.write("A3", "The intensity starts at the flat hazard rate.", style.NOTE | style.INDENT)
    cases = page.cases(_COLUMNS | ({"Drift": PERCENT} if kind == "swap" else {}), rows)
    rhos = page.sheet.rows(page.shelf("Correlations", 1, len(CORRELATIONS)), [CORRELATIONS], RESULT).local
    row = page.sheet.area(f"A{6 + len(rows)}")
    for case, (name, *_) in zip(cases, rows, strict=True):
        exposure = exposure_formula(kind, case)
        model = f'CVA_INTENSITY("CIR++",{case["Hazard rate"]},{case["κ"]},{case["θ"]},{case["σ"]})'
        for index, (method, label) in enumerate(_METHODS.items()):
            options = f",0,{page.options(case['Step'])}" if method == "mc" else ""
            text = f'CVA_EPE({exposure},{case["Hazard rate"]},{model},{rhos},"","{method}"{options})'
            table = page.charted(f"{name}, {label}", text, 22, 2 + len(CORRELATIONS), "0.0")
            lines = [Series.from_table(table, j, colour=colour) for j, colour in enumerate(_COLOURS, 2)]
            lines.append(Series.from_table(table, 1, colour=style.INK, line="dash"))
            chart = Chart(
                f"{name}, {label}", lines, legend=False, x_title="Years", y_format="0", y_range=(0, None)
            )
            page.chart(row.column(5 * index).sized(_HEIGHT, 5), chart)
        row = row.row(_HEIGHT + 1)
    page.end(row.top - 1)
