"""A floating rate: on which days it is published, and what it has already fixed at."""

from bisect import bisect
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, Dates
from xlcva.dates.calendars import Calendar
from xlcva.dates.day_counts import DayCounter, act_365
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products.remarks import Remarks

_DAY = np.timedelta64(1, "D")
_LONGEST_HOLIDAY = 15 * _DAY
# A gap of so many business days between two fixings is still taken for a holiday, such as a lunar new year.
_LONGEST_GAP = 5
_GAPS_NAMED = 3


class Compounded(NamedTuple):
    """1 grows over a period to growth · P(since) / P(until). Once all is fixed, the two dates are one."""

    growth: float
    since: date
    until: date


@dataclass(frozen=True)
class FloatingRate:
    """One index and its history. Today's fixing is used if it is there, and else projected."""

    market: Market
    currency: str
    index: str | None
    calendar: Calendar
    day_counter: DayCounter
    fixing_lag: int
    unadjusted: bool
    remarks: Remarks

    @property
    def name(self) -> str:
        return self.index or self.currency

    @property
    def curve_index(self) -> str | None:
        return self.market.projecting(self.currency, self.index)

    @property
    def _history(self) -> Mapping[date, float]:
        return self.market.fixings.get(self.name, {})

    def term_dates(self, starts: Dates, lag: int | None) -> Dates:
        if self.unadjusted and lag is None:
            return starts
        return self.calendar.before(starts, self.fixing_lag if lag is None else lag)

    def term_rate(self, day: date, start: date) -> float | None:
        """The rate fixed on `day` for the period from `start`, or None where the curve is to give it."""
        history, today = self._history, self.market.valuation_date
        if day not in history and self.unadjusted and day == start < today:
            # An unadjusted period may start on a day with no fixing, so the market's own date serves too.
            day = self.calendar.before(np.array([day], "datetime64[D]"), self.fixing_lag)[0].item()
        if day in history:
            if not self.index and (lender := self.market.overnight_serving(self.currency)):
                self.remarks.warn(
                    "Index",
                    f"It has a term rate and no Index, so it took the overnight {lender} of {day} as its "
                    "fixing. Give its Index, and that rate's fixing.",
                )
            return history[day]
        if self._holidays_among([day]):
            return history[max(earlier for earlier in history if earlier < day)]
        if start < today:
            raise InputError(
                f"its period from {start} is running, and fixings has no {self.name} rate for {day}. "
                f"Add a row to fixings, with Index {self.name} and Date {day}."
            )
        if day < today:
            self._warn_of_projection(day, start)
        return None

    def compounded(self, start: date, end: date, lookback: int, lockout: int) -> Compounded:
        """An overnight rate over one period, compounded in arrears.

        Each day keeps its own weight, and takes the rate of `lookback` business days before. The last
        `lockout` days repeat the rate of the day before them.
        """
        history, today, is_plain = self._history, self.market.valuation_date, not (lookback or lockout)
        if is_plain and start == today and today not in history:
            return Compounded(1.0, start, end)
        days = self._published(start, end, lookback)
        # The fixing in force on the first day may be from before it.
        first, last = (
            days.searchsorted(np.datetime64(start), "right") - 1,
            days.searchsorted(np.datetime64(end)),
        )
        edges = days[first : last + 1].clip(np.datetime64(start), np.datetime64(end))
        weights = self.day_counter.years(edges[:-1], edges[1:])
        seen = np.minimum(np.arange(first, last), max(last - 1 - lockout, first)) - lookback
        past = days[seen][days[seen] < np.datetime64(today + timedelta(today in history))].tolist()
        if missing := [day for day in past if day not in history]:
            if start < today:
                raise self._missing(start, missing)
            self._warn_of_projection(missing[0], start)
            past = past[: past.index(missing[0])]
        known, rates = len(past), np.array([history[day] for day in past])
        growth = float(np.prod(1 + self.day_counter.interest(rates, weights[:known])))
        if known == seen.size:
            return Compounded(growth, end, end)
        if is_plain:
            return Compounded(growth, edges[known].item(), end)
        # Shifted days have other weights than their own. That is a factor, which today's curve gives.
        fixed_on, next_days = days[seen[known:]], days[seen[known:] + 1]
        overnight = self._growth(fixed_on, next_days) - 1
        forwards = self.day_counter.rate(overnight, self.day_counter.years(fixed_on, next_days))
        growth *= float(np.prod(1 + self.day_counter.interest(forwards, weights[known:])))
        span = np.maximum([fixed_on[0], days[last - lookback]], np.datetime64(today))
        return Compounded(growth / float(self._growth(span[:1], span[1:])[0]), *span.tolist())

    def _growth(self, starts: Dates, ends: Dates) -> Array:
        """On today's curve. A day that has passed is taken to be as long, but to start today."""
        curve = self.market.curve(self.currency, self.curve_index)
        times = np.maximum(act_365(np.datetime64(self.market.valuation_date), starts), 0)
        return curve.discount(times) / curve.discount(times + act_365(starts, ends))

    def _published(self, start: date, end: date, lookback: int) -> Dates:
        """The days with a fixing, from well before the first that the period reads until after its end."""
        history, today = self._history, np.datetime64(self.market.valuation_date)
        earliest = self.calendar.before(np.array([start], "datetime64[D]"), lookback)[0]
        first = earliest - 2 * _LONGEST_HOLIDAY - lookback * _DAY
        days = np.arange(first, np.datetime64(end) + _LONGEST_HOLIDAY)
        is_open = self.calendar.is_open(days)
        if earliest > today:
            return days[is_open]
        past = days[days <= today].tolist()
        is_given = np.zeros(days.size, bool)
        is_given[: len(past)] = [day in history for day in past]
        if (is_given & ~is_open).any():
            is_open |= is_given & (self.unadjusted or np.is_busday(days) * self._is_as_published())
        lacking = days[is_open & ~is_given & (days < today)].tolist()
        holidays = self._holidays_among(lacking, earliest.item(), end)
        return np.setdiff1d(days[is_open], np.array(holidays, "datetime64[D]"), assume_unique=True)

    def _is_as_published(self) -> bool:
        """Whether the history skips holidays. If it has every weekday, a holiday's was only filled in."""
        weekdays = [day for day in self._history if day.weekday() < 5]
        return bool(weekdays) and len(weekdays) <= int(np.busday_count(min(weekdays), max(weekdays)))

    def _holidays_among(self, days: list[date], since: date = date.min, until: date = date.max) -> list[date]:
        """Those of the days that lie in a short gap between two fixings. Warns of those that matter."""
        given, holidays = sorted(self._history) if days else [], []
        for day in days:
            if 0 < (at := bisect(given, day)) < len(given):
                gap = np.array([[given[at - 1] + timedelta(1)], [given[at]]], "datetime64[D]")
                holidays += [day] * bool(self.calendar.count(*gap)[0] <= _LONGEST_GAP)
        if used := [str(day) for day in holidays if since <= day < until]:
            more = f" and {len(used) - _GAPS_NAMED} more days" * (len(used) > _GAPS_NAMED)
            self.remarks.warn(
                "Holiday assumed",
                f"No {self.name} fixing for {', '.join(used[:_GAPS_NAMED])}{more}, between days that have "
                "one: the rate before it carries on. If it is a holiday, add it to holidays. If not, add its "
                "fixing.",
            )
        return holidays

    def _warn_of_projection(self, day: date, start: date) -> None:
        said = f"No {self.name} fixing for {day}, for the period from {start}: took the curve's rate."
        self.remarks.warn("Fixing projected", said)

    def _missing(self, start: date, days: list[date]) -> InputError:
        days = sorted(set(days))
        more = f", nor for {len(days) - 1} more business days up to {days[-1]}" if len(days) > 1 else ""
        return InputError(
            f"its overnight rate has been compounding since {start}, and fixings has no {self.name} rate for "
            f"{days[0]}{more}. Add a row for each business day to fixings, with Index {self.name}."
        )


def fx_fixing(market: Market, first: str, second: str, day: date) -> float | None:
    """The price of `first` in `second` that fixings gives for the day, under the pair either way round."""
    if (rate := market.fixings.get(first + second, {}).get(day)) is not None:
        return rate
    inverse = market.fixings.get(second + first, {}).get(day)
    return inverse and 1 / inverse
