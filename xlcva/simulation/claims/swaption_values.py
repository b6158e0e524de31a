"""One swaption in scenarios, before and after its expiry. `market/jamshidian.py` names u and λ.

Each stage has the `value` on its `dates` of the flows in the amounts `weights`. Its `adjoints` take weights
on that value, and give as [row, flow] what one more unit of each flow adds to their sum.
"""

import math
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.jamshidian import Exercise
from xlcva.numerics import normal
from xlcva.numerics.quadrature import gauss, lagrange
from xlcva.simulation.claims.coupons import CouponClaims
from xlcva.simulation.claims.pools import running
from xlcva.simulation.claims.zero_bonds import RateState, ZeroBondPricer, series_factorials
from xlcva.simulation.jump_moves import JumpMoves
from xlcva.simulation.snapshot import GaussianDraws, MarketSnapshot

# Exercise passes from no to yes over this much of u. With a sharp step, a small bump would tip no scenario
# over it, and the risk would miss that the bump changes who exercises. The errors of many blurs add up while
# their noise evens out, so it narrows with the root of the number of expiries.
_BLUR = 0.01


class OneSwaption(NamedTuple):
    flows: CouponClaims
    weights: Array
    prices: Array
    expiry: float
    exercise: Exercise

    def stdev(self, snapshot: MarketSnapshot) -> float:
        """That of the short rate at expiry."""
        return max(math.sqrt(snapshot.model(self.flows.currency).variance(0.0, self.expiry)), 1e-15)


class BeforeExpiry:
    """Each flow is its zero bond times a chance of exercise, and both are smooth in its λ.

    So the flows are shared among a few values of λ by interpolation, and only those are priced.
    """

    def __init__(self, swaption: OneSwaption, snapshot: MarketSnapshot, state: RateState) -> None:
        flows, weights, prices, expiry, exercise = swaption
        model, stdev = snapshot.model(flows.currency), swaption.stdev(snapshot)
        end = min(expiry, flows.breaks[0])
        self.dates, common = slice(snapshot.dates_before(end)), np.ones(1)
        if moves := JumpMoves(snapshot, flows):
            # Until expiry a jump moves the flows in the same ratios on every date, so one boundary serves.
            first, last = snapshot.times.argmin(), flows.times.argmax()
            prices = prices * moves.at(first, slice(None))
            common = common * moves.table(self.dates, [last]) / moves.at(first, [last])
            exercise = Exercise.solved(weights * prices, exercise.stdevs, np.zeros(prices.size, np.intp))
        boundaries, signs, stdevs = exercise
        now, (x, variance, exchange) = snapshot.times[self.dates, None], state.first(self.dates.stop)
        left, variance = np.maximum(expiry - now, 0.0), variance[:, None]
        to_expiry, decay = model.bond_sensitivity(left), np.exp(-model.mean_reversion * left) / stdev
        unknown = np.sqrt(model.variance(now, expiry)) / stdev + 1e-12
        score = ((x + to_expiry * variance) * decay - boundaries[0]) * (signs[0] / unknown)

        low, span = stdevs.min(), max(float(np.ptp(stdevs)), 1e-12)
        count = series_factorials(span / 4).size
        self._shares = lagrange(count, (stdevs - low) / span) * prices[:, None]
        self._bonds = np.empty((count, *x.shape))
        for bond, own in zip(self._bonds, low + span * gauss(count)[0], strict=True):
            beta = to_expiry + decay * own
            np.exp(-beta * (x + beta * variance / 2), out=bond)
            bond *= normal.cdf(score - signs[0] * own * unknown)
        self._scale = (1.0 if exchange is None else exchange) * (now < end) * common
        self.value = np.tensordot(weights @ self._shares, self._bonds, 1) * self._scale

    def adjoints(self, weights: Array) -> Array:
        # A flow also moves the boundary, but there the swap is worth nothing.
        weights = weights * self._scale[:, None]
        return (weights @ self._bonds.transpose(1, 2, 0)).sum(axis=0) @ self._shares.T


