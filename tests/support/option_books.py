"""Netting sets with swaptions, caps and breaks, and their distance from a day-by-day simulation."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from tests.support import margined_books
from tests.support.margined_books import TWO_WAY, book_of, correlated, trade
from tests.support.plain_margin import Daily
from tests.support.random_books import TODAY, resolved, stepped
from xlcva import price_book
from xlcva.dates.calendars import Calendar
from xlcva.dates.tenors import Tenor
from xlcva.market.factors import RateFactor
from xlcva.products.csa import NO_COLLATERAL

RATES = replace(margined_books.MARKET, factors=(RateFactor("USD", 0.012, 0.03),), correlations={})
PLAIN = {"calendar": Calendar(), "floating_frequency": Tenor(days=91), "fixed_frequency": Tenor(days=91)}
AGREEMENTS = {"open": NO_COLLATERAL, "margined": TWO_WAY, "threshold": replace(TWO_WAY, threshold=3e4)}


def weeks(count):
    return TODAY + timedelta(round(7 * count))


def rate_trade(kind, side, start, end, strike=0.035, notional=1e7, currency="USD", **terms):
    """From week `start` to week `end`, with periods of 13 weeks, so that every date is a weekday."""
    name = f"{kind} {side} {start} {end} {strike} {terms.get('call_put', '')}"
    return trade(
        kind, side, currency, end, notional, name, start=weeks(start), strike=strike, **PLAIN | terms
    )


def swaption(side, right, start, end, strike=0.035, **terms):
    return rate_trade("swaption", side, start, end, strike, call_put=right, **terms)


def many_swaptions(count, seed=0, weeks_to_expiry=78):
    """Bought and sold, payers and receivers, each on a weekday of its own as far as there are any."""
    rng, trades = np.random.default_rng(seed), []
    weekdays = [day for day in range(14, 7 * weeks_to_expiry) if day % 7 < 5]
    for i, day in enumerate(rng.choice(weekdays, count, replace=count > len(weekdays)).tolist()):
        one = swaption(
            ("buy", "sell")[rng.integers(2)],
            ("payer", "receiver")[rng.integers(2)],
            day / 7,
            day / 7 + 13 * rng.integers(3, 7),
            rng.uniform(0.03, 0.04),
            notional=1e6 * rng.integers(5, 30),
            floating_rate=("term", "overnight")[i % 2],
        )
        trades.append(replace(one, name=f"S{i}"))
    return trades


def many_caps(count, seed=0):
    """Bought and sold, caps and floors, with periods that start on days of their own."""
    trades = many_swaptions(count, seed, 13)
    return [
        rate_trade(
            ("cap", "floor")[each.call_put == "payer"], each.side, start, start + 104, each.strike, **terms
        )
        for each in trades
        for start in [(each.start - TODAY).days / 7]
        for terms in [{"notional": each.notional, "floating_rate": each.floating_rate}]
    ]


_TERM = {"floating_rate": "term"}
SETS = {
    "physical": [swaption("buy", "payer", 39, 117, **_TERM)],
    "sold physical": [swaption("sell", "receiver", 39, 117)],
    "cash": [swaption("buy", "receiver", 78, 260, settlement="cash")],
    "half hedged": [swaption("buy", "payer", 39, 117), rate_trade("swap", "receive", 39, 117, notional=5e6)],
    "cancellable": [
        swaption("buy", "payer", 39, 117, **_TERM),
        rate_trade("swap", "receive", 0, 117, **_TERM),
    ],
    "collar": [rate_trade("cap", "buy", 13, 117, 0.04), rate_trade("floor", "sell", 13, 117, 0.03)],
    "capped swap": [
        rate_trade("cap", "sell", 0, 117, 0.04, **_TERM),
        rate_trade("swap", "pay", 0, 117, **_TERM),
    ],
    "breaks": [
        rate_trade("swap", "pay", 0, 260, break_date=weeks(60)),
        rate_trade("floor", "buy", 0, 260, break_date=weeks(100)),
        swaption("buy", "receiver", 39, 260, break_date=weeks(80)),
    ],
}


class Simulated:
    """One set of trades along plain paths, for a client whose intensity is tied to rates."""

    def __init__(self, trades, paths, correlation=0.6, market=None, seed=0):
        self.trades, self.market = trades, market or stepped(RATES)
        self.client = correlated(USD=correlation)
        self.daily = Daily(self.market, resolved(self.market, trades), paths, seed)
        self.weights = self.daily.default_weights(self.client, seed + 1)

    def cva(self, terms):
        return self.daily.cva(self.daily.net(terms), self.client, self.weights)

    def gap(self, terms, **settings):
        book = book_of(self.trades, terms, self.client, self.market, **settings)
        return price_book(book).cva / self.cva(terms) - 1
