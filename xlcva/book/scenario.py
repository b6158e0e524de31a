"""Shifts of a book's inputs, as one value."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from xlcva.arrays import Numbers
from xlcva.book.book import Book, Counterparty, NettingSet
from xlcva.curves.bootstrap.hazard import QuotedCurve
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.survival import HazardCurve
from xlcva.intensity.calibration import Fitted, fit_intensity
from xlcva.market.calibration import calibrated
from xlcva.market.market import CurveKey, Market
from xlcva.numerics.piecewise import flat_rates


@dataclass(frozen=True, kw_only=True)
class Scenario:
    """Called on a book, it gives the shifted book. Trades keep their terms, and CDS quotes stay as they are.

    Each field maps what it shifts to the amount that is added. On a curve, or on a volatility that steps,
    the amount is one number, or one for each point. The risk report applies the parts one by one, so that it
    can keep the work that a shift leaves alone.
    """

    zero_rates: Mapping[CurveKey, Numbers] = field(default_factory=dict)
    spots: Mapping[str, float] = field(default_factory=dict)
    """By factor, as a share of its spot."""
    volatilities: Mapping[str, Numbers] = field(default_factory=dict)
    """Where a factor has quotes, they are shifted by expiry, and what depends on them is fitted again. A
    shift of zero rates alone keeps the fit."""
    hazard_rates: Mapping[str, Numbers] = field(default_factory=dict)
    """By counterparty, as are the next two. A rate that would fall under 0 is held there."""
    recoveries: Mapping[str, float] = field(default_factory=dict)
    spread_volatilities: Mapping[str, float] = field(default_factory=dict)
    correlations: Mapping[tuple[str, str], float] = field(default_factory=dict)
    """By counterparty and factor, as is the next."""
    jumps: Mapping[tuple[str, str], float] = field(default_factory=dict)
    netting_set_correlations: Mapping[str, float] = field(default_factory=dict)

    def __call__(self, book: Book) -> Book:
        return replace(
            book,
            market=self.market(book.market),
            counterparties=tuple(self.counterparty(party, book.market) for party in book.counterparties),
            netting_sets=tuple(map(self.netting_set, book.netting_sets)),
        )

    @classmethod
    def of_default(cls, market: Market, jumps: Mapping[str, float]) -> "Scenario":
        """What a default with these `jumps` would do to the market today."""
        curves = [*((currency, "") for currency in market.discount_curves), *market.projection_curves]
        return cls(
            zero_rates={key: jumps[key[0]] for key in curves if key[0] in jumps and market.rate(key[0])},
            # A spot must stay above 0.
            spots={name: max(size, 1e-12 - 1) for name, size in jumps.items() if not market.rate(name)},
        )

    def scaled(self, times: float) -> "Scenario":
        """The same shifts, each `times` as large."""
        shifts = vars(self).items()
        return Scenario(
            **{name: {k: np.multiply(times, v) for k, v in each.items()} for name, each in shifts}
        )

    def market(self, market: Market) -> Market:
        discount, projection = dict(market.discount_curves), dict(market.projection_curves)
        for currency, index in self.zero_rates:
            if index:
                projection[currency, index] = self._rate_curve(market, (currency, index))
            else:
                discount[currency] = self._rate_curve(market, (currency, index))
        factors: list[Any] = list(market.factors)
        for name, shift in self.spots.items():
            factor = factors[at := market.position(name)]
            factors[at] = replace(factor, spot=float(factor.spot + shift * factor.spot))
        quotes = dict(market.volatilities)
        for name, shifts in self.volatilities.items():
            factor = factors[at := market.position(name)]
            if name in quotes:
                quotes[name] = quotes[name].shifted(shifts)
            else:
                factors[at] = replace(factor, volatility=np.add(factor.volatility, shifts).tolist())
        moved = market.shifted(
            discount_curves=discount,
            projection_curves=projection,
            factors=tuple(factors),
            volatilities=quotes,
        )
        return calibrated(moved, self.volatilities)

    def _rate_curve(self, market: Market, key: CurveKey) -> DiscountCurve:
        curve = market.curve(*key)
        extra = flat_rates(curve.times, curve.times * self.zero_rates[key])
        return DiscountCurve.of_any_size(curve.times, curve.forwards + extra, curve.valuation_date)

    def credit_curve(self, party: Counterparty, market: Market) -> HazardCurve:
        """Its shifted curve. One from quotes is bootstrapped again if its recovery or discounting moves."""
        curve, base = party.curve, (market.base_currency, "")
        if isinstance(curve, QuotedCurve) and (base in self.zero_rates or party.name in self.recoveries):
            discount = self._rate_curve(market, base) if base in self.zero_rates else None
            recovery = curve.recovery + self.recoveries.get(party.name, 0.0)
            curve = curve.rebuilt(recovery=recovery, discount=discount)
        if party.name not in self.hazard_rates:
            return curve
        hazards = np.maximum(curve.hazards + self.hazard_rates[party.name], 0.0)
        return HazardCurve.of_any_size(curve.times, hazards, curve.recovery, curve.valuation_date)

    def counterparty(self, party: Counterparty, market: Market) -> Counterparty:
        """A model that was fitted to a spread volatility is fitted again. `market` is not yet shifted."""
        curve, model = self.credit_curve(party, market), party.model
        if isinstance(model, Fitted) and (curve is not party.curve or party.name in self.spread_volatilities):
            volatility = model.asked_volatility + self.spread_volatilities.get(party.name, 0.0)
            model = fit_intensity(curve, volatility, model.process.kappa)
        correlations, jumps = dict(party.correlations), dict(party.jumps)
        for by_factor, shifts in ((correlations, self.correlations), (jumps, self.jumps)):
            for (name, factor), shift in shifts.items():
                if name == party.name:
                    by_factor[factor] = by_factor.get(factor, 0.0) + shift
        recovery = party.recovery + self.recoveries.get(party.name, 0.0)
        return replace(
            party, curve=curve, recovery=recovery, model=model, correlations=correlations, jumps=jumps
        )

    def netting_set(self, netting_set: NettingSet) -> NettingSet:
        if not (shift := self.netting_set_correlations.get(netting_set.name)):
            return netting_set
        return replace(netting_set, correlation=(netting_set.correlation or 0.0) + shift)
