"""The FX market's conventions: spot dates, forward dates and pips."""

from collections.abc import Callable
from datetime import date

from xlcva.dates.calendars import Calendar, calendar_of
from xlcva.dates.tenors import Tenor

# Against the dollar these settle in one day, and all others in two.
_NEXT_DAY = ("CAD", "TRY", "PHP", "RUB")
# For these a dollar holiday counts on the first day too. For others it counts only on the spot date.
_DOLLAR_ON_FIRST_DAY = ("MXN", "CLP", "ARS")
# By the pair's second currency. For any other, a pip is 0.0001.
_PIPS = {
    "CZK": 1e-3,
    **dict.fromkeys(("JPY", "HUF", "INR", "THB"), 1e-2),
    **dict.fromkeys(("CLP", "COP", "IDR", "KRW", "VND"), 1.0),
}
_FIRST = ("EUR", "GBP", "AUD", "NZD", "USD", "CAD", "CHF", "NOK", "SEK")
_SETTLED_IN = ("USD", "EUR", "GBP", "CHF", "JPY", "AUD", "CAD")


def pip(pair: str) -> float:
    return _PIPS.get(pair[3:], 1e-4)


def market_order(one: str, other: str) -> tuple[str, str]:
    """The two currencies as the market writes their pair. The yen comes last, and others by the alphabet."""
    first, second = sorted((one, other), key=lambda code: ((*_FIRST, code).index(code), code == "JPY", code))
    return first, second


def settlement_currency(first: str, second: str) -> str:
    """The currency in which a non-deliverable forward on the pair is usually paid."""
    return next((currency for currency in _SETTLED_IN if currency in (first, second)), first)


class FxDates:
    """The dates of one pair. `completed` adds a book's own holidays to a calendar."""

    def __init__(self, first: str, second: str, completed: Callable[[Calendar], Calendar]) -> None:
        def centres(currencies: set[str]) -> Calendar:
            return completed(calendar_of(*sorted(currencies)))

        pair = {first, second}
        self.lag = 1 if "USD" in pair and not pair.isdisjoint(_NEXT_DAY) else 2
        counted = pair - {"USD"} if pair.isdisjoint(_DOLLAR_ON_FIRST_DAY) else pair | {"USD"}
        self._first_day = centres(counted & pair)
        self.calendar = centres(pair | {"USD"})
        # A cross such as GBPCAD settles with GBPUSD, so there the next-day currency needs only its one day.
        slowest = counted.difference(_NEXT_DAY) or counted
        self._counted = [centres({currency}) for currency in slowest]

    def spot(self, traded: date) -> date:
        """Each currency counts its own business days. Spot is the first day after that when all are open."""
        return self.calendar.following(max(own.moved(traded, self.lag) for own in self._counted))

    def fixing(self, delivery: date) -> date:
        """The last day on which a spot deal settles by `delivery`."""
        day = self._first_day.moved(delivery, -1)
        while self.spot(day) > delivery:
            day = self._first_day.moved(day, -1)
        return day

    def forward(self, traded: date, tenor: Tenor) -> date:
        """Counted from spot. From a month's last business day, months run to a last business day."""
        spot = self.spot(traded)
        end = tenor.after(spot)
        if tenor.days:
            return self.calendar.following(end)
        if self.calendar.moved(spot, 1).month != spot.month:
            return self.calendar.moved(Tenor(1).after(end.replace(day=1)), -1)
        return self.calendar.adjusted(end)
