"""What every intensity model gives, before and after it is fitted to a survival curve G.

Default comes at the rate λ(t), so G(t) = E[exp(−∫₀ᵗ λ)]. Brigo and Vrins (2016), section 3.2.
"""

from abc import ABC, abstractmethod
from dataclasses import fields
from typing import ClassVar, Literal, TypeAlias

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.curves.survival import SurvivalCurve
from xlcva.dates.tenors import date_after
from xlcva.display import html_table
from xlcva.errors import InputError

Proxy: TypeAlias = Literal["hazard", "mean"]
PROXIES: tuple[Proxy, ...] = ("hazard", "mean")
NO_BREAKS: Array = np.empty(0)


class Model(ABC):
    """A default intensity that has yet to be fitted to a survival curve."""

    @abstractmethod
    def fit_to_curve(self, curve: SurvivalCurve) -> "Intensity":
        """The intensity whose survival probabilities are exactly the curve's."""

    def _repr_html_(self) -> str:
        process = getattr(self, "process", self)
        title = "Time-changed " * (process is not self) + type(process).__name__ + " intensity"
        terms = {f.name: getattr(each, f.name) for each in (process, self) for f in fields(each)}  # type: ignore[arg-type]
        rows = ((name, f"{value:.6g}") for name, value in terms.items() if name != "process")
        return html_table(title, ("Parameter", "Value"), rows)


class Affine(Model):
    """A process y with E[exp(−∫y over the next u years)] = A(u) exp(−B(u) y).

    It is fitted to a curve by adding a shift. Brigo and Vrins (2016), sections 5.1 and 5.3.
    """

    y0: float
    kappa: float
    theta: float
    sigma: float
    never_negative: ClassVar[bool]

    @property
    @abstractmethod
    def gamma(self) -> float:
        """How fast B settles, per year."""

    @abstractmethod
    def coefficients(self, u: Numbers) -> tuple[Array, Array, Array]:
        """B, B′ and a = d log A / du."""

    @abstractmethod
    def own_cumulative_hazard(self, u: Numbers) -> Array:
        """−log of the survival probability that y alone gives: B y₀ − log A."""

    @abstractmethod
    def mean(self, u: Numbers) -> Array: ...

    @abstractmethod
    def volatility(self, y: Array) -> Array: ...

    def own_hazard(self, u: Numbers) -> Array:
        _, slope, a = self.coefficients(u)
        return slope * self.y0 - a

    def fit_to_curve(self, curve: SurvivalCurve) -> "Intensity":
        return Intensity(self, curve)


class Intensity:
    """λ(t) = U′(t) y(U(t)) + ψ(t), with E[exp(−∫λ)] = G(t).

    Here U(t) = t, and the shift ψ does the fitting. A subclass may fit by the clock U instead.
    """

    def __init__(self, process: Affine, curve: SurvivalCurve) -> None:
        self.process, self.curve = process, curve

    @property
    def breaks(self) -> Array:
        """The times at which the clock's speed jumps."""
        return NO_BREAKS

    def clock(self, t: Numbers) -> Array:
        return np.asarray(t, dtype=float)

    def speed(self, t: Numbers) -> Array:
        """U′(t)."""
        return np.ones(np.shape(t))

    def shift(self, t: Numbers) -> Array:
        return self.curve.hazard(t) - self.process.own_hazard(t)

    def cumulative_shift(self, t: Numbers) -> Array:
        return self.curve.cumulative_hazard(t) - self.process.own_cumulative_hazard(t)

    def mean(self, t: Numbers) -> Array:
        return self.speed(t) * self.process.mean(self.clock(t)) + self.shift(t)

    def drift(self, s: Array, t: Array, proxy: Proxy = "hazard") -> Array:
        """q(s,t): the drift at s of the intensity's Brownian motion, under the wrong-way measure of date t.

        q = volatility(y) (B′ / (B′ y − a + ψ(t)) − B), with the coefficients at t − s. It is frozen by
        putting `proxy` in place of y. It is 0 where s > t, and where t has no default risk. Brigo and Vrins
        (2016), sections 5.1 and 5.2.
        """
        return self._frozen_drift(s, t, s, t, proxy)

    def _frozen_drift(self, s: Array, t: Array, start: Array, end: Array, proxy: Proxy) -> Array:
        """The drift per unit of clock time, from `start` = U(s) to `end` = U(t)."""
        process = self.process
        y = process.own_hazard(start) if proxy == "hazard" else process.mean(start)
        b, slope, a = process.coefficients(np.maximum(end - start, 0.0))
        expected = slope * y - a + self.shift(t)
        counts = (s <= t) & (self.curve.hazard(t) > 0)
        if expected.min() <= 0:
            missing = counts & (expected <= 0)
            if missing.any():
                raise no_measure(self.curve, float(np.broadcast_to(t, missing.shape)[missing].min()))
            expected = np.where(counts, expected, 1.0)
        return process.volatility(y) * (slope / expected - b) * counts


def no_measure(curve: SurvivalCurve, t: float) -> InputError:
    return InputError(
        f"model: the wrong-way measure does not exist from {describe_time(curve, t)}. The model's own hazard "
        "rate lies so far above the curve's that the expected intensity is not positive there. "
        "Use CVA_FIT_INTENSITY, which is never negative, or lower y0, theta or sigma."
    )


def describe_time(curve: SurvivalCurve, t: float) -> str:
    if curve.valuation_date is None:
        return f"{t:.3g} years"
    return f"{date_after(t, curve.valuation_date)} ({t:.3g} years)"
