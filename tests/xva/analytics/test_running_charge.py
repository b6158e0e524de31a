"""A trade that is rebooked at its all-in rate must pay for its CVA."""

from dataclasses import replace
from datetime import timedelta

import pytest

from tests.support.margined_books import CLIENT, MARKET, book_of, trade
from tests.support.random_books import TODAY, resolved
from tests.xva.books import priced
from xlcva import DiscountCurve, HazardCurve, fit_intensity, price_book, risky_annuity
from xlcva.cells.reports.proposals import what_if_table
from xlcva.market.factors import FxFactor, RateFactor
from xlcva.products.csa import NO_COLLATERAL, Collateral

RAND = replace(
    MARKET,
    discount_curves={**MARKET.discount_curves, "ZAR": DiscountCurve.flat(0.09)},
    factors=(*MARKET.factors, RateFactor("ZAR", 0.014, 0.03), FxFactor("USD", "ZAR", 18.0, 0.15)),
)
ATTRIBUTES = {"Strike": "strike", "Second strike": "second_strike", "Spread": "spread"}
LATER = TODAY + timedelta(weeks=260)
ONE_WAY = Collateral(threshold=3e5, own_threshold=float("inf"), margin_days=14)
BOOKED = [trade("swap", "pay", "USD", 300, 2e7, name="Booked", strike=0.035)]
CASES = {
    "forward-starting": ([trade("swap", "receive", "USD", 520, start=LATER)], [], NO_COLLATERAL, "Strike"),
    "rand": ([trade("swap", "pay", "ZAR", 520, 2e8, floating_rate="term")], [], NO_COLLATERAL, "Strike"),
    "a saving": ([trade("swap", "receive", "USD", 260, strike=0.036)], BOOKED, NO_COLLATERAL, "Strike"),
    "margined": ([trade("swap", "pay", "USD", 400, day_count="30/360")], BOOKED, ONE_WAY, "Strike"),
    "amortising, with a forward": (
        [
            trade("swap", "pay", "USD", 520, notionals=((LATER, 2e6),)),
            trade("fx forward", "buy", "EURUSD", 52),
        ],
        [],
        NO_COLLATERAL,
        "Strike",
    ),
    "floating for floating": (
        [trade("cross-currency swap", "pay", "EURUSD", 260, strike="float", spread=-0.001)],
        [],
        NO_COLLATERAL,
        "Spread",
    ),
    "floating for fixed": (
        [trade("cross-currency swap", "pay", "EURUSD", 260, strike="float", second_strike=0.036)],
        [],
        NO_COLLATERAL,
        "Second strike",
    ),
}


@pytest.mark.slow
@pytest.mark.parametrize("hazard", [0.03, 0.25])
@pytest.mark.parametrize("name", CASES)
def test_a_swap_rebooked_at_its_all_in_rate_breaks_even(name, hazard):
    new, booked, terms, column = CASES[name]
    curve = HazardCurve.flat(hazard)
    client = replace(CLIENT, curve=curve, model=fit_intensity(curve, 0.5), correlations={"USD": 0.4})

    def book(held, **settings):
        return book_of(held, terms, client, RAND, **settings)

    (change,) = price_book(book(booked)).what_if({"Set": resolved(RAND, new)})
    (quote,) = change.all_in
    assert quote.column == column
    assert abs(quote.all_in - quote.rate) == pytest.approx(abs(change.incremental_running))
    rebooked = [replace(new[0], **{ATTRIBUTES[column]: quote.all_in}), *new[1:]]
    before, after = (priced(book(held, paths=8192, seed=5)) for held in (booked, booked + rebooked))
    gain = (after.value - after.cva) - (before.value - before.cva)
    assert gain == pytest.approx(change.value, abs=0.01 * abs(change.incremental))


def test_a_trade_with_no_coupons_pays_a_premium_until_default():
    forward = resolved(MARKET, [trade("fx forward", "buy", "EURUSD", 156)])
    (change,) = price_book(book_of([], NO_COLLATERAL)).what_if({"Set": forward})
    annuity = risky_annuity(CLIENT.curve, 156 * 7 / 365, MARKET.curve("USD"))
    assert change.incremental_running * 1.15e7 * annuity == pytest.approx(change.incremental)
    assert not change.all_in


def test_where_no_rate_is_high_enough_none_is_given():
    held = [trade("fx forward", "buy", "EURUSD", 260), trade("swap", "pay", "USD", 52, 1e4)]
    (change,) = price_book(book_of([], NO_COLLATERAL)).what_if({"Set": resolved(MARKET, held)})
    header, row = what_if_table([change], [])
    assert change.incremental > 0 and row[header.index("Incremental running")] == ""
    assert "Charge it upfront" in row[-1]
