"""Records what this version offers and writes, to test later ones on: python -m tests.released.record"""

import inspect
import json
import shutil
import subprocess
import sys
from pathlib import Path
from typing import get_type_hints

import typer

import xlcva
from tests.released import add_ins
from xlcva.cells.reports import REPORTS
from xlcva.cli.app import app
from xlcva.udfs.declare import FORMULAS, Call

HERE = Path(__file__).parent
WORKBOOKS = HERE.parents[1] / "workbooks"
BOOKS = ("desk.xlsx", "profiles")
METHODS = {
    "HazardCurve": ("flat", "survival", "hazard"),
    "ModelCurve": ("survival", "hazard"),
    "DiscountCurve": ("flat", "discount"),
    "ProfileExposure": ("from_epe",),
}


def signatures():
    """Each public callable's arguments: name, kind, and default as text, or None if it is required."""
    found = {name: getattr(xlcva, name) for name in xlcva.__all__ if name != "InputError"}
    found |= {f"{name}.{each}": getattr(found[name], each) for name in METHODS for each in METHODS[name]}
    found["priced.frame"] = get_type_hints(xlcva.price_book)["return"].frame
    found |= {name: getattr(xlcva.udfs, name) for name in FORMULAS}
    return {
        name: [_argument(each) for each in inspect.signature(function).parameters.values()]
        for name, function in found.items()
    }


def _argument(parameter):
    default = parameter.default
    if default is parameter.empty:
        return [parameter.name, parameter.kind.name, None]
    plain = isinstance(default, str | int | float | None)
    return [parameter.name, parameter.kind.name, repr(default) if plain else "given"]


def commands():
    return {
        name: [flag for each in command.params for flag in each.opts if flag.startswith("-")]
        for name, command in typer.main.get_command(app).commands.items()
    }


def priced(book):
    command = [sys.executable, "-m", "xlcva", "price", book, "--json"]
    return json.loads(subprocess.check_output(command, text=True))


def _calls():
    """Each example with its arguments as values, so the curve tables and blocks are kept as written."""
    examples = [formula.example for name, formula in FORMULAS.items() if name != "CVA_VERSION"]
    tables = FORMULAS["CVA_BOOK"].example.arguments[1:]
    examples += [Call("CVA_BOOK", report, *tables) for report in REPORTS if report != "summary"]
    return [{"formula": c.name, "cells": c.values(), "result": c.result()} for c in examples]


def _write(path, content):
    """One line for each entry."""
    if isinstance(content, dict):
        lines, ends = [f"{json.dumps(name)}: {json.dumps(each)}" for name, each in content.items()], "{}"
    else:
        lines, ends = list(map(json.dumps, content)), "[]"
    path.write_text("\n".join([ends[0], ",\n".join(lines), ends[1], ""]), encoding="utf-8")


def main():
    folder = HERE / xlcva.__version__
    if folder.exists():
        sys.exit(f"{folder.name} is recorded already, and a record never changes. Raise the version first.")
    shutil.copytree(WORKBOOKS, folder, ignore=shutil.ignore_patterns("paper.xlsx"))
    add_ins.keep(HERE / "installed" / folder.name)
    _write(folder / "signatures.json", signatures())
    _write(folder / "commands.json", commands())
    _write(folder / "calls.json", _calls())
    _write(folder / "prices.json", {book: priced(folder / book) for book in BOOKS})


if __name__ == "__main__":
    main()
