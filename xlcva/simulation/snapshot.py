"""The market as the pricers of claims see it: its Gaussian variables, and draws of them."""

from collections.abc import Hashable
from functools import cached_property, reduce
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray, dot
from xlcva.market.hull_white import HullWhite
from xlcva.market.jumps import DefaultJumps
from xlcva.market.market import Market
from xlcva.simulation.cross_asset_model import VolatilityKernels, log_price, short_rate
from xlcva.simulation.factorisation import GaussianFactorisation, QuadratureGrid
from xlcva.simulation.rate_history import RateHistory
from xlcva.simulation.value_slopes import Mix, multiplied


class MarketSnapshot:
    """The market at `times`, which are `mpor` before each date of `grid`, or today if that is later.

    Each pricer adds the Gaussian `variables` that it depends on, and keeps their keys to find their draws.
    """

    def __init__(
        self, market: Market, grid: QuadratureGrid, mpor: float, jumps: DefaultJumps | None = None
    ) -> None:
        self.market, self.grid, self.mpor, self.jumps = market, grid, mpor, jumps
        # A call on the day of a payment comes after it, whichever way the subtraction rounds.
        self.times = np.maximum(grid.dates - mpor * (1 - 1e-11), 0.0)
        self.variables: dict[Hashable, VolatilityKernels] = {}
        self.histories: dict[str, RateHistory] = {}
        """By currency, for options on coupons. It is filled once the variables are factorised."""
        self._sensitivities: dict[str, Array] = {}

    def rate(self, currency: str) -> Hashable:
        """Adds the currency's short rate to the variables, and gives its key."""
        key = ("rate", currency, self.mpor)
        if key not in self.variables and self.market.rate(currency):
            self.variables[key] = short_rate(self.market, currency, self.grid.nodes, self.times[:, None])
        return key

    def price(self, asset: str) -> Hashable:
        """Adds the log of a currency's or an equity's price to the variables, and gives its key."""
        key = ("price", asset, self.mpor)
        if key not in self.variables and asset != self.market.base_currency:
            self.variables[key] = log_price(self.market, asset, self.grid.nodes, self.times[:, None])
        return key

    def model(self, currency: str) -> HullWhite:
        return self.market.model(currency)

    def bond_sensitivities(self, currency: str) -> Array:
        """Hull-White's B from each node to its time, as [date, node]. Several pricers share it."""
        if currency not in self._sensitivities:
            terms = np.maximum(self.times[:, None] - self.grid.nodes, 0.0)
            self._sensitivities[currency] = self.model(currency).bond_sensitivity(terms)
        return self._sensitivities[currency]

    def dates_before(self, end: float) -> int:
        """How many of the first dates it takes to hold all whose time is before `end`."""
        return int(np.flatnonzero(self.times < end).max(initial=-1)) + 1

    @cached_property
    def _offset_nodes(self) -> tuple[Array, float]:
        """Each date's nodes, moved clear of the last one's, so that one search serves all dates."""
        dates, nodes, _ = self.grid
        gap = float(dates.max()) + 1
        return (nodes + gap * np.arange(dates.size)[:, None]).ravel(), gap

    def nodes_before(self, times: Array, dates: IntArray) -> IntArray:
        """How many nodes of each of the `dates` come before its time."""
        offset, gap = self._offset_nodes
        return offset.searchsorted(times + gap * dates) - dates * self.grid.nodes.shape[1]


class GaussianDraws(NamedTuple):
    """Independent normals `z`, as [date, dimension, scenario], under each date's forward measure.

    Adding `drift` makes them standard under the forward measure of the snapshot's own time. `variables` are
    the factorisation's, in its order and without that drift.
    """

    factorisation: GaussianFactorisation
    z: Array
    drift: Array
    variables: Array

    def variable(self, loadings: Array, less: "Array | float" = 0.0) -> Array:
        """The draws of the variable with these `loadings` on z, on as many first dates as they cover."""
        count = len(loadings)
        drawn = (loadings[:, None, :] @ self.z[:count])[:, 0]
        drawn += (dot(loadings, self.drift[:count]) - less)[:, None]
        return drawn

    def loadings(self, mix: Mix, count: int) -> Array:
        """Those of a sum of variables, on the first `count` dates."""
        parts = (multiplied(self.factorisation.loadings(key)[:count], size) for key, size in mix)
        return reduce(np.add, parts)

    def of(self, mix: Mix, loadings: Array, less: "Array | float" = 0.0) -> Array:
        """As `variable`, for a `mix` with these `loadings`. It reads only the variables that it holds."""
        count = len(loadings)
        drawn = np.empty((count, self.z.shape[2]))
        drawn[:] = (dot(loadings, self.drift[:count]) - less)[:, None]
        for key, size in mix:
            if (place := self.factorisation.place(key)) is not None:
                drawn += multiplied(self.variables[:count, place], size)
        return drawn

    def martingale(self, mix: Mix, count: int) -> Array:
        """exp(X − Var X / 2) on the first `count` dates, where X is the `mix`."""
        loadings = self.loadings(mix, count)
        drawn = self.of(mix, loadings, dot(loadings, loadings) / 2)
        return np.exp(drawn, out=drawn)
