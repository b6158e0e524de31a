"""Funding, the first to default and effective EPE, beside ORE's case, closed forms and a daily simulation."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from scipy.integrate import quad

from tests.support import record_books
from tests.support.margined_books import BANK, CLIENT, SETS, TWO_WAY, book_of, correlated, daily_of, trade
from tests.support.plain_paths import DAY
from tests.support.random_books import resolved
from tests.support.record_books import desk, one_client, ranges, records, report
from xlcva import HazardCurve, InputError, price_book
from xlcva.products.csa import NO_COLLATERAL
from xlcva.udfs import CVA_FULL_COST

SPREADS = {"borrowing_spread": 0.01, "lending_spread": 0.004, "own_name": "Bank"}
AGREEMENTS = {
    "open": NO_COLLATERAL,
    "two-way": TWO_WAY,
    "threshold": replace(TWO_WAY, threshold=2e5, own_threshold=math.inf, independent_amount=5e4),
}


def test_the_swap_that_was_run_beside_ore():
    book = one_client([record_books.trade("swap", "receive", "EUR", 1e7, 1, 0.022, Floating_rate="term")])
    book["trades"][0] |= {"Start": date(2016, 2, 9), "Maturity": date(2026, 2, 9)}
    book["settings"] |= {"Valuation date": date(2016, 2, 5), "Base currency": "EUR", "Own name": "Bank"}
    book["settings"] |= {"Borrowing spread": "100bp", "Lending spread (bp)": 40}
    book |= {
        "rates": records("Currency, Tenor, Zero rate", ("EUR", "1Y", 0.02)),
        "factors": records("Factor, Kind, Volatility, Mean reversion", ("EUR", "rate", 0.007, 0.03)),
        "counterparties": records("Counterparty, Recovery", ("Client", 0.4), ("Bank", 0.4)),
        "credit": records("Counterparty, Tenor, Hazard rate", ("Client", "5Y", 0.02), ("Bank", "5Y", 0.01)),
    }
    (found,) = report("funding", book)
    assert (found["FCA"], found["FBA"]) == pytest.approx((23_323, 4_669), rel=0.005)
    assert found["FVA"] == found["FCA"] - found["FBA"]


@pytest.fixture(scope="module")
def daily():
    return daily_of(SETS["Swap and forward"], 8192)


@pytest.mark.slow
def test_funding_the_first_to_default_and_effective_epe_are_those_of_a_daily_simulation(daily):
    risky = replace(BANK, curve=HazardCurve.flat(0.15))
    for terms in AGREEMENTS.values():
        book = book_of(SETS["Swap and forward"], terms, first_to_default=True, paths=4096, **SPREADS)
        priced, net = price_book(replace(book, counterparties=(CLIENT, risky))), daily.net(terms)
        if not terms.calls_margin:
            net = daily.values
        starts = daily.days[daily.is_open]
        years = np.diff(starts, append=daily.days.size) * DAY * np.exp(-0.18 * starts * DAY)
        fca, fba = (
            years @ (np.maximum(each, 0) / daily.account)[starts].mean(axis=1) for each in (net, -net)
        )
        assert priced.funding()[0][2:] == pytest.approx((0.01 * fca, 0.004 * fba), rel=0.01)
        cut_short = daily.cva(net, CLIENT, other=risky), daily.cva(-net, risky, other=CLIENT)
        assert (priced.cva, priced.dva) == pytest.approx(cut_short, rel=0.01)
        highest = np.maximum.accumulate(np.maximum(net, 0).mean(axis=1) * daily.is_open)[1:366]
        assert priced.effective_epes()["Set"] == pytest.approx(highest.mean(), rel=0.03)


@pytest.mark.parametrize("years", [0.2, 1, 3])
def test_effective_epe_of_a_forward_at_the_money(years):
    (found,) = report(
        "capital", one_client([record_books.trade("fx forward", "buy", "EURUSD", 1e6, years, 1.0)])
    )
    horizon = min(years, 1)
    expected = quad(lambda t: 1e6 * math.erf(0.05 * math.sqrt(t / 2)), 0, horizon)[0] / horizon
    assert found["Effective EPE"] == pytest.approx(expected, rel=0.015)


def test_funding_takes_no_wrong_way_risk_and_no_jump():
    forward, client = SETS["1-year forward"], replace(correlated(EURUSD=0.6), jumps={"EURUSD": 0.3})
    plain, linked = (price_book(book_of(forward, TWO_WAY, each, **SPREADS)) for each in (CLIENT, client))
    assert linked.cva > 5 * plain.cva
    assert linked.funding()[0][2:] == pytest.approx(plain.funding()[0][2:], rel=0.005)


def test_a_profile_has_funding_and_a_first_to_default_in_closed_form():
    book = one_client([], rate=0.03)
    book["settings"] |= {"Own name": "Bank", "Borrowing spread": 0.01, "First to default": "yes"}
    book["counterparties"].append({"Counterparty": "Bank"})
    book["credit"] = records("Counterparty, Tenor, Hazard rate", ("Client", "5Y", 0.02), ("Bank", "5Y", 0.1))
    book["profiles"] = records("Netting set, Years, Mean, Std dev", ("Set", 5, 1e6, 0))
    annuity, (funding,) = 1e6 * -math.expm1(-0.15 * 5) / 0.15, report("funding", book)
    assert (funding["FCA"], funding["FBA"]) == pytest.approx((0.01 * annuity, 0))
    assert report("summary", book)[0]["CVA"] == pytest.approx(0.6 * 0.02 * annuity)


def test_under_the_first_to_default_the_risk_and_the_what_if_are_cut_short_too():
    book = book_of(SETS["5-year swap"], NO_COLLATERAL, correlated(USD=-0.5), first_to_default=True, **SPREADS)
    book = replace(book, counterparties=(book.counterparties[0], replace(BANK, curve=HazardCurve.flat(0.2))))
    priced = price_book(book)
    assert (
        priced.cva
        < 0.75 * price_book(replace(book, settings=replace(book.settings, first_to_default=False))).cva
    )
    (again,) = priced.what_if({"Set": book.netting_sets[0].trades})
    assert (again.incremental, again.incremental_dva) == pytest.approx((priced.cva, priced.dva), rel=0.01)
    (vega,) = [each.value for each in priced.risk() if each.measure == "Rate vega"]
    factors = [replace(f, volatility=0.0101) for f in book.market.factors if f.name == "USD"]
    bumped = price_book(replace(book, market=book.market.with_factors(factors)))
    assert vega == pytest.approx(bumped.cva - priced.cva, rel=0.01)
    assert "First to default" not in [each.check for each in priced.checks]


def test_the_settings_are_optional_and_checked():
    book = desk()
    assert {row["FVA"] for row in report("funding", book)} == {""}
    book["settings"]["Borrowing spread"] = 80
    with pytest.raises(InputError, match=r"Borrowing spread.*800,000 bp. Give its unit"):
        record_books.book_of(book)
    book["settings"] |= {"Borrowing spread": None, "Own name": None, "First to default": "yes"}
    assert any("needs an Own name" in each for each in record_books.warnings(book))


def figures(priced):
    limit, (funding,), (capital,) = priced.limits()[0], priced.funding(), priced.capital()
    return np.array([funding.fca, funding.fba, capital.ead, 0.65 * capital.scva, limit.peak_pfe])


def added(priced, proposed):
    (cost,) = priced.full_cost({"Set": resolved(priced.book.market, proposed)})
    return np.array([cost.funding.fca, cost.funding.fba, cost.ead, cost.capital, cost.peak_pfe])


@pytest.mark.parametrize("terms", AGREEMENTS.values(), ids=AGREEMENTS)
def test_a_proposed_trade_costs_what_booking_it_would_add(terms):
    booked, proposed = SETS["Swap and forward"], trade("equity forward", "buy", "Share", 200, 5e4)
    before, after = (price_book(book_of(each, terms, **SPREADS)) for each in (booked, [*booked, proposed]))
    found, expected = added(before, [proposed]), figures(after) - figures(before)
    assert found[:-1] == pytest.approx(expected[:-1], rel=0.01)
    # A margined peak PFE has a standard error of 1% to 2%, and each of these two has its own.
    assert found[-1] == pytest.approx(expected[-1], abs=0.03 * figures(after)[-1])
    tiny = added(before, [replace(proposed, notional=1e-3, maturity=date(2027, 6, 21))])
    assert (np.abs(tiny) < 1e-5 * np.abs(figures(before))).all()


def test_an_unwind_gives_everything_back():
    (swap,) = SETS["5-year swap"]
    priced = price_book(book_of([swap], NO_COLLATERAL, **SPREADS))
    change = added(priced, [replace(swap, side="pay")])
    assert change == pytest.approx(-figures(priced), rel=0.005)


def test_the_formula_says_when_a_proposal_breaks_the_limit():
    forward = record_books.trade("fx forward", "buy", "EURUSD", 1e6, 1, 1.0)
    book = one_client([forward], client={"Limit": "250k"})
    (use,) = report("limits", book)
    assert use["Peak PFE"] == pytest.approx(1e6 * math.expm1(0.1 * 1.644854 - 0.005), rel=0.005)
    assert (use["Used"], use["Status"]) == (use["Peak PFE"] / 250e3, "ok")
    header, row = CVA_FULL_COST([["Netting set", *forward], ["Set", *forward.values()]], *ranges(book))
    cost = dict(zip(header, row, strict=True))
    assert (cost["Peak PFE after"], cost["Status"]) == (pytest.approx(2 * use["Peak PFE"]), "breach")
