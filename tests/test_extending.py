"""A claim, a method and an adjustment are each one class and one registration, and none can lack a part."""

from dataclasses import dataclass, replace

import numpy as np
import pytest
from scipy.integrate import quad

from tests.support.margined_books import CLIENT, MARKET, book_of, trade
from tests.support.random_books import resolved
from tests.xva.books import AGREEMENTS, one_set, trades
from xlcva import InputError, ProfileExposure, price_book, udfs
from xlcva.book.book import NettingSet
from xlcva.products.cashflows import Payments
from xlcva.products.csa import NO_COLLATERAL
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.claims import CLAIM_KINDS
from xlcva.simulation.claims.base import rough
from xlcva.simulation.claims.zero_bonds import BondClaims, ZeroBondPricer
from xlcva.xva.adjustments import ADJUSTMENTS, Adjustment
from xlcva.xva.wrong_way import METHODS
from xlcva.xva.wrong_way.base import BookMethod

SPREAD = 0.01
PROFILE = ProfileExposure([1.0, 3.0], [1e5, 0.0], [2e5, 3e5])
GIVEN = NettingSet(name="Given", counterparty="Client", profile=PROFILE, correlation=0.5)


@dataclass(frozen=True, eq=False, kw_only=True)
class IndexedPayments(BondClaims):
    """Each pays `amount`, grown at its own sure rate of inflation. It serves as its own leg."""

    amount: float
    inflations: np.ndarray
    pricers = (ZeroBondPricer,)

    @classmethod
    def split(cls, leg):
        yield leg, np.ones(leg.times.size)

    @classmethod
    def jump_sizes(cls, leg, market):
        return leg.times, leg.amount * np.exp(leg.inflations * leg.times) * rough(market.spot(leg.currency))

    def curves(self, market):
        return {(self.currency, "")}

    def prices(self, market):
        grown = self.amount * np.exp(self.inflations * self.times)
        return grown * market.delivery_prices(self.currency, self.times)

    @property
    def bond_maturities(self):
        return self.times

    def as_bonds(self, model):
        return self.times, np.zeros(self.times.size)


class Alpha(BookMethod):
    """Default makes every exposure 1 + Correlation times as large, as a supervisor's multiplier does."""

    name = "alpha"
    needs_model = False
    uses_netting_set_rho = True

    def wrong_way_weights(self, sample, credit, net):
        return sample.likelihood_ratio * (1 + credit.rho)


class FundingCost(Adjustment):
    """A spread on what the counterparty owes us, for as long as it survives."""

    name = "FCA"
    is_mirrored = False

    @classmethod
    def of(cls, counterparty, own):
        return cls(counterparty.scaled(0.0))

    def time_weight(self, dates):
        return SPREAD * self.credit.curve.survival(dates)

    def payoff(self, net):
        return np.maximum(net, 0.0)

    def slope(self, net):
        return net > 0

    def on_profile(self, profile, discount):
        def cost(t):
            return (self.time_weight(t) * discount.discount(t) * profile.expected_positive(np.array([t])))[0]

        return quad(cost, 0, profile.maturity)[0]


@pytest.fixture
def register():
    """Adds to a list for one test."""
    added = []
    yield lambda registry, entry: (registry.append(entry), added.append(registry))
    for registry in added:
        registry.pop()


def with_legs(legs, agreement):
    held = (*trades(("swap", "fx option")), ResolvedTrade(name="Toy", legs=legs))
    return one_set(held, AGREEMENTS[agreement], own_name="Bank")


INDEXED = IndexedPayments(
    currency="EUR", amount=4e5, times=np.array([4.0, 1.0, 4.0]), inflations=np.array([0.02, 0.03, 0.05])
)


@pytest.mark.parametrize("agreement", ["open", "two-way"])
def test_a_new_claim_is_priced_allocated_and_risked_as_the_payments_that_it_equals(agreement, monkeypatch):
    monkeypatch.setitem(CLAIM_KINDS, IndexedPayments, IndexedPayments)
    plain = Payments(
        currency="EUR", times=INDEXED.times, amounts=1e6 * np.exp(INDEXED.inflations * INDEXED.times)
    )
    split = INDEXED, replace(INDEXED, amount=6e5)
    toy, known = (price_book(with_legs(legs, agreement)) for legs in (split, (plain,)))
    assert toy.shares[-1].value > 3e6
    for figures in (
        lambda each: [figure for share in each.shares for figure in share[2:]],
        lambda each: each.profiles()[0].epe,
        lambda each: [row.value for row in each.risk()],
    ):
        assert figures(toy) == pytest.approx(figures(known), rel=1e-5, abs=1e-3)
    assert toy.checks == known.checks


