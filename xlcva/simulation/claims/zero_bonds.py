"""Known payments, and other claims that move as zero-coupon bonds. One pricer values a whole currency's."""

import math
from abc import abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeVar

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.hull_white import HullWhite
from xlcva.market.market import CurveKey, Market
from xlcva.numerics import hermite
from xlcva.products.cashflows import Payments
from xlcva.simulation.claims.base import ClaimPricer, Claims, LinearClaims, rough
from xlcva.simulation.jump_moves import JumpMoves, PricePart
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot
from xlcva.simulation.value_slopes import ValueSlopes

_SERIES_ERROR = 1e-7
_ENTRIES_AT_ONCE = 2**15


@dataclass(frozen=True, eq=False, kw_only=True)
class BondClaims(LinearClaims):
    """Claims on one currency whose value depends on its rates alone."""

    currency: str

    @property
    def assets(self) -> tuple[str, ...]:
        return (self.currency,)

    @property
    @abstractmethod
    def bond_maturities(self) -> Array:
        """The maturity of the zero bond that each moves most like."""

    @abstractmethod
    def as_bonds(self, model: HullWhite) -> tuple[Array, Array]:
        """When `ZeroBondPricer` is to stop valuing each, and the bond sensitivity B that it has then."""


Bond = TypeVar("Bond", bound=BondClaims)


def by_currency(claims: Sequence[Bond]) -> list[list[Bond]]:
    currencies = sorted({each.currency for each in claims})
    return [[each for each in claims if each.currency == currency] for currency in currencies]


class RateState(NamedTuple):
    """A currency's short rate less its mean, as [date, scenario], and its variance on each date.

    `exchange` is the martingale of its price, or None for the base currency.
    """

    x: Array
    variance: Array
    exchange: Array | None

    @classmethod
    def drawn(cls, snapshot: MarketSnapshot, draws: GaussianDraws, currency: str, count: int) -> "RateState":
        """On the first `count` dates."""
        keys = snapshot.rate(currency), snapshot.price(currency)
        rate, fx = (draws.factorisation.loadings(key)[:count] for key in keys)
        exchange = (
            draws.martingale([(keys[1], 1.0)], count) if currency != snapshot.market.base_currency else None
        )
        # A foreign rate drifts by minus its covariance with the exchange rate: the quanto effect.
        return cls(draws.of([(keys[0], 1.0)], rate, dot(rate, fx)), dot(rate, rate), exchange)

    def first(self, count: int) -> "RateState":
        exchange = None if self.exchange is None else self.exchange[:count]
        return RateState(self.x[:count], self.variance[:count], exchange)


