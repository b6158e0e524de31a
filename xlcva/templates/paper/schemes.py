"""Figures 1 and 2: how well each Monte Carlo scheme keeps to the survival curve and the mean intensity."""

from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import GREY, INDENT, NOTE, ORANGE, WHOLE, number
from xlcva.templates.builder.workbook import Workbook
from xlcva.templates.paper.page import Page, chosen_set

_CASES = {
    "1a": ("reflection", 0.01),
    "1b": ("reflection", 0.001),
    "2a": ("truncation", 0.01),
    "2b": ("truncation", 0.001),
}
_HEIGHT = 27


def write(book: Workbook) -> None:
    page = Page(
        book,
        "Figures 1-2",
        "Figures 1 and 2: the two Monte Carlo schemes",
        "Paths of the intensity, beside what they should give. Set 4 shows the reflection's bias.",
        [8.5] * 15,
    )
    page.sheet.write("A3", "The paper takes 300,000 paths on set 2.", NOTE | INDENT)
    cases = page.cases(
        {"Figure": {}, "Set": WHOLE, "Maturity": WHOLE, "Step": number("0.000")},
        [[name, 2, 5, step] for name, (_, step) in _CASES.items()],
    )
    row = page.sheet.area("A10").sized(_HEIGHT, 5)
    for case, (name, (scheme, _)) in zip(cases, _CASES.items(), strict=True):
        model = chosen_set(case)
        text = f"CVA_MC_CHECK({model},{model},{case['Maturity']},{page.options(case['Step'], scheme)})"
        table = page.charted(f"Figure {name}", text, 22, 9, "0.0000")
        survival = [Series.from_table(table, 3), Series.from_table(table, 1, line="none", marker="circle")]
        means = [
            Series.from_table(table, 5),
            Series.from_table(table, 4, line="none", marker="circle"),
            Series.from_table(table, 6, line="dash", colour=GREY),
        ]
        shares = Series("Share of paths", table.body.column(7), table.body.column(8), colour=ORANGE)
        charts = [
            Chart(f"{name}, {scheme}: survival", survival, x_title="Years", y_format="0%", y_range=(0.7, 1)),
            Chart(
                f"{name}: the intensity at maturity", [shares], kind="column", x_format="0.0%", y_format="0%"
            ),
            Chart(f"{name}: the mean intensity", means, x_title="Years", y_format="0.0%"),
        ]
        for index, chart in enumerate(charts):
            page.chart(row.column(5 * index).sized(_HEIGHT, 5), chart)
        row = row.row(_HEIGHT + 1)
    page.end(row.top - 1, [row.top - 2 * (_HEIGHT + 1)])
