"""Drawing a netting set's scenarios, as many batches at a time as fit in memory."""

from collections.abc import Iterator, Sequence

import numpy as np

from xlcva.arrays import Array
from xlcva.market.jumps import DefaultJumps
from xlcva.market.market import Market
from xlcva.products.csa import Collateral
from xlcva.simulation import time_grid
from xlcva.simulation.claims.base import MOST_KEPT
from xlcva.simulation.daily_values import DailyValues, Timetable
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.time_grid import GROUPS
from xlcva.xva.batches import MarketSample, SamplingPlan
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod, DrawRequest

_POINTS_AT_ONCE, _COVARIANCES_AT_ONCE = 2**16, 2**23
_DAILY_PATHS, _DAILY_VALUES_AT_ONCE = 2048, 2**22


def samples(
    market: Market,
    portfolios: Sequence[NettedClaims],
    terms: Collateral,
    credit: CounterpartyCredit,
    method: BookMethod,
    plan: SamplingPlan,
    dates: Array | None = None,
) -> Iterator[MarketSample]:
    """Yields the plan's batches, on random dates for the integral over time, or else on the given `dates`."""
    mpor = terms.mpor
    horizon = max(portfolio.maturity for portfolio in portfolios) + mpor
    sizes = method.jumps(credit, market, portfolios)
    if dates is None:
        # What has been fixed no longer jumps, so under a jump the exposure steps at each fixing.
        fixings = [each.fixings for each in portfolios if sizes]
        steps = np.unique(np.concatenate([credit.curve.pillars, *fixings]))
        edges = time_grid.bucket_edges(market, portfolios, mpor, steps)
    count = (edges.size - 1) // GROUPS if dates is None else dates.size
    simulates = method.draws_with_credit and not method.is_independent(credit)
    # The trades are closed out after the jump, and collateral was called before it.
    states = (True, False) if terms.calls_margin else (True,)
    jumps = [DefaultJumps(sizes, credit.curve, state) for state in states] if sizes else []
    kernels = (6 if mpor else 3) * sum(portfolio.breadth for portfolio in portfolios)
    # Daily calls cost much for each sample and little for each path, so a finer plan takes no more samples.
    points = _POINTS_AT_ONCE * (plan.finer if terms.depends_on_path else 1)
    fitting = min(points // plan.size, _COVARIANCES_AT_ONCE // kernels**2) // count
    kept = sum(claims.kept for portfolio in portfolios for claims in portfolio.claims)
    fitting = min(fitting, MOST_KEPT // (max(kept, 1) * count * plan.size))
    timetable = Timetable(market, portfolios, jumps) if terms.depends_on_path else None
    if timetable is not None:
        daily_paths = _daily_paths(plan, timetable, terms.minimum_transfer)
        fitting = min(fitting, _DAILY_VALUES_AT_ONCE // (daily_paths * timetable.days.size))
    at_once = 1 if simulates else max(fitting, 1)
    for first in range(plan.done, plan.batches, at_once):
        batches = range(first, min(first + at_once, plan.batches))
        drawn = [
            time_grid.random_dates(edges, plan.seed, batch) if dates is None else (dates, np.ones(count))
            for batch in batches
        ]
        times, spans = np.array(drawn).transpose(1, 2, 0).reshape(2, -1)
        request = DrawRequest(market, portfolios, mpor, times, plan, batches, jumps)
        valuation, z, ratio, memo = method.draw(request, credit)
        daily = None
        if timetable is not None:
            rng = np.random.default_rng([plan.seed, first, 2])
            daily = DailyValues(timetable, len(batches) * daily_paths, rng)
        yield MarketSample(batches, times, spans, valuation, z, ratio, horizon, mpor, plan.seed, memo, daily)


def _daily_paths(plan: SamplingPlan, timetable: Timetable, minimum_transfer: float) -> int:
    """The daily paths of a batch. Their noise grows with the minimum transfer, counted in daily moves."""
    paths: float = plan.daily_paths
    if not paths:
        moves = minimum_transfer / max(timetable.daily_stdev(), 1e-9 * minimum_transfer)
        multiple = 0.5 if moves < 1.5 else 1 if moves < 2.5 else 2 if moves < 4 else 4
        paths = multiple * min(plan.size // plan.finer, max(_DAILY_PATHS // plan.batches, 512))
    return int(min(paths, _DAILY_VALUES_AT_ONCE / timetable.days.size)) // 2 * 2
