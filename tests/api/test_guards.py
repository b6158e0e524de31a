"""The typed API refuses a slip of the unit, as the formulas do, and still takes what is only extreme."""

import warnings
from datetime import date

import pandas as pd
import pytest

import xlcva
from xlcva import CIR, OU, Credit, DiscountCurve, HazardCurve, InputError, Quote, RateQuote

CURVE, SWAP = HazardCurve.flat(0.02), xlcva.SwapExposure(0.02, 5)


@pytest.mark.parametrize(
    ("slip", "said"),
    [
        (lambda: xlcva.credit_curve([Quote(5, 150)]), r"spread for 5 is 150.*0\.015 \(150 bp\)"),
        (lambda: xlcva.credit_curves([Credit([Quote(5, 150, "quoted spread", 0.01)])]), "quoted spread"),
        (lambda: xlcva.credit_curve([Quote(5, 0.015, "quoted spread", 100)]), "coupon"),
        (lambda: xlcva.credit_curve([Quote(5, 4.5, "upfront", 0.01)]), "upfront"),
        (lambda: xlcva.credit_curve([Quote(5, 0.98, "price", 0.04)]), "Did you mean 98"),
        (lambda: xlcva.credit_curve([Quote(5, 250, "hazard rate")]), "hazard rate"),
        (lambda: xlcva.credit_curve([Quote(5, 0.015)], recovery=40), "40%"),
        (lambda: xlcva.discount_curve([RateQuote(5, 3.7)]), r"0\.037 \(3\.7%\)"),
        (lambda: xlcva.discount_curve([RateQuote(5, 3.7, "par rate")]), "par rate"),
        (lambda: HazardCurve([1, 5], [100, 250]), "hazard rate"),
        (lambda: HazardCurve.flat(250), "hazard rate"),
        (lambda: DiscountCurve.flat(3.7), "forward rate"),
        (lambda: xlcva.independent_cva(SWAP, CURVE, discount=3.7), "discount is 3.7"),
        (lambda: xlcva.fit_intensity(CURVE, 50), r"spread_volatility.*0\.5 \(50%\)"),
        (lambda: CIR(0.03, 0.35, 0.03, 12), "sigma"),
        (lambda: OU(0.03, 0.35, 0.03, 12), "sigma"),
        (lambda: xlcva.ForwardExposure(8, 3), "volatility"),
        (lambda: xlcva.ForwardExposure(800, 3, notional=1e7), "volatility"),
        (lambda: xlcva.OUExposure(8, 3, 0.5), "volatility"),
        (lambda: xlcva.LognormalExposure(25, 3), "volatility"),
        (lambda: xlcva.LognormalExposure(0.25, 3, drift=2), "drift"),
        (lambda: xlcva.SwapExposure(0.02, 3, drift=2), "drift"),
    ],
)
def test_a_percentage_or_bp_in_place_of_a_decimal_is_refused(slip, said):
    with pytest.raises(InputError, match=said):
        slip()


@pytest.mark.parametrize(
    ("doubtful", "said"),
    [
        (lambda: xlcva.credit_curve([Quote(5, 1.5)]), "15000 bp.*If it means 150bp"),
        (
            lambda: xlcva.credit_curves([Credit([Quote(5, 0.01)]), Credit([Quote(5, 1.5e-6)])]),
            r"credits\[1\]",
        ),
        (
            lambda: xlcva.discount_curve([RateQuote(1, 0.037), RateQuote(3, 0.00037), RateQuote(5, 0.04)]),
            "3.7%",
        ),
    ],
)
def test_what_a_formula_notes_is_a_warning(doubtful, said):
    with pytest.warns(UserWarning, match=said):
        doubtful()


def test_a_name_near_default_and_a_volatility_in_money_are_taken_as_they_are():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        curve = xlcva.credit_curve([Quote(0.5, 2.9), Quote(1, 2.5)], recovery=0.1)
    assert xlcva.fit_intensity(curve, 2.5, kappa=2).process.sigma > 3
    in_money, as_share = xlcva.ForwardExposure(8e5, 3), xlcva.ForwardExposure(0.08, 3, notional=1e7)
    assert xlcva.independent_cva(in_money, CURVE) == pytest.approx(xlcva.independent_cva(as_share, CURVE))


def test_timestamps_and_series_serve_as_dates_and_numbers():
    days = date(2026, 12, 21), date(2031, 12, 20)
    plain, stamped = (
        xlcva.credit_curve([Quote(end, 0.015)], valuation_date=today)
        for today, end in (days, map(pd.Timestamp, days))
    )
    assert (stamped.valuation_date, stamped.hazards[0]) == (days[0], plain.hazards[0])
    assert CURVE.survival(pd.Series([1, 5], index=["a", "b"])).tolist() == CURVE.survival([1, 5]).tolist()
