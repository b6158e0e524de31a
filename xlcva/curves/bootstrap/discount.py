"""Discount curves from quotes."""

import math
from collections.abc import Sequence
from datetime import date

import numpy as np

from xlcva.arrays import Array
from xlcva.curves.bonds import payment_times
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.quotes import (
    RATE_KINDS,
    CurveQuote,
    RateQuote,
    in_order,
    refusal,
    require_few,
    require_frequency,
)
from xlcva.dates.day_counts import DAY_COUNTS
from xlcva.dates.tenors import Tenor, date_after, to_years, years_between
from xlcva.numerics.piecewise import flat_rates

_HIGHEST_FORWARD = 10.0


def discount_curve(quotes: Sequence[RateQuote], *, valuation_date: date | None = None) -> DiscountCurve:
    """Log-linear in the discount factor, from 1 today, with a knot on each maturity."""
    quotes, times = rates_in_order(quotes, valuation_date)
    require_few([quote for quote in quotes if quote.kind == "par rate"])
    knots, interest = [0.0, *times], [0.0]
    for quote, time in zip(quotes, times, strict=True):
        if quote.kind == "par rate":
            interest.append(_par_interest(quote, knots[: len(interest) + 1], interest, valuation_date))
        else:
            interest.append(quote.value * time if quote.kind == "zero rate" else -math.log(quote.value))
    return DiscountCurve.of_any_size(
        times, flat_rates(np.array(times), np.array(interest[1:])), valuation_date
    )


def repriced(quote: RateQuote, curve: DiscountCurve) -> float:
    """What the quote is on this curve."""
    years = to_years(quote.maturity, curve.valuation_date)
    interest = float(curve.cumulative_rate(years))
    if quote.kind != "par rate":
        return interest / years if quote.kind == "zero rate" else math.exp(-interest)
    times, accruals = _fixed_leg(quote, years, curve.valuation_date)
    return -math.expm1(-interest) / float(accruals @ curve.discount(times))


def rates_in_order(
    quotes: Sequence[RateQuote], valuation_date: date | None
) -> tuple[tuple[RateQuote, ...], tuple[float, ...]]:
    for quote in quotes:
        if quote.kind not in RATE_KINDS:
            raise refusal(quote, f"{quote.kind!r} is no kind of rate. Give one of: {', '.join(RATE_KINDS)}.")
    require_sound(quotes)
    return in_order(quotes, lambda when: to_years(when, valuation_date), valuation_date)


def require_sound(quotes: Sequence[RateQuote | CurveQuote]) -> None:
    for quote in quotes:
        if not math.isfinite(quote.value):
            raise refusal(quote, f"{quote} is not a finite number. Give one.")
        if quote.kind == "discount factor" and not 0 < quote.value < 5:
            hint = f"Did you mean {quote.value:g}%?" if 5 <= quote.value < 200 else "Give one such as 0.95."
            raise refusal(quote, f"{quote} must be above 0 and near or under 1. {hint}")


def _fixed_leg(quote: RateQuote, maturity: float, valuation_date: date | None) -> tuple[Array, Array]:
    """The payment times and accruals of a swap that starts today. An odd period comes first."""
    require_frequency(quote)
    if quote.day_count not in ("ACT/365F", "ACT/360", "30/360"):
        raise refusal(quote, f"the day count is {quote.day_count}. Give ACT/365F, ACT/360 or 30/360.")
    times = payment_times(maturity, quote.frequency, valuation_date)
    if valuation_date and isinstance(quote.maturity, Tenor) and not quote.maturity.days:
        # Counted from today, so that a month's end does not leave a stub of a day.
        months = range(quote.maturity.months, 0, -12 // quote.frequency)[::-1]
        times = np.array(
            [years_between(valuation_date, Tenor(m).after(valuation_date)) for m in (0, *months)]
        )
    times[0], times[-1] = 0.0, maturity
    accruals = np.diff(times)
    if quote.day_count == "ACT/360":
        accruals *= 365 / 360
    elif quote.day_count == "30/360" and valuation_date:
        dates = np.array([date_after(time, valuation_date) for time in times.tolist()], "datetime64[D]")
        accruals = DAY_COUNTS["30/360"](dates[:-1], dates[1:])
    return times[1:], accruals


def _par_interest(
    quote: RateQuote, knots: list[float], interest: list[float], valuation_date: date | None
) -> float:
    """−log D at the last knot, at which the fixed leg and the principal are worth 1."""
    times, accruals = _fixed_leg(quote, knots[-1], valuation_date)
    flows = quote.value * accruals
    flows[-1] += 1
    flows *= np.exp(-np.interp(times, knots[:-1], interest))
    spans, forward = np.maximum(times - knots[-2], 0.0), 0.0
    if flows[-1] > 0 and flows[spans == 0].sum() < 1:
        for _ in range(100):
            values = flows * np.exp(-forward * spans)
            if abs(error := values.sum() - 1) < 2e-15:
                return interest[-1] + forward * (knots[-1] - knots[-2])
            forward += min(max(error / (values @ spans), -0.1), 1.0)
            if abs(forward) > _HIGHEST_FORWARD:
                break
    raise refusal(quote, f"no discount factor fits {quote} after the earlier rates. Check it and its unit.")
