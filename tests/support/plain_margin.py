"""A netting set followed day by day as its agreement reads, with none of the engine's code."""

import numpy as np

from tests.support.plain_paths import DAY, Paths
from xlcva.products.cashflows import SwapOption


def last_time(leg):
    if isinstance(leg, SwapOption):
        return max(map(last_time, leg.legs)) if leg.is_physical else leg.expiry
    flows = getattr(leg, "leg", None) or getattr(leg, "coupons", leg)
    return np.max(flows.times if hasattr(flows, "times") else flows.time)


class Daily:
    """Trades along paths, until `spare` days after their last payment. Arrays are [day, path].

    Where the factors' `moves` are given, the paths are theirs.
    """

    def __init__(self, market, trades, count=0, seed=0, spare=14, moves=None):
        times = [min(last_time(leg), trade.break_time) for trade in trades for leg in trade.legs]
        self.market, self.last = market, round(max(times) / DAY)
        days, count = (self.last + spare, count) if moves is None else moves.shape[1:]
        self.paths, self.days = Paths(market, days, count, seed, moves), np.arange(days)
        self.is_open = (market.valuation_date.weekday() + self.days) % 7 < 5
        # Nothing is called, and nobody defaults, on a weekend.
        self.values = np.zeros((self.days.size, count))
        for day in self.days[self.is_open]:
            self.values[day] = self.paths.value(trades, day)
        self.account = self.paths.account[market.base_currency][:-1]
        self.stdev = float(np.std(self.paths.value(trades, 1))) * (7 / 5) ** 0.5
        """Of the value over a business day, as it starts."""

    def balances(self, terms):
        """After each day's call, without the independent amount."""
        balance = np.zeros(self.values.shape[1]) + (terms.held or 0.0)
        balance -= terms.independent_amount if terms.held is not None else 0.0
        found = []
        for value, is_open in zip(self.values, self.is_open, strict=True):
            due = np.maximum(value - terms.threshold, 0) - np.maximum(-value - terms.own_threshold, 0)
            if is_open:
                balance = np.where(np.abs(due - balance) >= terms.minimum_transfer, due, balance)
            found.append(balance)
        return np.array(found)

    def net(self, terms, interest=False):
        """The value less the collateral on default each day. The margin period is whole weeks."""
        mpor, balances = round(terms.margin_days), self.balances(terms)
        called = np.maximum(self.days - mpor, 0)
        held = balances[called]
        if terms.held is not None:
            held[:mpor] = terms.held - terms.independent_amount
        if interest:
            held = held * self.account / self.account[called]
        return (self.values - held - terms.independent_amount) * (self.days < self.last + mpor)[:, None]

    def cva(self, net, party, weights=1.0, other=None):
        """With an `other` party, only a default that comes before that one's counts."""
        starts = self.days[self.is_open]
        survival = party.curve.survival(np.append(starts, self.days.size) * DAY)
        chances = -np.diff(survival) * (other.curve.survival(starts * DAY) if other else 1.0)
        losses = (np.maximum(net, 0) * weights / self.account)[self.is_open].mean(axis=1)
        return (1 - party.recovery) * float(chances @ losses)

    def default_weights(self, party, seed=1):
        own = np.random.default_rng(seed).standard_normal(self.paths.moves.shape[1:])
        return default_weights(self.paths, party, own)


def default_weights(paths, party, own):
    """λ S over its mean, for a CIR intensity in Euler steps, shifted so that the paths meet the curve.

    `own` are the standard normals, as [day, path], for what the market leaves open.
    """
    model, moves = party.model, paths.moves
    correlations = party.loadings(paths.market)
    mix = np.linalg.solve(paths.market.correlation_matrix, correlations)
    shocks = np.tensordot(mix, moves, 1) + np.sqrt(1 - mix @ correlations) * (own * DAY**0.5)
    y, area, found = np.full(moves.shape[2], model.y0), 0.0, []
    for day, shock in enumerate(shocks):
        level, survival = np.maximum(y, 0), np.exp(-area) * np.ones(y.size)
        survival /= survival.mean()
        hazard = float(party.curve.hazard((day + 0.5) * DAY))
        found.append((level - (level * survival).mean() + hazard) * survival / hazard)
        y = y + model.kappa * (model.theta - level) * DAY + model.sigma * np.sqrt(level) * shock
        area = area + level * DAY
    return np.array(found)
