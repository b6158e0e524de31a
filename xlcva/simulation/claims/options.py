"""Options to exchange one lognormal claim for another, and those on a currency or an equity."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import CurveKey, Market
from xlcva.numerics import normal
from xlcva.numerics.option_formulas import black
from xlcva.products.cashflows import Option
from xlcva.simulation.claims.base import MOST_KEPT, ClaimPricer, Claims, rough
from xlcva.simulation.cross_asset_model import option_stdev, option_variance_parts
from xlcva.simulation.jump_moves import JumpMoves, PricePart
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot
from xlcva.simulation.value_slopes import Mix, ValueSlopes

_TYPICAL_PREMIUM = 0.3
_STDEVS_AT_ONCE = 512


@dataclass(frozen=True, eq=False, kw_only=True)
class ExchangeClaims(Claims):
    """Options with `strikes`. A call has a sign of 1, and a put of −1.

    Each option is two neighbouring claims, the underlying and the strike, so that each side has its own
    price and so its own delta.
    """

    strikes: Array
    signs: Array
    is_strike: Array

    @property
    def underlyings(self) -> Array:
        """As [term, claim]: the terms in which options agree if they differ only in strike and sign."""
        return self.times[None]

    @property
    def kept(self) -> int:
        return 2 * self.times.size

    @abstractmethod
    def stdevs(self, market: Market) -> Array:
        """For each option, the standard deviation from today of the log of the ratio of its sides."""

    def present_values(self, market: Market) -> Array:
        sides = self.prices(market).reshape(-1, 2)
        exercised = black(np.log(sides[:, 0] / sides[:, 1]), self.stdevs(market), self.signs[::2])
        return (sides * np.stack(exercised, axis=1)).ravel()


class Sides(NamedTuple):
    """The logs [date, scenario] of how an option's sides have grown, and the stdev left in their ratio."""

    underlying: Array
    strike: Array
    stdev: Array


class _Valued(NamedTuple):
    """A unit of the option at `row`, as [date, scenario]: what its `sides` are worth, and why."""

    row: int
    sides: tuple[Array, Array]
    growth: Array
    """The underlying's value over its price today."""
    gap: Array
    """The log of that, less the same for the strike."""
    stdev: Array


class ExchangePricer(ClaimPricer):
    """A call is worth A Φ(d) − K Φ(d − v), with d = log(A / K) / v + v / 2.

    A and K are the values of the underlying and the strike, and v is the standard deviation of log(A / K)
    until expiry. Brigo and Mercurio (2006), appendix B.
    """

    def __init__(self, snapshot: MarketSnapshot, claims: ExchangeClaims, prices: Array, units: Array) -> None:
        self._snapshot, self._claims, self._prices, self._units = snapshot, claims, prices, units
        self._moves = JumpMoves(snapshot, claims)

    @abstractmethod
    def sides(self, row: int, now: Array) -> Sides:
        """Those of the option whose first claim is at `row`, on the first dates, whose times are `now`."""

    def _values(self) -> Iterator[_Valued]:
        snapshot, claims, shared = self._snapshot, self._claims, None
        terms = np.vstack([claims.underlyings, claims.lives]).T.tolist()
        for row in range(0, len(terms), 2):
            if terms[row] != shared:
                shared = terms[row]
                now = snapshot.times[: snapshot.dates_before(life := shared[-1])]
                *logs, stdev = self.sides(row, now)
                for side, log in enumerate(logs if self._moves else ()):
                    log += np.log(self._moves.table(slice(now.size), [row + side]))
                gap = logs[0] - logs[1]
                growths = [np.exp(log, out=log) for log in logs]
                for growth in growths:
                    growth[now >= life] = 0.0
            place = claims.places.start + row
            asset_price, strike_price = self._prices[place : place + 2]
            first, second = black(
                gap + math.log(asset_price / strike_price), stdev[:, None], claims.signs[row]
            )
            for worth, growth, price in zip(
                (first, second), growths, (asset_price, strike_price), strict=True
            ):
                worth *= growth
                worth *= price
            yield _Valued(row, (first, second), growths[0], gap, stdev)

    def value(self, draws: GaussianDraws) -> Array:
        self._draws = draws
        total = np.zeros((self._snapshot.times.size, draws.z.shape[2]))
        # They are kept for `accumulate_adjoint`. Too many for the memory are valued again.
        self._kept: list[_Valued] = []
        for each in self._values():
            first, second = each.sides
            total[: len(first)] += (first + second) * self._units[self._claims.places.start + each.row]
            if self._claims.kept * total.size <= MOST_KEPT:
                self._kept.append(each)
        return total

    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        for each in self._kept or self._values():
            for place, side in enumerate(each.sides, self._claims.places.start + each.row):
                adjoints[:, place] += np.einsum("drs,ds->r", weights[: len(side)], side)


