"""The factors that move a market: short rates, exchange rates and equities."""

from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.errors import InputError, require_not_negative, require_positive
from xlcva.limits import MAX_YEARS
from xlcva.market.hull_white import HullWhite
from xlcva.numerics.piecewise import PiecewiseConstant

RATE_LIMIT, PRICE_LIMIT = 0.15, 2.0
"""A volatility this high is taken for a slip of the unit."""


def _require_below(name: str, value: float, limit: float) -> None:
    if not abs(value) < limit:
        raise InputError(f"{name} is {value:g}, which is {value:.0%} a year. Did you mean {value:g}%?")


class _Volatile:
    """A factor's `volatility` is one number. Or it steps at the times `knots`, and is one for each step."""

    volatility: Numbers
    knots: tuple[float, ...]

    @cached_property
    def steps(self) -> PiecewiseConstant:
        return PiecewiseConstant([*self.knots, MAX_YEARS + 1], self.volatility)

    def sigma(self, s: Array) -> Array:
        return self.steps.at_or_only(s)

    def _require_volatility(self, name: str, limit: float) -> None:
        for level in np.ravel(self.volatility).tolist():
            require_not_negative("Volatility", level)
            _require_below(name, level, limit)


@dataclass(frozen=True)
class RateFactor(_Volatile):
    """A currency's short rate, which follows `model`. Its volatility is normal."""

    currency: str
    volatility: Numbers
    mean_reversion: float
    knots: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        self._require_volatility("Volatility, which for a rate is normal (0.01 is 100 bp),", RATE_LIMIT)
        require_not_negative("Mean reversion", self.mean_reversion)
        _require_below("Mean reversion", self.mean_reversion, 2.0)

    @cached_property
    def model(self) -> HullWhite:
        return HullWhite(self.mean_reversion, self.steps)

    @property
    def name(self) -> str:
        return self.currency


@dataclass(frozen=True)
class FxFactor(_Volatile):
    """An exchange rate X, in units of `currency` for one of `foreign`, for delivery today.

    dX / X = (r − r_foreign) dt + volatility · dW, under the measure of `currency`. Brigo and Mercurio (2006),
    section 2.9.
    """

    foreign: str
    currency: str
    spot: float
    volatility: Numbers
    knots: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        if self.foreign == self.currency:
            raise InputError(f"{self.name} names one currency twice. Give a pair such as EURUSD.")
        require_positive("Spot", self.spot)
        self._require_volatility("Volatility", PRICE_LIMIT)

    @property
    def name(self) -> str:
        return self.foreign + self.currency


@dataclass(frozen=True)
class EquityFactor(_Volatile):
    """A share or index S, priced in `currency`.

    dS / S = (r − dividend_yield) dt + volatility · dW, under the measure of that currency: the model of Black
    and Scholes, with a short rate that moves. Brigo and Mercurio (2006), appendix B.
    `issuer` and `is_index` move no price: they are for capital.
    """

    name: str
    currency: str
    spot: float
    volatility: Numbers
    dividend_yield: float = 0.0
    knots: tuple[float, ...] = ()
    issuer: str | None = None
    is_index: bool = False

    def __post_init__(self) -> None:
        require_positive("Spot", self.spot)
        self._require_volatility("Volatility", PRICE_LIMIT)
        _require_below("Dividend yield", self.dividend_yield, 0.5)


Factor: TypeAlias = RateFactor | FxFactor | EquityFactor
