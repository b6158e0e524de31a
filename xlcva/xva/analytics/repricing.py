"""One netting set, priced again under small changes of credit or of the market.

A change of credit only weighs the same exposures again. Deltas need no new values either: one backward pass
gives what each claim's price adds to the CVA, and `FactorSlopes` does the same for vegas and correlations.
The trades are valued again only where it cannot, and where a credit alters a jump or the drift against it.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from xlcva.arrays import Array
from xlcva.book.book import NettingSet
from xlcva.market.factors import RateFactor
from xlcva.market.market import CurveKey, Market
from xlcva.xva.allocation import price
from xlcva.xva.analytics.backward_pass import costs_and_deltas
from xlcva.xva.analytics.bumps import Bump, Moved, refitted
from xlcva.xva.analytics.factor_slopes import FactorSlopes
from xlcva.xva.analytics.transfer_risk import WIDE, TransferRisk
from xlcva.xva.context import PricingContext
from xlcva.xva.counterparty_credit import CounterpartyCredit

_SIMULATED_PATHS = 4096
_REVERSION_STEP = 1e-5
# Margin leaves a small rest of large risks, which takes this many times the price's scenarios to see.
_FINER = 4


class Repricer(ABC):
    """Prices one netting set's CVA again. It reads `curves`, and `factors` move it."""

    maturity: float
    exposure_today: float
    factors: list[str]
    curves: set[CurveKey]
    uses_rho: bool
    is_simulated: bool
    """Whether Monte Carlo stands in for the exact method. Its single precision needs larger bumps."""
    jumps: Collection[str] = ()
    """The factors whose jumps at default it feels."""

    def __init__(self, context: PricingContext, netting_set: NettingSet) -> None:
        self._market, self.netting_set, self.rho = context.market, netting_set, netting_set.correlation or 0.0

    @abstractmethod
    def cva(self, market: Market, credit: CounterpartyCredit, rho: float) -> float: ...

    def vega(self, bump: Bump, units: float, credit: CounterpartyCredit) -> float:
        """The change per unit of a volatility's `bump`. `changes` must have been called first."""
        return 0.0

    def wide_slope(self, bump: Bump) -> float | None:
        """The change per unit between two full prices that lie well apart. None where a small bump serves."""
        return None

    @abstractmethod
    def changes(self, credits: Sequence[CounterpartyCredit], moves: Sequence[Moved]) -> tuple[Array, Array]:
        """The CVA under each credit, and under each of the first two, its change by each of the `moves`."""


def repricer(context: PricingContext, netting_set: NettingSet, credit: CounterpartyCredit) -> Repricer:
    return (_Trades if netting_set.profile is None else _Profile)(context, netting_set, credit)


class _Profile(Repricer):
    def __init__(self, context: PricingContext, netting_set: NettingSet, credit: CounterpartyCredit) -> None:
        super().__init__(context, netting_set)
        asked = context.profile_problem(netting_set, credit)
        self._problem, _ = asked.solved_or_simulated(lambda each: (each, each.prices([1.0])))
        self.maturity, self.is_simulated = asked.profile.maturity, self._problem is not asked
        self.exposure_today = max(float(asked.profile.mean(np.zeros(1))[0]), 0.0)
        self.factors, self.curves = [], {(context.market.base_currency, "")}
        has_model = asked.method.needs_model and credit.model is not None
        self.uses_rho = has_model or asked.method.uses_netting_set_rho

    def cva(self, market: Market, credit: CounterpartyCredit, rho: float) -> float:
        return replace(self._problem, market=market, credit=replace(credit, rho=rho)).prices([1.0])[0].value

    def changes(self, credits: Sequence[CounterpartyCredit], moves: Sequence[Moved]) -> tuple[Array, Array]:
        market, base = self._market, self._market.base_currency
        costs = np.array([self.cva(market, c, self.rho) for c in credits])
        deltas = np.zeros((2, len(moves)))
        for i, (_, moved) in enumerate(moves):
            if moved.curve(base) is not market.curve(base):
                deltas[:, i] = [self.cva(moved, credit, self.rho) for credit in credits[:2]] - costs[:2]
        return costs, deltas


