"""A netting set's trades, merged into claims: each distinct payment, coupon, delivery or option, once.

A claim has a price today, from the curves and spots, and net units. How its value moves in a scenario depends
on neither, so allocation and deltas both come from one number per claim: what a unit of it adds to the CVA.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import replace
from functools import cached_property
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.errors import error_context
from xlcva.market.market import CurveKey, Market
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.claims import CLAIM_KINDS
from xlcva.simulation.claims.base import Claims, arrays_of, joined, taken
from xlcva.simulation.rate_history import Observations, merged

_FEW_EXPIRIES, _MANY_EXPIRIES = 4, 16
_ASSETS: "WeakKeyDictionary[ResolvedTrade, frozenset[str]]" = WeakKeyDictionary()


class NettedClaims:
    """Some trades as `claims` and their net `units`. If `is_mirrored`, they are the counterparty's.

    `trades` are put in order of name, so that no digit depends on the order of rows. Those that are `idle`
    keep their claims, with no units.
    """

    def __init__(
        self, trades: Iterable[ResolvedTrade], is_mirrored: bool = False, idle: Collection[ResolvedTrade] = ()
    ) -> None:
        self.trades = sorted(trades, key=lambda trade: trade.name)
        alike: defaultdict[tuple[Any, ...], list[tuple[int, Claims, Array]]] = defaultdict(list)
        for owner, trade in enumerate(self.trades):
            for leg in trade.legs:
                for claims, units in _kind_of(leg).split(leg):
                    if units.size:
                        common = [
                            field for field in vars(claims).values() if not isinstance(field, np.ndarray)
                        ]
                        alike[(type(claims).__name__, *common)].append((owner, claims, units))
        self.claims: list[Claims] = []
        owners: list[IntArray] = [np.empty(0, np.intp)]
        places, amounts, count = owners.copy(), [np.empty(0)], 0
        breaks = np.array([trade.break_time for trade in self.trades])
        for key in sorted(alike):
            trade_rows, parts, part_units = zip(*alike[key], strict=True)
            owners.append(np.repeat(trade_rows, [units.size for units in part_units]))
            netted, place = _distinct(replace(joined(parts), breaks=breaks[owners[-1]]), count)
            self.claims.append(netted)
            places.append(place)
            amounts += part_units
            count += netted.times.size
        # For each cash flow: its trade, its claim, and its units.
        self._owners, self._places = np.concatenate(owners), np.concatenate(places)
        self._amounts = (-1 if is_mirrored else 1) * np.concatenate(amounts)
        if idle:
            self._amounts *= np.array([trade not in idle for trade in self.trades])[self._owners]
        self.units: Array = np.bincount(self._places, self._amounts, count).astype(float)
        # What rounding leaves of trades that offset is no position.
        self.units[np.abs(self.units) < 1e-14 * np.bincount(self._places, np.abs(self._amounts), count)] = 0.0
        self.breadth = sum(claims.breadth for claims in self.claims)
        self.maturity = max((float(claims.lives.max()) for claims in self.claims), default=0.0)

    def by_trade(self, per_unit: Array) -> Array:
        """Given an amount for one unit of each claim, each trade's total over the claims that it holds."""
        totals = np.bincount(self._owners, self._amounts * per_unit[self._places], len(self.trades))
        return totals.astype(float)

    @property
    def maturities(self) -> Array:
        """The time of each trade's last payment."""
        times = np.concatenate([np.empty(0), *(claims.times for claims in self.claims)])
        found = np.zeros(len(self.trades))
        np.maximum.at(found, self._owners, times[self._places])
        return found

    def prices(self, market: Market) -> Array:
        return np.concatenate([np.empty(0), *(claims.prices(market) for claims in self.claims)])

    def values(self, market: Market) -> Array:
        """Each trade's value today."""
        return self.by_trade(np.concatenate([np.empty(0), *(c.present_values(market) for c in self.claims)]))

    def require_market(self, market: Market) -> None:
        """Refuses, by name, a trade whose curve or factor is missing or too volatile."""
        for claims in self.claims:
            owner = self._owners[np.argmax(self._places == claims.places.stop - 1)]
            with error_context(f"trades, {self.trades[owner].name}"):
                claims.require_market(market)

    @property
    def assets(self) -> set[str]:
        return {asset for claims in self.claims for asset in claims.assets}

    def factors(self, market: Market) -> list[str]:
        """The names of the market factors that the value depends on."""
        return [factor.name for factor in market.factors_of(self.assets)]

    def last_times(self, market: Market) -> dict[CurveKey, float]:
        """Each curve that the value depends on, and the last time at which it is read."""
        last: dict[CurveKey, float] = {}
        for claims in self.claims:
            for key in {(market.base_currency, ""), *claims.curves(market)}:
                last[key] = max(last.get(key, 0.0), float(claims.times[-1]))
        return last

    @cached_property
    def resets(self) -> tuple[Array, float]:
        """As `Claims.resets`, over all the claims."""
        times, longest = zip((np.empty(0), 0.0), *(claims.resets() for claims in self.claims), strict=True)
        return np.unique(np.concatenate(times)), max(longest)

    @cached_property
    def conversions(self) -> tuple[Array, Array]:
        """Each distinct time at which an exchange rate is fixed, and the last payment that it sets."""
        fixings, times = np.concatenate([np.empty((2, 0)), *(c.conversions() for c in self.claims)], axis=1)
        distinct, place = np.unique(fixings, return_inverse=True)
        last = np.zeros(distinct.size)
        np.maximum.at(last, place, times)
        return distinct, last

    @property
    def fixings(self) -> Array:
        """Each distinct time at which a coupon or an exchange rate is fixed, or an option is exercised."""
        observed = (each.times for each in self.observations)
        return np.unique(np.concatenate([self.resets[0], self.conversions[0], *observed]))

    @cached_property
    def observations(self) -> list[Observations]:
        """As `Claims.observations`, over all the claims."""
        return merged(
            observations for c in self.claims for observations in c.observations(np.abs(self.units[c.places]))
        )

    @cached_property
    def roughness(self) -> int:
        """How many times as finely to sample it. A value jumps where exercise tips, but many even out."""
        count = sum(
            np.unique(observations.times).size
            for observations in self.observations
            if observations.kind == "exercise"
        )
        return 1 if not 0 < count <= _MANY_EXPIRIES else 4 if count <= _FEW_EXPIRIES else 2

    def jumps(self, market: Market) -> tuple[Array, Array]:
        """The times of payment and their rough sizes, the largest first. A break pays all that is left."""
        legs = [(leg, trade.break_time) for trade in self.trades for leg in trade.legs]
        paid = (_kind_of(leg).jump_sizes(leg, market) for leg, _ in legs)
        times, sizes = zip(np.empty((2, 0)), *paid, strict=True)
        breaks = np.repeat([time for _, time in legs], [each.size for each in times[1:]])
        distinct, place = np.unique(np.minimum(np.concatenate(times), breaks), return_inverse=True)
        totals = np.bincount(place, np.abs(np.concatenate(sizes)), distinct.size).astype(np.float32)
        order = np.argsort(-totals, kind="stable")
        return distinct[order], totals[order].astype(float)


def assets_of(trade: ResolvedTrade) -> frozenset[str]:
    """The currencies and equities whose factors move it."""
    if trade not in _ASSETS:
        split = (claims for leg in trade.legs for claims, _ in _kind_of(leg).split(leg))
        _ASSETS[trade] = frozenset(asset for claims in split for asset in claims.assets)
    return _ASSETS[trade]


def _kind_of(leg: object) -> type[Claims]:
    if type(leg) not in CLAIM_KINDS:
        raise TypeError(f"no kind of claim prices the leg {type(leg).__name__}. Add one to CLAIM_KINDS.")
    return CLAIM_KINDS[type(leg)]


def _distinct(claims: Claims, first: int) -> tuple[Claims, IntArray]:
    """The distinct claims in order of time, placed from `first` on, and the place of each one given."""
    terms = np.array(list(arrays_of(claims).values()))
    order = np.lexsort(terms[::-1])
    ordered = terms[:, order]
    is_new = np.append(True, (ordered[:, 1:] != ordered[:, :-1]).any(axis=0))
    places = np.empty(order.size, np.intp)
    places[order] = first + np.cumsum(is_new) - 1
    return taken(claims, order[is_new], slice(first, first + int(is_new.sum()))), places
