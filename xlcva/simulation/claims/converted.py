"""Amounts of one currency that are paid in another, at an exchange rate that is fixed beforehand.

These are an NDF's settlement, and the notionals and coupons of a leg that resets. With P the zero bonds of
the currency that is paid and P* the foreign ones, both priced in the base currency, each is worth

    P(payment) · P*(delivery) / P(delivery) · P(start) / P(end) · its timing convexity

where the first ratio stops moving at the FX fixing, and the second as the coupon fixes. So it is lognormal.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.market.convexity import exchange_volatilities, timing_convexity
from xlcva.market.market import CurveKey, Market
from xlcva.products.cashflows import Converted, Payments
from xlcva.simulation.claims.base import ClaimPricer, Claims, LinearClaims, joined, rough
from xlcva.simulation.claims.coupons import CouponClaims
from xlcva.simulation.claims.pools import Members, Pieces, PoolPricer, bond_pieces, running
from xlcva.simulation.claims.two_rates import TwoRatePricer
from xlcva.simulation.jump_moves import JumpMoves, PricePart
from xlcva.simulation.snapshot import MarketSnapshot

_TYPICAL_VOLATILITY = 0.1
# A pool holds FX fixings that are up to this far apart, or further if that would take too many pools.
_POOL_YEARS, _MOST_POOLS = 1 / 24, 2


@dataclass(frozen=True, eq=False, kw_only=True)
class ConvertedClaims(LinearClaims):
    """Each pays in `currency` the forward price of 1 of `foreign` for its delivery, as of its FX fixing.

    If `is_floating`, that is multiplied by what a `CouponClaims` pays. If not, start and end are the payment.
    """

    currency: str
    foreign: str
    is_floating: bool
    index: str
    fx_fixings: Array
    deliveries: Array
    starts: Array
    ends: Array
    fixings: Array
    breadth = 5

    @classmethod
    def split(cls, leg: Converted) -> Iterator[tuple[Claims, Array]]:
        inner, times = leg.leg, leg.leg.times
        payments = cls(
            currency=inner.currency,
            foreign=leg.foreign,
            is_floating=False,
            index="",
            times=times,
            fx_fixings=leg.fixings,
            deliveries=leg.deliveries,
            starts=times,
            ends=times,
            fixings=np.full(times.size, math.inf),
        )
        if isinstance(inner, Payments):
            yield payments, inner.amounts
            return
        (coupons, grown), (_, notionals) = CouponClaims.split(inner)
        yield replace(payments, is_floating=True, **vars(coupons)), grown
        yield payments, notionals

    @classmethod
    def jump_sizes(cls, leg: Converted, market: Market) -> tuple[Array, Array]:
        if not isinstance(leg.leg, Payments):
            return CouponClaims.jump_sizes(replace(leg.leg, currency=leg.foreign), market)
        # A notional that comes back meets the next one going out, which leaves the move since its fixing.
        moves = _TYPICAL_VOLATILITY * np.sqrt(leg.leg.times - leg.fixings)
        return leg.leg.times, leg.leg.amounts * moves * rough(market.spot(leg.foreign))

    @property
    def pricers(self) -> tuple[type[ClaimPricer], ...]:
        return UnfixedPricer, FixedPricer

    @property
    def assets(self) -> tuple[str, ...]:
        return self.currency, self.foreign

    @property
    def coupons(self) -> CouponClaims:
        """What they would be with no exchange rate."""
        dates = {"times": self.times, "starts": self.starts, "ends": self.ends, "fixings": self.fixings}
        return CouponClaims(currency=self.currency, index=self.index, breaks=self.breaks, **dates)

    @property
    def first_fixings(self) -> Array:
        """When each starts to fix, in its exchange rate or its coupon."""
        return np.minimum(self.fx_fixings, self.coupons.first_fixings)

    def curves(self, market: Market) -> set[CurveKey]:
        return {*self.coupons.curves(market), (self.foreign, "")}

    def prices(self, market: Market) -> Array:
        own, foreign = (market.delivery_prices(each, self.deliveries) for each in self.assets)
        return self.coupons.prices(market) * foreign / own

    @property
    def price_parts(self) -> list[PricePart]:
        ratio = ((self.foreign, 1.0), (self.currency, -1.0))
        rate = (PricePart(asset, self.deliveries, power, self.fx_fixings) for asset, power in ratio)
        return [*self.coupons.price_parts, *rate]

    def present_values(self, market: Market) -> Array:
        return self.prices(market) * _convexities(self, market)

    def resets(self) -> tuple[Array, float]:
        return self.coupons.resets() if self.is_floating else super().resets()

    def conversions(self) -> tuple[Array, Array]:
        return self.fx_fixings, self.lives

    def require_market(self, market: Market) -> None:
        super().require_market(market)
        if self.is_floating:
            self.coupons.require_market(market)


@lru_cache(maxsize=32)
def _convexities(claims: ConvertedClaims, market: Market) -> Array:
    """Kept, since every batch of scenarios asks for them again."""
    growth = (claims.starts, claims.ends, claims.fixings) if claims.is_floating else None
    dates = claims.times, claims.fx_fixings, claims.deliveries
    return timing_convexity(market, claims.foreign, claims.currency, *dates, growth)


def _by_pair(
    claims: Sequence[ConvertedClaims], market: Market, prices: Array
) -> Iterator[tuple[ConvertedClaims, IntArray, Array]]:
    """For each pair of currencies: all its claims, their places, and what a unit of each is worth today."""
    for pair in sorted({each.assets for each in claims}):
        group = [each for each in claims if each.assets == pair]
        places = np.concatenate([np.r_[each.places] for each in group])
        convexities = np.concatenate([_convexities(each, market) for each in group])
        yield joined(group), places, prices[places] * convexities


class UnfixedPricer(TwoRatePricer):
    """Until it starts to fix, each is the foreign bond of its delivery, times a ratio of its own bonds."""

    @classmethod
    def for_all(
        cls, snapshot: MarketSnapshot, claims: Sequence[ConvertedClaims], prices: Array, units: Array
    ) -> list[ClaimPricer]:
        pricers: list[ClaimPricer] = []
        for pair, places, values in _by_pair(claims, snapshot.market, prices):
            lives = np.minimum(pair.first_fixings, pair.breaks)
            paid, delivery, start, end = snapshot.model(pair.currency).bond_sensitivity(
                np.array([pair.times, pair.deliveries, pair.starts, pair.ends]) - lives
            )
            terms = np.array([lives, pair.deliveries, paid - end + start - delivery, values])
            moves = JumpMoves(snapshot, pair)
            pricers.append(cls(snapshot, pair.foreign, pair.currency, places, terms, units, moves))
        return pricers


class FixedPricer(PoolPricer):
    """From then until it is paid, each is in a pool with those of its sign whose FX fixings are near its own.

    Exchange rates move far more than a coupon does, so one pool for all fixings would be too rough.
    """

    @classmethod
    def for_all(
        cls, snapshot: MarketSnapshot, claims: Sequence[ConvertedClaims], prices: Array, units: Array
    ) -> list[ClaimPricer]:
        pricers: list[ClaimPricer] = []
        for pair, places, values in _by_pair(claims, snapshot.market, prices):
            everyone, held = running(snapshot, pair.first_fixings, pair.lives), units[places]
            fixed_at = np.minimum(pair.fx_fixings[everyone.rows], snapshot.times[everyone.dates])
            pools = _pools(everyone.dates, fixed_at, held[everyone.rows] < 0)
            moves = JumpMoves(snapshot, pair)
            for chosen in (pools == pool for pool in np.unique(pools)):
                members = Members(everyone.dates[chosen], everyone.rows[chosen])
                pieces = _pieces(snapshot, pair, members, fixed_at[chosen])
                pricers.append(cls(snapshot, pair.currency, places, values, held, members, pieces, moves))
        return pricers


def _pools(dates: IntArray, fixed_at: Array, is_paid: Array) -> IntArray:
    """A pool's number for each member. On each date, the span of the FX fixings is cut into equal parts."""
    count = dates.max(initial=0) + 1
    oldest, newest = np.full(count, np.inf), np.zeros(count)
    np.minimum.at(oldest, dates, fixed_at)
    np.maximum.at(newest, dates, fixed_at)
    widths = np.maximum((newest - oldest) / _MOST_POOLS, _POOL_YEARS)
    parts = np.minimum((fixed_at - oldest[dates]) / widths[dates], _MOST_POOLS - 1).astype(np.intp)
    # Each pool costs a Gaussian variable on every date, so the parts that are empty get none.
    is_used = np.zeros((count, 2, _MOST_POOLS), bool)
    cells = dates, is_paid.astype(np.intp), parts
    is_used[cells] = True
    return 2 * (is_used.cumsum(axis=2)[cells] - 1) + is_paid


def _pieces(
    snapshot: MarketSnapshot, pair: ConvertedClaims, members: Members, fixed_at: Array
) -> list[Pieces]:
    """The members' kernels, on each factor that the market has for them."""
    market, ones = snapshot.market, np.ones((1, fixed_at.size))
    nodes = snapshot.grid.nodes[: members.count_of_dates]
    volatilities = exchange_volatilities(market, pair.foreign, pair.currency, nodes)
    pieces = [Pieces(factor, size, fixed_at[None], ones) for factor, size in volatilities.items()]
    delivered = pair.deliveries, pair.fx_fixings
    if market.rate(pair.foreign):
        pieces.append(bond_pieces(snapshot, pair.foreign, members, [(1.0, *delivered)]))
    if market.rate(pair.currency):
        bonds = [(-1.0, *delivered), *pair.coupons.bonds]
        pieces.append(bond_pieces(snapshot, pair.currency, members, bonds, pair.times))
    return pieces
