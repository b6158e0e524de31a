"""A priced book as text."""

import json
from typing import Any

import typer
from rich.cells import cell_len

from xlcva.cells.reports import REPORTS
from xlcva.cli.terminal.text import GAP, decimals, json_key, line_width, padded, printable, say, wrapped
from xlcva.xva.priced_book import PricedBook

_TITLES = {"Independent CVA": "Independent", "Wrong-way add-on": "Add-on", "CVA error": "Error"}
_COLUMNS = ("Value", "Independent CVA", "Wrong-way add-on", "CVA", "CVA error", "DVA")
_FIRST_TO_GO = ("Value", "DVA", "CVA error")
_MOST_WARNINGS = 20


def _totals(priced: PricedBook) -> dict[str, Any]:
    return {record["Figure"]: record["Total"] for record in REPORTS["totals"].records(priced)}


def print_json(priced: PricedBook, more: dict[str, Any]) -> None:
    """`more` is added to the document."""

    def keyed(record: dict[str, Any]) -> dict[str, Any]:
        return {json_key(k): None if v == "" else v for k, v in record.items()}

    totals = _totals(priced)
    for count in ("Counterparties", "Netting sets", "Trades", "Warnings", "Paths"):
        totals[count] = int(totals[count])
    totals["Seed"] = priced.book.settings.seed
    lists = {"netting_sets": "summary", "trades": "trades", "checks": "checks"}
    document = {name: list(map(keyed, REPORTS[report].records(priced))) for name, report in lists.items()}
    typer.echo(json.dumps(document | {"totals": keyed(totals)} | more, indent=2, allow_nan=False))
    _print_warnings(priced, err=True)


def print_table(priced: PricedBook) -> None:
    totals, width = _totals(priced), line_width()
    records = sorted(REPORTS["summary"].records(priced), key=lambda record: -record["CVA"])
    records.append(totals | {"Netting set": "Total", "Counterparty": ""})
    digits = decimals(max(abs(record[name]) for record in records for name in ("CVA", "Independent CVA")))

    def money(value: float) -> str:
        return f"{round(value, digits) + 0.0:,.{digits}f}"

    names = [
        padded([name, *(printable(record[name]) for record in records)], left=True)
        for name in ("Netting set", "Counterparty")
    ]
    figures = {
        name: padded([_TITLES.get(name, name), *(money(record[name]) for record in records)], left=False)
        for name in _COLUMNS
        if totals[name] != ""
    }
    for name in _FIRST_TO_GO:
        if cell_len(GAP.join(column[0] for column in (*names, *figures.values()))) > width:
            figures.pop(name, None)
    lines = [GAP.join(cells) for cells in zip(*names, *figures.values(), strict=True)]
    if cell_len(lines[0]) > width:
        # A name is never cut: long ones get a line of their own.
        lines = [
            " / ".join(filter(None, [name.rstrip(), party.rstrip()])) + "\n" + GAP.join(["", *cells])
            for name, party, *cells in zip(*names, *figures.values(), strict=True)
        ]
    rule = "-" * cell_len(lines[0].splitlines()[-1])

    say(
        f"CVA on {totals['Valuation date']}, in {totals['Base currency']}. Method {totals['Method']}, "
        f"{totals['Paths']:,.0f} paths, seed {priced.book.settings.seed}.\n"
    )
    typer.secho(lines[0], bold=True)
    typer.echo("\n".join([rule, *lines[1:-1], rule]))
    typer.secho(lines[-1] + "\n", bold=True)
    say(f"Add-on is the cost of wrong-way risk. The total's standard error is {money(totals['CVA error'])}.")
    if totals["DVA"] != "":
        say(f"DVA is {money(totals['DVA'])}, and CVA less DVA is {money(totals['Bilateral CVA'])}.")
    if notes := sum(check.verdict == "note" for check in priced.checks):
        say(f"Defaults taken and other notes: {notes:,}. --out and --json list them.")
    _print_warnings(priced, err=False)


def _print_warnings(priced: PricedBook, err: bool) -> None:
    warnings = [check for check in priced.checks if check.verdict == "warning"]
    for check in warnings[:_MOST_WARNINGS]:
        text = printable(f"Warning: {check.subject}: {check.check}. {check.note}")
        typer.secho(wrapped(text, rest=1), fg="yellow", err=err)
    if len(warnings) > _MOST_WARNINGS:
        more = f"More warnings: {len(warnings) - _MOST_WARNINGS:,}. --out and --json list them all."
        typer.secho(more, fg="yellow", err=err)
