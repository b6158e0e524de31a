"""The pricer's sheet Model: the intensity, the methods' settings and their checks, and the curves."""

from typing import NamedTuple

from xlcva.cells.arguments.curves.result_tables import CURVE_COLUMNS, DISCOUNT_COLUMNS
from xlcva.cells.files.addresses import Area
from xlcva.templates.builder import style
from xlcva.templates.builder.charts import Chart, Series
from xlcva.templates.builder.style import (
    CENTRE,
    DECIMAL,
    HEADER,
    LABEL,
    MONEY,
    PERCENT,
    RESULT,
    RIGHT,
    number,
)
from xlcva.templates.builder.workbook import Sheet, Workbook, dashed
from xlcva.templates.pricer import workings
from xlcva.templates.pricer.inputs import Input, group
from xlcva.templates.pricer.workings import HEAD, VALUE

_FITTED, _OU = 'model_type="fitted"', 'model_type="OU"'
NOT_FITTED = f"NOT({_FITTED})"
_NO_JUMPS = 'NOT(OR(model_type="JCIR",model_type="TC-JCIR"))'
_BEFORE_THE_FIT = "Before the model is made to meet the curve."
_MODELS = ["fitted", "CIR", "JCIR", "OU", "TC-CIR", "TC-JCIR"]
_INTENSITY = [
    Input("Intensity model", "model_type", "fitted", RIGHT, _MODELS),
    Input("Mean reversion κ", "kappa", 0.1, DECIMAL, "Of the intensity, per year."),
    Input("Start y0", "intensity_today", 0.008, PERCENT, _BEFORE_THE_FIT, _FITTED),
    Input("Long-run level θ", "theta", 0.015, PERCENT, _BEFORE_THE_FIT, _FITTED),
    Input("Volatility σ", "sigma", 0.06, PERCENT, "Times the intensity's root.", f"OR({_FITTED},{_OU})"),
    Input("Volatility σ, for OU", "sigma_ou", 0.003, PERCENT, "Absolute.", f"NOT({_OU})"),
    Input("Jump rate", "jump_rate", 0.05, DECIMAL, "The intensity's own jumps per year.", _NO_JUMPS),
    Input("Jump mean", "jump_mean", 0.01, PERCENT, "The mean size of such a jump.", _NO_JUMPS),
]
_METHODS = [
    Input("Wrong-way measure proxy", "proxy", "hazard", RIGHT, ["hazard", "mean"]),
    Input("Monte Carlo paths", "paths", 16_000, MONEY, "Four times the paths halve the standard error."),
    Input("Monte Carlo step (years)", "time_step", 0.025, number("0.000"), "Shorten it where Feller fails."),
    Input("Monte Carlo scheme", "scheme", "truncation", RIGHT, ["truncation", "reflection"]),
    Input("Monte Carlo seed", "seed", 1, number("0"), "The same seed gives the same digits."),
    Input("EPE chart's method", "epe_method", "exact", RIGHT, ["exact", "wwm", "mc", "copula"]),
]
_CURVE_ROWS, _DISCOUNT_ROWS = 20, 40


class Curves(NamedTuple):
    """The bodies of the two curves' tables, and the sheet that they are on."""

    credit: Area
    discount: Area
    sheet: Sheet

    @property
    def doubts(self) -> list[str]:
        """Formulas for the first doubt about each curve's quotes, and for any that were left blank."""
        columns = [str(table.column(table.width - 1)) for table in (self.credit, self.discount)]
        # The recovery's own cell reports any doubt about the recovery.
        said = (f'INDEX({each},MATCH(TRUE,ISNUMBER(FIND("Check quotes",{each})),0))' for each in columns)
        blank = "+".join(f'SUMPRODUCT((LEFT({each},8)="Left out")*1)' for each in columns)
        left_out = f'IF({blank}>0,"A tenor has no quote, and was left out. ","")'
        return [*(f'IFERROR({each}&". ","")' for each in said), left_out]


def add_sheet(book: Workbook) -> Sheet:
    return book.sheet("Model", [26, 14, 1.5, 27, 13, 13, 60, 4, 22, *[12] * 12], one_page=True)


def write(sheet: Sheet) -> Curves:
    subtitle = (
        "Most prices need nothing from this sheet. Where one of its checks matters, the sheet Pricer says so."
    )
    sheet.banner("The model behind the price", subtitle, columns=7)
    group(sheet, "A4:B4", "The default intensity", _INTENSITY)
    group(sheet, "A14:B14", "Methods", _METHODS)
    curves = _curves(sheet)
    _intensity(sheet)
    _survival(sheet, curves.credit)
    sheet.native.print_area("A1:G34")
    return curves


