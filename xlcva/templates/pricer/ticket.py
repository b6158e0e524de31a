"""The pricer's first sheet: a real trade, its market and its counterparty, and the quote."""

from collections.abc import Sequence
from datetime import date

from xlcva.cells.files.addresses import Area
from xlcva.cells.trade_block.quote_block import QUOTE_ROWS
from xlcva.products import TRADE_TYPES
from xlcva.templates.builder import style
from xlcva.templates.builder.style import DATE, DECIMAL, HEADER, INPUT, LABEL, MONEY, PERCENT, RIGHT, number
from xlcva.templates.builder.workbook import Plain, Sheet, Workbook, dashed
from xlcva.templates.pricer import results, workings
from xlcva.templates.pricer.inputs import CHOSEN_HEADER, HOW_TO_TYPE, Input, group
from xlcva.templates.pricer.model import NOT_FITTED, Curves, show_checks
from xlcva.templates.pricer.workings import VALUE

# Each is a cell among the workings that says whether the trade is of one of these types.
_KINDS = {
    "is_pair": ("cross-currency swap", "fx forward", "fx option", "fx swap", "NDF"),
    "is_equity": ("equity forward", "equity option"),
    "has_right": ("fx option", "equity option", "swaption"),
    "has_rates": ("swap", "cross-currency swap", "basis swap", "fra", "payment", "swaption", "cap", "floor"),
    "has_fixed_rate": ("swap", "cross-currency swap", "fra", "swaption", "cap", "floor"),
}
_NO_SPOT, _NO_RATES = "NOT(OR(is_pair,is_equity))", "NOT(has_rates)"
_WHEN = "A tenor such as 5Y, counted from today, or a date."
_WRONG_STRIKE = "The greyed rate or strike is not used by this type. Move it to the other cell, or clear it. "
_TRADE = [
    Input("Type", "trade_type", "swap", RIGHT, list(TRADE_TYPES)),
    Input("Our side", "side", "receive", RIGHT, ["receive", "pay", "buy", "sell"]),
    Input("Underlying", "underlying", "USD", RIGHT, "A currency, a pair such as EURUSD, or a share's name."),
    Input(
        "Notional",
        "notional",
        50e6,
        MONEY,
        "40m will do. For a pair, in its first currency. For an equity, in shares.",
    ),
    Input("Maturity", "maturity", "10Y", RIGHT, _WHEN),
    # Two cells, since one that has held a percentage reads the next number typed as a percentage too.
    Input(
        "Fixed or strike rate",
        "fixed_rate",
        None,
        PERCENT,
        "As in 3.8%. Blank is par.",
        "NOT(has_fixed_rate)",
    ),
    Input("Strike price", "strike", None, RIGHT, "Quoted as the spot is. Blank is the forward.", "has_rates"),
    Input("Start", "start", None, DATE, f"{_WHEN} Blank is spot. For an FX swap, its near leg."),
    Input(
        "Call/Put",
        "call_put",
        None,
        RIGHT,
        ["call", "put", "payer", "receiver"],
        "NOT(has_right)",
        is_needed=True,
    ),
    Input(
        "Expiry", "expiry", None, DATE, f"{_WHEN} Maturity is when its swap ends.", 'trade_type<>"swaption"'
    ),
]
_MARKET = [
    Input("Valuation date", "valuation_date", date(2026, 12, 21), DATE, "The date of the quotes."),
    Input(
        "Base currency", "base_currency", "USD", RIGHT, "The currency of the rates below, and of the price."
    ),
    Input(
        "Rate volatility",
        "volatility",
        0.0095,
        PERCENT,
        "Normal: 0.95% is 95 bp a year.",
        _NO_RATES,
        is_needed=True,
    ),
    Input(
        "Mean reversion",
        "mean_reversion",
        0.0,
        DECIMAL,
        "Of rates, per year. At 0 the volatility is a swaption's. Above 0 it is the short rate's.",
        _NO_RATES,
    ),
    Input("Spot", "spot", None, RIGHT, "Today's price of the pair or the share.", _NO_SPOT, is_needed=True),
    Input(
        "Spot's volatility",
        "spot_volatility",
        None,
        PERCENT,
        "Lognormal, as in 8%.",
        _NO_SPOT,
        is_needed=True,
    ),
    Input(
        "Other currency's rate",
        "other_rate",
        None,
        PERCENT,
        "A continuous zero rate to maturity, for the pair's currency that is not the base.",
        "NOT(is_pair)",
        is_needed=True,
    ),
    Input("Dividend yield", "dividend_yield", None, PERCENT, "Continuous. Blank is 0.", "NOT(is_equity)"),
]
_WRONG_WAY = [
    Input(
        "Correlation ρ",
        "correlation",
        0.4,
        DECIMAL | style.BOLD,
        "Of the underlying with their credit spread. Above 0 is wrong-way, whichever side we are on.",
        usual="correlation",
    ),
    Input(
        "Spread volatility",
        "spread_volatility",
        0.5,
        PERCENT,
        "Lognormal, of the 5Y CDS spread.",
        NOT_FITTED,
        "spread volatility",
    ),
    Input(
        "Jump at default",
        "jump_at_default",
        None,
        PERCENT,
        "What their default does to the underlying: the move of a price, as in -20%, or the shift of rates.",
    ),
]
_UNMARGINED = "ISBLANK(threshold)"
_COLLATERAL = [
    Input("Threshold", "threshold", None, MONEY, "Blank is no collateral, and 0 is full, both ways."),
    Input("Margin period (days)", "margin_period", 14, number("0"), "Calendar days.", _UNMARGINED),
    Input(
        "Minimum transfer", "minimum_transfer", None, MONEY, "With one, a price takes longer.", _UNMARGINED
    ),
]
_CREDIT = [
    Input("Name", "counterparty", "Sample Steel", RIGHT, "Only a label."),
    Input("Recovery", "recovery", 0.4, PERCENT, "Of the CDS quotes, and of the exposure.", usual="recovery"),
]
_INPUTS = {item.name: item for item in (*_TRADE, *_MARKET, *_WRONG_WAY, *_COLLATERAL, *_CREDIT)}
_TERMS = {
    "Start": "start", "Call/Put": "call_put", "Expiry": "expiry", "Base currency": "base_currency",
    "Mean reversion": "mean_reversion", "Spot": "spot", "Other rate": "other_rate",
    "Dividend yield": "dividend_yield", "Jump at default": "jump_at_default", "Threshold": "threshold",
    "Margin period (days)": "margin_period", "Minimum transfer": "minimum_transfer",
}  # fmt: skip
_OTHER_TERMS = [
    "Tenor", "Fixed frequency", "Floating frequency", "Day count", "Index", "Spread", "Break", "Settlement",
    "Second strike", "Second notional", "Past rate", "Index basis", "Own threshold", "Independent amount",
]  # fmt: skip
_SPREADS = {"6M": 62, "1Y": 70, "2Y": 88, "3Y": 108, "5Y": 150, "7Y": 176, "10Y": 195}
_PAR_RATES_BP = {
    "6M": 370, "1Y": 359, "2Y": 347, "3Y": 348, "5Y": 357, "7Y": 368, "10Y": 383, "15Y": 399, "20Y": 405,
    "30Y": 405,
}  # fmt: skip
_TENOR = INPUT | style.LEFT
_RATE, _PRICE = "0.0000%", "#,##0.0000"


