"""`xlcva price`: prices a book, with no spreadsheet program."""

from pathlib import Path
from typing import Annotated

import typer

from xlcva.cli.app import app
from xlcva.errors import InputError, error_context


@app.command()
def price(
    book: Annotated[Path, typer.Argument(help="A workbook, or a folder of CSV files.")],
    method: Annotated[
        str | None,
        typer.Option(help="exact, wwm, mc, copula or independent. Default: the book's Method, else exact."),
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, in place of the table.")] = False,
    out: Annotated[
        Path | None, typer.Option(metavar="REPORT.xlsx", help="Also write the whole report, as plain values.")
    ] = None,
    since: Annotated[
        Path | None, typer.Option(metavar="OLD", help="Also explain the change since this book or report.")
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Price on this Dask cluster, not on local cores.")
    ] = None,
) -> None:
    """Price a book: the CVA of each netting set, with and without wrong-way risk."""
    from xlcva.cells.arguments.method_options import book_method_name
    from xlcva.cells.book.finding.in_files import tables_in
    from xlcva.cells.book.reader import read
    from xlcva.cells.book.review import REVIEWS
    from xlcva.cells.reports import REPORTS
    from xlcva.cells.values.types import Rows
    from xlcva.cli.books import as_priced
    from xlcva.cli.terminal.change import as_document, print_change
    from xlcva.cli.terminal.output import print_json, print_table
    from xlcva.cli.terminal.progress import Stages
    from xlcva.xva.parallel.dask_cluster import ClusterError
    from xlcva.xva.priced_book import price_book

    with error_context("--method"):
        chosen = None if method is None else book_method_name(method)
    if out is not None:
        from xlcva.templates.desk.report import require_free, write_report
        from xlcva.templates.desk.report_inputs import require_room

        for each in filter(None, [book, since]):
            require_free(out, each)
        require_room(inputs := tables_in(book).transcribed())
    else:
        inputs = tables_in(book)
    reading = read(inputs)
    terms = reading.sound_book()
    old = None if since is None else as_priced(since, chosen)

    with Stages(scheduler) as stages:
        priced = price_book(terms, method=chosen, map=stages.begin("Pricing"))
        change = None if old is None else priced.since(old.book, stages.begin)
        if out is not None:
            results: dict[str, Rows | InputError] = {"terms": REVIEWS["terms"].table(reading)}
            for name, report in REPORTS.items():
                try:
                    results[name] = report.table(priced, stages.begin(name.capitalize()))
                except ClusterError:
                    raise
                except InputError as error:
                    # A ladder or a bump may be refused where the book itself is not.
                    results[name] = error
            stages.begin("Writing")
            require_free(out, book)
            lacks = write_report(out, results, reading, book.resolve().name, change)
    if as_json:
        print_json(priced, {} if change is None else as_document(change))
    else:
        print_table(priced)
        if change is not None:
            typer.echo()
            print_change(change, terms.market.base_currency)
    if old is not None and change is not None:
        old.warn_unless(change.before.values())
    if out is not None:
        for lack in lacks:
            typer.echo(f"Warning: the report has {lack}", err=True)
        typer.echo(f"Wrote {out}.", err=as_json)
