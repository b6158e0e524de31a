"""The square-root intensity, with or without jumps."""

import math
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.errors import require_decimal, require_not_negative
from xlcva.intensity.affine import Affine
from xlcva.limits import MAX_VOLATILITY
from xlcva.numerics.exponential_integrals import exp_integral

WIDEST_FIT = 20
"""A fit takes σ² up to so many times κθ."""


@dataclass(frozen=True)
class CIR(Affine):
    """dy = κ(θ − y) dt + σ√y dW, plus jumps at `jump_rate` a year, exponential with mean `jump_mean`.

    With g = √(κ² + 2σ²), c = (g − κ)/2 and E = (1 − e^{−gu})/g, B = E / (1 − cE). Written so, nothing
    divides by κ or σ. Brigo and Vrins (2016), section 5.3 and the appendix.
    """

    y0: float
    kappa: float
    theta: float
    sigma: float
    jump_rate: float = 0.0
    jump_mean: float = 0.0
    never_negative: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in ("y0", "kappa", "theta", "sigma", "jump_rate", "jump_mean"):
            require_not_negative(name, getattr(self, name))
        # A fit to a distressed curve may rightly reach what otherwise looks like a slip.
        if self.sigma**2 > 1.001 * WIDEST_FIT * self.kappa * self.theta:
            require_decimal("sigma", self.sigma, MAX_VOLATILITY)

    @property
    def gamma(self) -> float:
        return math.hypot(self.kappa, math.sqrt(2) * self.sigma)

    @property
    def jumps(self) -> bool:
        return self.jump_rate * self.jump_mean > 0

    @property
    def feller_ratio(self) -> float:
        """2κθ / σ². Under 1, y touches 0."""
        return 2 * self.kappa * self.theta / self.sigma**2 if self.sigma**2 else math.inf

    def coefficients(self, u: Numbers) -> tuple[Array, Array, Array]:
        g = self.gamma
        e = exp_integral(g, u)
        scale = 1 / (1 - (g - self.kappa) / 2 * e)
        b = e * scale
        a = -self.kappa * self.theta * b
        if self.jumps:
            a = a - self.jump_rate * self.jump_mean * b / (1 + self.jump_mean * b)
        return b, np.exp(np.multiply(u, -g)) * scale * scale, a

    def own_cumulative_hazard(self, u: Numbers) -> Array:
        g, u = self.gamma, np.asarray(u)
        c, e = (g - self.kappa) / 2, exp_integral(g, u)

        def area(weight: float, c: float) -> Array:
            """weight · ∫ E / (1 − cE) du. The jumps' term is the same integral with c − γ for c."""
            return weight / (g - c) * (u + np.log1p(-c * e) / c if abs(c) > 1e-100 else u - e)

        total = self.y0 * e / (1 - c * e)
        if self.kappa > 0:
            total = total + area(self.kappa * self.theta, c)
        if self.jumps:
            total = total + area(self.jump_rate * self.jump_mean, c - self.jump_mean)
        return total

    def mean(self, u: Numbers) -> Array:
        pull = self.kappa * (self.theta - self.y0) + self.jump_rate * self.jump_mean
        return np.maximum(self.y0 + pull * exp_integral(self.kappa, u), 0.0)

    def volatility(self, y: Array) -> Array:
        return self.sigma * np.sqrt(y)
