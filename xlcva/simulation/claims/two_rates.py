"""Claims that move as a zero bond of one currency, and a little with the short rate of another."""

from collections.abc import Iterator

import numpy as np

from xlcva.arrays import Array, IntArray, dot
from xlcva.numerics import hermite
from xlcva.simulation.claims.base import ClaimPricer
from xlcva.simulation.claims.zero_bonds import live_blocks, series_factorials
from xlcva.simulation.jump_moves import JumpMoves
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot

_ENTRIES_AT_ONCE = 2**13


class TwoRatePricer(ClaimPricer):
    """`ZeroBondPricer`'s series, in the short rates x of `currency` and y of `other`.

    Beside the exchange rate's martingale, each claim is worth its value today times

        exp(βx + γy − Var(βx + γy) / 2) = exp(−βγ Cov(x, y)) Σ βⁿ γᵐ Heₙ(x) Heₘ(y) / n! m!

    `terms` has four rows: when to stop valuing each claim, the maturity of its bond, its −γ at that stop,
    and the value of a unit today.
    """

    priority = 0

    def __init__(
        self,
        snapshot: MarketSnapshot,
        currency: str,
        other: str,
        places: IntArray,
        terms: Array,
        units: Array,
        moves: JumpMoves,
    ) -> None:
        self._times, self._models = snapshot.times, (snapshot.model(currency), snapshot.model(other))
        self._keys = snapshot.rate(currency), snapshot.price(currency), snapshot.rate(other)
        order = np.argsort(terms[0], kind="stable")
        self._places, self._moves, self._rows = places[order], moves, order
        self._lives, self._maturities, self._tails, self._values = terms[:, order]
        self._amounts = self._values * units[self._places]
        self._count = snapshot.dates_before(self._lives[-1])

    def _blocks(self) -> Iterator[tuple[slice, slice, Array, Array]]:
        """Yields some dates, the claims alive on any of them, and βⁿ and γᵐ as [date, power, claim].

        The powers of γ carry the factor exp(−βγ Cov(x, y)), or 0 for a claim that is not alive.
        """
        first, second = self._models
        for dates, claims, left in live_blocks(self._times[: self._count], self._lives, _ENTRIES_AT_ONCE):
            beta = -first.bond_sensitivity(left + (self._maturities - self._lives)[claims])
            gamma = -self._tails[claims] * np.exp(-second.mean_reversion * left)
            alive = (left > 0) * np.exp(-beta * gamma * self._covariance[dates, None])
            alive *= self._moves.table(dates, self._rows[claims])
            ms, ns = self._factorials.shape
            yield dates, claims, _powers(1.0, beta, ns), _powers(alive, gamma, ms)

    def value(self, draws: GaussianDraws) -> Array:
        x, fx, y = (draws.factorisation.loadings(key)[: self._count] for key in self._keys)
        self._variances, self._covariance = (dot(x, x)[:, None], dot(y, y)[:, None]), dot(x, y)
        left = np.maximum(self._maturities.max() - self._times[: self._count, None], 0.0)
        largest = self._models[0].bond_sensitivity(left), np.abs(self._tails).max()
        ns, ms = (
            series_factorials(float((size * np.sqrt(variance)).max(initial=0.0)))
            for size, variance in zip(largest, self._variances, strict=True)
        )
        self._factorials = np.outer(ms, ns)
        series = np.empty((self._count, ms.size, ns.size))
        for dates, claims, betas, gammas in self._blocks():
            series[dates] = (gammas * self._amounts[claims]) @ betas.transpose(0, 2, 1)
        powers = hermite.to_powers(series / self._factorials, self._variances[0])
        powers = hermite.to_powers(powers.transpose(0, 2, 1), self._variances[1])
        # Each rate drifts by minus its covariance with the exchange rate: the quanto effect.
        self._x, self._y = (draws.variable(rate, dot(rate, fx)) for rate in (x, y))
        self._exchange = draws.martingale([(self._keys[1], 1.0)], self._count)
        value = np.zeros(self._x.shape)
        for m in reversed(range(ms.size)):
            value *= self._y
            value += hermite.polynomial(powers[..., m], self._x)
        return value * self._exchange

    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        (ms, ns), rows = self._factorials.shape, weights.shape[1]
        weights = weights[: self._count] * self._exchange[:, None, :]
        moments = np.empty((self._count, rows, ns, ms))
        for m in range(ms):
            moments[..., m] = hermite.power_moments(weights, self._x, ns)
            weights *= self._y[:, None, :]
        moments = hermite.from_power_moments(moments, self._variances[1][..., None]).swapaxes(2, 3)
        moments = hermite.from_power_moments(moments, self._variances[0][..., None]) / self._factorials
        total = np.zeros((rows, self._lives.size))
        for dates, claims, betas, gammas in self._blocks():
            total[:, claims] += np.einsum("drmc,dmc->rc", moments[dates] @ betas[:, None], gammas)
        adjoints[:, self._places] += total * self._values


def _powers(first: Array | float, ratio: Array, count: int) -> Array:
    """first · ratioⁿ, as [date, n, claim]."""
    powers = np.empty((count, *ratio.shape))
    powers[0] = first
    for n in range(1, count):
        np.multiply(powers[n - 1], ratio, out=powers[n])
    return powers.transpose(1, 0, 2)
