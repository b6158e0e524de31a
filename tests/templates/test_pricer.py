"""The pricer in LibreOffice, beside the same prices worked out from Python."""

import shutil
from datetime import date
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.libreoffice.keyboard import Desktop, needs_desktop
from tests.hosts.libreoffice.office import error_cells, named, needs_libreoffice, stored
from xlcva import udfs
from xlcva.hosts.libreoffice.recalc import recalculate

PRICER = Path(__file__).resolve().parents[2] / "workbooks" / "pricer.xlsx"
COUPONS = {f"C{row}": 100 for row in range(26, 33)}
UPFRONTS = {f"B{row}": points for row, points in enumerate([0, 0, 0.2, 1, 3, 5.5, 9], 26)}
_PAIR = {"underlying": "USDZAR", "maturity": "2Y", "spot": 18, "spot_volatility": 0.14, "other_rate": 0.07}
# Between them, these take every choice of the drop-downs for the model and for a stylised exposure.
CHANGES = [
    {"B30": 165, "correlation": -0.3, "A33": "15Y", "B33": 205, "fixed_rate": 0.04}
    | {"A17": "Break", "B17": "5Y"},
    {
        "exposure_type": "forward",
        "model_type": "CIR",
        "proxy": "mean",
        "epe_method": "wwm",
        "F25": "Zero rate",
    }
    | {"trade_type": "fx forward", "side": "buy", "jump_at_default": 0.3, "threshold": 0, **_PAIR},
    {"exposure_type": "lognormal", "model_type": "JCIR", "scheme": "reflection", "epe_method": "mc"}
    | {"trade_type": "equity option", "side": "buy", "underlying": "ACME", "notional": 1e4, "maturity": "1Y"}
    | {
        "spot": 100,
        "spot_volatility": 0.3,
        "dividend_yield": 0.01,
        "call_put": "put",
        "strike": 95,
        "fixed_rate": 0.04,
    },
    {
        "exposure_type": "OU",
        "model_type": "OU",
        "epe_method": "copula",
        "stylised_maturity": date(2031, 6, 30),
    }
    | {"trade_type": "swaption", "side": "buy", "call_put": "payer", "expiry": "1Y"}
    | {"maturity": date(2029, 12, 24)},
    {"exposure_type": "profile", "model_type": "TC-CIR", "B25": "Quoted spread (bp)", **COUPONS}
    | {"trade_type": "cross-currency swap", **_PAIR},
    {"exposure_type": "profile", "model_type": "TC-JCIR", "B25": "Upfront (points)", **COUPONS, **UPFRONTS}
    | {
        "Stylised!B16": "Mean",
        "Stylised!C16": "Std dev",
        **{f"Stylised!C{row}": 5e5 for row in range(17, 25)},
    }
    | {"trade_type": "fra", "start": "6M", "maturity": "1Y"},
]
METHODS = ("exact", "wwm", "mc", "copula", "independent")


def _recalculated(source, changes, path):
    book = openpyxl.load_workbook(source)
    for place, value in changes.items():
        sheet, _, address = place.rpartition("!")
        sheet, address = next(book.defined_names[place].destinations) if place.islower() else (sheet, address)
        book[sheet or "Pricer"][address.replace("$", "")] = value
    book.save(path)
    return recalculate(path, path), stored(path)


def _trade(book):
    names = "trade_type side underlying notional maturity"
    kind, *_ = first = [named(book, name) for name in names.split()]
    terms = {"Start": "start", "Call/Put": "call_put", "Expiry": "expiry", "Spot": "spot"}
    terms |= {"ZAR rate": "other_rate", "Dividend yield": "dividend_yield", "Threshold": "threshold"}
    terms |= {"Jump at default": "jump_at_default"}
    terms |= {"Margin period": "margin_period"} if named(book, "threshold") is not None else {}
    terms |= {} if kind.startswith(("fx", "equity")) else {"Mean reversion": "mean_reversion"}
    terms |= {"Rate volatility": "volatility"} if kind == "cross-currency swap" else {}
    rows = [[label, named(book, name)] for label, name in terms.items()]
    rows += [["Spot lag", "market"], *named(book, "other_terms")]
    rows += [["Base currency", "USD"]] * kind.startswith("equity")
    volatility = named(book, "spot_volatility" if named(book, "spot") else "volatility")
    strike = named(book, "strike" if kind.startswith(("fx", "equity")) else "fixed_rate")
    return udfs.CVA_TRADE_EXPOSURE(*first, volatility, strike, rows)


