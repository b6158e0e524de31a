"""The timing convexity of an exchange rate that is fixed at one time, and paid at another."""

import math

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.market.market import Market
from xlcva.numerics.quadrature import gauss

_NODES = 12


def exchange_volatilities(market: Market, foreign: str, currency: str, s: Array) -> dict[int, Array]:
    """Each FX factor's signed volatility at `s`, by its position, in the price of `foreign` in `currency`."""
    found: dict[int, Array] = {}
    for sign, each in ((1, foreign), (-1, currency)):
        for pair, power in market.route(each):
            position = market.positions[pair.name]
            found[position] = found.get(position, 0.0) + sign * power * pair.sigma(s)
    return found


def timing_convexity(
    market: Market,
    foreign: str,
    currency: str,
    times: Array,
    fx_fixings: Array,
    deliveries: Array,
    growth: tuple[Array, Array, Array | None] | None = None,
) -> Array:
    """The mean of F · G over its value on today's curves, when it is paid in `currency` at `times`.

    F is the forward price of `foreign` for `deliveries`, as it stands at `fx_fixings`. G is 1, or else the
    `growth` P(start) / P(end) of a coupon with these starts, ends and fixings (None for an overnight rate).
    F is a martingale under the forward measure of its delivery, and G under that of its end. Changing both to
    the payment's measure (Brigo and Mercurio, 2006, section 2.3) multiplies the mean by the exponential of

        ∫ u (b(delivery) − b(payment)) + v (b(end) − b(payment)) + u v ds

    where b(T) = σ(s) B(T − s) is a bond's volatility, v = b(end) − b(start) is that of G, and u is the part
    of F's that lies along the currency's own rate. Both u and v are 0 once they are fixed.
    """
    if (own := market.rate(currency)) is None:
        return np.ones(times.size)
    starts, ends, fixings = growth or (times, times, None)
    fixings = np.full(times.size, math.inf) if fixings is None else fixings
    stops = [fx_fixings] if growth is None else [fx_fixings, *np.minimum([starts, ends], fixings)]
    last = np.minimum(np.max(stops, axis=0), times)[:, None]
    knots = np.append(0.0, market.volatility_knots([foreign, currency]))
    knots = knots[knots <= last.max(initial=0.0)]
    edges = np.column_stack([*stops, np.broadcast_to(knots, (times.size, knots.size))])
    edges = np.sort(np.minimum(edges, last))
    # Gauss nodes crowded towards each edge, where a bond's volatility bends most.
    (x, w), widths = gauss(_NODES), np.diff(edges)
    s = edges[:, 1:, None] - widths[..., None] * (x * x)

    def bond(maturities: Array) -> Array:
        return own.bank_account_kernel(s, maturities[:, None, None])

    correlations = market.correlation_matrix[market.positions[currency]]
    paid, delivered = bond(times), bond(deliveries)
    spots = exchange_volatilities(market, foreign, currency, s)
    u = sum(correlations[i] * size for i, size in spots.items()) + delivered
    if other := market.rate(foreign):
        u -= correlations[market.positions[foreign]] * other.bank_account_kernel(s, deliveries[:, None, None])
    u *= s < fx_fixings[:, None, None]
    drift = u * (delivered - paid)
    if growth is not None:
        ended = bond(ends)
        drift += (ended - bond(starts)) * (s < fixings[:, None, None]) * (u + ended - paid)
    return np.exp(dot(drift @ (2 * x * w), widths))
