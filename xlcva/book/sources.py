"""The quotes that a book was fitted to, kept so that it can be fitted again once they have moved."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import partial
from typing import NamedTuple

from xlcva.book.rate_curves import CurrencyQuotes, CurveFitter, depth, with_spots_for_today
from xlcva.curves.bootstrap.hazard import (
    Arbitrage,
    Credit,
    QuotedCurve,
    credit_curves,
    proxy_curve,
)
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.peers import Peer, Traits, cross_section
from xlcva.curves.quotes import Quote
from xlcva.errors import InputError, error_context
from xlcva.market.calibration import calibrated, quoted_expiry
from xlcva.market.factors import Factor
from xlcva.market.market import Market
from xlcva.market.volatility_quotes import VolatilityQuotes
from xlcva.memory import recall_each

# A model cannot be fitted to a curve with no default risk at all.
_LEAST_SPREAD = 1e-6


@dataclass(frozen=True, eq=False, kw_only=True)
class MarketQuotes:
    """As `Market`, but as typed: `rates` are by currency, and `factors` are not yet fitted."""

    valuation_date: date
    base_currency: str
    has_spot_lag: bool
    holidays: Mapping[str, Collection[date]]
    fixings: Mapping[str, Mapping[date, float]]
    rates: Mapping[str, CurrencyQuotes]
    factors: tuple[Factor, ...]
    correlations: Mapping[tuple[str, str], float]
    volatilities: Mapping[str, VolatilityQuotes]

    def fitted(self) -> Market:
        """The very market that reading these quotes gives."""
        today, base = self.valuation_date, self.base_currency
        fitter = CurveFitter(
            Market(
                valuation_date=today,
                base_currency=base,
                discount_curves={base: DiscountCurve(1.0, 0.0, today)},
                holidays=self.holidays,
                has_spot_lag=self.has_spot_lag,
                factors=self.factors,
                fixings=self.fixings,
            )
        )
        for code in sorted(self.rates, key=lambda code: depth(fitter.market, code, self.rates)):
            fitter.add(code, self.rates[code])
        market = with_spots_for_today(fitter.market)
        quoted = {name: own for name in self.volatilities if (own := self._expiring(name, market))}
        return calibrated(replace(market, correlations=self.correlations, volatilities=quoted), quoted)

    def _expiring(self, name: str, market: Market) -> VolatilityQuotes | None:
        """The factor's quotes, with their expiries counted from the valuation date, if any is left."""
        factor, typed = market.factors[market.position(name)], self.volatilities[name]
        dated = (each._replace(expiry=quoted_expiry(market, factor, each.when)) for each in typed.quotes)
        live = {each[:2]: each for each in dated if each.expiry > self.valuation_date}
        return (
            replace(typed, quotes=tuple(live.values()), valuation_date=self.valuation_date) if live else None
        )


class CreditSource(NamedTuple):
    """Where a name's spreads come from: its `quotes`, or else a `proxy`, or else its peers by `traits`.

    A name with both quotes and traits is a peer. Its spreads are then times `multiplier`, plus `widening`.
    """

    recovery: float
    arbitrage: Arbitrage
    quotes: Sequence[Quote] = ()
    proxy: str | None = None
    traits: Traits | None = None
    multiplier: float = 1.0
    widening: float = 0.0


@dataclass(frozen=True, eq=False, kw_only=True)
class Sources:
    market: MarketQuotes
    credit: Mapping[str, CreditSource]
    rows: Mapping[str, object] = field(compare=False)
    """Each trade's cells. They stay the same when a tenor in them comes to mean another date."""


def bootstrapped(
    credits: Mapping[str, Credit], discount: DiscountCurve, today: date
) -> dict[str, QuotedCurve]:
    """All the curves at once, which is quick."""
    built = recall_each(
        list(credits.values()),
        lambda credit: ("credit curve", credit, [quote.place for quote in credit.quotes], discount, today),
        partial(credit_curves, discount=discount, valuation_date=today),
    )
    return dict(zip(credits, built, strict=True))


def fitted_credit(sources: Mapping[str, CreditSource], market: Market) -> dict[str, QuotedCurve]:
    """Each name's curve. Quotes that have moved may need a negative hazard rate, which is then taken as 0."""
    discount, today = market.curve(market.base_currency), market.valuation_date

    def fitted(credits: Mapping[str, Credit]) -> dict[str, QuotedCurve]:
        try:
            return bootstrapped(credits, discount, today)
        except InputError:
            floored = {name: each._replace(arbitrage="floor") for name, each in credits.items()}
            return bootstrapped(floored, discount, today)

    def moved(name: str, quotes: Sequence[Quote], multiplier: float) -> Credit:
        source = sources[name]
        spreads = [
            quote._replace(value=max(multiplier * quote.value + source.widening, _LEAST_SPREAD))
            for quote in quotes
        ]
        return Credit(spreads, source.recovery, source.arbitrage)

    quoted = {name: each for name, each in sources.items() if each.quotes}
    curves = fitted(
        {name: Credit(each.quotes, each.recovery, each.arbitrage) for name, each in quoted.items()}
    )
    curves |= fitted(
        {
            name: moved(name, curves[name].spread_quotes(), each.multiplier)
            for name, each in quoted.items()
            if each.widening or each.multiplier != 1
        }
    )
    peers = [Peer.of(name, own, curves[name]) for name in sorted(quoted) if (own := quoted[name].traits)]
    implied = {}
    for name, each in sources.items():
        with error_context(f"the curve of {name}"):
            if each.proxy and not each.widening:
                curves[name] = _of_proxy(curves[each.proxy], each)
            elif each.proxy:
                implied[name] = moved(name, curves[each.proxy].spread_quotes(), each.multiplier)
            elif each.traits and not each.quotes:
                fit = cross_section(each.traits, peers)
                implied[name] = moved(
                    name, list(map(Quote, fit.tenors, fit.spreads.tolist())), each.multiplier
                )
    return curves | fitted(implied)


def _of_proxy(proxy: QuotedCurve, source: CreditSource) -> QuotedCurve:
    scaled = partial(proxy_curve, proxy, source.multiplier, recovery=source.recovery)
    try:
        return scaled(arbitrage=source.arbitrage)
    except InputError:
        return scaled(arbitrage="floor")
