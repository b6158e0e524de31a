"""European options on swaps, as claims. swaption_values.py values each in scenarios."""

import hashlib
import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.market.jamshidian import Exercise
from xlcva.market.market import Market
from xlcva.products.cashflows import FloatingCoupons, Payments, SwapOption
from xlcva.simulation.claims.base import ClaimPricer, Claims, taken
from xlcva.simulation.claims.coupons import CouponClaims, CouponOptions
from xlcva.simulation.claims.swaption_values import BeforeExpiry, Exercised, OneSwaption
from xlcva.simulation.claims.zero_bonds import PaymentClaims, RateState
from xlcva.simulation.rate_history import Observations
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot

# Of the sum of a swap's coupons, roughly what an option on it pays.
_TYPICAL_SHARE = 0.1
_MOST_KEPT = 4


class SwaptionPricer(ClaimPricer):
    """Values one swaption after another, so that work grows in step with their number."""

    def __init__(
        self, snapshot: MarketSnapshot, claims: "SwaptionClaims", prices: Array, units: Array
    ) -> None:
        self._snapshot, self._claims = snapshot, claims
        self._prices, self._units = prices[claims.places], units[claims.places]
        snapshot.rate(claims.currency)
        snapshot.price(claims.currency)

    def _stages(self) -> Iterator[tuple[IntArray, BeforeExpiry | Exercised]]:
        snapshot, exercise = self._snapshot, _exercise(self._claims, self._snapshot.market)
        for rows, flows in self._claims.swaptions:
            own, expiry = Exercise(*(term[rows] for term in exercise)), float(flows.expiries[0])
            swaption = OneSwaption(flows.coupons, flows.weights, self._prices[rows], expiry, own)
            if (snapshot.times < expiry).any():
                yield rows, BeforeExpiry(swaption, snapshot, self._state)
            if ((expiry <= snapshot.times) & (snapshot.times < flows.lives.max())).any():
                yield rows, Exercised(swaption, snapshot, self._state, self._draws)

    def value(self, draws: GaussianDraws) -> Array:
        count = self._snapshot.times.size
        self._draws, self._state = draws, RateState.drawn(self._snapshot, draws, self._claims.currency, count)
        total = np.zeros((count, draws.z.shape[2]))
        # A few are kept for `accumulate_adjoint`. Many would fill the memory, and are valued again.
        self._kept: list[tuple[IntArray, BeforeExpiry | Exercised]] = []
        for rows, stage in self._stages():
            weights = self._claims.weights[rows]
            total[stage.dates] += stage.value * (self._units[rows] @ weights / (weights @ weights))
            if len(self._claims.swaptions) <= _MOST_KEPT:
                self._kept.append((rows, stage))
        return total

    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        for rows, stage in self._kept or self._stages():
            adjoints[:, self._claims.places.start + rows] += stage.adjoints(weights[stage.dates])


@dataclass(frozen=True, eq=False, kw_only=True)
class SwaptionClaims(CouponOptions):
    """Each is one flow of a swap, which is paid only if its option is exercised at its expiry.

    Flows have prices of their own, and so deltas of their own. Those of one option share a label that comes
    from its terms, so equal options net. Within it each has a number, and a weight that is its amount over
    the largest.
    """

    is_physical: bool
    labels: Array
    numbers: Array
    expiries: Array
    weights: Array
    pricers = (SwaptionPricer,)

    @classmethod
    def split(cls, leg: SwapOption) -> Iterator[tuple[Claims, Array]]:
        parts = [part for each in leg.legs for part in _kind_of(each).split(each)]
        terms = np.concatenate([_as_coupons(claims) for claims, _ in parts], axis=1)
        amounts = np.concatenate([units for _, units in parts])
        if not (largest := np.abs(amounts).max(initial=0.0)):
            return
        weights, expiries = amounts / largest, np.full(amounts.size, leg.expiry)
        digest = hashlib.blake2b(np.array([*terms, weights, expiries]).tobytes(), digest_size=6).digest()
        claims = cls(
            currency=leg.legs[0].currency,
            index=next((each.index or "" for each in leg.legs if isinstance(each, FloatingCoupons)), ""),
            is_physical=leg.is_physical,
            **dict(zip(("times", "starts", "ends", "fixings"), terms, strict=True)),
            labels=np.full(amounts.size, float(int.from_bytes(digest, "big"))),
            numbers=np.arange(float(amounts.size)),
            expiries=expiries,
            weights=weights,
        )
        yield claims, leg.sign * amounts

    @classmethod
    def jump_sizes(cls, leg: SwapOption, market: Market) -> tuple[Array, Array]:
        times, sizes = np.concatenate([_kind_of(each).jump_sizes(each, market) for each in leg.legs], axis=1)
        if leg.is_physical:
            return np.append(times, leg.expiry), np.append(sizes, np.abs(sizes).mean()) / 2
        return np.array([leg.expiry]), np.array([_TYPICAL_SHARE * np.abs(sizes).sum()])

    @property
    def lives(self) -> Array:
        return np.minimum(self.times if self.is_physical else self.expiries, self.breaks)

    @cached_property
    def options(self) -> IntArray:
        """The number of each flow's option."""
        return np.unique([self.labels, self.breaks], axis=1, return_inverse=True)[1].ravel()

    @cached_property
    def swaptions(self) -> list[tuple[IntArray, "SwaptionClaims"]]:
        """Each option's rows, and its flows alone."""
        order = np.argsort(self.options, kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(self.options))[:-1])
        return [(rows, taken(self, rows, slice(0, rows.size))) for rows in groups]

    def prices(self, market: Market) -> Array:
        return self.coupons.prices(market)

    def present_values(self, market: Market) -> Array:
        return self.prices(market) * _exercise(self, market).chances

    def observations(self, sizes: Array) -> Iterator[Observations]:
        yield Observations(self.currency, "exercise", self.expiries, self.lives, sizes)
        yield from super().observations(sizes)


@lru_cache(maxsize=32)
def _exercise(claims: SwaptionClaims, market: Market) -> Exercise:
    """Kept, since every batch of scenarios asks for it again."""
    model, dates = market.model(claims.currency), np.array([claims.times, claims.starts, claims.ends])
    paid, start, end = model.bond_sensitivity(dates - claims.expiries)
    stdevs = (paid - end + start) * np.sqrt(np.maximum(model.variance(0.0, claims.expiries), 1e-30))
    return Exercise.solved(claims.weights * claims.prices(market), stdevs, claims.options)


def _kind_of(leg: Payments | FloatingCoupons) -> type[Claims]:
    return PaymentClaims if isinstance(leg, Payments) else CouponClaims


def _as_coupons(claims: Claims) -> Array:
    """Rows of times, starts, ends and fixings. A payment is a coupon with no period to grow over."""
    if isinstance(claims, CouponClaims):
        return np.array([claims.times, claims.starts, claims.ends, claims.fixings])
    return np.array([*[claims.times] * 3, np.full(claims.times.size, math.inf)])
