"""A name's credit, as the methods on a book see it."""

import math
from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlcva.arrays import Array
from xlcva.book.book import Counterparty, NettingSet, no_model
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.survival import HazardCurve
from xlcva.intensity.affine import NO_BREAKS, Intensity, Model
from xlcva.market.market import Market
from xlcva.numerics.piecewise import PiecewiseConstant, flat_rates


@dataclass(frozen=True, eq=False, kw_only=True)
class CounterpartyCredit:
    """A name's credit, with its correlations in the form that the methods take."""

    name: str
    curve: HazardCurve
    recovery: float
    model: Model | None
    loadings: Array
    """The correlation of its intensity with each of the market's factors."""
    reach: float
    """The most that any mix of factors is correlated with it, before any scaling or bump."""
    rho: float = 0.0
    """The Correlation of the netting set that is being priced."""
    jumps: Mapping[str, float] = field(default_factory=dict)
    """By factor, what its default does to the market."""
    other_party: HazardCurve | None = None
    """Under first to default, the survival curve of the party that must outlive it."""
    shape: PiecewiseConstant | None = None
    """Where its correlations change over time, what multiplies them all."""
    solves: dict[Hashable, Any] = field(default_factory=dict)
    """What a method has solved for this intensity. Copies that differ only in correlations share it."""
    unbumped: "CounterpartyCredit | None" = None
    """The credit that this is a bump of. Keeping its grids keeps their errors out of the difference."""

    @classmethod
    def of(cls, party: Counterparty, market: Market) -> "CounterpartyCredit":
        loadings = party.loadings(market)
        return cls(
            name=party.name,
            curve=party.curve,
            recovery=party.recovery,
            model=party.model,
            loadings=loadings,
            reach=multiple_correlation(market, loadings),
            jumps=party.jumps,
        )

    @cached_property
    def intensity(self) -> Intensity:
        if self.model is None:
            raise no_model(self.name)
        return self.model.fit_to_curve(self.curve)

    def loss(self, dates: Array) -> Array:
        """(1 − R) h(t) G(t): the expected loss a year on an exposure of 1, while any `other_party` lives."""
        loss = (1 - self.recovery) * self.curve.hazard(dates) * self.curve.survival(dates)
        return loss if self.other_party is None else loss * self.other_party.survival(dates)

    def discounting(self, curve: DiscountCurve) -> DiscountCurve:
        """The curve times the survival of any `other_party`, for pricers that know of one name only."""
        if (other := self.other_party) is None:
            return curve
        times = np.union1d(curve.times, other.times)
        totals = curve.cumulative_rate(times) + other.cumulative_hazard(times)
        return DiscountCurve.of_any_size(times, flat_rates(times, totals), curve.valuation_date)

    def shape_at(self, times: Array) -> Array | float:
        return 1.0 if self.shape is None else self.shape.at(times)

    @property
    def shape_breaks(self) -> Array:
        return NO_BREAKS if self.shape is None else self.shape.pillars

    def narrowed(self, market: Market, part: Market) -> "CounterpartyCredit":
        """As `part` of the `market` sees it. Its `reach` stays, and it shares its solves."""
        return replace(self, loadings=self.loadings[[market.positions[name] for name in part.positions]])

    @property
    def content(self) -> tuple[Any, ...]:
        """All that it is given, for a key."""
        return tuple(getattr(self, each.name) for each in fields(self) if each.name != "solves")

    def scaled(self, scale: float) -> "CounterpartyCredit":
        """With every correlation multiplied by `scale`. Its jumps stay whole."""
        return replace(self, loadings=scale * self.loadings, rho=scale * self.rho)

    def independent(self) -> "CounterpartyCredit":
        """With no wrong-way risk of either kind."""
        return replace(self.scaled(0.0), jumps={})

    def facing(self, netting_set: NettingSet) -> "CounterpartyCredit":
        """With that netting set's Correlation as `rho`."""
        return replace(self, rho=netting_set.correlation or 0.0)

    def bumped(self, party: Counterparty, market: Market) -> "CounterpartyCredit":
        """The credit of `party`, which is this name after a small shift."""
        credit = replace(self, recovery=party.recovery, loadings=party.loadings(market), jumps=party.jumps)
        if party.curve is self.curve and party.model is self.model:
            return credit
        return replace(credit, curve=party.curve, model=party.model, solves={}, unbumped=self)


def multiple_correlation(market: Market, loadings: Array) -> float:
    """The largest correlation that any mix of factors has with a name of these `loadings`."""
    if not loadings.any():
        return 0.0
    return math.sqrt(max(float(loadings @ market.inverse_correlations @ loadings), 0.0))
