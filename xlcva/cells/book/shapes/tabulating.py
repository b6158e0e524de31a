"""From a book's grids to its tables, whatever shape each was exported in."""

from datetime import date
from typing import NamedTuple

from xlcva.cells.arguments.curves.quote_times import with_quote_dates, with_tenor_units
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.shapes import volatility_grids
from xlcva.cells.book.shapes.banners import without_banner
from xlcva.cells.book.shapes.body_rows import with_dates_restored, without_footnotes, without_totals
from xlcva.cells.book.shapes.credit_grid import read_credit_grid
from xlcva.cells.book.shapes.download_rest import check_rest
from xlcva.cells.book.shapes.downloads import Download, read_download
from xlcva.cells.book.shapes.header_rows import pastes, with_one_header_row
from xlcva.cells.book.shapes.matrix import matrix_titles, read_matrix
from xlcva.cells.book.shapes.merges import check_merges
from xlcva.cells.book.shapes.titles import VOLATILITY_WORDS, titles_of, with_titles
from xlcva.cells.book.shapes.unread import check_unread, without_idle_twins
from xlcva.cells.book.synonyms import Synonyms
from xlcva.cells.book.trades.by_content import with_columns_by_content
from xlcva.cells.book.units import doubt_percent
from xlcva.cells.tables.column_cells import is_word
from xlcva.cells.tables.find_header import (
    TITLE_ROWS,
    find_header,
    header_row,
    left_columns,
    read_table,
    table_at,
)
from xlcva.cells.tables.headers import Headers
from xlcva.cells.tables.quiet_columns import is_quiet
from xlcva.cells.tables.quote_titles import with_titled_quote
from xlcva.cells.tables.table import Table
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.text import count_filled, is_blank, is_figure, unquoted
from xlcva.cells.values.words import words
from xlcva.errors import InputError


class ColumnUse(NamedTuple):
    """A row of the columns report: what one column of a table was taken for."""

    table: str
    place: str
    header: str
    taken_for: str
    unit: str = ""


