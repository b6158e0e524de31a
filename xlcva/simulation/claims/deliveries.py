"""Shares that are handed over on a known date."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import CurveKey, Market
from xlcva.products.cashflows import Delivery
from xlcva.simulation.claims.base import ClaimPricer, Claims, LinearClaims, rough
from xlcva.simulation.jump_moves import JumpMoves, PricePart
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot
from xlcva.simulation.value_slopes import ValueSlopes


class EquityDeliveryPricer(ClaimPricer):
    """Until it is delivered, a share is worth its price times the martingale of the equity's log price."""

    def __init__(
        self, snapshot: MarketSnapshot, claims: "DeliveryClaims", prices: Array, units: Array
    ) -> None:
        self._mix, self._places = [(snapshot.price(claims.equity), 1.0)], claims.places
        times = snapshot.times[: snapshot.dates_before(claims.lives.max())]
        self._prices = (times[:, None] < claims.lives) * prices[self._places]
        self._prices *= JumpMoves(snapshot, claims).table(slice(times.size))
        self._amounts = self._prices @ units[self._places]

    def value(self, draws: GaussianDraws) -> Array:
        self._growth = draws.martingale(self._mix, self._amounts.size)
        return self._growth * self._amounts[:, None]

    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        adjoints[:, self._places] += (
            dot(weights[: self._amounts.size], self._growth[:, None]).T @ self._prices
        )

    def add_slopes(self, slopes: ValueSlopes) -> None:
        slopes.add_lognormal(self._mix, self._growth * self._amounts[:, None])


@dataclass(frozen=True, eq=False, kw_only=True)
class DeliveryClaims(LinearClaims):
    """Each is one unit of `equity` at its time."""

    equity: str
    pricers = (EquityDeliveryPricer,)

    @classmethod
    def split(cls, leg: Delivery) -> Iterator[tuple[Claims, Array]]:
        yield cls(equity=leg.equity, times=np.array([leg.time])), np.array([leg.units])

    @classmethod
    def jump_sizes(cls, leg: Delivery, market: Market) -> tuple[Array, Array]:
        equity = market.equity(leg.equity)
        size = leg.units * rough(equity.spot) * rough(market.spot(equity.currency))
        return np.array([leg.time]), np.array([size])

    @property
    def assets(self) -> tuple[str, ...]:
        return (self.equity,)

    def curves(self, market: Market) -> set[CurveKey]:
        return set()

    def prices(self, market: Market) -> Array:
        return market.delivery_prices(self.equity, self.times)

    @property
    def price_parts(self) -> list[PricePart]:
        return [PricePart(self.equity, self.times)]
