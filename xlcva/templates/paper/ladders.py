"""Figures 5 to 7: CVA against correlation, by each method."""

from collections.abc import Callable

from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import DECIMAL, PERCENT, RESULT, RIGHT, WHOLE, Style, number
from xlcva.templates.builder.workbook import Plain, Workbook
from xlcva.templates.paper.page import COLUMN_HEAD, Page, chosen_set, exposure_formula

CORRELATIONS = (-0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8)
_STEP, _DRIFT = 0.02, 0.001
_HEIGHT, _WIDTH, _ACROSS = 18, 6, 2
_WIDTHS = [10] * _WIDTH * _ACROSS
_EXPOSURE: dict[str, Style] = {
    "Panel": {},
    "Exposure": RIGHT,
    "Maturity": WHOLE,
    "Volatility": PERCENT,
    "Drift": PERCENT,
}
_ASSUMED = "The paper gives no drift for these swaps: it is Figure 4's here."


def write(book: Workbook) -> None:
    _long_run_level(book)
    _four_sets(book)
    _jumps(book)


def _long_run_level(book: Workbook) -> None:
    exposures: list[tuple[list[Plain], float]] = [
        (["forward", 10, 0.022, None], 0.008),
        (["swap", 15, 0.08, _DRIFT], 0.01),
    ]
    panels = {
        f"{terms[0]}, θ = {ratio:g} y0": [*terms, 0.005, 0.1, 0.005 * ratio, sigma]
        for terms, sigma in exposures
        for ratio in (0.5, 1.5, 5, 10)
    }
    _figure(
        Page(book, "Figure 5", "Figure 5: CVA in bp, as the long-run level varies", _ASSUMED, _WIDTHS),
        dict.fromkeys(("y0", "κ", "θ", "σ"), PERCENT),
        panels,
        lambda case: f'CVA_INTENSITY("CIR",{case["y0"]},{case["κ"]},{case["θ"]},{case["σ"]})',
    )


def _four_sets(book: Workbook) -> None:
    panels: dict[str, list[Plain]] = {
        f"set {name}, volatility {volatility:.1%}": ["swap", 15, volatility, _DRIFT, name]
        for volatility in (0.022, 0.08)
        for name in (1, 2, 3, 4)
    }
    page = Page(book, "Figure 6", "Figure 6: CVA of a swap in bp, on the four sets", _ASSUMED, _WIDTHS)
    _figure(page, {"Set": WHOLE}, panels, chosen_set)


def _jumps(book: Workbook) -> None:
    exposures: list[list[Plain]] = [["forward", 3, 0.08, None, 2], ["swap", 15, 0.022, _DRIFT, 3]]
    panels = {
        f"{terms[0]}, {name}": [*terms, jumps, jumps]
        for terms in exposures
        for name, jumps in [("CIR", 0), ("JCIR", 0.1)]
    }

    def model(case: dict[str, str]) -> str:
        parameters = ",".join(f"INDEX(cir_sets,{case['Set']},{column})" for column in (1, 2, 3, 4))
        return f'CVA_INTENSITY("JCIR",{parameters},{case["Jump rate"]},{case["Jump mean"]})'

    page = Page(book, "Figure 7", "Figure 7: CVA in bp, with jumps and by copula", _ASSUMED, _WIDTHS)
    _figure(page, {"Set": WHOLE, "Jump rate": PERCENT, "Jump mean": PERCENT}, panels, model, copula=True)


def _figure(
    page: Page,
    columns: dict[str, Style],
    panels: dict[str, list[Plain]],
    model_of: Callable[[dict[str, str]], str],
    *,
    copula: bool = False,
) -> None:
    """Draws four panels a page, each a chart over its numbers. Each model is priced on its own curve."""
    sheet, letters = page.sheet, "abcdefgh"
    cases = page.cases(_EXPOSURE | columns, [[letters[i], *row] for i, row in enumerate(panels.values())])
    options, first = page.options(_STEP), sheet.area(f"A{6 + len(panels)}")
    pitch = _HEIGHT + len(CORRELATIONS) + 3
    for index, (case, (title, (kind, *_))) in enumerate(zip(cases, panels.items(), strict=True)):
        down, across = divmod(index, _ACROSS)
        corner = first.cell(down * pitch, across * _WIDTH)
        name = f"({letters[index]}) {title}"
        sheet.write(case["Exposure"], kind, RESULT | RIGHT)
        exposure = exposure_formula(str(kind), case)
        model = sheet.formula(page.shelf(name, 9, 2), model_of(case), [style.LABEL, RESULT | PERCENT]).local
        headers = ["ρ", "Exact", "WM(1)", "Monte Carlo", "Std error", "Copula" if copula else "WM(1) error"]
        rows: list[list[Plain]] = [[rho] for rho in CORRELATIONS]
        table = sheet.rows(
            corner.row(_HEIGHT + 1), [headers, *rows], RESULT | number("0.0"), header=COLUMN_HEAD
        )
        rhos = table.body.column(0).local
        deal = f"{exposure},{model},{model},{rhos},0,0"
        results = [("Exact", f"CVA_EXACT({deal})", 1), ("WM(1)", f"CVA_WWM({deal})", 1)]
        results.append(("Monte Carlo", f"CVA_MC({deal},{options})", 2))
        results += [("Copula", f"CVA_COPULA({exposure},{model},{rhos},0,0)", 1)] * copula
        for label, text, width in results:
            live = page.live(label, text, len(CORRELATIONS), width)
            sheet.mirror(table.body.column(headers.index(label)), live, RESULT | DECIMAL)
        for row in range(0 if copula else len(CORRELATIONS)):
            exact, frozen = (table.body.cell(row, j).local for j in (1, 2))
            sheet.formula(table.body.cell(row, 5), f"{frozen}/{exact}-1", RESULT | style.CHANGE)
        lines = [Series.from_table(table, 1), Series.from_table(table, 2)]
        lines.append(Series.from_table(table, 3, line="none", marker="circle"))
        lines += [Series.from_table(table, 5, line="dash")] if copula else []
        chart = Chart(
            name, lines, x_title="Correlation ρ", x_format="0.0", x_range=(-0.8, 0.8), y_range=(0, None)
        )
        page.chart(corner.sized(_HEIGHT, _WIDTH), chart)
    page.end(table.bottom, range(first.top + 2 * pitch, table.bottom, 2 * pitch))
