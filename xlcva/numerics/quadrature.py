"""Integration over time.

Exposure grows like √t and may die like √(T − t). Both are smooth in the angle a, t = T sin²a, so each panel
between two breaks takes Gauss-Legendre nodes in that angle.
"""

import math
from functools import lru_cache
from itertools import pairwise

import numpy as np

from xlcva.arrays import Array


@lru_cache(maxsize=512)
def gauss(count: int) -> tuple[Array, Array]:
    """Gauss-Legendre nodes and weights on [0, 1], by Newton's method on Legendre's cosine series.

    numpy's own rule solves for eigenvalues, and waking LAPACK's threads can cost a first formula 40 ms.
    """
    k = np.arange(count + 1)
    halves = np.cumprod(np.append(1.0, 1 - 0.5 / k[1:]))
    amplitudes, orders = halves * halves[::-1], count - 2.0 * k
    angles = math.pi * (k[1:] - 0.25) / (count + 0.5)
    for _ in range(5):
        phases = angles[:, None] * orders
        slopes = (np.sin(phases) * (amplitudes * orders)).sum(axis=1)
        angles += (np.cos(phases) * amplitudes).sum(axis=1) / slopes
    return np.sin(angles / 2) ** 2, slopes**-2


class Panels:
    """Nodes and weights on [0, horizon]: `density` nodes in all, but `least` or more in each panel."""

    def __init__(self, horizon: float, breaks: Array, density: float, least: int) -> None:
        self.horizon = horizon
        inside = sorted({t for t in breaks.tolist() if 1e-10 * horizon < t < (1 - 1e-10) * horizon})
        self.edges = np.array([0.0, *inside, horizon])
        self._angles = [0.0, *(math.asin(math.sqrt(t / horizon)) for t in inside), math.pi / 2]
        self.counts, angles, weights = [], [], []
        for start, end in pairwise(self._angles):
            count = max(least, math.ceil(density * (end - start) / (math.pi / 2)))
            x, w = gauss(count)
            self.counts.append(count)
            angles.append(start + (end - start) * x)
            weights.append((end - start) * w)
        angle = np.concatenate(angles)
        self.times = horizon * np.sin(angle) ** 2
        self.weights = horizon * np.sin(2 * angle) * np.concatenate(weights)

    def interpolate(self, values: Array, t: Array) -> Array:
        """Values at the rising times `t`, from `values` with a row for each node: a polynomial per panel."""
        shape, values = values.shape[1:], values.reshape(len(values), -1)
        result = np.empty((t.size, values.shape[1]))
        angle = np.arcsin(np.sqrt(np.minimum(t / self.horizon, 1.0)))
        cuts = [0, *t.searchsorted(self.edges[1:-1], side="right").tolist(), t.size]
        first = 0
        for count, (start, end), (low, high) in zip(
            self.counts, pairwise(self._angles), pairwise(cuts), strict=True
        ):
            if high > low:
                x = (angle[low:high] - start) / (end - start)
                result[low:high] = lagrange(count, x) @ values[first : first + count]
            first += count
        return result.reshape(t.size, *shape)


def lagrange(count: int, at: Array) -> Array:
    """As [point, node]: the weights that interpolate between `count` Gauss nodes, in barycentric form."""
    x, w = gauss(count)
    gap = at[:, None] - x
    terms = np.sqrt(x * (1 - x) * w) * (-1.0) ** np.arange(count) / np.where(gap == 0, 1e-200, gap)
    return terms / terms.sum(axis=1, keepdims=True)


def subdivide(edges: Array, pieces: Array) -> Array:
    """Cuts each interval of `edges` into its number of equal `pieces`, rounded up. The edges stay exact."""
    ends = np.append(0.0, np.cumsum(np.maximum(np.ceil(pieces - 1e-9), 1)))
    return np.interp(np.arange(ends[-1] + 1), ends, edges)
