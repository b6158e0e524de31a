"""One counterparty's netting sets: the unit of work, which needs nothing from any other counterparty."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array
from xlcva.book import given
from xlcva.book.allocation import price
from xlcva.book.credit import Credit
from xlcva.book.model import Check, NettingSet, Settings
from xlcva.book.profile_shortcuts import profile_shortcuts
from xlcva.book.results import COLLATERAL_HELD, INDEPENDENT_AMOUNT, PROFILE, NettingSetPrice, Share
from xlcva.book.samples import PATHS, Plan
from xlcva.book.shortcuts import Shortcuts, first_to_default, simulated
from xlcva.book.side import Side
from xlcva.errors import InputError, blame
from xlcva.portfolio.market import Market


@dataclass(frozen=True, eq=False)
class Desk:
    """What all counterparties share. `own` is our credit, where the book names it."""

    market: Market
    settings: Settings
    own: Credit | None

    def side(self, netting_set: NettingSet, credit: Credit, maturity: float = 0.0) -> Side:
        """`maturity` is that of any trades that are to be priced with it."""
        side = Side.of(netting_set, self.market, credit, Plan.of(self.settings))
        side.portfolio.require_market(self.market)
        return self._solved_or_simulated(side, maturity)

    def own_side(self, netting_set: NettingSet, maturity: float = 0.0) -> Side | None:
        if self.own is None:
            return None
        side = Side.of(netting_set, self.market, self.own, Plan.of(self.settings), mirrored=True)
        return self._solved_or_simulated(side, maturity)

    def _solved_or_simulated(self, side: Side, maturity: float) -> Side:
        credit, lag, maturity = side.credit, side.collateral.lag, max(maturity, side.portfolio.maturity)
        needs_solver = maturity and credit.method == "exact" and not credit.is_independent
        if not needs_solver or credit.projection(maturity + lag, lag):
            return side
        settings = replace(self.settings, method="mc", paths=max(self.settings.paths or 0, PATHS["mc"]))
        return replace(side, credit=replace(credit, method="mc"), plan=Plan.of(settings))


class Account(NamedTuple):
    credit: Credit
    netting_sets: tuple[NettingSet, ...]


class Priced(NamedTuple):
    price: NettingSetPrice
    batches: Array | None
    """Each batch's CVA, for a netting set of trades."""
    maturity: float
    factors: tuple[str, ...]
    checks: tuple[Check, ...]
    """What only pricing could find out."""


def place(netting_set: NettingSet) -> blame:
    return blame(f"netting set {netting_set.name}")


def require_correlation_for_copula(netting_set: NettingSet, settings: Settings) -> None:
    if settings.method == "copula" and netting_set.correlation is None:
        raise InputError(
            f"netting_sets, {netting_set.name}: Correlation is blank, and the copula needs it. "
            "Give the correlation of its exposure with default, or use another method."
        )


def price_netting_set(desk: Desk, netting_set: NettingSet, credit: Credit) -> Priced:
    if netting_set.trades or netting_set.profile:
        require_correlation_for_copula(netting_set, desk.settings)
    with place(netting_set):
        if netting_set.profile is not None:
            return _price_profile(desk, netting_set, credit)
        return _price_trades(desk, netting_set, credit)


def _price_trades(desk: Desk, netting_set: NettingSet, credit: Credit) -> Priced:
    side, own_side = desk.side(netting_set, credit), desk.own_side(netting_set)
    shortcuts = Shortcuts(side)
    independent, cva = price(side, watch=shortcuts.add)
    checks, dva = [*shortcuts.checks(netting_set.name, independent, cva)], None
    if own_side is not None:
        dva = price(own_side)[1]
        for figure, cost, other in (("CVA", cva, own_side.credit), ("DVA", dva, credit)):
            dates, parts = cost.by_date
            checks += first_to_default(netting_set.name, figure, dates, parts, other)
    checks += [simulated(s.credit) for s in (side, own_side) if s and s.credit.method != desk.settings.method]
    values = np.append(side.portfolio.values(desk.market), [0.0, 0.0])
    rows = {trade.name: row for row, trade in enumerate(side.portfolio.trades)}
    lines = [(trade.name, rows[trade.name]) for trade in netting_set.trades]
    if netting_set.collateral.independent_amount:
        lines.append((INDEPENDENT_AMOUNT, -2))
    if netting_set.collateral.held is not None or cva.shares[-1] or (dva and dva.shares[-1]):
        lines.append((COLLATERAL_HELD, -1))
    shares = tuple(
        Share(
            name,
            netting_set.name,
            float(values[row]),
            float(independent.shares[row]) + 0.0,
            float(cva.shares[row]) + 0.0,
            float(dva.shares[row]) + 0.0 if dva else None,
        )
        for name, row in lines
    )
    result = NettingSetPrice(
        netting_set=netting_set.name,
        counterparty=credit.name,
        value=math.fsum(values),
        independent_cva=independent.value,
        independent_error=independent.error,
        cva=max(cva.value, 0.0),
        cva_error=cva.error,
        dva=max(dva.value, 0.0) if dva else None,
        dva_error=dva.error if dva else None,
        shares=shares,
    )
    maturity = side.portfolio.maturity
    factors = tuple(side.portfolio.factors(desk.market)) if maturity else ()
    return Priced(result, cva.batches if maturity else None, maturity, factors, tuple(checks))


def _price_profile(desk: Desk, netting_set: NettingSet, credit: Credit) -> Priced:
    profile = netting_set.profile
    assert profile is not None
    credit = replace(credit, rho=netting_set.correlation or 0.0)
    used, (independent, cva) = given.solved_or_simulated(
        lambda own: (own, given.prices(profile, desk.market, own, desk.settings, (0.0, 1.0))), credit
    )
    dva = given.dva(profile, desk.market, desk.own) if desk.own else None
    value = float(profile.mean(np.zeros(1))[0])
    result = NettingSetPrice(
        netting_set=netting_set.name,
        counterparty=credit.name,
        value=value,
        independent_cva=independent.value,
        independent_error=independent.error,
        cva=cva.value,
        cva_error=cva.error,
        dva=dva,
        dva_error=None if dva is None else 0.0,
        shares=(Share(PROFILE, netting_set.name, value, independent.value, cva.value, dva),),
    )
    checks = [*profile_shortcuts(profile, result, desk.market, desk.settings, used, desk.own)]
    checks += [simulated(used)] if used is not credit else []
    return Priced(result, None, profile.maturity, (), tuple(checks))
