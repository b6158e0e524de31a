"""The normal distribution.

Importing scipy takes longer than all the rest of a first formula, so small arrays use the standard library.
"""

import math

import numpy as np

from xlcva.arrays import Array

_SMALL = 4096


def pdf(x: Array) -> Array:
    return np.exp(-0.5 * x * x) * (1 / math.sqrt(2 * math.pi))


def cdf(x: Array, small: int = _SMALL) -> Array:
    if x.size > small:
        from scipy.special import ndtr

        return ndtr(x)
    scaled = (x * -math.sqrt(0.5)).ravel().tolist()
    return 0.5 * np.fromiter(map(math.erfc, scaled), float, x.size).reshape(x.shape)


def moneyness(mean: Array, stdev: Array) -> Array:
    """mean / deviation, held where the tails are 0 and 1 to the last digit, so that a deviation may be 0."""
    return mean / np.maximum(stdev, np.abs(mean) * 0.025 + 1e-300)
