"""The prices of options on a normal and on a lognormal value."""

from functools import partial

import numpy as np

from xlcva.arrays import Array
from xlcva.numerics import normal


def bachelier(mean: Array, stdev: Array) -> Array:
    """E[V⁺] = stdev · φ(d) + mean · Φ(d) for a normal V, with d = mean / stdev."""
    d = normal.moneyness(mean, stdev)
    return np.maximum(stdev * normal.pdf(d) + mean * normal.cdf(d), 0.0)


def black(log_moneyness: Array, stdev: Array, sign: "Array | float") -> tuple[Array, Array]:
    """How much of the underlying's side, and of the strike's, makes up a call (`sign` 1) or a put (−1)."""
    d = (log_moneyness / np.maximum(stdev, 1e-12) + stdev / 2) * sign
    # Scenarios have loaded scipy already.
    cdf = partial(normal.cdf, small=0) if d.ndim > 1 else normal.cdf
    return sign * cdf(d), -sign * cdf(d - sign * stdev)
