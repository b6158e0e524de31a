"""One trade, with the little market that it needs."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from xlcva.arrays import dot
from xlcva.book.resolve import Resolver
from xlcva.market.market import Market
from xlcva.products.csa import NO_COLLATERAL, Collateral
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.time_grid import quadrature_grid
from xlcva.simulation.valuation import Valuation

# The direction of a trade is judged at these shares of its life.
_SHARES = np.array([0.11, 0.37, 0.62, 0.87, 0.99])


@dataclass(frozen=True, eq=False, kw_only=True)
class Ticket:
    """`underlying` is the factor that default is correlated with, and that makes the `jump` at default."""

    market: Market
    trade: ResolvedTrade
    underlying: str
    collateral: Collateral = NO_COLLATERAL
    jump: float = 0.0
    warnings: tuple[str, ...] = ()
    """What its reader doubts."""

    @cached_property
    def portfolio(self) -> NettedClaims:
        return NettedClaims([self.trade])

    @property
    def maturity(self) -> float:
        """When exposure ends: a margin period after the last payment."""
        return self.portfolio.maturity + self.collateral.mpor

    @property
    def value(self) -> float:
        return float(self.portfolio.values(self.market).sum())

    @cached_property
    def direction(self) -> float:
        """1 if the trade gains, over its life, as its underlying rises, and −1 if it loses.

        Today's delta would not do: an FX swap has next to none until its near leg settles.
        """
        market, portfolios, dates = self.market, [self.portfolio], self.portfolio.maturity * _SHARES
        grid = quadrature_grid(dates, portfolios, 0.0, np.empty(0))
        valuation = Valuation(market, portfolios, grid, 0.0)
        # The scenarios in which the underlying has risen, and fallen, by two standard deviations.
        correlations = market.correlation_matrix[market.position(self.underlying)]
        rise = valuation.factorisation.covariances(correlations, np.ones_like(grid.nodes)[:, None])[:, 0]
        rise *= 2 / np.sqrt(dot(rise, rise) + 1e-300)[:, None]
        up, down = valuation.values(np.stack([rise, -rise], axis=2))[0].sum(axis=0)
        return 1.0 if up >= down else -1.0

    def rebooked(self, **terms: Any) -> "Ticket":
        """With other terms, by attribute."""
        assert self.trade.terms is not None
        return self.varied(trade=Resolver(self.market).resolve(replace(self.trade.terms, **terms)))

    def varied(self, **changes: Any) -> "Ticket":
        """After a small change. It keeps its direction, so that its correlation means the same."""
        ticket = replace(self, **changes)
        ticket.__dict__["direction"] = self.direction
        return ticket
