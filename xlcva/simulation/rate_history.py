"""A currency's past rates in each scenario, for options that remember an exercise or a fixing.

On each date, each past rate that they observe becomes a Gaussian variable of its own, which is exact. Work
would grow with the cube of their number, so past a limit only some do, chosen by size and spread over time.
The others lie on bridges between those, whose small variance is drawn for an exercise, and averaged over for
a fixing.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.market.market import Market
from xlcva.simulation.cross_asset_model import VolatilityKernels, bank_account, short_rate
from xlcva.simulation.factorisation import GaussianFactorisation, QuadratureGrid

ObservationKind: TypeAlias = Literal["exercise", "fixing", "account"]
"""The first two read the short rate x, and the last reads its integral since today."""
_MOST_OBSERVED: dict[ObservationKind, int] = {"exercise": 16, "fixing": 6, "account": 6}
"""In the order of their variables. The first move values most, and get the most even coordinates."""
_WALKS = 8192


class Observations(NamedTuple):
    """Claims of these `sizes` read the rates of `currency` at `times`, and keep them for their `lives`."""

    currency: str
    kind: ObservationKind
    times: Array
    lives: Array
    sizes: Array


def merged(observations: Iterable[Observations]) -> list[Observations]:
    """One for each currency and kind, without those that are not kept past their time."""
    alike: defaultdict[tuple[str, ObservationKind], list[Array]] = defaultdict(list)
    for each in observations:
        if (kept := each.times < each.lives).any():
            alike[each.currency, each.kind].append(np.array(each[2:])[:, kept])
    keys = [key for kind in _MOST_OBSERVED for key in sorted(alike) if key[1] == kind]
    return [Observations(*key, *np.concatenate(alike[key], axis=1)) for key in keys]


def chosen(observations: Observations, dates: Array, mpor: float) -> Array:
    """As [date, observation]: the times that get a variable, filled up with 0. They serve the call too."""
    times, columns = np.unique(observations.times, return_inverse=True)
    calls = np.sort(dates - mpor)
    cells = calls.searchsorted(observations.lives) * times.size + columns
    ending = np.bincount(cells, observations.sizes + 1e-9, (dates.size + 1) * times.size).reshape(
        -1, times.size
    )
    sizes = np.cumsum(ending[::-1], axis=0)[::-1][calls.searchsorted(dates - mpor) + 1]
    sizes *= (times > 0) & (times < dates[:, None])
    # A time is taken where the running sum of shares passes a whole number. The odd offset avoids ties.
    passed = np.floor(np.cumsum(_shares(sizes, _MOST_OBSERVED[observations.kind]), axis=1) + 0.4321).astype(
        np.intp
    )
    rows, picks = np.nonzero(np.diff(passed, axis=1, prepend=0))
    found = np.zeros((dates.size, int(passed.max())))
    found[rows, passed[rows, picks] - 1] = times[picks]
    return found


def _shares(sizes: Array, most: int) -> Array:
    """In proportion to each row's sizes, but none over 1, and adding up to `most` where there are so many."""
    is_whole = np.zeros(sizes.shape, bool)
    while True:
        rest = sizes * ~is_whole
        shares = rest * (most - is_whole.sum(axis=1))[:, None] / (rest.sum(axis=1) + 1e-300)[:, None]
        if not (is_over := shares >= 1).any():
            return shares + is_whole
        is_whole |= is_over


def variables_of(
    market: Market, observations: Observations, grid: QuadratureGrid, mpor: float, snapshots: Sequence[Array]
) -> Iterator[VolatilityKernels]:
    """Those of the `chosen` times. A coupon that compounds also reads the account at the `snapshots`."""
    columns, kernels = list(chosen(observations, grid.dates, mpor).T), short_rate
    if observations.kind == "account":
        columns, kernels = [*snapshots, *columns], bank_account
    return (kernels(market, observations.currency, grid.nodes, times[:, None]) for times in columns)


