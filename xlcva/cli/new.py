"""`xlcva new`: writes a template workbook."""

from pathlib import Path
from typing import Annotated

import typer

from xlcva.cli.app import app
from xlcva.errors import InputError
from xlcva.templates.catalogue import TEMPLATES, vba_for, write_template

_CHOICES = "\n\n".join(f"{name}: {purpose}." for name, purpose in TEMPLATES.items())


@app.command()
def new(
    template: Annotated[str, typer.Argument(help=_CHOICES, metavar="|".join(TEMPLATES))],
    path: Annotated[
        Path | None,
        typer.Argument(help="A file or folder. TEMPLATE.xlsx if left out; .xlsm gets the VBA built in."),
    ] = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the file if it exists.")] = False,
    empty: Annotated[bool, typer.Option("--empty", help="A desk with no sample, for your own book.")] = False,
    book: Annotated[
        Path | None,
        typer.Option(
            "--from", metavar="BOOK", help="A desk that holds this book, with room for its reports."
        ),
    ] = None,
) -> None:
    """Write a template workbook."""
    template = template.lower()
    path = path or Path()
    if path.is_dir():
        path /= f"{template}.xlsx"
    if path.exists() and not force:
        raise InputError(f"{path} exists already. Give another name, or add --force to replace it.")
    if book is None:
        write_template(template, path, empty=empty)
    else:
        _write_from(book, template, path, empty)
    typer.echo(f"Wrote {path}: {TEMPLATES[template]}.")


def _write_from(book: Path, template: str, path: Path, empty: bool) -> None:
    from xlcva.cli.terminal.progress import Stages
    from xlcva.templates.desk.own_book import write_desk

    if template != "desk" or empty:
        raise InputError(
            "--from fills in a desk, as in xlcva new desk --from BOOK. It cannot be --empty too."
        )
    if path.exists() and book.exists() and path.samefile(book):
        raise InputError(f"{path} is the book itself. Give the new workbook another name.")
    with Stages(None) as stages:
        write_desk(book, path, vba_for(path), stages.begin)
