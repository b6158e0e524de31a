"""Fitting each factor's volatility to its quotes. swaption_fit.py has the rates, and this the prices."""

import math
from collections.abc import Collection
from dataclasses import replace
from datetime import date
from functools import lru_cache

import numpy as np

from xlcva.arrays import Array
from xlcva.dates.tenors import When, after
from xlcva.market.factors import EquityFactor, Factor, FxFactor, RateFactor
from xlcva.market.market import Market
from xlcva.market.swaption_fit import QuotedSwaps, fitted_rate, quoted_dates
from xlcva.memory import recall
from xlcva.numerics.quadrature import gauss

_NODES = 12


def calibrated(market: Market, names: Collection[str]) -> Market:
    """With the factors `names` fitted to their quotes, and any quoted price whose rates are among them."""
    quoted = [factor for factor in market.factors if factor.name in market.volatilities]
    rates = [_fitted_rate(market, f) for f in quoted if isinstance(f, RateFactor) and f.name in names]
    market = market.with_factors(rates)
    prices = (each for each in quoted if not isinstance(each, RateFactor))
    moved = (each for each in prices if any(name in names for name in (each.name, *_currencies(each))))
    return market.with_factors([_fitted_price(market, each) for each in moved])


def quoted_expiry(market: Market, factor: Factor, when: When) -> date:
    """The day on which an option on the factor expires, if it is quoted today for `when`."""
    today = market.valuation_date
    if isinstance(factor, RateFactor):
        return quoted_dates(market, factor.name).quoted(when, today)
    return after(when, today)


def _fitted_rate(market: Market, factor: RateFactor) -> RateFactor:
    code = factor.currency
    curves = market.curve(code), market.curve(code, market.projecting(code, None))
    content = factor, market.volatilities[code], curves, market.valuation_date, quoted_dates(market, code)
    return recall(("swaption fit", content), lambda: fitted_rate(market, factor))


@lru_cache(maxsize=64)
def model_volatilities(market: Market, name: str) -> Array:
    """What each of the factor's quotes is in the model."""
    factor, quotes = market.factors[market.position(name)], market.volatilities[name]
    if isinstance(factor, RateFactor):
        stdevs = np.sqrt(factor.model.variance(0.0, quotes.expiries))
        return QuotedSwaps(market, name).volatilities(factor.mean_reversion, stdevs)
    variances = []
    for expiry in quotes.times.tolist():
        s, weights, with_price, of_rates = _forward(market, factor, expiry)
        sigma = factor.sigma(s)
        variances.append(weights @ (sigma * (sigma + 2 * with_price) + of_rates) / expiry)
    return np.sqrt(np.maximum(variances, 0.0))


def quote_ratios(market: Market, currency: str, expiries: Array, tenors: Array) -> Array:
    """The market's swaption volatility over the model's: interpolated among the quotes, and flat beyond."""
    quotes = market.volatilities[currency]
    ratios = quotes.values / np.maximum(model_volatilities(market, currency), 1e-12)
    found = np.zeros(np.broadcast(expiries, tenors).shape)
    for row, alone in enumerate(np.eye(quotes.expiries.size)):
        own = quotes.rows == row
        found += np.interp(expiries, quotes.expiries, alone) * np.interp(
            tenors, quotes.tenors[own], ratios[own]
        )
    return found


def _currencies(factor: FxFactor | EquityFactor) -> dict[str, int]:
    """The currencies whose rates move its forward, each with the sign of that."""
    return {factor.currency: 1, factor.foreign: -1} if isinstance(factor, FxFactor) else {factor.currency: 1}


def _forward(market: Market, factor: FxFactor | EquityFactor, expiry: float) -> tuple[Array, ...]:
    """Times s and their weights, with c(s) and v(s): the log forward has the variance ∫ σ² + 2σc + v ds.

    c and v come from the bonds in the forward (Brigo and Mercurio, 2006, appendix B).
    """
    signs = {name: sign for name, sign in _currencies(factor).items() if market.rate(name)}
    knots = [market.volatilities[factor.name].expiries, *(market.model(c).volatility.pillars for c in signs)]
    edges = np.unique(np.minimum(np.concatenate([[0.0, expiry], *knots]), expiry))
    (x, w), widths = gauss(_NODES), np.diff(edges)[:, None]
    s, end = (edges[:-1, None] + widths * x).ravel(), np.array(expiry)
    bonds = np.reshape(
        [sign * market.model(c).bank_account_kernel(s, end) for c, sign in signs.items()], (-1, s.size)
    )
    rates, matrix = [market.positions[name] for name in signs], market.correlation_matrix
    of_rates = (bonds * (matrix[rates][:, rates] @ bonds)).sum(axis=0)
    return s, (widths * w).ravel(), matrix[market.positions[factor.name], rates] @ bonds, of_rates


def _fitted_price(market: Market, factor: FxFactor | EquityFactor) -> FxFactor | EquityFactor:
    """Expiry by expiry, each of which is a quadratic in the σ since the one before."""
    quotes = market.volatilities[factor.name]
    levels = np.zeros(quotes.times.size)
    for i, (expiry, quote) in enumerate(zip(quotes.times.tolist(), quotes.values, strict=True)):
        s, weights, with_price, of_rates = _forward(market, factor, expiry)
        steps = quotes.times.searchsorted(s)
        sigma, last = levels[steps], weights * (steps == i)
        lacking = quote * quote * expiry - weights @ (sigma * (sigma + 2 * with_price) + of_rates)
        # The variance is least at this σ. Where even that is too much, it comes closest.
        least = -float(last @ with_price) / last.sum()
        levels[i] = max(least + math.sqrt(max(least * least + lacking / last.sum(), 0.0)), 0.0)
    return replace(factor, volatility=levels.tolist(), knots=tuple(quotes.times[:-1].tolist()))
