"""Reading the cells of the rows of one type of trade. Each type declares its own terms."""

from collections.abc import Sequence
from statistics import median
from typing import Any

from xlcva.cells.book.notes import Notes
from xlcva.cells.book.trades.columns import TERM_COLUMNS
from xlcva.cells.book.trades.kinds import Kinds
from xlcva.cells.book.trades.rows import Row
from xlcva.cells.tables.column_cells import is_given, synonym_row
from xlcva.cells.tables.headers import Rank
from xlcva.cells.tables.table import Column, Table
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import Kind, text
from xlcva.cells.values.text import is_blank, key, shown
from xlcva.cells.values.words import words
from xlcva.errors import InputError
from xlcva.products import TRADE_TYPES
from xlcva.products.cross_currency import CrossCurrencySwap
from xlcva.products.fra import Fra
from xlcva.products.leg_maker import SwapTerms
from xlcva.products.swaption import Swaption
from xlcva.products.trade import Trade, terms_of

# These are often filled down over trades that have no use for them. Other stray terms suggest a wrong Type.
_CONVENTIONS = (
    "Fixed frequency", "Floating frequency", "Day count", "Calendar", "Floating rate", "Index", "Stub",
    "Floating day count", "Roll convention", "Fixing lag", "Lookback", "Lockout",
)  # fmt: skip
# Other systems use these headers on any type of trade, so a stray one gets a warning and stops nothing.
_SHARED_HEADERS = (
    "Payment lag", "Fixing date", "Fixing", "Settlement currency", "Notional reset", "Near rate",
    "Second frequency", "Second floating rate", "Settlement",
)  # fmt: skip
# Exports fill in these columns of a second leg for types that have no such terms.
_SECOND_LEGS = {
    "swap": ("Second notional", "Second strike", "Second index", "Second spread", "Second frequency"),
    "basis swap": ("Second notional",),
    **dict.fromkeys(("fx forward", "fx option", "fx swap", "NDF"), ("Second notional",)),
}
_READ_APART = ("Trade", "Netting set")


def read_rows(table: Table, names: Sequence[str], type: str, kinds: Kinds, notes: Notes) -> list[Row | None]:
    """Reads the cells of a table whose trades are all of one type. A row with a bad cell gives None."""
    kind = TRADE_TYPES[type]
    wanted = {t.column: kinds.of(t, kind) for t in terms_of(kind) if t.column not in _READ_APART}
    second = {
        t.column: kinds.of(t, kind)
        for t in terms_of(CrossCurrencySwap)
        if t.column in _SECOND_LEGS.get(type, ())
    }
    table = table if kind is Swaption else _with_expiry_as_maturity(table)
    table = (
        _for_swaps(table, names, kinds, notes)
        if issubclass(kind, SwapTerms | Fra)
        else _for_prices(table, kind, notes)
    )
    table = _with_fixing_days(_without_conversions(table))
    rows = [Row(table, i, name, type, notes) for i, name in enumerate(names)]
    needed, failed = {term.column for term in terms_of(kind) if term.required}, set[int]()
    for column, read in {**kinds.beside_the_terms, **second, **wanted}.items():
        if column not in table:
            continue
        is_sure = column in needed or column in kinds.beside_the_terms
        values = table.attempt(
            column, read if column in wanted else _unless_idle(read), None, is_sure=is_sure
        )
        for row, value in zip(rows, values, strict=True):
            if isinstance(value, InputError) and column in kinds.beside_the_terms:
                row.doubtful[column] = value
            elif isinstance(value, InputError):
                notes.refuse(value)
                failed.add(row.index)
            elif value is not None:
                row.values[column] = value
    for column in TERM_COLUMNS:
        if column in table and column not in (*wanted, *second, *_READ_APART):
            for row, said in zip(rows, table.attempt(column, _said, None, unit=""), strict=True):
                with notes.collecting():
                    if said:
                        stray(row, column, said)
    return [None if row.index in failed else row for row in rows]


def check_untyped(table: Table, kinds: Kinds, notes: Notes) -> None:
    """Checks the columns that all types share, in rows whose Type is not known."""
    shared: dict[str, Kind[Any]] = {
        "Side": kinds.side,
        "Notional": numbers.amount,
        "Start": kinds.day,
        "Maturity": kinds.day,
        "Expiry": kinds.day,
    }
    for column, kind in shared.items():
        notes.sound_values(table.attempt(column, kind, None, is_sure=True))


def stray(row: Row, column: str, said: object) -> None:
    """Notes, warns of or refuses a term that the row's type of trade has no use for."""
    if isinstance(said, InputError):
        raise said
    if column in _CONVENTIONS:
        row.note("Not used", f"Its type has no {column}, which was left alone.")
    elif column in TERM_COLUMNS and column not in _SHARED_HEADERS and row.header(column).rank < Rank.LIKELY:
        raise row.error(
            column, f"it holds {said}, but this {row.type} has no {column}. Clear it, or mend Type."
        )
    else:
        mend = f"If that is right, {row.to_ignore(column)}."
        row.warn(column, "Not used", f"it was not read, as this {row.type} has no use for it. {mend}")


