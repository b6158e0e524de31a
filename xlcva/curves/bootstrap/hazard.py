"""Survival curves from quotes."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import cache, partial
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from xlcva.arrays import Array, Numbers, frozen
from xlcva.curves.bonds import bond_years
from xlcva.curves.bootstrap.quote_helpers import BondFit, CdsFit
from xlcva.curves.bootstrap.solvers import NoFit, global_newton, sequential_bootstrap
from xlcva.curves.cds import CdsStrip, cds_legs
from xlcva.curves.cds_schedule import cds_years
from xlcva.curves.discount import NO_DISCOUNT, DiscountCurve, common_date
from xlcva.curves.quotes import CDS_KINDS, SPREADS, Quote, in_order, refusal, require_few
from xlcva.curves.survival import STANDARD_RECOVERY, HazardCurve
from xlcva.dates.tenors import When, date_after, label, to_years
from xlcva.errors import InputError, require_positive, require_recovery
from xlcva.numerics.piecewise import flat_rates

Arbitrage: TypeAlias = Literal["error", "floor"]
_NAMES_AT_ONCE = 24  # As many as keep the bootstrap's arrays in the processor's cache.


class Credit(NamedTuple):
    """One name's quotes. Where one needs a negative hazard rate, `arbitrage="floor"` takes 0."""

    quotes: Sequence[Quote]
    recovery: float = STANDARD_RECOVERY
    arbitrage: Arbitrage = "error"


@dataclass(frozen=True, eq=False, init=False)
class QuotedCurve(HazardCurve):
    """A hazard curve that keeps what it was built from, with a knot on each quote's maturity."""

    recovery: float
    quotes: tuple[Quote, ...]
    discount: DiscountCurve
    arbitrage: Arbitrage
    repriced: Array
    """What each quote is on this curve."""
    floored: tuple[int, ...]
    """The quotes that it misses, because they need a negative hazard rate."""
    proxy: "tuple[QuotedCurve, float] | None"
    """The curve whose spreads it multiplies, and by what."""

    def rebuilt(
        self, *, recovery: float | None = None, discount: DiscountCurve | None = None
    ) -> "QuotedCurve":
        """The curve of the same quotes, at another recovery or discount curve.

        A rate that this pushes under 0 is floored, so that a curve on the edge still has its risk.
        """
        recovery = self.recovery if recovery is None else recovery
        credit = Credit(self.quotes, recovery, "floor")
        [curve] = credit_curves(
            [credit], discount=discount or self.discount, valuation_date=self.valuation_date
        )
        curve.__dict__["proxy"] = self.proxy
        return curve

    def spread_quotes(self) -> tuple[Quote, ...]:
        """Spreads that give this very curve: its own quotes where they are spreads, else par spreads."""
        own = [quote.kind in SPREADS for quote in self.quotes]
        if all(own):
            spreads = self.repriced
        else:
            implied = cds_legs(self, self.times, self.discount).par_spread(self.recovery)
            spreads = np.where(own, self.repriced, implied)
        return tuple(
            (quote._replace(value=spread) if i in self.floored else quote)
            if own[i]
            else Quote(self._knot(i), spread, place=quote.place)
            for i, (quote, spread) in enumerate(zip(self.quotes, spreads.tolist(), strict=True))
        )

    def _knot(self, index: int) -> When:
        quote, years = self.quotes[index], float(self.times[index])
        if quote.kind in CDS_KINDS or self.valuation_date is None:
            return quote.maturity
        return date_after(years, self.valuation_date)


def credit_curve(
    quotes: Sequence[Quote],
    *,
    recovery: float = STANDARD_RECOVERY,
    discount: DiscountCurve = NO_DISCOUNT,
    valuation_date: date | None = None,
    arbitrage: Arbitrage = "error",
) -> QuotedCurve:
    """The curve that reprices the quotes, with a flat hazard rate up to each maturity.

    With a valuation date, its own or the discount curve's, CDS follow the ISDA standard model.
    Without one, they pay quarterly on plain year fractions.
    """
    credit = Credit(quotes, recovery, arbitrage)
    return credit_curves([credit], discount=discount, valuation_date=valuation_date)[0]


def credit_curves(
    credits: Sequence[Credit], *, discount: DiscountCurve = NO_DISCOUNT, valuation_date: date | None = None
) -> list[QuotedCurve]:
    """Many names at once. A name's digits do not depend on the others, nor on their number."""
    today = common_date(valuation_date, discount)
    standard: Callable[[When], float] = cache(lambda when: cds_years(when, today))
    curves: dict[int, QuotedCurve] = {}
    sharing: dict[tuple[float, ...], list[tuple[int, Credit]]] = {}
    for name, credit in enumerate(credits):
        family = _checked_family(credit)
        plain = partial(bond_years if family == "price" else to_years, valuation_date=today)
        quotes, times = in_order(credit.quotes, standard if family == "CDS" else plain, today)
        credit = Credit(quotes, *credit[1:])
        if family == "CDS":
            require_few(quotes)
            sharing.setdefault(times, []).append((name, credit))
        else:
            curves[name] = _without_cds(credit, np.array(times), discount, today)

    for times, group in sharing.items():
        pillars = np.array(times)
        strip = CdsStrip(pillars, today, discount)
        for first in range(0, len(group), _NAMES_AT_ONCE):
            batch = group[first : first + _NAMES_AT_ONCE]
            fit = CdsFit(strip, pillars, [c.quotes for _, c in batch], [c.recovery for _, c in batch])
            solved = global_newton(fit.mispricing, fit.guesses(discount))
            floored: dict[int, list[int]] = {}
            for row in np.flatnonzero(np.isnan(solved[:, 0])).tolist():
                solved[row], floored[row] = _search(fit, row, batch[row][1])
            for row, ((name, credit), values) in enumerate(zip(batch, fit.repriced(solved), strict=True)):
                missed = floored.get(row, ())
                curves[name] = _curve(credit, pillars, solved[row], values, missed, discount, today)
    return [curves[name] for name in range(len(credits))]


