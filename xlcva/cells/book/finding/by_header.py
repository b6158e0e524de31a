"""Telling which table of a book a grid is, from its header alone."""

from collections.abc import Sequence
from functools import cached_property
from itertools import chain
from typing import Any

from xlcva.cells.book.finding.more_fixings import is_download
from xlcva.cells.book.schema import SETTING_NAMES, TABLES
from xlcva.cells.book.shapes.credit_grid import read_credit_grid
from xlcva.cells.book.shapes.matrix import is_plainly_matrix
from xlcva.cells.book.shapes.volatility_grids import is_plainly_grid
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.tables.find_header import TITLE_ROWS, best_header, refuse_header
from xlcva.cells.tables.headers import Header, Headers, Rank
from xlcva.cells.tables.quote_headers import QUOTES, RATES, TIMES
from xlcva.cells.values.argument import try_read
from xlcva.cells.values.dates import day
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.text import filled_cells, is_figure, key, listed, shown
from xlcva.errors import InputError

_SIZES = ["Notional", "Quantity", "Buy amount"]
# A header is that of a table if it has a column from each of the groups. The first rule that fits wins.
_RULES: list[tuple[str, list[list[str]]]] = [
    ("trades", [["Trade"], ["Type"]]),
    ("trades", [["Netting set", "Counterparty"], ["Side", "Buy currency"], _SIZES]),
    ("notionals", [["Trade"], ["Date"]]),
    ("settings", [["Setting"]]),
    ("correlations", [["First"], ["Second"]]),
    ("factors", [["Factor"], ["Kind"]]),
    ("jumps", [["Counterparty"], ["Factor"], ["Jump at default"]]),
    ("rates", [["Currency"], list(TIMES), list(RATES)]),
    ("fixings", [["Index"], ["Date"]]),
    ("credit", [["Counterparty"], list(TIMES), [*QUOTES, "Coupon"]]),
    ("credit", [["Counterparty"], ["Tenor", "Maturity"]]),
    ("rates", [["Currency"], ["Tenor", "Maturity"]]),
    ("profiles", [["Netting set"], ["Years", "Date"]]),
    ("trades", [["Trade"], ["Netting set"], _SIZES]),
    ("netting_sets", [["Netting set"]]),
]
# Synonyms that any table may have among its other columns. They count only in a rule of three columns.
_VAGUE = ("id", "name", "date", "bucket", "period")


class _AnyTable(Headers):
    """Recognises the headers of all the tables at once."""

    def __init__(self, tables: Sequence[Headers]) -> None:
        super().__init__({})
        self._tables = tables

    def _match(self, typed: str) -> Any:
        return next(filter(None, (headers.match(typed) for headers in self._tables)), None)


class Recogniser:
    def __init__(self, synonyms: Synonyms) -> None:
        self._synonyms = synonyms

    @cached_property
    def any_header(self) -> Headers:
        return _AnyTable([self._synonyms.columns(name) for name in TABLES])

    def table_of(self, grid: Grid) -> str | None:
        """The name of the table that the grid's header fits, or None."""
        header, headers = best_header(grid, self.any_header), self._synonyms.columns
        # Its column Shift holds spread, rate and so on, which would pass for a header on its side.
        if any(len(headers("scenarios").names_among(row)) > 2 for row in grid.rows[:TITLE_ROWS]):
            return "scenarios"
        for name, groups in _RULES:
            if self._fits(header, headers(name), groups):
                return name
            if name == "factors" and self._is_volatilities(grid, header):
                return "volatilities"
        if is_download(grid, self._synonyms):
            return "fixings"
        # Currency and Date may also head rates or fixings, but those have numbers beside the dates.
        if self._fits(header, headers("holidays"), [["Calendar"], ["Date"]]) and (
            "Calendar" in headers("trades").names_among(header) or not _has_numbers(grid)
        ):
            return "holidays"
        if is_plainly_matrix(grid, headers("correlations")):
            return "correlations"
        parties = headers("counterparties").names_among(header)
        if not parties and "Valuation date" in SETTING_NAMES.names_among(chain(*grid.rows[:TITLE_ROWS])):
            return "settings"
        is_beside_quotes = parties <= {"Counterparty", "Recovery", "LGD"}
        if is_beside_quotes and read_credit_grid(grid._replace(source="credit"), headers("credit")):
            return "credit"
        return "counterparties" if "Counterparty" in parties else None

    def _is_volatilities(self, grid: Grid, header: Sequence[Any]) -> bool:
        """Asked before the tables of rates and credit, whose headers a screen of volatilities may share."""
        headers = self._synonyms.columns("volatilities")
        names = {each.name for each in map(headers.match, header) if each and each.rank < Rank.LAST_RESORT}
        rest = self.any_header.names_among(cell for cell in header if not headers.match(cell))
        if not rest.isdisjoint({"Counterparty", "Netting set", *QUOTES, *RATES}):
            return False
        is_list = "Volatility" in names and not names.isdisjoint({"Expiry", "Tenor"})
        return is_list or is_plainly_grid(grid, headers)

    def unknown(self, grid: Grid) -> InputError:
        """The error that says why a grid is no table of a book."""
        try:
            for i, j, cell in grid.top_cells(TITLE_ROWS):
                if not self.any_header.match(cell):
                    for headers in TABLES.values():
                        refuse_header(grid, i, j, headers)
        except InputError as error:
            return error
        header = best_header(grid, self.any_header)
        first = listed(map(shown, filled_cells(header)), "and", 6)
        return InputError(
            f"{grid.source} is not a table of a book: it begins with {first}. Include its header row, "
            "which is as in Trade, Type; Counterparty, Tenor; Currency, Tenor; Factor, Kind; Netting set; "
            "or Setting."
        )

    def _fits(self, header: Sequence[Any], headers: Headers, groups: list[list[str]]) -> bool:
        found = filter(None, map(headers.match, header))
        names = {h.name for h in found if len(groups) > 2 or not _is_vague(h)}
        lacking = [group for group in groups if names.isdisjoint(group)]
        if len(lacking) == 1 < len(groups):
            # A typo of the one missing header still fits, so that the table's own reader can point it out.
            return any(headers.near(cell) in lacking[0] for cell in header if not self.any_header.match(cell))
        return not lacking


def is_synonyms(grid: Grid) -> bool:
    return any({"Word", "Means"} <= TABLES["synonyms"].names_among(row) for row in grid.rows[:5])


def _has_numbers(grid: Grid) -> bool:
    """Whether the grid has a figure that is no date."""
    return any(is_figure(cell) and not try_read(day, cell) for _, _, cell in grid.top_cells(2 * TITLE_ROWS))


def _is_vague(header: Header) -> bool:
    return header.rank == Rank.LAST_RESORT or (header.rank > Rank.NAME and key(header.typed) in _VAGUE)
