"""Flows that are converted at an FX fixing, and coupons on unusual dates, beside a textbook simulation."""

from dataclasses import replace

import numpy as np
import pytest

from tests.simulation.same_paths import assert_same_paths, engine_values
from tests.support.plain_legs import converted, coupons, cross_currency, many_ndfs, many_swaps, ndf, payments
from tests.support.plain_paths import DAY, Paths
from tests.support.random_books import present_value, random_market, stepped
from xlcva.errors import InputError
from xlcva.market.factors import FxFactor
from xlcva.products.trade import ResolvedTrade
from xlcva.products.value_today import value_today
from xlcva.simulation import time_grid
from xlcva.simulation.curve_risk import unseen_variance
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.valuation import Valuation

MARKET = stepped(random_market(np.random.default_rng(3), fastest_reversion=0.3))
ROLLS = 4 + 91 * np.arange(13)
# The third period starts on day 186. These days, and their margin calls, fall between its fixings and lags.
DAYS = np.array([14, 183, 185, 186, 187, 199, 430])
PAIRS = [("EUR", "USD"), ("USD", "EUR"), ("EUR", "GBP")]
MPOR = 14 * DAY


@pytest.fixture(scope="module")
def paths():
    return Paths(MARKET, DAYS[-1], 32, seed=1)


def holding(*legs, name="T"):
    return ResolvedTrade(name=name, legs=legs)


def valuation_of(trades, market=MARKET, count=40):
    portfolio = NettedClaims(trades)
    dates = np.linspace(0.002, portfolio.maturity, count)
    grid = time_grid.quadrature_grid(
        dates, [portfolio], MPOR, time_grid.volatility_knots(MARKET, [portfolio])
    )
    return Valuation(market, [portfolio], grid, MPOR)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("fixing", [0, 185, 428])
def test_an_ndf_keeps_its_fixing_on_each_path(paths, pair, fixing):
    assert_same_paths(
        paths, [holding(converted(payments(pair[1], 431, 1.0), pair[0], fixing, 431))], 1e-6, DAYS
    )


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize(
    ("terms", "tolerance"),
    [
        ({}, 1e-6),
        ({"fx_lag": 0}, 1e-6),
        ({"rate": 0.04}, 5e-6),
        # The notional and its coupon are then two claims, and share a pool.
        ({"lag": 2}, 3e-5),
        ({"lookback": 5}, 3e-5),
        ({"fixing_lag": 1, "overhang": 3}, 3e-5),
        ({"fixing_lag": 4, "lag": 3}, 3e-5),
    ],
    ids=str,
)
def test_a_resetting_swap_keeps_its_fixings_on_each_path(paths, pair, terms, tolerance):
    assert_same_paths(paths, [cross_currency(MARKET, *pair, 1.0, ROLLS, **terms)], tolerance, DAYS)


@pytest.mark.parametrize(
    "trades", [many_ndfs(MARKET, 60, 180), many_swaps(MARKET, 8, 6, lag=2)], ids=["NDFs", "swaps"]
)
def test_pools_keep_many_fixings(paths, trades):
    values, _ = engine_values(paths, trades, DAYS)
    expected = np.array([paths.value(trades, day) for day in DAYS])
    assert ((values - expected).std(axis=1) < 0.02 * expected.std(axis=1)).all()


@pytest.mark.parametrize(
    "terms",
    [{"lag": 2}, {"lookback": 5, "growth": np.linspace(1, 1.02, 12)}, {"fixing_lag": 2, "overhang": 3}],
    ids=["payment lag", "lookback and growths", "rate that ends after its payment"],
)
def test_plain_coupons_need_not_end_on_their_payment(paths, terms):
    assert_same_paths(paths, [holding(coupons("EUR", ROLLS, 1.0, **terms))], 2e-5, DAYS)


def test_a_fra_is_a_coupon_whose_period_runs_backwards(paths):
    settled = coupons("EUR", np.array([370, 187]), 1.0, growth=1.01)
    fra = replace(settled, index="EURIBOR", fixings=np.array([185 * DAY]))
    assert_same_paths(paths, [holding(fra)], 1e-6, DAYS)