def proxy_curve(
    source: QuotedCurve,
    multiplier: float,
    *,
    recovery: float | None = None,
    arbitrage: Arbitrage | None = None,
) -> QuotedCurve:
    """The curve of a name whose spreads are `multiplier` times those of `source`."""
    require_positive("the proxy multiplier", multiplier)
    credit = Credit(
        [quote._replace(value=multiplier * quote.value) for quote in source.spread_quotes()],
        source.recovery if recovery is None else recovery,
        arbitrage or source.arbitrage,
    )
    [curve] = credit_curves([credit], discount=source.discount, valuation_date=source.valuation_date)
    curve.__dict__["proxy"] = (source, multiplier)
    return curve


def _checked_family(credit: Credit) -> str:
    require_recovery(credit.recovery)
    if credit.arbitrage not in ("error", "floor"):
        raise InputError(f"arbitrage is {credit.arbitrage!r}. Give error or floor.")
    family = ""
    for quote in credit.quotes:
        quote.check()
        own = "CDS" if quote.kind in CDS_KINDS else quote.kind
        if own != (family := family or own):
            raise refusal(quote, f"{quote} cannot share a curve with {credit.quotes[0]}. Keep one kind.")
    return family


def _without_cds(credit: Credit, pillars: Array, discount: DiscountCurve, today: date | None) -> QuotedCurve:
    quotes, floored = credit.quotes, list[int]()
    hazards = repriced = np.array([quote.value for quote in quotes], dtype=float)
    if quotes[0].kind == "price":
        require_few(quotes)
        fit = BondFit(quotes, pillars, credit.recovery, today, discount)
        # A price need not fall as the hazard rises, so Newton's method could settle on a higher rate.
        hazards, floored = _search(fit, 0, credit)
        [repriced] = fit.repriced(hazards[None])
    elif quotes[0].kind == "survival":
        falling = np.minimum.accumulate(repriced)
        floored = np.flatnonzero(falling < repriced).tolist()
        if floored and credit.arbitrage != "floor":
            quote, before = quotes[floored[0]], quotes[floored[0] - 1]
            raise refusal(quote, f"{quote} is above {before}, and survival cannot rise. Check both.")
        hazards, repriced = np.abs(flat_rates(pillars, -np.log(falling))), falling
    return _curve(credit, pillars, hazards, repriced, floored, discount, today)


def _search(fit: CdsFit | BondFit, row: int, credit: Credit) -> tuple[Array, list[int]]:
    try:
        return sequential_bootstrap(partial(fit.along, row), len(credit.quotes), credit.arbitrage == "floor")
    except NoFit as failure:
        index, closest = failure.index, failure.hazards
    quote, limit = credit.quotes[index], float(fit.repriced(np.tile(closest, (fit.count, 1)))[row, index])
    before = credit.quotes[index - 1]
    after = f" after {label(before.maturity)} at {before.shown(before.value)}" if index else ""
    # Rounded inwards, so that the figure shown does fit.
    end, rounded = ("lowest", math.ceil) if quote.value < limit else ("highest", math.floor)
    fits = f"The {end} that fits is {quote.shown(limit, rounded)}."
    if (
        quote.kind == "price"
        and quote.value > (riskless := fit.repriced(0 * closest[None])[0, index]) >= limit
    ):
        cause = f"{quote} is above its risk-free value of {quote.shown(riskless, math.floor)}"
        mend = "Check the price, the coupon and the discount curve."
    elif closest[index] > 0:
        cause = f"no hazard rate is high enough for {quote}{after}"
        mend = "Check the quotes and the recovery."
    else:
        cause = f"{quote} would need a negative hazard rate{after}"
        mend = "Check the quotes, or set arbitrage to floor."
    raise refusal(quote, f"{cause}. {fits} {mend}")


def _curve(
    credit: Credit,
    pillars: Numbers,
    hazards: Numbers,
    repriced: Numbers,
    floored: Sequence[int],
    discount: DiscountCurve,
    today: date | None,
) -> QuotedCurve:
    curve = QuotedCurve.of_any_size(pillars, hazards, credit.recovery, today)
    curve.__dict__.update(
        quotes=credit.quotes,
        discount=discount,
        arbitrage=credit.arbitrage,
        repriced=frozen(repriced),
        floored=tuple(floored),
        proxy=None,
    )
    return curve