class ZeroBondPricer(ClaimPricer):
    """One currency's payments, and its coupons until they start to fix.

    Under Hull-White each is worth its price times exp(βx − β² Var x / 2), where x is the short rate less its
    mean and β = −B (Brigo and Mercurio, 2006, section 3.3.2). That is Σ βⁿ Heₙ(x) / n!, so the claims merge
    into a dozen coefficients a date before any scenario is seen.
    """

    priority = 0

    @classmethod
    def for_all(
        cls, snapshot: MarketSnapshot, claims: Sequence[BondClaims], prices: Array, units: Array
    ) -> list[ClaimPricer]:
        return [cls(snapshot, group, prices, units) for group in by_currency(claims)]

    def __init__(
        self, snapshot: MarketSnapshot, group: list[BondClaims], prices: Array, units: Array
    ) -> None:
        self._snapshot, self._currency = snapshot, group[0].currency
        self._times, self._model = snapshot.times, snapshot.model(self._currency)
        self._keys = snapshot.rate(self._currency), snapshot.price(self._currency)
        lives, tails = np.concatenate([claims.as_bonds(self._model) for claims in group], axis=1)
        stops = np.minimum(lives, np.concatenate([claims.breaks for claims in group]))
        lives, tails = stops, self._model.carried_back(tails, lives - stops)
        order = np.argsort(lives, kind="stable")
        self._places = np.concatenate([np.r_[claims.places] for claims in group])[order]
        self._lives, self._tails = lives[order], tails[order]
        self._moves, self._rows = JumpMoves(snapshot, *group), order
        self._prices = prices[self._places]
        self._amounts = self._prices * units[self._places]
        self._count = snapshot.dates_before(self._lives[-1])

    def _blocks(self) -> Iterator[tuple[slice, slice, Array, Array]]:
        """Yields some dates, the claims alive on any of them, their `JumpMoves` or 0 on each, and β."""
        for dates, claims, left in live_blocks(self._times[: self._count], self._lives, _ENTRIES_AT_ONCE):
            yield (
                dates,
                claims,
                (left > 0) * self._moves.table(dates, self._rows[claims]),
                -self._model.carried_back(self._tails[claims], left),
            )

    def value(self, draws: GaussianDraws) -> Array:
        return self.value_in(RateState.drawn(self._snapshot, draws, self._currency, self._count))

    def value_in(self, state: RateState) -> Array:
        self._x, self._variance, self._exchange = state.first(self._count)
        left = np.maximum((self._lives + self._tails).max() - self._times[: self._count], 0.0)
        reach = float((self._model.bond_sensitivity(left) * np.sqrt(self._variance)).max(initial=0.0))
        self._factorials = series_factorials(reach)
        series = np.empty((self._count, self._factorials.size))
        for dates, claims, term, beta in self._blocks():
            for n in range(self._factorials.size):
                series[dates, n] = term @ self._amounts[claims]
                term *= beta
        self._powers = hermite.to_powers(series / self._factorials, self._variance)
        return self._in_base(self._powers)

    def _in_base(self, powers: Array) -> Array:
        value = hermite.polynomial(powers, self._x)
        if self._exchange is not None:
            value *= self._exchange
        return value

    def add_slopes(self, slopes: ValueSlopes) -> None:
        rate, fx = ([(key, 1.0)] for key in self._keys)
        powers = hermite.derivative(self._powers)
        slopes.add_slope(rate, by_rate := self._in_base(powers))
        slopes.add_curvature(rate, rate, slopes.summed(self._in_base(hermite.derivative(powers))))
        if self._exchange is not None:
            slopes.add_lognormal(fx, self._in_base(self._powers))
            slopes.add_curvature(rate, fx, crossed := slopes.summed(by_rate))
            slopes.add_curvature(fx, rate, crossed)

    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        weights = weights[: self._count]
        if self._exchange is not None:
            weights = weights * self._exchange[:, None, :]
        moments = hermite.power_moments(weights, self._x, self._factorials.size)
        moments = hermite.from_power_moments(moments, self._variance[:, None]) / self._factorials
        moments = np.ascontiguousarray(moments.transpose(2, 1, 0))
        total = np.zeros((weights.shape[1], self._lives.size))
        for dates, claims, term, beta in self._blocks():
            for order in moments:
                total[:, claims] += order[:, dates] @ term
                term *= beta
        adjoints[:, self._places] += total * self._prices


def live_blocks(times: Array, lives: Array, entries: int) -> Iterator[tuple[slice, slice, Array]]:
    """Yields a slice of `times`, the rising `lives` that outlast any of them, and what is left of each."""
    first = 0
    while first < times.size:
        width = lives.size - int(lives.searchsorted(times[first]))
        dates = slice(first, min(first + max(entries // max(width, 1), 4), times.size))
        claims = slice(int(lives.searchsorted(times[dates].min())), None)
        yield dates, claims, np.maximum(lives[claims] - times[dates, None], 0.0)
        first = dates.stop


def series_factorials(reach: float) -> Array:
    """n! for each order that the series needs, when the largest β times the stdev of x is `reach`."""
    size = 2
    while size < 80 and reach**size > _SERIES_ERROR * math.sqrt(math.factorial(size)):
        size += 1
    return np.cumprod(np.maximum(np.arange(float(size)), 1.0))


class PaymentClaims(BondClaims):
    """Each pays 1 of `currency` at its time."""

    pricers = (ZeroBondPricer,)

    @classmethod
    def split(cls, leg: Payments) -> Iterator[tuple[Claims, Array]]:
        yield cls(currency=leg.currency, times=leg.times), leg.amounts

    @classmethod
    def jump_sizes(cls, leg: Payments, market: Market) -> tuple[Array, Array]:
        return leg.times, leg.amounts * rough(market.spot(leg.currency))

    def curves(self, market: Market) -> set[CurveKey]:
        return {(self.currency, "")}

    def prices(self, market: Market) -> Array:
        return market.delivery_prices(self.currency, self.times)

    @property
    def price_parts(self) -> list[PricePart]:
        return [PricePart(self.currency, self.times)]

    @property
    def bond_maturities(self) -> Array:
        return self.times

    def as_bonds(self, model: HullWhite) -> tuple[Array, Array]:
        return self.times, np.zeros(self.times.size)
