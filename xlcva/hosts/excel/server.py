"""The functions that the add-in's VBA calls, through xlwings' COM server and slices.py.

An add-in built by an earlier xlcva calls them directly: add to their arguments only at the end.
"""

import os
import sys
from collections.abc import Callable
from typing import Any, TypeVar

from xlcva.cells.values.types import Cells, Result
from xlcva.hosts.excel.caller import SEVERAL_AREAS, fixed_shape, located
from xlcva.hosts.excel.lean_xlwings import xw
from xlcva.hosts.formula.calling import Failure, call
from xlcva.udfs.registration import CellValues

F = TypeVar("F", bound=Callable[..., Any])
_LONGEST_TEXT = 255


def serve(clsid: str) -> None:
    from xlcva.hosts.excel.windows import announce_server

    # Excel's folder may be a workbook's, which could then not be renamed or deleted.
    os.chdir(sys.prefix)
    if sys.stdout is None:
        sys.stdout = sys.stderr = open(os.devnull, "w")  # noqa: SIM115
    announce_server()
    xw.serve(clsid)


def served(function: F) -> F:
    """Lets xlwings call the function, with cells passed on as they are."""
    code = function.__code__
    for name in code.co_varnames[: code.co_argcount + bool(code.co_flags & 0x04)]:
        xw.arg(name, CellValues)(function)
    return xw.ret(CellValues)(function)


@served
def answer(
    name: str, is_1904: bool, formula: str, rows: float, columns: float, spills: bool, *cells: Cells
) -> Result | bool:
    """Returns a formula's result, or False for a failure."""
    if SEVERAL_AREAS in cells:
        return False
    if shape := fixed_shape(rows, columns, spills):
        from xlcva.hosts.formula.split import fills_range

        shape = shape if fills_range(name, formula) else None
    outcome = call(name, cells, is_1904=is_1904, shape=shape)
    if isinstance(outcome, Failure):
        return False
    if spills or not isinstance(outcome, list):
        return outcome
    # An older Excel shows #VALUE! for a whole array that holds a longer text.
    return [[_shortened(value) for value in row] for row in outcome]


@served
def answer_placed(
    name: str, is_1904: bool, formula: str, rows: float, columns: float, spills: bool, *given: Any
) -> Result | bool:
    """Like `answer`, with four more values after each argument: its sheet, row, column and formats."""
    fives = (given[i : i + 5] for i in range(0, len(given), 5))
    cells = [located(*five) if five[1] else five[0] for five in fives]
    return answer(name, is_1904, formula, rows, columns, spills, *cells)


@served
def why(cells: Cells, *place: Any) -> Any:
    """Returns CVA_WHY's text, or the first question about the workbook."""
    from xlcva.hosts.excel import inquiries

    return inquiries.begin(cells, place)


@served
def why_within(cells: Cells, is_1904: bool, formula: str, *place: Any) -> Any:
    """Like `why`, for an argument that is worked out in CVA_WHY's own cell."""
    from xlcva.hosts.excel import inquiries
    from xlcva.hosts.formula.why import Entry

    return inquiries.begin(cells, place, Entry(None, formula, is_1904=is_1904))


@served
def tell_entry(
    ticket: float,
    value: Any,
    is_1904: bool,
    formula: str,
    rows: float,
    columns: float,
    spills: bool,
    table: str,
) -> Any:
    from xlcva.hosts.excel import inquiries
    from xlcva.hosts.formula.why import Entry

    entry = Entry(value, formula, fixed_shape(rows, columns, spills), is_1904)
    return inquiries.tell_entry(ticket, entry, table)


@served
def tell_value(ticket: float, *found: Any) -> Any:
    """Takes the VBA's answer to a question about an expression, and goes on with the inquiry.

    `found` is empty if Excel could not evaluate it. Otherwise it is the value, followed for a reference by
    its place and its number formats.
    """
    from xlcva.hosts.excel import inquiries

    return inquiries.tell_value(ticket, found)


@served
def write_template(name: str) -> Any:
    """Writes a template to a temporary file. Returns one row: its path, or else "" and the reason."""
    import subprocess
    import tempfile

    path = os.path.join(tempfile.mkdtemp(prefix="xlcva-"), f"{name}.xlsx")
    # It is written in a process of its own, so that the server stays small.
    command = [sys.executable, "-E", "-X", "utf8", "-m", "xlcva", "new", name, path]
    done = subprocess.run(
        command, cwd=os.path.dirname(path), input="", capture_output=True, encoding="utf-8", errors="replace"
    )
    if done.returncode == 0:
        return [[path, ""]]
    discard_template(path)
    return [["", f"The workbook could not be written. {done.stderr.strip()[-600:]}"]]


@served
def discard_template(path: str) -> bool:
    try:
        if os.path.exists(path):
            os.remove(path)
        os.rmdir(os.path.dirname(path))
    except OSError:
        return False
    return True


def _shortened(value: float | str) -> float | str:
    if isinstance(value, str) and len(value) > _LONGEST_TEXT:
        return f"{value[: _LONGEST_TEXT - 3]}..."
    return value
