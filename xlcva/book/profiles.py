"""Exposure through time."""

from dataclasses import replace
from datetime import date

import numpy as np

from xlcva.arrays import Array
from xlcva.book import given
from xlcva.book.account import Account, Desk, place
from xlcva.book.credit import Credit
from xlcva.book.model import NettingSet
from xlcva.book.results import Profile
from xlcva.book.side import Side
from xlcva.curves.dates import DAYS_A_YEAR, Tenor, to_years
from xlcva.exposure.profile import ProfileExposure
from xlcva.peaks import with_peaks
from xlcva.portfolio.timeline import INSTANT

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


def profiles(desk: Desk, account: Account) -> list[Profile]:
    market, found = desk.market, []
    for netting_set in account.netting_sets:
        with place(netting_set):
            if netting_set.profile is None:
                dates, rows = _of_trades(desk, netting_set, account.credit)
            else:
                credit = replace(account.credit, rho=netting_set.correlation or 0.0)
                dates, rows = _of_given(desk, netting_set.profile, credit)
        epe, wrong_way_epe, ene, pfe = rows + 0.0
        found.append(
            Profile(
                netting_set=netting_set.name,
                counterparty=account.credit.name,
                years=dates,
                discount=market.curve(market.base_currency).discount(dates),
                epe=epe,
                wrong_way_epe=wrong_way_epe,
                ene=ene,
                pfe=pfe,
            )
        )
    return found


def _of_given(desk: Desk, profile: ProfileExposure, credit: Credit) -> tuple[Array, Array]:
    grid = profile_dates(desk.market.valuation_date, profile.maturity * (1 + 1e-9))
    search = given.exposures(profile, replace(credit, rho=0.0), desk.settings, profile.times)
    dates = np.union1d(grid, np.append(_finalists(profile.times, search), profile.maturity))
    rows = given.solved_or_simulated(lambda own: given.exposures(profile, own, desk.settings, dates), credit)
    kept = with_peaks(dates, rows, grid, keep_years=True)
    return dates[kept], rows[:, kept]


def _of_trades(desk: Desk, netting_set: NettingSet, credit: Credit) -> tuple[Array, Array]:
    side, quantile = desk.side(netting_set, credit), desk.settings.pfe_quantile
    lag, grid = side.collateral.lag, profile_dates(desk.market.valuation_date, side.portfolio.maturity)
    grid[-1] = max(grid[-1], side.horizon)
    # Exposure jumps on each payment, and again when a margin call catches up with it, or with today.
    payments = np.unique(np.append(side.portfolio.jumps(side.market)[0][:_PAYMENTS], side.portfolio.maturity))
    jumps = np.concatenate([payments, payments + lag, [lag]])
    candidates = _days(np.append(jumps - _DAY, jumps), grid[-1])
    search = _exposures(side, candidates, min(quantile, _HIGHEST_SEARCH_QUANTILE), _SEARCH_SCENARIOS)
    finalists = _finalists(candidates, search)
    feet = {
        t: _days(np.array([recent[0] - _DAY, recent[-1] + lag]), grid[-1])
        for t in finalists.tolist()
        if (recent := payments[(t - lag < payments) & (payments <= t)]).size
    }
    dates = np.unique(np.concatenate([grid, finalists, *feet.values()]))
    rows = _exposures(side, dates, quantile, _SCENARIOS)
    kept = with_peaks(dates, rows, grid, feet, keep_years=True)
    return dates[kept], rows[:, kept]


def _days(times: Array, end: float) -> Array:
    """Those between today and `end`, each on a whole day as the grid's are."""
    days = np.unique(np.round(times * DAYS_A_YEAR)) / DAYS_A_YEAR
    return days[(days > 0) & (days < end - _DAY / 2)]


def _finalists(dates: Array, rows: Array) -> Array:
    return np.unique(dates[np.argsort(-np.abs(rows), axis=1, kind="stable")[:, :_FINALISTS]])


def _exposures(side: Side, dates: Array, quantile: float, scenarios: int) -> Array:
    """Rows of EPE, EPE given default, ENE and PFE, in the money of each date."""
    rows = np.zeros((4, dates.size))
    if not side.horizon:
        return rows
    today = side.exposure_today()
    rows[:, dates == 0] = [[max(today, 0.0)], [max(today, 0.0)], [min(today, 0.0)], [max(today, 0.0)]]
    live = (dates > 0) & (dates < side.horizon - INSTANT)
    if not live.any():
        return rows
    # A quantile needs each date's scenarios side by side.
    batches = max(side.plan.paths // _SCENARIOS, 1) if scenarios == _SCENARIOS else 1
    plan = side.plan._replace(batches=batches, size=scenarios)
    for sample in replace(side, plan=plan).samples(dates[live]):
        net = side.exposure(sample).net / sample.valuation.discount[:, None]
        positive, density = np.maximum(net, 0.0), sample.density
        parts = [
            _average(positive, density),
            (positive * sample.weights(side.credit, net)).sum(axis=1) / density.sum(axis=1),
            _average(np.minimum(net, 0.0), density),
            _quantile(positive, density, quantile),
        ]
        rows[:, live] += np.reshape(parts, (4, -1, len(sample.batches))).sum(axis=2) / plan.batches
    return rows


def _average(values: Array, weights: Array) -> Array:
    return (values * weights).sum(axis=1) / weights.sum(axis=1)


def _quantile(values: Array, weights: Array, level: float) -> Array:
    found = np.empty(len(values))
    for row, order in enumerate(np.argsort(values, axis=1, kind="stable")):
        masses = weights[row, order]
        found[row] = np.interp(level * masses.sum(), np.cumsum(masses) - masses / 2, values[row, order])
    return found
