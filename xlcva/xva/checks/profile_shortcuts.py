"""Sizing what is assumed of a netting set that is given as a profile. `shortcuts.py` has the rule."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcva.book.book import Check
from xlcva.book.results import NettingSetPrice
from xlcva.errors import InputError
from xlcva.one_factor.exposures.lognormal_profile import LognormalProfile
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.xva.checks.shortcuts import BITES, first_to_default, frozen_drift, sloped_curve, unconfirmed
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.profile_problem import ProfileProblem
from xlcva.xva.wrong_way.exact import Exact

# Roughly where the error passes 3%. `benchmarks/shortcuts.py` has a case on either side of the width.
_WIDEST, _LARGE_ADD_ON = 0.9, 0.1
# Over a fourfold time, the deviation of an open netting set grows by half or more.
_LEAST_GROWTH = 1.2


def profile_shortcuts(
    problem: ProfileProblem, price: NettingSetPrice, own: CounterpartyCredit | None
) -> Iterator[Check]:
    profile, market, credit, method = problem.profile, problem.market, problem.credit, problem.method
    if price.cva <= 0 or price.independent_cva <= 0:
        return
    name, dates = price.netting_set, profile.maturity * (np.arange(400) + 0.5) / 400
    epe, discount = profile.expected_positive(dates), market.curve(market.base_currency).discount(dates)
    if not (total := float((losses := credit.loss(dates) * discount) @ epe)):
        return
    parts = losses * epe * price.cva / total
    if own is not None and credit.other_party is None:
        yield from first_to_default(name, "CVA", dates, parts, own)
        gains = own.loss(dates) * discount * -profile.expected_negative(dates) * profile.maturity / dates.size
        yield from first_to_default(name, "DVA", dates, gains, credit)

    last = profile.times[profile.times.searchsorted(dates) - 1]
    if (change := losses @ np.maximum(profile.expected_positive(last) - epe, 0.0) / total) > BITES:
        said = (
            "Its profile's dates are far apart. If the exposure falls only on them, as a swap's does when it "
            f"pays, its CVA is about {change:.0%} more. Add the day before each payment."
        )
        yield Check(name, "Few dates", "note", said)

    add_on = abs(price.cva / price.independent_cva - 1)
    if method.needs_model:
        yield from sloped_curve(name, credit, dates, parts, price.independent_cva)
    if method.is_approximate and credit.rho:
        try:
            (exact,) = replace(problem, method=Exact()).prices([1.0])
            yield from frozen_drift(name, price.cva, exact.value)
        except InputError as refusal:
            yield unconfirmed(name, str(refusal))
    if add_on > BITES and method.needs_model and _looks_margined(profile):
        said = (
            "Its exposure stops growing early, as under margin, but its Mean reversion is 0, so old market "
            "moves count as much as new ones. That can overstate wrong-way risk by half of the CVA. Price "
            "it from its trades, or give a Mean reversion: about 50 under margin."
        )
        yield Check(name, "Profile's memory", "warning", said)
    if add_on > _LARGE_ADD_ON and not isinstance(profile, LognormalProfile):
        said = (
            "Its value is taken as normal. That holds for rates and FX, but an equity's skew can move its "
            "CVA by a tenth. If it holds equities, price it from its trades."
        )
        yield Check(name, "Profile's shape", "note", said)
    is_wide = (
        isinstance(profile, LognormalProfile) and np.average(profile.width(dates), weights=parts) > _WIDEST
    )
    if add_on > _LARGE_ADD_ON and is_wide:
        said = (
            "Its PFE is so far above its EPE that a lognormal overstates wrong-way risk, by some 5% of the "
            "CVA for an option at the money. Price it from its trades."
        )
        yield Check(name, "Profile's shape", "warning", said)


def _looks_margined(profile: ProfileExposure) -> bool:
    early = max(0.05 * profile.maturity, float(profile.times[1]))
    if profile.mean_reversion or 5 * early > 0.7 * profile.maturity:
        return False
    first, *later = profile.stdev(early * np.array([1.0, 3.0, 4.0, 5.0]))
    return bool(np.median(later) < _LEAST_GROWTH * first)