def test_dozens_of_coupons_may_each_compound_for_years(paths):
    periods = np.random.default_rng(0).integers((0, 1800), (430, 3650), (36, 2))
    trades = [holding(coupons("EUR", days, (-1) ** i), name=f"T{i}") for i, days in enumerate(periods)]
    assert_same_paths(paths, trades, 2e-5 * len(trades), DAYS)


@pytest.mark.slow
def test_todays_value_is_the_mean_of_what_the_contract_pays():
    """Paid years after they fix, so that the convexity is large. Once they are fixed, no formula is left."""
    moves = Paths(MARKET, 365, 2048, seed=0).moves
    paths, rolls = Paths(MARKET, 365, 4096, 0, np.append(moves, -moves, axis=2)), np.array([180, 365])
    for foreign, own in PAIRS:
        for flows in (
            payments(own, 3650, 1.0),
            coupons(own, rolls, 1.0, lag=3285, growth=2.0),
            coupons(own, rolls, 1.0, lag=3285, growth=2.0, fixing_lag=2),
        ):
            trade = holding(converted(flows, foreign, 300, 365))
            mean = (paths.value([trade], 365) / paths.account["USD"][365]).mean()
            portfolio = NettedClaims([trade])
            assert abs(portfolio.units @ portfolio.prices(MARKET) / mean - 1) > 6e-4
            assert present_value(trade, MARKET) == pytest.approx(mean, rel=2e-4)


@pytest.mark.parametrize("pair", PAIRS)
@pytest.mark.parametrize("terms", [{"rate": 0.04}, {"lag": 2, "lookback": 5}, {"fixing_lag": 4}], ids=str)
def test_a_strike_is_set_on_the_value_that_the_engine_finds(paths, pair, terms):
    trade = cross_currency(MARKET, *pair, 1.0, ROLLS, **terms)
    assert value_today(trade.legs, MARKET) == pytest.approx(present_value(trade, MARKET), abs=1e-13)
    assert value_today(trade.legs, MARKET) == pytest.approx(paths.value([trade], 0)[0], abs=1e-9)


def moments(trades, market):
    """The value's variance, to first order, at each date and its call. It needs no particular normals."""
    valuation = valuation_of(trades, market)
    size = valuation.factorisation.size
    steps = np.broadcast_to(1e-4 * np.eye(size), (valuation.discount.size, size, size))
    return ((np.array(valuation.values(steps)) - valuation.values(-steps)) ** 2).sum(axis=2)


def without(market, names):
    pairs = {pair: value for pair, value in market.correlations.items() if not {*pair} & {*names}}
    return replace(
        market, factors=tuple(f for f in market.factors if f.name not in names), correlations=pairs
    )


@pytest.mark.parametrize("missing", [["EUR"], ["GBP"], ["EUR", "GBP", "USD"]], ids=str)
def test_a_currency_with_no_rate_factor_has_rates_that_stay_still(missing):
    trades = [holding(converted(payments("GBP", 700, 1.0), "EUR", 200, 400))]
    still = tuple(replace(f, volatility=0.0, knots=()) if f.name in missing else f for f in MARKET.factors)
    markets = without(MARKET, missing), replace(MARKET, factors=still)
    NettedClaims(trades).require_market(markets[0])
    np.testing.assert_allclose(*(moments(trades, market) for market in markets), rtol=1e-6)
    np.testing.assert_allclose(*(present_value(trades[0], market) for market in markets), rtol=1e-12)


def test_converted_coupons_need_their_rate_factor():
    trade = holding(converted(coupons("GBP", ROLLS, 1.0), "EUR", ROLLS[:-1], ROLLS[:-1]))
    with pytest.raises(InputError, match=r"trades, T: .* no rate factor GBP"):
        NettedClaims([trade]).require_market(without(MARKET, ["GBP"]))


