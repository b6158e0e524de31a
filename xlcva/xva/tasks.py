"""A book as one task for each counterparty, and the running of a job on each."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, TypeAlias, TypeVar

from xlcva.arrays import short_buffers
from xlcva.book.book import Book, NettingSet
from xlcva.memory import recall_each, remembering
from xlcva.simulation.netted_claims import assets_of
from xlcva.xva.context import CounterpartyTask, PricingContext
from xlcva.xva.counterparty_credit import CounterpartyCredit

R = TypeVar("R")
Map: TypeAlias = Callable[[Callable[[Any], Any], Sequence[Any]], Iterable[Any]]
"""Like `map`: it may run the tasks anywhere, and gives their results in order."""
Job: TypeAlias = Callable[[PricingContext, CounterpartyTask], R]


def tasks_of(book: Book) -> tuple[PricingContext, dict[str, CounterpartyTask]]:
    """What all tasks share, and the task of each counterparty that has a netting set."""
    market, settings = book.market, book.settings
    own = (
        None
        if settings.own_name is None
        else CounterpartyCredit.of(book.counterparty(settings.own_name), market)
    )
    owned: defaultdict[str, list[NettingSet]] = defaultdict(list)
    for each in book.netting_sets:
        owned[each.counterparty].append(each)
    tasks = {}
    for party in (party for party in book.counterparties if party.name in owned):
        sets, credit = tuple(owned[party.name]), CounterpartyCredit.of(party, market)
        if own and settings.first_to_default:
            credit = replace(credit, other_party=own.curve)
        assets = frozenset(asset for each in sets for trade in each.trades for asset in assets_of(trade))
        tasks[party.name] = CounterpartyTask(party, credit, sets, assets)
    return PricingContext(market, settings, own), tasks


def content_of(context: PricingContext, task: CounterpartyTask) -> object:
    """All that a job on the task can depend on."""
    return [each.content for each in context.narrowed(task)]


def run(job: Job[R], context: PricingContext, tasks: Iterable[CounterpartyTask], map: Map) -> list[R]:
    return recall_each(
        list(tasks),
        lambda task: (job, content_of(context, task)),
        lambda new: map(partial(_work, job, context), new),
    )


def _work(job: Job[R], context: PricingContext, task: CounterpartyTask) -> R:
    # Counterparties share fits, such as those of bumped swaption quotes.
    with remembering(), short_buffers():
        return job(*context.narrowed(task))
