"""When exposure is looked at, and how the time before each such date is integrated over."""

from collections.abc import Sequence

import numpy as np

from xlcva.arrays import Array
from xlcva.market.market import Market
from xlcva.numerics.quadrature import gauss, subdivide
from xlcva.products.cashflows import Caplets, SwapOption
from xlcva.simulation.factorisation import QuadratureGrid
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.rate_history import chosen

GROUPS = 8
"""Time buckets are dealt out in turn to this many groups, each sampled on its own."""
INSTANT = 1e-9
"""In years: far under a day, and far over the rounding of a time."""
_BUCKETS, _SPIKE_BUCKETS = 160, 128
# A resetting leg's exposure rises from 0 in every period, so each needs buckets of its own.
_BUCKETS_A_PERIOD, _MOST_BUCKETS, _SHORTEST_PERIOD = 12, 480, 0.05
_MOST_JUMPS, _FEWEST_JUMPS = 600, 48
_MOST_PILLARS = 48
_FRACTIONS = np.array([0.0, 0.3, 0.55, 0.75, 0.88, 0.96, 1.0])
_MOST_RESETS, _FEW_FX_FIXINGS, _MOST_FX_FIXINGS = 8, 4, 64


def thinned(times: Array, most: int) -> Array:
    """Evenly spaced ones among `times`, no more than `most`."""
    return times[:: -(-times.size // most) or 1]


def volatility_knots(market: Market, portfolios: Sequence[NettedClaims]) -> Array:
    return market.volatility_knots(asset for portfolio in portfolios for asset in portfolio.assets)


def bucket_edges(market: Market, portfolios: Sequence[NettedClaims], mpor: float, pillars: Array) -> Array:
    """The edges of time buckets until `mpor` after the last payment, split where hazard or exposure jumps.

    Under margin, a payment moves the value at once and the collateral only `mpor` later. Such a spike can
    hold much of the CVA, so it gets buckets in proportion to the payment.
    """
    live = [portfolio for portfolio in portfolios if portfolio.maturity > 0]
    maturities, jumps = [each.maturity for each in live], [_largest_jumps(each, market) for each in live]
    horizon, largest = max(maturities) + mpor, np.concatenate([times for times, _ in jumps])
    pillars = thinned(pillars[pillars < horizon], _MOST_PILLARS)
    edges = np.unique(
        np.concatenate([[0.0, mpor], maturities, np.add(maturities, mpor), pillars, largest, largest + mpor])
    )
    edges = edges[edges <= horizon]
    pieces = [_buckets(each) * np.diff(np.sqrt(np.minimum(edges / each.maturity, 1.0))) for each in live]
    for times, sizes in jumps if mpor else ():
        spiking = sizes > 0
        spikes = np.clip(edges[:, None] - times[spiking], 0.0, mpor) @ sizes[spiking]
        if spikes[-1]:
            pieces.append(_SPIKE_BUCKETS * np.diff(spikes) / spikes[-1])
    edges = subdivide(edges, np.round(np.max(pieces, axis=0)))
    widest = np.argsort(-np.diff(edges).astype(np.float32), kind="stable")[: -(edges.size - 1) % GROUPS]
    return np.sort(np.append(edges, (edges[widest] + edges[widest + 1]) / 2))


def _largest_jumps(portfolio: NettedClaims, market: Market) -> Array:
    """Each rate option is valued by itself in every bucket, so many of them get fewer buckets."""
    options = sum(isinstance(leg, Caplets | SwapOption) for trade in portfolio.trades for leg in trade.legs)
    return np.array(portfolio.jumps(market))[:, : max(_MOST_JUMPS // max(options, 1), _FEWEST_JUMPS)]


def _buckets(portfolio: NettedClaims) -> int:
    fixings, paid = portfolio.conversions
    periods = int((paid - fixings > _SHORTEST_PERIOD).sum())
    return min(max(_BUCKETS_A_PERIOD * periods, _BUCKETS), _MOST_BUCKETS)


def random_dates(edges: Array, seed: int, batch: int) -> tuple[Array, Array]:
    """A date in each bucket of the batch's group, and the years that it stands for.

    The dates are random, so the time integral has no bias, and two batches of one group show its error.
    """
    starts, widths = edges[batch % GROUPS : -1 : GROUPS], np.diff(edges)[batch % GROUPS :: GROUPS]
    fractions = np.random.default_rng([seed, batch]).uniform(1e-6, 1 - 1e-6, starts.size)
    return starts + widths * fractions, GROUPS * widths


def margin_window(dates: Array, mpor: float) -> Array:
    """The margin period, or half of the time since today if that is less."""
    return np.minimum(mpor, dates / 2)


def quadrature_grid(
    dates: Array, portfolios: Sequence[NettedClaims], mpor: float, breaks: Array
) -> QuadratureGrid:
    """Gauss nodes between the times at which a kernel jumps: the margin call, recent fixings and `breaks`.

    Of very many recent fixings, some fall between edges, and count as if fixed a few days away.
    """
    t = dates[:, None]
    edges = [t * _FRACTIONS, np.minimum(thinned(breaks[breaks < dates.max()], _MOST_PILLARS), t)]
    if mpor:
        edges += [np.maximum(t - mpor, 0.0), t - margin_window(t, mpor)]
    for resets, longest in (portfolio.resets for portfolio in portfolios):
        first, end = resets.searchsorted(dates - mpor - longest), resets.searchsorted(dates)
        if count := min(int((end - first).max()), _MOST_RESETS):
            picks = first[:, None] + (end - first)[:, None] * np.arange(count) // count
            edges.append(np.minimum(resets[np.minimum(picks, resets.size - 1)], t))
    edges += [
        chosen(observations, dates, mpor)
        for portfolio in portfolios
        for observations in portfolio.observations
    ]
    wide = sum(each.shape[1] for each in edges) + _FEW_FX_FIXINGS
    edges += [_fx_fixings(portfolio, t, mpor) for portfolio in portfolios]
    ordered = np.sort(np.concatenate(edges, axis=1), axis=1)
    x, w = gauss(3)
    widths = np.diff(ordered, axis=1)[..., None]
    # Between many FX fixings the gaps are days long, and their middle nodes are enough.
    is_narrow = (-widths).argsort(axis=1, kind="stable").argsort(axis=1) >= wide
    nodes, weights = ordered[:, :-1, None] + widths * x, widths * np.where(is_narrow, 1.0, w)
    kept = ~is_narrow | [False, True, False]
    return QuadratureGrid(dates, nodes[kept].reshape(dates.size, -1), weights[kept].reshape(dates.size, -1))


def _fx_fixings(portfolio: NettedClaims, t: Array, mpor: float) -> Array:
    """As [date, edge]: the past FX fixings whose payments are still to come at the margin call.

    A day's move in an exchange rate can be all that a hedge leaves, so these do not share the resets' edges.
    """
    fixings, paid = portfolio.conversions
    dates, open_ones = np.nonzero((fixings < t) & (paid > t - mpor))
    counts = np.bincount(dates, minlength=t.size)[:, None]
    count = min(int(counts.max()), _MOST_FX_FIXINGS)
    picks = counts.cumsum(axis=0) - counts + counts * np.arange(count) // max(count, 1)
    return np.where(counts, fixings[open_ones.take(picks, mode="clip")], t) if count else t[:, :0]
