"""The pricer in LibreOffice, beside the same prices worked out from Python."""

from datetime import date
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.libreoffice.office import error_cells, named, needs_libreoffice, stored
from xlcva import udfs
from xlcva.hosts.libreoffice.recalc import recalculate

PRICER = Path(__file__).resolve().parents[2] / "workbooks" / "pricer.xlsx"
COUPONS = {f"C{row}": 100 for row in range(11, 18)}
UPFRONTS = {f"B{row}": points for row, points in enumerate([0, 0, 0.2, 1, 3, 5.5, 9], 11)}
# Between them, these take every choice of every drop-down.
CHANGES = [
    {"B15": 165, "correlation": -0.3, "A18": "15Y", "B18": 205},
    {
        "exposure_type": "forward",
        "model_type": "CIR",
        "proxy": "mean",
        "epe_method": "wwm",
        "B26": "Par rate",
    },
    {"exposure_type": "lognormal", "model_type": "JCIR", "scheme": "reflection", "epe_method": "mc"},
    {"exposure_type": "OU", "model_type": "OU", "epe_method": "copula", "maturity": date(2031, 6, 30)},
    {"exposure_type": "profile", "model_type": "TC-CIR", "B10": "Quoted spread (bp)", **COUPONS},
    {"exposure_type": "profile", "model_type": "TC-JCIR", "B10": "Upfront (points)", **COUPONS, **UPFRONTS}
    | {"Q5": "Mean", "R5": "Std dev", **{f"R{row}": 5e5 for row in range(6, 14)}},
]


def _recalculated(source, changes, path):
    book = openpyxl.load_workbook(source)
    for place, value in changes.items():
        address = next(book.defined_names[place].destinations)[1] if place.islower() else place
        book["Pricer"][address.replace("$", "")] = value
    book.save(path)
    return recalculate(path, path), stored(path)


def _from_python(book):
    """The five prices and the running premium, from the input cells alone."""

    def cells(names):
        return [named(book, name) for name in names.split()]

    kind, model_name, rho, recovery, today, proxy, notional = cells(
        "exposure_type model_type correlation recovery valuation_date proxy notional"
    )
    exposure = {
        "forward": lambda: udfs.CVA_FORWARD_EXPOSURE(*cells("volatility maturity value_today notional")),
        "swap": lambda: udfs.CVA_SWAP_EXPOSURE(*cells("volatility maturity drift value_today notional")),
        "lognormal": lambda: udfs.CVA_LOGNORMAL_EXPOSURE(*cells("volatility maturity drift notional")),
        "OU": lambda: udfs.CVA_OU_EXPOSURE(
            *cells("volatility maturity mean_reversion long_run_level value_today notional")
        ),
        "profile": lambda: udfs.CVA_PROFILE_EXPOSURE(*cells("profile")),
    }[kind]()
    discount = udfs.CVA_DISCOUNT_CURVE(*cells("rates"), today)
    curve = udfs.CVA_CREDIT_CURVE(*cells("quotes"), recovery, discount, today)
    if model_name == "fitted":
        model = udfs.CVA_FIT_INTENSITY(curve, *cells("spread_volatility kappa"))
    else:
        last = (
            "sigma_ou"
            if model_name == "OU"
            else "sigma jump_rate jump_mean"
            if "J" in model_name
            else "sigma"
        )
        model = udfs.CVA_INTENSITY(model_name, *cells(f"intensity_today kappa theta {last}"))
    deal = (exposure, curve, model, rho, recovery, discount)
    options = list(
        zip(["paths", "step", "scheme", "seed"], cells("paths time_step scheme seed"), strict=True)
    )
    end = 7 if kind == "profile" else named(book, "maturity")
    return [
        udfs.CVA_EXACT(*deal),
        udfs.CVA_WWM(*deal, proxy),
        udfs.CVA_MC(*deal, options)[0][0],
        udfs.CVA_COPULA(exposure, curve, rho, recovery, discount),
        udfs.CVA_INDEPENDENT(exposure, curve, recovery, discount),
        1e4 * udfs.CVA_RUNNING(udfs.CVA_EXACT(*deal), curve, end, discount, notional),
    ]


def _on_the_page(book):
    sheet = book["Pricer"]
    assert error_cells(book) == []
    assert named(book, "status").startswith("Every figure is calculated")
    assert sheet["H5"].value == sheet["I11"].value
    return [*(sheet[f"I{row}"].value for row in range(11, 16)), sheet["M5"].value]


def test_the_stored_values_are_the_engines():
    book = stored(PRICER)
    assert _on_the_page(book) == pytest.approx(_from_python(book), rel=1e-5)


@needs_libreoffice
def test_recalculated_then_changed_then_recalculated(tmp_path):
    assert recalculate(PRICER, tmp_path / "first.xlsx") == []
    first = stored(tmp_path / "first.xlsx")
    assert _on_the_page(first) == pytest.approx(_from_python(first), rel=1e-9)
    _, second = _recalculated(tmp_path / "first.xlsx", CHANGES[0], tmp_path / "second.xlsx")
    assert _on_the_page(second) == pytest.approx(_from_python(second), rel=1e-9)
    assert named(second, "price_exact") < named(second, "price_independent")
    assert named(second, "price_independent") != named(first, "price_independent")
    assert second["Pricer"]["I19"].value == 8


@needs_libreoffice
@pytest.mark.parametrize("changes", CHANGES[1:], ids=lambda changes: changes["model_type"])
def test_each_choice_of_the_drop_downs(changes, tmp_path):
    failed, book = _recalculated(PRICER, changes | {"paths": 4000}, tmp_path / "pricer.xlsx")
    assert failed == []
    assert _on_the_page(book) == pytest.approx(_from_python(book), rel=1e-9)


@needs_libreoffice
def test_a_bad_quote_gives_error_cells_and_the_reason_on_the_page(tmp_path):
    failed, book = _recalculated(PRICER, {"B15": 20}, tmp_path / "pricer.xlsx")
    assert {f"Pricer!{cell}" for cell in ("H5", "I11", "I13", "I15")} < set(error_cells(book))
    assert "5Y" in named(book, "status") and "lowest" in named(book, "status")
    assert len(failed) == 1 and failed[0].reason in named(book, "status")


@needs_libreoffice
def test_implausible_values_price_with_their_likely_meaning_on_the_page(tmp_path):
    _, book = _recalculated(PRICER, {"recovery": 0.004, "B27": 0.00037}, tmp_path / "slips.xlsx")
    said = named(book, "status")
    assert named(book, "price_exact") > 0
    assert "Check Recovery: it is 0.4%" in said and "If it means 40%" in said
    assert "(B27)" in said and "If it means 3.7%" in said