def add_sheet(book: Workbook) -> Sheet:
    return book.sheet(
        "Pricer", [18, 12, 11, 1, 19, 12, 1, *results.PAGE_WIDTHS, *workings.WIDTHS], one_page=True
    )


def write(sheet: Sheet, curves: Curves) -> None:
    sheet.banner(
        "CVA ticket, with wrong-way risk", f"{HOW_TO_TYPE} The sample's quotes are made up.", columns=14
    )
    group(sheet, "A4:C4", "Trade", _TRADE)
    group(sheet, "E4:F4", "Market", _MARKET)
    group(sheet, "E14:F14", "Wrong-way risk", _WRONG_WAY)
    group(sheet, "E19:F19", "Collateral", _COLLATERAL)
    group(sheet, "A22:C22", "Credit", _CREDIT)
    _pasted_tables(sheet)
    quote = _trade(sheet, _other_terms(sheet))
    found = workings.write(sheet, "")
    cells = {name: quote.cell(row, 1).local for row, name in enumerate(QUOTE_ROWS)}
    _quote(sheet, cells)
    doubts = [item.doubt for item in _INPUTS.values() if item.usual]
    doubts.append(f'IF(AND(strike_in_use="",COUNTA(fixed_rate,strike)>0),"{_WRONG_STRIKE}","")')
    doubts += [f'IF({cells["Note"]}="","",{cells["Note"]}&" ")', *curves.doubts]
    missing = "&".join(item.missing for item in _INPUTS.values() if item.is_needed)
    results.status(sheet, "H8:N10", found, quote, doubts, missing)
    more = {"Add-on": "{price}-price_independent", "Over exact": "{price}-price_exact"}
    results.methods(sheet, 19, found, more)
    results.charts(sheet, found, "H28:J45", "K28:N45")
    show_checks(curves, found.checks)
    sheet.native.print_area("A1:N45")
    sheet.native.set_zoom(85)
    sheet.native.set_selection("B5")


