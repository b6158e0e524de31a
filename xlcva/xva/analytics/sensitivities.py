"""A counterparty's CVA risk. Each figure is a derivative of the sampled price, times its unit."""

import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from xlcva.arrays import Array
from xlcva.book.results import Measure, Sensitivity
from xlcva.book.scenario import Scenario
from xlcva.curves.bootstrap.cs01_jacobian import spread_risk
from xlcva.curves.bootstrap.hazard import QuotedCurve, credit_curve
from xlcva.curves.quotes import Quote
from xlcva.errors import error_context
from xlcva.intensity.calibration import Fitted
from xlcva.limits import MAX_BREAKS, require_at_most
from xlcva.market.market import Market
from xlcva.xva.analytics.bumps import BASIS_POINT, POINT, Bump, delta_moves, quote_moves, vega_bumps
from xlcva.xva.analytics.repricing import Repricer, repricer
from xlcva.xva.context import CounterpartyTask, PricingContext
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.netting_set import price_netting_set
from xlcva.xva.wrong_way.exact import Exact

# The part of each unit that is bumped: small enough to be a derivative, and far above rounding.
_STEP = 0.01
# A fitted model reads this much of its curve.
_FIT_YEARS = 5.0
# Under a jump, wider spreads move the exposure too. It takes so many bp to tip enough scenarios to see that.
_JUMP_WIDENING = 5.0
_CORRELATION = "per +0.01 of correlation"
_CreditBumps = dict[tuple[Measure, str, str], tuple[Scenario, float]]
"""By a row's measure, factor and unit: a shift of one unit, and how many units to take."""


def risk(context: PricingContext, task: CounterpartyTask) -> list[Sensitivity]:
    if context.method.draws_with_credit:
        # The exact method has the same model, with no noise from the intensity's paths.
        context = replace(context, settings=replace(context.settings, method=Exact.name, paths=None))
        task = task._replace(
            priced=[price_netting_set(context, each, task.credit) for each in task.netting_sets]
        )
    in_order = sorted(task.netting_sets, key=lambda each: each.name)
    sets = [found for each in in_order if (found := repricer(context, each, task.credit)).maturity]
    with error_context(f"the risk of {task.party.name}"):
        if sets:
            _require_few_points(context.market, task.credit, sets)
        return _Report(context, task, sets).rows() if sets else []


def _require_few_points(market: Market, credit: CounterpartyCredit, sets: list[Repricer]) -> None:
    """Each point is bumped in a curve of its own, so the memory that is needed grows with their square."""
    counts = {"credit curve": credit.curve.times.size}
    for key in sorted({key for each in sets for key in each.curves}):
        counts[f"rates of {' '.join(key).strip()}"] = market.curve(*key).times.size
    for name, count in counts.items():
        mend = "Keep fewer rows: monthly ones are plenty."
        require_at_most(f"points to bump in the {name}", count, MAX_BREAKS, mend)


