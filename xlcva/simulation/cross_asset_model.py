"""The market's randomness. Each Gaussian variable at t is Σ over factors of ∫ kernel(s, t) dW(s).

Under the forward measure of t, any claim's price in the base currency, over the discount bond of t, is a
lognormal martingale: today's price times exp(X − Var X / 2), for such a variable X. That fixes every drift,
the quanto ones included, so only kernels are written here. Brigo and Mercurio (2006), sections 2.5 and 2.9.
"""

from typing import TypeAlias

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.market.market import Market
from xlcva.numerics.quadrature import gauss

VolatilityKernels: TypeAlias = dict[int, Array]
"""A Gaussian variable's kernels, each as [date, node], by the factor's position in the market."""


def combine(*terms: tuple[float, VolatilityKernels]) -> VolatilityKernels:
    """The kernels of a weighted sum of Gaussian variables."""
    total: VolatilityKernels = {}
    for multiple, kernels in terms:
        for factor, kernel in kernels.items():
            total[factor] = total.get(factor, 0.0) + multiple * kernel
    return total


def short_rate(market: Market, currency: str, s: Array, t: Array) -> VolatilityKernels:
    """The kernels of a currency's short rate at t."""
    model = market.rate(currency)
    return {market.positions[currency]: model.short_rate_kernel(s, t)} if model else {}


def bank_account(market: Market, currency: str, s: Array, t: Array) -> VolatilityKernels:
    """The kernels of the integral of a currency's short rate up to t."""
    model = market.rate(currency)
    return {market.positions[currency]: model.bank_account_kernel(s, t)} if model else {}


def log_price(market: Market, asset: str, s: Array, t: Array) -> VolatilityKernels:
    """The kernels of the log of a currency's or an equity's price at t, in the base currency."""
    if asset == market.base_currency:
        return {}
    before = (s < t).astype(float)
    if market.is_equity(asset):
        equity = market.equity(asset)
        home, own = equity.currency, (1.0, {market.positions[asset]: before * equity.sigma(s)})
    else:
        home, own = asset, (-1.0, bank_account(market, asset, s, t))
    pairs = [(power, {market.positions[fx.name]: before * fx.sigma(s)}) for fx, power in market.route(home)]
    return combine(own, *pairs, (1.0, bank_account(market, market.base_currency, s, t)))


def option_stdev(market: Market, underlying: str, currency: str, start: Numbers, expiry: Numbers) -> Array:
    """The standard deviation, seen from `start`, of the log of the underlying in `currency` at `expiry`."""
    _, _, parts = option_variance_parts(market, underlying, currency, start, expiry)
    return np.sqrt(np.maximum(parts.sum(axis=(0, 2)), 0.0))


def option_variance_parts(
    market: Market, underlying: str, currency: str, start: Numbers, expiry: Numbers
) -> tuple[list[int], Array, Array]:
    """Some factors, times [option, node], and each one's part [factor, option, node] of that variance.

    A part is half the variance's slope in the log of that factor's volatility at that time.
    """
    t = np.asarray(expiry).reshape(-1, 1)
    knots = market.volatility_knots([underlying, currency])
    edges = np.concatenate([[0.0], knots[knots < t.max()], [np.inf]])
    edges = np.minimum(np.maximum(edges, np.asarray(start).reshape(-1, 1)), t)
    # Gauss nodes between the knots, crowded towards the expiry, where a bond's kernel bends most.
    (x, w), widths = gauss(20), edges[:, 1:] - edges[:, :-1]
    s, t = edges[:, 1:, None] - widths[..., None] * (x * x), t[..., None]
    ratio = combine((1.0, log_price(market, underlying, s, t)), (-1.0, log_price(market, currency, s, t)))
    factors, kernels = list(ratio), np.array(list(ratio.values()))
    correlated = np.einsum("fg,g...->f...", market.correlation_matrix[factors][:, factors], kernels)
    parts = correlated * kernels * (widths[..., None] * (2 * x * w))
    return factors, s.reshape(len(s), -1), parts.reshape(len(factors), len(s), -1)


def largest_stdev(market: Market, asset: str, maturity: float) -> float:
    """Roughly the largest standard deviation that the log of a payment's value has before it is due."""
    largest = 0.0
    if asset != market.base_currency:
        largest = float(option_stdev(market, asset, market.base_currency, 0.0, maturity)[0])
    if model := market.rate(asset):
        t = maturity * np.array([0.1, 0.33, 0.6])
        bond = model.bond_sensitivity(maturity - t) * np.sqrt(model.variance(0.0, t))
        largest = max(largest, float(bond.max()))
    return largest


def forward_drift(market: Market, correlations: Array, s: Array, t: Array) -> Array:
    """The drift at s, under the forward measure of t, of a Brownian motion with these `correlations`."""
    drift = np.zeros(s.shape)
    for factor, kernel in bank_account(market, market.base_currency, s, t).items():
        drift -= correlations[factor] * kernel
    return drift
