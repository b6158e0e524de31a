"""A netting set's CVA with its correlations scaled, summed on the scenarios of its price."""

import numpy as np

from xlcva.arrays import Array
from xlcva.errors import error_context
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.batches import MarketSample, mean_and_error
from xlcva.xva.problem import CollateralisedValue, XvaProblem

SCALES = (-1.0, -0.75, -0.5, -0.25, 0.0, 0.25, 0.5, 0.75, 1.0)


class Rungs:
    """Watches the samples of a price, and sums the CVA at each of `SCALES`."""

    def __init__(self, problem: XvaProblem) -> None:
        self._problem = problem
        self._totals = [XvaAccumulator(problem.under(problem.credit.scaled(scale))) for scale in SCALES]

    def add(self, sample: MarketSample, exposure: CollateralisedValue, weights: Array) -> None:
        problem, net, (*totals, last) = self._problem, exposure.net, self._totals
        if problem.method.has_quick_ladder:
            rungs = problem.method.ladder(sample, problem.credit, net, np.array(SCALES[:-1]))
        else:
            # As each would be priced. The copula's own `ladder` rescales its weights.
            rungs = problem.method.sums(
                sample, [each.problem.credit for each in totals], net, np.maximum(net, 0.0)
            )
        for total, sums in zip(totals, rungs, strict=True):
            total.add_sums(sample, sums)
        # The last rung is the price, and has its digits.
        last.add(sample, weights, net)

    def points(self) -> list[tuple[float, float]]:
        """The CVA and its standard error at each."""
        for scale, total in zip(SCALES, self._totals, strict=True):
            with at_rung(scale):
                total.screen(self._totals[SCALES.index(0.0)].mean)
        return [mean_and_error(total.batches) for total in self._totals]


def at_rung(scale: float) -> error_context:
    return error_context(f"on the ladder at {scale:g} times")
