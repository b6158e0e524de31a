"""Vegas and correlations taken backwards, and the finer risk of a margined netting set."""

from collections import defaultdict
from dataclasses import replace

import numpy as np
import pytest

from tests.support.random_books import stepped, with_settings
from tests.support.wide_books import many_equities
from tests.xva.books import AGREEMENTS, MARKET, one_set, party, trades
from xlcva.products.csa import Collateral
from xlcva.simulation import factorisation
from xlcva.xva.analytics import repricing, sensitivities
from xlcva.xva.priced_book import price_book
from xlcva.xva.wrong_way import METHODS

FEW = ("swap", "cross-currency swap", "fx option", "equity forward", "equity option")


def by_measure(book):
    found = defaultdict(list)
    for row in price_book(book).risk():
        found[row.measure].append(row.value)
    return {measure: np.array(values) for measure, values in found.items()}


@pytest.mark.usefixtures("risk_on_the_prices_scenarios")
@pytest.mark.parametrize(
    ("method", "agreement", "jumps"),
    [
        ("exact", "with amount", {}),
        ("exact", "open", {"EURUSD": -0.2}),
        ("wwm", "with balance", {}),
        ("independent", "no lag", {}),
    ],
)
def test_they_are_those_of_pricing_again_on_stepped_volatilities(method, agreement, jumps, monkeypatch):
    market, client = stepped(MARKET, prices_too=True), replace(party(), jumps=jumps)
    book = one_set(trades(FEW, 2, 3), AGREEMENTS[agreement], client, market, method=method, paths=128)
    monkeypatch.setattr(sensitivities, "_STEP", 1e-4)
    backwards = by_measure(book)
    for each in METHODS:
        monkeypatch.setattr(type(each), "has_tilt", False)
    for measure, bumped in by_measure(book).items():
        assert backwards[measure] == pytest.approx(bumped, abs=0.003 * np.abs(bumped).max()), measure
    assert np.count_nonzero(backwards["Rate vega"]) > 3


def test_they_take_no_further_price(monkeypatch):
    priced = price_book(one_set(trades(FEW, 2, 3), paths=128))
    monkeypatch.setattr(repricing, "price", lambda *_, **__: pytest.fail("it was priced again"))
    assert {"Rate vega", "FX vega", "Equity vega", "Correlation"} < {row.measure for row in priced.risk()}


def test_many_factors_are_factorised_date_by_date_to_the_same_figures(monkeypatch):
    book = with_settings(many_equities(8, AGREEMENTS["two-way"]), paths=128)
    at_once = price_book(book).cva, by_measure(book)
    monkeypatch.setattr(factorisation, "_MANY", 0)
    assert price_book(book).cva == pytest.approx(at_once[0], rel=1e-6)
    for measure, found in by_measure(book).items():
        assert found == pytest.approx(at_once[1][measure], abs=1e-4 * np.abs(found).max()), measure


@pytest.mark.slow
def test_a_margined_set_s_deltas_have_less_noise_than_the_plain_ones_and_the_same_mean(monkeypatch):
    terms = Collateral(threshold=2e5, own_threshold=2e5, margin_days=10)
    book = one_set(trades(("swap", "fx option", "equity forward"), 1, 3), terms)

    def deltas(seeds, paths=None):
        runs = (by_measure(with_settings(book, seed=seed, paths=paths)) for seed in seeds)
        return np.array([np.concatenate([v for m, v in run.items() if m.endswith("delta")]) for run in runs])

    finer = deltas(range(5))
    monkeypatch.setattr(repricing, "_FINER", 1)
    plain, (long,) = deltas(range(5)), deltas([9], 2**15)
    is_large = np.abs(long) > 0.1 * np.abs(long).max()
    assert finer.mean(axis=0)[is_large] == pytest.approx(long[is_large], rel=0.03)
    assert np.linalg.norm(finer - long) < 0.5 * np.linalg.norm(plain - long)
