"""Portfolios' values on each business day, along whole paths of the market.

The trades are valued on a few hundred dates, and on both sides of their payments. Between two such dates a
value follows a Brownian bridge, at the volatility that its own path shows around them.
"""

from collections.abc import Sequence

import numpy as np

from xlcva.arrays import Array, Floats
from xlcva.dates.tenors import DAYS_A_YEAR
from xlcva.market.jumps import DefaultJumps
from xlcva.market.market import Market
from xlcva.simulation.factorisation import QuadratureGrid, square_root
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.time_grid import INSTANT, thinned, volatility_knots
from xlcva.simulation.valuation import Valuation

_STEPS, _MOST_PAYMENTS = 96, 160
# So many steps on either side give a path's volatility.
_NEIGHBOURS = 1
_BUSINESS_DAYS = 261
_NUMBERS_AT_ONCE = 2**22


class Timetable:
    """`days` are the times of all calls. `edges` are those among them on which the trades are valued."""

    def __init__(
        self, market: Market, portfolios: Sequence[NettedClaims], jumps: Sequence[DefaultJumps] = ()
    ) -> None:
        self.market, self.portfolios = market, portfolios
        maturities = [each.maturity for each in portfolios if each.maturity]
        # Memory grows with the square of the dates, times the factors.
        most = min(_MOST_PAYMENTS, 8 + 2000 // sum(each.breadth for each in portfolios))
        payments = np.concatenate([maturities, *(each.jumps(market)[0][:most] for each in portfolios)])
        count = np.arange(int(DAYS_A_YEAR * max(maturities)) + 1)
        weekdays = count[(market.valuation_date.weekday() + count) % 7 < 5] / DAYS_A_YEAR
        shares = np.linspace(0, 1, _STEPS * max(each.roughness for each in portfolios) + 1) ** 1.5
        steps = np.floor(DAYS_A_YEAR * np.outer(np.unique(maturities), shares)) / DAYS_A_YEAR
        knots = volatility_knots(market, portfolios)
        self.edges = np.union1d(steps, np.append(payments, thinned(knots[knots < max(maturities)], _STEPS)))
        self.days = np.union1d(weekdays, np.append(0.0, payments))
        dates = np.union1d(self.edges[1:], payments - INSTANT)
        self._after = dates.searchsorted(self.edges[1:])
        self._before = self._after - np.isin(self.edges[1:], payments)
        self._lengths = np.diff(self.edges)
        # Margin is called before any default, so only the last of a valuation's `jumps` counts.
        grid = QuadratureGrid.stepped(dates, self.edges)
        self._valuation = Valuation(market, portfolios, grid, 0.0, jumps[-1:])

    def daily_stdev(self) -> float:
        """Roughly the standard deviation of a business day's move in the value, over the trades' life."""
        starts, ends = self.values(32, np.random.default_rng(0))
        stdevs = (ends - starts).sum(axis=0).std(axis=1) / np.sqrt(_BUSINESS_DAYS * self._lengths)
        return float(np.average(stdevs, weights=self._lengths))

    def values(self, paths: int, rng: "np.random.Generator") -> tuple[Array, Array]:
        """As [portfolio, step, path], in each date's money: just after a step's start, and before its end.

        Paths come in antithetic pairs, side by side.
        """
        valuation, factorisation = self._valuation, self._valuation.factorisation
        factors = factorisation.factors
        root = square_root(self.market.correlation_matrix[np.ix_(factors, factors)])
        pairs = max(_NUMBERS_AT_ONCE // (2 * valuation.discount.size * factorisation.size), 16)
        parts = []
        for first in range(0, paths // 2, pairs):
            shocks = rng.standard_normal((factors.size, self._lengths.size, min(pairs, paths // 2 - first)))
            z = _paired(factorisation.along(np.tensordot(root, shocks, 1) / np.sqrt(self._lengths)[:, None]))
            parts.append([valuation.values(z, which)[0] for which in range(len(self.portfolios))])
        values = np.concatenate(parts, axis=2) / valuation.discount[:, None]
        starts = np.empty((len(values), self._lengths.size, paths))
        starts[:, 0] = [[each.values(self.market).sum()] for each in self.portfolios]
        starts[:, 1:] = values[:, self._after[:-1]]
        return starts, values[:, self._before]


class DailyValues:
    """Some `paths` of the market, from today until the day before the last payment."""

    def __init__(self, timetable: Timetable, paths: int, rng: "np.random.Generator") -> None:
        self._starts, self._ends = timetable.values(paths, rng)
        self._can_lapse = any(each.roughness > 1 for each in timetable.portfolios)
        edges, self.days = timetable.edges, timetable.days[:-1]
        self._steps = edges.searchsorted(self.days, "right") - 1
        self._elapsed = ((self.days - edges[self._steps]) / np.diff(edges)[self._steps])[:, None]
        self._elapsed = self._elapsed.astype(np.float32)

        times = np.union1d(self.days, edges)
        walk = np.zeros((times.size, paths // 2), np.float32)
        walk[1:] = rng.standard_normal(walk[1:].shape, np.float32)
        walk[1:] *= np.sqrt(np.diff(times) / np.diff(edges)[edges.searchsorted(times[:-1], "right") - 1])[
            :, None
        ]
        np.cumsum(walk, axis=0, out=walk)
        at_edges = walk[times.searchsorted(edges)]
        # Pinned to 0 at each edge, from a walk whose variance over a step is 1.
        self._bridge = _paired(
            walk[times.searchsorted(self.days)] - self._between(at_edges[:-1], at_edges[1:])
        )

    def _between(self, starts: Floats, ends: Floats) -> Floats:
        line = (ends - starts).astype(np.float32)[self._steps]
        line *= self._elapsed
        line += starts.astype(np.float32)[self._steps]
        return line

    def of(self, which: Sequence[int]) -> Floats:
        """The value [day, path] of the portfolios `which` together, after each day's payments."""
        starts, ends = (each[list(which)].sum(axis=0) for each in (self._starts, self._ends))
        moves = ends - starts
        # Where a swaption has lapsed, a path stands still, and must not get the others' drift for its noise.
        moves -= 0.0 if self._can_lapse else moves.mean(axis=1, keepdims=True)
        values = _stdevs(moves).astype(np.float32)[self._steps]
        values *= self._bridge
        values += self._between(starts, ends)
        return values


def _stdevs(moves: Array) -> Array:
    """The stdev of each path's move in a step: that over all paths, times how lively it is nearby."""
    squares = moves**2
    variances = squares.mean(axis=1, keepdims=True)
    steps = np.arange(len(moves))
    nearby = (np.abs(steps[:, None] - steps) <= _NEIGHBOURS) * (variances[:, 0] > 0)
    liveliness = nearby @ (squares / np.where(variances > 0, variances, 1.0))
    return np.sqrt(variances * liveliness / np.maximum(nearby.sum(axis=1, keepdims=True), 1))


def _paired(shocks: Floats) -> Floats:
    pairs = np.empty((*shocks.shape[:-1], 2 * shocks.shape[-1]), shocks.dtype)
    pairs[..., ::2], pairs[..., 1::2] = shocks, -shocks
    return pairs
