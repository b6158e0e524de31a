"""A market's rate curves, fitted to their quotes in the order in which they depend on one another."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from xlcva.book.quoted_trades import QuotedTrade, TooShort, fx_trade, rate_trade
from xlcva.curves.bootstrap.instruments import Instrument, fitted_curve
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.quotes import CurveQuote, refusal
from xlcva.dates.tenors import Tenor, years_between
from xlcva.errors import InputError
from xlcva.market.factors import FxFactor
from xlcva.market.market import OWN_RATES, CurveKey, Market
from xlcva.memory import recall

_MOST_ROUNDS = 50


@dataclass
class CurrencyQuotes:
    rates: dict[str, Sequence[CurveQuote]] = field(default_factory=dict)
    """By index. Those under "" are the currency's own overnight rates."""
    fx: Sequence[CurveQuote] = ()
    """Forward points and basis spreads."""


class CurveFitter:
    """Adds each currency's curves to `market`. One with FX quotes comes after the other in its pair."""

    def __init__(self, market: Market) -> None:
        self.market = market
        self.left_out: list[tuple[CurveQuote, str]] = []
        """The quotes that were not used, each with the reason."""

    def add(self, currency: str, quotes: CurrencyQuotes) -> None:
        def fitted() -> CurveFitter:
            fitter = CurveFitter(self.market)
            fitter._add(currency, quotes)
            return fitter

        places = [quote.place for own in (*quotes.rates.values(), quotes.fx) for quote in own]
        found = recall(("rate curves", self.market, currency, quotes, places), fitted)
        self.market, self.left_out = found.market, self.left_out + found.left_out

    def _add(self, currency: str, quotes: CurrencyQuotes) -> None:
        trades = {
            index: self._in_order(
                own, partial(rate_trade, currency=currency, index=index, market=self.market)
            )
            for index, own in quotes.rates.items()
        }
        own = trades.pop("", None)
        if any(map(_takes_standard, quotes.rates.get("", ()))):
            taken = self.market.taken_for_overnight | {currency}
            self.market = replace(self.market, taken_for_overnight=taken)
        if quotes.fx:
            self._add_from_fx(currency, quotes.fx, own)
        elif own:
            self._keep((currency, ""), self._fit(own), own)
        for index, each in trades.items():
            self._keep((currency, index), self._fit(each, self.market.discount_curves.get(currency)), each)

    def _add_from_fx(
        self, currency: str, quotes: Sequence[CurveQuote], own: list[QuotedTrade] | None
    ) -> None:
        pair = linking_pair(self.market, currency, quotes[0])
        spread = next((quote for quote in quotes if quote.kind == "basis spread"), None)
        if spread and not own:
            raise refusal(
                spread, f"a basis spread is over {currency}'s own rates. Add those, with Index blank."
            )
        flat = DiscountCurve.flat(0.0)
        market = replace(self.market, discount_curves={**self.market.discount_curves, currency: flat})
        trades = self._in_order(quotes, partial(fx_trade, currency=currency, pair=pair, market=market))
        if not own:
            self._keep((currency, ""), self._fit(trades), trades)
            return
        # A basis swap projects on the own rates, whose swaps discount on its curve. Turns settle both fast.
        projection, discount = self._fit(own), None
        for _ in range(_MOST_ROUNDS):
            before, discount = discount, _continued(self._fit(trades, projection=projection), projection)
            projection = self._fit(own, discount)
            if before and np.abs(discount.forwards - before.forwards).max() < 1e-12:
                break
        else:
            raise refusal(
                quotes[0], f"no curve fits both {currency}'s rates and its FX quotes. Check their units."
            )
        self._keep((currency, ""), discount, [*own, *trades])
        self._keep((currency, OWN_RATES), projection, own)

    def _in_order(
        self, quotes: Sequence[CurveQuote], made: Callable[[CurveQuote], QuotedTrade]
    ) -> list[QuotedTrade]:
        by_time: dict[float, QuotedTrade] = {}
        for quote in quotes:
            try:
                trade = made(quote)
            except TooShort as error:
                self.left_out.append((quote, str(error)))
                continue
            except InputError as error:
                raise refusal(quote, f"{str(error).rstrip('.')}.") from None
            other = by_time.setdefault(trade.time, trade).quote
            if other._replace(place="") != quote._replace(place=""):
                self.left_out.append((quote, f"{quote} ends on the same business day as {other}"))
        if not by_time:
            raise refusal(quotes[0], f"{self.left_out[-1][1]}. Give a longer quote.")
        return [by_time[time] for time in sorted(by_time)]

    def _fit(
        self,
        trades: Sequence[QuotedTrade],
        discount: DiscountCurve | None = None,
        projection: DiscountCurve | None = None,
    ) -> DiscountCurve:
        """The curve that is fitted stands for whichever of the two is not given."""

        def instrument(trade: QuotedTrade) -> Instrument:
            if not callable(value := trade.value):
                return Instrument(trade.quote, trade.time, value)
            return Instrument(
                trade.quote, trade.time, lambda curve: value(discount or curve, projection or curve)
            )

        return fitted_curve(list(map(instrument, trades)), self.market.valuation_date)

    def _keep(self, key: CurveKey, curve: DiscountCurve, trades: Sequence[QuotedTrade]) -> None:
        market, (currency, index) = self.market, key
        tenors = {
            trade.time: trade.quote.short_date or str(trade.quote.maturity)
            for trade in trades
            if callable(trade.value) and isinstance(trade.quote.maturity, Tenor) and trade.quote.start is None
        }
        is_term = any(callable(trade.value) and trade.quote.floating_rate == "term" for trade in trades)
        self.market = replace(
            market,
            term_quoted=market.term_quoted | {key} if is_term else market.term_quoted,
            discount_curves={**market.discount_curves, **({} if index else {currency: curve})},
            projection_curves={**market.projection_curves, **({key: curve} if index else {})},
            pillars={**market.pillars, key: tenors},
        )