def _other_terms(sheet: Sheet) -> Area:
    sheet.section("A16:C16", "Any other terms, by name")
    area = sheet.rows("A17:B20", [], [_TENOR, INPUT | RIGHT], name="other_terms")
    sheet.drop_down(area.column(0), _OTHER_TERMS, strict=False)
    return area


def _pasted_tables(sheet: Sheet) -> None:
    headers = [HEADER, CHOSEN_HEADER, HEADER | RIGHT]
    quotes: list[Sequence[Plain]] = [["Tenor", "Spread (bp)", "Coupon (bp)"], *_SPREADS.items()]
    sheet.rows("A25:C45", quotes, [_TENOR, INPUT | DECIMAL], header=headers, name="quotes")
    sheet.drop_down("B25", ["Spread (bp)", "Quoted spread (bp)", "Upfront (points)"], strict=False)
    sheet.highlight("C26:C45", '$B$25="Spread (bp)"', style.UNUSED)
    sheet.hint("A26:A45", "A CDS tenor such as 5Y, or a maturity date.")

    sheet.formula("E24:F24", 'base_currency&" swap rates"', style.SECTION, merge=True)
    rates: list[Sequence[Plain]] = [
        ["Tenor", "Par rate"],
        *((t, bp / 1e4) for t, bp in _PAR_RATES_BP.items()),
    ]
    # A screen's curve is long, and runs on below the printed page.
    sheet.rows("E25:F65", rates, [_TENOR, INPUT | RIGHT], header=headers, name="rates")
    sheet.percentages("F26:F65", "0.000%", 'OR($F$25="Par rate",$F$25="Zero rate")')
    sheet.drop_down("F25", ["Par rate", "Par rate (%)", "Zero rate", "Discount factor"], strict=False)
    sheet.hint("E26:E65", "A tenor or a date. For rates pasted as 3.8, choose the header Par rate (%).")


