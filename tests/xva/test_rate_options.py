"""Swaptions, caps, floors and breaks in a netting set: against plain simulations, and by their economics."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from tests.simulation.same_paths import assert_same_paths
from tests.support.margined_books import book_of, correlated
from tests.support.option_books import (
    AGREEMENTS,
    RATES,
    SETS,
    Simulated,
    many_caps,
    rate_trade,
    swaption,
    weeks,
)
from tests.support.plain_paths import Paths
from tests.support.random_books import random_trade, resolved, stepped, with_settings
from tests.xva import books
from xlcva import DiscountCurve, HazardCurve, price_book
from xlcva.book.book import Book, Counterparty, NettingSet, Settings
from xlcva.book.scenario import Scenario
from xlcva.market.factors import RateFactor
from xlcva.market.market import Market
from xlcva.products import TRADE_TYPES
from xlcva.simulation import rate_history
from xlcva.simulation.claims import swaption_values

CLIENT = correlated(USD=0.6)
_SWAPTION = {"call_put": "payer", "start": date(2018, 2, 7), "maturity": date(2023, 2, 7), "strike": 0.02}


def priced(trades, agreement="open", **settings):
    return price_book(book_of(trades, AGREEMENTS[agreement], CLIENT, RATES, **settings))


@pytest.mark.parametrize(
    ("kind", "terms", "value", "cva", "dva"),
    [
        ("swaption", _SWAPTION, 169_532, 9_057, 694),
        ("swaption", _SWAPTION | {"settlement": "cash"}, 169_532, 3_994, 0),
        (
            "cap",
            {"start": date(2017, 2, 7), "maturity": date(2021, 2, 7), "strike": 0.025},
            83_215.2,
            3_500.3,
            0,
        ),
    ],
)
def test_the_cases_that_were_run_beside_ore_meet_their_continuous_figures(kind, terms, value, cva, dva):
    """Those come from a separate simulation or a closed form, in continuous time."""
    today = date(2016, 2, 5)
    market = Market(
        valuation_date=today,
        base_currency="EUR",
        discount_curves={"EUR": DiscountCurve(1.0, 0.02, today)},
        factors=(RateFactor("EUR", 0.007, 0.03),),
    )
    usual = {"name": "T", "netting_set": "", "side": "buy", "underlying": "EUR", "notional": 1e7}
    trades = resolved(market, [TRADE_TYPES[kind](**usual, **terms, floating_rate="term")])
    names = {"Client": 0.02, "Bank": 0.01}
    book = Book(
        market=market,
        counterparties=tuple(
            Counterparty(name=n, curve=HazardCurve.flat(h), recovery=0.4) for n, h in names.items()
        ),
        netting_sets=(NettingSet(name="Set", counterparty="Client", trades=trades),),
        settings=Settings(own_name="Bank"),
    )
    found = price_book(book)
    assert found.value == pytest.approx(value, abs=10)
    assert (found.cva, found.dva) == pytest.approx((cva, dva), rel=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", ["half hedged", "capped swap"])
def test_with_wrong_way_risk_a_hedged_set_costs_what_a_daily_simulation_finds(name):
    """The benchmark `rate_options` does this for more sets, on more paths."""
    simulated = Simulated(SETS[name], 4096)
    assert [simulated.gap(terms) for terms in AGREEMENTS.values()] == pytest.approx([0, 0, 0], abs=0.015)


@pytest.mark.parametrize("agreement", ["open", "margined"])
@pytest.mark.parametrize("rate", ["term", "overnight"])
@pytest.mark.parametrize("pair", ["swaptions", "cap and floor"])
def test_a_bought_payer_and_a_sold_receiver_cost_what_their_swap_costs(pair, rate, agreement):
    terms = {"start": 39, "end": 104, "floating_rate": rate, "day_count": "ACT/360"}
    options = [swaption("buy", "payer", **terms), swaption("sell", "receiver", **terms)]
    if pair != "swaptions":
        options = [rate_trade("cap", "buy", **terms), rate_trade("floor", "sell", **terms)]
    one, other = priced(options, agreement), priced([rate_trade("swap", "pay", **terms)], agreement)
    assert one.cva == pytest.approx(other.cva, rel=0.01)
    assert one.value == pytest.approx(other.value, abs=1e-6)


@pytest.fixture(scope="module")
def paths():
    return Paths(stepped(books.MARKET, prices_too=True), 700, 64, seed=1)


@pytest.mark.parametrize("kind", TRADE_TYPES)
def test_a_trade_keeps_its_value_on_each_path_until_its_break_and_has_none_after(paths, kind, monkeypatch):
    monkeypatch.setattr(swaption_values, "_BLUR", 1e-6)
    whole = random_trade(np.random.default_rng(2), "Whole", books.MARKET, kind, longest=6)
    early = replace(whole, name="Early", break_date=weeks(20), notional=3 * whole.notional)
    late = replace(whole, name="Late", break_date=weeks(62), notional=2 * whole.notional)
    trades = resolved(books.MARKET, [whole, early, late])
    assert_same_paths(
        paths, trades, 1e-5 * trades[0].notionals[0][1], np.array([100, 145, 200, 430, 440, 700])
    )


def test_a_break_leaves_todays_value_and_ends_the_exposure():
    whole = rate_trade("swap", "receive", 0, 260, strike=0.04)
    before, after = priced([whole]), priced([replace(whole, break_date=weeks(104))])
    (long,), (short,) = before.profiles(), after.profiles()
    assert after.value == before.value
    assert not short.epe[short.years >= 728 / 365].any()
    shared = np.intersect1d(long.years, short.years[short.years < 1.99])
    assert short.epe[np.isin(short.years, shared)] == pytest.approx(
        long.epe[np.isin(long.years, shared)], rel=5e-3
    )
    losses = 0.6 * 0.03 * np.exp(-0.03 * long.years) * long.wrong_way_epe * long.discount
    times = np.linspace(0, 728 / 365, 200)
    assert after.cva == pytest.approx(np.interp(times, long.years, losses).mean() * times[-1], rel=0.04)


def test_a_bought_option_that_is_settled_in_cash_costs_its_value_times_the_chance_of_loss():
    found = priced(SETS["cash"], method="independent")
    assert found.cva == pytest.approx(found.value * 0.6 * -np.expm1(-0.03 * 78 * 7 / 365), rel=1e-3)
    assert priced([replace(SETS["cash"][0], side="sell")]).cva == 0


def staggered(count, seed):
    """Options on one swap, bought and sold in turn. All their exposure is from exercises that differ."""
    days = np.sort(np.random.default_rng(seed).choice(np.arange(60, 280), count, replace=False))
    one = swaption("buy", "payer", 40, 130, floating_rate="term")
    return [
        replace(one, name=f"S{i}", side=("buy", "sell")[i % 2], expiry=weeks(day / 7))
        for i, day in enumerate(days.tolist())
    ]


@pytest.mark.slow
@pytest.mark.parametrize("make", [staggered, many_caps])
def test_options_past_the_limit_of_observations_cost_what_they_do_with_an_observation_each(make, monkeypatch):
    """With a low limit, so that a few trades pass it."""
    trades = make(6, seed=2)
    exact = priced(trades, own_name="Bank", method="independent")
    monkeypatch.setattr(rate_history, "_MOST_OBSERVED", {"exercise": 3, "fixing": 1, "account": 1})
    bridged = priced(trades, own_name="Bank", method="independent")
    assert bridged.cva != exact.cva
    assert bridged.cva + bridged.dva == pytest.approx(exact.cva + exact.dva, rel=0.015)


def test_a_large_swaption_among_many_tiny_ones_keeps_its_own_observation():
    observations = rate_history.Observations(
        "USD", "exercise", np.arange(1, 101) / 50, np.full(100, 5.0), np.ones(100)
    )
    observations.sizes[37] = 1e6
    chosen = rate_history.chosen(observations, np.array([0.1, 3.0, 6.0]), 0.0)
    assert [np.count_nonzero(row) for row in chosen] == [4, 16, 0]
    assert observations.times[37] in chosen[1]
    assert np.diff(chosen[1]).max() < 0.16


MIXED = [
    swaption("buy", "payer", 39, 117, floating_rate="term"),
    rate_trade("swap", "receive", 0, 104, notional=1.5e7),
    rate_trade("floor", "buy", 13, 78, break_date=weeks(60)),
]


@pytest.mark.slow
def test_every_method_prices_them():
    exact = priced(MIXED)
    assert exact.cva < 0.9 * exact.independent_cva
    assert priced(MIXED, method="mc", paths=16384).cva == pytest.approx(exact.cva, rel=0.015)
    assert priced(MIXED, method="wwm").cva == pytest.approx(exact.cva, rel=0.1)
    book = with_settings(exact.book, method="copula", paths=2048)
    tied = [
        replace(book, netting_sets=(replace(book.netting_sets[0], correlation=rho),)) for rho in (1e-9, 0.3)
    ]
    unrelated, related = (price_book(each).cva for each in tied)
    assert unrelated == pytest.approx(exact.independent_cva, rel=0.01)
    assert related > 1.3 * unrelated


@pytest.mark.slow
@pytest.mark.parametrize("agreement", ["open", "margined"])
def test_a_share_is_the_slope_of_the_price_and_the_risk_is_that_of_the_shifted_book(agreement):
    found = priced(MIXED, agreement)
    assert sum(share.cva for share in found.shares) == pytest.approx(found.cva, rel=1e-9)
    up, down = (
        priced([replace(MIXED[0], notional=size), *MIXED[1:]], agreement).cva for size in (1.05e7, 0.95e7)
    )
    assert found.shares[0].cva == pytest.approx((up - down) / 0.1, abs=0.02 * found.cva)
    for measure, scenario in (
        ("Rate delta", Scenario(zero_rates={("USD", ""): 5e-4})),
        ("Rate vega", Scenario(volatilities={"USD": 5e-4})),
    ):
        up, down = (price_book(scenario.scaled(sign)(found.book)).cva for sign in (1, -1))
        total = sum(row.value for row in found.risk() if row.measure == measure)
        assert total == pytest.approx((up - down) / 10, abs=2e-4 * found.cva)


def test_the_delta_of_a_sold_swaption_counts_the_change_in_who_exercises():
    """All its exposure is from after exercise, and without that change its delta has the wrong sign."""
    found, scenario = priced(SETS["sold physical"]), Scenario(zero_rates={("USD", ""): 5e-4})
    up, down = (price_book(scenario.scaled(sign)(found.book)).cva for sign in (1, -1))
    total = sum(row.value for row in found.risk() if row.measure == "Rate delta")
    assert total == pytest.approx((up - down) / 10, rel=0.25)


@pytest.mark.slow
def test_a_what_if_is_the_change_in_the_price_and_an_unwind_leaves_nothing():
    before, after = (priced(trades, own_name="Bank") for trades in (MIXED[1:2], MIXED))
    (added,) = before.what_if({"Set": resolved(RATES, [MIXED[0], MIXED[2]])})
    assert (added.cva_after, before.dva + added.incremental_dva) == pytest.approx(
        (after.cva, after.dva), rel=0.01
    )
    opposite = replace(MIXED[0], name="Unwind", side="sell")
    assert priced(MIXED[:1]).what_if({"Set": resolved(RATES, [opposite])})[0].cva_after == 0


@pytest.mark.slow
def test_a_minimum_transfer_is_followed_as_daily_calls_follow_it():
    simulated = Simulated(SETS["physical"], 4096)
    # Against the gap with no minimum, which takes out the noise of the plain paths.
    plain, lumpy = (simulated.gap(replace(AGREEMENTS["margined"], minimum_transfer=m)) for m in (0.0, 1e4))
    assert lumpy == pytest.approx(plain, abs=0.015)


def test_a_tiny_swaption_changes_nothing():
    swap = rate_trade("swap", "receive", 0, 104)
    assert priced([swap, swaption("buy", "payer", 26, 78, notional=1.0)]).cva == pytest.approx(
        priced([swap]).cva, rel=3e-3
    )
