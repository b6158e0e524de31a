"""When a swaption expires, and when its swap starts. Quotes and trades both take their dates from here."""

from collections.abc import Callable
from datetime import date
from typing import NamedTuple

import numpy as np

from xlcva.dates.calendars import Calendar
from xlcva.dates.conventions import conventions
from xlcva.dates.tenors import When, after


class SwaptionDates(NamedTuple):
    """The swap starts `lag` business days of `fixing_calendar` after the expiry."""

    calendar: Calendar
    fixing_calendar: Calendar
    lag: int

    def quoted(self, when: When, today: date) -> date:
        """The expiry that a tenor means. A date is returned as it is."""
        if isinstance(when, date):
            return when
        day = after(when, today)
        # Modified following must not take a short expiry back to today.
        return moved if (moved := self.calendar.adjusted(day)) > today else self.calendar.following(day)

    def start(self, expiry: date) -> date:
        return self.fixing_calendar.moved(expiry, self.lag) if self.lag else expiry

    def expiry(self, start: date) -> date:
        starts = np.array([self.calendar.adjusted(start)], "datetime64[D]")
        return (self.fixing_calendar.before(starts, self.lag) if self.lag else starts)[0].item()


def swaption_dates(
    currency: str,
    overnight: bool,
    has_spot_lag: bool,
    with_holidays: Callable[[Calendar], Calendar],
    calendar: Calendar | None = None,
    fixing_lag: int | None = None,
) -> SwaptionDates:
    """A term swap is entered as its first rate fixes, and an overnight swap a spot lag before it starts."""
    standard = conventions(currency, overnight)
    calendar = standard.calendar if calendar is None else calendar
    lag = (standard.spot_lag * has_spot_lag if overnight else standard.fixing_lag) * bool(calendar.centres)
    lag = lag if overnight or fixing_lag is None else fixing_lag
    return SwaptionDates(with_holidays(calendar), with_holidays(standard.fixing_calendar), lag)