class Tabulator:
    """Turns grids into tables. `uses` has what each column was taken for.

    `made` has every table that it gave, so that their doubts can be collected once they have been read.
    """

    def __init__(self, synonyms: Synonyms, today: date | None, notes: Notes) -> None:
        self._synonyms, self._today, self._notes = synonyms, today, notes
        self.uses: list[ColumnUse] = []
        self.made: list[tuple[str, Table]] = []

    def tables(self, name: str, grid: Grid) -> list[Table]:
        """The tables in a grid, which may have no rows. Trades and volatilities have one for each paste, and
        a download of fixings one for each index.
        """
        headers, grid = self._synonyms.headers(name), without_banner(grid)
        if name == "fixings" and (download := read_download(grid, self._synonyms)):
            return self._series(download, headers)
        if name == "volatilities":
            return self._kept(name, self._volatilities(grid, headers))
        parts = [] if not grid.rows else [grid] if _is_on_its_side(grid, headers) else pastes(grid, headers)
        if name != "trades" and len(parts) > 1:
            raise InputError(
                f"{parts[1].place(0)}: a second table starts here, with another header. "
                "Put its rows under the first one's columns."
            )
        return self._kept(name, [self._table(name, part, headers) for part in parts])

    def _kept(self, name: str, tables: list[Table]) -> list[Table]:
        for table in tables:
            table.meanings = self._synonyms.meanings(name)
            self.made.append((name, table))
        return tables

    def _series(self, download: Download, headers: Headers) -> list[Table]:
        check_rest(download, headers, self._notes)
        tables, layout = [with_dates_restored(each) for each in download.series], download.layout
        uses = {j: ("ignored", "") for j in layout.columns if layout.labels(j) or j in download.unread}
        for each in download.series:
            uses |= {j: (name, header.unit) for name, (j, header) in each.columns.items()}
        uses |= {} if download.index_column is None else {download.index_column: ("Index", "")}
        for j, use in sorted(uses.items()):
            typed = unquoted(next(iter(layout.labels(j)), ""))
            self.uses.append(ColumnUse("fixings", tables[0].header_place(j), typed, *use))
        self.made += [("fixings", table) for table in tables]
        return tables

    def _volatilities(self, grid: Grid, headers: Headers) -> list[Table]:
        name, notes, tables = "volatilities", self._notes, []
        if not (found := volatility_grids.blocks(grid, headers)) and grid.rows:
            said = "it was not read. Head it Factor, Expiry, Tenor, Volatility, or give a grid of tenors."
            notes.warn(name, "No header", said, grid.place(0))
        for block in found:
            labels = [cell for _, cell in block.titles if isinstance(cell, str)]
            has_factors = "Factor" in headers.names_among(block.grid.rows[block.top])
            # The titles of a table with no Factor name one, which only its reader can tell from other words.
            harmless = VOLATILITY_WORDS if has_factors else frozenset().union(*map(words, labels))
            if block.across:
                table, folded, corner, is_in_doubt = volatility_grids.unfolded(block)
                table = with_titles(table, name, block.titles, headers, self._today, notes, harmless)
                self._account_for(name, folded, folded, headers)
                labels.append(corner)
                if is_in_doubt:
                    said = "tenors were read down, and expiries across. To say which, write Expiry\\Tenor or"
                    notes.warn(
                        name, "Grid", f"{said} Tenor\\Expiry in its corner.", block.grid.place(block.top)
                    )
            else:
                table = self._table(name, block.grid, headers, harmless)
            table.labels = labels
            tables.append(table)
        return tables

    def _table(
        self, name: str, grid: Grid, headers: Headers, harmless: frozenset[str] = frozenset()
    ) -> Table:
        notes = self._notes
        if name == "credit" and (unfolded := read_credit_grid(grid, headers)):
            quote = next(c for c in unfolded.quotes.columns if c != "Tenor")
            notes.note(name, "Grid", f"It is a grid of names by tenors, whose cells were read as {quote}.")
            with_titles(unfolded.folded, name, titles_of(unfolded.folded), headers, self._today, notes)
            self._account_for(name, unfolded.folded, unfolded.folded, headers)
            doubt_percent(unfolded.quotes, name, notes)
            return unfolded.quotes
        if name == "correlations" and (matrix := read_matrix(grid, headers)) is not None:
            self.uses.append(ColumnUse(name, grid.source, "", "a matrix", matrix.unit("Correlation")))
            body = (i for i, row in enumerate(grid.rows) if any(map(is_figure, row)))
            check_merges(grid, body, range(len(grid.column_numbers)), name, notes)
            return with_titles(matrix, name, matrix_titles(grid), headers, self._today, notes)
        whole = _headed(
            grid if _is_on_its_side(grid, headers) else with_one_header_row(grid, headers), name, headers
        )
        if whole.others and not len(whole) and len(whole.grid.rows) > (whole.header_row or 0) + 1:
            raise InputError(f"{grid.source}: it has rows, but nothing under its known headers. Mend them.")
        table, footnotes = without_footnotes(whole)
        table = without_totals(without_idle_twins(table), name, notes)
        table = with_titles(
            table, name, [*titles_of(table), *footnotes], headers, self._today, notes, harmless
        )
        table.meanings = self._synonyms.meanings(name)
        table = with_tenor_units(with_titled_quote(table) if name == "credit" else table)
        if name == "trades":
            table = with_columns_by_content(table, headers, notes)
        if name in ("credit", "rates"):
            table = with_quote_dates(table, self._today)
        self._account_for(name, whole, table, headers)
        if name != "volatilities":  # There 0.95 under (%) is a usual quote.
            doubt_percent(table, name, notes)
        return with_dates_restored(table)

    def _account_for(self, name: str, whole: Table, table: Table, headers: Headers) -> None:
        """Reports the columns that were not read, and records what each column was taken for."""
        check_unread(table, name, headers, self._notes)
        read = {j: header for column in table.columns for j, header in table.sources(column)}
        check_merges(whole.grid, table.rows, list(read), name, self._notes)
        for j, cell in enumerate(whole.grid.rows[whole.header_row or 0]):
            typed = "" if is_blank(cell) else unquoted(cell)
            if j in read:
                use = read[j].name, read[j].unit
            elif j in table.others:
                use = ("ignored" if headers.is_ignored(typed) or is_quiet(typed, name) else "not read"), ""
            elif typed:
                use = "ignored", ""
            else:
                continue
            self.uses.append(ColumnUse(name, whole.header_place(j), typed, *use))


def _is_on_its_side(grid: Grid, headers: Headers) -> bool:
    return header_row(left_columns(grid), headers)[1] > max(header_row(grid.rows, headers)[1], 2)


def _headed(grid: Grid, name: str, headers: Headers) -> Table:
    """The table in a grid, even if none of its headers is known, so that messages can name each of them."""
    turned, row = find_header(grid, headers)
    if row is not None:
        return table_at(turned, row, headers, refusing=False)
    rows = grid.rows[:TITLE_ROWS]
    worded = [i for i, cells in enumerate(rows[:-1]) if all(is_word(c) or c is None for c in cells)]
    if not worded or len(rows[0]) < 2:
        return read_table(grid, name, headers)
    top = max(worded, key=lambda i: count_filled(rows[i]))
    table = table_at(grid, top, headers, refusing=False)
    table.rows = range(top + 1, len(grid.rows))
    return table
