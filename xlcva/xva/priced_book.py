"""Pricing a book, and every report on it."""

import builtins
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple, TypeVar

import numpy as np

from xlcva.arrays import Array
from xlcva.book.book import Book, Check, NettingSet, StressScenario
from xlcva.book.results import (
    Explanation,
    FullCost,
    Funding,
    LadderPoint,
    LimitUse,
    NettingSetCapital,
    Profile,
    Sensitivity,
    StressedCva,
    TradeAllocation,
    WhatIf,
)
from xlcva.book.stress import stressed
from xlcva.errors import InputError, error_context
from xlcva.memory import recall
from xlcva.products.trade import ResolvedTrade
from xlcva.xva.analytics import correlation_ladder, exposure_profiles, sensitivities
from xlcva.xva.analytics.added_exposure import added_exposure
from xlcva.xva.analytics.explanation import explain
from xlcva.xva.analytics.limits import limit_use
from xlcva.xva.analytics.revaluation import Cost, Revaluer, cost_of
from xlcva.xva.analytics.what_if import what_if
from xlcva.xva.batches import mean_and_error
from xlcva.xva.capital import ba_cva
from xlcva.xva.capital.effective_epe import effective_epes
from xlcva.xva.capital.netting_sets import netting_set_capital, own_share_checks
from xlcva.xva.checks import book_checks
from xlcva.xva.checks.volatility_checks import factor_checks
from xlcva.xva.context import CounterpartyTask, PricedNettingSet, PricingContext
from xlcva.xva.funding import funding
from xlcva.xva.netting_set import price_netting_set
from xlcva.xva.tasks import Job, Map, content_of, run, tasks_of

R = TypeVar("R")


class _PricedCounterparty(NamedTuple):
    netting_sets: list[PricedNettingSet]
    checks: list[Check]
    solves: dict[Hashable, Any]
    """What the method solved for the credit. A task on another machine sends it back for later reports."""


def _price_counterparty(context: PricingContext, task: CounterpartyTask) -> _PricedCounterparty:
    priced = [price_netting_set(context, each, task.credit) for each in task.netting_sets]
    checks = book_checks.counterparty_checks(context, task, priced)
    return _PricedCounterparty(priced, checks, dict(task.credit.solves))


def by_method(book: Book, method: str | None) -> Book:
    """With that in place of its own Method, if one is given."""
    if method is None or method == book.settings.method:
        return book
    return replace(book, settings=replace(book.settings, method=method))


def price_book(book: Book, *, method: str | None = None, map: Map = builtins.map) -> "PricedBook":
    return PricedBook(by_method(book, method), map)