def _curves(sheet: Sheet) -> Curves:
    looks = [LABEL, VALUE, *[RESULT | number("0.0000")] * 3, VALUE]
    sheet.section("I4:U4", "Workings: the credit curve")
    curve = sheet.area("I5").sized(_CURVE_ROWS + 1, len(CURVE_COLUMNS))
    text = "CVA_CREDIT_CURVE(quotes,recovery,discount,valuation_date)"
    sheet.formula(curve, text, looks, header=HEAD, name="curve", spill=False)
    sheet.section(
        "I27:S27", "The discount curve. A real trade takes its par rates on its own currency's terms"
    )
    discount = sheet.area("I28").sized(_DISCOUNT_ROWS + 1, len(DISCOUNT_COLUMNS))
    text = "CVA_DISCOUNT_CURVE(rates,valuation_date)"
    sheet.formula(discount, text, looks, header=HEAD, name="discount", spill=False)
    return Curves(curve.body, discount.body, sheet)


def _intensity(sheet: Sheet) -> None:
    sheet.section("I70:J70", "The intensity")
    jumps = 'IF(no_jumps,"",jump_rate),IF(no_jumps,"",jump_mean)'
    given = f"CVA_INTENSITY(model_type,intensity_today,kappa,theta,IF({_OU},sigma_ou,sigma),{jumps})"
    text = f"IF({_FITTED},CVA_FIT_INTENSITY(curve,spread_volatility,kappa),{given})"
    sheet.formula("I71:J79", text, [LABEL, RESULT | number("0.0000")], name="model")
    sheet.section("L70:M70", "Options")
    names = {"paths": "paths", "step": "time_step", "scheme": "scheme", "seed": "seed"}
    options = {option: f'IF(ISBLANK({name}),"",{name})' for option, name in names.items()}
    sheet.book.define("monte_carlo", sheet.labelled("L71", options, VALUE))
    sheet.book.define("wwm_options", sheet.labelled("L76", {"proxy": "proxy"}, VALUE))
    sheet.book.define("no_jumps", sheet.labelled("L78", {"No jumps": _NO_JUMPS}, VALUE).column(1))


def _survival(sheet: Sheet, curve: Area) -> None:
    sheet.section("I81:M81", "Survival, and what its chart shows")
    years = workings.spaced(sheet, "I82", "Years", f"MAX({curve.column(CURVE_COLUMNS.index('Years')).local})")
    sheet.write("K82", "Survival", HEADER | RIGHT)
    table = years.sized(years.height, 2)
    sheet.formula(table.column(1), f"CVA_SURVIVAL(curve,{years.local})", RESULT | PERCENT)
    shown = sheet.mirror("L83", table, [DECIMAL, PERCENT])
    line = [Series("Survival", shown.column(0), shown.column(1))]
    chart = Chart(
        "Survival curve", line, x_title="Years", y_format="0%", x_range=(0, None), y_range=(None, 1)
    )
    sheet.chart("D17:G34", chart)


def show_checks(curves: Curves, checks: Area) -> None:
    """Shows the rows of a CVA_CHECK, under one about the credit curve's quotes."""
    sheet, curve = curves.sheet, curves.credit
    sheet.section("D4:G4", "Checks, for the trade on the sheet Pricer")
    hazards, errors = (
        curve.column(CURVE_COLUMNS.index(c)).local for c in ("Hazard rate", "Repricing error (bp)")
    )
    blank = f'SUMPRODUCT(({curve.column(0).local}<>"")*1)-COUNT({hazards})'
    quotes = [
        '"Quotes in the curve"',
        f"COUNT({hazards})",
        f'IF({blank}>0,"warning","ok")',
        f'IF({blank}>0,{blank}&" left out for having no quote. ","")'
        f'&"The largest repricing error is "&TEXT(MAX(MAX({errors}),-MIN({errors})),"0.000")&" bp."',
    ]
    rows = [[dashed(str(checks.cell(i, j))) for j in range(4)] for i in range(checks.height)]
    codes, row = ["0", "0.00", "0.00%", "0.0%", "0.0%", "+0.0%;-0.0%;0.0%"], 5
    for texts, code in zip([quotes, *rows], codes, strict=True):
        last, note = row + (row > 5), LABEL | style.NOTE | style.WRAP | style.INDENT | {"font_size": 8}
        looks = LABEL, RESULT | number(code), RESULT | CENTRE, note
        for column, text, look in zip("DEFG", texts, looks, strict=True):
            sheet.formula(f"{column}{row}:{column}{last}", text, look, merge=True)
        row = last + 1
    sheet.highlight("F5:F15", 'F5="ok"', {"font_color": style.GREEN})
    sheet.highlight("F5:F15", 'F5="warning"', style.WARNING)