def _from_python(book):
    """Each sheet's five prices, the quote and the running premium, from the input cells alone."""

    def cells(names):
        return [named(book, name.replace("~", "stylised_")) for name in names.split()]

    kind, model_name, recovery, today, proxy = cells("exposure_type model_type recovery valuation_date proxy")
    stylised = {
        "forward": lambda: udfs.CVA_FORWARD_EXPOSURE(*cells("~volatility ~maturity value_today ~notional")),
        "swap": lambda: udfs.CVA_SWAP_EXPOSURE(*cells("~volatility ~maturity drift value_today ~notional")),
        "lognormal": lambda: udfs.CVA_LOGNORMAL_EXPOSURE(*cells("~volatility ~maturity drift ~notional")),
        "OU": lambda: udfs.CVA_OU_EXPOSURE(
            *cells("~volatility ~maturity ~mean_reversion long_run_level value_today ~notional")
        ),
        "profile": lambda: udfs.CVA_PROFILE_EXPOSURE(*cells("profile")),
    }[kind]()
    discount = udfs.CVA_DISCOUNT_CURVE(*cells("rates"), today)
    curve = udfs.CVA_CREDIT_CURVE(*cells("quotes"), recovery, discount, today)
    if model_name == "fitted":
        model = udfs.CVA_FIT_INTENSITY(curve, *cells("spread_volatility kappa"))
    else:
        last = "sigma_ou" if model_name == "OU" else "sigma" + " jump_rate jump_mean" * ("J" in model_name)
        model = udfs.CVA_INTENSITY(model_name, *cells(f"intensity_today kappa theta {last}"))
    options = list(
        zip(["paths", "step", "scheme", "seed"], cells("paths time_step scheme seed"), strict=True)
    )
    found = []
    for exposure, rho in zip((_trade(book), stylised), cells("correlation ~correlation"), strict=True):
        deal = (exposure, curve, model, rho, recovery, discount)
        found += [udfs.CVA_EXACT(*deal), udfs.CVA_WWM(*deal, proxy), udfs.CVA_MC(*deal, options)[0][0]]
        found.append(udfs.CVA_COPULA(exposure, curve, rho, recovery, discount))
        found.append(udfs.CVA_INDEPENDENT(exposure, curve, recovery, discount))
        found += [] if exposure is stylised else [value for _, value in udfs.CVA_QUOTE(*deal)[:10]]
    end = 7 if kind == "profile" else named(book, "stylised_maturity")
    found.append(1e4 * udfs.CVA_RUNNING(found[-5], curve, end, discount, *cells("~notional")))
    return [each or 0.0 for each in found]


def _on_the_pages(book):
    ticket, stylised = book["Pricer"], book["Stylised"]
    assert error_cells(book) == []
    assert named(book, "status").startswith(
        ("Every figure is calculated", "It is ", "The shift", "Monte Carlo")
    )
    assert (ticket["H5"].value, stylised["H5"].value) == (ticket["I21"].value, stylised["I14"].value)
    assert (ticket["K5"].value, ticket["M5"].value) == (ticket["I17"].value, ticket["N13"].value)
    quote = [ticket[f"{column}{row}"].value for column in "IN" for row in range(13, 18)]
    quote = [0.0 if each == "–" else each for each in quote]
    first, second = ([named(book, f"{own}price_{each}") for each in METHODS] for own in ("", "stylised_"))
    return [*first, *quote, *second, stylised["M5"].value]