class BlackOptionPricer(ExchangePricer):
    """Each side is a currency or an equity that is delivered at expiry."""

    def __init__(self, snapshot: MarketSnapshot, claims: "OptionClaims", prices: Array, units: Array) -> None:
        super().__init__(snapshot, claims, prices, units)
        self._assets = (claims.underlying, claims.currency)
        self._keys = [(snapshot.price(asset), snapshot.rate(asset)) for asset in self._assets]

    def sides(self, row: int, now: Array) -> Sides:
        draws, expiry, logs = self._draws, self._claims.times[row], []
        for mix in self._mixes(expiry, now):
            loadings = draws.loadings(mix, now.size)
            logs.append(draws.of(mix, loadings, dot(loadings, loadings) / 2))
        return Sides(logs[0], logs[1], self._stdevs[expiry][: now.size])

    @cached_property
    def _stdevs(self) -> dict[float, Array]:
        """By expiry, on the dates before it. Many at a time are far quicker than each alone."""
        snapshot, expiries = self._snapshot, np.unique(self._claims.times)
        counts = [snapshot.dates_before(expiry) for expiry in expiries]
        starts, ends = np.concatenate([snapshot.times[:count] for count in counts]), expiries.repeat(counts)
        pairs = (slice(first, first + _STDEVS_AT_ONCE) for first in range(0, ends.size, _STDEVS_AT_ONCE))
        found = [option_stdev(snapshot.market, *self._assets, starts[each], ends[each]) for each in pairs]
        by_expiry = np.split(np.concatenate([np.empty(0), *found]), np.cumsum(counts)[:-1])
        return dict(zip(expiries.tolist(), by_expiry, strict=True))

    def _mixes(self, expiry: float, now: Array) -> list[Mix]:
        left = np.maximum(expiry - now, 0.0)
        return [
            [(price, 1.0), (rate, -self._snapshot.model(asset).bond_sensitivity(left))]
            for asset, (price, rate) in zip(self._assets, self._keys, strict=True)
        ]

    def add_slopes(self, slopes: ValueSlopes) -> None:
        """Each side moves as a lognormal claim does. The slope in v² is half of gamma, A φ(d) / v."""
        snapshot, claims = self._snapshot, self._claims
        for row, sides, growth, gap, stdev in self._kept or self._values():
            place, expiry, now = claims.places.start + row, claims.times[row], snapshot.times[: stdev.size]
            units, (asset_price, strike_price) = self._units[place], self._prices[place : place + 2]
            for mix, side in zip(self._mixes(expiry, now), sides, strict=True):
                slopes.add_lognormal(mix, units * side)
            v = np.maximum(stdev, 1e-12)[:, None]
            d = (gap + (math.log(asset_price / strike_price) + v * v / 2)) / v
            gamma = slopes.summed(growth * normal.pdf(d)) * (units * asset_price) / v[:, 0]
            factors, times, parts = option_variance_parts(snapshot.market, *self._assets, now, expiry)
            for factor, part in zip(factors, parts, strict=True):
                slopes.steps.add(factor, times, part * gamma[:, None])


@dataclass(frozen=True, eq=False, kw_only=True)
class OptionClaims(ExchangeClaims):
    """European options on `underlying`, struck in `currency`."""

    currency: str
    underlying: str
    pricers = (BlackOptionPricer,)

    @classmethod
    def split(cls, leg: Option) -> Iterator[tuple[Claims, Array]]:
        both = np.ones(2)
        claims = cls(
            currency=leg.currency,
            underlying=leg.underlying,
            times=leg.time * both,
            strikes=leg.strike * both,
            signs=both if leg.is_call else -both,
            is_strike=np.array([False, True]),
        )
        yield claims, leg.units * both

    @classmethod
    def jump_sizes(cls, leg: Option, market: Market) -> tuple[Array, Array]:
        size = leg.units * leg.strike * _TYPICAL_PREMIUM * rough(market.spot(leg.currency))
        return np.array([leg.time]), np.array([size])

    @property
    def assets(self) -> tuple[str, ...]:
        return self.currency, self.underlying

    def curves(self, market: Market) -> set[CurveKey]:
        return {(asset, "") for asset in self.assets if not market.is_equity(asset)}

    def prices(self, market: Market) -> Array:
        cash, underlying = (market.delivery_prices(asset, self.times) for asset in self.assets)
        return np.where(self.is_strike, cash * self.strikes, underlying)

    @property
    def price_parts(self) -> list[PricePart]:
        cash = self.is_strike.astype(float)
        return [PricePart(self.currency, self.times, cash), PricePart(self.underlying, self.times, 1 - cash)]

    def stdevs(self, market: Market) -> Array:
        return option_stdev(market, self.underlying, self.currency, 0.0, self.times[::2])