class _Trades(Repricer):
    def __init__(self, context: PricingContext, netting_set: NettingSet, credit: CounterpartyCredit) -> None:
        super().__init__(context, netting_set)
        problem = context.cva_problem(netting_set, credit)
        self.is_simulated = problem.method.draws_with_credit
        if self.is_simulated:
            problem = replace(problem, plan=problem.method.plan(_SIMULATED_PATHS, problem.plan.seed))
        self._as_priced = problem
        if problem.collateral.calls_margin and not self.is_simulated:
            problem = replace(
                problem, plan=problem.plan._replace(size=_FINER * problem.plan.size, finer=_FINER)
            )
        self._problem, portfolio = problem, problem.portfolio
        self._transfers = TransferRisk(problem) if problem.collateral.depends_on_path else None
        self.maturity, self.uses_rho = portfolio.maturity, problem.method.uses_netting_set_rho
        self.exposure_today, self.jumps = max(problem.exposure_today(), 0.0), problem.jumps
        last_times = portfolio.last_times(self._market)
        self.factors, self.curves = portfolio.factors(self._market), set(last_times)
        # Past a break, its options still rest on the volatility until they expire.
        self._last = max(last_times.values(), default=0.0) + problem.collateral.mpor
        self._slopes, self._by_reversion = FactorSlopes(problem), dict[str, float]()

    def cva(self, market: Market, credit: CounterpartyCredit, rho: float) -> float:
        problem = replace(self._problem, market=market).under(replace(credit, rho=rho))
        return price(problem, allocates=False)[1].value

    def vega(self, bump: Bump, units: float, credit: CounterpartyCredit) -> float:
        market = refitted(bump, self._market, units)
        if not (names := [name for name in self.factors if self._feels(market, name)]):
            return 0.0
        if (slope := self.wide_slope(bump)) is not None:
            return slope
        if (change := self._slopes.change(market, names)) is None:
            return (self._nearby_cva(market, credit) - max(self._cva, 0.0)) / units
        for name in names:
            # A fit to bumped quotes may have another mean reversion too.
            if moved := market.model(name).mean_reversion - self._market.model(name).mean_reversion:
                change += moved * self._by_mean_reversion(name, credit)
        return change / units

    def _feels(self, market: Market, name: str) -> bool:
        """Whether that factor's volatility differs from today's in any way that moves the CVA."""
        factors = [each.factors[each.positions[name]] for each in (market, self._market)]
        if factors[0] is factors[1]:
            return False
        after, before = (
            [
                *factor.steps.levels[: factor.steps.pillars.searchsorted(self._last) + 1],
                each.model(name).mean_reversion,
            ]
            for factor, each in zip(factors, (market, self._market), strict=True)
        )
        # A fit leaves the steps before a bumped quote as they were, but for its last digits.
        return not np.allclose(after, before, rtol=1e-9, atol=0.0)

    def _by_mean_reversion(self, name: str, credit: CounterpartyCredit) -> float:
        if name not in self._by_reversion:
            factor = self._market.factors[self._market.positions[name]]
            assert isinstance(factor, RateFactor)
            faster = replace(factor, mean_reversion=factor.mean_reversion + _REVERSION_STEP)
            moved = self._nearby_cva(self._market.with_factors([faster]), credit)
            self._by_reversion[name] = (moved - max(self._cva, 0.0)) / _REVERSION_STEP
        return self._by_reversion[name]

    def _nearby_cva(self, market: Market, credit: CounterpartyCredit) -> float:
        if self._transfers:
            return self._transfers.cva(market, replace(credit, rho=self.rho))
        return self.cva(market, credit, self.rho)

    def wide_slope(self, bump: Bump) -> float | None:
        if not (bump.scale and bump.factor in self.factors and self._transfers and self._transfers.bends):
            return None
        units = WIDE * bump.scale
        # Two prices for each figure would take too long on finer scenarios.
        problems = (
            replace(self._as_priced, market=bump.moved(self._market, each)) for each in (units, -units)
        )
        up, down = (price(each, allocates=False)[1].value for each in problems)
        return (up - down) / (2 * units)

    def changes(self, credits: Sequence[CounterpartyCredit], moves: Sequence[Moved]) -> tuple[Array, Array]:
        problems = [self._problem.under(replace(each, rho=self.rho)) for each in credits]
        first, slopes = credits[0], self._slopes
        # Those that differ only in their correlations follow from the slopes.
        is_linear = np.array([slopes.known and _same_but_for_correlations(first, each) for each in credits])
        is_linear[0] = False
        costs, others = np.zeros(len(credits)), np.flatnonzero(~is_linear).tolist()
        if self.is_simulated or self.jumps:
            # Each credit has its own scenarios: they are drawn with its intensity, or drift with its curve.
            _, own = costs_and_deltas(problems[:1], moves, self._transfers, slopes)
            _, wider = costs_and_deltas(problems[1:2], moves, self._transfers and TransferRisk(problems[1]))
            deltas = np.vstack([own, wider])
            again = partial(self.cva, rho=self.rho) if self.is_simulated else self._nearby_cva
            costs[others] = [again(self._market, credits[i]) for i in others]
        else:
            costs[others], deltas = costs_and_deltas(
                [problems[i] for i in others], moves, self._transfers, slopes
            )
        for i in np.flatnonzero(is_linear).tolist():
            costs[i] = costs[0] + slopes.by_correlation @ (credits[i].loadings - first.loadings)
        self._cva = float(costs[0])
        return costs, deltas


def _same_but_for_correlations(one: CounterpartyCredit, other: CounterpartyCredit) -> bool:
    return one.solves is other.solves and (one.recovery, one.jumps) == (other.recovery, other.jumps)
