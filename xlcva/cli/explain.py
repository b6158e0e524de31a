"""`xlcva explain`: why the CVA has changed."""

from pathlib import Path
from typing import Annotated

import typer

from xlcva.cli.app import app
from xlcva.errors import error_context


@app.command()
def explain(
    old: Annotated[Path, typer.Argument(help="The earlier book or report.")],
    new: Annotated[Path, typer.Argument(help="The later one.")],
    method: Annotated[
        str | None, typer.Option(help="In place of each book's Method. A report keeps its own.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in place of the tables.")] = False,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Price on this Dask cluster, not on local cores.")
    ] = None,
) -> None:
    """Split the change in CVA between two books by cause and counterparty."""
    import json

    from xlcva.cells.arguments.method_options import book_method_name
    from xlcva.cli.books import as_priced
    from xlcva.cli.terminal.change import as_document, print_change
    from xlcva.cli.terminal.progress import Stages
    from xlcva.xva.analytics import explanation

    with error_context("--method"):
        chosen = None if method is None else book_method_name(method)
    before, after = as_priced(old, chosen), as_priced(new, chosen)
    with Stages(scheduler) as stages:
        change = explanation.explain(before.book, after.book, stages.begin)
    if as_json:
        typer.echo(json.dumps(as_document(change), indent=2, allow_nan=False))
    else:
        print_change(change, after.book.market.base_currency)
    for each, cvas in ((before, change.before), (after, change.after)):
        each.warn_unless(cvas.values())
        if count := sum(note.verdict == "warning" for note in each.book.notes):
            typer.echo(f"Warnings on {each.path}: {count:,}. xlcva check lists them.", err=True)
