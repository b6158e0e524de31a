"""The legs of a swap, as cash flows."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from xlcva.arrays import Array, Dates
from xlcva.dates.day_counts import DayCounter, act_365
from xlcva.market.market import Market
from xlcva.products.cashflows import Converted, FloatingCoupons, Payments
from xlcva.products.fixings import FloatingRate

SwapLeg: TypeAlias = Payments | FloatingCoupons | Converted
Flows = TypeVar("Flows", bound=Payments | FloatingCoupons)


class Resets(NamedTuple):
    """The periods from the `first` on have notionals in `foreign`, to be converted on their `days`."""

    first: int
    foreign: str
    days: Dates


class Observed(NamedTuple):
    """A floating rate on each period: 1 grows to growth · P(start) / P(end). The first `known` are fixed."""

    known: int
    growths: Array
    starts: Dates
    ends: Dates
    fixings: Dates | None
    years: Array
    """The fraction of a year over which the index earns that growth."""


@dataclass(frozen=True, eq=False)
class Periods:
    """The periods of a leg that are still to be paid. Notionals are negative on a leg that we pay."""

    market: Market
    currency: str
    starts: Dates
    ends: Dates
    times: Array
    """When each is paid."""
    notionals: Array
    resets: Resets | None = None

    @classmethod
    def unpaid(
        cls, market: Market, currency: str, dates: Dates, paid_on: Dates, notionals: Array
    ) -> "Periods":
        today = np.datetime64(market.valuation_date)
        paid = int(paid_on.searchsorted(today, "right"))
        times = act_365(today, paid_on[paid:])
        return cls(market, currency, dates[paid:-1], dates[paid + 1 :], times, notionals[paid:])

    def years_to(self, dates: Dates) -> Array:
        return act_365(np.datetime64(self.market.valuation_date), dates)

    def fixed(self, rate: float, counter: DayCounter) -> list[SwapLeg]:
        return self._paying(counter.interest(rate, counter.years(self.starts, self.ends)), self.times)

    def annuity(self, rate: float, counter: DayCounter) -> Payments:
        """What the coupons gain for each unit that is added to `rate`."""
        slopes = counter.slope(rate, counter.years(self.starts, self.ends))
        return Payments(currency=self.currency, times=self.times, amounts=np.abs(self._expected) * slopes)

    def exchanges(self) -> list[SwapLeg]:
        """The notional: lent at each period's start, and repaid at its end. No payment lag moves these."""
        starts, ends = self.years_to(self.starts), self.years_to(self.ends)
        if self.resets:
            ones = np.ones(starts.size)
            return [*self._paying(-ones, starts), *self._paying(ones, ends)]
        times, amounts = np.concatenate([starts[:1], ends]), -np.diff(self.notionals, prepend=0, append=0)
        due = (times > 0) & (amounts != 0)
        return [Payments(currency=self.currency, times=times[due], amounts=amounts[due])]

    def term(self, rate: FloatingRate, lag: int | None) -> Observed:
        """Coupons fixed in advance, each on the rate for its own period."""
        days, starts, ends = rate.term_dates(self.starts, lag), self.starts, self.ends
        if lag is not None or not rate.unadjusted:
            # Whenever it is read, the index is for a deposit that starts its own lag later.
            starts, ends = (
                rate.calendar.after(d, rate.fixing_lag) for d in (days, rate.term_dates(ends, lag))
            )
        today, fixed = np.datetime64(self.market.valuation_date), []
        for day, start in zip(days[days <= today].tolist(), self.starts, strict=False):
            if (found := rate.term_rate(day, start.item())) is None:
                break
            fixed.append(found)
        late = np.maximum(today - starts, np.timedelta64(0, "D"))
        years, growths = rate.day_counter.years(starts, ends), np.ones(starts.size)
        growths[: len(fixed)] += rate.day_counter.interest(np.array(fixed), years[: len(fixed)])
        return Observed(len(fixed), growths, starts + late, ends + late, np.maximum(days, today), years)

    def overnight(self, rate: FloatingRate, lookback: int, lockout: int) -> Observed:
        """Coupons compounded in arrears."""
        growths, starts, ends = np.ones(self.starts.size), self.starts.copy(), self.ends.copy()
        today = np.datetime64(self.market.valuation_date)
        for i in range(starts.size if lookback or lockout else starts.searchsorted(today, "right")):
            growths[i], starts[i], ends[i] = rate.compounded(
                starts[i].item(), ends[i].item(), lookback, lockout
            )
        known = int(np.append(starts == ends, False).argmin())
        return Observed(known, growths, starts, ends, None, rate.day_counter.years(self.starts, self.ends))

    def coupons(
        self, rate: FloatingRate, seen: Observed, counter: DayCounter, spread: float
    ) -> FloatingCoupons:
        """One for each period, fixed or not. They hold the spread only where it compounds."""
        years = counter.years(self.starts, self.ends)
        ratios = np.divide(years, seen.years, out=np.ones(years.size), where=seen.years > 0)
        growths = seen.growths * (1 + counter.interest(spread, years)) if counter.compounds else seen.growths
        return FloatingCoupons(
            currency=self.currency,
            index=rate.curve_index,
            times=self.times,
            notionals=self.notionals * ratios,
            starts=self.years_to(seen.starts),
            ends=self.years_to(seen.ends),
            fixings=None if seen.fixings is None else self.years_to(seen.fixings),
            growth=growths,
        )

    def floating(
        self, rate: FloatingRate, seen: Observed, counter: DayCounter, spread: float
    ) -> list[SwapLeg]:
        coupons, known = self.coupons(rate, seen, counter, spread), seen.known
        amounts = coupons.notionals * (coupons.growth - 1)
        fixed = Payments(currency=self.currency, times=self.times, amounts=amounts)
        legs = [*self._converted(fixed, 0, known), *self._converted(coupons, known, self.times.size)]
        return [*legs, *self.fixed(spread, counter)] if spread and not counter.compounds else legs

    def outstanding(self) -> tuple[tuple[float, float], ...]:
        """The notional in the base currency, up to each time at which it changes."""
        spot, amounts = self.market.spot(self.currency), self._expected.tolist()
        steps = zip(self.times.tolist(), amounts, [*amounts[1:], None], strict=True)
        return tuple((time, abs(amount) * spot) for time, amount, following in steps if amount != following)

    @cached_property
    def _expected(self) -> Array:
        """The notionals in the leg's own currency, with those still to be reset at today's forwards."""
        if not self.resets:
            return self.notionals
        first, foreign, _ = self.resets
        prices = [
            self.market.delivery_prices(c, self.years_to(self.starts[first:]))
            for c in (foreign, self.currency)
        ]
        return np.append(self.notionals[:first], self.notionals[first:] * prices[0] / prices[1])

    def _paying(self, shares: Array, times: Array) -> list[SwapLeg]:
        """Each period pays its share of its notional, unless its time has passed."""
        leg = Payments(currency=self.currency, times=times, amounts=shares * self.notionals)
        return self._converted(leg, int(times.searchsorted(0, "right")), times.size)

    def _converted(self, leg: Payments | FloatingCoupons, first: int, end: int) -> list[SwapLeg]:
        """The flows of the periods from `first` up to `end`, parted where notionals are still to be reset."""
        if not self.resets:
            return [in_rows(leg, slice(first, end))]
        later = slice(max(first, min(self.resets.first, end)), end)
        fixings, deliveries = self.years_to(self.resets.days[later]), self.years_to(self.starts[later])
        converted = Converted(
            leg=in_rows(leg, later), foreign=self.resets.foreign, fixings=fixings, deliveries=deliveries
        )
        return [in_rows(leg, slice(first, later.start)), converted]


def in_rows(leg: Flows, rows: slice) -> Flows:
    if (rows.start, rows.stop) == (0, leg.times.size):
        return leg
    taken: dict[str, Any] = {name: v[rows] for name, v in vars(leg).items() if isinstance(v, np.ndarray)}
    return replace(leg, **taken)


def has_flows(leg: SwapLeg) -> bool:
    return bool((leg.leg if isinstance(leg, Converted) else leg).times.size)
