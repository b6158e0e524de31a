"""Jumps at default: beside closed forms, a daily simulation, and bumps of the book."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.special import ndtr

from tests.support.bumping import bump_and_reprice, changed
from tests.support.jump_books import AGREEMENTS, CASES, CHECK_TABLE, HAZARD, Simulated
from tests.support.margined_books import BANK, CLIENT, TWO_WAY, book_of, correlated, trade
from tests.support.random_books import TODAY, resolved
from tests.support.tickets import DEALS, MARGIN
from xlcva import DiscountCurve, HazardCurve, price_book
from xlcva.market.factors import EquityFactor, FxFactor
from xlcva.market.market import Market
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.products.csa import NO_COLLATERAL

FLAT = dict.fromkeys(("USD", "ZAR"), DiscountCurve.flat(0.0))


def forward_book(side, jump, factor, collateral=NO_COLLATERAL, **settings):
    """One unit of an asset for 1 in five years, with a forward of 1 and rates of 0."""
    market = Market(valuation_date=TODAY, base_currency="USD", discount_curves=FLAT, factors=(factor,))
    kind = "equity forward" if isinstance(factor, EquityFactor) else "fx forward"
    held = trade(kind, side, "Share" if kind[0] == "e" else "ZARUSD", 0, 1.0, "T", strike=1.0)
    client = replace(CLIENT, curve=HazardCurve.flat(HAZARD), jumps={factor.name: jump})
    book = book_of([replace(held, maturity=TODAY + timedelta(1825))], collateral, client, market, **settings)
    return replace(book, netting_sets=(replace(book.netting_sets[0], correlation=0.0),))


def put(forward, strike, stdev):
    d = math.log(forward / strike) / stdev + stdev / 2
    return strike * ndtr(stdev - d) - forward * ndtr(-d)


def case_book(name, collateral=NO_COLLATERAL, **settings):
    trades, market, correlations, jumps = CASES[name]
    return book_of(trades, collateral, replace(correlated(**correlations), jumps=jumps), market, **settings)


def without_jumps(book):
    return replace(book, counterparties=tuple(replace(each, jumps={}) for each in book.counterparties))


SHARE = EquityFactor("Share", "USD", 1.0, 0.1)


@pytest.mark.parametrize("jump", CHECK_TABLE)
@pytest.mark.parametrize("way", ["share", "ZARUSD", "USDZAR"])
def test_the_check_table(jump, way):
    factor = SHARE if way == "share" else FxFactor(way[:3], way[3:], 1.0, 0.1)
    quoted = 1 / (1 + jump) - 1 if way == "USDZAR" else jump
    found = [price_book(forward_book(side, quoted, factor)) for side in ("sell", "buy")]
    assert [1e4 * each.cva for each in found] == pytest.approx(CHECK_TABLE[jump], rel=0.005, abs=0.005)
    assert [1e4 * each.independent_cva for each in found] == pytest.approx(CHECK_TABLE[0.0], rel=0.005)


@pytest.mark.parametrize("method", ["wwm", "mc", "copula", "independent"])
def test_every_method_but_independent_has_it(method):
    priced = price_book(forward_book("sell", -0.27, SHARE, method=method, paths=4096))
    expected = CHECK_TABLE[0.0 if method == "independent" else -0.27][0]
    assert 1e4 * priced.cva == pytest.approx(expected, rel=0.005)
    assert any(check.check == "Jump not used" for check in priced.checks) == (method == "independent")


@pytest.mark.parametrize("jump", [-0.3, -1.0])
def test_it_goes_straight_through_collateral_that_comes_at_once(jump):
    """The loss is the whole jump, on a price whose mean has drifted up against it."""
    book = forward_book("sell", jump, SHARE, replace(TWO_WAY, margin_days=0))
    expected = quad(lambda t: 0.6 * HAZARD * math.exp(-HAZARD * t * (1 + jump)) * -jump, 0, 5)[0]
    priced = price_book(book)
    assert (priced.cva, priced.independent_cva) == pytest.approx((expected, 0.0), rel=1e-3)


@pytest.mark.parametrize("name", ["FX option", "swap", "NDF that fixes early"])
def test_it_leaves_todays_values_alone(name):
    book = case_book(name)
    assert price_book(book).value == price_book(without_jumps(book)).value


def test_the_drift_pays_for_the_jump():
    """What is lost on an asset at default, and what is delivered if there is none, add up to its forward."""
    book = forward_book("buy", -0.4, SHARE)
    held = resolved(book.market, [replace(book.netting_sets[0].trades[0].terms, strike=1e-9)])
    lost = price_book(replace(book, netting_sets=(replace(book.netting_sets[0], trades=held),))).cva / 0.6
    assert lost + math.exp(-5 * HAZARD) * math.exp(0.4 * 5 * HAZARD) == pytest.approx(1.0, abs=2e-4)


@pytest.mark.slow
@pytest.mark.parametrize("name", CASES)
def test_with_correlation_and_margin_beside_a_daily_simulation(name):
    simulated = Simulated(name, 2048)
    assert [simulated.gap(terms) for terms in AGREEMENTS.values()] == pytest.approx([0] * 4, abs=0.015)


@pytest.mark.parametrize("name", CASES)
def test_a_tiny_jump_changes_nothing_and_shares_add_up(name):
    book = case_book(name, TWO_WAY)
    client = book.counterparties[0]
    tiny = replace(book, counterparties=(replace(client, jumps=dict.fromkeys(client.jumps, 1e-9)), BANK))
    priced = price_book(book)
    assert price_book(tiny).cva == pytest.approx(price_book(without_jumps(book)).cva, rel=0.01)
    assert sum(share.cva for share in priced.shares) == pytest.approx(priced.cva, rel=1e-4)
    assert sum(share.independent_cva for share in priced.shares) == pytest.approx(
        priced.independent_cva, rel=1e-4
    )


def test_our_own_jump_makes_the_dva_what_their_cva_would_be():
    theirs = forward_book("sell", -0.27, SHARE)
    ours = forward_book("buy", 0.0, SHARE)
    bank = replace(theirs.counterparties[0], name="Bank")
    ours = replace(ours, counterparties=(CLIENT, bank), settings=replace(ours.settings, own_name="Bank"))
    priced = price_book(ours)
    assert priced.dva == pytest.approx(price_book(theirs).cva, rel=1e-6)
    assert priced.cva == priced.independent_cva


def test_only_the_wrong_way_profile_holds_it():
    book = forward_book("sell", -0.27, SHARE)
    (jumped,), (plain,) = (price_book(each).profiles() for each in (book, without_jumps(book)))
    years = jumped.years[1:-1]
    expected = [put(0.73 * math.exp(0.27 * HAZARD * t), 1.0, 0.1 * t**0.5) for t in years]
    assert jumped.wrong_way_epe[:-1] == pytest.approx([0.27, *expected], rel=2e-3)
    for column in ("epe", "ene", "pfe"):
        same = np.interp([1.0, 4.0], plain.years, getattr(plain, column))
        assert np.interp([1.0, 4.0], jumped.years, getattr(jumped, column)) == pytest.approx(same, rel=2e-3)


def test_a_what_if_and_the_ladder_hold_it():
    book = case_book("equity put and forward", TWO_WAY)
    first, second = book.netting_sets[0].trades
    part = price_book(replace(book, netting_sets=(replace(book.netting_sets[0], trades=(second,)),)))
    (added,), whole = part.what_if({"Set": [first]}), price_book(book)
    assert added.cva_after == pytest.approx(whole.cva, rel=0.005)
    rungs = {each.scale: each.cva for each in whole.ladder()}
    assert rungs[1.0] == pytest.approx(whole.cva) and rungs[0.0] > 3 * whole.independent_cva


@pytest.mark.slow
@pytest.mark.parametrize(("name", "terms"), [("fx forward", {}), ("swap", MARGIN), ("swaption", {})])
def test_its_risk_is_that_of_bumping_the_book(name, terms):
    deal = DEALS[name]
    priced = deal.having(deal.jump | terms).in_a_book()
    book, rows = priced.book, priced.risk()
    (own,) = [row for row in rows if row.measure == "Jump at default"]
    unit = 0.01 if name == "fx forward" else 1e-4
    up, down = (
        price_book(changed(book, jumps={own.factor: deal.jump["Jump at default"] + each})).cva
        for each in (unit, -unit)
    )
    assert own.value == pytest.approx((up - down) / 2, rel=0.005)
    for row, bumped in bump_and_reprice(book, [row for row in rows if row is not own]).items():
        largest = max(abs(other.value) for other in rows if other.measure == row.measure)
        share = 0.1 if row.measure == "Cross-gamma" else 0.02
        assert row.value == pytest.approx(bumped, abs=share * largest), row


def test_under_a_minimum_transfer_cs01_holds_the_drift():
    deal = DEALS["fx forward"]
    margined = deal.having(deal.jump | MARGIN)
    with_minimum, without = (
        sum(row.value for row in each.in_a_book().risk() if row.measure == "CS01")
        for each in (margined.having({"Minimum transfer": 2e4}), margined)
    )
    assert with_minimum == pytest.approx(without, rel=0.005)


def test_the_jump_to_default_includes_it_and_collateral_does_not():
    priced = price_book(forward_book("sell", -0.27, SHARE, TWO_WAY))
    (row,) = [row for row in priced.risk() if row.measure == "Jump to default"]
    assert row.value == pytest.approx(0.6 * 0.27 - priced.cva)


def test_a_jump_that_moves_no_price_is_warned_of():
    book = book_of([trade("swap", "pay", "USD", 52)], NO_COLLATERAL, replace(CLIENT, jumps={"Share": -0.5}))
    loans = replace(book.netting_sets[0], name="Loans", trades=(), profile=ProfileExposure([1], [1], [1]))
    priced = price_book(replace(book, netting_sets=(*book.netting_sets, loans)))
    warned = {check.subject: check.note for check in priced.checks if check.check == "Jump not used"}
    assert "Share" in warned["Client"] and "profile" in warned["Loans"]
    assert priced.netting_sets[0].cva == price_book(without_jumps(book)).cva
