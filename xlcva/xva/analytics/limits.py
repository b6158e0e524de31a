"""Each counterparty's exposure over all its netting sets, and its peak PFE against its limit."""

from collections.abc import Sequence

import numpy as np

from xlcva.arrays import Array
from xlcva.book.results import LimitUse, Profile


def summed(profiles: Sequence[Profile], years: Array, measure: str) -> Array:
    """Netting sets do not net. Adding their PFEs takes their bad cases to come together."""
    parts = (
        np.interp(years, each.years, getattr(each, measure), right=0) for each in profiles if each.years.size
    )
    return sum(parts, np.zeros(years.size))


def all_dates(profiles: Sequence[Profile]) -> Array:
    return np.unique(np.concatenate([[0.0], *(each.years for each in profiles)]))


def limit_use(counterparty: str, profiles: Sequence[Profile], limit: float | None) -> LimitUse:
    pfe = summed(profiles, years := all_dates(profiles), "pfe")
    return LimitUse(counterparty, float(pfe.max()), float(years[pfe.argmax()]), limit)
