"""Interest-rate swaps in one currency."""

# ruff: noqa: RUF009 (`required` and `optional` make dataclass fields)

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from xlcva.dates.indices import is_term_rate
from xlcva.dates.tenors import Tenor
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products.leg_maker import Floating, LegMaker, SwapTerms
from xlcva.products.remarks import Remarks
from xlcva.products.trade import ResolvedTrade, currencies, optional, required


@dataclass(frozen=True, kw_only=True)
class Swap(SwapTerms):
    """We pay or receive the fixed rate `strike`, against a floating rate in the currency `underlying`."""

    TYPE = "swap"

    strike: float | None = optional("Strike", "rate")
    fixed_frequency: Tenor | None = optional("Fixed frequency", "frequency")
    day_count: str | None = optional("Day count", "day count")

    @classmethod
    def is_overnight(cls, terms: Mapping[str, Any], market: Market) -> bool:
        if given := terms.get("Floating rate"):
            return given == "overnight"
        currency = currencies(terms["Underlying"], cls.CURRENCY_COUNT)[0]
        return not cls.is_quoted_on_term(currency, terms.get("Index"), market)

    @classmethod
    def is_quoted_on_term(cls, currency: str, index: str | None, market: Market) -> bool:
        """Whether a leg that leaves Floating rate blank pays a term rate, as its curve's quotes do."""
        return (currency, index or market.projecting(currency, None) or "") in market.term_quoted

    def resolve(self, market: Market, remarks: Remarks) -> ResolvedTrade:
        try:
            return self._resolved(market, remarks)
        except InputError as error:
            if self.floating_rate or not market.term_quoted:
                raise
            # A stored book may have only the daily fixings that a blank called for in 0.1.0.
            remarks.forget()
            with suppress(InputError):
                resolved = replace(self, floating_rate="overnight")._resolved(market, remarks)
                said = "Floating rate is blank: took overnight, though its curve is quoted on a term rate."
                remarks.default("Floating rate", None, "overnight")
                remarks.warn("Default taken", f"{said} As one, {error}")
                return resolved
            raise

    def _first_is_overnight(self, currency: str, market: Market, remarks: Remarks) -> bool:
        usual, why = "overnight", ""
        if self.is_quoted_on_term(currency, self.index, market):
            usual, why = "term", f"as {self.index or currency} is quoted"
        return remarks.default("Floating rate", self.floating_rate, usual, why) == "overnight"

    def _resolved(self, market: Market, remarks: Remarks) -> ResolvedTrade:
        (currency,) = currencies(self.underlying, 1)
        overnight = self._first_is_overnight(currency, market, remarks)
        maker = LegMaker(self, market, remarks, overnight)
        if maker.has_matured:
            return ResolvedTrade(name=self.name, legs=())
        notional, usual = self.sign * self.notional, maker.standard(currency, overnight, self.index)
        frequency = maker.default(
            "Floating frequency", self.floating_frequency, usual.floating_frequency, currency
        )
        leg = Floating(overnight, self.index, self.spread)
        floating = maker.floating(maker.periods(currency, -notional, frequency), leg, self.day_count)
        frequency = maker.default("Fixed frequency", self.fixed_frequency, usual.fixed_frequency, currency)
        day_count = maker.default("Day count", self.day_count, usual.fixed_day_count, currency)
        periods = maker.periods(currency, notional, frequency)
        return maker.finished(periods, [*maker.fixed(periods, self.strike, day_count, floating), *floating])


@dataclass(frozen=True, kw_only=True)
class RateOption(Swap):
    """An option that we buy or sell, with the terms of a swap. Its premium has been paid."""

    side: str = required("Side", "choice", "buy", "sell")

    @classmethod
    def is_quoted_on_term(cls, currency: str, index: str | None, market: Market) -> bool:
        return bool(index and is_term_rate(index)) or super().is_quoted_on_term(currency, index, market)


@dataclass(frozen=True, kw_only=True)
class BasisSwap(SwapTerms):
    """We pay or receive the floating rate `index`, against `second_index` in the same currency."""

    TYPE = "basis swap"

    second_index: str | None = optional("Second index", "name")
    second_spread: float | None = optional("Second spread", "rate")
    second_frequency: Tenor | None = optional("Second frequency", "frequency")
    second_floating_rate: str | None = optional("Second floating rate", "choice", "overnight", "term")

    @classmethod
    def is_overnight(cls, terms: Mapping[str, Any], market: Market) -> bool:
        legs = ("Floating rate", "Index"), ("Second floating rate", "Second index")
        return all(_is_overnight(rate, terms.get(rate), terms.get(index), Remarks()) for rate, index in legs)

    def resolve(self, market: Market, remarks: Remarks) -> ResolvedTrade:
        first = Floating(
            _is_overnight("Floating rate", self.floating_rate, self.index, remarks), self.index, self.spread
        )
        overnight = _is_overnight(
            "Second floating rate", self.second_floating_rate, self.second_index, remarks
        )
        second = Floating(overnight, self.second_index, self.second_spread, "Second spread")
        maker = LegMaker(self, market, remarks, first.overnight and second.overnight)
        if maker.has_matured:
            return ResolvedTrade(name=self.name, legs=())
        same_rate = (first.overnight, first.index) == (second.overnight, second.index)
        if same_rate and self.floating_frequency == self.second_frequency:
            said = "Both its legs have the same rate. Give each its own, in Index and Second index."
            remarks.warn("One index", said)
        currency, legs = maker.underlying, []
        for leg, other, sign, column, given in (
            (second, first, -self.sign, "Second frequency", self.second_frequency),
            (first, second, self.sign, "Floating frequency", self.floating_frequency),
        ):
            # Against a term rate, an overnight leg pays as often as that does.
            paced = other if leg.overnight else leg
            usual = maker.standard(currency, paced.overnight, paced.index).floating_frequency
            periods = maker.periods(
                currency, sign * self.notional, maker.default(column, given, usual, currency)
            )
            legs += maker.floating(periods, leg)
        return maker.finished(periods, legs)


def _is_overnight(column: str, given: str | None, index: str | None, remarks: Remarks) -> bool:
    by_name = "term" if index and is_term_rate(index) else "overnight"
    return remarks.default(column, given, by_name, "by its index") == "overnight"
