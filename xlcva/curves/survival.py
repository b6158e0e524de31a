"""Survival curves."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from datetime import date
from typing import TypeVar

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.display import html_table
from xlcva.errors import InputError, require_decimal, require_recovery
from xlcva.numerics.piecewise import PiecewiseConstant

STANDARD_RECOVERY = 0.4
HIGHEST_HAZARD = 20.0
"""From this on, a hazard rate is taken to have been given in bp."""
Curve = TypeVar("Curve", bound="HazardCurve")


class SurvivalCurve(ABC):
    """G(t), the chance of no default by t, with the recovery and valuation date that it was built for."""

    recovery: float | None = None
    valuation_date: date | None = None

    @property
    @abstractmethod
    def pillars(self) -> Array:
        """The times at which the hazard rate jumps."""

    @abstractmethod
    def hazard(self, t: Numbers) -> Array: ...

    @abstractmethod
    def cumulative_hazard(self, t: Numbers) -> Array:
        """−log G(t)."""

    def survival(self, t: Numbers) -> Array:
        return np.exp(-self.cumulative_hazard(t))

    def _repr_html_(self) -> str:
        times = getattr(self, "times", np.array([1.0, 3.0, 5.0, 10.0]))
        points = zip(times, self.hazard(times), self.survival(times), strict=True)
        title = "Survival curve" + f" on {self.valuation_date}" * bool(self.valuation_date)
        title += "" if self.recovery is None else f", with a recovery of {100 * self.recovery:g}%"
        rows = ((f"{t:.2f}", f"{hazard:.3%}", f"{survival:.2%}") for t, hazard, survival in points)
        return html_table(title, ("Years", "Hazard rate", "Survival"), rows)


@dataclass(frozen=True, eq=False, init=False)
class HazardCurve(SurvivalCurve):
    """A flat hazard rate up to each time, the last held for ever."""

    times: Array
    hazards: Array
    recovery: float | None
    valuation_date: date | None
    _rate: PiecewiseConstant = field(repr=False)

    def __init__(
        self,
        times: Numbers,
        hazards: Numbers,
        recovery: float | None = None,
        valuation_date: date | None = None,
    ) -> None:
        self._set(times, hazards, recovery, valuation_date)
        require_decimal("a hazard rate", float(self.hazards.max()), HIGHEST_HAZARD)

    @classmethod
    def of_any_size(
        cls: type[Curve],
        times: Numbers,
        hazards: Numbers,
        recovery: float | None = None,
        valuation_date: date | None = None,
    ) -> Curve:
        """For rates whose unit is sure, such as those that were fitted to quotes."""
        curve = object.__new__(cls)
        curve._set(times, hazards, recovery, valuation_date)
        return curve

    def _set(
        self, times: Numbers, hazards: Numbers, recovery: float | None, valuation_date: date | None
    ) -> None:
        rate = PiecewiseConstant(times, hazards)
        if (lowest := min(rate.levels.tolist())) < 0:
            raise InputError(f"a hazard rate is {lowest:g}, and cannot be negative. Give 0 or more.")
        if recovery is not None:
            require_recovery(recovery)
        self.__dict__.update(
            times=rate.times,
            hazards=rate.levels,
            recovery=recovery,
            valuation_date=valuation_date,
            _rate=rate,
        )

    @classmethod
    def flat(cls, hazard: float, recovery: float | None = None) -> "HazardCurve":
        return cls(1.0, hazard, recovery)

    @property
    def pillars(self) -> Array:
        return self._rate.pillars

    def hazard(self, t: Numbers) -> Array:
        return self._rate.at(t)

    def cumulative_hazard(self, t: Numbers) -> Array:
        return self._rate.integral(t)
