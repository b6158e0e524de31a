"""Curves from typed quotes, with the guards that a formula puts on its cells.

What a formula refuses is refused here, and what it puts in its column Note is a warning.
"""

import warnings
from collections.abc import Iterable, Sequence
from datetime import date, datetime
from typing import Any, TypeVar

from xlcva.cells.arguments.curves.quote_doubts import FORMULA_RATES, credit_doubts, rate_doubts
from xlcva.curves.bootstrap import discount as rate_bootstrap, hazard
from xlcva.curves.bootstrap.hazard import Arbitrage, Credit, QuotedCurve
from xlcva.curves.discount import NO_DISCOUNT, DiscountCurve
from xlcva.curves.quotes import Quote, RateQuote
from xlcva.curves.survival import HIGHEST_HAZARD, STANDARD_RECOVERY
from xlcva.errors import InputError, require_decimal

Q = TypeVar("Q", Quote, RateQuote)
# A name on the eve of default has been quoted near 30,000 bp, which is 3.
_WIDEST_SPREAD = 10.0
_LIMITS = {
    **dict.fromkeys(["spread", "quoted spread"], _WIDEST_SPREAD),
    **dict.fromkeys(["upfront", "cash upfront", "zero rate", "par rate"], 1.0),
    "hazard rate": HIGHEST_HAZARD,
}


def _day(when: Any) -> Any:
    """A timestamp, such as pandas gives, is its day."""
    return when.date() if isinstance(when, datetime) else when


def _guarded(quotes: Iterable[Q]) -> list[Q]:
    found = [quote._replace(maturity=_day(quote.maturity)) for quote in quotes]
    for quote in found:
        name = f"the {quote.kind} for {quote.maturity}"
        if quote.kind in _LIMITS:
            require_decimal(name, quote.value, _LIMITS[quote.kind])
        if isinstance(quote, Quote) and quote.coupon:
            require_decimal(f"the coupon for {quote.maturity}", quote.coupon, 1.0)
        if quote.kind == "price" and 0 < quote.value < 2:
            raise InputError(
                f"{name} is {quote.value:g}, and is per 100. Did you mean {100 * quote.value:g}?"
            )
    return found


def _named(quotes: Iterable[Q]) -> list[Q]:
    return [quote._replace(place=quote.place or str(quote)) for quote in quotes]


def _warn(doubts: Iterable[tuple[str, str]]) -> None:
    for place, doubt in doubts:
        warnings.warn(f"{place}: {doubt}", stacklevel=3)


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
    credit = Credit(_guarded(quotes), recovery, arbitrage)
    (curve,) = hazard.credit_curves([credit], discount=discount, valuation_date=_day(valuation_date))
    _warn(credit_doubts(_named(curve.quotes), curve.valuation_date))
    return curve


def credit_curves(
    credits: Sequence[Credit], *, discount: DiscountCurve = NO_DISCOUNT, valuation_date: date | None = None
) -> list[QuotedCurve]:
    """Many names at once. A name's digits do not depend on the others, nor on their number."""
    guarded = [credit._replace(quotes=_guarded(credit.quotes)) for credit in credits]
    curves = hazard.credit_curves(guarded, discount=discount, valuation_date=_day(valuation_date))
    for number, curve in enumerate(curves):
        # Naming quotes takes long beside a bootstrap, so it waits for a doubt.
        if credit_doubts(curve.quotes, curve.valuation_date):
            doubts = credit_doubts(_named(curve.quotes), curve.valuation_date)
            _warn((f"credits[{number}], {place}", doubt) for place, doubt in doubts)
    return curves


def discount_curve(quotes: Sequence[RateQuote], *, valuation_date: date | None = None) -> DiscountCurve:
    """Log-linear in the discount factor, from 1 today, with a knot on each maturity."""
    guarded = _guarded(quotes)
    curve = rate_bootstrap.discount_curve(guarded, valuation_date=_day(valuation_date))
    _warn(rate_doubts(_named(guarded), FORMULA_RATES))
    return curve
