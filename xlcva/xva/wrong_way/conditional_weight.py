"""The exact method's weight in a market scenario, and its slopes. exact_projection.py has the series."""

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.numerics import hermite
from xlcva.simulation.cross_asset_model import forward_drift
from xlcva.simulation.factorisation import GaussianFactorisation
from xlcva.xva.wrong_way.exact_projection import KERNEL_DECAYS, WITH_MOVE, kernels_at

_COUNT = KERNEL_DECAYS.size
# Where a series has its terms with D once, and with D twice. Those with no D come first, and D's own last.
_ONCE, _TWICE = slice(_COUNT, _COUNT + WITH_MOVE), slice(_COUNT + WITH_MOVE, -1)


class ConditionalDefaultWeight:
    """E[ζ | z] for market scenarios `z`, and an intensity with these factor `correlations`.

    Given z, each projection variable is normal. Its mean and variance are found once, for any projection.
    Correlations that change over time have a `shape` at the grid's nodes, which multiplies them.
    """

    def __init__(
        self,
        factorisation: GaussianFactorisation,
        z: Array,
        correlations: Array,
        mpor: float,
        shape: Array | float,
    ) -> None:
        dates, nodes, weights = factorisation.grid
        self.kernels = kernels = kernels_at(dates, nodes, mpor)
        self._has_move = bool(mpor)
        kernels *= np.expand_dims(shape, -2) if np.ndim(shape) else shape
        loadings = factorisation.covariances(correlations, kernels)
        # By variable first, so that each one's scenarios are side by side in memory.
        self._means = np.empty((loadings.shape[1], *z.shape[::2]))
        np.matmul(loadings, z, out=self._means.transpose(1, 0, 2))
        drift = forward_drift(factorisation.market, correlations, nodes, dates[:, None])
        self._means += (kernels @ (drift * weights)[..., None]).transpose(1, 0, 2)
        self._explained = dot(loadings, loadings)
        self._with_move = dot(loadings[:, :WITH_MOVE], loadings[:, -1:])[..., None]
        self._last_moments: tuple[Array, int, Array] | None = None

    def weights(self, series: Array) -> Array:
        """E[ζ | z], as [date, scenario]. Given z, Heₙ(Y) is a Hermite polynomial of smaller variance."""
        return self._terms(series, range(_COUNT), self._has_move)

    def _terms(self, series: Array, variables: range, with_own: bool = False) -> Array:
        """The terms of some of the Y, with those of D alone if asked."""
        plain = hermite.to_powers(series[:, :_COUNT], self._explained[:, :_COUNT])
        if not self._has_move or variables[0] >= WITH_MOVE:
            return self._sum(plain, variables)
        explained, move, of_move = self._explained[:, :WITH_MOVE], self._means[-1], self._explained[:, -1]
        first, second = (hermite.to_powers(series[:, part], explained) for part in (_ONCE, _TWICE))
        # Y and D are independent, so what z leaves of them is not: each D also takes a slope in Y.
        turned, moved = self._turned(second), variables[: WITH_MOVE - variables[0]]
        plain[:, :WITH_MOVE] += self._turned(turned - first) - second * of_move[:, None, None]
        total = (self._sum(second, moved) * move + self._sum(first - 2 * turned, moved)) * move
        total += self._sum(plain, variables)
        if with_own:
            total += hermite.polynomial(hermite.to_powers(series[:, -1], of_move), move)
        return total

    def slopes(self, series: Array) -> Array:
        """As [date, variable, scenario]: those of `weights` in each Y, and then in D."""
        in_own = hermite.derivative(series)
        slopes = [self._terms(in_own, range(k, k + 1)) for k in range(_COUNT)]
        if self._has_move:
            slopes.append(self._terms(_in_move(series), range(WITH_MOVE), with_own=True))
        return np.stack(slopes, axis=1)

    def curvatures(self, series: Array, moments: Array) -> Array:
        """As [date, variable, variable]: the sums of the masses of `moments` times the second derivatives."""
        size = len(self._means)
        # Each variable's terms. Those of D alone are left out.
        owners = np.eye(_COUNT)[[*range(_COUNT), *[*range(WITH_MOVE)] * 2][: series.shape[1]]]

        def by_variable(part: Array) -> Array:
            return dot(part, moments)[:, : len(owners)] @ owners

        found, in_own = np.zeros((len(series), size, size)), hermite.derivative(series)
        found[:, range(_COUNT), range(_COUNT)] = by_variable(hermite.derivative(in_own))
        if self._has_move:
            found[:, -1, :-1] = found[:, :-1, -1] = by_variable(_in_move(in_own))
            found[:, -1, -1] = dot(_in_move(_in_move(series)), moments).sum(axis=1)
        return found

    def moments(self, masses: Array, size: int) -> Array:
        """As [date, term, n]. For any series of that `size`, Σ masses · `weights` is Σ series · these."""
        # The risk asks twice for the same: for the bumps of credit, and for the vegas.
        last = self._last_moments
        if last is None or last[1] != size or not np.array_equal(last[0], masses):
            last = self._last_moments = masses, size, self._moments(masses, size)
        return last[2]

    def _moments(self, masses: Array, size: int) -> Array:
        rows = masses[:, None]

        def moments(weights: Array, k: int) -> Array:
            powers = hermite.power_moments(weights, self._means[k], size)
            return hermite.from_power_moments(powers, self._explained[:, k, None]).transpose(1, 0, 2)

        if not self._has_move:
            return np.stack([moments(rows, k)[0] for k in range(_COUNT)], axis=1)
        found = np.empty((len(masses), _COUNT + 2 * WITH_MOVE + 1, size))
        move, of_move = self._means[-1][:, None], self._explained[:, -1, None, None]
        with_move = np.concatenate([rows, rows * move, rows * (move * move - of_move)], axis=1)
        found[:, -1] = moments(rows, -1)[0]
        for k in range(_COUNT):
            found[:, k], *others = moments(with_move if k < WITH_MOVE else rows, k)
            if others:
                found[:, _COUNT + k] = first = others[0] - self._lowered(found[:, k], k)
                found[:, _COUNT + WITH_MOVE + k] = others[1] - self._lowered(others[0] + first, k)
        return found

    def by_power(self, series: Array, moments: Array) -> Array:
        """As [date, n]: Σ series · moments is Σ cₙ xⁿ, when all the correlations are multiplied by x.

        Each term of the projection is homogeneous in the correlations, so one pass serves a whole ladder.
        """
        parts, total = series * moments, np.zeros((len(series), series.shape[2] + 2))
        total[:, :-2] = parts[:, :_COUNT].sum(axis=1)
        if self._has_move:
            total[:, :-2] += parts[:, -1]
            total[:, 1:-1] += parts[:, _ONCE].sum(axis=1)
            total[:, 2:] += parts[:, _TWICE].sum(axis=1)
        return total

    def _lowered(self, moments: Array, k: int) -> Array:
        """The transpose of `_turned`, for one variable's Hermite moments."""
        lowered = np.zeros_like(moments)
        lowered[:, 1:] = moments[:, :-1] * np.arange(1, moments.shape[1]) * self._with_move[:, k]
        return lowered

    def _turned(self, powers: Array) -> Array:
        return hermite.derivative(powers) * self._with_move

    def _sum(self, powers: Array, variables: range) -> Array:
        total = hermite.polynomial(powers[:, variables[0]], self._means[variables[0]])
        for k in variables[1:]:
            total += hermite.polynomial(powers[:, k], self._means[k])
        return total


def first_order(series: Array) -> Array:
    """As [date, variable]: the coefficients of the terms that are linear in each Y, and then in D."""
    in_move = [series[:, _ONCE, 0].sum(axis=1, keepdims=True)] if series.shape[1] > _COUNT else []
    return np.concatenate([series[:, :_COUNT, 1], *in_move], axis=1)


def _in_move(series: Array) -> Array:
    """The series of the slope in D."""
    slopes = np.zeros_like(series)
    slopes[:, :WITH_MOVE], slopes[:, _ONCE] = series[:, _ONCE], 2 * series[:, _TWICE]
    slopes[:, -1] = hermite.derivative(series[:, -1])
    return slopes
