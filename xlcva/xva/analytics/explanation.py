"""The change in CVA between two books, by cause and counterparty."""

import builtins
import math
from collections.abc import Callable, Mapping

from xlcva.book.book import Book
from xlcva.book.changes import CAUSES, steps
from xlcva.book.results import Cause, Explanation
from xlcva.errors import error_context
from xlcva.memory import remembering
from xlcva.xva.analytics.revaluation import NO_COST, Cost, Revaluer
from xlcva.xva.batches import mean_and_error
from xlcva.xva.tasks import Map


def explain(
    old: Book,
    new: Book,
    stage: Callable[[str], Map] = lambda _: builtins.map,
    new_costs: Mapping[str, Cost] | None = None,
) -> Explanation:
    """Each cause is the change over its own step, so they add up. `stage` gives the `map` for each step."""
    revaluer = Revaluer()
    if new_costs is not None:
        revaluer.learn(new, new_costs)
    with remembering():
        path = steps(old, new)
        first = before = revaluer.costs(old, stage("The old book"))
        names = list(dict.fromkeys(each.counterparty for each in (*new.netting_sets, *old.netting_sets)))
        changes = {cause: dict.fromkeys(names, 0.0) for cause in CAUSES}
        batches = dict.fromkeys(CAUSES, NO_COST.batches)
        for cause, book in path:
            with error_context(f"the step for {cause}, between the two books"):
                after = revaluer.costs(book, stage(cause.capitalize()))
            for name in names:
                was, now = before.get(name, NO_COST), after.get(name, NO_COST)
                changes[cause][name] += now.cva - was.cva
                batches[cause] = batches[cause] + (now.batches - was.batches)
            before = after
    return Explanation(
        since=old.market.valuation_date,
        until=new.market.valuation_date,
        before={name: first.get(name, NO_COST).cva for name in names},
        after={name: before.get(name, NO_COST).cva for name in names},
        causes=tuple(
            Cause(cause, math.fsum(own.values()), mean_and_error(batches[cause])[1], own)
            for cause, own in changes.items()
        ),
    )
