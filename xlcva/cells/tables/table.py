"""A table whose header has been found, read one column at a time."""

from collections.abc import Iterable, Mapping, Sequence
from copy import copy
from itertools import chain
from typing import Any, TypeAlias, TypeVar

from xlcva.cells.tables.column_cells import (
    BLANK,
    MUST_BE_FILLED,
    Meanings,
    in_unit,
    is_given,
    is_placeholder,
    is_word,
    read_cells,
    synonym_row,
    with_meanings,
)
from xlcva.cells.tables.headers import Header, Rank
from xlcva.cells.tables.transcript import record
from xlcva.cells.tables.twins import Entry, one_value
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import Kind
from xlcva.cells.values.grid import Grid
from xlcva.cells.values.header_units import is_known_unit, units_in
from xlcva.cells.values.locale import Spelling, date_orders, decimal_mark
from xlcva.cells.values.numbers import Scaled, quantity
from xlcva.cells.values.text import is_blank, listed, shown, texts_in
from xlcva.cells.values.words import words
from xlcva.errors import InputError, raise_any

T = TypeVar("T")
D = TypeVar("D")
Column: TypeAlias = tuple[int, Header]
REQUIRED: Any = object()
# Bare spreads are in bp if the largest is 20 or more, and are decimals if it is under 0.2.
BP_FROM, DECIMALS_UNDER = 20, 0.2
_MOST_ERRORS = 500


