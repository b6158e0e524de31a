"""What a desk should know about the volatilities that its book is priced on."""

from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from xlcva.book.book import Check
from xlcva.market.calibration import quote_ratios
from xlcva.market.market import Market
from xlcva.products.cashflows import Caplets, SwapOption
from xlcva.products.trade import ResolvedTrade
from xlcva.xva.checks.shortcuts import BITES, FIT, MEND_THE_FIT, more

# Past this many years, the volatilities of different expiries are usually far enough apart to matter.
_LONG = 1.0
# The last step's volatility is held for ever. Until this multiple of the last expiry, that is no news.
_GRACE = 1.5


def option_checks(market: Market, trades: Iterable[ResolvedTrade]) -> Iterator[Check]:
    """A rate option's value rests on the volatility of its own expiry and tenor, and of its own strike."""
    for trade in trades:
        for leg in trade.legs:
            if isinstance(leg, SwapOption):
                currency, expiries = leg.legs[0].currency, np.array([leg.expiry])
                tenors, sizes = max(each.times[-1] for each in leg.legs) - expiries, np.ones(1)
            elif isinstance(leg, Caplets):
                currency, expiries = leg.coupons.currency, leg.coupons.starts
                tenors, sizes = leg.coupons.ends - expiries, np.abs(leg.coupons.notionals) * np.sqrt(expiries)
            else:
                continue
            said = (
                "It is priced on at-the-money volatility. At another strike, the market's price will differ."
            )
            yield Check(trade.name, "No smile", "note", said)
            if currency in market.volatilities and sizes.any():
                change = np.average(quote_ratios(market, currency, expiries, tenors), weights=sizes) - 1
                if abs(change) > BITES:
                    said = (
                        f"At its expiry and tenor, the {currency} quotes give {more(change)} volatility than "
                        f"the fitted model, which misprices it. {MEND_THE_FIT}"
                    )
                    yield Check(trade.name, FIT, "warning", said)


def factor_checks(market: Market, horizons: Mapping[str, float]) -> Iterator[Check]:
    """`horizons` has each factor that the book depends on, and until when."""
    if any(name not in market.volatilities and last > _LONG for name, last in horizons.items()):
        whose = "Each factor with no rows in volatilities" if market.volatilities else "Each factor"
        note = (
            f"{whose} has one Volatility for every expiry and strike. Where volatilities slope, that can "
            "move the CVA by a tenth. Give quotes in volatilities, or else that of half the trades' life."
        )
        yield Check("factors", "Flat volatility", "note", note)
    for name, quotes in market.volatilities.items():
        if horizons.get(name, 0.0) > max(_GRACE * quotes.expiries[-1], _LONG):
            note = (
                f"Its last expiry is {quotes.labels[-1]}, and the volatility before it is held until "
                f"{horizons[name]:.3g} years. Add later expiries to volatilities."
            )
            yield Check(name, "Volatility extended", "note", note)
