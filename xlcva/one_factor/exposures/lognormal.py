"""A value that is always positive, as a bought option's or a share's is."""

from abc import abstractmethod
from dataclasses import dataclass

import numpy as np

from xlcva.arrays import Array
from xlcva.errors import require_decimal, require_finite, require_not_negative
from xlcva.limits import MAX_VOLATILITY
from xlcva.one_factor.exposures.base import Exposure
from xlcva.one_factor.exposures.validation import require_terms


class LognormalValue(Exposure):
    """V(t) = mean(t) exp(w Z(t) − w²/2), where w = width(t). Brigo and Vrins (2016), end of section 6.1."""

    @abstractmethod
    def width(self, t: Array) -> Array:
        """The standard deviation of log V(t)."""

    def stdev(self, t: Array) -> Array:
        return self.mean(t) * np.sqrt(np.expm1(self.width(t) ** 2))

    def loading(self, t: Array) -> Array:
        """The volatility of a new shock to log V."""
        t = np.maximum(t, 1e-12)
        return self.width(t) / np.sqrt(self.factor_variance(t))

    def value_at(self, t: Array, score: Array) -> Array:
        return self.expected_positive(t, score, 0.0)

    def expected_positive(
        self, t: Array, score_mean: Array | float = 0.0, score_stdev: Array | float = 1.0
    ) -> Array:
        width = self.width(t)
        return self.mean(t) * np.exp(width * (score_mean + width * (score_stdev**2 - 1) / 2))

    def hermite_moments(self, t: Array, orders: int) -> Array:
        return self.mean(t) * self.width(t) ** np.arange(orders + 1)[:, None]


@dataclass(frozen=True)
class LognormalExposure(LognormalValue):
    """V(t) = value · exp(drift · t + volatility · W(t) − volatility² t / 2)."""

    volatility: float
    maturity: float
    drift: float = 0.0
    value: float = 1.0

    def __post_init__(self) -> None:
        require_terms(self.volatility, self.maturity)
        require_decimal("volatility", self.volatility, MAX_VOLATILITY)
        require_finite("drift", self.drift)
        require_decimal("drift", self.drift, 1.0)
        require_not_negative("value", self.value)

    def mean(self, t: Array) -> Array:
        return self.value * np.exp(self.drift * t)

    def width(self, t: Array) -> Array:
        return self.volatility * np.sqrt(t)
