"""The CVA alone of books that differ in part, as stress tests and explanations need it.

Every book is priced on the same random numbers, and a counterparty whose inputs are as before is not priced.
"""

import math
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from xlcva.arrays import Array
from xlcva.book.book import Book
from xlcva.memory import digest
from xlcva.simulation.time_grid import GROUPS
from xlcva.xva.allocation import price
from xlcva.xva.context import CounterpartyTask, PricingContext, in_netting_set
from xlcva.xva.tasks import Map, content_of, run, tasks_of


class Cost(NamedTuple):
    cva: float
    batches: Array
    """Two estimates for each group of dates, whose scatter gives the error of a difference."""


NO_COST = Cost(0.0, np.zeros(2 * GROUPS))


def cost_of(netting_sets: Iterable[tuple[float, Array | None]]) -> Cost:
    """Adds up netting sets, each as its CVA and any batches."""
    cvas, halves = [], NO_COST.batches
    for cva, batches in netting_sets:
        cvas.append(cva)
        if batches is not None:
            rounds = batches.reshape(-1, GROUPS)
            halves = halves + np.append(rounds[::2].mean(axis=0), rounds[1::2].mean(axis=0))
    return Cost(math.fsum(cvas), halves)


def _cost(context: PricingContext, task: CounterpartyTask) -> tuple[Cost, dict[Hashable, Any]]:
    """With what was solved for its credit, which another process must send back."""
    found: list[tuple[float, Array | None]] = []
    for each in task.netting_sets:
        with in_netting_set(each):
            if each.profile is None:
                estimate = price(context.cva_problem(each, task.credit), allocates=False)[1]
                found.append((max(estimate.value, 0.0), estimate.batches))
            else:
                problem = context.profile_problem(each, task.credit)
                (cva,) = problem.solved_or_simulated(lambda asked: asked.prices([1.0]))
                found.append((max(cva.value, 0.0), None))
    return cost_of(found), dict(task.credit.solves)


class Revaluer:
    def __init__(self) -> None:
        self._known: dict[bytes, Cost] = {}
        self._solves: dict[str, tuple[bytes, dict[Hashable, Any]]] = {}
        """By name, the last solves of its intensity, after the digest of what they rest on."""

    def learn(self, book: Book, costs: Mapping[str, Cost]) -> None:
        """Takes in a book that has been priced already."""
        self._known |= {key: costs[task.party.name] for key, task in _keyed(book)[1].items()}

    def costs(self, book: Book, map: Map) -> dict[str, Cost]:
        """By counterparty."""
        context, tasks = _keyed(book)
        new = {key: task for key, task in tasks.items() if key not in self._known}
        for name, credit in ((task.party.name, task.credit) for task in new.values()):
            content = digest((credit.curve, credit.model, credit.reach))
            if name not in self._solves or self._solves[name][0] != content:
                self._solves[name] = content, {}
            credit.solves.update(self._solves[name][1])
        for key, (cost, solves) in zip(
            new, run(_cost, context, new.values(), map) if new else (), strict=True
        ):
            self._known[key] = cost
            self._solves[new[key].party.name][1].update(solves)
        return {task.party.name: self._known[key] for key, task in tasks.items()}


def _keyed(book: Book) -> tuple[PricingContext, dict[bytes, CounterpartyTask]]:
    context, tasks = tasks_of(book)
    context = replace(context, own=None)
    return context, {digest(content_of(context, task)): task for task in tasks.values()}
