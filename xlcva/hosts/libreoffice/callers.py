"""Which cells a call may have come from.

Basic is told neither the calling cell nor that an argument was skipped: it gets a 0. The formulas'
text tells both, so a call is matched against the calls that the open workbooks hold.
"""

import time
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Any, NamedTuple

from xlcva.cells.files.addresses import Area
from xlcva.cells.values.types import Cell
from xlcva.hosts.formula.split import as_call, bare, constant, operands

Ask = Callable[..., Any]


class Given(NamedTuple):
    """An argument as it arrived. A reference has its area and its workbook, and after a stamp, no rows."""

    rows: list[list[Cell]]
    area: list[Any] | None = None
    book: str | None = None

    @property
    def may_be_skipped(self) -> bool:
        return self.area is None and self.rows == [[0]]


class Caller(NamedTuple):
    book: str
    area: Area | None
    """The cells that the formula fills, or None for a call inside a defined name."""
    formula: str
    arguments: list[str]
    outermost: bool
    certain: bool
    """Whether every argument is known to match the one that arrived. A calculated one cannot be known to."""


def callers(ask: Ask, books: list[str], name: str, given: list[Given]) -> list[Caller]:
    address = lru_cache(maxsize=None)(lambda *reference: ask("address", *reference))
    found = []
    for book in books:
        for formula, corners in ask("formulas", book, name) or ():
            area = Area(*corners) if corners else None
            for arguments, outermost in _calls(formula, name):
                # LibreOffice may leave out arguments that are skipped at the end.
                if len(arguments) < len(given) or any(arguments[len(given) :]):
                    continue
                pairs = list(zip(arguments, given, strict=False))
                # Constants rule out most calls, and each reference costs a question to LibreOffice.
                if any(_same(text, value, None) is False for text, value in pairs):
                    continue
                resolve = partial(address, book, area.sheet) if area else None
                same = [_same(text, value, resolve) for text, value in pairs]
                if False not in same:
                    found.append(Caller(book, area, formula, arguments, outermost, all(same)))
    return found


class SharedSearch:
    """One search of the workbooks for all the reports that a new stamp sets off, since a search is slow.

    A formula may have been typed or resized since. So the search serves each formula that it found once,
    and only until the calls pause.
    """

    _PAUSE = 1.0  # seconds

    def __init__(self, ask: Ask, clock: Callable[[], float] = time.monotonic) -> None:
        self._ask, self._clock = ask, clock
        self._kept: Ask | None = None
        self._served: set[tuple[str, Area | None]] = set()
        self._idle_since = clock()

    def call_began(self) -> None:
        if self._clock() - self._idle_since > self._PAUSE:
            self._kept = None

    def call_ended(self, *, is_stamp: bool) -> None:
        self._idle_since = self._clock()
        if is_stamp:
            self._kept, self._served = lru_cache(maxsize=None)(self._ask), set()

    def callers(self, books: list[str], name: str, given: list[Given]) -> list[Caller]:
        if self._kept and not all(value.rows for value in given):
            found = callers(self._kept, books, name, given)
            places = {(caller.book, caller.area) for caller in found}
            if found and places.isdisjoint(self._served):
                self._served |= places
                return found
        return callers(self._ask, books, name, given)


def _same(text: str, value: Given, address: Callable[[str], Any] | None) -> bool | None:
    """Whether the argument written as `text` gives `value`. None if the text cannot tell."""
    if not text:
        return value.may_be_skipped
    if (rows := _constant(text)) is not None:
        return value.area is None and value.rows == rows
    if address is None or not _is_reference(text):
        return None
    corners = address(text)
    if corners is None:
        return None
    return corners == value.area


@lru_cache(maxsize=4096)
def _constant(text: str) -> list[list[Cell]] | None:
    rows = constant(text, ";")
    return rows and [[None if cell == "" else cell for cell in row] for row in rows]


@lru_cache(maxsize=4096)
def _is_reference(text: str) -> bool:
    return not text.endswith(")") and operands(text) == [text]


@lru_cache(maxsize=20_000)
def _calls(expression: str, name: str, outermost: bool = True) -> list[tuple[list[str], bool]]:
    """Returns the arguments of each call of `name`, and whether that call is the whole formula."""
    text = bare(expression)
    if name not in text.upper():
        return []
    applied = as_call(text, ";")
    inner = applied.arguments if applied else [part for part in operands(text) if part != text]
    own = [(inner, outermost)] if applied and applied.function == name else []
    return own + [found for part in inner for found in _calls(part, name, False)]
