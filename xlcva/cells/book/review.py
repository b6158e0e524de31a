"""The reports on what was understood of a book. They price nothing, and a bad book has them too."""

from collections.abc import Callable, Iterator
from typing import Literal

from xlcva.book.model import Check
from xlcva.book.readiness import unpriced_checks
from xlcva.cells.book.problems import Problem, problem
from xlcva.cells.book.reader import Reading
from xlcva.cells.book.trades.as_read import TERMS_HEADER
from xlcva.cells.types import Rows


def problems(reading: Reading) -> list[Problem]:
    """Errors first. With none, the book can be priced."""
    errors, checks = list(reading.notes.errors), [*reading.found.notes, *reading.checks]
    if reading.book is not None:
        errors, more = unpriced_checks(reading.book)
        checks += more

    def said() -> Iterator[tuple[Literal["error", "warning"], str]]:
        yield from (("error", error) for error in errors)
        yield from (("warning", f"{place}: {note}") for place, note in reading.notes.warnings())
        yield from (("warning", _text(check)) for check in checks if check.verdict == "warning")

    return [problem(verdict, text, reading.found.sheets) for verdict, text in dict.fromkeys(said())]


def _text(check: Check) -> str:
    return f"{check.subject}: {check.note}"


PROBLEMS_HEADER = ("Verdict", "Sheet", "Cell", "Problem")
COLUMNS_HEADER = ("Table", "Place", "Header", "Taken for", "Unit")
REVIEWS: dict[str, tuple[tuple[str, ...], Callable[[Reading], list[list[str]]]]] = {
    "problems": (PROBLEMS_HEADER, lambda reading: [list(each) for each in problems(reading)]),
    "columns": (COLUMNS_HEADER, lambda reading: [list(use) for use in reading.columns]),
    "terms": (TERMS_HEADER, lambda reading: [each.line() for each in reading.trades]),
}
"""Their layouts are public."""


def review_table(name: str, reading: Reading) -> Rows:
    header, lines = REVIEWS[name]
    return [list(header), *([*line] for line in lines(reading))]
