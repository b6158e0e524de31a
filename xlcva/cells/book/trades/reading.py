"""From a book's blotters to its resolved trades."""

from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

from xlcva.book.book import Check
from xlcva.book.resolve import Resolver
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.trades.as_read import AsRead
from xlcva.cells.book.trades.cells import check_untyped, read_rows
from xlcva.cells.book.trades.columns import TERM_COLUMNS, trade_type, type_named_in
from xlcva.cells.book.trades.doubts import doubt_terms
from xlcva.cells.book.trades.kinds import Kinds
from xlcva.cells.book.trades.meanings import terms_in
from xlcva.cells.book.trades.notionals import read_notionals
from xlcva.cells.book.trades.reconciliation import Stated, reconcile, stated_values
from xlcva.cells.book.trades.rows import NotInMarket, Row
from xlcva.cells.book.units import with_spread_units
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.errors import InputError
from xlcva.market.market import Market
from xlcva.products import TRADE_TYPES
from xlcva.products.trade import ResolvedTrade


class Blotter(NamedTuple):
    """A table of live trades, with each row's name and netting set, or None where one has an error."""

    table: Table
    names: Sequence[str | None]
    netting_sets: Sequence[str | None]


class MarketAsRead(NamedTuple):
    market: Market
    in_pence: Collection[str] = ()
    """The equities whose Spot was given in hundredths, such as pence."""
    is_whole: bool = True
    """False if a part of the market had an error. A trade that needs that part is then skipped."""


class Trades(NamedTuple):
    by_netting_set: dict[str, list[ResolvedTrade]]
    """Each netting set's trades, in the order of their rows."""
    checks: list[Check]
    as_read: list[AsRead]
    rows: dict[str, object]
    """As `Sources.rows`."""


def read_trades(
    blotters: Sequence[Blotter],
    notionals: Table | None,
    left_out: Collection[str],
    on: MarketAsRead,
    notes: Notes,
) -> Trades:
    market, kinds = on.market, Kinds(on.market)
    types = [_types(blotter.table, notes) for blotter in blotters]
    named = {
        n: t for b, own in zip(blotters, types, strict=True) for n, t in zip(b.names, own, strict=True) if n
    }
    steps = {} if notionals is None else read_notionals(notionals, named, left_out, kinds, notes)
    resolver, found = Resolver(market), Trades({}, [], [], {})
    valued: list[tuple[ResolvedTrade, Stated]] = []
    for blotter, own in zip(blotters, types, strict=True):
        stated = stated_values(blotter.table, market, notes)
        for i, row in _rows(blotter, own, kinds, notes):
            found.rows[row.name] = row.type, blotter.netting_sets[i], dict(row.values), steps.get(row.name)
            try:
                terms = terms_in(row, kinds, market, on.in_pence)
                terms |= {"notionals": steps[row.name]} if row.name in steps else {}
                with _at_its_cell(row, InputError):
                    trade = TRADE_TYPES[row.type](
                        name=row.name, netting_set=blotter.netting_sets[i] or "", **terms
                    )
                with _at_its_cell(row, NotInMarket):
                    resolved = resolver.resolve(trade)
            except InputError as error:
                if on.is_whole or not isinstance(error, NotInMarket):
                    notes.refuse(error)
                continue
            if resolved.legs and on.is_whole:
                doubt_terms(row, trade, resolved, market)
            found.by_netting_set.setdefault(trade.netting_set, []).append(resolved)
            found.as_read.append(AsRead(trade, resolver.defaults, row.place()))
            if (value := stated[i]) and on.is_whole and blotter.names[i]:
                valued.append((resolved, value))
    ours, theirs = reconcile(valued, market, notes), {trade.name: value.value for trade, value in valued}
    as_read = [
        each._replace(values=(theirs[name], ours[name])) if (name := each.trade.name) in ours else each
        for each in found.as_read
    ]
    return Trades(found.by_netting_set, resolver.checks(), as_read, found.rows)


def _types(table: Table, notes: Notes) -> list[str | None]:
    if "Type" not in table and (named := type_named_in(table.source)):
        notes.note(table.source, "Default taken", f"It has no Type: took {named}, as it is named.")
        return [named] * len(table)
    return notes.sound_values(table.attempt("Type", trade_type, REQUIRED))


def _rows(
    blotter: Blotter, types: Sequence[str | None], kinds: Kinds, notes: Notes
) -> Iterator[tuple[int, Row]]:
    """Yields the number and the Row of each trade that has no bad cell, in the blotter's order."""
    table, rows = blotter.table, dict[int, Row | None]()
    try:
        table = with_spread_units(table, "trades", ("Spread", "Second spread"), range(len(table)), notes)
    except InputError as error:
        notes.refuse(error)
        table = table.with_columns("Spread", []).with_columns("Second spread", [])
    check_untyped(table.take(i for i, found in enumerate(types) if found is None), kinds, notes)
    for name in TRADE_TYPES:
        if own := [i for i, found in enumerate(types) if found == name]:
            names = [blotter.names[i] or table.line(i) for i in own]
            rows.update(zip(own, read_rows(table.take(own), names, name, kinds, notes), strict=True))
    return ((i, row) for i in sorted(rows) if (row := rows[i]))


@contextmanager
def _at_its_cell(row: Row, kind: type[InputError]) -> Iterator[None]:
    """Raises a trade's error again as `kind`, with its place before it.

    The place is a term's cell if the message begins with that term, as "Strike is" does, and else the row.
    """
    try:
        yield
    except InputError as error:
        column = next((name for name in TERM_COLUMNS if str(error).startswith(f"{name} is")), None)
        raise kind(f"{row.place(column)}, trade {row.name}: {error}") from None
