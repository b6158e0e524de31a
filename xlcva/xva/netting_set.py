"""Pricing one netting set: each adjustment, its shares, and the checks that only pricing can make."""

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from xlcva.book.book import NettingSet
from xlcva.book.results import (
    COLLATERAL_HELD,
    INDEPENDENT_AMOUNT,
    PROFILE,
    AdjustmentPrice,
    NettingSetPrice,
    TradeAllocation,
)
from xlcva.errors import InputError
from xlcva.one_factor.cva import Price
from xlcva.xva.adjustments import Cva, Dva
from xlcva.xva.allocation import XvaEstimate, price
from xlcva.xva.checks.profile_shortcuts import profile_shortcuts
from xlcva.xva.checks.shortcuts import Shortcuts, first_to_default, simulated
from xlcva.xva.context import PricedNettingSet, PricingContext, in_netting_set
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.funding import FundedAmounts
from xlcva.xva.rungs import Rungs


def price_netting_set(
    context: PricingContext, netting_set: NettingSet, credit: CounterpartyCredit
) -> PricedNettingSet:
    if netting_set.trades or netting_set.profile:
        context.require_correlation(netting_set)
    with in_netting_set(netting_set):
        pricer = _price_trades if netting_set.profile is None else _price_profile
        return pricer(context, netting_set, credit)


def _price_trades(
    context: PricingContext, netting_set: NettingSet, credit: CounterpartyCredit
) -> PricedNettingSet:
    problems = [context.problem(netting_set, each) for each in context.adjustments(netting_set, credit)]
    name, market, portfolio = netting_set.name, context.market, problems[0].portfolio
    portfolio.require_market(market)
    shortcuts = Shortcuts(problems[0])
    ladder = Rungs(problems[0]) if problems[0].method.has_quick_ladder else None
    funded = FundedAmounts(credit, context.own, problems[0].plan.batches)
    watchers = [shortcuts.add, *([ladder.add] if ladder else [])]
    if problems[0].jumps:
        uncorrelated, cva = price(problems[0], watchers=watchers)
        independent, _ = price(problems[0].under(credit.independent()), watchers=[funded.add])
    else:
        independent, cva = uncorrelated, _ = price(problems[0], watchers=[*watchers, funded.add])
    estimates = {Cva.name: cva} | {each.adjustment.name: price(each)[1] for each in problems[1:]}

    checks = [*shortcuts.checks(name, uncorrelated, cva)]
    if context.own is not None and credit.other_party is None:
        for figure, other in ((Cva.name, context.own), (Dva.name, credit)):
            dates, parts = estimates[figure].by_date
            checks += first_to_default(name, figure, dates, parts, other)
    checks += [simulated(each.credit) for each in problems if each.method is not context.method]

    # Each line of the allocation, and its place among an estimate's shares.
    places = {trade.name: place for place, trade in enumerate(portfolio.trades)}
    lines = [(trade.name, places[trade.name]) for trade in netting_set.trades]
    if netting_set.collateral.independent_amount:
        lines.append((INDEPENDENT_AMOUNT, -2))
    if netting_set.collateral.held is not None or any(each.shares[-1] for each in estimates.values()):
        lines.append((COLLATERAL_HELD, -1))
    values, rows = np.append(portfolio.values(market), [0.0, 0.0]), [row for _, row in lines]

    def in_lines(estimate: XvaEstimate) -> AdjustmentPrice:
        return AdjustmentPrice(estimate.value, estimate.error, tuple((estimate.shares[rows] + 0.0).tolist()))

    adjustments = {key: in_lines(each) for key, each in estimates.items()}
    valued = [(line, float(values[row])) for line, row in lines]
    result = _result(netting_set, valued, in_lines(independent), adjustments)
    if not portfolio.maturity:
        return PricedNettingSet(result, 0.0, checks, funded.totals)
    # The payment that stands in for a set with only a balance is no exposure to rates.
    last_times = portfolio.last_times(market) if any(trade.legs for trade in netting_set.trades) else {}
    factors, rungs = portfolio.factors(market), list[tuple[float, float]]()
    # A rung may be refused where the price is not. The ladder then says so, if it is asked for.
    with suppress(InputError):
        rungs = ladder.points() if ladder else []
    return PricedNettingSet(
        result, portfolio.maturity, checks, funded.totals, cva.batches, factors, last_times, rungs
    )


def _price_profile(
    context: PricingContext, netting_set: NettingSet, credit: CounterpartyCredit
) -> PricedNettingSet:
    asked = context.profile_problem(netting_set, credit)
    discount = context.market.curve(context.market.base_currency)
    problem, (independent, cva) = asked.solved_or_simulated(lambda each: (each, each.prices((0.0, 1.0))))
    # A profile's Correlation is with the counterparty's default, so only the CVA holds wrong-way risk.
    prices = {Cva.name: cva}
    for each in context.adjustments(netting_set, credit)[1:]:
        prices[each.name] = Price(each.on_profile(problem.profile, discount), 0.0)
    lines = [(PROFILE, float(problem.profile.mean(np.zeros(1))[0]))]
    adjustments = {name: AdjustmentPrice(*each, (each.value,)) for name, each in prices.items()}
    result = _result(netting_set, lines, AdjustmentPrice(*independent, (independent.value,)), adjustments)
    checks = [*profile_shortcuts(problem, result, context.own)]
    checks += [simulated(credit)] if problem is not asked else []
    funded = FundedAmounts(credit, context.own).of_profile(problem.profile, discount)
    return PricedNettingSet(result, problem.profile.maturity, checks, funded)


def _result(
    netting_set: NettingSet,
    lines: Sequence[tuple[str, float]],
    independent: AdjustmentPrice,
    adjustments: Mapping[str, AdjustmentPrice],
) -> NettingSetPrice:
    """`lines` are the name and the value today of each line that the shares are for."""
    name, cva, dva = netting_set.name, adjustments[Cva.name], adjustments.get(Dva.name)
    return NettingSetPrice(
        netting_set=name,
        counterparty=netting_set.counterparty,
        value=math.fsum(value for _, value in lines),
        independent_cva=independent.value,
        independent_error=independent.error,
        cva=max(cva.value, 0.0),
        cva_error=cva.error,
        dva=max(dva.value, 0.0) if dva else None,
        dva_error=dva.error if dva else None,
        shares=tuple(
            TradeAllocation(
                line, name, value, independent.shares[i], cva.shares[i], dva.shares[i] if dva else None
            )
            for i, (line, value) in enumerate(lines)
        ),
        adjustments=adjustments,
    )
