"""A report as a pandas frame."""

from typing import TYPE_CHECKING, Any

from xlcva.cells.values.types import Rows

if TYPE_CHECKING:
    import pandas

# By name, so that a column has the same dtype when it is blank or has no rows. Any other holds numbers.
_TEXT = frozenset({
    "Netting set", "Counterparty", "Trade", "Trades", "Type", "Side", "Underlying", "Measure", "Factor",
    "Tenor", "Unit", "Per", "Subject", "Check", "Verdict", "Note", "Notes", "Figure", "Expiry", "Fitted",
    "Status", "Scenario", "Worst hit", "Term",
})  # fmt: skip


def as_frame(table: Rows, is_text: bool = False) -> "pandas.DataFrame":
    """Numbers are float64 with NaN for a blank, text is `string` with NA, and dates are datetime64."""
    import pandas

    def column(name: str, cells: list[Any]) -> Any:
        if is_text or name in _TEXT:
            return pandas.Series(cells, dtype="string")
        if name == "Maturity":
            return pandas.Series(cells, dtype="datetime64[ns]")
        return pandas.Series(cells, dtype=object if any(isinstance(cell, str) for cell in cells) else float)

    header, *rows = table
    cells = ([None if row[j] == "" else row[j] for row in rows] for j in range(len(header)))
    return pandas.DataFrame({name: column(str(name), own) for name, own in zip(header, cells, strict=True)})
