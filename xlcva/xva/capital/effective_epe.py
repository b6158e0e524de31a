"""Effective EPE: the first year's average of the highest expected exposure so far. Basel, CRE53.12 to 20."""

import numpy as np

from xlcva.arrays import Array
from xlcva.curves.discount import DiscountCurve
from xlcva.dates.tenors import DAYS_A_YEAR
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.xva.analytics.exposure_profiles import plain_exposures
from xlcva.xva.context import CounterpartyTask, PricingContext, in_netting_set
from xlcva.xva.problem import XvaProblem

_STEPS, _PAYMENTS, _SCENARIOS = 10, 6, 1024
_DAY = 1 / DAYS_A_YEAR


def effective_epes(context: PricingContext, task: CounterpartyTask) -> list[tuple[str, float]]:
    """By netting set."""
    found = []
    for each in task.netting_sets:
        with in_netting_set(each):
            if each.profile is None:
                found.append((each.name, _of_trades(context.cva_problem(each, task.credit.independent()))))
            else:
                found.append((each.name, of_profile(each.profile)))
    return found


def _average(dates: Array, exposures: Array) -> float:
    """The dates start at 0, and each step takes the value at its end."""
    return float(np.maximum.accumulate(exposures)[1:] @ np.diff(dates) / dates[-1])


def _of_trades(problem: XvaProblem) -> float:
    """On daily steps, as longer ones would overstate an exposure that grows."""
    if not (horizon := min(problem.portfolio.maturity, 1.0)):
        return 0.0
    # Exposure grows like √t, and jumps on each payment.
    payments, mpor = problem.portfolio.jumps(problem.market)[0], problem.collateral.mpor
    jumps = np.append(payments[payments <= horizon][:_PAYMENTS], horizon)
    dates = np.concatenate([horizon * np.linspace(0, 1, _STEPS + 1) ** 2, jumps - _DAY, jumps, [mpor]])
    dates = np.unique(dates.clip(0.0, horizon).round(12))
    exposures = plain_exposures(problem, dates, scenarios=_SCENARIOS)[0]
    days = np.linspace(0.0, horizon, max(round(horizon * DAYS_A_YEAR), 1) + 1)
    return _average(days, np.interp(np.sqrt(days), np.sqrt(dates), exposures))


def _first_year(profile: ProfileExposure) -> Array:
    horizon = min(profile.maturity, 1.0)
    return np.append(profile.times[profile.times < horizon], horizon)


def of_profile(profile: ProfileExposure) -> float:
    """On the profile's own dates."""
    return _average(dates := _first_year(profile), profile.expected_positive(dates))


def effective_maturity(profile: ProfileExposure, curve: DiscountCurve) -> float:
    """1 + the discounted exposure after the first year, over the effective one within it. It has no cap."""
    early, late = _first_year(profile), np.append(1.0, profile.times[profile.times > 1])

    def discounted(dates: Array, exposures: Array) -> float:
        return float((exposures * curve.discount(dates))[1:] @ np.diff(dates))

    within = discounted(early, np.maximum.accumulate(profile.expected_positive(early)))
    return 1 + discounted(late, profile.expected_positive(late)) / within if within else 1.0
