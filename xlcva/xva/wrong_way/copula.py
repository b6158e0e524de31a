"""The Gaussian copula on a book."""

import math

import numpy as np

from xlcva.arrays import Array, IntArray, dot
from xlcva.numerics import normal
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod


class Copula(BookMethod):
    """Given default at t, the normal score of the netting set's value has mean ρ Φ⁻¹(G(t)), variance 1 − ρ².

    Each scenario takes the probability of its own slice of ranks. Brigo and Vrins (2016), section 6.4.3.
    """

    name, needs_model, uses_netting_set_rho = "copula", False, True
    default_paths = 16384

    def budget(self, paths: int) -> tuple[int, float]:
        # Ranks need many scenarios side by side.
        return 2 * paths, math.inf

    def wrong_way_weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        order, scores = _ranked(sample, net)
        weights = np.empty_like(net)
        np.put_along_axis(weights, order, _slices(sample, credit, scores), axis=1)
        return weights

    def ladder(self, sample: MarketSample, credit: CounterpartyCredit, net: Array, scales: Array) -> Array:
        order, scores = _ranked(sample, net)
        positive = np.maximum(np.take_along_axis(net, order, axis=1), 0.0)
        # The slices add up to the number of scenarios. Scaled so, they meet the independent price at 0.
        scale = sample.likelihood_ratio.mean(axis=1)
        return np.array([dot(_slices(sample, credit.scaled(x), scores), positive) * scale for x in scales])


def _ranked(sample: MarketSample, net: Array) -> tuple[IntArray, Array]:
    """Each date's scenarios in rising order, and the normal score that lies between each two of them."""
    from scipy.special import ndtri

    order = np.argsort(net, axis=1, kind="stable")
    below = np.cumsum(np.take_along_axis(sample.likelihood_ratio, order, axis=1), axis=1)
    return order, ndtri(below[:, :-1] / below[:, -1:])


def _slices(sample: MarketSample, credit: CounterpartyCredit, scores: Array) -> Array:
    """The weights of the scenarios, in rising order."""
    from scipy.special import ndtri

    defaulted = np.clip(-np.expm1(-credit.curve.cumulative_hazard(sample.dates)), 1e-300, 1 - 1e-16)
    rho = credit.rho * credit.shape_at(sample.dates[:, None])
    stdev = np.sqrt(np.maximum(1 - rho**2, 1e-12))
    reached = normal.cdf((scores + rho * ndtri(defaulted)[:, None]) / stdev)
    return np.diff(reached, axis=1, prepend=0.0, append=1.0) * (scores.shape[1] + 1)
