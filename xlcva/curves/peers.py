"""Spreads for a name with no CDS, from quoted names: the cross-section method.

At each tenor, log spread = level + one term for each of rating, sector and region, fitted by least squares.
Chourdakis, Epperlein, Jeannin and McEwen (2013), "A cross-section across CVA".
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array
from xlcva.curves.bootstrap.hazard import QuotedCurve
from xlcva.curves.cds import cds_legs
from xlcva.curves.cds_schedule import cds_years
from xlcva.dates.tenors import Tenor

GRADES = ("AAA", "AA", "A", "BBB", "BB", "B", "CCC")
TENORS = tuple(Tenor(months) for months in (6, 12, 24, 36, 48, 60, 84, 120, 180, 240, 360))
_REFERENCE = Tenor(60)
# A bond or a dated quote that ends this many years from a tenor stands for it.
_NEAR = 0.3
# Of the terms that fit equally well, least squares takes the smallest. This makes a trend in the rating
# the cheapest, so that a rating that no peer has follows that trend.
_TREND = 100.0


class Traits(NamedTuple):
    """`rating` is one of GRADES. None is a blank."""

    rating: str | None
    sector: str | None
    region: str | None


class Peer(NamedTuple):
    name: str
    traits: Traits
    spreads: Array
    """Its par spread at each of TENORS, or NaN outside the span of its quotes."""
    is_quoted: Array
    """Whether it has a quote near each of them."""

    @classmethod
    def of(cls, name: str, traits: Traits, curve: QuotedCurve) -> "Peer":
        years = np.array([cds_years(tenor, curve.valuation_date) for tenor in TENORS])
        spreads = cds_legs(curve, years, curve.discount).par_spread(curve.recovery)
        gaps = np.abs(years[:, None] - curve.times)
        is_quoted = gaps.min(axis=1) < _NEAR
        is_spanned = (curve.times[0] < years) & (years < curve.times[-1])
        is_quoted[gaps.min(axis=1).argmin()] = True
        return cls(
            name, traits, np.where((is_quoted | is_spanned) & (spreads > 0), spreads, np.nan), is_quoted
        )


class CrossSection(NamedTuple):
    tenors: tuple[Tenor, ...]
    spreads: Array
    reference: Tenor
    """The tenor nearest to five years, which the rest describe."""
    errors: dict[str, float]
    """For each peer, the log of its spread over the fitted one."""
    spare: int
    """How many more peers there are than terms to fit."""
    is_determined: bool
    """Whether the peers tell the name's own mix of traits apart."""


def cross_section(traits: Traits, peers: Sequence[Peer]) -> CrossSection:
    """On the traits that the name has, and the tenors that at least half of the peers cover."""
    logs = np.log([peer.spreads for peer in peers])
    counts = np.isfinite(logs).sum(axis=0) * np.any([peer.is_quoted for peer in peers], axis=0)
    is_kept = counts >= min(len(peers) / 2, counts.max())
    *design, own = _design([*(peer.traits for peer in peers), traits], traits)
    fits = {}
    for place in np.flatnonzero(is_kept):
        rows = np.flatnonzero(np.isfinite(logs[:, place]))
        # About their means, so that a trait that no peer has takes the average of the other terms.
        known, spreads = np.array(design)[rows], logs[rows, place]
        centred, wanted = known - known.mean(axis=0), own - known.mean(axis=0)
        inverse = np.linalg.pinv(centred, rcond=1e-9)
        terms = inverse @ (spreads - spreads.mean())
        errors = spreads - spreads.mean() - centred @ terms
        fits[TENORS[place]] = CrossSection(
            (),
            np.exp(spreads.mean() + wanted @ terms),
            TENORS[place],
            {peers[row].name: float(error) for row, error in zip(rows.tolist(), errors, strict=True)},
            rows.size - 1 - round(np.trace(inverse @ centred)),
            bool(np.allclose(wanted @ inverse @ centred, wanted, atol=1e-6)),
        )
    main = fits[min(fits, key=lambda tenor: abs(tenor.years - _REFERENCE.years))]
    # A tenor at which the name's own kind drop out would put a kink in its curve.
    kept = {tenor: fit for tenor, fit in fits.items() if fit.is_determined >= main.is_determined}
    return main._replace(tenors=tuple(kept), spreads=np.array([fit.spreads for fit in kept.values()]))


def _design(names: Sequence[Traits], used: Traits) -> Array:
    """A row for each name: an indicator for each value of each `used` trait, and the rating's rank."""
    columns = []
    for values, is_used in zip(zip(*names, strict=True), used, strict=True):
        columns += [[each == value for each in values] for value in sorted(set(values), key=str) if is_used]
    if used.rating:
        ranks = [GRADES.index(each.rating or "BBB") for each in names]
        columns.append([_TREND * rank for rank in ranks])
    return np.array(columns, float).T
