"""Pricing a book, and every report on it."""

import builtins
import math
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple, TypeAlias, TypeVar

import numpy as np

from xlcva.arrays import Array, short_buffers
from xlcva.book.book import Book, Check, NettingSet
from xlcva.book.results import LadderPoint, Profile, Sensitivity, TradeAllocation, WhatIf
from xlcva.errors import InputError
from xlcva.memory import recall, recall_each, remembering
from xlcva.products.trade import ResolvedTrade
from xlcva.simulation.netted_claims import assets_of
from xlcva.xva.analytics import correlation_ladder, exposure_profiles, sensitivities
from xlcva.xva.analytics.what_if import what_if
from xlcva.xva.batches import mean_and_error
from xlcva.xva.checks import book_checks
from xlcva.xva.checks.volatility_checks import factor_checks
from xlcva.xva.context import CounterpartyTask, PricedNettingSet, PricingContext
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.netting_set import price_netting_set
from xlcva.xva.wrong_way import method_named

R = TypeVar("R")
Map: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`: it may run the tasks anywhere, and gives their results in order."""
Job: TypeAlias = Callable[[PricingContext, CounterpartyTask], R]


class _PricedCounterparty(NamedTuple):
    netting_sets: list[PricedNettingSet]
    checks: list[Check]
    solves: dict[Hashable, Any]
    """What the method solved for the credit. A task on another machine sends it back for later reports."""


def _price_counterparty(context: PricingContext, task: CounterpartyTask) -> _PricedCounterparty:
    priced = [price_netting_set(context, each, task.credit) for each in task.netting_sets]
    checks = book_checks.counterparty_checks(context, task, priced)
    return _PricedCounterparty(priced, checks, dict(task.credit.solves))


def _work(job: Job[R], context: PricingContext, task: CounterpartyTask) -> R:
    # Counterparties share fits, such as those of bumped swaption quotes.
    with remembering(), short_buffers():
        return job(*context.narrowed(task))


def price_book(book: Book, *, method: str | None = None, map: Map = builtins.map) -> "PricedBook":
    """Each netting set's CVA and its trades' shares, by `method`, or else by that of the book's settings.

    Each counterparty is one task for `map`. The digits do not depend on where the tasks run.
    """
    if method is not None and method != book.settings.method:
        book = replace(book, settings=replace(book.settings, method=method))
    return PricedBook(book, map)


class PricedBook:
    """A book's prices. The other reports are made when first asked for, on the same scenarios and solves."""

    def __init__(self, book: Book, map: Map = builtins.map) -> None:
        self.book = book
        market, own_name, method = book.market, book.settings.own_name, method_named(book.settings.method)
        own = None if own_name is None else CounterpartyCredit.of(book.counterparty(own_name), market)
        self._context = PricingContext(market, book.settings, own)
        owned: defaultdict[str, list[NettingSet]] = defaultdict(list)
        for each in book.netting_sets:
            owned[each.counterparty].append(each)
        self._tasks: dict[str, CounterpartyTask] = {}
        for party in (party for party in book.counterparties if party.name in owned):
            sets, credit = tuple(owned[party.name]), CounterpartyCredit.of(party, market)
            assets = frozenset(asset for each in sets for trade in each.trades for asset in assets_of(trade))
            self._tasks[party.name] = CounterpartyTask(party, credit, sets, assets)
        self._reports: dict[object, Any] = {}

        results = self._each_counterparty(_price_counterparty, self._context, map)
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
        has_jumps = any(party.jumps for party in book.counterparties)
        self.checks: tuple[Check, ...] = book_checks.report([*found, *book.notes], method, has_jumps)

    def _each_counterparty(self, job: Job[R], context: PricingContext, map: Map) -> list[R]:
        return recall_each(
            list(self._tasks.values()),
            lambda task: (job, [each.content for each in context.narrowed(task)]),
            lambda tasks: map(partial(_work, job, context), tasks),
        )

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

    def _report(self, job: Job[list[R]], map: Map) -> tuple[R, ...]:
        if job not in self._reports:
            # These are of the CVA alone, so a change to our own credit leaves them as they are.
            found = self._each_counterparty(job, replace(self._context, own=None), map)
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
