"""The exact method on a book: the weight that default puts on each market scenario, with no simulation.

Default at t weighs paths by ζ = λ S / (h G), a function of the intensity's Brownian motion W (Brigo and
Vrins, 2016, section 3.3). For a standard normal variable Y = ∫ b dW, the one-factor solver gives each
E[ζ Heₙ(Y)] exactly. ζ is replaced by its least-squares projection on the Heₙ of a few such variables, whose
kernels b range from rising to quickly fading. That prices exactly any exposure that feels W through one of
them, and closely those in between. It depends on no trade, factor or correlation, so one solve serves the
ladder, the what-if and all market risk. The projection is this project's own.

Margin makes the move D of W over the margin period matter, so the variables then stop short of it, and the
projection takes in D Heₙ(Y), D² Heₙ(Y) and D's own higher Heₙ as well.
"""

from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.errors import Unsolved
from xlcva.intensity.affine import Intensity
from xlcva.intensity.pde.hermite_moments import wrong_way_moments
from xlcva.numerics.exponential_integrals import exp_integral
from xlcva.numerics.quadrature import Panels
from xlcva.simulation.time_grid import margin_window, thinned

KERNEL_DECAYS = np.array([0.0, 4.0, 1.5, -1.5, 12.0])
"""By how many e-folds each variable's kernel has faded for a shock that came today."""
WITH_MOVE = 2
"""How many of the variables are also multiplied by D."""
_NUDGE = 0.02
"""The step of the finite differences that give those products' moments."""
_FAST_CLOCK = 1.0
"""A clock is fast if it runs through more than this many of the intensity's relaxation times a year."""
_GRID_ERROR = 2e-4

_OVERLAPS = np.array([[float(exp_integral(a + b, 1.0)) for a in KERNEL_DECAYS] for b in KERNEL_DECAYS])
_NORMS = np.sqrt(np.diag(_OVERLAPS))
_CORRELATIONS = _OVERLAPS / _NORMS / _NORMS[:, None]


class Resolution(NamedTuple):
    points: int
    dates: int
    steps: int


RESOLUTIONS = (
    Resolution(24, 10, 12),
    Resolution(34, 20, 48),
    Resolution(48, 30, 96),
    Resolution(68, 40, 192),
)
"""A name near default needs the dates and steps, since its clock runs many times faster than the calendar."""


def _kernel(variable: IntArray, s: Array, end: Array) -> Array:
    decay = np.exp(KERNEL_DECAYS[variable] * np.minimum(s / end - 1, 0.0))
    return decay * ((s < end) / np.sqrt(end)) / _NORMS[variable]


def _move(s: Array, start: Array, end: Array) -> Array:
    return ((start <= s) & (s < end)) / np.sqrt(np.maximum(end - start, 1e-300))


def kernels_at(dates: Array, nodes: Array, mpor: float) -> Array:
    """As [date, variable, node]: those of each Y, and then under margin, of D."""
    t, s = dates[:, None, None], nodes[:, None, :]
    end = t - margin_window(t, mpor)
    kernels = _kernel(np.arange(KERNEL_DECAYS.size)[:, None], s, end)
    return np.append(kernels, _move(s, end, t), axis=1) if mpor else kernels


def _clock_breaks(intensity: Intensity, horizon: float, mpor: float) -> Array:
    """More dates for a name whose clock speeds up early, or one polynomial would not follow its weight.

    They are where the clock has run through 1, 2, 4... of the intensity's relaxation times.
    """
    times = horizon * np.linspace(0, 1, 200) ** 2
    relaxations = intensity.process.gamma * intensity.clock(times)
    if relaxations[-1] < _FAST_CLOCK * horizon:
        return np.empty(0)
    levels = 2.0 ** np.arange(-1, np.log2(min(relaxations[-1], 512)), 1.0)
    return np.append(np.interp(levels, relaxations, times), 2 * mpor)


