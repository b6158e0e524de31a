"""Caplets and floorlets, on a term rate or on an overnight rate that compounds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import Market
from xlcva.products.cashflows import Caplets
from xlcva.simulation.claims.base import Claims
from xlcva.simulation.claims.coupons import CouponClaims, CouponOptions
from xlcva.simulation.claims.options import ExchangeClaims, ExchangePricer, Sides
from xlcva.simulation.snapshot import MarketSnapshot

# Of a coupon, roughly what its caplet pays.
_TYPICAL_SHARE = 0.25


class CapletPricer(ExchangePricer):
    """A caplet exchanges what 1 grows to over its period for a known amount, both paid on the same day.

    Once it has fixed no variance is left, and the formula gives its payoff in that scenario.
    """

    def __init__(self, snapshot: MarketSnapshot, claims: "CapletClaims", prices: Array, units: Array) -> None:
        super().__init__(snapshot, claims, prices, units)
        self._caplets, self._model = claims, snapshot.model(claims.currency)
        self._rate, self._fx = snapshot.rate(claims.currency), snapshot.price(claims.currency)
        self._variances = claims.variances(snapshot.market)

    def sides(self, row: int, now: Array) -> Sides:
        claims, draws = self._caplets, self._draws
        rate, fx = (draws.factorisation.loadings(key)[: now.size] for key in (self._rate, self._fx))
        paid = fx - self._model.bond_sensitivity(np.maximum(claims.times[row] - now, 0.0))[:, None] * rate
        period = (np.full(now.size, term[row]) for term in (claims.starts, claims.ends, claims.fixings))
        history = self._snapshot.histories[claims.currency]
        growth = history.growth(np.arange(now.size), now, *period)
        grown, known = (draws.variable(side, dot(side, side) / 2) for side in (paid + growth, paid))
        return Sides(grown, known, np.sqrt(np.maximum(self._variances[row] - dot(growth, growth), 0.0)))


@dataclass(frozen=True, eq=False, kw_only=True)
class CapletClaims(ExchangeClaims, CouponOptions):
    """Options on the growth of `CouponClaims`, struck at a growth. A cap is a call, and a floor a put."""

    pricers = (CapletPricer,)

    @classmethod
    def split(cls, leg: Caplets) -> Iterator[tuple[Claims, Array]]:
        (coupons, grown), _ = CouponClaims.split(leg.coupons)
        assert isinstance(coupons, CouponClaims)
        both = {name: np.repeat(getattr(coupons, name), 2) for name in ("times", "starts", "ends", "fixings")}
        claims = cls(
            currency=coupons.currency,
            index=coupons.index,
            **both,
            strikes=np.repeat((1 + leg.strikes) / leg.coupons.growth, 2),
            signs=np.full(2 * grown.size, 1.0 if leg.is_cap else -1.0),
            is_strike=np.tile([False, True], grown.size),
        )
        yield claims, np.repeat(grown, 2)

    @classmethod
    def jump_sizes(cls, leg: Caplets, market: Market) -> tuple[Array, Array]:
        times, sizes = CouponClaims.jump_sizes(leg.coupons, market)
        return times, _TYPICAL_SHARE * sizes

    @property
    def underlyings(self) -> Array:
        return np.array([self.times, self.starts, self.ends, self.fixings])

    @property
    def coupons(self) -> CouponClaims:
        """A strike is a coupon with no period to grow over."""
        starts, ends = (np.where(self.is_strike, self.times, each) for each in (self.starts, self.ends))
        fixings = np.where(self.is_strike, np.inf, self.fixings)
        return replace(super().coupons, starts=starts, ends=ends, fixings=fixings)

    def prices(self, market: Market) -> Array:
        return self.coupons.prices(market) * np.where(self.is_strike, self.strikes, 1.0)

    def variances(self, market: Market) -> Array:
        return market.model(self.currency).growth_variance(self.starts, self.ends, self.fixings)

    def stdevs(self, market: Market) -> Array:
        return np.sqrt(self.variances(market)[::2])
