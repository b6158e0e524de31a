"""`xlcva new`: writes a template workbook."""

from pathlib import Path
from typing import Annotated

import typer

from xlcva.cli.app import app
from xlcva.errors import InputError
from xlcva.templates.catalogue import TEMPLATES, write_template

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
) -> None:
    """Write a template workbook."""
    template = template.lower()
    path = path or Path()
    if path.is_dir():
        path /= f"{template}.xlsx"
    if path.exists() and not force:
        raise InputError(f"{path} exists already. Give another name, or add --force to replace it.")
    write_template(template, path, empty=empty)
    typer.echo(f"Wrote {path}: {TEMPLATES[template]}.")
