"""The terms that every kind of swap has, and the making of its legs from them."""

# ruff: noqa: RUF009 (`required` and `optional` make dataclass fields)

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, ClassVar, TypeVar

import numpy as np

from xlcva.arrays import Dates
from xlcva.dates.calendars import Calendar
from xlcva.dates.conventions import CURRENCIES, Conventions
from xlcva.dates.day_counts import DayCounter
from xlcva.dates.schedule import STUBS, Roll, implied_roll, is_on_roll, schedule
from xlcva.dates.tenors import Tenor, When, after
from xlcva.errors import InputError, require_not_negative
from xlcva.market.market import Market
from xlcva.products.cashflows import Coupon
from xlcva.products.fixings import FloatingRate
from xlcva.products.remarks import Remarks
from xlcva.products.standards import floating_rate, standard_calendar, standard_of, swap_start
from xlcva.products.swap_legs import Observed, Periods, SwapLeg, has_flows
from xlcva.products.trade import ResolvedTrade, Trade, currencies, optional, required
from xlcva.products.value_today import value_today

T = TypeVar("T")
_SHORT_DAYS = 372  # A year, and a move off a holiday.


@dataclass(frozen=True, kw_only=True)
class SwapTerms(Trade):
    """Two legs on one schedule, of which at least one may float."""

    CURRENCY_COUNT: ClassVar[int] = 1

    side: str = required("Side", "choice", "pay", "receive")
    floating_frequency: Tenor | None = optional("Floating frequency", "frequency")
    calendar: Calendar | None = optional("Calendar", "calendar")
    floating_rate: str | None = optional("Floating rate", "choice", "overnight", "term")
    index: str | None = optional("Index", "name")
    spread: float | None = optional("Spread", "rate")
    floating_day_count: str | None = optional("Floating day count", "day count")
    stub: str | None = optional("Stub", "choice", *STUBS)
    roll: Roll | None = optional("Roll convention", "roll")
    payment_lag: int | None = optional("Payment lag", "business days")
    fixing_lag: int | None = optional("Fixing lag", "business days")
    lookback: int | None = optional("Lookback", "business days")
    lockout: int | None = optional("Lockout", "business days")
    notionals: tuple[tuple[date, float], ...] = ()
    """Each is the notional of the periods that start on or after its date."""

    def __post_init__(self) -> None:
        super().__post_init__()
        steps: dict[date, float] = {}
        for day, amount in self.notionals:
            require_not_negative(f"its Notional in notionals for {day}", amount)
            if steps.setdefault(day, amount) != amount:
                raise InputError(f"notionals gives it two amounts for {day}. Keep one row.")
        self.__dict__["notionals"] = tuple(sorted(steps.items()))

    @classmethod
    def counted(cls, when: When, terms: Mapping[str, Any], market: Market) -> date:
        traded = currencies(terms["Underlying"], cls.CURRENCY_COUNT)
        return after(when, swap_start(market, traded, cls.is_overnight(terms, market), terms.get("Calendar")))

    @classmethod
    def is_overnight(cls, terms: Mapping[str, Any], market: Market) -> bool:
        """Whether it takes an overnight swap's calendar and spot date. `terms` are by column."""
        return terms.get("Floating rate") != "term"


@dataclass(frozen=True)
class Floating:
    """The terms of one floating leg."""

    overnight: bool
    index: str | None
    spread: float | None
    column: str = "Spread"


