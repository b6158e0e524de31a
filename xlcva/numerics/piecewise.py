"""A function of time that is constant up to each pillar, and its integral."""

import math
from itertools import accumulate
from operator import lt, mul, sub

import numpy as np

from xlcva.arrays import Array, Numbers, frozen
from xlcva.errors import InputError


class PiecewiseConstant:
    """`levels[i]` holds up to and including `times[i]`; the last one holds for ever."""

    __slots__ = ("_intercepts", "levels", "pillars", "times")

    def __init__(self, times: Numbers, levels: Numbers) -> None:
        self.times, self.levels = frozen(times), frozen(levels)
        if self.times.ndim != 1 or self.times.shape != self.levels.shape or not self.times.size:
            raise InputError("a curve needs one rate for each time, and at least one of each.")
        # In plain floats: most curves are so short that numpy's calls would cost more.
        ends, values = self.times.tolist(), self.levels.tolist()
        if not all(map(math.isfinite, ends + values)):
            raise InputError("a curve's times and rates must be finite numbers.")
        if not all(map(lt, [0.0, *ends], ends)):
            raise InputError("a curve's times must be above 0 and rising.")
        self.pillars = self.times[:-1]
        steps = map(mul, map(sub, values, values[1:]), ends)
        self._intercepts = np.array([0.0, *accumulate(steps)])

    def at(self, t: Numbers) -> Array:
        return self.levels[self.pillars.searchsorted(t)]

    def at_or_only(self, t: Numbers) -> Array:
        """As `at`, but one number where there is only one level, which spares a search for each time."""
        return self.at(t) if self.pillars.size else self.levels[0]

    def integral(self, t: Numbers) -> Array:
        piece = self.pillars.searchsorted(t)
        return self._intercepts[piece] + self.levels[piece] * np.asarray(t)


def flat_rates(times: Array, integrals: Array) -> Array:
    """The rates that have these integrals up to these times."""
    return increments(integrals) / increments(times)


def increments(totals: Array) -> Array:
    """Along the last axis, starting from 0."""
    steps = totals.copy()
    steps[..., 1:] -= totals[..., :-1]
    return steps