class _Report:
    """Reprices the netting sets under every bump that can share one pass, and then makes the rows."""

    def __init__(self, context: PricingContext, task: CounterpartyTask, sets: list[Repricer]) -> None:
        market, credit = context.market, task.credit
        self._market, self._party, self._credit, self._sets = market, task.party, credit, sets
        self._step = 1.0 if any(each.is_simulated for each in sets) else _STEP
        self._curve = quoted_curve(credit, market)
        self._spreads = spread_risk(self._curve)
        self._factors = [name for name in market.positions if any(name in each.factors for each in sets)]
        self._curves = sorted({key for each in sets for key in each.curves})
        moves = delta_moves(market, tuple(self._curves), tuple(self._factors), self._step)
        self._bumps = [bump for bump, _ in moves]
        # The credits: today's, one with all spreads wider for the cross-gammas, and one for each bump.
        widening = _JUMP_WIDENING if any(each.jumps for each in sets) else self._step
        wider = self._spreads.jacobian @ np.full(self._spreads.spreads.size, widening * BASIS_POINT)
        steps, others = self._hazard_steps(), self._model_bumps() if context.method.needs_model else {}
        others |= self._jump_bumps()
        scenarios = [
            *(Scenario(hazard_rates={credit.name: shifts}) for shifts in (wider, *steps)),
            *(unit.scaled(units) for unit, units in others.values()),
        ]
        parties = [scenario.counterparty(task.party, market) for scenario in scenarios]
        credits = [credit, *(credit.bumped(party, market) for party in parties)]
        found = [each.changes(credits, moves) for each in sets]
        for each, (_, changes) in zip(sets, found, strict=True):
            for i, bump in enumerate(self._bumps):
                if (slope := each.wide_slope(bump)) is not None:
                    changes[:, i] += slope * self._step - changes[0, i]
        self._each = [float(costs[0]) for costs, _ in found]
        costs, deltas = (np.sum(part, axis=0) for part in zip(*found, strict=True))
        self._cva, changes = float(costs[0]), costs[2:] - costs[0]
        # A margined set's risk has scenarios of its own, but what a default releases is the CVA as priced.
        self._released = math.fsum(each.price.cva for each in task.priced)
        self._by_hazard = np.zeros(self._curve.hazards.size)
        self._by_hazard[: len(steps)] = changes[: len(steps)] / steps.diagonal()
        self._others = dict(zip(others, changes[len(steps) :] / [u for _, u in others.values()], strict=True))
        self._deltas, self._crossed = (
            deltas[0] / self._step,
            (deltas[1] - deltas[0]) / (self._step * widening),
        )

    def _hazard_steps(self) -> Array:
        """A row of shifts for each hazard rate that counts: those before maturity, or that the fit reads."""
        horizon = max(each.maturity for each in self._sets)
        horizon = max(horizon, _FIT_YEARS) if isinstance(self._credit.model, Fitted) else horizon
        # At a hazard rate of 0 a clock stands still, and the price has no derivative.
        steps = BASIS_POINT * np.where(self._curve.hazards > 0.1 * BASIS_POINT, self._step, 1.0)
        return np.diag(steps)[: int(self._curve.pillars.searchsorted(horizon)) + 1]

    def _model_bumps(self) -> _CreditBumps:
        """For the spread volatility and each correlation."""
        party, bumps = self._party, _CreditBumps()
        if isinstance(party.model, Fitted):
            scenario = Scenario(spread_volatilities={party.name: POINT})
            bumps["Spread vega", party.name, "per +1 point of spread volatility"] = scenario, self._step
        for name in self._factors if party.model else ():
            has_room = party.correlations.get(name, 0.0) + self._step * POINT <= 1
            scenario = Scenario(correlations={(party.name, name): POINT})
            bumps["Correlation", name, _CORRELATION] = scenario, self._step if has_room else -self._step
        return bumps

    def _jump_bumps(self) -> _CreditBumps:
        bumps = _CreditBumps()
        for name in (name for name in self._factors if any(name in each.jumps for each in self._sets)):
            size, unit = (BASIS_POINT, "bp") if self._market.rate(name) else (POINT, "point")
            scenario = Scenario(jumps={(self._party.name, name): size})
            bumps["Jump at default", name, f"per +1 {unit} of the jump"] = scenario, self._step
        return bumps

    def rows(self) -> list[Sensitivity]:
        name, spreads, recovery = self._credit.name, self._spreads, self._credit.recovery
        rows: list[Sensitivity] = []

        def add(measure: Measure, factor: str, tenor: str, value: float, unit: str) -> None:
            rows.append(Sensitivity(name, measure, factor, tenor, float(value) + 0.0, unit))

        by_spread = self._by_hazard @ spreads.jacobian
        whose = ", on its proxy" if self._curve.proxy else ""
        for tenor, value in zip(spreads.labels, by_spread, strict=True):
            add("CS01", name, tenor, value * BASIS_POINT, "per +1 bp of CDS spread" + whose)
        for tenor, value in zip(spreads.labels, spreads.hedge_notionals(by_spread), strict=True):
            add("CDS hedge", name, tenor, value, "notional of protection to buy" + whose)
        vegas = {bump: self._vega(bump) for bump in vega_bumps(self._market, self._factors)}
        for bump, delta in zip(self._bumps, self._deltas + self._through_calibration(vegas), strict=True):
            total = delta + self._through_bootstrap(bump.scenario)
            add(bump.measure, bump.factor, bump.tenor, total, bump.unit)
        for bump, vega in vegas.items():
            add(bump.measure, bump.factor, bump.tenor, vega, bump.unit)
        for (measure, factor, unit), value in self._others.items():
            add(measure, factor, "", value, unit)
        for each, cva in zip(self._sets, self._each, strict=True):
            if each.uses_rho:
                # Towards 0, which keeps it a correlation.
                step, own = -self._step if each.rho > 0 else self._step, each.netting_set
                rho = Scenario(netting_set_correlations={own.name: step * POINT}).netting_set(own).correlation
                moved = each.cva(self._market, self._credit, rho or 0.0)
                add("Correlation", own.name, "", (moved - cva) / step, _CORRELATION)
        add("Recovery", name, "", self._recovery(), "per +1 point of recovery, quotes held")
        loss = (1 - recovery) * math.fsum(each.exposure_today for each in self._sets)
        add(
            "Jump to default", name, "", loss - self._released, "loss on default today, less the CVA released"
        )
        crossed: defaultdict[tuple[str, Measure], float] = defaultdict(float)
        for bump, value in zip(self._bumps, self._crossed, strict=True):
            crossed[bump.driver, bump.measure] += value
        for (driver, measure), value in crossed.items():
            move = "+1 bp of all its zero rates" if measure == "Rate delta" else "+1% of spot"
            add("Cross-gamma", driver, "", value, f"per +1 bp of all CDS spreads and {move}")
        return rows

    def _through_bootstrap(self, scenario: Scenario) -> float:
        """The change in CVA because the same CDS quotes give other hazard rates in the scenario."""
        hazards = scenario.credit_curve(self._party, self._market).hazards
        return float(self._by_hazard @ (hazards - self._curve.hazards))

    def _through_calibration(self, vegas: dict[Bump, float]) -> Array:
        """For each delta, the change in CVA because the same swaption quotes give other volatilities."""
        changes, first = np.zeros(len(self._bumps)), 0
        for key in self._curves:
            pillars = slice(first, first := first + self._market.curve(*key).times.size)
            own = [vega for bump, vega in vegas.items() if bump.factor == key[0]]
            if own and key[0] in self._market.volatilities:
                changes[pillars] = quote_moves(self._market, key) @ own
        return changes

    def _vega(self, bump: Bump) -> float:
        return math.fsum(each.vega(bump, self._step, self._credit) for each in self._sets)

    def _recovery(self) -> float:
        # Downwards where it can be, since a higher recovery may leave no hazard rate that fits.
        step = -self._step * POINT if self._curve.recovery >= self._step * POINT else self._step * POINT
        through_curve = self._through_bootstrap(Scenario(recoveries={self._party.name: step})) / step
        return POINT * (through_curve - self._cva / (1 - self._credit.recovery))


def quoted_curve(credit: CounterpartyCredit, market: Market) -> QuotedCurve:
    """The credit's curve with quotes behind it. If it has none, its hazard rates are its quotes."""
    curve = credit.curve
    if isinstance(curve, QuotedCurve):
        return curve
    points = zip(curve.times.tolist(), curve.hazards.tolist(), strict=True)
    quotes = [Quote(time, hazard, "hazard rate") for time, hazard in points]
    discount, today = market.curve(market.base_currency), market.valuation_date
    return credit_curve(quotes, recovery=credit.recovery, discount=discount, valuation_date=today)
