"""Values in scenarios: against a textbook simulation path by path, as martingales, and against swaptions."""

from dataclasses import replace
from datetime import date, timedelta

import numpy as np
import pytest
import QuantLib as ql

from tests.simulation.same_paths import DAYS, assert_same_paths
from tests.support.plain_paths import Paths
from tests.support.random_books import RATE_OPTIONS, TODAY, random_market, random_trade, resolved, stepped
from xlcva.book.book import Book, Counterparty, NettingSet, Settings
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.survival import HazardCurve
from xlcva.dates.calendars import Calendar
from xlcva.dates.tenors import Tenor
from xlcva.market.factors import FxFactor, RateFactor
from xlcva.market.market import Market
from xlcva.numerics import sobol
from xlcva.products import TRADE_TYPES, Swap
from xlcva.products.cashflows import Delivery, Payments
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation import time_grid
from xlcva.simulation.claims import swaption_values
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.valuation import Valuation
from xlcva.xva.priced_book import price_book

MARKET = random_market(np.random.default_rng(3), fastest_reversion=0.3)


@pytest.fixture(scope="module", params=[MARKET, stepped(MARKET, prices_too=True)], ids=["flat", "stepped"])
def paths(request):
    return Paths(request.param, DAYS[-1], 64, seed=1)


@pytest.mark.parametrize("kind", TRADE_TYPES)
@pytest.mark.parametrize("seed", range(4))
def test_each_trade_is_worth_what_a_textbook_simulation_finds_on_the_same_path(
    paths, kind, seed, monkeypatch
):
    # A path that ends near the boundary would count as partly exercised.
    monkeypatch.setattr(swaption_values, "_BLUR", 1e-6)
    (trade,) = resolved(MARKET, [random_trade(np.random.default_rng(seed), "T", MARKET, kind, longest=6)])
    assert_same_paths(paths, [trade], 2e-6 * trade.notionals[0][1])


def test_many_running_coupons_keep_their_fixings(paths):
    rng = np.random.default_rng(0)
    trades = resolved(MARKET, [random_trade(rng, f"T{i}", MARKET, "swap", longest=3) for i in range(30)])
    assert_same_paths(paths, trades, 2e-5 * sum(trade.notionals[0][1] for trade in trades))


@pytest.mark.parametrize("floating_rate", ["overnight", "term"])
def test_long_coupons_are_each_valued_exactly(paths, floating_rate):
    swaps = [
        Swap(
            name=f"T{years}",
            netting_set="",
            side="pay",
            underlying="GBP",
            notional=1e7,
            start=TODAY + timedelta(30 * years),
            maturity=Tenor(12 * years).after(TODAY + timedelta(30 * years)),
            floating_frequency=Tenor(12 * years),
            floating_rate=floating_rate,
        )
        for years in (2, 5, 10)
    ]
    assert_same_paths(paths, resolved(MARKET, swaps), 60.0)


def test_a_running_overnight_coupon_keeps_what_it_has_compounded(paths):
    history = {TODAY - timedelta(day): 0.09 for day in range(1, 250)}
    market = replace(MARKET, fixings={"USD": history})
    swap = random_trade(np.random.default_rng(1), "T", market, "swap", currency="USD")
    swap = replace(swap, start=date(2026, 8, 3), maturity=date(2029, 8, 3), floating_rate="overnight")
    assert_same_paths(paths, resolved(market, [swap]), 2e-6 * swap.notional)


def test_a_pair_may_be_quoted_either_way_round():
    others = [factor for factor in MARKET.factors if factor.name != "EURUSD"]
    pair = MARKET.factors[MARKET.positions["EURUSD"]]
    flipped = {
        tuple("USDEUR" if name == "EURUSD" else name for name in names): -value
        if "EURUSD" in names
        else value
        for names, value in MARKET.correlations.items()
    }
    inverse = FxFactor("USD", "EUR", 1 / pair.spot, pair.volatility)
    market = replace(MARKET, factors=(*others, inverse), correlations=flipped)
    rng = np.random.default_rng(2)
    lengths = dict.fromkeys(TRADE_TYPES, 20) | dict.fromkeys(RATE_OPTIONS, 2)
    trades = resolved(MARKET, [random_trade(rng, kind, MARKET, kind, lengths[kind]) for kind in lengths])
    first, second = (profile_of(each, trades).epe for each in (MARKET, market))
    np.testing.assert_allclose(first, second, rtol=1e-6)