def _trade(sheet: Sheet, other_terms: Area) -> Area:
    """Writes the trade's terms, its block and its quote, and returns where the quote lies."""
    sheet.section("T70:U70", "The trade's terms")
    terms = {label: _INPUTS[name].in_use for label, name in _TERMS.items()}
    terms["Rate volatility"] = f'IF(is_pair,{_INPUTS["volatility"].in_use},"")'
    terms["Spot lag"] = '"market"'
    own = sheet.labelled("T71", terms, VALUE)
    rest = own.row(own.height).sized(other_terms.height, 2)
    for i in range(rest.height):
        for j, look in enumerate((LABEL, VALUE)):
            typed = other_terms.cell(i, j).local
            sheet.formula(rest.cell(i, j), f'IF(ISBLANK({typed}),"",{typed})', look)
    sheet.book.define("terms", own.sized(own.height + rest.height, 2))

    sheet.section("T91:U91", "What its type needs")
    cells = {
        name: f"OR({','.join(f'trade_type={_quoted(each)}' for each in types)})"
        for name, types in _KINDS.items()
    }
    cells["strike_in_use"] = f"IF(has_rates,{_INPUTS['fixed_rate'].in_use},{_INPUTS['strike'].in_use})"
    spot, rates = (_INPUTS[name].in_use for name in ("spot_volatility", "volatility"))
    cells["volatility_in_use"] = f"IF({_NO_SPOT},{rates},{spot})"
    area = sheet.labelled("T92", cells, VALUE)
    for row, name in enumerate(cells):
        sheet.book.define(name, area.cell(row, 1))

    sheet.section("W70:X70", "The trade")
    arguments = "trade_type,side,underlying,notional,maturity,volatility_in_use,strike_in_use,terms"
    sheet.formula(
        "W71:X100",
        f"CVA_TRADE_EXPOSURE({arguments})",
        [LABEL | style.SHRINK, VALUE],
        name="exposure",
        spill=False,
    )
    sheet.section("Z70:AA70", "Its quote")
    text = "CVA_QUOTE(exposure,curve,model,correlation,recovery,discount)"
    area = sheet.area("Z71").sized(len(QUOTE_ROWS), 2)
    return sheet.formula(area, text, [LABEL | style.SHRINK, VALUE], name="quote")


def _quoted(text: str) -> str:
    return f'"{text}"'


def _quote(sheet: Sheet, cells: dict[str, str]) -> None:
    others = {
        "Wrong-way add-on": ("price_exact-price_independent", style.SIGNED_MONEY),
        "Running charge": (dashed(cells["Running charge (bp)"]), number('0.00" bp"')),
        "All-in rate": (dashed(cells["All-in rate"]), number(_PRICE)),
    }
    results.tiles(sheet, "", others)
    sheet.formula("H12:N12", f'"The quote, in "&{cells["Currency"]}', style.SECTION, merge=True)
    per_move = f'", for "&{cells["Deltas are for"]}'
    labels = {
        "CVA": '"CVA, with wrong-way risk"',
        "Independent CVA": '"CVA, without it"',
        "Par rate": 'IF(has_rates,"Par rate","Forward")',
        "CS01": '"CS01, for +1 bp of all CDS spreads"',
        "Trade delta": f'"Trade delta"&{per_move}',
        "CVA delta": f'"CVA delta"&{per_move}',
        "Peak PFE": '"Peak PFE, at 95%"',
    }
    left = ("Value", "Par rate", "CVA", "Independent CVA", "Running charge (bp)")
    right = ("All-in rate", "CS01", "Trade delta", "CVA delta", "Peak PFE")
    for names, label_at, value_at in ((left, "H{0}", "I{0}"), (right, "J{0}:M{0}", "N{0}")):
        apart = style.INDENT | {"indent": 4} if names is right else {}
        for row, name in enumerate(names, 13):
            sheet.formula(label_at.format(row), labels.get(name, _quoted(name)), LABEL | apart, merge=True)
            look = number(_PRICE) if name.endswith("rate") else DECIMAL if name.endswith("(bp)") else MONEY
            sheet.formula(value_at.format(row), dashed(cells[name]), style.RESULT | look)
    for rate in ("M5", "I14", "N13"):
        sheet.highlight(rate, "has_rates", {"num_format": _RATE})