class Table:
    """The rows under a header. Its methods count them from 0, and its messages as the sheet does."""

    def __init__(
        self,
        grid: Grid,
        columns: dict[str, Column],
        rows: Sequence[int],
        header_row: int | None,
        others: dict[int, str],
        twins: dict[str, list[Column]] | None = None,
    ) -> None:
        self.grid, self.source, self.columns, self.rows = grid, grid.source, columns, rows
        self.header_row = header_row
        self.others = others
        """The filled columns that are not known, by position, with their headers."""
        self.twins = twins or {}
        """Any further columns for a name, in order of rank."""
        self.meanings: Meanings | None = None
        """The user's synonyms, for a table of a book. None for a formula's table."""
        self.doubts: dict[tuple[str, str], None] = {}
        """The place and the warning of each cell that was skipped or guessed at. Copies share it."""
        self.labels: Sequence[str] = ()
        """The titles and the corner, for a table whose reader must learn from them what it holds."""
        self._all_rows = rows
        self._spellings: dict[int, Spelling] = {}

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        return name in self.columns

    def present(self, names: Iterable[str]) -> list[str]:
        """The names among these that the table has a column for, in the order given."""
        return [name for name in names if name in self.columns]

    def sources(self, name: str) -> list[Column]:
        """The columns that hold a name, the surest first."""
        return [self.columns[name], *self.twins.get(name, ())] if name in self.columns else []

    def filled(self, name: str) -> bool:
        """Whether the column is there, with anything in it."""
        return name in self.columns and not all(map(is_blank, self.cells(name)))

    def one_of(self, *names: str) -> str:
        """The one of these columns that the table has, or has filled in. Raises if there is not just one."""
        found = self.present(names)
        if not found:
            raise self.missing(names)
        if len(found) > 1:
            found = [name for name in found if self.filled(name)] or found[:1]
        if len(found) > 1:
            raise InputError(f"{self.source}: {listed(found, 'and')} are each filled in. Keep one of them.")
        return found[0]

    def unit(self, name: str) -> str:
        return self.columns[name][1].unit if name in self.columns else ""

    def column_at(self, row: int, name: str) -> Column:
        """The column to read for a name in this row: of several, the first that holds a value."""
        cells = self.grid.rows[self.rows[row]]
        filled = ((j, header) for j, header in self.sources(name) if is_given(cells[j]))
        return next(filled, self.columns[name])

    def cells(self, name: str) -> list[Any]:
        """The raw cells of a column. A column that is not there is all None."""
        if name not in self.columns:
            return [None] * len(self.rows)
        if name in self.twins:
            return [self.grid.rows[i][self.column_at(n, name)[0]] for n, i in enumerate(self.rows)]
        return self.cells_at(self.columns[name][0])

    def cells_at(self, column: int) -> list[Any]:
        """The raw cells of the column at this position, whether its header is known or not."""
        rows = self.grid.rows
        return [rows[i][column] for i in self.rows]

    def required(self, name: str, kind: Kind[T]) -> list[T]:
        """Reads a column that must have no blank in it. Bare numbers are in the header's unit."""
        return self.optional(name, kind, REQUIRED)

    def optional(self, name: str, kind: Kind[T], default: D, *, unit: str | None = None) -> list[T | D]:
        """As `required`, with `default` for a blank or a missing column. `unit` overrides the header's."""
        if name not in self.columns and default is not REQUIRED:
            return [default] * len(self.rows)
        values: list[Any] = self.attempt(name, kind, default, unit=unit)
        raise_any(values)
        return values

    def attempt(
        self, name: str, kind: Kind[T], default: D, *, unit: str | None = None, is_sure: bool = False
    ) -> list[T | D | InputError]:
        """As `optional`, but a bad cell's error takes the place of its value, so that all can be listed.

        If the header only resembles ours and the column holds nothing but unknown words, the cells count as
        blank and go into `doubts`. `is_sure` makes them errors.
        """
        if name not in self.columns:
            return [self.missing([name]) if default is REQUIRED else default] * len(self.rows)
        sources = self.sources(name)
        read = [self._read(column, kind, unit, is_sure or default is REQUIRED) for column in sources]
        values, columns = read[0], [sources[0]] * len(self.rows)
        if len(sources) > 1 or (sources[0][1].rank != Rank.NAME and sources[0][1].is_bid_or_ask):
            chosen = [self._one_value(i, sources, row) for i, row in enumerate(zip(*read, strict=True))]
            values, columns = [entry.value for entry in chosen], [entry[:2] for entry in chosen]
        for i, value in enumerate(values):
            if value is BLANK and default is REQUIRED:
                value = InputError(MUST_BE_FILLED)
            if value is BLANK:
                values[i] = default
            elif isinstance(value, InputError) and not isinstance(value, _WholeColumn):
                values[i] = InputError(f"{self._place(i, columns[i])}: {value}")
        return values

    def spreads(self, name: str) -> list[float | None]:
        """Reads spreads as decimals, with None for a blank. Where no unit is given, their size decides it."""
        table = self.with_unit(name, self.spread_unit(name)) if name in self else self
        return table.optional(name, numbers.number, None)

    def spread_unit(self, name: str) -> str:
        """The unit of the bare numbers in a column of spreads."""
        if all(header.unit for _, header in self.sources(name)):
            return self.unit(name)
        largest, row = self.largest_bare_number(name)
        unit = "bp" if largest >= BP_FROM else "decimal" if largest < DECIMALS_UNDER else ""
        titled = self.title_units() & {"bp", "%"}
        if unit and (not largest or not titled or unit in titled):
            return unit
        if self.unit(name) or (not unit and len(titled) == 1):
            return self.unit(name) or titled.pop()
        raise self.error(
            row,
            name,
            f"is {largest:g} in bp, in % or a decimal? Say which in the header, as in {name} (bp), "
            f"{name} (%) or {name} (decimal), or in the cell, as in {largest:g}bp.",
        )

    def bare_numbers(self, name: str, unit: str = "") -> list[tuple[int, float]]:
        """The rows and values of the numbers that have no unit of their own, under a header in `unit`."""
        found = []
        for j, header in self.sources(name):
            if header.unit == unit:
                with self._spelling((j, header)):
                    values = read_cells(self.cells_at(j), quantity, _MOST_ERRORS)
                    record(self.grid, self.rows, j, values)
                found += [
                    (i, v) for i, v in enumerate(values) if isinstance(v, float) and type(v) is not Scaled
                ]
        return found

    def largest_bare_number(self, name: str, unit: str = "") -> tuple[float, int]:
        """The size and the row of the largest of `bare_numbers`, or (0, 0) if there are none."""
        return max(((abs(value), i) for i, value in self.bare_numbers(name, unit)), default=(0.0, 0))

    def titles(self) -> list[str]:
        """The texts above the header."""
        return [text for text in texts_in(*self.grid.rows[: self.header_row or 0]) if not is_blank(text)]

    def title_units(self) -> set[str]:
        return {unit for title in self.titles() for unit in units_in(title)}

    def take(self, rows: Iterable[int]) -> "Table":
        """A table of these rows alone. How its dates and numbers are spelt is still judged by all rows."""
        part = copy(self)
        part.rows = [self.rows[i] for i in rows]
        return part

    def with_columns(self, name: str, columns: Sequence[Column]) -> "Table":
        """A copy in which these columns hold `name`. With no columns, the copy has no such name."""
        table = copy(self)
        table.columns, table.twins = dict(self.columns), dict(self.twins)
        table.twins.pop(name, None)
        if columns:
            table.columns[name], *twins = [(j, header._replace(name=name)) for j, header in columns]
            table.twins |= {name: twins} if twins else {}
        else:
            table.columns.pop(name, None)
        return table

    def with_cells(self, name: str, changes: Mapping[int, Any]) -> "Table":
        """A copy with new cells in some rows of a column. Messages still name the original addresses."""
        if not changes:
            return self
        table, rows = copy(self), list(self.grid.rows)
        for row, cell in changes.items():
            i, j = self.rows[row], self.column_at(row, name)[0]
            rows[i] = [*rows[i][:j], cell, *rows[i][j + 1 :]]
        table.grid, table._spellings = self.grid.with_rows(rows), {}
        return table

    def with_unit(self, name: str, unit: str, *, in_place_of: str = "") -> "Table":
        """A copy in which the column's headers have this unit, where they had none or had `in_place_of`."""
        return self.with_columns(
            name, [(j, h._replace(unit=unit) if h.unit == in_place_of else h) for j, h in self.sources(name)]
        )

    def groups(self, labels: Iterable[T]) -> "dict[T, Table]":
        """Splits the table by label, given one label for each row."""
        rows: dict[T, list[int]] = {}
        for i, label in enumerate(labels):
            rows.setdefault(label, []).append(i)
        return {label: self.take(own) for label, own in rows.items()}

    def place(self, row: int, name: str | None = None) -> str:
        if name is None or name not in self.columns:
            return self.grid.place(self.rows[row], None, name or "")
        return self._place(row, self.column_at(row, name))

    def header_place(self, column: int) -> str:
        if self.header_row is None:
            return self.source
        header = self.grid.rows[self.header_row][column]
        return self.grid.place(self.header_row, column, shown(header) if isinstance(header, str) else "")

    def line(self, row: int) -> str:
        """Names a row without its table, as in "row 4"."""
        return self.place(row).removeprefix(f"{self.source}, ")

    def error(self, row: int, name: str | None, message: str) -> InputError:
        return InputError(f"{self.place(row, name)}: {message}")

    def doubt(self, row: int, name: str | None, message: str) -> None:
        self.doubts[self.place(row, name), message] = None

    def missing(self, names: Sequence[str]) -> InputError:
        """The error for a table that has none of these columns."""
        typed = [header.typed for _, header in self.columns.values()] + list(self.others.values())
        found = listed(map(shown, filter(None, typed)), "and", 12)
        mend = "Add one."
        if self.meanings is not None:
            mend = f"Add one, or add a row to synonyms, with its header as Word and {names[0]} as Means."
            if alike := [other for other in self.others.values() if words(names[0]) <= words(other)]:
                mend = f"Add one, or {synonym_row(alike[0], names[0])}."
        return InputError(f"{self.source}: no column is headed {listed(names)}, only {found}. {mend}")

    def _place(self, row: int, column: Column) -> str:
        return self.grid.place(self.rows[row], column[0], column[1].typed)

    def _read(self, column: Column, kind: Kind[T], unit: str | None, is_sure: bool) -> list[Any]:
        """Reads one column into values, BLANKs and errors, one for each row."""
        j, header = column
        if unit is None and not is_known_unit(header.unit):
            message = (
                f"{self.header_place(j)}: the header {shown(header.typed)} has a unit that is not known. "
                f"Write {header.name} alone, or with a unit such as (bp) or (%)."
            )
            return [_WholeColumn(message)] * len(self.rows)
        cells = self.cells_at(j)
        is_guess = header.rank >= Rank.LIKELY and not is_sure
        if is_guess:
            cells = [None if is_placeholder(cell) else cell for cell in cells]
        read = in_unit(kind, header.unit if unit is None else unit) if unit or header.unit else kind
        with self._spelling(column):
            read = read if self.meanings is None else with_meanings(read, self.meanings)
            values: list[Any] = read_cells(cells, read, _MOST_ERRORS)
            record(self.grid, self.rows, j, values)
        if is_guess and _only_unknown_words(cells, values):
            # No cell fits, so the header only resembled one of ours: warn, and take the column for blank.
            for i, value in enumerate(values):
                if value is not BLANK:
                    said = f"it was not read, so {header.name} took its default: {value}"
                    self.doubts[self._place(i, column), said] = None
            return [BLANK] * len(cells)
        if len(values) < len(cells):
            too_many = f"{self._place(len(values), column)}: after so many bad cells, the rest were not read."
            values += [_WholeColumn(f"{too_many} Mend those first.")] * (len(cells) - len(values))
        return values

    def _one_value(self, row: int, sources: Sequence[Column], values: Sequence[Any]) -> Entry:
        cells = self.grid.rows[self.rows[row]]
        entries = [Entry(j, h, cells[j], value) for (j, h), value in zip(sources, values, strict=True)]
        return one_value(entries, lambda at, said: self.doubts.setdefault((self._place(row, at[:2]), said)))

    def _spelling(self, column: Column) -> Spelling:
        j, header = column
        if j not in self._spellings:
            rows, body = self.grid.rows, self._all_rows
            self._spellings[j] = Spelling(
                [rows[i][j] for i in body],
                self.grid.usual_mark or (lambda: decimal_mark(chain.from_iterable(rows))),
                lambda: date_orders(chain.from_iterable(rows[i] for i in body)),
                header.day_first,
            )
        return self._spellings[j]


class _WholeColumn(InputError):
    """One error for many rows, whose message has its place already."""


def _only_unknown_words(cells: Sequence[Any], values: Sequence[Any]) -> bool:
    pairs = zip(cells, values, strict=False)
    return all(value is BLANK or (isinstance(value, InputError) and is_word(cell)) for cell, value in pairs)
