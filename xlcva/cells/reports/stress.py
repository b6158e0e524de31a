"""The reports on the CVA under other inputs: in stress scenarios, and since an older book."""

import math
from collections import defaultdict

from xlcva.book.changes import CAUSES
from xlcva.book.results import Explanation, StressedCva
from xlcva.cells.reports.table import Lines, Report, as_table
from xlcva.cells.values.types import Rows
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map


def _total_stress(priced: PricedBook, map: Map) -> Lines:
    """The worst scenario first."""
    scenarios: defaultdict[str, list[StressedCva]] = defaultdict(list)
    for each in priced.stress(map=map):
        scenarios[each.scenario].append(each)
    rows: list[tuple[str, float, float, str | None, float | None]] = []
    for name, own in scenarios.items():
        most = max(own, key=lambda each: each.change)
        cva, change = math.fsum(each.cva for each in own), math.fsum(each.change for each in own)
        hit = most.change > 0
        rows.append((name, cva, change, most.counterparty if hit else None, most.change if hit else None))
    return sorted(rows, key=lambda row: -row[2])


REPORTS = {
    "stress": Report(
        ("Scenario", "Counterparty", "CVA", "Change"), lambda priced, map: priced.stress(map=map), True
    ),
    "total stress": Report(("Scenario", "CVA", "Change", "Worst hit", "Its change"), _total_stress, True),
}


def cause_title(cause: str) -> str:
    return "FX" if cause == "fx" else cause.capitalize()


CHANGE_HEADER = ("Counterparty", "CVA before", *map(cause_title, CAUSES), "Change", "CVA after")


def change_table(found: Explanation) -> Rows:
    """A row for each counterparty, the largest change first."""
    before, after = found.before, found.after
    lines: Lines = (
        (
            name,
            before[name],
            *(each.by_counterparty[name] for each in found.causes),
            after[name] - before[name],
            after[name],
        )
        for name in sorted(after, key=lambda name: (-abs(after[name] - before[name]), name))
    )
    return as_table(CHANGE_HEADER, lines)
