"""The Hull-White model of one currency's rates."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.numerics.exponential_integrals import exp_integral, exp_integral_squared
from xlcva.numerics.piecewise import PiecewiseConstant


@dataclass(frozen=True)
class HullWhite:
    """The short rate is r = x + φ(t), with dx = −a x dt + σ(t) dW, and φ is fitted to the discount curve.

    Brigo and Mercurio (2006), section 3.3, with a volatility that is constant between knots. The kernel of a
    quantity at t is its response to dW at an earlier time s, and is 0 for a later s.
    """

    mean_reversion: float
    volatility: PiecewiseConstant

    def sigma(self, s: Array) -> Array:
        return self.volatility.at_or_only(s)

    def bond_sensitivity(self, term: Numbers) -> Array:
        """B = (1 − e^{−a·term}) / a: how far the log of a zero bond of that term falls when x rises by 1."""
        return exp_integral(self.mean_reversion, term)

    def carried_back(self, sensitivity: Array, years: Array) -> Array:
        """The B of a bond, so many `years` before it has this `sensitivity`."""
        return self.bond_sensitivity(years) * (1 - self.mean_reversion * sensitivity) + sensitivity

    def short_rate_kernel(self, s: Array, t: Array) -> Array:
        """The kernel of x(t): σ(s) e^{−a(t − s)}."""
        return self.sigma(s) * np.exp(-self.mean_reversion * np.maximum(t - s, 0.0)) * (s < t)

    def bank_account_kernel(self, s: Array, t: Array) -> Array:
        """The kernel of ∫₀ᵗ x: σ(s) B(t − s). The log of the bond that pays at t has minus this."""
        return self.sigma(s) * self.bond_sensitivity(np.maximum(t - s, 0.0))

    def variance(self, start: Numbers, end: Numbers) -> Array:
        """The variance of x(end), given x(start): ∫ σ(s)² e^{−2a(end − s)} ds."""
        return self._over_steps(partial(exp_integral, 2 * self.mean_reversion), start, end)

    def growth_variance(self, starts: Array, ends: Array, fixings: Array) -> Array:
        """The variance of the log of what 1 grows to over each period, as seen from today.

        A term rate stops moving at its fixing. An overnight rate, which has infinity there, goes on to add
        ∫ σ(s)² B(end − s)² ds over its period (Lyashenko and Mercurio, 2019, "Looking forward to
        backward-looking rates").
        """
        first = np.minimum(starts, fixings)
        before = self.bond_sensitivity(ends - first) - self.bond_sensitivity(starts - first)
        during = self._over_steps(partial(exp_integral_squared, self.mean_reversion), starts, ends)
        return before**2 * self.variance(0.0, first) + during * (fixings == np.inf)

    def _over_steps(self, antiderivative: Callable[[Array], Array], start: Numbers, end: Numbers) -> Array:
        """∫ σ(s)² f(end − s) ds from `start` to `end`, where f has this `antiderivative`."""
        start, end = np.asarray(start)[..., None], np.asarray(end)[..., None]
        edges = np.minimum(np.maximum([0.0, *self.volatility.pillars, np.inf], start), end)
        totals = antiderivative(end - edges)
        return (totals[..., :-1] - totals[..., 1:]) @ self.volatility.levels**2


STILL_RATES = HullWhite(0.0, PiecewiseConstant(1.0, 0.0))
"""The model of a currency that has no rate factor."""