class Exercised:
    """The swap, in the scenarios whose short rate at expiry was on the side of exercise."""

    def __init__(
        self, swaption: OneSwaption, snapshot: MarketSnapshot, state: RateState, draws: GaussianDraws
    ) -> None:
        self._swaption = flows, weights, prices, expiry, exercise = swaption
        first = int(np.argmax(snapshot.times >= expiry))
        self.dates = window = slice(first, snapshot.dates_before(flows.lives.max()))
        now, stdev = snapshot.times[window], swaption.stdev(snapshot)
        model, history = snapshot.model(flows.currency), snapshot.histories[flows.currency]
        keys = snapshot.rate(flows.currency), snapshot.price(flows.currency)
        rate, fx = (draws.factorisation.loadings(key)[window] for key in keys)

        # The coupons that are running on a date each take a lane, after u in lane 0.
        dates, rows = running(snapshot, np.maximum(flows.first_fixings, expiry), flows.lives)
        dates = dates - first
        lanes = 1 + np.arange(dates.size) - dates.searchsorted(dates)
        self._running = dates, lanes - 1, rows
        loadings = np.zeros((now.size, lanes.max(initial=0) + 1, draws.factorisation.size))
        u = loadings[:, 0] = history.rate(np.r_[window], np.full(now.size, expiry)) / stdev
        period = (term[rows] for term in (flows.starts, flows.ends, flows.fixings))
        paid = fx[dates] - model.bond_sensitivity(flows.times[rows] - now[dates])[:, None] * rate[dates]
        loadings[dates, lanes] = history.growth(dates + first, now[dates], *period) + paid
        less = dot(loadings, loadings) / 2
        # The boundary is under the expiry's forward measure, and the draws are under the date's.
        since = np.maximum(now - expiry, 0.0)
        less[:, 0] = dot(u, fx) + model.bond_sensitivity(since) * stdev + exercise.boundaries[0]
        drawn = loadings @ draws.z[window] + (dot(loadings, draws.drift[window, None]) - less)[..., None]

        self._coupons, amounts = np.exp(drawn[:, 1:]), np.zeros((now.size, 1, lanes.max(initial=0)))
        self._moves = JumpMoves(snapshot, flows).at(dates + first, rows)
        amounts[dates, 0, lanes - 1] = (weights * prices)[rows] * self._moves
        self._swap = (amounts @ self._coupons)[:, 0]
        self._unfixed = ZeroBondPricer(snapshot, [flows], prices, weights)
        unfixed = self._unfixed.value_in(state)[first:]
        self._swap[: len(unfixed)] += unfixed
        self._is_past = (now >= expiry)[:, None]
        self._blur = _BLUR / math.sqrt(max(history.expiries, 1))
        unseen = np.sqrt(np.maximum(1 - dot(u, u), 0.0))[:, None] * history.unseen(
            expiry, window, drawn.shape[2]
        )
        self._score = (drawn[:, 0] + unseen) * (exercise.signs[0] / self._blur)
        self._chance = normal.cdf(self._score) * self._is_past
        self.value = self._swap * self._chance

    def adjoints(self, weights: Array) -> Array:
        _, amounts, prices, _, (boundaries, signs, stdevs) = self._swaption
        exercised, found = (
            np.zeros((self.dates.stop, *weights.shape[1:])),
            np.zeros((weights.shape[1], prices.size)),
        )
        np.multiply(weights, self._chance[:, None], out=exercised[self.dates])
        self._unfixed.accumulate_adjoint(exercised, found)
        dates, lanes, rows = self._running
        by_lane = self._coupons @ exercised[self.dates].transpose(0, 2, 1)
        np.add.at(found.T, rows, by_lane[dates, lanes] * (prices[rows] * self._moves)[:, None])
        # A flow also moves the boundary, where the swap that is entered may by now be worth a lot.
        at_boundary = prices * np.exp(-stdevs * (boundaries + stdevs / 2))
        slope = max(-signs[0] * (amounts * stdevs) @ at_boundary, 1e-100)
        tipped = self._swap * normal.pdf(self._score) * (self._is_past / self._blur)
        return found + np.outer(np.einsum("drs,ds->r", weights, tipped), at_boundary / slope)
