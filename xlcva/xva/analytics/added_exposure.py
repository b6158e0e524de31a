"""What proposed trades add to a netting set's funding, and to its counterparty's peak PFE.

The set is valued twice with the trades in it, once at a size of 0. Both then have the same dates and
scenarios, so the booked trades' own noise cancels.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcva.arrays import Array
from xlcva.book.book import NettingSet
from xlcva.book.results import Profile
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.analytics.exposure_profiles import of_trades, plain_exposures
from xlcva.xva.analytics.limits import all_dates, summed
from xlcva.xva.context import PricingContext, in_netting_set
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.funding import FundedAmounts


def added_exposure(
    context: PricingContext,
    netting_set: NettingSet,
    credit: CounterpartyCredit,
    trades: Sequence[ResolvedTrade],
    profiles: Sequence[Profile],
) -> tuple[Array, float]:
    """The change in `FundedAmounts`, and in peak PFE. `profiles` are those of all the name's netting sets."""
    credit, quantile = credit.independent(), context.settings.pfe_quantile
    with in_netting_set(netting_set):
        horizon = context.cva_problem(netting_set, credit).horizon
        after = context.cva_problem(replace(netting_set, trades=(*netting_set.trades, *trades)), credit)
        before = replace(after, portfolio=NettedClaims(after.portfolio.trades, idle=trades))
        batches = after.plan.batches
        funded = FundedAmounts(credit, context.own, batches).of_problem(after)
        funded = funded - FundedAmounts(credit, context.own, batches, horizon).of_problem(before)

        dates = np.union1d(of_trades(after, quantile)[0], all_dates(profiles))
        others = summed([each for each in profiles if each.netting_set != netting_set.name], dates, "pfe")
        now, was = (plain_exposures(each, dates, quantile)[1] for each in (after, before))
    return funded, float((others + now).max() - (others + was * (dates < horizon)).max())
