"""Netting sets whose market jumps at default, beside a daily simulation with none of the engine's code."""

from copy import copy
from dataclasses import replace

import numpy as np

from tests.support import converted_books, option_books
from tests.support.margined_books import MARKET, TWO_WAY, book_of, correlated, trade
from tests.support.plain_margin import Daily, default_weights, last_time
from tests.support.plain_options import struck_bonds
from tests.support.plain_paths import DAY, Paths, even_normals
from tests.support.random_books import resolved
from xlcva import DiscountCurve, price_book
from xlcva.products.cashflows import SwapOption
from xlcva.products.csa import NO_COLLATERAL

HAZARD = 0.044 / 0.6
# A 5-year forward on that hazard rate, at 10% volatility and rates of 0.
# By jump: the CVA in bp when we sell, and when we buy. None was made with this project's code.
CHECK_TABLE = {0.0: (105.36, 105.36), -0.2045: (341.02, 17.16), -0.27: (440.83, 8.10), -0.83: (1479.17, 0.0)}
AGREEMENTS = {
    "open": NO_COLLATERAL,
    "margined": TWO_WAY,
    "at once": replace(TWO_WAY, margin_days=0),
    "threshold": replace(TWO_WAY, threshold=1e5, minimum_transfer=5e4),
}
_FX, _RATES = converted_books.MARKET, option_books.RATES
_PUT = trade("equity option", "buy", "Share", 52, 1e5, call_put="put")
# Each has its trades, their market, and the client's correlations and jumps.
CASES = {
    "FX forward": ([trade("fx forward", "sell", "EURUSD", 104)], _FX, {"EURUSD": -0.4}, {"EURUSD": -0.25}),
    "FX option": (
        [trade("fx option", "buy", "EURUSD", 52, call_put="put")], _FX, {"EURUSD": -0.4},
        {"EURUSD": -0.1, "EUR": 0.03},
    ),
    "equity put and forward": (
        [_PUT, trade("equity forward", "buy", "Share", 39, 3e4)], MARKET, {"Share": -0.5}, {"Share": -0.4},
    ),
    "NDF that fixes early": ([converted_books.ndf("sell", 52, 26)], _FX, {"EURUSD": -0.4}, {"EURUSD": -0.2}),
    "resetting swap": (
        [converted_books.resetting("pay", 65)], _FX, {"EURUSD": -0.4}, {"EURUSD": -0.15, "EUR": 0.02},
    ),
    "swap": ([option_books.rate_trade("swap", "pay", 0, 156)], _RATES, {"USD": 0.5}, {"USD": 0.02}),
    "capped swap": (option_books.SETS["capped swap"], _RATES, {"USD": 0.5}, {"USD": 0.01}),
    "swaption": (option_books.SETS["physical"], _RATES, {"USD": 0.5}, {"USD": 0.015}),
}  # fmt: skip


class _Defaulted(Paths):
    """The paths just after a default on the day `today`. What was fixed before then stays as it was."""

    def __init__(self, paths, jumps, trades):
        vars(self).update(vars(paths))
        self._jumps, self._before, self.today = jumps, paths, None
        self.price = {asset: prices.copy() for asset, prices in paths.price.items()}
        self.memo = copy(paths.memo)
        for leg in (leg for each in trades for leg in each.legs if isinstance(leg, SwapOption)):
            currency = leg.legs[0].currency
            curve = paths.market.curve(currency)
            shifted = DiscountCurve(curve.times, curve.forwards + jumps.get(currency, 0.0))
            self.memo[leg] = struck_bonds(replace(paths.market, discount_curves={currency: shifted}), leg)

    def bond(self, currency, day, maturity):
        shift = self._jumps.get(currency, 0.0) * (day == self.today)
        return super().bond(currency, day, maturity) * np.exp(-shift * (maturity - day * DAY))

    def amount(self, leg, i, day):
        # A rate that fixes on the day of the default has fixed before it.
        flows = getattr(leg, "leg", leg)
        fixings = [each.fixings[i] for each in {leg, flows} if getattr(each, "fixings", None) is not None]
        has_fixed = fixings and round(max(fixings) / DAY) == day and not hasattr(flows, "notionals")
        return self._before.amount(leg, i, day) if has_fixed else super().amount(leg, i, day)

    def after_default(self, trades, day):
        self.today = day
        for factor, size in self._jumps.items():
            if not self.market.rate(factor):
                self.price[_asset(self.market, factor)][day] *= 1 + size
        value = self.value(trades, day)
        for asset, prices in self.price.items():
            prices[day] = self._before.price[asset][day]
        return value


def _asset(market, factor):
    return factor if market.is_equity(factor) else factor[:3]


class Simulated:
    def __init__(self, case, paths, seed=0):
        self.trades, self.market, correlations, jumps = CASES[case]
        self.client, held = (
            replace(correlated(**correlations), jumps=jumps),
            resolved(self.market, self.trades),
        )
        days = round(max(last_time(leg) for each in held for leg in each.legs) / DAY) + 14
        normals = even_normals(len(self.market.factors) + 1, days, paths, seed)
        moves = np.tensordot(np.linalg.cholesky(self.market.correlation_matrix), normals[:-1], 1) * DAY**0.5
        self.daily = daily = Daily(self.market, held, moves=moves)
        hazards = self.client.curve.cumulative_hazard(daily.paths.times)[:, None]
        for factor, size in jumps.items():
            if not self.market.rate(factor):
                daily.paths.price[_asset(self.market, factor)] *= np.exp(-size * hazards)
        open_days = daily.days[daily.is_open]
        daily.values[open_days] = [daily.paths.value(held, day) for day in open_days]
        defaulted, self.gaps = _Defaulted(daily.paths, jumps, held), np.zeros_like(daily.values)
        self.gaps[open_days] = [defaulted.after_default(held, day) - daily.values[day] for day in open_days]
        self.weights = default_weights(daily.paths, self.client, normals[-1])

    def cva(self, terms):
        return self.daily.cva(self.daily.net(terms) + self.gaps, self.client, self.weights)

    def gap(self, terms, **settings):
        book = book_of(self.trades, terms, self.client, self.market, **settings)
        return price_book(book).cva / self.cva(terms) - 1
