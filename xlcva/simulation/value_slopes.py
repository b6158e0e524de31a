"""How a value answers to the market's Gaussian variables. Every vega follows from this.

A sum of terms exp(X − Var X / 2) depends on the covariance Σ of its variables as ∂V/∂Σᵢⱼ = −½ ∂²V/∂Xᵢ∂Xⱼ.
A pricer therefore gives only its slopes and curvatures in X. An option is such a sum once its chances of
exercise are held, and also gives its slope in the variance that is still to come.
"""

from collections import defaultdict
from collections.abc import Hashable, Sequence
from typing import TypeAlias

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import Market

Mix: TypeAlias = Sequence[tuple[Hashable, Array | float]]
"""A sum of variables: each one's key, and its multiple on each of the first dates."""


def multiplied(values: Array, multiple: Array | float) -> Array:
    """`values` [date, ...] times one multiple of a `Mix`. Most are 1, which needs no copy."""
    return values if isinstance(multiple, float) and multiple == 1 else values * np.reshape(multiple, (-1, 1))


class StepSlopes:
    """By a factor's position: the slopes of something in the log of each step of its volatility."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.by_factor: defaultdict[int, Array | float] = defaultdict(float)

    def add(self, factor: int, times: Array, slopes: Array) -> None:
        """Adds the `slopes` in the log of the volatility at these `times`."""
        steps = self.market.factors[factor].steps
        if steps.pillars.size:
            at = steps.pillars.searchsorted(times.ravel())
            self.by_factor[factor] += np.bincount(at, slopes.ravel(), steps.levels.size)
        else:
            self.by_factor[factor] += slopes.sum()


class ValueSlopes:
    """What the pricers of one snapshot give, for a sum over scenarios with `weights` [date, scenario].

    `slopes` is [date, variable, scenario], and not weighed. `curvatures` is [date, variable, variable], and
    is summed with the weights. A key that is not among `keys` is of something that does not move.
    """

    def __init__(self, keys: Sequence[Hashable], weights: Array, steps: StepSlopes) -> None:
        self.weights, self.steps = weights, steps
        self._places = {key: place for place, key in enumerate(keys)}
        self.slopes = np.zeros((len(weights), len(keys), weights.shape[1]))
        self.curvatures = np.zeros((len(weights), len(keys), len(keys)))

    def summed(self, values: Array) -> Array:
        """By date, for `values` on the first dates."""
        return dot(self.weights[: len(values)], values)

    def add_slope(self, mix: Mix, values: Array) -> None:
        for place, multiple in self._moving(mix):
            self.slopes[: len(values), place] += multiplied(values, multiple)

    def add_curvature(self, one: Mix, other: Mix, sums: Array) -> None:
        for i, first in self._moving(one):
            for j, second in self._moving(other):
                self.curvatures[: sums.size, i, j] += first * second * sums

    def add_lognormal(self, mix: Mix, values: Array) -> None:
        """For `values` that are a multiple of exp(X − Var X / 2), where X is the `mix`."""
        self.add_slope(mix, values)
        self.add_curvature(mix, mix, self.summed(values))

    def _moving(self, mix: Mix) -> list[tuple[int, Array | float]]:
        return [(self._places[key], multiple) for key, multiple in mix if key in self._places]
