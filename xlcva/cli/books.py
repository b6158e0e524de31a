"""A book or a report, as it was priced."""

import math
from collections.abc import Iterable
from pathlib import Path
from typing import Any, NamedTuple

import typer

from xlcva.book.book import Book
from xlcva.cells.book.reader import read_book
from xlcva.cells.files.sources import opened
from xlcva.cells.tables.headers import Headers
from xlcva.errors import error_context
from xlcva.xva.priced_book import by_method
from xlcva.xva.wrong_way import METHODS

_TOTALS_SHEET = "Chart data"
# Another machine's digits differ by less than this.
_SAME = 1e-4


class AsPriced(NamedTuple):
    path: Path
    book: Book
    stated: float | None
    """The CVA that a report shows."""

    def warn_unless(self, cvas: Iterable[float]) -> None:
        """Warns if these do not add up to what the report shows."""
        if self.stated is not None and not math.isclose(cva := math.fsum(cvas), self.stated, rel_tol=_SAME):
            typer.echo(
                f"Warning: {self.path} shows a CVA of {self.stated:,.0f}, and its book now prices at "
                f"{cva:,.0f}, which was used. It was edited, or written by another version.",
                err=True,
            )


def as_priced(path: Path, method: str | None) -> AsPriced:
    """A report keeps the method that it was priced by. A book takes `method`, if that is given."""
    with error_context(str(path)):
        book, totals = read_book(path), _totals(path)
    if totals.get("Method") in [each.name for each in METHODS]:
        method = totals["Method"]
    return AsPriced(
        path, by_method(book, method), cva if isinstance(cva := totals.get("CVA"), float) else None
    )


def _totals(path: Path) -> dict[Any, Any]:
    with opened(path) as source:
        if not (source.is_report and _TOTALS_SHEET in source.stems):
            return {}
        return {row[0]: row[1] for row in source.grid(_TOTALS_SHEET, Headers({})).rows if len(row) > 1}
