"""The change in CVA between two books, as text."""

import math
from typing import Any

import typer

from xlcva.book.results import Explanation
from xlcva.cells.reports.stress import change_table
from xlcva.cli.terminal.text import GAP, decimals, json_key, padded, printable, say

_MOST_NAMES, _MOST_CAUSES = 20, 3


def as_document(change: Explanation) -> dict[str, Any]:
    header, *rows = change_table(change)
    before, after = math.fsum(change.before.values()), math.fsum(change.after.values())
    return {
        "causes": [{"cause": c.name, "change": c.change + 0.0, "error": c.error} for c in change.causes],
        "counterparties": [dict(zip((json_key(str(h)) for h in header), row, strict=True)) for row in rows],
        "old": {"valuation_date": change.since.isoformat(), "cva": before},
        "new": {"valuation_date": change.until.isoformat(), "cva": after},
        "change": after - before,
    }


def print_change(change: Explanation, currency: str) -> None:
    before, after = math.fsum(change.before.values()), math.fsum(change.after.values())
    digits = decimals(max(before, after))

    def money(value: float, sign: str = "+") -> str:
        return f"{rounded:{sign},.{digits}f}" if (rounded := round(value, digits)) else "0"

    say(f"CVA from {change.since} to {change.until}, in {currency}.\n")
    causes = [
        (each.name, money(each.change), "within sampling noise" * each.is_noise) for each in change.causes
    ]
    ends = [
        ("CVA before", money(before, ""), ""),
        ("Change", money(after - before), ""),
        ("CVA after", money(after, ""), ""),
    ]
    _print([("Cause", "Change", ""), ends[0], *causes, *ends[1:]])

    names = [str(row[0]) for row in change_table(change)[1:]]
    moved = [name for name in names if any(each.by_counterparty[name] for each in change.causes)]
    lines = [("Counterparty", "Change", "Largest causes")]
    for name in moved[:_MOST_NAMES]:
        own = sorted(
            ((each.by_counterparty[name], each.name) for each in change.causes), key=lambda e: -abs(e[0])
        )
        largest = ", ".join(
            f"{cause} {money(value)}" for value, cause in own[:_MOST_CAUSES] if round(value, digits)
        )
        lines.append((printable(name), money(change.after[name] - change.before[name]), largest))
    if moved:
        typer.echo()
        _print(lines)
    if len(moved) > _MOST_NAMES:
        say(f"{len(moved) - _MOST_NAMES:,} more counterparties have changed. --json lists them all.")


def _print(lines: list[tuple[str, str, str]]) -> None:
    names, figures, remarks = map(list, zip(*lines, strict=True))
    for i, cells in enumerate(
        zip(padded(names, left=True), padded(figures, left=False), remarks, strict=True)
    ):
        typer.secho(GAP.join(cells).rstrip(), bold=not i)
