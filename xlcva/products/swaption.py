"""European swaptions."""

# ruff: noqa: RUF009 (`required` and `optional` make dataclass fields)

from collections.abc import Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Any

from xlcva.dates.option_dates import SwaptionDates, swaption_dates
from xlcva.dates.tenors import years_between
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products.cashflows import FloatingCoupons, Payments, SwapOption
from xlcva.products.remarks import Remarks
from xlcva.products.swap import RateOption, Swap
from xlcva.products.trade import ResolvedTrade, currencies, optional, required, terms_of
from xlcva.products.value_today import value_today


@dataclass(frozen=True, kw_only=True)
class Swaption(RateOption):
    """The right, on `expiry`, to enter a swap as its payer or receiver of `strike`.

    Settled in cash, it pays the swap's value on that day (the collateralised cash price of the 2006 ISDA
    Definitions, section 18.3).
    """

    TYPE = "swaption"

    call_put: str = required("Call/Put", "choice", "payer", "receiver")
    expiry: date | None = optional("Expiry", "date")
    settlement: str | None = optional("Settlement", "choice", "physical", "cash")

    @classmethod
    def dates(cls, terms: Mapping[str, Any], market: Market) -> SwaptionDates:
        """How its expiry and its start follow from each other. `terms` are by column."""
        (currency,), overnight = currencies(terms["Underlying"], 1), cls.is_overnight(terms, market)
        given = terms.get("Calendar"), terms.get("Fixing lag")
        return swaption_dates(currency, overnight, market.has_spot_lag, market.calendar, *given)

    def resolve(self, market: Market, remarks: Remarks) -> ResolvedTrade:
        today, start, expiry = market.valuation_date, *self._start_and_expiry(market, remarks)
        is_physical = remarks.default("Settlement", self.settlement, "physical") == "physical"
        if self.maturity <= today or (expiry <= today and not is_physical):
            return ResolvedTrade(name=self.name, legs=())
        if expiry < today:
            raise InputError(
                f"Expiry is {expiry}, which has passed, and nothing says whether it was exercised. If it "
                "was, book it as a swap. If not, take it out."
            )
        terms = {term.attribute: getattr(self, term.attribute) for term in terms_of(Swap)}
        terms |= {"start": start, "side": "pay" if self.call_put == "payer" else "receive"}
        overnight = self._first_is_overnight(currencies(self.underlying, 1)[0], market, remarks)
        terms["floating_rate"] = "overnight" if overnight else "term"
        swap = Swap(**terms, notionals=self.notionals).resolve(market, remarks)
        legs = tuple(leg for leg in swap.legs if isinstance(leg, Payments | FloatingCoupons))
        if not legs or (expiry == today and value_today(legs, market) <= 0):
            return ResolvedTrade(name=self.name, legs=())
        if expiry == today:
            remarks.warn("Expires today", "It is in the money, and is taken to be exercised.")
        time = years_between(today, expiry)
        option = SwapOption(
            legs=legs, expiry=time, sign=self.sign, is_physical=is_physical, coupon=swap.coupon
        )
        notionals = swap.notionals if is_physical else ((time, swap.notionals[0][1]),)
        return replace(swap, legs=(option,), notionals=notionals, coupon=None)

    def _start_and_expiry(self, market: Market, remarks: Remarks) -> tuple[date, date]:
        dates = self.dates({term.column: getattr(self, term.attribute) for term in terms_of(Swap)}, market)
        if self.start is None:
            if self.expiry is None:
                raise InputError("Start is blank, and so is Expiry. Give the day its swap starts, or Expiry.")
            start = remarks.default("Start", None, dates.start(self.expiry), "the spot date of its Expiry")
            if start >= self.maturity:
                raise InputError(
                    f"Maturity is {self.maturity}, and its swap starts on {start}. Give the swap's last day."
                )
            return start, self.expiry
        expiry = remarks.default("Expiry", self.expiry, dates.expiry(self.start), "its swap's fixing day")
        if expiry > max(self.start, dates.calendar.adjusted(self.start)):
            raise InputError(
                f"Expiry is {expiry}, after its Start of {self.start}. Give the swap's first day as Start, "
                "or leave Start blank."
            )
        return self.start, expiry
