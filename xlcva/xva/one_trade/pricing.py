"""One trade's CVA and EPE, by any method, for a ladder of correlations.

The scenarios and their weights are those of a book. But a book's dates are random, and here they are Gauss
nodes between the payments. They and the quasi-random points depend on no amount, rate, volatility or
correlation, so the price is a smooth function of those.
"""

import math
from collections.abc import Hashable, Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, cast

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.curves.survival import HazardCurve, SurvivalCurve
from xlcva.errors import InputError, Unsolved
from xlcva.intensity.affine import Model
from xlcva.limits import require_simulation
from xlcva.numerics.quadrature import gauss
from xlcva.one_factor.correlation import CorrelationCurve, Ladder
from xlcva.one_factor.cva import Price, method_named, require_model
from xlcva.one_factor.methods.monte_carlo import MonteCarlo
from xlcva.one_factor.methods.wrong_way_measure import WrongWayMeasure
from xlcva.one_factor.negative_intensity import can_go_negative, reject_negative_epe
from xlcva.one_factor.problem import Estimate, Method
from xlcva.simulation.time_grid import INSTANT, thinned
from xlcva.xva import wrong_way
from xlcva.xva.adjustments import Cva
from xlcva.xva.batches import SamplingPlan
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.one_trade.ticket import Ticket
from xlcva.xva.problem import XvaProblem
from xlcva.xva.wrong_way.base import BookMethod
from xlcva.xva.wrong_way.frozen_drift import FrozenDrift
from xlcva.xva.wrong_way.monte_carlo import JointMonteCarlo

_DATES, _LEAST_DATES = 20, 3
"""Over the whole life, and between two payments."""
_MOST_PAYMENTS, _MOST_PILLARS = 400, 48
_POINTS, _SCENARIOS = 2**15, (128, 2048)
"""The scenarios of all dates together, and the least and the most of one date."""
# Under margin the exposure is a small difference, which takes so many times the scenarios.
_MARGINED = 8
_DAILY_BATCHES, _DAILY_PATHS = 8, 1024
_LEAST_BATCHES, _LARGEST_BATCH = 16, 8192
_PROFILE_SCENARIOS, _DATES_AT_ONCE = 4096, 256


@dataclass(frozen=True, eq=False)
class TradePricer:
    """A `ticket` with a counterparty of this `curve`, `model` and `recovery`."""

    ticket: Ticket
    curve: SurvivalCurve
    model: Model | None
    recovery: float
    solves: dict[Hashable, Any] = field(default_factory=dict)
    """What the exact method has solved for this curve and model."""

    @property
    def maturity(self) -> float:
        return self.ticket.maturity

    def prices(self, method: str | Method, rho: Numbers | CorrelationCurve) -> list[Price]:
        found = _Integral(self, method_named(method), Ladder(rho)).estimate()
        return [Price(*pair) for pair in zip(found.cva.tolist(), found.error.tolist(), strict=True)]

    def epe(self, method: str | Method, rho: Numbers | CorrelationCurve, when: Numbers) -> Array:
        """As [correlation, date]: the discounted EPE given default, just after each date's payments."""
        integral = _Integral(self, method_named(method), Ladder(rho))
        if integral.can_be_negative:
            integral.estimate()  # It refuses what the price would.
        dates, where = np.unique(np.asarray(when, dtype=float), return_inverse=True)
        epe = np.zeros((integral.ladder.levels.size, dates.size))
        epe[:, dates == 0] = max(integral.problem.exposure_today(), 0.0)
        live = np.flatnonzero((dates > 0) & (dates < self.ticket.maturity - INSTANT))
        for first in range(0, live.size, _DATES_AT_ONCE):
            part = live[first : first + _DATES_AT_ONCE]
            found = integral.by_batch(dates[part], _PROFILE_SCENARIOS, integral.ladder.levels)
            epe[:, part] = np.maximum(found.mean(axis=2), 0.0)
        return epe[:, where.ravel()]

    def problem(self, method: BookMethod, rho: float = 1.0, ladder: Ladder | None = None) -> XvaProblem:
        """The trade as a netting set of a book. `rho` is signed so that above 0 is wrong-way."""
        ticket, market = self.ticket, self.ticket.market
        loadings = np.zeros(len(market.factors))
        if method.needs_model and rho:
            loadings[market.position(ticket.underlying)] = rho * ticket.direction
        credit = CounterpartyCredit(
            name="the counterparty",
            # Only the risk and the checks of a book read more of it than any survival curve has.
            curve=cast(HazardCurve, self.curve),
            recovery=self.recovery,
            model=self.model,
            loadings=loadings,
            # The exact method keeps all its orders at any correlation, or a ladder would have steps.
            reach=1.0,
            rho=rho,
            jumps={ticket.underlying: ticket.jump},
            shape=None if ladder is None else ladder.curve,
            solves=self.solves,
        )
        return XvaProblem(
            market, ticket.portfolio, ticket.collateral, Cva(credit), method, method.plan(None, 0)
        )


