"""Exposure through time."""

from dataclasses import replace
from datetime import date

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.book.results import Profile
from xlcva.dates.tenors import DAYS_A_YEAR, Tenor, to_years
from xlcva.numerics.peaks import with_peaks
from xlcva.simulation.time_grid import INSTANT
from xlcva.xva.context import CounterpartyTask, PricingContext, in_netting_set
from xlcva.xva.problem import XvaProblem
from xlcva.xva.profile_problem import ProfileProblem

_MONTHS = (*range(1, 12), *range(12, 120, 3), *range(120, 360, 6), *range(360, 1213, 12))
_DAY = 1 / DAYS_A_YEAR
_SCENARIOS, _SEARCH_SCENARIOS = 4096, 256
# The search for peaks looks around so many of the largest payments, and then again at its best few dates.
_PAYMENTS, _FINALISTS = 256, 4
_HIGHEST_SEARCH_QUANTILE = 0.98


def profile_dates(today: date, maturity: float) -> Array:
    """One grid for every netting set, up to the first date after `maturity`."""
    dates = [0.0]
    for tenor in (Tenor(days=7), Tenor(days=14), *map(Tenor, _MONTHS)):
        if dates[-1] >= maturity:
            break
        dates.append(to_years(tenor, today))
    return np.array(dates)


def profiles(context: PricingContext, task: CounterpartyTask) -> list[Profile]:
    market, found = context.market, []
    for netting_set in task.netting_sets:
        with in_netting_set(netting_set):
            if netting_set.profile is None:
                dates, rows = of_trades(
                    context.cva_problem(netting_set, task.credit), context.settings.pfe_quantile
                )
            else:
                dates, rows = _of_given(context.profile_problem(netting_set, task.credit))
        epe, wrong_way_epe, ene, pfe = rows + 0.0
        found.append(
            Profile(
                netting_set=netting_set.name,
                counterparty=task.credit.name,
                years=dates,
                discount=market.curve(market.base_currency).discount(dates),
                epe=epe,
                wrong_way_epe=wrong_way_epe,
                ene=ene,
                pfe=pfe,
            )
        )
    return found


def _of_given(problem: ProfileProblem) -> tuple[Array, Array]:
    profile = problem.profile
    grid = profile_dates(problem.market.valuation_date, profile.maturity * (1 + 1e-9))
    search = replace(problem, credit=problem.credit.scaled(0.0)).exposures(profile.times)
    dates = np.union1d(grid, np.append(_finalists(profile.times, search), profile.maturity))
    rows = problem.solved_or_simulated(lambda each: each.exposures(dates))
    kept = with_peaks(dates, rows, grid, keep_years=True)
    return dates[kept], rows[:, kept]


def of_trades(problem: XvaProblem, quantile: float) -> tuple[Array, Array]:
    """The dates of a profile, with its peaks among them, and the rows of `_exposures`."""
    mpor = problem.collateral.mpor
    grid = profile_dates(problem.market.valuation_date, problem.portfolio.maturity)
    grid[-1] = max(grid[-1], problem.horizon)
    # Exposure jumps on each payment, and again when a margin call catches up with it, or with today.
    payments = np.unique(
        np.append(problem.portfolio.jumps(problem.market)[0][:_PAYMENTS], problem.portfolio.maturity)
    )
    jumps = np.concatenate([payments, payments + mpor, [mpor]])
    candidates = _days(np.append(jumps - _DAY, jumps), grid[-1])
    search = _exposures(problem, candidates, min(quantile, _HIGHEST_SEARCH_QUANTILE), _SEARCH_SCENARIOS)
    finalists = _finalists(candidates, search)
    feet = {
        t: _days(np.array([recent[0] - _DAY, recent[-1] + mpor]), grid[-1])
        for t in finalists.tolist()
        if (recent := payments[(t - mpor < payments) & (payments <= t)]).size
    }
    dates = np.unique(np.concatenate([grid, finalists, *feet.values()]))
    rows = _exposures(problem, dates, quantile, _SCENARIOS)
    kept = with_peaks(dates, rows, grid, feet, keep_years=True)
    return dates[kept], rows[:, kept]


def _days(times: Array, end: float) -> Array:
    """The `times` that lie between today and `end`, each moved to a whole day as the grid's are."""
    days = np.unique(np.round(times * DAYS_A_YEAR)) / DAYS_A_YEAR
    return days[(days > 0) & (days < end - _DAY / 2)]


def _finalists(dates: Array, rows: Array) -> Array:
    """The few dates on which any of the rows is largest."""
    return np.unique(dates[np.argsort(-np.abs(rows), axis=1, kind="stable")[:, :_FINALISTS]])


def _exposures(problem: XvaProblem, dates: Array, quantile: float, scenarios: int) -> Array:
    """Rows of EPE, EPE given default, ENE and PFE, in the money of each date. Only the second has a jump."""
    rows = _sampled(problem, dates, quantile, scenarios)
    if problem.jumps:
        plain = _sampled(problem.under(problem.credit.independent()), dates, quantile, scenarios)
        rows[[0, 2, 3]] = plain[[0, 2, 3]]
    return rows


def plain_exposures(
    problem: XvaProblem, dates: Array, quantile: float | None = None, scenarios: int = _SCENARIOS
) -> Array:
    """Rows of EPE and PFE, with no wrong-way risk. With no `quantile`, the PFE is not worked out."""
    return _sampled(problem.under(problem.credit.independent()), dates, quantile, scenarios)[[0, 3]]


def _sampled(problem: XvaProblem, dates: Array, quantile: float | None, scenarios: int) -> Array:
    rows = np.zeros((4, dates.size))
    if not problem.horizon:
        return rows
    today = problem.exposure_today()
    rows[:, dates == 0] = [[max(today, 0.0)], [max(today, 0.0)], [min(today, 0.0)], [max(today, 0.0)]]
    live = (dates > 0) & (dates < problem.horizon - INSTANT)
    if not live.any():
        return rows
    # A quantile needs each date's scenarios side by side.
    batches = max(problem.plan.paths // _SCENARIOS, 1) if scenarios == _SCENARIOS else 1
    plan = problem.plan._replace(batches=batches, size=scenarios, dates_share_points=True)
    for sample in replace(problem, plan=plan).samples(dates[live]):
        net = problem.exposure(sample).net / sample.valuation.discount[:, None]
        positive, ratio = np.maximum(net, 0.0), sample.likelihood_ratio
        parts = [
            _average(positive, ratio),
            dot(positive, problem.weights(sample, net)) / ratio.sum(axis=1),
            _average(np.minimum(net, 0.0), ratio),
            np.maximum(_quantile(net, ratio, quantile), 0.0) if quantile else np.zeros(len(net)),
        ]
        rows[:, live] += np.reshape(parts, (4, -1, len(sample.batches))).sum(axis=2) / plan.batches
    return rows


def _average(values: Array, weights: Array) -> Array:
    return dot(values, weights) / weights.sum(axis=1)


def _quantile(values: Array, weights: Array, level: float) -> Array:
    found = np.empty(len(values))
    above = (1 - level) * weights.sum(axis=1)
    for row, order in enumerate(np.argsort(values, axis=1)[:, ::-1]):
        # The highest few scenarios nearly always reach down to it.
        for highest in (order[: int(2 * (1 - level) * order.size) + 8], order):
            masses = weights[row, highest]
            if (reached := np.cumsum(masses) - masses / 2)[-1] >= above[row]:
                break
        found[row] = np.interp(above[row], reached, values[row, highest])
    return found