@pytest.mark.parametrize(
    "leg",
    [
        *(Payments(currency=c, times=np.array([40.0]), amounts=np.ones(1)) for c in ("USD", "EUR", "GBP")),
        *(Delivery(equity=name, time=12.0, units=1.0) for name in ("US INDEX", "EU INDEX")),
    ],
)
def test_discounted_bonds_currencies_and_equities_are_martingales(leg):
    portfolio, dates = NettedClaims([ResolvedTrade(name="T", legs=(leg,))]), np.array([0.1, 1.0, 5.0, 10.0])
    valuation = Valuation(
        MARKET, [portfolio], time_grid.quadrature_grid(dates, [portfolio], 0.0, np.empty(0)), 0.0
    )
    z = np.array([sobol.normals(0, 0, i, 2**16) for i in range(valuation.factorisation.size)])
    values, _ = valuation.values(np.broadcast_to(z, (dates.size, *z.shape)))
    assert values[-1].std() > 0.05 * values[-1].mean()
    np.testing.assert_allclose(values.mean(axis=1), portfolio.values(MARKET)[0], rtol=5e-4)


def profile_of(market, trades, **settings):
    party = Counterparty(name="C", curve=HazardCurve.flat(0.02), recovery=0.4)
    netting_set = NettingSet(name="N", counterparty="C", trades=trades)
    book = Book(
        market=market, counterparties=(party,), netting_sets=(netting_set,), settings=Settings(**settings)
    )
    return price_book(book).profiles()[0]


@pytest.mark.parametrize("floating_rate", ["overnight", "term"])
@pytest.mark.parametrize(("side", "reversion"), [("pay", 0.04), ("receive", 0.25)])
def test_a_swaps_epe_at_its_reset_dates_is_the_hull_white_swaption_price(side, reversion, floating_rate):
    strike, sigma, level = 0.033, 0.011, 0.03
    market = Market(
        valuation_date=TODAY,
        base_currency="USD",
        discount_curves={"USD": DiscountCurve.flat(level)},
        factors=(RateFactor("USD", sigma, reversion),),
    )
    swap = Swap(
        name="T",
        netting_set="",
        side=side,
        underlying="USD",
        notional=1.0,
        maturity=Tenor(120).after(TODAY),
        strike=strike,
        fixed_frequency=Tenor(12),
        floating_frequency=Tenor(12),
        day_count="ACT/365F",
        calendar=Calendar(),
        floating_rate=floating_rate,
    )
    profile = profile_of(market, resolved(market, [swap]), paths=16384)
    curve = ql.FlatForward(ql.Date(TODAY.day, TODAY.month, TODAY.year), level, ql.Actual365Fixed())
    model = ql.HullWhite(ql.YieldTermStructureHandle(curve), reversion, sigma)
    resets = np.array([(Tenor(12 * year).after(TODAY) - TODAY).days / 365 for year in range(11)])
    for year in range(1, 10):
        # Jamshidian: options on each coupon's bond, struck where the swap is worth nothing.
        expiry, times = resets[year], resets[year + 1 :]
        coupons = strike * np.diff(resets[year:]) + (times == times[-1])

        def bonds(rate, expiry=expiry, times=times):
            return np.array([model.discountBond(expiry, time, rate) for time in times])

        root = ql.Brent().solve(
            lambda rate, coupons=coupons: float(coupons @ bonds(rate) - 1), 1e-12, 0.03, 0.01
        )
        kind = ql.Option.Put if side == "pay" else ql.Option.Call
        options = [
            model.discountBondOption(kind, k, expiry, t) for k, t in zip(bonds(root), times, strict=True)
        ]
        (row,) = np.flatnonzero(profile.years == expiry)
        assert profile.epe[row] * profile.discount[row] == pytest.approx(coupons @ options, rel=2e-4)