def _takes_standard(quote: CurveQuote) -> bool:
    return quote.kind == "par rate" and not (quote.floating_rate or (quote.frequency and quote.day_count))


def _continued(implied: DiscountCurve, own: DiscountCurve) -> DiscountCurve:
    """FX quotes often end at a year. After that the curve follows the own rates, at its average basis."""
    end = implied.times[-1]
    later = own.times > end
    basis = (implied.cumulative_rate(end) - own.cumulative_rate(end)) / end
    times, forwards = [*implied.times, *own.times[later]], [*implied.forwards, *(own.forwards[later] + basis)]
    return DiscountCurve.of_any_size(times, forwards, implied.valuation_date)


def linking_pair(market: Market, currency: str, quote: CurveQuote) -> FxFactor:
    """The pair whose forward points or basis `quote` is: the currency's first step towards the base."""
    if currency == market.base_currency:
        said = f"{currency} is the base currency, which discounts on its own rates."
        raise refusal(quote, f"{said} Put {quote.kind} on the rows of the pair's other currency.")
    try:
        return market.route(currency)[-1][0]
    except InputError as error:
        raise refusal(quote, str(error)) from None


def with_spots_for_today(market: Market) -> Market:
    """A screen's spot is for delivery on the spot date, and a factor's is for delivery today."""
    factors, curves, today = list(market.factors), market.discount_curves, market.valuation_date
    for i, pair in enumerate(factors if market.has_spot_lag else ()):
        if isinstance(pair, FxFactor) and pair.foreign in curves and pair.currency in curves:
            time = years_between(today, market.fx_dates(pair.foreign, pair.currency).spot(today))
            carry = curves[pair.foreign].discount(time) / curves[pair.currency].discount(time)
            factors[i] = replace(pair, spot=pair.spot / float(carry))
    return replace(market, factors=tuple(factors))


def depth(market: Market, currency: str, quotes: Mapping[str, CurrencyQuotes]) -> int:
    """Sorts currencies into the order in which they can be fitted."""
    try:
        return len(market.route(currency)) if quotes[currency].fx else 0
    except InputError:
        return 0
