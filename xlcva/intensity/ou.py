"""The Gaussian intensity."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.errors import require_decimal, require_finite, require_not_negative
from xlcva.intensity.affine import Affine
from xlcva.limits import MAX_VOLATILITY
from xlcva.numerics.exponential_integrals import exp_integral, exp_integral_squared


@dataclass(frozen=True)
class OU(Affine):
    """dy = κ(θ − y) dt + σ dW. Shifted to fit a curve, it is Hull-White. It can go negative.

    Brigo and Vrins (2016), section 5.3 and the appendix.
    """

    y0: float
    kappa: float
    theta: float
    sigma: float
    never_negative: ClassVar[bool] = False

    def __post_init__(self) -> None:
        require_finite("y0", self.y0)
        require_not_negative("kappa", self.kappa)
        require_finite("theta", self.theta)
        require_not_negative("sigma", self.sigma)
        require_decimal("sigma", self.sigma, MAX_VOLATILITY)

    @property
    def gamma(self) -> float:
        return self.kappa

    def coefficients(self, u: Numbers) -> tuple[Array, Array, Array]:
        b = exp_integral(self.kappa, u)
        return b, np.exp(np.multiply(u, -self.kappa)), b * (self.sigma**2 / 2 * b - self.kappa * self.theta)

    def own_cumulative_hazard(self, u: Numbers) -> Array:
        convexity = self.sigma**2 / 2 * exp_integral_squared(self.kappa, u)
        return (self.y0 - self.theta) * exp_integral(self.kappa, u) + np.multiply(u, self.theta) - convexity

    def mean(self, u: Numbers) -> Array:
        return self.y0 + self.kappa * (self.theta - self.y0) * exp_integral(self.kappa, u)

    def volatility(self, y: Array) -> Array:
        return np.full(y.shape, self.sigma)
