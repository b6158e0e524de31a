"""Options on swaps under Hull-White, by the decomposition of Jamshidian (1989).

At expiry every flow of the swap depends on one standard normal u, which is the short rate's score under the
expiry's forward measure. Flow j is then worth Aⱼ exp(−λⱼ u − λⱼ² / 2), where Aⱼ is its value today and λⱼ is
its bond sensitivity B times the rate's stdev. The swap is worth exercising on one side of a single u*, so
the option is worth Σ Aⱼ Φ(∓(u* + λⱼ)). Brigo and Mercurio (2006), section 3.3.2.
"""

from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.numerics import normal

# A boundary this many standard deviations away means always or never.
_FAR = 12.0
_MOST_STEPS, _CLOSE = 30, 1e-11


class Exercise(NamedTuple):
    """For each flow: its option is exercised where `signs` · (u − `boundaries`) is above 0."""

    boundaries: Array
    signs: Array
    stdevs: Array
    """The flow's λ."""

    @classmethod
    def solved(cls, values: Array, stdevs: Array, options: IntArray) -> "Exercise":
        """`options` numbers each flow's option from 0. The holder receives the positive `values`."""
        count = int(options.max()) + 1
        sides, sizes, u = 2 * options + (values < 0), np.abs(values), np.zeros(count)
        # Newton's method on the log of what is received over what is paid, which is close to a line in u.
        for _ in range(_MOST_STEPS):
            flows = sizes * np.exp(-stdevs * (u[options] + stdevs / 2))
            totals = np.bincount(sides, flows, 2 * count) + 1e-300
            falls = np.bincount(sides, flows * stdevs, 2 * count) / totals
            gains, slopes = np.log(totals[::2]) - np.log(totals[1::2]), falls[1::2] - falls[::2]
            signs, before = np.where(slopes < 0, -1.0, 1.0), u
            u = np.clip(u - signs * gains / np.maximum(np.abs(slopes), 1e-100), -_FAR, _FAR)
            if np.abs(u - before).max() < _CLOSE:
                break
        return cls(u[options], signs[options], stdevs)

    @property
    def chances(self) -> Array:
        """The share of each flow's value today that the option holds."""
        return normal.cdf(-self.signs * (self.boundaries + self.stdevs))
