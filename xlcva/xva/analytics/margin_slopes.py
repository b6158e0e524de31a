"""The slope of a scenario's payoff in the value at its margin call, with less noise than the plain one.

Between the thresholds no margin moves, so there the whole value is at risk and not only its last move. Where
that band is narrow, the few scenarios in it carry much of each delta. So the value is moved up and down by a
small step h, with its last move held, and its neighbours take a share. The bias is of the order of h².
"""

import numpy as np

from xlcva.arrays import Array
from xlcva.xva.batches import MarketSample
from xlcva.xva.problem import CollateralisedValue, XvaProblem

# The step is this share of the value's stdev. Where values crowd, it is no further than reaches so many.
_STEP, _NEIGHBOURS = 0.1, 0.08


def slope_at_call(problem: XvaProblem, sample: MarketSample, exposure: CollateralisedValue) -> Array:
    """As [date, scenario]."""
    terms, adjustment, unit = problem.collateral, problem.adjustment, sample.valuation.discount[:, None]
    at_call, exposed = exposure.at_call, adjustment.slope(exposure.net)
    plain = exposed * -problem.margin_slope(sample, at_call)
    if not (problem.plan.finer > 1 and 0 < terms.threshold + terms.own_threshold < np.inf):
        return plain
    rank = int(_NEIGHBOURS * at_call.shape[1])
    reach = np.partition(np.abs(exposure.due), rank, axis=1)[:, rank, None]
    step = np.minimum(_STEP * at_call.std(axis=1, keepdims=True), reach)
    is_smoothed = (step > 1e-9 * np.abs(at_call[:, :1])) & ~problem.before_first_call(sample)
    up, down = (
        adjustment.payoff(exposure.net + move - (terms.due(at_call + move, unit) - exposure.due))
        for move in (step, -step)
    )
    return np.where(is_smoothed, (up - down) / np.where(is_smoothed, 2 * step, 1.0) - exposed, plain)
