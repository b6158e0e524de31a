"""Claims that have started to fix, and so depend on the path, valued together as one lognormal claim."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray, dot
from xlcva.simulation.claims.base import ClaimPricer
from xlcva.simulation.jump_moves import JumpMoves
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot
from xlcva.simulation.value_slopes import ValueSlopes


class Members(NamedTuple):
    """Who is in a pool, and when. Each entry is one of the snapshot's dates, and the row of a claim."""

    dates: IntArray
    rows: IntArray

    @property
    def count_of_dates(self) -> int:
        """How many of the first dates it takes to hold them all."""
        return int(self.dates.max(initial=-1)) + 1


class Pieces(NamedTuple):
    """The members' kernels on one `factor` at t: sums of volatility(s) (level + slope · B(t − s)).

    A piece is 0 after its stop. `stops`, `levels` and `slopes` are [piece, member], and `sensitivities` is
    B as [date, node]. An exchange rate has no slopes.
    """

    factor: int
    volatility: Array | float
    stops: Array
    levels: Array
    slopes: Array | None = None
    sensitivities: Array | float = 0.0


def bond_pieces(
    snapshot: MarketSnapshot,
    currency: str,
    members: Members,
    bonds: Sequence[tuple[float, Array, Array]],
    paid: Array | None = None,
) -> Pieces:
    """The pieces of a product of zero `bonds`, each as its power, its maturities and when they are fixed.

    A bond's kernel is −σ(s) B(T − s), where B(T − s) = B(T − t) + (1 − a B(T − t)) B(t − s). The product is
    `paid` at those times: one more bond, less the B(t − s) that the currency's own price holds.
    """
    model, now = snapshot.model(currency), snapshot.times[members.dates]
    powers, maturities, fixings = (
        np.array(each) for each in zip(*([] if paid is None else [(1.0, paid, paid)]), *bonds, strict=True)
    )
    maturities, signs = maturities[:, members.rows], -powers[:, None]
    levels = model.bond_sensitivity(maturities - now)
    slopes = 1 - model.mean_reversion * levels
    if paid is not None:
        slopes[0] -= 1
    count = members.count_of_dates
    return Pieces(
        snapshot.market.positions[currency],
        model.sigma(snapshot.grid.nodes[:count]),
        np.minimum(np.minimum(maturities, fixings[:, members.rows]), now),
        signs * levels,
        signs * slopes,
        snapshot.bond_sensitivities(currency)[:count],
    )


class PoolPricer(ClaimPricer):
    """Claims of one sign that are paid in `currency`, and whose logs are Gaussian, with kernels in `pieces`.

    The pool is valued as one lognormal claim whose log is their weighted average. That is exact for one
    claim. For several it keeps the mean, and each one's fixing to first order. It errs by half the variance
    of their logs about the average. `values` and `units` are those of the claims at `places`.
    """

    is_path_dependent = True

    def __init__(
        self,
        snapshot: MarketSnapshot,
        currency: str,
        places: IntArray,
        values: Array,
        units: Array,
        members: Members,
        pieces: Sequence[Pieces],
        moves: JumpMoves,
    ) -> None:
        self._places, self._values, self._members, self._pieces = places, values, members, pieces
        dates, nodes = members.dates, snapshot.grid.nodes
        self._count = count = members.count_of_dates
        self._moves = moves.at(*members)
        amounts = (values * units)[members.rows] * self._moves
        self._total = np.bincount(dates, amounts, count).astype(float)
        shares = amounts / np.where(self._total, self._total, 1.0)[dates]
        width = nodes.shape[1] + 1
        self._cuts = [snapshot.nodes_before(each.stops, dates) + dates * width for each in pieces]

        def before(cuts: IntArray, sizes: Array) -> Array:
            at_cuts = np.bincount(cuts.ravel(), (sizes * shares).ravel(), count * width).reshape(count, width)
            return np.cumsum(at_cuts[:, :0:-1], axis=1)[:, ::-1]

        self._fx = snapshot.price(currency)
        self._key = ("pool", id(snapshot), len(snapshot.variables))
        self._mix = [(self._key, 1.0), (self._fx, 1.0)]
        kernels = snapshot.variables[self._key] = {}
        for each, cuts in zip(pieces, self._cuts, strict=True):
            kernel = before(cuts, each.levels)
            if each.slopes is not None:
                kernel = kernel + before(cuts, each.slopes) * each.sensitivities
            kernels[each.factor] = np.zeros(nodes.shape)
            kernels[each.factor][:count] = kernel * each.volatility

    def value(self, draws: GaussianDraws) -> Array:
        self._draws, self._own = draws, draws.factorisation.loadings(self._key)[: self._count]
        self._loadings = self._own + draws.factorisation.loadings(self._fx)[: self._count]
        self._growth = draws.martingale(self._mix, self._count)
        return self._growth * self._total[:, None]

    def add_slopes(self, slopes: ValueSlopes) -> None:
        slopes.add_lognormal(self._mix, self._growth * self._total[:, None])

    def accumulate_adjoint(self, weights: Array, adjoints: Array) -> None:
        factorisation, z, drift, _ = self._draws
        z, drift = z[: self._count], drift[: self._count]
        weights = weights[: self._count] * self._growth[:, None, :]
        mass = weights.sum(axis=2)
        # One more unit of a claim adds to the pool, and turns the pool's kernel towards its own.
        pull = weights @ z.transpose(0, 2, 1) + mass[..., None] * (drift - self._loadings)[:, None, :]
        mass -= dot(pull, self._own[:, None, :])
        added = mass[self._members.dates].T.copy()
        sums = np.zeros((len(mass), factorisation.grid.nodes.shape[1] + 1))

        def turned(response: Array, cuts: IntArray, sizes: Array) -> Array:
            np.cumsum(response, axis=1, out=sums[:, 1:])
            return (sums.ravel()[cuts] * sizes).sum(axis=0)

        correlations = factorisation.market.correlation_matrix[[each.factor for each in self._pieces]]
        by_factor = np.split(factorisation.responses(correlations, pull), len(correlations), axis=1)
        for each, cuts, responses in zip(self._pieces, self._cuts, by_factor, strict=True):
            for row, total in enumerate(added):
                response = responses[:, row] * each.volatility
                total += turned(response, cuts, each.levels)
                if each.slopes is not None:
                    total += turned(response * each.sensitivities, cuts, each.slopes)
        for row, total in enumerate(added):
            adjoints[row, self._places] += (
                np.bincount(self._members.rows, total * self._moves, self._places.size) * self._values
            )


def running(snapshot: MarketSnapshot, firsts: Array, lives: Array) -> Members:
    """The claims that have started to fix, at `firsts`, and are within their `lives`."""
    now = snapshot.times[: snapshot.dates_before(lives.max()), None]
    return Members(*np.nonzero((firsts <= now) & (now < lives)))