def test_the_stored_values_are_the_engines():
    book = stored(PRICER)
    assert _on_the_pages(book) == pytest.approx(_from_python(book), rel=1e-5, abs=1e-5)
    assert book.sheetnames[0] == "Pricer" and named(book, "status").startswith("Every figure is calculated")
    assert book["Pricer"]["I14"].value == pytest.approx(dict(named(book, "rates"))["10Y"])
    assert not any("Feller" in str(cell.value) for row in book["Pricer"]["A1:N45"] for cell in row)


@needs_libreoffice
def test_recalculated_then_changed_then_recalculated(tmp_path):
    assert recalculate(PRICER, tmp_path / "first.xlsx") == []
    first = stored(tmp_path / "first.xlsx")
    assert _on_the_pages(first) == pytest.approx(_from_python(first), rel=1e-9, abs=1e-5)
    _, second = _recalculated(tmp_path / "first.xlsx", CHANGES[0], tmp_path / "second.xlsx")
    assert _on_the_pages(second) == pytest.approx(_from_python(second), rel=1e-9)
    assert named(second, "price_exact") < named(second, "price_independent")
    assert named(second, "price_independent") != named(first, "price_independent")
    assert second["Model"]["E5"].value == 8


@needs_libreoffice
@pytest.mark.parametrize("changes", CHANGES[1:], ids=lambda changes: changes["model_type"])
def test_each_choice_of_the_drop_downs(changes, tmp_path):
    failed, book = _recalculated(PRICER, changes | {"paths": 4000}, tmp_path / "pricer.xlsx")
    assert failed == []
    assert _on_the_pages(book) == pytest.approx(_from_python(book), rel=1e-9, abs=1e-5)


@needs_desktop
def test_a_trader_types_a_trade_down_one_column(tmp_path):
    shutil.copy(PRICER, tmp_path)
    with Desktop(tmp_path) as desktop:
        desktop.open("pricer.xlsx")
        for entry in ("swap", "receive", "USD", "40m", "7Y", "3.8%"):
            desktop.type(entry)
        desktop.save()
        book = stored(tmp_path / "pricer.xlsx")
        # Sheets that are out of sight are calculated as it saves, and must come out whole with errors too.
        desktop.enter("B5", "fx forward")
        desktop.save()
    asked = named(stored(tmp_path / "pricer.xlsx"), "status")
    assert asked == "Fill in Spot. Fill in Spot's volatility. Fill in Other currency's rate. "
    assert [named(book, name) for name in ("notional", "maturity", "fixed_rate")] == ["40m", "7Y", 0.038]
    assert _on_the_pages(book) == pytest.approx(_from_python(book), rel=1e-9)


@needs_libreoffice
def test_a_bad_quote_gives_error_cells_and_the_reason_on_the_page(tmp_path):
    failed, book = _recalculated(PRICER, {"B30": 20}, tmp_path / "pricer.xlsx")
    assert {f"Pricer!{cell}" for cell in ("H5", "M5", "I21", "I23", "I25")} < set(error_cells(book))
    assert "5Y" in named(book, "status") and "lowest" in named(book, "status")
    assert len(failed) == 1 and failed[0].reason in named(book, "status")


@needs_libreoffice
def test_implausible_values_price_with_their_likely_meaning_on_the_page(tmp_path):
    slips = {"recovery": 0.004, "F27": 0.000359, "fixed_rate": 0.00038, "B28": None, "paths": 4000}
    _, book = _recalculated(PRICER, slips, tmp_path / "slips.xlsx")
    said = named(book, "status")
    assert named(book, "price_exact") > 0
    assert "Check Recovery: it is 0.4%" in said and "If it means 40%" in said
    assert "(F27)" in said and "If it means 3.59%" in said
    assert "If it means 3.8%" in said and "was left out" in said


@needs_libreoffice
def test_a_strike_in_the_cell_that_its_type_does_not_use_is_pointed_out(tmp_path):
    _, book = _recalculated(PRICER, {"strike": 0.04, "paths": 4000}, tmp_path / "slip.xlsx")
    assert named(book, "status").startswith("The greyed rate or strike is not used")
