"""One netting set, priced again under small changes of credit or of the market.

A change of credit only weighs the same exposures again. Deltas need no new values either: one backward pass
gives what each claim's price adds to the CVA. Only a vega values the trades again.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from xlcva.arrays import Array
from xlcva.book import given
from xlcva.book.account import Desk
from xlcva.book.allocation import price
from xlcva.book.bumps import Bump
from xlcva.book.credit import Credit
from xlcva.book.model import NettingSet
from xlcva.book.samples import Plan
from xlcva.book.side import Side, Total
from xlcva.book.transfer_risk import WIDE, TransferRisk
from xlcva.errors import Unsolved
from xlcva.exposure.profile import ProfileExposure
from xlcva.portfolio.holdings import dot
from xlcva.portfolio.market import Market

_SIMULATED_PATHS = 4096


class Repricer(ABC):
    """`curves` are the (currency, index or "") that it reads, and `factors` those that move it."""

    maturity: float
    exposure_today: float
    factors: list[str]
    curves: set[tuple[str, str]]
    uses_rho: bool
    is_simulated: bool
    """By Monte Carlo, where the exact method could not. Its single precision needs larger bumps."""

    def __init__(self, desk: Desk, netting_set: NettingSet) -> None:
        self._desk, self.name, self.rho = desk, netting_set.name, netting_set.correlation or 0.0

    @abstractmethod
    def cva(self, market: Market, credit: Credit, rho: float) -> float: ...

    def cva_for_vega(self, market: Market, credit: Credit) -> float:
        """In a market that differs by a volatility. `changes` comes first."""
        return self.cva(market, credit, self.rho)

    def wide_slope(self, bump: Bump, credit: Credit) -> float | None:
        """Per unit, between two full prices that lie well apart. None where a small bump serves."""
        return None

    @abstractmethod
    def changes(self, credits: Sequence[Credit], markets: Sequence[Market]) -> tuple[Array, Array]:
        """The CVA under each credit, and under each of the first two, its change in each of `markets`."""


def repricer(desk: Desk, netting_set: NettingSet, credit: Credit) -> Repricer:
    if netting_set.profile is None:
        return _Trades(desk, netting_set, credit)
    return _Profile(desk, netting_set, netting_set.profile, credit)


class _Profile(Repricer):
    def __init__(self, desk: Desk, netting_set: NettingSet, profile: ProfileExposure, credit: Credit) -> None:
        super().__init__(desk, netting_set)
        self._profile, self.maturity, self.uses_rho = profile, profile.maturity, True
        self.exposure_today = max(float(profile.mean(np.zeros(1))[0]), 0.0)
        self.factors, self.curves = [], {(desk.market.base_currency, "")}
        self.is_simulated = False
        try:
            self.cva(desk.market, credit, self.rho)
        except Unsolved:
            self.is_simulated = True

    def cva(self, market: Market, credit: Credit, rho: float) -> float:
        credit = replace(credit, rho=rho, method="mc" if self.is_simulated else credit.method)
        return given.prices(self._profile, market, credit, self._desk.settings, [1.0])[0].value

    def changes(self, credits: Sequence[Credit], markets: Sequence[Market]) -> tuple[Array, Array]:
        market, base = self._desk.market, self._desk.market.base_currency
        costs, deltas = (
            np.array([self.cva(market, c, self.rho) for c in credits]),
            np.zeros((2, len(markets))),
        )
        for i, moved in enumerate(markets):
            if moved.curve(base) is not market.curve(base):
                deltas[:, i] = [self.cva(moved, credit, self.rho) for credit in credits[:2]] - costs[:2]
        return costs, deltas


class _Trades(Repricer):
    def __init__(self, desk: Desk, netting_set: NettingSet, credit: Credit) -> None:
        super().__init__(desk, netting_set)
        self._side, market = desk.side(netting_set, credit), desk.market
        portfolio, terms = self._side.portfolio, self._side.collateral
        self.is_simulated = self._side.credit.method == "mc"
        if self.is_simulated:
            plan = Plan.of(replace(desk.settings, method="mc", paths=_SIMULATED_PATHS))
            self._side = replace(self._side, plan=plan)
        self._transfers = TransferRisk(self._side) if terms.depends_on_path else None
        self.maturity, self.uses_rho = portfolio.maturity, credit.method == "copula"
        self.exposure_today = max(self._side.exposure_today(), 0.0)
        self.factors, self.curves = portfolio.factors(market), {(market.base_currency, "")}
        for kind, currency, name in (claims.family for claims in portfolio.families):
            if currency:
                self.curves |= {(currency, ""), (currency, name if kind == "coupon" else "")}
            if kind == "option" and not market.is_equity(name):
                self.curves.add((name, ""))

    def cva(self, market: Market, credit: Credit, rho: float) -> float:
        credit = replace(credit, rho=rho, method=self._side.credit.method)
        return price(replace(self._side, market=market, credit=credit), allocates=False)[1].value

    def cva_for_vega(self, market: Market, credit: Credit) -> float:
        return self._transfers.cva(market) if self._transfers else self.cva(market, credit, self.rho)

    def wide_slope(self, bump: Bump, credit: Credit) -> float | None:
        if not (bump.scale and bump.factor in self.factors and self._transfers and self._transfers.bends):
            return None
        units = WIDE * bump.scale
        up, down = (self.cva(bump.moved(each), credit, self.rho) for each in (units, -units))
        return (up - down) / (2 * units)

    def changes(self, credits: Sequence[Credit], markets: Sequence[Market]) -> tuple[Array, Array]:
        side, own = (
            self._side,
            [replace(each, rho=self.rho, method=self._side.credit.method) for each in credits],
        )
        if not self.is_simulated:
            return _changes(side, own, markets, self._transfers)
        # The market is drawn with the intensity, so each credit has scenarios of its own.
        wider = replace(side, credit=own[1])
        deltas = [
            _changes(side, own[:1], markets, self._transfers)[1][0],
            _changes(wider, own[1:2], markets, self._transfers and TransferRisk(wider))[1][0],
        ]
        return np.array([self.cva(side.market, credit, self.rho) for credit in own]), np.array(deltas)


def _changes(
    side: Side, credits: Sequence[Credit], markets: Sequence[Market], transfers: TransferRisk | None
) -> tuple[Array, Array]:
    portfolio, terms, base = side.portfolio, side.collateral, side.market.base_currency
    totals, count = [Total(credit) for credit in credits], min(len(credits), 2)
    worth, deltas = np.zeros((count, portfolio.units.size)), np.zeros((count, len(markets)))
    curve = side.market.curve(base)
    for sample in side.samples():
        exposure, valuation = side.exposure(sample), sample.valuation
        rows: list[Array] = []
        for total, credit in zip(totals, credits, strict=True):
            weights = sample.weights(credit, exposure.net)
            total.add(sample, weights, exposure.net)
            if len(rows) < count:
                rows.append(weights * (sample.scale(credit) / side.plan.batches)[:, None])
        masses = np.stack(rows, axis=1)
        exposed = masses * (exposure.net > 0)[:, None]
        on_call = exposed * -side.follows(sample, exposure.at_call)[:, None]
        if transfers is not None:
            on_call += transfers.weights(sample, exposure, masses)
        worth += valuation.worth(exposed, on_call if terms.calls_margin else None)
        # Collateral is in the money of its own date, so the base curve discounts it.
        held = exposure.margin + terms.independent_amount * valuation.discount[:, None]
        by_date, by_call = (exposed * held[:, None]).sum(axis=2), dot(on_call, exposure.at_call[:, None])
        for i, market in enumerate(markets):
            if (moved := market.curve(base)) is not curve:
                for times, sums in ((sample.dates, by_date), (valuation.call_times, by_call)):
                    deltas[:, i] += (moved.cumulative_rate(times) - curve.cumulative_rate(times)) @ sums
    prices = portfolio.prices(side.market)
    for i, market in enumerate(markets):
        deltas[:, i] += worth @ (portfolio.units * np.log(portfolio.prices(market) / prices))
    return np.array([total.mean for total in totals]), deltas
