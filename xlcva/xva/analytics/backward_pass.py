"""One pass over a netting set's scenarios: forwards for its CVA, and backwards for its risk."""

from collections.abc import Sequence

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.analytics.bumps import Moved
from xlcva.xva.analytics.factor_slopes import FactorSlopes
from xlcva.xva.analytics.margin_slopes import slope_at_call
from xlcva.xva.analytics.transfer_risk import TransferRisk
from xlcva.xva.problem import XvaProblem


def costs_and_deltas(
    problems: Sequence[XvaProblem],
    moves: Sequence[Moved],
    transfers: TransferRisk | None,
    slopes: FactorSlopes | None = None,
) -> tuple[Array, Array]:
    """As `Repricer.changes`, for problems that differ in their credit, all on the first one's scenarios."""
    problem, market = problems[0], problems[0].market
    portfolio, terms, base = problem.portfolio, problem.collateral, market.base_currency
    totals, count = [XvaAccumulator(each) for each in problems], min(len(problems), 2)
    adjoints, deltas = np.zeros((count, portfolio.units.size)), np.zeros((count, len(moves)))
    curve = market.curve(base)
    for sample in problem.samples():
        exposure, valuation = problem.exposure(sample), sample.valuation
        weights = [each.weights(sample, exposure.net) for each in problems[:2]]
        payoff = problem.adjustment.payoff(exposure.net)
        sums = problem.method.sums(sample, [each.credit for each in problems], exposure.net, payoff)
        for total, own in zip(totals, sums, strict=True):
            total.add_sums(sample, own)
        scales = (each.scale(sample)[:, None] / each.plan.batches for each in problems)
        masses = np.stack([own * scale for own, scale in zip(weights, scales, strict=False)], axis=1)
        exposed = masses * problem.adjustment.slope(exposure.net)[:, None]
        on_call = masses * slope_at_call(problem, sample, exposure)[:, None]
        if transfers is not None:
            on_call += transfers.weights(sample, exposure, masses)
        adjoints += valuation.claim_adjoints(exposed, on_call if terms.calls_margin else None)
        if slopes is not None and slopes.known:
            slopes.add(sample, payoff, exposed[:, 0], on_call[:, 0] if terms.calls_margin else None)
        # Collateral is in the money of its own date, so the base curve discounts it.
        held = exposure.margin + terms.independent_amount * valuation.discount[:, None]
        at_date, at_call = (exposed * held[:, None]).sum(axis=2), dot(on_call, exposure.at_call[:, None])
        for i, (_, moved) in enumerate(moves):
            if (shifted := moved.curve(base)) is not curve:
                for times, parts in ((sample.dates, at_date), (valuation.call_times, at_call)):
                    deltas[:, i] += (shifted.cumulative_rate(times) - curve.cumulative_rate(times)) @ parts
    for claims in portfolio.claims:
        prices, by_log = claims.prices(market), (adjoints * portfolio.units)[:, claims.places]
        read = {*claims.curves(market), *(factor.name for factor in market.factors_of(claims.assets))}
        for i, (bump, moved) in enumerate(moves):
            if not read.isdisjoint([*bump.scenario.zero_rates, *bump.scenario.spots]):
                deltas[:, i] += by_log @ np.log(claims.prices(moved) / prices)
    return np.array([total.mean for total in totals]), deltas
