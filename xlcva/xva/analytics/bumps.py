"""The moves of the market that the risk report measures."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

import numpy as np

from xlcva.arrays import Array
from xlcva.book.results import Measure
from xlcva.book.scenario import Scenario
from xlcva.dates.tenors import Tenor, date_after, to_years
from xlcva.market.calibration import model_volatilities
from xlcva.market.factors import FxFactor, RateFactor
from xlcva.market.market import CurveKey, Market

BASIS_POINT, POINT = 1e-4, 0.01
_KEPT = 128


@dataclass(frozen=True, eq=False)
class Bump:
    """One row of the risk report. `scenario` shifts by one `unit`. `driver` is its factor or currency."""

    measure: Measure
    factor: str
    tenor: str
    unit: str
    driver: str
    scenario: Scenario
    scale: float = 0.0
    """How many units make a volatility itself, or a spot's stdev over a year. A curve's pillar has none."""

    def moved(self, market: Market, units: float) -> Market:
        return self.scenario.scaled(units).market(market)


Moved: TypeAlias = tuple[Bump, Market]
"""A bump, and the market after some units of it."""


@lru_cache(maxsize=_KEPT)
def delta_moves(
    market: Market, curves: tuple[CurveKey, ...], names: tuple[str, ...], units: float
) -> list[Moved]:
    return [(bump, bump.moved(market, units)) for bump in delta_bumps(market, curves, names)]


def delta_bumps(market: Market, curves: Collection[CurveKey], names: Collection[str]) -> Iterator[Bump]:
    """Yields a bump for each pillar of `curves`, and for each spot among the factors `names`."""
    for key in sorted(curves):
        times, label = market.curve(*key).times, " ".join(key).strip()
        for years in times.tolist():
            scenario = Scenario(zero_rates={key: BASIS_POINT * (times == years)})
            tenor = market.pillars.get(key, {}).get(years) or _tenor(market, years)
            yield Bump("Rate delta", label, tenor, "per +1 bp of zero rate", key[0], scenario)
    for factor in market.factors:
        if (name := factor.name) in names and not isinstance(factor, RateFactor):
            measure: Measure = "FX delta" if isinstance(factor, FxFactor) else "Equity delta"
            scenario = Scenario(spots={name: POINT})
            stdev = float(factor.steps.integral(1.0))
            yield Bump(measure, name, "", "per +1% of spot", name, scenario, stdev / POINT)


def vega_bumps(market: Market, names: Collection[str]) -> Iterator[Bump]:
    """Yields a bump for the volatility of each of the factors `names`: by expiry where it has quotes."""
    return (bump for name in market.positions if name in names for bump in _vega_bumps(market, name))


@lru_cache(maxsize=_KEPT)
def _vega_bumps(market: Market, name: str) -> list[Bump]:
    factor = market.factors[market.position(name)]
    measure: Measure = "FX vega" if isinstance(factor, FxFactor) else "Equity vega"
    size, unit = POINT, "per +1 point of volatility"
    if isinstance(factor, RateFactor):
        measure, size, unit = "Rate vega", BASIS_POINT, "per +1 bp of normal volatility"
    levels = factor.steps.levels
    tenors = [*(_tenor(market, knot) for knot in factor.knots), "later" if factor.knots else ""]
    if quotes := market.volatilities.get(name):
        tenors, unit = quotes.labels, f"{unit}, on that expiry's quotes"
        # A quote's variance is shared between the steps on either side of it, so it has less room to move.
        spans = np.diff(quotes.expiries, prepend=0.0, append=np.inf)
        levels = levels * np.minimum(spans[:-1], spans[1:]) / quotes.expiries
    shape = (-1,) if quotes else np.shape(factor.volatility)
    return [
        Bump(
            measure,
            name,
            tenor,
            unit,
            name,
            Scenario(volatilities={name: shift.reshape(shape)}),
            level / size,
        )
        for tenor, shift, level in zip(tenors, size * np.eye(len(tenors)), levels.tolist(), strict=True)
    ]


@lru_cache(maxsize=_KEPT)
def refitted(bump: Bump, market: Market, units: float) -> Market:
    """As `Bump.moved`, but kept: every counterparty asks for the same fits."""
    return bump.moved(market, units)


@lru_cache(maxsize=_KEPT)
def quote_moves(market: Market, key: CurveKey) -> Array:
    """As [pillar, expiry]: the bp on its swaption quotes that refit a rate factor as +1 bp on a pillar does.

    A curve moves the model's normal volatilities a little. The quotes stay, so the fit takes that back.
    """
    quotes, before = market.volatilities[key[0]], model_volatilities(market, key[0])
    moved = (model_volatilities(bump.moved(market, 1.0), key[0]) for bump in delta_bumps(market, [key], ()))
    falls = [np.bincount(quotes.rows, quotes.is_fitted * (before - each) / quotes.values) for each in moved]
    return falls / np.bincount(quotes.rows, quotes.is_fitted * BASIS_POINT / quotes.values)


def _tenor(market: Market, years: float) -> str:
    """A tenor where the pillar is a whole number of months or weeks away, and else its date."""
    for tenor in (Tenor(round(12 * years)), Tenor(days=7 * min(round(years * 365 / 7), 3))):
        if min(abs(to_years(tenor, market.valuation_date) - years), abs(tenor.years - years)) < 1e-9:
            return str(tenor)
    return date_after(years, market.valuation_date).isoformat()