def test_a_leg_that_no_claim_prices_is_an_error():
    with pytest.raises(TypeError, match="no kind of claim prices the leg IndexedPayments"):
        price_book(with_legs((INDEXED,), "open"))


@pytest.mark.usefixtures("risk_on_the_prices_scenarios")
def test_a_new_method_prices_every_report(register):
    book = one_set(trades(("swap", "fx forward")), AGREEMENTS["two-way"], correlation=0.4)
    with pytest.raises(InputError, match="Method is 'alpha'"):
        price_book(book, method="alpha")
    register(METHODS, Alpha())
    toy, plain = (price_book(book, method=method) for method in ("alpha", "independent"))
    assert [s.cva for s in toy.shares] == pytest.approx([1.4 * s.cva for s in plain.shares])
    assert [p.cva for p in toy.ladder()] == pytest.approx(
        [(1 + 0.4 * p.scale) * plain.cva for p in toy.ladder()]
    )
    assert toy.profiles()[0].wrong_way_epe[1:] == pytest.approx(1.4 * toy.profiles()[0].epe[1:])
    assert [r.value for r in toy.risk() if r.measure == "Correlation"] == pytest.approx([0.01 * plain.cva])
    ours, theirs = (each.what_if({"Set": trades(("swap",), 4)})[0] for each in (toy, plain))
    assert ours.incremental == pytest.approx(1.4 * theirs.incremental)


def test_a_new_method_with_no_twin_on_one_exposure_refuses_a_profile(register):
    register(METHODS, Alpha())
    book = book_of([], NO_COLLATERAL, method="alpha")
    with pytest.raises(InputError, match="netting set Given: method is 'alpha'"):
        price_book(replace(book, netting_sets=(GIVEN,)))


def test_a_new_method_can_be_typed_in_settings(register):
    register(METHODS, Alpha())
    report, settings, *tables = udfs.FORMULAS["CVA_BOOK"].example.values()
    tables[3] = [["Netting set", "Counterparty", "Correlation"], ["Acme ISDA", "Acme", 0.25]]
    row = dict(zip(*udfs.CVA_BOOK(report, [*settings, ["Method", "Alpha"]], *tables)[:2], strict=True))
    assert row["CVA"] == pytest.approx(1.25 * row["Independent CVA"])


@pytest.mark.slow
def test_a_new_adjustment_is_priced_allocated_and_tried_in_a_what_if(register):
    """On a flat hazard rate h, the funding cost is the independent CVA times spread / (h (1 − R))."""
    register(ADJUSTMENTS, FundingCost)
    ratio = SPREAD / (0.03 * 0.6)
    held = [trade("swap", "receive", "USD", 260), trade("fx forward", "buy", "EURUSD", 100)]
    book = book_of(
        held, AGREEMENTS["with amount"], replace(CLIENT, correlations={"USD": -0.5}), own_name="Bank"
    )
    result = price_book(replace(book, netting_sets=(*book.netting_sets, GIVEN)))
    for each in result.netting_sets:
        assert list(each.adjustments) == ["CVA", "DVA", "FCA"]
        assert each.cva > 1.05 * each.independent_cva
        assert each.adjustments["FCA"].value == pytest.approx(ratio * each.independent_cva, rel=1e-6)
        assert each.adjustments["FCA"].shares == pytest.approx(
            [ratio * s.independent_cva for s in each.shares], rel=1e-6
        )
    proposal = {"Set": resolved(MARKET, [trade("swap", "receive", "USD", 156)])}
    ((added,), (plain,)) = result.what_if(proposal), price_book(book, method="independent").what_if(proposal)
    assert added.adjustments["FCA"] == pytest.approx(ratio * plain.incremental)


def parts_of(toy):
    return [(toy, name) for name in vars(toy) if not name.startswith("_")]


@pytest.mark.parametrize(
    ("toy", "part"),
    [
        *parts_of(IndexedPayments),
        *parts_of(Alpha),
        *parts_of(FundingCost),
        (ZeroBondPricer, "value"),
        (ZeroBondPricer, "accumulate_adjoint"),
    ],
    ids=lambda each: getattr(each, "__name__", each),
)
def test_one_that_lacks_a_part_cannot_be_made(toy, part):
    rest = {name: value for name, value in vars(toy).items() if name != part and not name.startswith("_")}
    lacking = type(toy)("Lacking", toy.__bases__, rest)
    with pytest.raises(TypeError, match=f"abstract method '?{part}"):
        lacking()
