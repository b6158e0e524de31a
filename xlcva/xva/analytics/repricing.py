"""One netting set, priced again under small changes of credit or of the market.

A change of credit only weighs the same exposures again. Deltas need no new values either: one backward pass
gives what each claim's price adds to the CVA. Only a vega values the trades again, and a change of credit
that alters a jump at default, or the drift against it.
"""

from abc import ABC, abstractmethod
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.book.book import NettingSet
from xlcva.market.market import CurveKey, Market
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.allocation import price
from xlcva.xva.analytics.bumps import Bump
from xlcva.xva.analytics.transfer_risk import WIDE, TransferRisk
from xlcva.xva.context import PricingContext
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.problem import XvaProblem

_SIMULATED_PATHS = 4096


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

    def feels(self, market: Market) -> bool:
        """Whether the volatilities of `market` differ from today's in any way that moves its CVA."""
        return False

    def nearby_cva(self, market: Market, credit: CounterpartyCredit) -> float:
        """The CVA after a small bump that moves the trades' values. `changes` must have been called first."""
        return self.cva(market, credit, self.rho)

    def wide_slope(self, bump: Bump, credit: CounterpartyCredit) -> float | None:
        """The change per unit between two full prices that lie well apart. None where a small bump serves."""
        return None

    @abstractmethod
    def changes(
        self, credits: Sequence[CounterpartyCredit], markets: Sequence[Market]
    ) -> tuple[Array, Array]:
        """The CVA under each credit, and under each of the first two, its change in each of `markets`."""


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

    def changes(
        self, credits: Sequence[CounterpartyCredit], markets: Sequence[Market]
    ) -> tuple[Array, Array]:
        market, base = self._market, self._market.base_currency
        costs = np.array([self.cva(market, c, self.rho) for c in credits])
        deltas = np.zeros((2, len(markets)))
        for i, moved in enumerate(markets):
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
        self._problem, portfolio = problem, problem.portfolio
        self._transfers = TransferRisk(problem) if problem.collateral.depends_on_path else None
        self.maturity, self.uses_rho = portfolio.maturity, problem.method.uses_netting_set_rho
        self.exposure_today, self.jumps = max(problem.exposure_today(), 0.0), problem.jumps
        self.factors, self.curves = portfolio.factors(self._market), set(portfolio.last_times(self._market))

    def cva(self, market: Market, credit: CounterpartyCredit, rho: float) -> float:
        problem = replace(self._problem, market=market).under(replace(credit, rho=rho))
        return price(problem, allocates=False)[1].value

    def feels(self, market: Market) -> bool:
        # Past a break, its options still rest on the volatility until they expire.
        last = max(self._problem.portfolio.last_times(market).values()) + self._problem.collateral.mpor

        def seen(each: Market, name: str) -> list[float]:
            factor = each.factors[each.positions[name]]
            levels = factor.steps.levels[: factor.steps.pillars.searchsorted(last) + 1]
            return [*levels, each.model(name).mean_reversion]

        # A fit leaves the steps before a bumped quote as they were, but for its last digits.
        return any(
            not np.allclose(seen(market, name), seen(self._market, name), rtol=1e-9, atol=0.0)
            for name in self.factors
        )

    def nearby_cva(self, market: Market, credit: CounterpartyCredit) -> float:
        if self._transfers:
            return self._transfers.cva(market, replace(credit, rho=self.rho))
        return self.cva(market, credit, self.rho)

    def wide_slope(self, bump: Bump, credit: CounterpartyCredit) -> float | None:
        if not (bump.scale and bump.factor in self.factors and self._transfers and self._transfers.bends):
            return None
        units = WIDE * bump.scale
        up, down = (self.cva(bump.moved(self._market, each), credit, self.rho) for each in (units, -units))
        return (up - down) / (2 * units)

    def changes(
        self, credits: Sequence[CounterpartyCredit], markets: Sequence[Market]
    ) -> tuple[Array, Array]:
        problems = [self._problem.under(replace(each, rho=self.rho)) for each in credits]
        if not (self.is_simulated or self.jumps):
            return _changes(problems, markets, self._transfers)
        # Each credit has scenarios of its own: they are drawn with its intensity, or drift with its curve.
        deltas = [
            _changes(problems[:1], markets, self._transfers)[1][0],
            _changes(problems[1:2], markets, self._transfers and TransferRisk(problems[1]))[1][0],
        ]
        if self.is_simulated:
            return np.array([self.cva(self._market, each, self.rho) for each in credits]), np.array(deltas)
        return np.array([self.nearby_cva(self._market, each) for each in credits]), np.array(deltas)


def _changes(
    problems: Sequence[XvaProblem], markets: Sequence[Market], transfers: TransferRisk | None
) -> tuple[Array, Array]:
    """As `Repricer.changes`, for problems that differ in their credit, all on the first one's scenarios."""
    problem = problems[0]
    portfolio, terms, base = problem.portfolio, problem.collateral, problem.market.base_currency
    totals, count = [XvaAccumulator(each) for each in problems], min(len(problems), 2)
    adjoints, deltas = np.zeros((count, portfolio.units.size)), np.zeros((count, len(markets)))
    curve = problem.market.curve(base)
    for sample in problem.samples():
        exposure, valuation = problem.exposure(sample), sample.valuation
        rows: list[Array] = []
        for total in totals:
            weights = total.problem.weights(sample, exposure.net)
            total.add(sample, weights, exposure.net)
            if len(rows) < count:
                rows.append(weights * (total.problem.scale(sample) / problem.plan.batches)[:, None])
        masses = np.stack(rows, axis=1)
        exposed = masses * problem.adjustment.slope(exposure.net)[:, None]
        on_call = exposed * -problem.margin_slope(sample, exposure.at_call)[:, None]
        if transfers is not None:
            on_call += transfers.weights(sample, exposure, masses)
        adjoints += valuation.claim_adjoints(exposed, on_call if terms.calls_margin else None)
        # Collateral is in the money of its own date, so the base curve discounts it.
        held = exposure.margin + terms.independent_amount * valuation.discount[:, None]
        by_date, by_call = (exposed * held[:, None]).sum(axis=2), dot(on_call, exposure.at_call[:, None])
        for i, market in enumerate(markets):
            if (moved := market.curve(base)) is not curve:
                for times, sums in ((sample.dates, by_date), (valuation.call_times, by_call)):
                    deltas[:, i] += (moved.cumulative_rate(times) - curve.cumulative_rate(times)) @ sums
    prices = portfolio.prices(problem.market)
    for i, market in enumerate(markets):
        deltas[:, i] += adjoints @ (portfolio.units * np.log(portfolio.prices(market) / prices))
    return np.array([total.mean for total in totals]), deltas