class RateHistory:
    """One currency's past short rate and bank account: their loadings on z, and what z leaves open."""

    def __init__(
        self,
        factorisation: GaussianFactorisation,
        currency: str,
        observations: Sequence[Observations],
        mpor: float,
        snapshots: Sequence[Array],
    ) -> None:
        market, (dates, nodes, weights) = factorisation.market, factorisation.grid
        self._model = model = market.model(currency)
        self.expiries = len(
            {time for each in observations if each.kind == "exercise" for time in each.times.tolist()}
        )
        """How many distinct ones there are."""
        of_rates = [each for each in observations if each.kind != "account"]
        self._times = np.unique(np.concatenate([[0.0], *snapshots, *(each.times for each in of_rates)]))
        held = np.column_stack([*snapshots, *(chosen(each, dates, mpor) for each in of_rates)])
        self._held = self._times.searchsorted(held)
        self._clock = replace(model, mean_reversion=0.0).variance(0.0, self._times)
        # Each batch has random dates of its own, so they serve as its seed.
        self._seed, self._is_along_paths = (1e6 * dates).astype(int), factorisation.grid.is_stepped
        self._walks: Array = np.empty((0, 0))
        self._columns: IntArray = np.empty((0, 0), np.intp)

        every = np.broadcast_to(np.eye(factorisation.size), (dates.size, *[factorisation.size] * 2))
        moves = factorisation.responses(market.correlation_matrix[market.positions[currency]], every)
        moves = (moves * np.broadcast_to(model.sigma(nodes), nodes.shape)[:, None]).transpose(0, 2, 1)
        # As B(t − s) = B(t) + e^{−at} B(−s), two running sums over the nodes serve every t.
        self._sums = np.zeros((2, dates.size, nodes.shape[1] + 1, factorisation.size))
        np.cumsum(moves, axis=1, out=self._sums[0, :, 1:])
        np.cumsum(moves * model.bond_sensitivity(-nodes)[..., None], axis=1, out=self._sums[1, :, 1:])
        # Each node stands for a stretch of time. Dates are moved apart, so that one search serves all.
        self._gap = float(dates.max()) + 1
        self._edges = np.column_stack([np.zeros(dates.size), np.cumsum(weights, axis=1)])
        self._apart = (self._edges + self._gap * np.arange(dates.size)[:, None]).ravel()

    def _until(self, dates: IntArray, times: Array) -> Array:
        count = self._edges.shape[1]
        node = np.clip(self._apart.searchsorted(times + self._gap * dates) - count * dates, 1, count - 1)
        start, end = self._edges[dates, node - 1], self._edges[dates, node]
        share = np.clip((times - start) / np.maximum(end - start, 1e-300), 0.0, 1.0)[:, None]
        return self._sums[:, dates, node - 1] * (1 - share) + self._sums[:, dates, node] * share

    def rate(self, dates: IntArray, times: Array) -> Array:
        """As [entry, z]: x at each of `times`, as seen on its date."""
        plain, bent = self._until(dates, times)
        speed = self._model.mean_reversion
        return np.exp(-speed * times)[:, None] * (plain - speed * bent)

    def account(self, dates: IntArray, times: Array) -> Array:
        """The same for the integral of x up to each of `times`."""
        (plain, bent), t = self._until(dates, times), times[:, None]
        return self._model.bond_sensitivity(t) * plain + np.exp(-self._model.mean_reversion * t) * bent

    def growth(self, dates: IntArray, now: Array, starts: Array, ends: Array, fixings: Array) -> Array:
        """The same for the log of a coupon's growth P(start) / P(end), as it stands at `now`."""
        seen = np.minimum(now, fixings)
        start, end = (self._model.bond_sensitivity(np.maximum(t - seen, 0.0)) for t in (starts, ends))
        loadings = (end - start)[:, None] * self.rate(dates, seen)
        if (rows := np.flatnonzero(starts < seen)).size:
            until = np.minimum(seen, ends)[rows]
            loadings[rows] += self.account(dates[rows], until) - self.account(dates[rows], starts[rows])
        return loadings

    def unseen(self, time: float, dates: slice, scenarios: int) -> Array:
        """As [date, scenario]: what z leaves open of x at an observation's `time`, scaled to a variance of 1.

        It is a Brownian bridge between the neighbours that z holds, and 0 on a date where z holds that time.
        """
        held, own = self._held[dates], int(self._times.searchsorted(time))
        before = np.where(held <= own, held, 0).max(axis=1)
        after = np.where(held >= own, held, self._times.size).min(axis=1)
        after[after == self._times.size] = own
        since, until = self._clock[own] - self._clock[before], self._clock[after] - self._clock[own]
        if not (is_open := since * until > 0).any():
            return np.zeros((len(held), 1))
        if self._columns.shape[1] != scenarios:
            self._draw_walks(scenarios)
        share = (since / np.maximum(since + until, 1e-300))[:, None]
        first, middle, last = (
            self._walks[np.c_[rows], self._columns[dates]] for rows in (before, own, after)
        )
        bridge = middle - first * (1 - share) - last * share
        return bridge * (is_open[:, None] / np.sqrt(np.maximum(share * until[:, None], 1e-300)))

    def _draw_walks(self, scenarios: int) -> None:
        """Dates that are drawn apart each take their own run of the walks. Along paths, all take the same."""
        rng, count = np.random.default_rng(self._seed), max(scenarios, _WALKS)
        steps = rng.standard_normal((self._times.size, count), np.float32)
        steps *= np.sqrt(np.abs(np.diff(self._clock, prepend=0.0)))[:, None]
        self._walks = steps.cumsum(axis=0)
        firsts = rng.integers(count, size=(len(self._held), 1)) * (not self._is_along_paths)
        self._columns = (firsts + np.arange(scenarios)) % count