class LegMaker:
    """Takes the defaults that a swap's legs share, and then makes each leg."""

    def __init__(self, swap: SwapTerms, market: Market, remarks: Remarks, overnight: bool) -> None:
        self.swap, self.market, self.remarks, self.overnight = swap, market, remarks, overnight
        self.traded = currencies(swap.underlying, swap.CURRENCY_COUNT)
        self.underlying = "".join(self.traded)
        self._rates: dict[str, tuple[float, Periods, DayCounter]] = {}
        self._floats: set[bool] = set()
        self.start = swap.start or swap_start(market, self.traded, overnight, swap.calendar)
        remarks.default(
            "Start", swap.start, self.start, f"the {'spot' if market.has_spot_lag else 'valuation'} date"
        )
        usual = standard_calendar(self.traded, overnight)
        calendar = self.default("Calendar", swap.calendar, usual, self.underlying)
        self.calendar = market.calendar(replace(calendar, stays_in_month=usual.stays_in_month))
        last_day = self.calendar.moved(self.calendar.adjusted(swap.maturity), swap.payment_lag or 0)
        self.has_matured = last_day <= market.valuation_date or swap.maturity <= self.start

    def default(self, column: str, given: T | None, standard: T, market: str) -> T:
        why = f"the {market} standard" if market[:3] in CURRENCIES else ""
        return self.remarks.default(column, given, standard, why)

    def standard(self, currency: str, overnight: bool, index: str | None = None) -> Conventions:
        return standard_of(currency, overnight, index, (self.swap.maturity - self.start).days <= _SHORT_DAYS)

    def periods(self, currency: str, notional: float, frequency: Tenor) -> Periods:
        self.market.curve(currency)
        dates = self._dates(frequency)
        notionals = np.full(dates.size - 1, float(notional))
        if self.swap.notionals:
            days, amounts = zip(*self.swap.notionals, strict=True)
            # Moved as the periods are, or a step on a month's last weekend would come a period late.
            firsts = dates.searchsorted(self.calendar.adjust(np.array(days, "datetime64[D]")))
            for day, first, amount in zip(days, firsts, amounts, strict=True):
                notionals[first:] = amount * (notional / self.swap.notional)
                if first >= notionals.size and amount:
                    unused = f"No {frequency} period starts on or after {day}, its date in notionals."
                    self.remarks.warn("Notional not used", unused)
        lag = self.swap.payment_lag
        paid_on = self.calendar.after(dates[1:], lag) if lag else dates[1:]
        return Periods.unpaid(self.market, currency, dates, paid_on, notionals)

    def _dates(self, frequency: Tenor) -> Dates:
        start, maturity, roll, calendar = self.start, self.swap.maturity, self.swap.roll, self.calendar
        stub = self._stub_under(roll, frequency) if roll else self.swap.stub or STUBS[0]
        if not roll and frequency.months:
            roll = implied_roll(start, maturity, frequency, calendar, stub)
            if roll not in ("month end", (start if stub.endswith("last") else maturity).day):
                self.remarks.default(
                    "Roll convention", None, roll, "as its dates are that day moved off a holiday"
                )
        if self.swap.start is None:
            start = calendar.following(start)  # Modified following would go back into the past.
        return schedule(start, maturity, frequency, calendar, stub, roll)

    def _stub_under(self, roll: Roll, frequency: Tenor) -> str:
        """A blank Stub is at the end that is off the roll. The other end should be on it."""
        if frequency.days:
            raise InputError(
                f"Roll convention is {roll}, and a leg pays every {frequency}. Clear one of them."
            )
        ends = {"Start": self.start, "Maturity": self.swap.maturity}
        off = [name for name, day in ends.items() if not is_on_roll(day, roll, self.calendar)]
        stub = self.swap.stub or ("short last" if off == ["Maturity"] else STUBS[0])
        if (name := "Start" if stub.endswith("last") else "Maturity") in off:
            self.remarks.warn(
                "Off the roll",
                f"Its {name} of {ends[name]} is not on its Roll convention of {roll}, so the period beside "
                "it is irregular too. Check both, and Stub.",
            )
        return stub

    def floating(self, periods: Periods, leg: Floating, day_count: str | None = None) -> list[SwapLeg]:
        """`day_count` is the fixed leg's, which a currency with no standard follows."""
        rate, seen, counter = self.observed(periods, leg, day_count)
        self._rates[leg.column] = leg.spread or 0.0, periods, counter
        return periods.floating(rate, seen, counter, leg.spread or 0.0)

    def observed(
        self, periods: Periods, leg: Floating, day_count: str | None = None
    ) -> tuple[FloatingRate, Observed, DayCounter]:
        """The leg's index, what is known of it on each period, and how the leg accrues."""
        swap, currency = self.swap, periods.currency
        rate = floating_rate(
            self.market,
            self.remarks,
            currency,
            leg.index,
            leg.overnight,
            calendar=self.calendar,
            day_count=swap.floating_day_count or day_count,
            fixing_lag=swap.fixing_lag,
        )
        self.remarks.default("Index", leg.index, f"the {currency} {rate.curve_index or 'discount curve'}")
        self._floats.add(leg.overnight)
        if leg.overnight:
            seen = periods.overnight(rate, swap.lookback or 0, swap.lockout or 0)
        else:
            seen = periods.term(rate, swap.fixing_lag)
        return rate, seen, DayCounter(swap.floating_day_count or rate.day_counter.name, rate.calendar)

    def fixed(
        self,
        periods: Periods,
        rate: float | None,
        day_count: str,
        against: Sequence[SwapLeg] = (),
        column: str = "Strike",
    ) -> list[SwapLeg]:
        """With no `rate`, the fixed leg that is worth as much as the legs `against` it."""
        own = standard_of(periods.currency, True, None).calendar if periods.currency in CURRENCIES else None
        counter = DayCounter(day_count, self.market.calendar(own) if own else self.calendar)
        rate = self.par(periods, counter, against) if rate is None else rate
        self._rates[column] = rate, periods, counter
        return periods.fixed(rate, counter)

    def par(self, periods: Periods, counter: DayCounter, against: Sequence[SwapLeg]) -> float:
        """By Newton's method, whose first step is exact unless the rate compounds."""
        owed, par = -value_today(against, self.market), 0.0
        if counter.compounds:
            for _ in range(30):
                values = [value_today(periods.fixed(par + bump, counter), self.market) for bump in (0, 1e-6)]
                par += 1e-6 * (owed - values[0]) / (values[1] - values[0]) if values[1] else 0.0
        elif annuity := value_today(periods.fixed(1.0, counter), self.market):
            par = owed / annuity
        self.remarks.defaults.setdefault("Strike", par)
        self.remarks.default("Strike", None, f"{par:.6%}", "the par rate")
        if self.start < self.market.valuation_date:
            self.remarks.warn(
                "Running with no strike",
                f"It started on {self.start} and has no Strike, so it is priced at today's par rate. "
                "Give the rate that was agreed.",
            )
        return par

    def warn_of_unused_lags(self) -> None:
        swap = self.swap
        for column, days, needs_overnight in (
            ("Lookback", swap.lookback, True),
            ("Lockout", swap.lockout, True),
            ("Fixing lag", swap.fixing_lag, False),
        ):
            if days and needs_overnight not in self._floats:
                kind, other = ("an overnight", "Fixing lag") if needs_overnight else ("a term", "Lookback")
                said = (
                    f"{column} is for {kind} rate, and no leg has one. Check Floating rate, or give {other}."
                )
                self.remarks.warn("Not used", said)

    def finished(self, periods: Periods, legs: Sequence[SwapLeg]) -> ResolvedTrade:
        self.warn_of_unused_lags()
        swap = self.swap
        column = next(name for name in ("Strike", "Second strike", "Spread") if name in self._rates)
        rate, own, counter = self._rates[column]
        sign = -swap.sign if column == "Second strike" else swap.sign
        coupon = Coupon(column=column, rate=rate, sign=sign, annuity=own.annuity(rate, counter))
        due = tuple(filter(has_flows, legs))
        return ResolvedTrade(name=swap.name, legs=due, notionals=periods.outstanding(), coupon=coupon)
