"""A model from the one number that a trader knows: the volatility of the 5Y spread."""

import math
from dataclasses import dataclass

from xlcva.curves.survival import HazardCurve, SurvivalCurve
from xlcva.errors import InputError, require_decimal, require_not_negative, require_positive
from xlcva.intensity.cir import CIR, WIDEST_FIT
from xlcva.intensity.time_change import TimeChanged
from xlcva.limits import MAX_VOLATILITY
from xlcva.memory import recall

DEFAULT_KAPPA = 0.1


@dataclass(frozen=True)
class Fitted(TimeChanged):
    """A time-changed CIR, with the spread volatility that it reaches and the one that was asked of it."""

    spread_volatility: float
    asked_volatility: float

    @property
    def falls_short(self) -> bool:
        return self.spread_volatility < self.asked_volatility * (1 - 1e-6)


def fit_intensity(curve: SurvivalCurve, spread_volatility: float, kappa: float = DEFAULT_KAPPA) -> Fitted:
    """The time-changed CIR whose 5-year average hazard, a year from now, has that lognormal volatility.

    y₀ = θ is the curve's 5-year average hazard. σ is sought up to σ² = 20κθ; if that is too little, the
    result takes it and says what it reached.
    """
    require_not_negative("spread_volatility", spread_volatility)
    require_decimal("spread_volatility", spread_volatility, MAX_VOLATILITY)
    require_positive("kappa", kappa)
    level = float(curve.cumulative_hazard(5.0)) / 5
    if level < 1e-12:
        raise InputError(
            "curve: it has no default risk in its first 5 years, so a spread volatility means nothing. "
            "Give a spread above 0, or price with no wrong-way risk."
        )
    terms = level, kappa, spread_volatility
    return recall(("intensity", terms), lambda: _fitted(*terms))


def _fitted(level: float, kappa: float, spread_volatility: float) -> Fitted:
    sigma = math.sqrt(WIDEST_FIT * kappa * level)
    reached = _spread_volatility(level, kappa, sigma)
    if reached > spread_volatility:
        sigma, reached = _solve(level, kappa, spread_volatility, sigma), spread_volatility
    return Fitted(CIR(level, kappa, level, sigma), reached, spread_volatility)


def _solve(level: float, kappa: float, target: float, high: float) -> float:
    """False position (the Illinois form) on [0, high]: importing scipy for it would slow a first formula."""
    if target == 0:
        return 0.0
    low, low_miss, miss = 0.0, -target, _spread_volatility(level, kappa, high) - target
    for _ in range(100):
        guess = high - miss * (high - low) / (miss - low_miss)
        new_miss = _spread_volatility(level, kappa, guess) - target
        if abs(new_miss) <= 1e-13 * target:
            break
        low, low_miss = (high, miss) if new_miss * miss < 0 else (low, low_miss / 2)
        high, miss = guess, new_miss
    return guess


def _spread_volatility(level: float, kappa: float, sigma: float) -> float:
    """On the clock of the flat curve at `level`, so that σ does not jump when one quote moves."""
    process = CIR(level, kappa, level, sigma)
    start, end = TimeChanged(process).fit_to_curve(HazardCurve.of_any_size(1.0, level)).clock([1.0, 6.0])
    stdev = sigma * math.sqrt(level * -math.expm1(-2 * kappa * start) / (2 * kappa))
    return float(process.coefficients(end - start)[0]) * stdev / (5 * level)