class _Integral:
    """The CVA as `weights` on the discounted EPEs at `times`."""

    def __init__(self, pricer: TradePricer, method: Method, ladder: Ladder) -> None:
        require_model(method, pricer.model)
        self.ladder, self._settings = ladder, method if isinstance(method, MonteCarlo) else None
        self.problem = problem = pricer.problem(_on_a_book(method), float(not ladder.is_zero), ladder)
        self._is_modelled = problem.method.needs_model and not ladder.is_zero
        if self._is_modelled:
            problem.method.require_few_points(problem.credit, problem.horizon)
            if not problem.method.can_price(problem.credit, problem.horizon, problem.collateral.mpor):
                raise Unsolved(
                    "the exact method cannot resolve so volatile an intensity. Use CVA_MC, which gives a "
                    "price with its standard error."
                )
        if self._settings:
            require_simulation(self._settings.paths, problem.horizon / self._settings.step)
        self.times, spans = _dates(problem)
        self.weights = spans * problem.credit.loss(self.times)
        self.independent_cva = math.inf

    @cached_property
    def can_be_negative(self) -> bool:
        return self._is_modelled and can_go_negative(self.problem.credit.intensity, self.times)

    def estimate(self) -> Estimate:
        terms = self.problem.collateral
        points = _POINTS * (_MARGINED if terms.mpor else 1) * self.problem.portfolio.roughness
        size = int(np.clip(2 ** math.floor(math.log2(points / self.times.size)), *_SCENARIOS))
        epe = self.by_batch(self.times, size, self.ladder.levels)
        batches = np.einsum("ldb,d->lb", epe, self.weights)
        if not np.isfinite(batches).all():
            raise InputError(
                "these inputs are too extreme to give a finite price. Check their units: 5% is 0.05."
            )
        count = batches.shape[1]
        error = batches.std(axis=1, ddof=1) / math.sqrt(count) if self._settings else np.zeros(len(batches))
        found = Estimate(batches.mean(axis=1), error, epe.mean(axis=2))
        if not self.can_be_negative:
            return found._replace(cva=np.maximum(found.cva, 0.0))
        self.independent_cva = float(
            self.by_batch(self.times, size, np.zeros(1))[0].mean(axis=1) @ self.weights
        )
        return reject_negative_epe(self, self.problem.credit.intensity, found)

    def by_batch(self, dates: Array, size: int, levels: Array) -> Array:
        """The discounted EPE given default, as [correlation, date, batch]."""
        problem = replace(self.problem, plan=self._plan(size))
        if not problem.method.draws_with_credit:
            return _epes(problem, dates, levels)
        problems = (problem.under(problem.credit.scaled(level)) for level in levels.tolist())
        return np.concatenate([_epes(each, dates, np.ones(1)) for each in problems])

    def _plan(self, size: int) -> SamplingPlan:
        if (settings := self._settings) is not None:
            size = min(1 << int(math.log2(settings.paths / _LEAST_BATCHES)), _LARGEST_BATCH)
            return SamplingPlan(-(-settings.paths // size), size, settings.seed, settings.paths)
        if self.problem.collateral.depends_on_path:
            return SamplingPlan(_DAILY_BATCHES, max(size // 4, _SCENARIOS[0]), 0, 0, daily_paths=_DAILY_PATHS)
        return SamplingPlan(1, size, 0, 0)


def _epes(problem: XvaProblem, dates: Array, scales: Array) -> Array:
    """As `_Integral.by_batch`, for multiples of the problem's correlation, all on the same scenarios."""
    parts = []
    for sample in problem.samples(dates):
        sums = problem.method.ladder(sample, problem.credit, problem.exposure(sample).net, scales)
        parts.append(sums.reshape(scales.size, dates.size, -1) / problem.plan.size)
    return np.concatenate(parts, axis=2)


def _on_a_book(method: Method) -> BookMethod:
    if isinstance(method, MonteCarlo):
        return JointMonteCarlo(method.step, method.scheme)
    if isinstance(method, WrongWayMeasure):
        return FrozenDrift(method.proxy)
    return wrong_way.method_named(type(method).__name__.lower())


def _dates(problem: XvaProblem) -> tuple[Array, Array]:
    """Nodes and weights for the integral over time. They crowd after each edge, where EPE grows as √t."""
    portfolio, mpor, horizon = problem.portfolio, problem.collateral.mpor, problem.horizon
    events = np.sort(portfolio.jumps(problem.market)[0]), portfolio.fixings
    times = np.concatenate([[0.0, portfolio.maturity], *(thinned(each, _MOST_PAYMENTS) for each in events)])
    pillars = problem.credit.curve.pillars
    pillars = thinned(pillars[pillars < horizon], _MOST_PILLARS)
    edges = np.concatenate([times, times + mpor, pillars, problem.credit.shape_breaks])
    edges = np.unique(np.clip(edges, 0.0, horizon))
    dates, spans = np.hstack([*_panels(edges[np.diff(edges, append=np.inf) > INSTANT].tolist())])
    return dates, spans


def _panels(edges: list[float]) -> Iterator[Array]:
    for start, end in pairwise(edges):
        share = math.sqrt(end / edges[-1]) - math.sqrt(start / edges[-1])
        x, w = gauss(max(math.ceil(_DATES * share), _LEAST_DATES))
        yield np.array([start + (end - start) * x * x, 2 * (end - start) * x * w])
