"""One adjustment on one netting set of trades, and the value that collateral leaves at risk in it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array
from xlcva.book.scenario import Scenario
from xlcva.market.market import Market
from xlcva.products.csa import Collateral
from xlcva.simulation.margin_calls import STILL, MarginCalls, Move
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.adjustments import Adjustment
from xlcva.xva.batches import MarketSample, SamplingPlan
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.sampling import samples
from xlcva.xva.wrong_way.base import BookMethod


class CollateralisedValue(NamedTuple):
    """As [date, scenario], in today's money. `net` is the value less all collateral, and may be negative.

    `due` is the margin due on the value `at_call`, and `margin` is what is held after that call. Both leave
    out the independent amount.
    """

    net: Array
    at_call: Array
    due: Array
    margin: Array
    calls: MarginCalls | None = None


@dataclass(frozen=True, eq=False)
class XvaProblem:
    """All that is needed to price `adjustment`. If that is mirrored, so are `portfolio` and `collateral`."""

    market: Market
    portfolio: NettedClaims
    collateral: Collateral
    adjustment: Adjustment
    method: BookMethod
    plan: SamplingPlan

    @property
    def credit(self) -> CounterpartyCredit:
        return self.adjustment.credit

    def under(self, credit: CounterpartyCredit) -> "XvaProblem":
        """The same problem, with a scaled or bumped credit."""
        return replace(self, adjustment=replace(self.adjustment, credit=credit))

    @property
    def jumps(self) -> dict[str, float]:
        """By factor, the jumps at default that move its exposure."""
        return self.method.jumps(self.credit, self.market, [self.portfolio])

    @property
    def horizon(self) -> float:
        """When exposure ends. What we have posted is at risk for a margin period after the last payment."""
        return self.portfolio.maturity and self.portfolio.maturity + self.collateral.mpor

    def samples(self, dates: Array | None = None) -> Iterator[MarketSample]:
        if not self.horizon:
            return iter(())
        return samples(
            self.market, [self.portfolio], self.collateral, self.credit, self.method, self.plan, dates
        )

    def weights(self, sample: MarketSample, net: Array) -> Array:
        """The weight of each scenario, given default at its date."""
        return self.method.weights(sample, self.credit, net)

    def scale(self, sample: MarketSample) -> Array:
        """What turns a sum over each date's scenarios into its part of one batch's estimate."""
        return self.adjustment.time_weight(sample.dates) * sample.spans / sample.z.shape[2]

    def exposure_today(self) -> float:
        """The value after a default today, less today's collateral. It may be negative."""
        value = before = float(self.portfolio.values(self.market).sum())
        if jumps := self.jumps:
            value = float(
                self.portfolio.values(Scenario.of_default(self.market, jumps).market(self.market)).sum()
            )
        return value - self.collateral.balance_today(before)

    def exposure(
        self, sample: MarketSample, values: tuple[Array, Array] | None = None, which: Sequence[int] = (0,)
    ) -> CollateralisedValue:
        """The value less collateral. `values`, if given, are those of the sample's portfolios `which`."""
        value, at_call = values or sample.valuation.values(sample.z)
        unit, terms = sample.valuation.discount[:, None], self.collateral
        if not terms.calls_margin:
            return CollateralisedValue(value - terms.independent_amount * unit, at_call, *np.zeros((2, 1, 1)))
        calls = sample.margin_calls(terms, at_call, which)
        margin = due = terms.due(at_call, unit)
        if calls is not None or terms.held is not None:
            margin = self.margin(sample, at_call, calls)
        return CollateralisedValue(
            value - margin - terms.independent_amount * unit, at_call, due, margin, calls
        )

    def margin(
        self, sample: MarketSample, at_call: Array, calls: MarginCalls | None, move: Move = STILL
    ) -> Array:
        """The margin that is held after a call on the value `at_call`."""
        unit, terms = sample.valuation.discount[:, None], self.collateral
        margin = terms.due(at_call, unit) if calls is None else calls.balance(at_call / unit, move) * unit
        return np.where(self.before_first_call(sample), terms.margin_held * unit, margin)

    def before_first_call(self, sample: MarketSample) -> Array:
        """As [date, 1]: whether a balance that was given for today still stands."""
        return (sample.valuation.call_times[:, None] == 0) & (self.collateral.held is not None)

    def margin_slope(self, sample: MarketSample, at_call: Array) -> Array:
        """The slope of the margin in the value at the call, if its gap from what is due stays as it is."""
        margin_slope = self.collateral.margin_slope(at_call, sample.valuation.discount[:, None])
        return margin_slope * ~self.before_first_call(sample)
