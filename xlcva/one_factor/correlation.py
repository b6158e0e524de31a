"""The correlation between the exposure's and the intensity's Brownian motions."""

from dataclasses import dataclass, field

import numpy as np

from xlcva.arrays import Array, Numbers, frozen
from xlcva.errors import InputError, require_correlation
from xlcva.intensity.affine import NO_BREAKS
from xlcva.numerics.piecewise import PiecewiseConstant


@dataclass(frozen=True, eq=False, init=False)
class CorrelationCurve:
    """A correlation that is flat up to each time, the last held for ever."""

    times: Array
    correlations: Array
    _rate: PiecewiseConstant = field(repr=False)

    def __init__(self, times: Numbers, correlations: Numbers) -> None:
        rate = PiecewiseConstant(times, correlations)
        for value in rate.levels.tolist():
            require_correlation("rho", value)
        self.__dict__.update(times=rate.times, correlations=rate.levels, _rate=rate)


class Ladder:
    """ρ(s) = level · shape(s), for each of `levels`. One solve, or one set of paths, serves them all."""

    def __init__(self, rho: "Numbers | CorrelationCurve") -> None:
        self.curve = rho._rate if isinstance(rho, CorrelationCurve) else None
        self.levels = frozen(1.0 if isinstance(rho, CorrelationCurve) else rho)
        if self.levels.ndim != 1 or not self.levels.size:
            raise InputError("rho must be one number, a flat list of them, or a CorrelationCurve.")
        for value in self.levels.tolist():
            require_correlation("rho", value)

    @property
    def breaks(self) -> Array:
        return NO_BREAKS if self.curve is None else self.curve.pillars

    @property
    def is_zero(self) -> bool:
        return not (self.levels if self.curve is None else self.curve.levels).any()

    def shape(self, s: Array) -> Array:
        return np.ones(s.shape) if self.curve is None else self.curve.at(s)

    def describe(self, index: int) -> str:
        return f"rho = {self.levels[index]:g}" if self.curve is None else "this table of correlations"
