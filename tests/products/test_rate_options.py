"""Swaptions, caps and floors today: against QuantLib's Hull-White engines, and against their own swaps."""

import math
from dataclasses import replace
from datetime import date, timedelta

import pytest
import QuantLib as ql

from tests.products.markets import trade
from tests.products.quantlib_swaps import COUNTERS, Standard, day
from tests.support.random_books import present_value, resolved
from xlcva.book.resolve import Resolver
from xlcva.dates.tenors import Tenor
from xlcva.errors import InputError
from xlcva.market.factors import RateFactor

TODAY, START = date(2026, 12, 21), date(2028, 3, 15)
MODELS = [(0.007, 0.03), (0.015, 0.2), (0.011, 0.002)]
STEPS = ((date(2029, 3, 15), 0.7), (date(2030, 3, 15), 0.0), (date(2031, 3, 15), 1.4))


def markets(currency="EUR", overnight=False, sigma=0.009, speed=0.03, one_curve=False):
    both = Standard(currency, overnight, TODAY)
    market = replace(both.market, factors=(RateFactor(currency, sigma, speed),))
    if one_curve:
        market = replace(market, discount_curves={currency: market.curve(currency, "X")})
    return both, market


def value(market, kind, side, maturity, rate="term", **terms):
    terms = {"start": START, "index": "X", "floating_rate": rate} | terms
    return present_value(
        *resolved(market, [trade(kind, side, market.base_currency, 1.0, maturity, **terms)]), market
    )


@pytest.mark.parametrize(("sigma", "speed"), MODELS)
@pytest.mark.parametrize(("years", "strike"), [(1, 0.025), (5, 0.01), (10, 0.03), (30, 0.045)])
@pytest.mark.parametrize("right", ["payer", "receiver"])
def test_a_swaption_is_worth_what_quantlibs_jamshidian_engine_finds(sigma, speed, years, strike, right):
    both, market = markets(sigma=sigma, speed=speed, one_curve=True)
    maturity = Tenor(12 * years).after(START)
    fixed, floating = (both.dates(START, maturity, Tenor(months)) for months in (12, 6))
    side = ql.Swap.Payer if right == "payer" else ql.Swap.Receiver
    swap = ql.VanillaSwap(
        side, 1.0, fixed, strike, COUNTERS["30/360"], floating, both.index, 0.0, ql.Actual360()
    )
    theirs = ql.Swaption(swap, ql.EuropeanExercise(both.index.fixingDate(day(START))))
    theirs.setPricingEngine(ql.JamshidianSwaptionEngine(ql.HullWhite(both.projection, speed, sigma)))
    for settlement in ("physical", "cash"):
        ours = value(
            market, "swaption", "buy", maturity, strike=strike, call_put=right, settlement=settlement
        )
        assert ours == pytest.approx(theirs.NPV(), abs=1e-7)


@pytest.mark.parametrize(("sigma", "speed"), MODELS)
@pytest.mark.parametrize("kind", ["cap", "floor"])
@pytest.mark.parametrize("start", [START, date(2026, 9, 15)], ids=["forward", "running"])
def test_an_amortising_cap_is_worth_what_quantlibs_engine_finds(sigma, speed, kind, start):
    """That engine lets a caplet move until its period starts, so the rate here fixes on that day."""
    both, market = markets("GBP", sigma=sigma, speed=speed, one_curve=True)
    dates = both.dates(start, date(2036, 3, 15), Tenor(6))
    notionals = [[1.0, *(size for since, size in STEPS if day(since) <= each)][-1] for each in dates]
    leg = ql.IborLeg(notionals[:-1], dates, both.index, ql.Actual365Fixed())
    theirs = (ql.Cap if kind == "cap" else ql.Floor)(leg, [0.028])
    theirs.setPricingEngine(ql.AnalyticCapFloorEngine(ql.HullWhite(both.projection, speed, sigma)))
    ours = value(market, kind, "sell", date(2036, 3, 15), start=start, strike=0.028, notionals=STEPS)
    assert ours == pytest.approx(-theirs.NPV(), abs=1e-9)


def test_a_caplet_stops_moving_on_its_fixing_day():
    both, market = markets(one_curve=True)
    start, end = (market_time(each) for each in both.dates(START, date(2028, 9, 15), Tenor(6)))
    growth, fixing = 1 + 0.025 * (end - start) * 365 / 360, market_time(both.index.fixingDate(day(START)))
    model = ql.HullWhite(both.projection, 0.03, 0.009)
    # Seen from its fixing, the period's two bonds are those of an option that expires then.
    stdev = 0.009 * ((1 - math.exp(-0.06 * fixing)) / 0.06) ** 0.5
    stdev *= (math.exp(-0.03 * (start - fixing)) - math.exp(-0.03 * (end - fixing))) / 0.03
    first, last = (both.projection.discount(time) for time in (start, end))
    ours = value(market, "cap", "buy", date(2028, 9, 15), strike=0.025)
    assert ours == pytest.approx(ql.blackFormula(ql.Option.Call, growth * last, first, stdev), abs=1e-12)
    assert ours < growth * model.discountBondOption(ql.Option.Put, 1 / growth, start, end) - 1e-6


def market_time(when):
    return (when - day(TODAY)) / 365


TERMS = [
    {},
    {"rate": "overnight"},
    {"rate": "overnight", "lookback": 5, "payment_lag": 2, "spread": 0.003},
    {"notionals": STEPS, "spread": -0.002, "floating_day_count": "30/360"},
]


