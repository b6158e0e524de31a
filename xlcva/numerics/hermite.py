"""Series in Hermite polynomials whose variance, and whose coefficients, differ from date to date."""

import math
from functools import lru_cache

import numpy as np

from xlcva.arrays import Array

# So many numbers stay in the processor's cache between two passes over them.
_IN_CACHE = 2**15


@lru_cache(maxsize=64)
def _ratios(size: int, pairs: int) -> Array:
    return np.array([math.perm(j + 2 * pairs, 2 * pairs) / math.factorial(pairs) for j in range(size)])


def to_powers(series: Array, variance: Array) -> Array:
    """Turns the coefficients [..., n] of the monic Heₙ(x; variance) into those of xⁿ."""
    powers, size, half = series.copy(), series.shape[-1], variance[..., None] / -2
    factor = half
    for pairs in range(1, (size + 1) // 2):
        powers[..., : -2 * pairs] += series[..., 2 * pairs :] * _ratios(size - 2 * pairs, pairs) * factor
        factor = factor * half
    return powers


def from_power_moments(moments: Array, variance: Array) -> Array:
    """Turns the moments [..., n] E[w xⁿ] into E[w Heₙ(x; variance)]."""
    result, size, half = moments.copy(), moments.shape[-1], variance[..., None] / -2
    factor = half
    for pairs in range(1, (size + 1) // 2):
        result[..., 2 * pairs :] += moments[..., : -2 * pairs] * _ratios(size - 2 * pairs, pairs) * factor
        factor = factor * half
    return result


def derivative(series: Array) -> Array:
    """The coefficients [..., n] of the slope in x. The rule is the same for the monic Heₙ(x) as for xⁿ."""
    slopes = np.zeros_like(series)
    slopes[..., :-1] = series[..., 1:] * np.arange(1, series.shape[-1])
    return slopes


def polynomial(powers: Array, x: Array) -> Array:
    """Σ powers[date, n] xⁿ, where `x` is [date, scenario]. There must be two powers or more."""
    total, step = np.empty(x.shape), max(_IN_CACHE // x.shape[1], 1)
    for rows in (slice(first, first + step) for first in range(0, len(x), step)):
        own, at = powers[rows], x[rows]
        part = np.multiply(at, own[:, -1:], out=total[rows])
        for n in range(powers.shape[1] - 2, 0, -1):
            part += own[:, n : n + 1]
            part *= at
        part += own[:, :1]
    return total


def power_moments(weights: Array, x: Array, size: int) -> Array:
    """As [date, row, n], the sums over scenarios of `weights` [date, row, scenario] times xⁿ."""
    moments = np.empty((*weights.shape[:2], size))
    step = max(2 * _IN_CACHE // (size * x.shape[1]), 1)
    room = np.ones((size, min(step, len(x)), x.shape[1]))
    for rows in (slice(first, first + step) for first in range(0, len(x), step)):
        at = x[rows]
        powers = room[:, : len(at)]
        for n in range(1, size):
            np.multiply(powers[n - 1], at, out=powers[n])
        np.matmul(weights[rows], powers.transpose(1, 2, 0), out=moments[rows])
    return moments
