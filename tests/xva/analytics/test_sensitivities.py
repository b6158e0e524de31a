"""The risk report, against bumping the book's inputs and pricing it again."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from tests.support.bumping import bump_and_reprice, changed
from tests.support.random_books import with_settings
from tests.xva.books import AGREEMENTS, MARKET, one_set, party, reference_book, trades, with_client
from xlcva.book.book import NettingSet
from xlcva.curves.cds import cds_legs
from xlcva.curves.survival import HazardCurve
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.xva.priced_book import price_book


def only(book, name):
    sets = tuple(each for each in book.netting_sets if each.counterparty == name)
    return replace(book, counterparties=(book.counterparty(name),), netting_sets=sets)


def with_profile(correlation=0.5):
    profile = ProfileExposure([0, 2, 6], [1e5, 3e5, 0], [0, 2e6, 1e5])
    given = NettingSet(name="Given", counterparty="Client", profile=profile, correlation=correlation)
    book = one_set(trades(("fx forward",)))
    return replace(book, netting_sets=(*book.netting_sets, given))


FEW = ("swap", "fx option", "equity forward")
BOOKS = {
    "fitted, every type": lambda: one_set(),
    "shifted, margined": lambda: one_set(trades(FEW, 1), AGREEMENTS["with amount"], party(model="CIR")),
    "hazard rates, jumps, two sets": lambda: only(reference_book(), "Fund"),
    "wwm, no lag": lambda: one_set(trades(FEW, 1), AGREEMENTS["no lag"], method="wwm"),
    "copula": lambda: one_set(trades(FEW[:2], 1), correlation=0.4, method="copula", paths=2048),
    "profile": with_profile,
    "profile with no correlation": lambda: with_profile(0.0),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", BOOKS)
@pytest.mark.usefixtures("risk_on_the_prices_scenarios")
def test_each_figure_is_that_of_a_full_bump_and_reprice(name):
    book = BOOKS[name]()
    by_measure = defaultdict(list)
    for row, value in bump_and_reprice(book, price_book(book).risk()).items():
        by_measure[row.measure].append((row.value, value))
    assert {"CS01", "Rate delta", "Rate vega", "Correlation", "Recovery", "Cross-gamma"} <= set(by_measure)
    for measure, pairs in by_measure.items():
        found, expected = np.array(pairs).T
        assert np.abs(expected).max() > 0
        np.testing.assert_allclose(
            found, expected, rtol=0, atol=0.01 * np.abs(expected).max(), err_msg=measure
        )


def test_the_hedges_cancel_the_cs01():
    book = one_set()
    curve, result = book.counterparties[0].curve, price_book(book)
    notionals = np.array([row.value for row in result.risk() if row.measure == "CDS hedge"])
    spreads = np.array([quote.value for quote in curve.quotes])
    largest = max(abs(row.value) for row in result.risk() if row.measure == "CS01")
    for move in 1e-4 * np.eye(spreads.size):
        wider = changed(book, spreads=move)
        legs = cds_legs(wider.counterparties[0].curve, curve.times, MARKET.curve("USD"))
        gain = notionals @ legs.upfront(spreads, curve.recovery)
        assert price_book(wider).cva - result.cva - gain == pytest.approx(0, abs=0.005 * largest)


@pytest.mark.slow
@pytest.mark.parametrize(("agreement", "most"), [("open", np.inf), ("one-way", 3e5), ("two-way", 0.0)])
def test_jump_to_default_is_todays_uncovered_loss_less_the_cva(agreement, most):
    option = replace(trades(("equity option",), seed=2)[0].legs[0], units=3000.0)
    result = price_book(one_set([replace(trades()[0], legs=(option,))], AGREEMENTS[agreement]))
    (jump,) = (row.value for row in result.risk() if row.measure == "Jump to default")
    assert result.value > 4e5
    assert jump == pytest.approx(0.6 * min(result.value, most) - result.cva)


@pytest.mark.slow
def test_the_reference_books_risk_hardly_depends_on_the_seed():
    first, second = (price_book(with_settings(reference_book(), seed=seed)).risk() for seed in (1, 2))
    for measure in {row.measure for row in first}:
        a, b = (np.array([row.value for row in rows if row.measure == measure]) for rows in (first, second))
        np.testing.assert_allclose(a, b, rtol=0, atol=0.01 * np.abs(a).max(), err_msg=measure)


def test_monte_carlo_takes_its_risk_from_the_exact_method():
    book = only(reference_book(), "Importer")
    assert price_book(with_settings(book, method="mc", paths=256)).risk() == price_book(book).risk()


def test_a_curve_of_plain_hazard_rates_has_a_cs01():
    book = only(reference_book(), "Importer")
    curve = book.counterparties[0].curve
    plain = with_client(book, curve=HazardCurve(curve.times, curve.hazards))
    found, expected = ([r.value for r in price_book(b).risk() if r.measure == "CS01"] for b in (plain, book))
    np.testing.assert_allclose(found, expected, rtol=1e-6)


def test_a_correlation_of_1_is_bumped_downwards():
    alone = replace(MARKET, correlations={})
    book = one_set(trades(("swap",)), market=alone, client=replace(party(), correlations={}))
    name = book.netting_sets[0].trades[0].legs[0].currency
    top, under = (with_client(book, correlations={name: rho}) for rho in (1.0, 0.999999))
    (row,) = (r for r in price_book(top).risk() if (r.measure, r.factor) == ("Correlation", name))
    assert row.value == pytest.approx(1e4 * (price_book(top).cva - price_book(under).cva), rel=1e-4)
