"""Made-up netting sets that are large in one way: in factors, or in options."""

from dataclasses import replace
from datetime import timedelta

import numpy as np

from tests.support.random_books import TODAY, desk_book, random_trade, resolved
from xlcva.market.factors import EquityFactor
from xlcva.products import TRADE_TYPES
from xlcva.products.csa import NO_COLLATERAL, Collateral

MARGINED = Collateral(threshold=0.0, own_threshold=0.0, margin_days=14.0)


def many_equities(count, collateral=NO_COLLATERAL):
    """A forward on each share, all in one netting set. The shares are 30% correlated."""
    book, rng = desk_book(1), np.random.default_rng(count)
    names = [f"SHARE {i:03}" for i in range(count)]
    shares = [EquityFactor(name, "USD", 100.0, rng.uniform(0.2, 0.4), 0.01) for name in names]
    market = replace(
        book.market,
        factors=(book.market.factors[book.market.position("USD")], *shares),
        correlations={(one, other): 0.3 for i, one in enumerate(names) for other in names[:i]},
    )
    trades = [
        TRADE_TYPES["equity forward"](
            name=name,
            netting_set="",
            side="sell" if rng.uniform() < 0.7 else "buy",
            underlying=name,
            notional=1e4,
            maturity=TODAY + timedelta(int(rng.integers(90, 1800))),
        )
        for name in names
    ]
    party = replace(book.counterparties[0], correlations=dict.fromkeys(names, -0.25))
    held = replace(book.netting_sets[0], trades=resolved(market, trades), collateral=collateral)
    return replace(book, market=market, counterparties=(party,), netting_sets=(held,))


def one_large_set(count, kinds, collateral=NO_COLLATERAL):
    """So many trades of these `kinds` in turn, each on dates of its own."""
    book, rng = desk_book(1), np.random.default_rng(1)
    trades = [random_trade(rng, f"T{i}", book.market, kinds[i % len(kinds)]) for i in range(count)]
    held = replace(book.netting_sets[0], trades=resolved(book.market, trades), collateral=collateral)
    return replace(book, netting_sets=(held,))
