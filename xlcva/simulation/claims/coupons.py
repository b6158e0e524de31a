"""Floating coupons. Until one starts to fix it is a ratio of bonds, and then it depends on the path."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.errors import InputError
from xlcva.market.hull_white import HullWhite
from xlcva.market.market import CurveKey, Market
from xlcva.products.cashflows import FloatingCoupons
from xlcva.simulation.claims.base import ClaimPricer, Claims, joined, rough, taken
from xlcva.simulation.claims.pools import PoolPricer, bond_pieces, running
from xlcva.simulation.claims.zero_bonds import BondClaims, PaymentClaims, ZeroBondPricer, by_currency
from xlcva.simulation.jump_moves import JumpMoves, PricePart
from xlcva.simulation.rate_history import Observations
from xlcva.simulation.snapshot import MarketSnapshot

_TYPICAL_RATE = 0.03
# Coupons that accrue for longer than this are too unlike to share a pool, and take turns in several.
_LONG_YEARS, _LONG_POOLS = 1.1, 8


@dataclass(frozen=True, eq=False, kw_only=True)
class CouponClaims(BondClaims):
    """Each pays what 1 grows to on `index` from its start to its end: P(start) / P(end).

    A term rate is read at its time in `fixings`. An overnight rate compounds, and has infinity there.
    """

    index: str
    starts: Array
    ends: Array
    fixings: Array

    @classmethod
    def split(cls, leg: FloatingCoupons) -> Iterator[tuple[Claims, Array]]:
        fixings = np.full(leg.times.size, math.inf) if leg.fixings is None else leg.fixings
        grown = np.multiply(leg.notionals, leg.growth, dtype=float)
        dates = {"times": leg.times, "starts": leg.starts, "ends": leg.ends, "fixings": fixings}
        yield cls(currency=leg.currency, index=leg.index or "", **dates), grown
        yield PaymentClaims(currency=leg.currency, times=leg.times), -leg.notionals

    @classmethod
    def jump_sizes(cls, leg: FloatingCoupons, market: Market) -> tuple[Array, Array]:
        amounts = leg.notionals * (leg.ends - leg.starts) * _TYPICAL_RATE
        return leg.times, amounts * rough(market.spot(leg.currency))

    @property
    def pricers(self) -> tuple[type[ClaimPricer], ...]:
        return ZeroBondPricer, AccruingCouponPricer

    def curves(self, market: Market) -> set[CurveKey]:
        return {(self.currency, ""), (self.currency, self.index)}

    def prices(self, market: Market) -> Array:
        paid = market.delivery_prices(self.currency, self.times)
        curve = market.curve(self.currency, self.index)
        return paid * curve.discount(self.starts) / curve.discount(self.ends)

    @property
    def price_parts(self) -> list[PricePart]:
        growth = (PricePart(self.currency, times, power, fixed) for power, times, fixed in self.bonds)
        return [PricePart(self.currency, self.times), *growth]

    @property
    def first_fixings(self) -> Array:
        """When each starts to fix."""
        return np.minimum(self.starts, self.fixings)

    @property
    def bonds(self) -> list[tuple[float, Array, Array]]:
        """P(start) / P(end), as each bond's power, its maturities and when they are fixed."""
        return [(1.0, self.starts, self.fixings), (-1.0, self.ends, self.fixings)]

    @property
    def bond_maturities(self) -> Array:
        return self.starts

    def as_bonds(self, model: HullWhite) -> tuple[Array, Array]:
        first = self.first_fixings
        paid, start, end = model.bond_sensitivity(np.array([self.times, self.starts, self.ends]) - first)
        return first, paid - end + start

    def resets(self) -> tuple[Array, float]:
        compounded_until = self.ends[(self.fixings == math.inf) & (self.ends < self.times)]
        return np.append(self.first_fixings, compounded_until), float((self.times - self.first_fixings).max())

    def require_market(self, market: Market) -> None:
        super().require_market(market)
        if market.rate(self.currency) is None:
            raise InputError(
                f"it has floating {self.currency} coupons, but factors has no rate factor {self.currency}. "
                "Add one, with a Volatility such as 0.01 and a Mean reversion such as 0.03."
            )


@dataclass(frozen=True, eq=False, kw_only=True)
class CouponOptions(Claims):
    """Claims that hold an option on `coupons`. Each needs its own fixing, so they cannot be pooled."""

    currency: str
    index: str
    starts: Array
    ends: Array
    fixings: Array
    breadth = 5

    @property
    def coupons(self) -> CouponClaims:
        """What they would be with no option."""
        return CouponClaims(**{term.name: getattr(self, term.name) for term in fields(CouponClaims)})

    @property
    def assets(self) -> tuple[str, ...]:
        return (self.currency,)

    def curves(self, market: Market) -> set[CurveKey]:
        return self.coupons.curves(market)

    @property
    def price_parts(self) -> list[PricePart]:
        return self.coupons.price_parts

    def observations(self, sizes: Array) -> Iterator[Observations]:
        yield Observations(self.currency, "fixing", self.fixings, self.lives, sizes)
        compounds = (self.fixings == math.inf) & (self.starts < self.ends)
        for times in (self.starts, self.ends):
            yield Observations(
                self.currency, "account", times[compounds], self.lives[compounds], sizes[compounds]
            )

    def require_market(self, market: Market) -> None:
        self.coupons.require_market(market)


class AccruingCouponPricer(PoolPricer):
    """A pool of coupons of one sign, from their first fixing until they are paid.

    Pooling errs by some 1e-5 of notional for yearly coupons.
    """

    @classmethod
    def for_all(
        cls, snapshot: MarketSnapshot, claims: Sequence[CouponClaims], prices: Array, units: Array
    ) -> list[ClaimPricer]:
        pricers: list[ClaimPricer] = []
        for group in by_currency(claims):
            coupons, currency = joined(group), group[0].currency
            places = np.concatenate([np.r_[each.places] for each in group])
            pools = _pools(coupons, units[places])
            for chosen in (pools == pool for pool in np.unique(pools)):
                pool, at = taken(coupons, chosen), places[chosen]
                members = running(snapshot, pool.first_fixings, pool.lives)
                pieces = [bond_pieces(snapshot, currency, members, pool.bonds, pool.times)]
                moves = JumpMoves(snapshot, pool)
                pricers.append(cls(snapshot, currency, at, prices[at], units[at], members, pieces, moves))
        return pricers


def _pools(coupons: CouponClaims, units: Array) -> IntArray:
    """A pool's number for each coupon. Those we receive, those we pay, and long ones are kept apart."""
    firsts, pools, free_from = coupons.first_fixings, (units < 0).astype(int), np.zeros(_LONG_POOLS)
    long = np.flatnonzero(coupons.times - firsts > _LONG_YEARS)
    for i in long[np.argsort(firsts[long], kind="stable")]:
        # A term rate fixes a few days before the last coupon is paid, so neighbours can take two pools.
        slot = int(np.maximum(free_from, firsts[i]).argmin())
        free_from[slot] = max(free_from[slot], coupons.times[i])
        pools[i] += 2 + 2 * slot
    return pools