class Projection:
    """The projection of ζ for dates up to `horizon`. That of a bumped intensity keeps the grids of `base`."""

    def __init__(
        self, intensity: Intensity, horizon: float, mpor: float, orders: int, base: "Projection | None" = None
    ) -> None:
        self.resolution: Resolution
        self.mpor, self.orders, curve = mpor, orders, intensity.curve
        pillars = thinned(curve.pillars[curve.pillars < horizon], 120)
        least = 3 if pillars.size < 16 else 1
        self.breaks: Array = _clock_breaks(intensity, horizon, mpor) if base is None else base.breaks
        pillars = np.append(pillars, self.breaks)
        for self.resolution in RESOLUTIONS if base is None else (base.resolution,):
            self._panels = Panels(horizon, pillars, self.resolution.dates, least)
            dates = self._panels.times
            with np.errstate(all="ignore"):
                plain, *with_move = self._moments(intensity, dates)
            # A grid that is too coarse shows in the mean of ζ, which is 1.
            shares = self._panels.weights * curve.hazard(dates) * curve.survival(dates)
            if base or np.abs(plain[:, 0, 0] - 1) @ shares <= _GRID_ERROR * shares.sum():
                break
        else:
            raise Unsolved("the exact method cannot resolve so volatile an intensity.")
        plain[:, :, 0] = 1.0
        series = np.concatenate([_least_squares(part) for part in (plain, *with_move)], axis=1)
        # A term grows with the root of the move's length, which is not smooth in the date.
        self._series = series / self._growth(dates)

    def _moments(self, intensity: Intensity, dates: Array) -> list[Array]:
        """As [date, variable, n]: E[ζ Heₘ(D) Heₙ(Y)] / m! n! for m up to 2, and E[ζ Heₙ(D)] / n! past n = 2.

        Those with D are derivatives, in how much of D is added to a variable.
        """
        count, ends = KERNEL_DECAYS.size, dates - margin_window(dates, self.mpor)
        # Each column's variable, its share of that, and its share of D.
        columns = [(k, 1.0, 0.0) for k in range(count)]
        if self.mpor:
            columns += [(k, 1.0, side * _NUDGE) for side in (1, -1) for k in range(WITH_MOVE)] + [
                (0, 0.0, 1.0)
            ]
        table = np.array(np.broadcast_arrays(dates[:, None], ends[:, None], *np.array(columns).T)).reshape(
            5, -1
        )
        if self.mpor:
            # A column at each margin call makes the solver step there.
            table = np.append(table, [ends, ends, *np.zeros((3, ends.size))], axis=1)
        order = np.argsort(table[0], kind="stable")
        when, end, variable, own, moved = table[:, order, None]

        def kernel(s: Array, t: Array) -> Array:
            return own * _kernel(variable.astype(np.intp), s, end) + moved * _move(s, end, t)

        points, _, steps = self.resolution
        solved = wrong_way_moments(intensity, when[:, 0], kernel, self.orders, points=points, steps=steps)
        solved = solved[np.argsort(order)][: dates.size * len(columns)].reshape(dates.size, len(columns), -1)
        if not self.mpor:
            return [solved]
        plain, up, down, alone = np.split(solved, count + WITH_MOVE * np.arange(3), axis=1)
        first, second = np.zeros((2, *up.shape))
        first[..., :-1] = (up - down)[..., 1:] / (2 * _NUDGE)
        second[..., :-2] = (up + down - 2 * plain[:, :WITH_MOVE])[..., 2:] / (2 * _NUDGE**2)
        alone[..., :3] = 0.0
        return [plain, first, second, alone]

    def _growth(self, dates: Array) -> "Array | float":
        if not self.mpor:
            return 1.0
        powers = np.repeat([0.0, 0.5, 1.0, 1.5], [KERNEL_DECAYS.size, WITH_MOVE, WITH_MOVE, 1])
        return margin_window(dates, self.mpor)[:, None, None] ** powers[:, None]

    def series(self, dates: Array) -> Array:
        """The projection's coefficients, as [date, term, n], with terms in the order of `_moments`."""
        order = np.argsort(dates, kind="stable")
        series = np.empty((dates.size, *self._series.shape[1:]))
        flat = self._panels.interpolate(self._series.reshape(len(self._series), -1), dates[order])
        series[order] = flat.reshape(series.shape)
        return series * self._growth(dates)


def _least_squares(moments: Array) -> Array:
    count, series = moments.shape[1], np.zeros_like(moments)
    series[:, :1, 0] = moments[:, :1, 0]
    for n in range(1, moments.shape[2]):
        series[..., n] = moments[..., n] @ np.linalg.inv(_CORRELATIONS[:count, :count] ** n)
    return series
