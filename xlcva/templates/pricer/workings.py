"""The formulas behind a sheet of the pricer. They lie beside its printed page, from column T on."""

from typing import NamedTuple

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder.style import (
    CENTRE,
    DECIMAL,
    HEADER,
    LABEL,
    MONEY,
    PERCENT,
    RESULT,
    RIGHT,
    SHRINK,
    number,
)
from xlcva.templates.builder.workbook import Plain, Sheet

WIDTHS = [4, 12, 12, 12, 4, 22, *[12] * 12, 4, *[12] * 12]
"""Of the columns from O on."""
VALUE = RESULT | RIGHT
HEAD = [HEADER, HEADER | RIGHT | SHRINK]
METHODS = {
    "exact": "Exact",
    "wwm": "Wrong-way measure",
    "mc": "Monte Carlo",
    "copula": "Gaussian copula *",
    "independent": "Independent",
}
_LADDER = [-0.8, -0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6, 0.8]
POINTS = 41


class Workings(NamedTuple):
    """Where they lie. `ladder` and `epe` include their header rows. `prefix` begins the sheet's own names."""

    prefix: str
    prices: Area
    checks: Area
    ladder: Area
    epe: Area


def write(sheet: Sheet, prefix: str) -> Workings:
    """Prices the sheet's `exposure` at its `correlation`. Both names begin with `prefix`."""
    sheet.section("T4:W4", "Workings: checks")
    styles = [LABEL, RESULT | number("0.0000"), LABEL | CENTRE, LABEL]
    call = f"CVA_CHECK(curve,model,{prefix}exposure,{prefix}correlation,discount)"
    checks = sheet.formula("T5:W10", call, styles, header=HEADER)
    return Workings(prefix, _prices(sheet, prefix), checks.body, _ladder(sheet, prefix), _epe(sheet, prefix))


def _calls(prefix: str, rho: str) -> dict[str, str]:
    rest = f"{rho},recovery,discount"
    return {
        "exact": f"CVA_EXACT({prefix}exposure,curve,model,{rest})",
        "wwm": f"CVA_WWM({prefix}exposure,curve,model,{rest},proxy)",
        "mc": f"CVA_MC({prefix}exposure,curve,model,{rest},monte_carlo)",
        "copula": f"CVA_COPULA({prefix}exposure,curve,{rest})",
        "independent": f"CVA_INDEPENDENT({prefix}exposure,curve,recovery,discount)",
    }


def _prices(sheet: Sheet, prefix: str) -> Area:
    sheet.section("AA4:AC4", "Prices")
    sheet.rows("AA5", [["Method", "CVA", "Std error"]], HEAD)
    for row, (method, text) in enumerate(_calls(prefix, f"{prefix}correlation").items(), 6):
        sheet.rows(f"AA{row}:AC{row}", [[method]], LABEL)
        sheet.formula(f"AB{row}:AC{row}" if method == "mc" else f"AB{row}", text, RESULT | MONEY)
    return sheet.area("AB6:AC10")


def _ladder(sheet: Sheet, prefix: str) -> Area:
    sheet.section("T12:X12", "CVA against correlation")
    headers = ["Correlation", "Exact", "Wrong-way measure", "Gaussian copula", "Independent"]
    table = sheet.rows("T13", [headers, *([rho] for rho in _LADDER)], RESULT | DECIMAL, header=HEAD[1])
    rhos = table.body.column(0).local
    calls = _calls(prefix, rhos)
    prices = [calls["exact"], calls["wwm"], calls["copula"], f"{prefix}price_independent+0*{rhos}"]
    for column, text in enumerate(prices, 1):
        sheet.formula(table.body.column(column), text, RESULT | MONEY)
    return table


def _epe(sheet: Sheet, prefix: str) -> Area:
    sheet.section("T24:Z24", "EPE by correlation")
    deal = f"{prefix}exposure,curve,model"
    sheet.rows("T25", [["Years"], ["Correlations"]], LABEL)
    last_date = f'MAX(INDEX(CVA_EPE({deal},0,"","independent",discount),0,1))'
    sheet.formula("U25", last_date, RESULT | DECIMAL, name=f"{prefix}years")
    rhos = sheet.rows("U26:W26", [[_LADDER[0], None, _LADDER[-1]]], RESULT | DECIMAL)
    sheet.formula(rhos.column(1), f"{prefix}correlation", RESULT | DECIMAL)
    dates = spaced(sheet, "T27", "Dates", f"{prefix}years")
    options = 'IF(epe_method="mc",monte_carlo,IF(epe_method="wwm",wwm_options,""))'
    text = f"CVA_EPE({deal},{rhos.local},{dates.local},epe_method,discount,{options})"
    epe = sheet.area("V27").sized(POINTS + 1, 5)
    return sheet.formula(epe, text, [RESULT | DECIMAL, RESULT | MONEY], header=HEADER | RIGHT)


def spaced(sheet: Sheet, corner: str, header: str, end: str) -> Area:
    """Writes two columns: even shares, and those shares of the formula `end`. Returns the second's body."""
    rows: list[list[Plain]] = [["Share of the horizon", header]]
    rows += [[i / (POINTS - 1)] for i in range(POINTS)]
    table = sheet.rows(corner, rows, RESULT | PERCENT, header=HEADER | RIGHT).body
    return sheet.formula(table.column(1), f"{table.column(0).local}*{end}", RESULT | DECIMAL)
