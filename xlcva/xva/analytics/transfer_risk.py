"""The risk of a netting set with a minimum transfer.

Each path's balance jumps when a small bump tips one call over the minimum, so no derivative can be read off
it. A bump mostly shifts and stretches the values, though. So the calls are run again on paths that are moved
widely in those two ways, and the slopes that this shows are added to the risk with every gap held as it is.
An option's value bends as well, which matters once the minimum is large. `bends` says so.
"""

from dataclasses import replace
from functools import cached_property

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import Market
from xlcva.simulation.claims.base import LinearClaims
from xlcva.simulation.daily_values import Timetable
from xlcva.simulation.margin_calls import Move
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.allocation import slope_weights
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.problem import CollateralisedValue, XvaProblem

WIDE = 0.15
"""A wide move, as a share of a standard deviation."""


class TransferRisk:
    """The part of a problem's risk that comes from how the gaps between balance and margin due move."""

    def __init__(self, problem: XvaProblem) -> None:
        self._problem = problem
        self._kept: dict[int, Array] = {}
        """For each batch, as [date, scenario]: the gap, the weights on the value at the call, and it."""

    @cached_property
    def bends(self) -> bool:
        """Whether it holds options, and a minimum transfer so large that their curvature counts."""
        problem = self._problem
        if all(isinstance(claims, LinearClaims) for claims in problem.portfolio.claims):
            return False
        return (
            problem.collateral.minimum_transfer > Timetable(problem.market, [problem.portfolio]).daily_stdev()
        )

    def weights(self, sample: MarketSample, exposure: CollateralisedValue, masses: Array) -> Array:
        """Weights on the value at the call for how the gaps answer to a bump. `masses` weigh the payoff."""
        problem, calls, unit = self._problem, exposure.calls, sample.valuation.discount[:, None]
        assert calls is not None
        payoff = problem.adjustment.payoff
        chances, is_called = sample.chances, ~problem.before_first_call(sample)

        def added(move: Move) -> Array:
            value, at_call = (
                each + move.shift * unit + move.stretch * (each - dot(chances, each)[:, None])
                for each in (exposure.net + exposure.margin, exposure.at_call)
            )
            same_gap = exposure.margin + (problem.collateral.due(at_call, unit) - exposure.due) * is_called
            margin = problem.margin(sample, at_call, calls, move)
            return dot(masses, (payoff(value - margin) - payoff(value - same_gap))[:, None])

        weights = np.zeros(masses.shape)
        if shift := WIDE * calls.stdev:
            calls.run(moves := [Move(shift), Move(-shift), Move(stretch=WIDE), Move(stretch=-WIDE)])
            up, down, wider, narrower = map(added, moves)
            by_shift, by_stretch = (up - down) / (2 * shift * unit), (wider - narrower) / (2 * WIDE)
            weights += by_shift[..., None] * chances[:, None]
            weights += by_stretch[..., None] * slope_weights(exposure.at_call, chances)[:, None]
        kept = np.array([(exposure.margin - exposure.due) * is_called, weights[:, 0], exposure.at_call])
        for place, batch in enumerate(sample.batches):
            self._kept[batch] = kept[:, place :: len(sample.batches)]
        return weights

    def cva(self, market: Market, credit: CounterpartyCredit) -> float:
        """The CVA with nearby volatilities, or a nearby credit. `weights` must have seen every sample."""
        terms = replace(self._problem.collateral, minimum_transfer=0.0)
        problem = replace(self._problem, market=market, collateral=terms).under(credit)
        total, through_calls = XvaAccumulator(problem), 0.0
        for sample in problem.samples():
            exposure = problem.exposure(sample)
            kept = np.stack([self._kept[batch] for batch in sample.batches], axis=2)
            gap, weights, at_call = kept.reshape(3, *exposure.net.shape)
            net = exposure.net - gap
            total.add(sample, problem.weights(sample, net), net)
            through_calls += float((weights * (exposure.at_call - at_call)).sum())
        return max(total.mean + through_calls, 0.0)
