"""A factor's at-the-money volatilities, as the market quotes them."""

from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray, Numbers
from xlcva.dates.tenors import Tenor, When, label, years_between

# Swaps that end later trade little, and would pull the fit away from those that books hold.
LAST_FITTED_YEAR = 30
_SLACK = 0.1


class VolatilityQuote(NamedTuple):
    """A swaption's normal volatility, on a swap of `tenor`. With no tenor, a price's Black volatility."""

    expiry: date
    tenor: Tenor | None
    value: float
    when: When
    """The expiry as it was typed."""

    @property
    def label(self) -> str:
        return label(self.when)


@dataclass(frozen=True, eq=False)
class VolatilityQuotes:
    """They are put in order of expiry and tenor, so that no digit depends on the order of rows."""

    quotes: tuple[VolatilityQuote, ...]
    valuation_date: date
    fits_mean_reversion: bool = False

    def __post_init__(self) -> None:
        ordered = sorted(
            self.quotes, key=lambda quote: (quote.expiry, quote.tenor.years if quote.tenor else 0)
        )
        self.__dict__["quotes"] = tuple(ordered)

    @cached_property
    def values(self) -> Array:
        return np.array([quote.value for quote in self.quotes])

    @cached_property
    def times(self) -> Array:
        return np.array([years_between(self.valuation_date, quote.expiry) for quote in self.quotes])

    @cached_property
    def tenors(self) -> Array:
        return np.array([quote.tenor.years if quote.tenor else 0.0 for quote in self.quotes])

    @cached_property
    def expiries(self) -> Array:
        """The distinct `times`."""
        return np.unique(self.times)

    @cached_property
    def rows(self) -> IntArray:
        """Each quote's place in `expiries`."""
        return self.expiries.searchsorted(self.times)

    @property
    def labels(self) -> list[str]:
        """One for each of `expiries`."""
        return [self.quotes[first].label for first in self.times.searchsorted(self.expiries)]

    @cached_property
    def is_fitted(self) -> Array:
        """Each expiry is fitted to its two shortest tenors, and to any others that end soon enough."""
        ranks = np.arange(self.times.size) - self.times.searchsorted(self.times)
        return (ranks < 2) | self._ends_soon

    @property
    def _ends_soon(self) -> Array:
        return self.times + self.tenors < LAST_FITTED_YEAR + _SLACK

    @cached_property
    def shows_mean_reversion(self) -> Array:
        """The quotes whose slope across tenors gives the mean reversion. A strip has none.

        Expiries under a year follow the central bank's next steps more than any model, so they come last.
        """
        for wanted in (self._ends_soon & (self.times > 1 - _SLACK), self.is_fitted):
            if (found := wanted & (np.bincount(self.rows, wanted) > 1)[self.rows]).any():
                break
        return found

    def shifted(self, shifts: Numbers) -> "VolatilityQuotes":
        """By one number, or by one for each of `expiries`."""
        values = self.values + np.broadcast_to(shifts, self.expiries.shape)[self.rows]
        moved = (
            quote._replace(value=value) for quote, value in zip(self.quotes, values.tolist(), strict=True)
        )
        return replace(self, quotes=tuple(moved))
