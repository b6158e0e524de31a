"""What every kind of claim, and every pricer of claims, must give."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, TypeVar

import numpy as np

from xlcva.arrays import Array
from xlcva.errors import InputError
from xlcva.market.market import CurveKey, Market
from xlcva.simulation.cross_asset_model import largest_stdev
from xlcva.simulation.jump_moves import PricePart
from xlcva.simulation.rate_history import Observations
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot
from xlcva.simulation.value_slopes import ValueSlopes

# Past this standard deviation of its log, a value's mean lies in scenarios so rare that no sample holds them.
MAX_LOG_STDEV = 4.0
MOST_KEPT = 2**24
"""The numbers that the pricers of one snapshot may keep between a value and its adjoints."""


class ClaimPricer(ABC):
    """Values some claims in scenarios, in today's money: the value at a date, times its discount factor.

    It is made from a snapshot, its claims, and today's prices and net units of all the portfolio's claims.
    Deltas rest on its value doubling when all those prices double. On each date it multiplies the prices by
    their `JumpMoves`.
    """

    priority: ClassVar[int] = 1
    """The variables of a lower one take earlier quasi-random coordinates, which are the more even."""
    is_path_dependent: ClassVar[bool] = False
    """Whether it reads the market before the snapshot's time. Its variables then come last."""

    @classmethod
    def for_all(
        cls: Any, snapshot: MarketSnapshot, claims: Sequence[Any], prices: Array, units: Array
    ) -> list["ClaimPricer"]:
        """The pricers for all the claims that name this class: one for each, unless some can share one."""
        return [cls(snapshot, each, prices, units) for each in claims]

    @abstractmethod
    def value(self, draws: GaussianDraws) -> Array:
        """The claims' value, as [date, scenario]. It may leave out the last dates, where that is 0."""

    @abstractmethod
    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        """Adds to `adjoints` [row, claim] what one more unit of each claim adds to Σ weights · value.

        `weights` is [date, row, scenario], on the scenarios that the last call of `value` was given.
        """

    def add_slopes(self, slopes: ValueSlopes) -> None:  # noqa: B027
        """Adds those of its last value. Without this, each vega in its factors takes another price."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Claims(ABC):
    """Claims that are priced alike, such as all payments in euros.

    A subclass's arrays hold one term of each claim, and its other fields say what they have in common.
    Two claims that agree in all of these are one, and their units are netted.
    """

    breadth: ClassVar[int] = 1
    """Roughly how many times the kernels of one currency's payments they need. Memory is planned on it."""

    times: Array
    """When each is paid. After netting they rise."""
    places: Any = None
    """After netting, where they stand among all of a portfolio's claims."""
    breaks: Any = None
    """After netting, when each is closed out at its value, or infinity."""

    @property
    def give_slopes(self) -> bool:
        """Whether each of their pricers has an `add_slopes` of its own."""
        return all(each.add_slopes is not ClaimPricer.add_slopes for each in self.pricers)

    @property
    def kept(self) -> int:
        """How many arrays of all scenarios their pricers keep for the adjoints, if they are many."""
        return 0

    @property
    def lives(self) -> Array:
        """From when each is worth nothing. Its pricers must stop there."""
        return np.minimum(self.times, self.breaks)

    @classmethod
    @abstractmethod
    def split(cls, leg: Any) -> Iterator[tuple["Claims", Array]]:
        """The claims that a leg is made of, and its units of each."""

    @classmethod
    @abstractmethod
    def jump_sizes(cls, leg: Any, market: Market) -> tuple[Array, Array]:
        """When the leg pays, and `rough`ly how much in the base currency. Exposure is sampled there."""

    @property
    @abstractmethod
    def pricers(self) -> tuple[type[ClaimPricer], ...]:
        """The pricers whose values add up to theirs."""

    @property
    @abstractmethod
    def assets(self) -> tuple[str, ...]:
        """The currencies and equities whose factors move them."""

    @abstractmethod
    def curves(self, market: Market) -> set[CurveKey]:
        """The curves that `prices` reads."""

    @abstractmethod
    def prices(self, market: Market) -> Array:
        """Today's price of each in the base currency, from curves and spots alone. It is above 0."""

    @abstractmethod
    def present_values(self, market: Market) -> Array:
        """What a unit of each is worth today. For an option it is its price times a chance of exercise."""

    @property
    def price_parts(self) -> Sequence[PricePart]:
        """What `prices` is the product of, up to a constant. Only a jump at default needs this."""
        raise TypeError(f"{type(self).__name__} has no price_parts, and so cannot take a jump at default.")

    def resets(self) -> tuple[Array, float]:
        """The times at which they start or stop following the market, and the longest that one then runs."""
        return np.empty(0), 0.0

    def conversions(self) -> tuple[Array, Array]:
        """The times at which they fix an exchange rate, and the time at which each such rate is paid."""
        return np.empty(0), np.empty(0)

    def observations(self, sizes: Array) -> Iterator[Observations]:
        """The past rates that their pricers read from `RateHistory`. `sizes` are their units, unsigned."""
        return iter(())

    def require_market(self, market: Market) -> None:
        """Refuses a market that lacks a curve or a factor, or in which they are too volatile to price."""
        self.prices(market)
        for asset in self.assets:
            if (stdev := largest_stdev(market, asset, float(self.times[-1]))) > MAX_LOG_STDEV:
                raise InputError(
                    f"over its life, one standard deviation in {asset} multiplies its payments' value by "
                    f"{math.exp(min(stdev, 20)):,.0f}, which is too wild to price. "
                    "In factors, check each Volatility and Mean reversion that it depends on."
                )


class LinearClaims(Claims):
    """Claims that hold no option, and so move in proportion to their prices."""

    def present_values(self, market: Market) -> Array:
        return self.prices(market)


Kind = TypeVar("Kind", bound=Claims)


def arrays_of(claims: Claims) -> dict[str, Any]:
    """The fields that hold one term of each claim, with `times` first."""
    terms = ((name, getattr(claims, name)) for name in claims.__dataclass_fields__ if name != "places")
    return {name: term for name, term in terms if isinstance(term, np.ndarray)}


def joined(parts: Sequence[Kind]) -> Kind:
    """The claims of all `parts`, one after another."""
    terms = {name: np.concatenate([vars(each)[name] for each in parts]) for name in arrays_of(parts[0])}
    return replace(parts[0], **terms)


def taken(claims: Kind, rows: Array, places: Any = None) -> Kind:
    """Those of the claims that `rows` picks."""
    return replace(claims, places=places, **{name: term[rows] for name, term in arrays_of(claims).items()})


def rough(price: float) -> float:
    """The nearest power of 2. A small bump leaves it alone, and with it the dates that are sampled."""
    return 2.0 ** round(math.log2(price))
