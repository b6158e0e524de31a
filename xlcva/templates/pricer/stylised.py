"""The pricer's sheet Stylised: the paper's exposures, or another system's profile, on the ticket's credit."""

from xlcva.cells.files.addresses import Area
from xlcva.templates.builder import style
from xlcva.templates.builder.style import DECIMAL, HEADER, INPUT, LABEL, MONEY, PERCENT, RESULT, RIGHT, number
from xlcva.templates.builder.workbook import Plain, Sheet, Workbook
from xlcva.templates.pricer import results, workings
from xlcva.templates.pricer.inputs import CHOSEN_HEADER, Input, group
from xlcva.templates.pricer.model import Curves
from xlcva.templates.pricer.workings import VALUE

_PREFIX, _PROFILE_ROWS = "stylised_", 121
_IS = {kind: f'exposure_type="{kind}"' for kind in ("forward", "swap", "lognormal", "OU", "profile")}
_SHARE, _NOT_OU = "As a share of the notional.", f"NOT({_IS['OU']})"
_INPUTS = [
    Input("Type", "exposure_type", "swap", RIGHT, list(_IS)),
    Input(
        "Notional",
        "stylised_notional",
        50_000_000,
        MONEY,
        "A lognormal exposure starts at it. A profile is in money already: this then only sets the bp.",
    ),
    Input(
        "Maturity", "stylised_maturity", "10Y", RIGHT, "Years, a tenor such as 5Y, or a date.", _IS["profile"]
    ),
    Input(
        "Volatility",
        "stylised_volatility",
        0.035,
        PERCENT,
        "Of the value over a year, as a share of notional. For a real trade, use the sheet Pricer.",
        _IS["profile"],
        "exposure volatility",
    ),
    Input("Value today", "value_today", 0.0, PERCENT, _SHARE, f"OR({_IS['lognormal']},{_IS['profile']})"),
    Input(
        "Drift",
        "drift",
        0.0005,
        PERCENT,
        "Swap: adds drift * t * (maturity - t) to the mean. Lognormal: the mean's growth rate.",
        f"NOT(OR({_IS['swap']},{_IS['lognormal']}))",
    ),
    Input("Mean reversion", "stylised_mean_reversion", 0.25, DECIMAL, "Per year.", _NOT_OU),
    Input("Long-run level", "long_run_level", 0.0, PERCENT, _SHARE, _NOT_OU),
    Input(
        "Correlation ρ",
        "stylised_correlation",
        0.4,
        DECIMAL | style.BOLD,
        "Of the exposure with the default intensity, from -1 to 1. Above 0 is wrong-way.",
        usual="correlation",
    ),
]
_IN_USE = {item.label: item.in_use for item in _INPUTS}
_TERMS = {
    "Exposure": "exposure_type",
    **{label: _IN_USE[label] for label in ("Volatility", "Maturity", "Mean reversion", "Drift")},
    "Level": _IN_USE["Long-run level"],
    "Value": f"IF({_IS['lognormal']},amount,value_today)",
    "Notional": f'IF({_IS["lognormal"]},"",amount)',
}
_PROFILE: list[list[Plain]] = [
    ["Years", "EPE", "ENE"],
    [0.5, 470e3, -410e3],
    [1, 640e3, -530e3],
    [2, 820e3, -650e3],
    [3, 870e3, -690e3],
    [4, 830e3, -660e3],
    [5, 690e3, -570e3],
    [6, 440e3, -380e3],
    [7, 0, 0],
]


def add_sheet(book: Workbook) -> Sheet:
    return book.sheet(
        "Stylised", [19, 14, 14, 1, 1, 1, 1, *results.PAGE_WIDTHS, *workings.WIDTHS], one_page=True
    )


def write(sheet: Sheet, curves: Curves) -> None:
    subtitle = (
        "The paper's exposures, or another system's profile, on the credit and rates of the sheet Pricer."
    )
    sheet.banner("Stylised exposures", subtitle, columns=14)
    group(sheet, "A4:C4", "Exposure", _INPUTS)
    _profile(sheet)
    exposure, found = _exposure(sheet), workings.write(sheet, _PREFIX)
    sheet.write("AD5", "Running", workings.HEAD[1])
    text = f"CVA_RUNNING({found.prices.column(0).local},curve,{_PREFIX}years,discount,ABS(amount))"
    running = sheet.formula("AD6:AD10", text, RESULT | number("0.0000%"))
    others = {
        "With no wrong-way risk": (f"{_PREFIX}price_independent", MONEY),
        "Wrong-way add-on": (f"{_PREFIX}price_exact-{_PREFIX}price_independent", style.SIGNED_MONEY),
        "Running premium": ("L14", number('0.00" bp"')),
    }
    results.tiles(sheet, _PREFIX, others)
    verdicts, notes = (found.checks.sized(4, 4).column(j).local for j in (2, 3))
    warned = f'IFERROR(INDEX({notes},MATCH("warning",{verdicts},0))&" ","")'
    doubts = [*(item.doubt for item in _INPUTS if item.usual), warned, *curves.doubts]
    results.status(sheet, "H8:N10", found, exposure.cell(0, 0), doubts)
    more = {
        "Upfront (bp)": "10000*{price}/ABS(amount)",
        "Running (bp)": f"10000*INDEX({running.local},{{index}},1)",
    }
    results.methods(sheet, 12, found, more)
    results.charts(sheet, found, "H21:J38", "K21:N38")
    sheet.native.print_area("A1:N38")
    sheet.native.set_zoom(85)
    sheet.native.set_selection("B5")


def _profile(sheet: Sheet) -> None:
    sheet.section("A15:C15", "Profile, for the type profile")
    area = sheet.area("A16").sized(_PROFILE_ROWS + 1, 3)
    sheet.rows(area, _PROFILE, [INPUT | DECIMAL, INPUT | MONEY], header=CHOSEN_HEADER, name="profile")
    sheet.drop_down("B16", ["EPE", "Mean"])
    sheet.drop_down("C16", ["ENE", "Std dev", "PFE"])
    sheet.highlight(area, f"NOT({_IS['profile']})", style.UNUSED)


def _exposure(sheet: Sheet) -> Area:
    typed, pasted, chosen = (
        sheet.area(corner).sized(_PROFILE_ROWS + 1, 4) for corner in ("T73", "X73", "AC73")
    )
    sheet.write("T70", "Notional", LABEL)
    # The builder reads a notional such as 10m. An empty one must fail, not price at 0 or at 1.
    amount = (
        'INDEX(CVA_FORWARD_EXPOSURE(0,1,0,IF(ISBLANK(stylised_notional),"missing",stylised_notional)),5,2)'
    )
    sheet.formula("U70", amount, RESULT | MONEY, name="amount")
    sheet.section("T72:U72", "The exposure, as typed")
    sheet.labelled(typed, _TERMS, VALUE)
    looks = [number("0.00"), MONEY, MONEY, DECIMAL]
    sheet.section("X72:AA72", "The exposure, from the profile")
    sheet.formula(
        pasted, "CVA_PROFILE_EXPOSURE(profile)", looks, header=HEADER | RIGHT | style.SHRINK, spill=False
    )
    sheet.section("AC72:AF72", "The exposure in use")
    text = f'IF({_IS["profile"]},{pasted.local},IF({typed.local}="","",{typed.local}))'
    return sheet.formula(chosen, text, RIGHT, name=f"{_PREFIX}exposure", spill=False)
