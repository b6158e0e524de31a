"""The names that a trade's block may have, and its cells as a table of one row."""

import re
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import Any, NamedTuple, TypeVar

from xlcva.cells.book.schema import JUMP, SETTING_NAMES, TABLES
from xlcva.cells.book.shapes.gathered import NOWHERE, gathered
from xlcva.cells.book.trades.columns import TRADE_HEADERS
from xlcva.cells.tables.blocks import read_block
from xlcva.cells.tables.headers import Header, Headers
from xlcva.cells.tables.table import Table
from xlcva.cells.values.argument import Kind
from xlcva.cells.values.currencies import CURRENCIES
from xlcva.cells.values.grid import Grid, read_grid
from xlcva.errors import InputError

T = TypeVar("T")
ARGUMENTS = ("Type", "Side", "Underlying", "Notional", "Maturity", "Volatility", "Strike")
"""The names of the formula's own arguments. Any other name comes in `terms`."""
# These say which rows of a blotter count, or check them, and one trade has no use for that.
_OF_A_BLOTTER = (
    "Trade", "Netting set", "Counterparty", "Status", "Live", "Cancelled", "Value", "Value currency",
)  # fmt: skip
OF_THE_TRADE = {
    # A blotter's many words for the arguments would claim other names here, as Rate would EUR rate.
    name: ["Fixed rate"] * (name == "Strike") if name in ARGUMENTS else synonyms
    for name, synonyms in TRADE_HEADERS.synonyms.items()
    if name not in _OF_A_BLOTTER
}
OF_COLLATERAL = {
    name: synonyms
    for name, synonyms in TABLES["netting_sets"].synonyms.items()
    if name not in ("Netting set", "Counterparty", "Correlation", "Currency")
}
OF_THE_MARKET: Mapping[str, Iterable[str]] = {
    "Volatility": [],
    "Mean reversion": ["Reversion"],
    "Spot": ["Spot price", "Spot rate", "FX spot"],
    "Other rate": ["Foreign rate", "Other currency rate", "Other currency's rate"],
    "Dividend yield": ["Div yield", "Dividend"],
    "Jump at default": JUMP,
    "Base currency": ["Base CCY", "Reporting currency"],
    "Spot lag": SETTING_NAMES.synonyms["Spot lag"],
    "Rate volatility": ["Rate vol"],
    "Other rate volatility": ["Foreign rate volatility"],
    "Index basis": [],
    "Second index basis": [],
    "Past rate": ["Last fixing"],
    "Second past rate": [],
}
OF_THE_BLOCK: Mapping[str, Iterable[str]] = {"Exposure": [], "Rows": [], "Note": []}


class Entry(NamedTuple):
    header: Header
    cell: Any
    place: str


class Terms:
    """The filled cells of a trade's block, by name. It remembers which were `taken`."""

    def __init__(self, entries: Mapping[str, Entry], source: str) -> None:
        self.entries, self.source, self._taken = entries, source, set[str]()

    def __contains__(self, name: str) -> bool:
        return name in self.entries

    def table(self, names: Iterable[str]) -> Table:
        """Takes these names, as a table of one row whose messages name each cell's own place."""
        entries = [self.entries[name] for name in names if name in self.entries]
        self._taken |= {entry.header.name for entry in entries}

        def place(row: int, column: int | None, header: str) -> str:
            return self.source if column is None else entries[column].place

        row = [entry.cell for entry in entries]
        like = Grid(self.source, [row], [1], range(len(row)))
        return gathered(like, [entry.header for entry in entries], [row], place, lambda *_: NOWHERE)

    def take(self, name: str, kind: Kind[T]) -> T | None:
        return self.table([name]).optional(name, kind, None)[0] if name in self.entries else None

    def require(self, name: str, kind: Kind[T], mend: str) -> T:
        if (value := self.take(name, kind)) is None:
            raise InputError(f"{self.source}: {name} is missing. {mend}")
        return value

    def place(self, name: str) -> str:
        return self.entries[name].place if name in self.entries else self.source

    def error(self, name: str, message: str) -> InputError:
        return InputError(f"{self.place(name)}: {message}")

    def untaken(self) -> Iterator[str]:
        return (name for name in self.entries if name not in self._taken)


def read_entries(cells: Any, source: str, *, is_whole_block: bool) -> dict[str, Entry]:
    """Reads a block of names and values. A currency's rate may be named by its code, as in EUR rate."""
    grid = read_grid(cells, source)
    labels = (cell for row in grid.rows[:100] for cell in row[:100] if isinstance(cell, str))
    named = (re.match(r"\s*([A-Za-z]{3}) (interest )?rate\b", label, re.IGNORECASE) for label in labels)
    codes = frozenset(found[1].upper() for found in named if found and found[1].upper() in CURRENCIES)
    block = read_block(grid, source, _headers(codes, is_whole_block))
    return {name: Entry(block.header(name), cell, block.place(name)) for name, cell in block.values.items()}


@lru_cache(maxsize=32)
def _headers(codes: frozenset[str], is_whole_block: bool) -> Headers:
    rates = {f"{code} rate": [f"{code} interest rate"] for code in sorted(codes)}
    own = OF_THE_BLOCK if is_whole_block else {}
    return Headers({**OF_THE_MARKET, **rates, **OF_COLLATERAL, **OF_THE_TRADE, **own})
