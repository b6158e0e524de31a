"""A swap's value: a Brownian bridge."""

from dataclasses import dataclass

import numpy as np

from xlcva.arrays import Array
from xlcva.errors import require_decimal, require_finite
from xlcva.limits import MAX_VOLATILITY
from xlcva.one_factor.exposures.base import GaussianExposure
from xlcva.one_factor.exposures.validation import require_terms


@dataclass(frozen=True)
class SwapExposure(GaussianExposure):
    """A Brownian bridge from `value` to 0 at maturity T, plus drift · t(T − t), all times `notional`.

    The bridge is volatility · (T − t) ∫ dW(s) / (T − s). Brigo and Vrins (2016), section 6.1.2.
    """

    volatility: float
    maturity: float
    drift: float = 0.0
    value: float = 0.0
    notional: float = 1.0

    def __post_init__(self) -> None:
        require_terms(self.volatility, self.maturity, self.notional)
        require_finite("drift", self.drift)
        if self.volatility < MAX_VOLATILITY:
            # It adds at most drift * T^2 / 4 to the mean, so a short trade may have a large one.
            require_decimal("drift", self.drift, max(1.0, self.maturity**-2))
        require_finite("value", self.value)

    @property
    def breaks(self) -> tuple[float, ...]:
        return (-self.value / self.drift / self.maturity,) if self.value * self.drift < 0 else ()

    def mean(self, t: Array) -> Array:
        return self.notional * (self.value / self.maturity + self.drift * t) * (self.maturity - t)

    def loading(self, t: Array) -> Array:
        return np.full(t.shape, self.notional * self.volatility)

    def shock_decay(self, s: Array, t: Array) -> Array:
        return (self.maturity - t) / np.maximum(self.maturity - s, 1e-100)

    def factor_variance(self, t: Array) -> Array:
        return t * (self.maturity - t) / self.maturity
