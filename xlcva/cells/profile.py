"""Exposure profiles from another system."""

from datetime import date
from typing import Any, NamedTuple

from xlcva.cells import dates, numbers
from xlcva.cells.exposure import written
from xlcva.cells.tables import Headers, Table, read_table
from xlcva.cells.types import Rows
from xlcva.curves.dates import When, label, to_years
from xlcva.errors import InputError, blame, require_not_negative
from xlcva.exposure.profile import EpeProfile, ProfileExposure, implied_deviations
from xlcva.limits import MAX_PILLARS, require_at_most

PROFILE_HEADERS = Headers(
    {
        "Years": ["Year", "Time", "Tenor", "Term", "Horizon"],
        "Date": [],
        "Mean": ["Expected value", "Mean value", "Expected MtM", "Mean MtM"],
        "Std dev": ["Standard deviation", "Stdev", "SD", "Std"],
        "EPE": ["EE", "Expected positive exposure", "Expected exposure"],
        "ENE": ["NEE", "Expected negative exposure"],
        "Mean reversion": [],
    }
)


class _Profile(NamedTuple):
    times: list[When]
    means: list[float]
    deviations: list[float]
    mean_reversion: float
    is_epe_alone: bool


def _size(cell: Any) -> float:
    value = numbers.amount(cell)
    require_not_negative("the value", value)
    return value


def _read(table: Table) -> _Profile:
    if not len(table):
        raise InputError(f"{table.source} has a header and no rows. Paste the profile under it.")
    with blame(table.source):
        require_at_most("dates", len(table), MAX_PILLARS)
    times = table.required(table.one_of("Years", "Date"), dates.when)
    # Systems often give a mean beside the EPE and ENE, which hold it already.
    if table.filled("EPE") and table.filled("Std dev"):
        raise InputError(
            f"{table.source}: both EPE and Std dev are filled in. Keep Mean and Std dev, or EPE and ENE."
        )
    is_epe_alone = table.filled("EPE") and not table.filled("ENE") and not table.filled("Mean")
    if is_epe_alone:
        means, deviations = table.required("EPE", _size), [0.0] * len(table)
    elif table.filled("EPE") or table.filled("ENE"):
        epe = table.required("EPE", _size)
        ene = _negative_exposures(table, epe)
        means = [positive - negative for positive, negative in zip(epe, ene, strict=True)]
        deviations = implied_deviations(epe, ene).tolist()
    else:
        means, deviations = table.required("Mean", numbers.amount), table.required("Std dev", _size)
    speeds = table.optional("Mean reversion", _size, None)
    given = [(i, speed) for i, speed in enumerate(speeds) if speed is not None]
    for i, speed in given:
        if speed != given[0][1]:
            raise table.error(
                i, "Mean reversion", f"{speed:g} is not the {given[0][1]:g} above. A profile has one."
            )
    return _Profile(times, means, deviations, given[0][1] if given else 0.0, is_epe_alone)


def _negative_exposures(table: Table, epe: list[float]) -> list[float]:
    """Their sizes. Where they are not given, they are what the EPE holds beyond the mean."""
    if table.filled("ENE"):
        return [abs(value) for value in table.required("ENE", numbers.amount)]
    means = table.required("Mean", numbers.amount)
    for i, (positive, mean) in enumerate(zip(epe, means, strict=True)):
        if mean > positive * (1 + 1e-6):
            raise table.error(i, "Mean", f"{mean:,.10g} is above the EPE, which cannot be. Mend one.")
    return [max(positive - mean, 0.0) for positive, mean in zip(epe, means, strict=True)]


def profile_exposure(table: Table, valuation_date: date | None) -> ProfileExposure:
    profile, column = _read(table), table.one_of("Years", "Date")
    points: dict[float, tuple[float, float]] = {}
    for i, (when, *point) in enumerate(zip(*profile[:3], strict=True)):
        with blame(table.place(i, column)):
            years = to_years(when, valuation_date)
            if years < 0:
                raise InputError(f"{when} is before the valuation date {valuation_date}. Clear that row.")
            if points.setdefault(years, (point[0], point[1])) != tuple(point):
                raise InputError(f"{label(when)} stands twice, with different values. Keep one row.")
    times = sorted(points)
    with blame(table.source):
        if profile.is_epe_alone:
            return EpeProfile(times, [points[t][0] for t in times])
        return ProfileExposure(
            times, [points[t][0] for t in times], [points[t][1] for t in times], profile.mean_reversion
        )


def read_profile(cells: Any, valuation_date: date | None, place: str) -> ProfileExposure:
    return profile_exposure(read_table(cells, place, PROFILE_HEADERS), valuation_date)


def profile_table(cells: Any, mean_reversion: float | None) -> Rows:
    table = read_table(cells, "profile", PROFILE_HEADERS)
    profile = _read(table)
    speed = profile.mean_reversion if mean_reversion is None else mean_reversion
    require_not_negative("mean_reversion", speed)
    days = [when for when in profile.times if isinstance(when, date)]
    # Checked now, as far as it can be before it meets a valuation date.
    profile_exposure(table, date.fromordinal(min(days).toordinal() - 1) if days else None)
    figures = ["EPE", "ENE"] if profile.is_epe_alone else ["Mean", "Std dev"]
    rows: Rows = [["Date" if days else "Years", *figures, "Mean reversion"]]
    return rows + [
        [written(when), mean, "" if profile.is_epe_alone else deviation, speed]
        for when, mean, deviation in zip(*profile[:3], strict=True)
    ]