def test_a_cross_may_be_quoted_directly():
    """The convexity is the same whichever way the pair is quoted, and whatever the base currency."""
    rates = tuple(MARKET.factors[MARKET.positions[name]] for name in ("EUR", "GBP"))
    cross, correlations = FxFactor("GBP", "EUR", 1.15, 0.2), {("GBP", "GBPEUR"): 0.6}
    pounds = replace(MARKET, base_currency="GBP", factors=(*rates, cross), correlations=correlations)
    dollars = replace(
        pounds, base_currency="USD", factors=(*pounds.factors, FxFactor("EUR", "USD", 1.2, 0.1))
    )
    direct = replace(
        pounds,
        factors=(*rates, FxFactor("EUR", "GBP", 1 / 1.15, 0.2)),
        correlations={("GBP", "EURGBP"): -0.6},
    )
    trade = holding(converted(payments("GBP", 3000, 1.0), "EUR", 700, 702))
    expected = Paths(direct, 8, 1, seed=0).value([trade], 0)[0]
    for market in (pounds, dollars):
        assert present_value(trade, market) / market.spot("GBP") == pytest.approx(expected, rel=1e-8)


def test_an_ndf_that_fixes_as_it_is_paid_is_a_forward():
    forward, fixed = ([ndf(MARKET, "EUR", "GBP", 1.0, fixing, 700)] for fixing in (None, 700))
    np.testing.assert_allclose(moments(fixed, MARKET), moments(forward, MARKET), rtol=1e-5)


def test_curve_risk_sees_an_ndf_as_a_forward_until_it_fixes():
    def unseen(first, second):
        trades = [
            ndf(MARKET, "EUR", "USD", 1.0, first, 3650, "A"),
            ndf(MARKET, "EUR", "USD", -3.0, second, 1400, "B"),
        ]
        return unseen_variance(MARKET, NettedClaims(trades), np.array([1.0, 3.0]))

    forwards = unseen(None, None)
    assert forwards.all()
    np.testing.assert_allclose(unseen(3648, 1398), forwards)
    before, after = unseen(700, 700) / forwards
    assert before == pytest.approx(1)
    assert after != pytest.approx(1, rel=0.1)


def test_the_gaussian_variables_do_not_grow_with_the_trades():
    assert valuation_of(many_ndfs(MARKET, 500, 180)).factorisation.size <= 14
    assert valuation_of(many_swaps(MARKET, 60, 8, lag=2)).factorisation.size <= 18


def test_the_pools_of_many_pairs_leave_the_factorisation_sound():
    """Their variables all but follow from one another, which makes a plain inverse overflow."""
    pairs, starts = [*PAIRS, ("GBP", "USD"), ("GBP", "EUR")], np.random.default_rng(0).integers(0, 91, 20)
    trades = [
        cross_currency(MARKET, *pairs[i % 5], (-1) ** (i // 5), start + ROLLS[:7], name=f"T{i}", lag=i % 3)
        for i, start in enumerate(starts)
    ]
    factorisation = valuation_of(trades, count=300).factorisation
    for mpor in (0.0, MPOR):
        rate = factorisation.loadings(("rate", "EUR", mpor))
        expected = MARKET.rate("EUR").variance(0.0, np.maximum(factorisation.grid.dates - mpor, 0.0))
        np.testing.assert_allclose((rate * rate).sum(axis=1), expected, rtol=1e-7, atol=1e-16)


def test_each_trades_adjoint_is_what_a_little_more_of_it_adds():
    def book(more):
        return [
            cross_currency(MARKET, "EUR", "GBP", 1.0 + more[0], ROLLS[:6], name="A", lag=2),
            cross_currency(MARKET, "EUR", "GBP", -0.7 - 0.7 * more[1], ROLLS[:6] + 20, rate=0.04, name="B"),
            ndf(MARKET, "EUR", "GBP", 1.0 + more[2], 100, 400, "C"),
        ]

    def slopes(valuation):
        """Weights on a pair of normals pick out the value's slope along the first, which is a short rate."""
        z = np.zeros((valuation.discount.size, valuation.factorisation.size, 2))
        z[:, 0] = [1.0, -1.0]
        return valuation.values(z)[0] @ [1.0, -1.0]

    valuation = valuation_of(book(np.zeros(3)))
    total = slopes(valuation).sum()
    adjoints = valuation.claim_adjoints(np.broadcast_to([1.0, -1.0], (valuation.discount.size, 1, 2)))
    found = NettedClaims(book(np.zeros(3))).by_trade(adjoints[0])
    expected = [(slopes(valuation_of(book(more))).sum() - total) / 1e-5 for more in 1e-5 * np.eye(3)]
    assert found.sum() == pytest.approx(total, rel=1e-8)
    np.testing.assert_allclose(found, expected, rtol=5e-3)
