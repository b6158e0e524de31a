"""Scenarios come in independent batches, whose scatter gives the standard error of a price.

This is randomised quasi-Monte Carlo: Glasserman (2003), section 5.4.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from xlcva.arrays import Array
from xlcva.products.csa import Collateral
from xlcva.simulation.daily_values import DailyValues
from xlcva.simulation.margin_calls import MarginCalls
from xlcva.simulation.time_grid import GROUPS
from xlcva.simulation.valuation import Valuation


class SamplingPlan(NamedTuple):
    """How many `batches` to draw. Each group of time buckets is sampled by two or more of them."""

    batches: int
    size: int
    """The scenarios at each date of a batch."""
    seed: int
    paths: int
    """The setting Paths that it was made for."""
    done: int = 0
    """How many of the first batches an earlier run has sampled."""
    daily_paths: int = 0
    """Each batch's paths of daily margin calls, or 0 for as many as the minimum transfer seems to need."""
    finer: int = 1
    """How many times the price's `size` it has. A finer plan also leans towards the scenarios in which
    default is likely, and so serves only credits near to its own."""
    dates_share_points: bool = False
    """Whether each date takes the same points. That is quicker, and as good for figures of one date each."""


@dataclass(eq=False)
class MarketSample:
    """The scenarios `z` of some `batches`. Dates run through the time buckets, and within each, the batches.

    `likelihood_ratio` weighs them back to each date's forward measure. A date stands for `spans` years.
    """

    batches: range
    dates: Array
    spans: Array
    valuation: Valuation
    z: Array
    likelihood_ratio: Array
    horizon: float
    mpor: float
    seed: int
    memo: Any
    """What the method keeps between drawing the scenarios and weighing them."""
    daily: DailyValues | None
    """Whole paths of the value, where a minimum transfer makes the collateral depend on them."""

    @cached_property
    def chances(self) -> Array:
        """`likelihood_ratio`, scaled to add up to 1 on each date."""
        return self.likelihood_ratio / self.likelihood_ratio.sum(axis=1, keepdims=True)

    def margin_calls(self, terms: Collateral, at_call: Array, which: Sequence[int]) -> MarginCalls | None:
        """The margin calls on the portfolios `which`, together. None where the balance is what is due."""
        if self.daily is None:
            return None
        rng, valuation = np.random.default_rng([self.seed, self.batches[0], 3]), self.valuation
        at_call = at_call / valuation.discount[:, None]
        days, values = self.daily.days, self.daily.of(which)
        return MarginCalls(
            terms, days, values, valuation.call_times, at_call, self.chances, len(self.batches), rng
        )

    def by_batch(self, parts: Array) -> Array:
        """Sums a figure for each date into one for each batch."""
        return parts.reshape(-1, len(self.batches)).sum(axis=0)


def mean_and_error(batches: Array) -> tuple[float, float]:
    """Only the batches of one group estimate the same thing, so the error comes from within groups."""
    variances = batches.reshape(-1, GROUPS).var(axis=0, ddof=1)
    return float(batches.mean()), math.sqrt(variances.mean() / batches.size)
