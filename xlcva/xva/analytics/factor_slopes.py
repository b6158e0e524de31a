"""A netting set's vegas and its slopes in each correlation, from the one pass that gives its deltas.

Each is the derivative of the sampled price, taken backwards: Giles and Glasserman (2006). So their cost does
not grow with their number.
"""

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import Market
from xlcva.simulation.cross_asset_model import bank_account
from xlcva.simulation.factorisation import Covariances
from xlcva.simulation.value_slopes import StepSlopes
from xlcva.xva.batches import MarketSample
from xlcva.xva.problem import XvaProblem


class FactorSlopes:
    """Sums them over a problem's samples. They are `known` only if its method says how its weights move."""

    def __init__(self, problem: XvaProblem) -> None:
        market, claims = problem.market, problem.portfolio.claims
        self._problem, self._vegas = problem, StepSlopes(market)
        self.known = problem.method.has_tilt
        self.by_correlation = np.zeros(len(market.factors))
        silent = [asset for each in claims if not each.give_slopes for asset in each.assets]
        self._unknown = {factor.name for factor in market.factors_of(silent)} if silent else set()

    def add(self, sample: MarketSample, payoff: Array, now: Array, at_call: Array | None) -> None:
        """`now` and `at_call` are the CVA's slopes [date, scenario] in the two values."""
        problem, factorisation = self._problem, sample.valuation.factorisation
        market, loadings = problem.market, problem.credit.loadings
        scale = (problem.scale(sample) / problem.plan.batches)[:, None, None]
        tilt = problem.method.tilt(sample, problem.credit, payoff)
        weighed = tilt.slopes * (scale * payoff[:, None])
        on_z = weighed @ sample.z.transpose(0, 2, 1)
        on_z -= (scale * tilt.curvatures) @ factorisation.covariances(loadings, tilt.kernels)
        of_weights = Covariances(loadings, tilt.kernels, on_z)
        self.by_correlation += factorisation.correlation_slopes(of_weights)
        # Its drift is a correlation times the base rate's volatility.
        dates, nodes, weights = factorisation.grid
        drifts = bank_account(market, market.base_currency, nodes, dates[:, None]) if tilt.has_drift else {}
        for factor, kernel in drifts.items():
            parts = -kernel * weights * dot(tilt.kernels.transpose(0, 2, 1), weighed.sum(axis=2)[:, None])
            self.by_correlation[factor] += parts.sum()
            self._vegas.add(factor, nodes, loadings[factor] * parts)
        if not self._unknown.issuperset(market.positions):
            sample.valuation.add_vegas(sample.z, now, at_call, of_weights, self._vegas)

    def change(self, moved: Market, names: list[str]) -> float | None:
        """The change in the CVA as the factors `names` take the volatilities of `moved`, if it is known."""
        market, change = self._problem.market, 0.0
        for name in names:
            place = market.positions[name]
            before, after = (each.factors[place].steps.levels for each in (market, moved))
            is_moved = before != after
            if not self.known or name in self._unknown or not before[is_moved].all():
                return None
            shares = np.divide(after - before, before, np.zeros(before.size), where=is_moved)
            change += float(np.sum(self._vegas.by_factor[place] * shares))
        return change
