"""An adjustment's value, and each trade's share of it.

By Euler's rule, trade i's share takes slope(V − C) · (Vᵢ − Cᵢ) for the payoff, where Cᵢ is its part of the
collateral. Pykhtin and Rosen (2010), sections 4 and 5.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.batches import MarketSample, mean_and_error
from xlcva.xva.problem import CollateralisedValue, XvaProblem


class XvaEstimate(NamedTuple):
    batches: Array
    """Each batch's estimate."""
    shares: Array
    """The shares of their mean: each trade's, then the independent amount's, then that of today's balance."""
    by_date: Array
    """As `XvaAccumulator.by_date`."""

    @property
    def value(self) -> float:
        return float(self.batches.mean())

    @property
    def error(self) -> float:
        return mean_and_error(self.batches)[1]


def price(
    problem: XvaProblem,
    *,
    allocates: bool = True,
    watchers: Sequence[Callable[[MarketSample, CollateralisedValue, Array], None]] = (),
) -> tuple[XvaEstimate, XvaEstimate]:
    """The estimate with no correlation, and with it. Both hold any jump. `watchers` see each sample."""
    terms, totals = problem.collateral, (XvaAccumulator(problem), XvaAccumulator(problem))
    is_independent = problem.method.is_independent(problem.credit)
    adjoints, others = np.zeros((2, problem.portfolio.units.size)), np.zeros((2, 2))
    for sample in problem.samples():
        exposure = problem.exposure(sample)
        weights = [sample.likelihood_ratio, problem.weights(sample, exposure.net)]
        for total, each in zip(totals, weights, strict=True):
            total.add(sample, each, exposure.net)
        for watch in watchers:
            watch(sample, exposure, weights[1])
        if allocates:
            scale = problem.scale(sample) / problem.plan.batches
            exposed = problem.adjustment.slope(exposure.net) * scale[:, None]
            rows = np.stack(weights[: 1 if is_independent else 2], axis=1) * exposed[:, None]
            at_call, unshared = (
                _margin_shares(problem, sample, exposure, rows) if terms.calls_margin else (None, 0)
            )
            adjoints += sample.valuation.claim_adjoints(rows, at_call)
            others[:, 0] -= terms.independent_amount * sample.valuation.discount @ rows.sum(axis=2)
            others[:, 1] += unshared
    totals[1].screen(totals[0].mean)
    independent, cva = (
        XvaEstimate(total.batches, np.append(problem.portfolio.by_trade(row), other), total.by_date)
        for total, row, other in zip(totals, adjoints, others, strict=True)
    )
    if cva.value < 0 <= independent.value:
        # Where the intensity is never negative, anything under 0 is noise about a tiny price.
        return independent, cva._replace(batches=cva.batches - cva.value, shares=0 * cva.shares)
    return independent, cva


def _margin_shares(
    problem: XvaProblem, sample: MarketSample, exposure: CollateralisedValue, rows: Array
) -> tuple[Array, Array]:
    """Weights on the value at the call that share the margin among the trades, and each row's rest.

    A trade takes the margin due in proportion to its value at the call. What a minimum transfer leaves over
    or short goes by each trade's part in the variance of that value, or with no variance, in the value.
    """
    at_call = exposure.at_call
    weights = rows * (-exposure.due / np.where(at_call, at_call, 1.0))[:, None]
    if exposure.margin is exposure.due:
        return weights, np.zeros(rows.shape[1])
    shortfall = dot(rows, (exposure.due - exposure.margin)[:, None])
    parts = slope_weights(at_call, sample.chances)
    if problem.collateral.held is None:
        total = at_call.sum(axis=1, keepdims=True)
        parts = np.where(parts.any(axis=1, keepdims=True), parts, (total != 0) / np.where(total, total, 1.0))
    return weights + shortfall[..., None] * parts[:, None], ~parts.any(axis=1) @ shortfall


def slope_weights(values: Array, chances: Array) -> Array:
    """Weights whose sum with any quantity is its regression slope on `values`. They are 0 on a sure date."""
    mean = dot(chances, values)[:, None]
    weights = chances * (values - mean)
    variance = dot(weights, values - mean)[:, None]
    varies = variance > 1e-8 * mean * mean + 1e-200
    return weights * (varies / np.where(varies, variance, 1.0))
