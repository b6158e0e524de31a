"""The reports on exposure through time, and on limits."""

import math

import numpy as np

from xlcva.book.results import LimitUse
from xlcva.cells.reports.table import Lines, Report
from xlcva.numerics.peaks import with_peaks
from xlcva.xva.analytics.limits import summed
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map

PROFILE_POINTS = 121
BREACH = "breach"
EXPOSURES = {"EPE": "epe", "Wrong-way EPE": "wrong_way_epe", "ENE": "ene"}


def _profiles(priced: PricedBook, map: Map) -> Lines:
    for p in priced.profiles(map=map):
        for point in np.column_stack([p.years, p.epe, p.wrong_way_epe, p.ene, p.pfe, p.discount]).tolist():
            yield p.netting_set, p.counterparty, *point


def _total_profile(priced: PricedBook, map: Map) -> Lines:
    profiles = [profile for profile in priced.profiles(map=map) if profile.years.size]
    steps = np.linspace(0, max((profile.years[-1] for profile in profiles), default=0), PROFILE_POINTS)
    years = np.unique(np.concatenate([steps, *(profile.years for profile in profiles)]))
    sums = np.array([summed(profiles, years, measure) for measure in EXPOSURES.values()])
    kept = with_peaks(years, sums, steps) if steps[-1] else np.zeros(PROFILE_POINTS, int)
    return np.column_stack([years, *sums])[kept].tolist()


def limit_status(use: LimitUse) -> str | None:
    return None if use.limit is None else BREACH if use.peak_pfe > use.limit else "ok"


def _limits(priced: PricedBook, map: Map) -> Lines:
    def used(each: LimitUse) -> float:
        if each.limit is None:
            return -1.0
        return each.peak_pfe / each.limit if each.limit else math.inf if each.peak_pfe else 0.0

    for each in sorted(priced.limits(map=map), key=lambda each: (-used(each), -each.peak_pfe, each[0])):
        yield *each, used(each) if each.limit else None, limit_status(each)


REPORTS = {
    "profiles": Report(
        ("Netting set", "Counterparty", "Years", *EXPOSURES, "PFE", "Discount factor"), _profiles, True
    ),
    "total profile": Report(("Years", *EXPOSURES), _total_profile, True),
    "limits": Report(("Counterparty", "Peak PFE", "Years", "Limit", "Used", "Status"), _limits, True),
}
