"""Portfolios' values in scenarios, at each date and one margin period before it."""

from collections.abc import Hashable, Sequence

import numpy as np

from xlcva.arrays import Array
from xlcva.market.jumps import DefaultJumps
from xlcva.market.market import Market
from xlcva.simulation.claims.base import ClaimPricer
from xlcva.simulation.claims.coupons import CouponOptions
from xlcva.simulation.cross_asset_model import VolatilityKernels, bank_account, combine
from xlcva.simulation.factorisation import Covariances, GaussianFactorisation, QuadratureGrid
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.rate_history import RateHistory, variables_of
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot
from xlcva.simulation.value_slopes import StepSlopes, ValueSlopes


class Valuation:
    """Several portfolios on one `factorisation`. The first has the scenarios that it would have alone.

    `discount` is each date's discount factor, and every value comes multiplied by it. Any `jumps` are those
    of each date, and then, if margin is called, those of the call.
    """

    def __init__(
        self,
        market: Market,
        portfolios: Sequence[NettedClaims],
        grid: QuadratureGrid,
        mpor: float,
        jumps: Sequence[DefaultJumps] = (),
    ) -> None:
        self._portfolios = portfolios
        snapshots = [MarketSnapshot(market, grid, *each) for each in zip((0.0, mpor), jumps, strict=False)]
        snapshots = snapshots or [MarketSnapshot(market, grid, each) for each in sorted({0.0, mpor})]
        self._snapshots = snapshots
        times = [snapshot.times for snapshot in snapshots]
        self._pricers: list[list[list[ClaimPricer]]] = []
        variables: dict[Hashable, VolatilityKernels] = {}
        for portfolio in portfolios:
            prices = portfolio.prices(market)
            self._pricers.append([[] for _ in snapshots])
            # The market's state comes first, since the first quasi-random coordinates are the most even.
            for is_path_dependent in (False, True):
                for snapshot, pricers in zip(snapshots, self._pricers[-1], strict=True):
                    pricers += _pricers(snapshot, portfolio, prices, is_path_dependent)
                    variables.update(snapshot.variables)
                for observations in () if is_path_dependent else portfolio.observations:
                    for kernels in variables_of(market, observations, grid, mpor, times):
                        variables["observation", len(variables)] = kernels
        self.factorisation = GaussianFactorisation(market, grid, variables)
        every = [observations for portfolio in portfolios for observations in portfolio.observations]
        readers = (
            claims for each in portfolios for claims in each.claims if isinstance(claims, CouponOptions)
        )
        for currency in {claims.currency for claims in readers}:
            own = [observations for observations in every if observations.currency == currency]
            history = RateHistory(self.factorisation, currency, own, mpor, times)
            for snapshot in snapshots:
                snapshot.histories[currency] = history
        self.call_times = times[-1]
        curve = market.curve(market.base_currency)
        self.discount = curve.discount(grid.dates)
        # What is due at a margin call is held until the date, and so is discounted from there.
        self._to_date = [(self.discount / curve.discount(snapshot.times))[:, None] for snapshot in snapshots]
        self._drifts = [self._drift(snapshots[0], snapshot) for snapshot in snapshots]

    def _drift(self, now: MarketSnapshot, then: MarketSnapshot) -> Array:
        """The mean of z under the forward measure of `now`, if it is 0 under that of the earlier `then`."""
        drift = np.zeros((now.times.size, self.factorisation.size))
        for factor, kernel in _between_measures(now, then).items():
            drift += self.factorisation.covariances(now.market.correlation_matrix[factor], kernel[:, None])[
                :, 0
            ]
        return drift

    def values(self, z: Array, which: int = 0) -> tuple[Array, Array]:
        """One portfolio's value at each date, and its value at the last margin call, as [date, scenario]."""
        totals: list[Array] = []
        variables = self.factorisation.all_loadings @ z
        for pricers, drift, to_date in zip(self._pricers[which], self._drifts, self._to_date, strict=True):
            total = np.zeros((len(z), z.shape[2]))
            for pricer in pricers:
                value = pricer.value(GaussianDraws(self.factorisation, z, drift, variables))
                total[: len(value)] += value
            totals.append(total * to_date if totals else total)
        return totals[0], totals[-1]

    def claim_adjoints(self, now: Array, at_call: Array | None = None) -> Array:
        """What a unit of each of the first portfolio's claims adds to Σ weights · value, as [row, claim].

        `now` and `at_call` are weights [date, row, scenario] on the two results of its last call of `values`.
        """
        adjoints = np.zeros((now.shape[1], self._portfolios[0].units.size))
        for pricers, each in zip(self._pricers[0], self._by_snapshot(now, at_call), strict=False):
            for pricer in pricers:
                pricer.accumulate_adjoint(each, adjoints)
        return adjoints

    def _by_snapshot(self, now: Array, at_call: Array | None) -> list[Array]:
        if at_call is None:
            return [now]
        return [now + at_call] if len(self._to_date) == 1 else [now, at_call * self._to_date[1][:, None]]

    def add_vegas(
        self, z: Array, now: Array, at_call: Array | None, of_weights: Covariances, vegas: StepSlopes
    ) -> None:
        """Adds the slopes in each volatility of a sum over the scenarios `z`, for the first portfolio.

        `now` and `at_call` are its slopes [date, scenario] in the two values, and `of_weights` is how it
        depends on the market otherwise. It holds for a factor only if all the claims that it moves
        `give_slopes`.
        """
        factorisation, market, others = self.factorisation, self.factorisation.market, [of_weights]
        on_loadings = np.zeros(factorisation.all_loadings.shape)
        by_snapshot = self._by_snapshot(now[:, None], None if at_call is None else at_call[:, None])
        for snapshot, pricers, drift, weights in zip(
            self._snapshots, self._pricers[0], self._drifts, by_snapshot, strict=False
        ):
            found = ValueSlopes([*snapshot.variables], weights[:, 0], vegas)
            for pricer in pricers:
                pricer.add_slopes(found)
            places = factorisation.places(snapshot.variables)
            loadings, slopes = (
                factorisation.all_loadings[:, places],
                np.multiply(found.slopes, weights, found.slopes),
            )
            sums = slopes.sum(axis=2, keepdims=True)
            on_loadings[:, places] += (
                slopes @ z.transpose(0, 2, 1) + sums * drift[:, None] - found.curvatures @ loadings
            )
            # At a margin call z drifts by its covariance with a kernel that holds a volatility too.
            on_drift = sums.transpose(0, 2, 1) @ loadings
            for factor, kernel in _between_measures(self._snapshots[0], snapshot).items():
                others.append(
                    Covariances(row := market.correlation_matrix[factor], kernel[:, None], on_drift)
                )
                vegas.add(factor, snapshot.grid.nodes, kernel * factorisation.responses(row, on_drift)[:, 0])
        factorisation.add_vegas(on_loadings, others, vegas)


def _between_measures(now: MarketSnapshot, then: MarketSnapshot) -> VolatilityKernels:
    """A variable's covariance with this is its drift between the forward measures of the two times."""
    if then is now:
        return {}
    market, nodes = now.market, now.grid.nodes
    later, earlier = (
        bank_account(market, market.base_currency, nodes, m.times[:, None]) for m in (now, then)
    )
    return combine((-1.0, later), (1.0, earlier))


def _pricers(
    snapshot: MarketSnapshot, portfolio: NettedClaims, prices: Array, is_path_dependent: bool
) -> list[ClaimPricer]:
    """The portfolio's pricers that depend on the path, or those that do not."""
    kinds = dict.fromkeys(kind for claims in portfolio.claims for kind in claims.pricers)
    pricers = []
    for kind in sorted(kinds, key=lambda kind: kind.priority):
        if kind.is_path_dependent == is_path_dependent:
            served = [claims for claims in portfolio.claims if kind in claims.pricers]
            pricers += kind.for_all(snapshot, served, prices, portfolio.units)
    return pricers
