"""The tables on proposed trades."""

import re
from collections.abc import Sequence

from xlcva.book.book import Check
from xlcva.book.results import FullCost, WhatIf
from xlcva.cells.reports.exposure import limit_status
from xlcva.cells.reports.table import as_table
from xlcva.cells.values.types import Rows, Value

WHAT_IF_HEADER = (
    *("Netting set", "Counterparty", "Trades", "Value"),
    *("Incremental CVA", "Incremental running", "Incremental error"),
    *("Stand-alone CVA", "Stand-alone running", "Stand-alone error"),
    *("CVA before", "CVA after", "Incremental DVA", "Notes"),
)


def what_if_table(answers: Sequence[WhatIf], checks: Sequence[Check]) -> Rows:
    """A row for each netting set. `checks` are the notes and warnings from reading the proposed trades."""
    proposed = {name for answer in answers for name in answer.trades}

    def notes(answer: WhatIf) -> str:
        others = proposed.difference(answer.trades)
        own = [check for check in checks if not others.issuperset(check.subject.split(", "))]
        return _notes(own, _all_in_note(answer))

    lines = (
        (
            *(a.netting_set, a.counterparty, ", ".join(a.trades), a.value),
            *(a.incremental, a.incremental_running, a.incremental_error),
            *(a.standalone, a.standalone_running, a.standalone_error),
            *(a.cva_before, a.cva_after, a.incremental_dva, notes(a)),
        )
        for a in answers
    )
    return as_table(WHAT_IF_HEADER, lines)


def _all_in_note(answer: WhatIf) -> str:
    if None in (answer.incremental_running, answer.standalone_running):
        return "WARNING: no rate under 100% pays for the CVA. Charge it upfront."
    rates = "; ".join(f"{each.column} {each.all_in:.5%} on {each.trade}" for each in answer.all_in)
    return rates and f"All-in: {rates}."


ALL_IN_HEADER = ("Trade", "Netting set", "Term", "Rate", "Running (bp)", "All-in rate")


def all_in_table(answers: Sequence[WhatIf]) -> Rows:
    lines: list[Sequence[Value | None]] = []
    for answer in answers:
        rates = {each.trade: each for each in answer.all_in}
        running = None if answer.incremental_running is None else 1e4 * answer.incremental_running
        for trade in answer.trades:
            if each := rates.get(trade):
                lines.append((trade, answer.netting_set, each.column, each.rate, running, each.all_in))
            else:
                # Beside trades with coupons, those bear the whole charge.
                lines.append((trade, answer.netting_set, None, None, None if rates else running, None))
    return as_table(ALL_IN_HEADER, lines)


_DEFAULT = re.compile(r"(.+) is blank: took (.+?)(?:, (?:the|at) .*)?\.")


def _notes(checks: list[Check], all_in: str) -> str:
    """The text of a Notes cell: warnings, the all-in rates, and then what blanks took, strike first."""
    said, taken = [], []
    for check in sorted(checks, key=lambda check: (check.verdict != "warning", "Strike" not in check.note)):
        if found := _DEFAULT.fullmatch(check.note):
            taken.append(f"{found[1]} {found[2]}")
        else:
            said.append(f"{'WARNING, ' * (check.verdict == 'warning')}{check.subject}: {check.note}")
    said += [all_in] if all_in else []
    return " ".join([*said, f"Took: {'; '.join(taken)}."] if taken else said)


FULL_COST_HEADER = (
    *("Netting set", "Counterparty", "Trades", "Incremental CVA"),
    *("Incremental FCA", "Incremental FBA", "Incremental FVA", "Incremental EAD", "Incremental capital"),
    *("Incremental peak PFE", "Peak PFE after", "Limit", "Status"),
)


def full_cost_table(costs: Sequence[FullCost]) -> Rows:
    lines = (
        (
            *(added.netting_set, added.counterparty, ", ".join(added.trades), added.incremental),
            *(funding.fca, funding.fba, funding.fva, ead, capital),
            *(pfe, after.peak_pfe, after.limit, limit_status(after)),
        )
        for added, funding, ead, capital, pfe, after in costs
    )
    return as_table(FULL_COST_HEADER, lines)
