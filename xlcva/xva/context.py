"""The unit of work, which is one counterparty, and what all such tasks share."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from xlcva.arrays import Array
from xlcva.book.book import Check, Counterparty, CreditTerms, NettingSet, Settings
from xlcva.book.results import NettingSetPrice
from xlcva.errors import InputError, error_context
from xlcva.market.market import CurveKey, Market
from xlcva.products.outright import payment
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.xva.adjustments import ADJUSTMENTS, Adjustment, Cva
from xlcva.xva.batches import SamplingPlan
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.problem import XvaProblem
from xlcva.xva.profile_problem import ProfileProblem
from xlcva.xva.wrong_way import method_named
from xlcva.xva.wrong_way.base import BookMethod
from xlcva.xva.wrong_way.monte_carlo import JointMonteCarlo

_ENOUGH_SCENARIOS = 2048


class CounterpartyTask(NamedTuple):
    """One counterparty's netting sets. Pricing them needs nothing from any other counterparty."""

    party: Counterparty
    credit: CounterpartyCredit
    netting_sets: tuple[NettingSet, ...]
    assets: frozenset[str]
    """The currencies and equities that they hold."""
    priced: "Sequence[PricedNettingSet]" = ()
    """Once they are priced. That follows from the rest."""

    @property
    def content(self) -> tuple[object, ...]:
        return self.party, self.credit.content, self.netting_sets


class PricedNettingSet(NamedTuple):
    """A netting set's price, with what the book's totals and checks need to know of it."""

    price: NettingSetPrice
    maturity: float
    checks: Sequence[Check]
    funded: Array
    """Its `FundedAmounts`."""
    batches: Array | None = None
    """Each batch's CVA. This and the next two are for a netting set of trades."""
    factors: Sequence[str] = ()
    last_times: Mapping[CurveKey, float] = {}
    rungs: Sequence[tuple[float, float]] = ()
    """Its ladder of correlations, where that came with the price."""


@dataclass(frozen=True, eq=False)
class PricingContext:
    """What all counterparties share. `own` is our credit, where the book names it."""

    market: Market
    settings: Settings
    own: CounterpartyCredit | None

    @property
    def method(self) -> BookMethod:
        return method_named(self.settings.method)

    @property
    def plan(self) -> SamplingPlan:
        return self.method.plan(self.settings.paths, self.settings.seed)

    def narrowed(self, task: CounterpartyTask) -> tuple["PricingContext", CounterpartyTask]:
        """Both, with only the part of the market that the task depends on.

        Its work sees nothing else, so a result that is kept can rest on nothing but their `content`.
        """
        part, given = self.market.narrowed(task.assets), task.party.correlations
        seen = {name: given[name] for name in part.positions if name in given}
        settings = replace(self.settings, borrowing_spread=None, lending_spread=None, alpha=Settings.alpha)
        return (
            PricingContext(part, settings, self.own and self.own.narrowed(self.market, part)),
            task._replace(
                party=replace(task.party, correlations=seen, terms=CreditTerms()),
                credit=task.credit.narrowed(self.market, part),
            ),
        )

    @property
    def content(self) -> tuple[object, ...]:
        return self.market, self.settings, self.own and self.own.content

    def adjustments(self, netting_set: NettingSet, credit: CounterpartyCredit) -> list[Adjustment]:
        """The adjustments that the book has the inputs for. The CVA comes first."""
        return [each for kind in ADJUSTMENTS if (each := kind.of(credit.facing(netting_set), self.own))]

    def cva_problem(self, netting_set: NettingSet, credit: CounterpartyCredit) -> XvaProblem:
        return self.problem(netting_set, Cva(credit.facing(netting_set)))

    def problem(self, netting_set: NettingSet, adjustment: Adjustment, maturity: float = 0.0) -> XvaProblem:
        """`maturity` is that of any proposed trades that are to be priced with the netting set."""
        trades, terms = netting_set.trades, netting_set.collateral
        if terms.held and not any(trade.legs for trade in trades):
            # A payment of nothing, so that the balance is priced until it is returned.
            trades += (ResolvedTrade(name="", legs=(payment(self.market.base_currency, 1e-6, 0.0),)),)
        portfolio = NettedClaims(trades, adjustment.is_mirrored)
        method, plan, maturity = self.method, self.plan, max(maturity, portfolio.maturity)
        method.require_few_points(adjustment.credit, maturity)
        if maturity and not method.can_price(adjustment.credit, maturity + terms.mpor, terms.mpor):
            method = JointMonteCarlo()
            plan = method.plan(max(self.settings.paths or 0, method.default_paths), self.settings.seed)
        plan = plan._replace(size=max(plan.size, min(portfolio.roughness * plan.size, _ENOUGH_SCENARIOS)))
        terms = terms.mirrored() if adjustment.is_mirrored else terms
        return XvaProblem(self.market, portfolio, terms, adjustment, method, plan)

    def profile_problem(self, netting_set: NettingSet, credit: CounterpartyCredit) -> ProfileProblem:
        assert netting_set.profile is not None
        credit = credit.facing(netting_set)
        return ProfileProblem(netting_set.profile, self.market, self.settings, credit, self.method)

    def require_correlation(self, netting_set: NettingSet) -> None:
        if self.method.uses_netting_set_rho and netting_set.correlation is None:
            raise InputError(
                f"netting_sets, {netting_set.name}: Correlation is blank, and the {self.method.name} needs "
                "it. Give the correlation of its exposure with default, or use another method."
            )


def in_netting_set(netting_set: NettingSet) -> error_context:
    """Puts the netting set's name before the message of any InputError that is raised inside."""
    return error_context(f"netting set {netting_set.name}")
