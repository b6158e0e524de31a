"""What a report is: a header, and a way to get its lines."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from xlcva.cells.values.types import Rows, Value
from xlcva.xva.priced_book import PricedBook
from xlcva.xva.tasks import Map

Lines = Iterable[Sequence[Value | None]]


class Report(NamedTuple):
    header: tuple[str, ...]
    lines: Callable[[PricedBook, Map], Lines]
    is_costly: bool = False
    """Whether it takes longer than the price, so that the setting Live reports can leave it out."""
    figures: Sequence[str] = ()
    """For a report whose rows are fixed, their names."""

    def table(self, priced: PricedBook, map: Map = map) -> Rows:
        return as_table(self.header, self.lines(priced, map))

    def records(self, priced: PricedBook) -> list[dict[str, Any]]:
        """Its rows, each by column."""
        return [dict(zip(self.header, row, strict=True)) for row in self.table(priced)[1:]]


def as_table(header: Sequence[str], lines: Lines) -> Rows:
    # Adding 0 turns -0.0, which a sheet would show with its sign, into 0.0.
    body = (
        [v if isinstance(v, str) else "" if v is None else float(v) + 0.0 for v in line] for line in lines
    )
    return [list(header), *body]