@pytest.mark.parametrize("terms", TERMS, ids=str)
@pytest.mark.parametrize("start", [START, date(2026, 10, 15), date(2025, 12, 23)], ids=str)
@pytest.mark.parametrize("currency", ["EUR", "BRL"])
def test_a_cap_less_a_floor_is_their_swap(terms, start, currency):
    _, market = markets(currency, terms.get("rate") == "overnight")
    usual = "BUS/252" if currency == "BRL" else "ACT/360"
    terms = terms | {"start": start, "strike": 0.027, "day_count": terms.get("floating_day_count", usual)}
    terms |= {"fixed_frequency": Tenor(6), "floating_frequency": Tenor(6)}
    cap, floor = (value(market, kind, "buy", date(2033, 3, 15), **terms) for kind in ("cap", "floor"))
    assert min(cap, floor) > 0.005
    assert cap - floor == pytest.approx(value(market, "swap", "pay", date(2033, 3, 15), **terms), abs=1e-13)


@pytest.mark.parametrize("terms", TERMS, ids=str)
@pytest.mark.parametrize("strike", [-0.01, 0.0, 0.03, 0.5])
def test_a_payer_less_a_receiver_is_their_swap(terms, strike):
    _, market = markets(overnight=terms.get("rate") == "overnight")
    end, terms = date(2038, 3, 15), terms | {"strike": strike}
    payer, receiver = (
        value(market, "swaption", "buy", end, call_put=c, **terms) for c in ("payer", "receiver")
    )
    assert min(payer, receiver) > -1e-30
    assert payer - receiver == pytest.approx(value(market, "swap", "pay", end, **terms), abs=1e-13)


def test_a_blank_strike_is_at_the_money():
    _, market = markets()
    end = date(2033, 3, 15)
    assert value(market, "cap", "buy", end) == pytest.approx(value(market, "floor", "buy", end), abs=1e-14)
    payer, receiver = (value(market, "swaption", "buy", end, call_put=c) for c in ("payer", "receiver"))
    assert payer == pytest.approx(receiver, abs=1e-14)


@pytest.mark.parametrize("kind", ["swaption", "cap"])
def test_with_no_volatility_an_option_is_worth_its_swap_or_nothing(kind):
    _, market = markets(sigma=0.0)
    terms, end = {"day_count": "ACT/360", "fixed_frequency": Tenor(6)}, date(2033, 3, 15)
    own = terms | ({"call_put": "payer"} if kind == "swaption" else {})
    swap = value(market, "swap", "pay", end, strike=0.01, **terms)
    assert value(market, kind, "buy", end, strike=0.01, **own) == pytest.approx(swap, abs=1e-14)
    assert value(market, kind, "buy", end, strike=0.05, **own) == pytest.approx(0, abs=1e-14)


def defaults(market, kind, **terms):
    resolver = Resolver(market)
    resolver.resolve(trade(kind, "buy", market.base_currency, 1.0, date(2033, 3, 15), **terms))
    return resolver.defaults


def test_expiry_and_start_follow_from_each_other():
    _, market = markets()
    lagged, term = replace(market, has_spot_lag=True), {"call_put": "payer", "floating_rate": "term"}
    assert defaults(market, "swaption", start=START, **term)["Expiry"] == date(2028, 3, 13)
    assert defaults(market, "swaption", expiry=date(2028, 3, 10), **term)["Start"] == date(2028, 3, 14)
    assert defaults(market, "swaption", start=START, fixing_lag=5, **term)["Expiry"] == date(2028, 3, 8)
    assert defaults(market, "swaption", start=START, call_put="payer")["Expiry"] == START
    assert defaults(lagged, "swaption", start=START, call_put="payer")["Expiry"] == date(2028, 3, 13)


def test_a_cap_on_an_overnight_rate_pays_quarterly_and_one_on_a_term_rate_by_its_index():
    _, market = markets()
    market = replace(market, projection_curves={("EUR", "EURIBOR 1M"): market.curve("EUR", "X")})
    assert defaults(market, "cap", start=START)["Floating frequency"] == Tenor(3)
    named = defaults(market, "cap", start=START, index="EURIBOR 1M")
    assert (named["Floating rate"], named["Floating frequency"]) == ("term", Tenor(1))


def test_a_swaption_that_has_expired_is_refused_unless_it_was_settled_in_cash():
    _, market = markets()
    terms = {"start": TODAY, "call_put": "payer", "strike": 0.01}
    with pytest.raises(InputError, match=r"Expiry is 2026-12-17, which has passed.*book it as a swap"):
        value(market, "swaption", "buy", date(2033, 3, 15), **terms)
    assert value(market, "swaption", "buy", date(2033, 3, 15), settlement="cash", **terms) == 0


def test_a_swaption_that_expires_today_is_its_swap_if_that_is_worth_having():
    _, market = markets()
    terms, end = {"start": TODAY + timedelta(2), "strike": 0.01}, date(2033, 3, 15)
    swap = value(market, "swap", "pay", end, **terms)
    assert value(market, "swaption", "sell", end, call_put="payer", **terms) == pytest.approx(
        -swap, abs=1e-14
    )
    assert value(market, "swaption", "sell", end, call_put="receiver", **terms) == 0


@pytest.mark.parametrize(
    ("terms", "said"),
    [
        ({"start": None}, "Start is blank, and so is Expiry"),
        ({"expiry": date(2028, 3, 16)}, "Expiry is 2028-03-16, after its Start"),
        ({"start": None, "expiry": date(2034, 1, 3)}, "Maturity is 2033-03-15, and its swap starts on 2034"),
    ],
)
def test_dates_that_make_no_swaption_are_refused(terms, said):
    with pytest.raises(InputError, match=said):
        value(markets()[1], "swaption", "buy", date(2033, 3, 15), call_put="payer", **terms)