def _said(cell: Any) -> str:
    """The cell as a message quotes it, or "" if it only marks that it does not apply, as 0 or n/a does."""
    is_idle = (
        is_blank(cell)
        or not key(text(cell)).strip("0%")
        or key(text(cell)) in ("na", "none", "null", "no", "false")
    )
    return "" if is_idle else shown(cell)


def _unless_idle(kind: Kind[Any]) -> Kind[Any]:
    """Wraps a kind so that a cell such as 0 or n/a gives None."""
    return lambda cell: kind(cell) if _said(cell) else None


def _filled_rows(table: Table, column: Column) -> list[int]:
    return [i for i, cell in enumerate(table.cells_at(column[0])) if is_given(cell)]


def _with_expiry_as_maturity(table: Table) -> Table:
    """Only a swaption ends after it expires. For other types the two words mean one date."""
    if "Expiry" not in table or ("Maturity" in table and not table.filled("Expiry")):
        return table.with_columns("Expiry", [])
    expiries = [
        (j, h._replace(rank=Rank.SYNONYM) if h.rank == Rank.NAME else h) for j, h in table.sources("Expiry")
    ]
    both = sorted([*table.sources("Maturity"), *expiries], key=lambda column: (column[1].rank, column[0]))
    return table.with_columns("Maturity", both).with_columns("Expiry", [])


def _without_conversions(table: Table) -> Table:
    """Drops a column such as Notional (USD) beside a plain Notional: it is the same amount converted."""
    plain = [column for column in table.sources("Notional") if not column[1].currencies]
    return table.with_columns("Notional", plain) if plain and "Notional" in table.twins else table


def _with_fixing_days(table: Table) -> Table:
    """The header Fixing days reads as Fixing with a unit, and is the Fixing lag."""
    lags = [column for column in table.sources("Fixing") if "days" in column[1].unit]
    if not lags:
        return table
    table = table.with_columns("Fixing", [column for column in table.sources("Fixing") if column not in lags])
    return table.with_columns("Fixing lag", [*table.sources("Fixing lag"), *lags])


def _for_swaps(table: Table, names: Sequence[str], kinds: Kinds, notes: Notes) -> Table:
    """Adapts a table's columns to swaps: drops those meant for forwards, and finds rates typed in %."""
    for name in ("Maturity", "Strike"):
        # A Value date is when a forward matures, but not a swap. Nor is a swap's Price its fixed rate.
        for column in (c for c in table.sources(name) if c[1].rank == Rank.LAST_RESORT):
            alone = table.with_columns(name, [column])
            values = alone.attempt(name, kinds.day if name == "Maturity" else numbers.number, None)
            starts = table.attempt("Start", kinds.day, None)
            for i in _filled_rows(table, column):
                if values[i] not in (kinds.today, starts[i]):
                    said = (
                        "it was not read for this swap, so a blank Start is today and a blank Strike is par."
                    )
                    means = "Strike" if name == "Strike" else "Start"
                    said += f" To have it read, {synonym_row(column[1].typed, means)}."
                    notes.warn(names[i], "Not used", said, alone.place(i, name))
        table = table.with_columns(name, [c for c in table.sources(name) if c[1].rank != Rank.LAST_RESORT])
    for name in ("Strike", "Second strike"):
        table = table.with_columns(name, [_in_percent(table, name, c, notes) for c in table.sources(name)])
    return table


def _in_percent(table: Table, name: str, column: Column, notes: Notes) -> Column:
    """Gives a column the unit % if it holds fixed rates such as 4.5, as other systems write them.

    Under our own header, such a number is a slip and is refused.
    """
    j, header = column
    alone = table.with_columns(name, [column])
    bare = [abs(value) for _, value in alone.bare_numbers(name) if value]
    if header.rank == Rank.NAME or not bare or not 1 <= median(bare) < 30:
        return column
    said = f"its rates were read in %. To say that they are, {synonym_row(header.typed, f'{name} (%)')}."
    notes.warn("trades", "Unit", said, table.header_place(j))
    return j, header._replace(unit="%")


def _for_prices(table: Table, kind: type[Trade], notes: Notes) -> Table:
    """Takes % or bp off the columns that hold prices for this type of trade.

    In a blotter with one column for rates and strikes, the unit is meant for the swaps. A header such as
    Strike (%) is refused, as it may mean a percentage of spot.
    """
    for name in (term.column for term in terms_of(kind) if term.kind == "amount"):
        columns = []
        for j, header in table.sources(name):
            if header.unit in ("%", "bp") and (filled := _filled_rows(table, (j, header))):
                if header.rank != Rank.USERS_OWN and not words(header.typed) & {"rate", "coupon"}:
                    said = (
                        f"the header is in {header.unit}, and for this {kind.TYPE} the cell is no rate. "
                        "Take the unit out of the header, and write rates as 3.95%."
                    )
                    notes.refuse(table.with_columns(name, [(j, header)]).error(filled[0], name, said))
                message = f"The {header.unit} of {shown(header.typed)} was applied to swaps alone."
                notes.note("trades", "Unit", message)
                header = header._replace(unit="")
            columns.append((j, header))
        table = table.with_columns(name, columns)
    return table
