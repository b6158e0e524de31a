"""The cost of funding what a netting set owes us, and the benefit of what we owe it.

    FCA = ∫ borrowing spread · E[D (V − C)⁺] G G′ dt        FBA = ∫ lending spread · E[D (C − V)⁺] G G′ dt

G and G′ are the two parties' survival curves. Nobody defaults in these, so they take no wrong-way weight and
no jump. The Open Source Risk Engine defines its FCA and FBA in the same way.
"""

import math

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.book.book import Settings
from xlcva.book.results import Funding
from xlcva.curves.discount import DiscountCurve
from xlcva.numerics.quadrature import Panels
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.problem import CollateralisedValue, XvaProblem


class FundedAmounts:
    """Sums the two integrals at spreads of 1, until `horizon`. It watches a price's samples, at no cost."""

    def __init__(
        self,
        credit: CounterpartyCredit,
        own: CounterpartyCredit | None,
        batches: int = 1,
        horizon: float = math.inf,
    ) -> None:
        self._curves = [each.curve for each in (credit, own) if each]
        self._batches, self._horizon = batches, horizon
        self.totals = np.zeros(2)

    def _add(self, dates: Array, years: Array, positive: Array, negative: Array) -> None:
        alive = np.prod([curve.survival(dates) for curve in self._curves], axis=0) * (dates < self._horizon)
        self.totals += np.array([positive, negative]) @ (years * alive)

    def add(self, sample: MarketSample, exposure: CollateralisedValue, weights: Array | None = None) -> None:
        ratio, net = sample.likelihood_ratio, exposure.net
        years = sample.spans / (sample.z.shape[2] * self._batches)
        self._add(sample.dates, years, dot(ratio, np.maximum(net, 0.0)), dot(ratio, np.maximum(-net, 0.0)))

    def of_problem(self, problem: XvaProblem) -> Array:
        for sample in problem.samples():
            self.add(sample, problem.exposure(sample))
        return self.totals

    def of_profile(self, profile: ProfileExposure, discount: DiscountCurve) -> Array:
        nodes = Panels(profile.maturity, profile.breaks, 64, 3)
        dates, years = nodes.times, nodes.weights * discount.discount(nodes.times)
        self._add(dates, years, profile.expected_positive(dates), -profile.expected_negative(dates))
        return self.totals


def funding(netting_set: str, counterparty: str, amounts: Array, settings: Settings) -> Funding:
    """`amounts` are the totals of `FundedAmounts`."""
    spreads = settings.borrowing_spread, settings.lending_spread
    if spreads == (None, None):
        return Funding(netting_set, counterparty, None, None)
    fca, fba = (float(amount) * (spread or 0.0) for amount, spread in zip(amounts, spreads, strict=True))
    return Funding(netting_set, counterparty, fca, fba)
