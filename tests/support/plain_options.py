"""Swaptions and caplets along the textbook's paths, with none of the engine's code.

Exercise and payoffs are as the contract says. Before then, each is priced by options on zero bonds.
"""

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtr

from tests.support.plain_paths import DAY, duration, past_variance, rate_factor, volatility
from xlcva.products.cashflows import Caplets, Payments


def option_value(paths, leg, day):
    """In the base currency of that day."""
    return _caplets(paths, leg, day) if isinstance(leg, Caplets) else _swaption(paths, leg, day)


def _rate_variance(rate, t):
    return past_variance(rate, t, lambda ago: duration(rate, 2 * ago) / 2)


def _variance_between(rate, now, then):
    return _rate_variance(rate, then) - _rate_variance(rate, now) * np.exp(
        -2 * rate.mean_reversion * (then - now)
    )


def _caplets(paths, leg, day):
    coupons, now, total = leg.coupons, day * DAY, 0.0
    rate, sign = rate_factor(paths.market, coupons.currency), 1 if leg.is_cap else -1
    for i in np.flatnonzero(coupons.times > now + DAY / 2):
        start, end = coupons.starts[i], coupons.ends[i]
        days = (
            np.arange(day + 0.5, round((end if coupons.fixings is None else coupons.fixings[i]) / DAY)) * DAY
        )
        loadings = volatility(rate, days) * (
            duration(rate, end - days) - duration(rate, np.maximum(start - days, 0))
        )
        stdev, growth, strike = (
            np.sqrt(loadings @ loadings * DAY),
            paths.growth(coupons, i, day),
            1 + leg.strikes[i],
        )
        payoff = np.maximum(sign * (growth - strike), 0)
        if stdev:
            d = np.log(growth / strike) / stdev + stdev / 2
            payoff = sign * (growth * ndtr(sign * d) - strike * ndtr(sign * (d - stdev)))
        total = total + coupons.notionals[i] * payoff * paths.delivered(
            coupons.currency, day, coupons.times[i]
        )
    return total


def _swap(paths, leg, day):
    return paths.value([_Held(leg.legs)], day)


class _Held:
    break_time = np.inf

    def __init__(self, legs):
        self.legs = legs


def _swaption(paths, leg, day):
    expiry = round(leg.expiry / DAY)
    if day >= expiry:
        if leg.is_physical and leg not in paths.memo.setdefault("exercised", {}):
            paths.memo["exercised"][leg] = _swap(paths, leg, expiry) > 0
        return leg.sign * _swap(paths, leg, day) * paths.memo["exercised"][leg] if leg.is_physical else 0.0
    currency = leg.legs[0].currency
    if leg not in paths.memo:
        paths.memo[leg] = struck_bonds(paths.market, leg)
    side, bonds = paths.memo[leg]
    rate, total = rate_factor(paths.market, currency), 0.0
    to_expiry = paths.delivered(currency, day, leg.expiry)
    for maturity, amount, strike in bonds:
        stdev = duration(rate, maturity - leg.expiry) * np.sqrt(
            _variance_between(rate, day * DAY, leg.expiry)
        )
        bond = paths.delivered(currency, day, maturity)
        d = np.log(bond / (strike * to_expiry)) / stdev + stdev / 2
        total = total + amount * (bond * ndtr(side * d) - strike * to_expiry * ndtr(side * (d - stdev)))
    return leg.sign * total


def as_bonds(market, legs):
    """The amount of each zero bond that makes up a swap whose coupons are paid as their periods end."""
    amounts, discount = {}, market.curve(legs[0].currency)
    for leg in legs:
        flows = [(leg.times, leg.amounts)] if isinstance(leg, Payments) else [(leg.times, -leg.notionals)]
        if not isinstance(leg, Payments):
            index = market.curve(leg.currency, leg.index)
            worth = discount.discount(leg.times) * index.discount(leg.starts) / index.discount(leg.ends)
            flows.append((leg.starts, leg.notionals * leg.growth * worth / discount.discount(leg.starts)))
        for time, amount in (pair for times, sizes in flows for pair in zip(times, sizes, strict=True)):
            amounts[time] = amounts.get(time, 0.0) + amount
    return np.array(list(amounts.items())).T


def struck_bonds(market, leg):
    """1 if low rates are exercised and else −1, and each bond with its price where the swap is at 0."""
    rate, curve = rate_factor(market, leg.legs[0].currency), market.curve(leg.legs[0].currency)
    maturities, amounts = as_bonds(market, leg.legs)
    b, variance = duration(rate, maturities - leg.expiry), _rate_variance(rate, leg.expiry)

    def prices(x):
        return curve.discount(maturities) / curve.discount(leg.expiry) * np.exp(-b * x - b * b * variance / 2)

    strikes = prices(brentq(lambda x: amounts @ prices(x), -0.5, 0.5, xtol=1e-14))
    later = maturities > leg.expiry + DAY / 2
    return np.sign(amounts @ prices(-0.5)), list(
        zip(maturities[later], amounts[later], strikes[later], strict=True)
    )
