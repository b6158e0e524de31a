"""A stamp stands for a book's tables, so that a host need hand them over only once for all its reports.

The stamp's own cell depends on the tables, so the spreadsheet makes a new one whenever they change. A report
that is given it and then the same ranges is first called without them. If that fails, as it does in a Python
that has just started, the host calls again with everything.
"""

from xlcva.cells.values.date_system import epoch
from xlcva.cells.values.types import Cells
from xlcva.errors import InputError
from xlcva.memory import digest

PREFIX = "xlcva stamp "
"""The hosts know a stamp by this too: vba/addin/XlcvaStamps.bas, and hosts/libreoffice/bridge.py."""
_last: dict[str, tuple[Cells, ...]] = {}


def stamp_of(tables: tuple[Cells, ...]) -> str:
    text = PREFIX + digest((epoch(), tables)).hex()[:32]
    _last.clear()
    _last[text] = tables
    return text


def unstamped(given: tuple[Cells, ...]) -> tuple[Cells, ...]:
    """The tables that follow a stamp, or else those that it stands for."""
    first = given[0] if given else None
    while isinstance(first, list | tuple) and len(first) == 1:
        first = first[0]
    if not (isinstance(first, str) and first.startswith(PREFIX)):
        return given
    if len(given) > 1:
        return given[1:]
    if first not in _last:
        raise InputError("the stamp is not that of the last tables seen. Give its tables after it.")
    return _last[first]