class PricedBook:
    """A book's prices. The other reports are made when first asked for, on the same scenarios and solves."""

    def __init__(self, book: Book, map: Map = builtins.map) -> None:
        self.book = book
        self._context, self._tasks = tasks_of(book)
        market, own, method = book.market, self._context.own, self._context.method
        self._reports: dict[object, Any] = {}

        results = run(_price_counterparty, self._context, self._tasks.values(), map)
        for (name, task), result in zip(self._tasks.items(), results, strict=True):
            task.credit.solves.update(result.solves)
            self._tasks[name] = task._replace(priced=result.netting_sets)
        self._priced = {each.price.netting_set: each for result in results for each in result.netting_sets}
        self.netting_sets = tuple(self._priced[each.name].price for each in book.netting_sets)
        horizon = max((each.maturity for each in self._priced.values()), default=0.0)
        found = [check for result in results for check in result.checks]
        last_times = [each.last_times for each in self._priced.values()]
        found += book_checks.market_checks(self._context, last_times, horizon)
        by_length = sorted(self._priced.values(), key=lambda each: each.maturity)
        found += factor_checks(market, {name: each.maturity for each in by_length for name in each.factors})
        if own is not None:
            faced = [(each, self._priced[each.name].factors) for each in book.netting_sets]
            found += book_checks.jump_checks(own, method, faced)
        found += [c for task in self._tasks.values() for c in own_share_checks(task.party, task.netting_sets)]
        has_jumps = any(party.jumps for party in book.counterparties)
        self.checks: tuple[Check, ...] = book_checks.report([*found, *book.notes], method, has_jumps)

    @property
    def paths(self) -> int:
        """The number of paths: that of the settings, or else the method's own."""
        return self._context.plan.paths

    @property
    def shares(self) -> tuple[TradeAllocation, ...]:
        return tuple(share for each in self.netting_sets for share in each.shares)

    @property
    def value(self) -> float:
        return math.fsum(each.value for each in self.netting_sets)

    @property
    def independent_cva(self) -> float:
        return math.fsum(each.independent_cva for each in self.netting_sets)

    @property
    def cva(self) -> float:
        return math.fsum(each.cva for each in self.netting_sets)

    @property
    def cva_error(self) -> float:
        """One standard error. Netting sets share their scenarios, so their errors are not independent."""
        ordered = [self._priced[name] for name in sorted(self._priced)]
        # A netting set that had to be simulated may have batches of its own.
        alike: defaultdict[int, list[Array]] = defaultdict(list)
        for each in ordered:
            if each.batches is not None:
                alike[each.batches.size].append(each.batches)
        sampled = math.fsum(mean_and_error(np.sum(batches, axis=0))[1] for batches in alike.values())
        of_profiles = math.fsum(each.price.cva_error for each in ordered if each.batches is None)
        return math.hypot(sampled, of_profiles)

    @property
    def dva(self) -> float | None:
        return None if self._context.own is None else math.fsum(each.dva or 0.0 for each in self.netting_sets)

    @property
    def bilateral(self) -> float | None:
        """The CVA less the DVA."""
        return None if self.dva is None else self.cva - self.dva

    def profiles(self, *, map: Map = builtins.map) -> tuple[Profile, ...]:
        return self._in_order(self._report(exposure_profiles.profiles, map))

    def ladder(self, *, map: Map = builtins.map) -> tuple[LadderPoint, ...]:
        """Each netting set's CVA with its counterparty's correlations scaled from −1 to 1."""
        return self._in_order(self._report(correlation_ladder.ladder, map))

    def risk(self, *, map: Map = builtins.map) -> tuple[Sensitivity, ...]:
        """The sensitivities of each counterparty's CVA, and the CDS that hedge it."""
        return self._report(sensitivities.risk, map)

    def limits(self, *, map: Map = builtins.map) -> tuple[LimitUse, ...]:
        """Each counterparty's peak PFE."""
        return tuple(
            limit_use(name, own, self._tasks[name].party.terms.limit)
            for name, own in self.counterparty_profiles(map=map).items()
        )

    def counterparty_profiles(self, *, map: Map = builtins.map) -> dict[str, list[Profile]]:
        found = defaultdict(list)
        for each in self.profiles(map=map):
            found[each.counterparty].append(each)
        return found

    def funding(self) -> tuple[Funding, ...]:
        return tuple(
            funding(each.name, each.counterparty, self._priced[each.name].funded, self.book.settings)
            for each in self.book.netting_sets
        )

    def capital(self) -> tuple[NettingSetCapital, ...]:
        """Each netting set's EAD, and its part in BA-CVA capital."""
        if "capital" not in self._reports:
            sets = zip(self.book.netting_sets, self.netting_sets, strict=True)
            self._reports["capital"] = tuple(self._capital_of(each, price.value) for each, price in sets)
        return self._reports["capital"]

    def _capital_of(self, netting_set: NettingSet, value: float) -> NettingSetCapital:
        book, party = self.book, self._tasks[netting_set.counterparty].party
        return netting_set_capital(netting_set, value, party.terms, book.settings, book.market)

    def effective_epes(self, *, map: Map = builtins.map) -> dict[str, float]:
        """By netting set."""
        return dict(self._report(effective_epes, map))

    @cached_property
    def _costs(self) -> dict[str, Cost]:
        return {
            name: cost_of((each.price.cva, each.batches) for each in task.priced)
            for name, task in self._tasks.items()
        }

    def since(self, old: Book, stage: Callable[[str], Map] = lambda _: builtins.map) -> Explanation:
        """The change in CVA since an older book, by cause. `stage` gives the `map` for each step."""
        return explain(old, self.book, stage, self._costs)

    def stress(self, *, map: Map = builtins.map) -> tuple[StressedCva, ...]:
        """Each counterparty's CVA in each of the book's scenarios."""
        if "stress" not in self._reports:
            self._reports["stress"] = self.stressed(self.book.scenarios, map)
        return self._reports["stress"]

    def stressed(self, scenarios: Sequence[StressScenario], map: Map) -> tuple[StressedCva, ...]:
        revaluer, rows = Revaluer(), list[StressedCva]()
        if scenarios:
            revaluer.learn(self.book, self._costs)
        for scenario in scenarios:
            book = stressed(self.book, scenario)
            with error_context(f"{scenario.shifts[0].place}, scenario {scenario.name}"):
                costs = revaluer.costs(book, map)
            for name, cost in costs.items():
                rows.append(StressedCva(scenario.name, name, cost.cva, cost.cva - self._costs[name].cva))
        return tuple(rows)

    def _report(self, job: Job[list[R]], map: Map) -> tuple[R, ...]:
        if job not in self._reports:
            # These are of the CVA alone, so a change to our own credit leaves them as they are.
            found = run(job, replace(self._context, own=None), self._tasks.values(), map)
            self._reports[job] = tuple(row for rows in found for row in rows)
        return self._reports[job]

    def _in_order(self, rows: tuple[Any, ...]) -> tuple[Any, ...]:
        order = {each.name: place for place, each in enumerate(self.book.netting_sets)}
        return tuple(sorted(rows, key=lambda row: order[row.netting_set]))

    def what_if(self, proposals: Mapping[str, Sequence[ResolvedTrade]]) -> tuple[WhatIf, ...]:
        """What the trades proposed for each netting set, by its name, would add to it."""
        results = []
        for name, trades in proposals.items():
            if name not in self._priced:
                raise InputError(f"there is no netting set '{name}'. Add it to netting_sets.")
            context, before = self._context, self._priced[name].price
            credit = self._tasks[before.counterparty].credit
            booked = next(each for each in self._tasks[credit.name].netting_sets if each.name == name)
            content = context.content, credit.content, booked, trades
            results.append(
                recall((what_if, content), partial(what_if, context, booked, credit, before, trades))
            )
        return tuple(results)

    def full_cost(self, proposals: Mapping[str, Sequence[ResolvedTrade]]) -> tuple[FullCost, ...]:
        """As `what_if`, with funding, capital and PFE. Each netting set's trades are taken by themselves."""
        return tuple(self._full_cost(each, proposals[each.netting_set]) for each in self.what_if(proposals))

    def _full_cost(self, added: WhatIf, trades: Sequence[ResolvedTrade]) -> FullCost:
        context, task, name = self._context, self._tasks[added.counterparty], added.netting_set
        booked = next(each for each in task.netting_sets if each.name == name)
        (profiles,) = run(exposure_profiles.profiles, replace(context, own=None), [task], builtins.map)
        funded, pfe = recall(
            (added_exposure, context.content, content_of(context, task), name, trades),
            partial(added_exposure, context, booked, task.credit, trades, profiles),
        )
        before = {each.netting_set: each for each in self.capital()}
        value = self._priced[name].price.value + added.value
        after = before | {name: self._capital_of(replace(booked, trades=(*booked.trades, *trades)), value)}
        use = limit_use(added.counterparty, profiles, task.party.terms.limit)
        return FullCost(
            what_if=added,
            funding=funding(name, added.counterparty, funded, context.settings),
            ead=after[name].ead - before[name].ead,
            capital=ba_cva.capital(after.values()) - ba_cva.capital(before.values()),
            peak_pfe=max(pfe, -use.peak_pfe),
            limit_use=use._replace(peak_pfe=max(use.peak_pfe + pfe, 0.0)),
        )
