"""Which factor each volatility is for: by its own column, or else by its table's title or sheet."""

import re
from collections.abc import Sequence

from xlcva.cells.book.names import Names
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.shapes.titles import VOLATILITY_WORDS, unread_words
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.cells.values.argument import text
from xlcva.cells.values.currencies import CURRENCIES
from xlcva.cells.values.text import listed, nearest, shown
from xlcva.cells.values.words import words
from xlcva.dates.indices import overnight_currency
from xlcva.errors import InputError
from xlcva.market.market import Market


def row_factors(table: Table, market: Market, names: Sequence[str], notes: Notes) -> list[str | None]:
    """Each row's factor among `names`. None is for a row with an error, or a factor that the book lacks."""
    found: list[str | None] = [None] * len(table)
    if "Factor" not in table:
        with notes.collecting():
            found = [_titled(table, market, names, notes)] * len(table)
        return found
    cells = notes.sound_values(table.attempt("Factor", text, REQUIRED))
    known: dict[str, str | None] = {}
    for i, cell in enumerate(cells):
        if cell is not None and cell not in known:
            known[cell] = None
            with notes.collecting():
                known[cell] = _typed(table, i, cell, names, notes)
        found[i] = known.get(cell or "")
    return found


def _named_in(label: str, names: Sequence[str]) -> tuple[set[str], str]:
    """The factors that a label names, such as USD in "USD SOFR swaptions", and the rest of the label.

    A pair or a currency counts even if the book lacks it. A pair has one volatility either way round.
    """
    found, spelt = set[str](), {name.upper(): name for name in names}

    def take(match: re.Match[str], name: str | None) -> str:
        found.update(filter(None, [name]))
        return " " if name else match[0]

    def pair(match: re.Match[str]) -> str:
        first, second = match[1].upper(), match[2].upper()
        unlisted = first + second if {first, second} <= set(CURRENCIES) else None
        return take(match, spelt.get(first + second) or spelt.get(second + first) or unlisted)

    def currency(match: re.Match[str]) -> str:
        unlisted = match[0] if match[0] in CURRENCIES else overnight_currency(match[0])
        return take(match, spelt.get(match[0].upper()) or unlisted)

    for name in sorted(
        (n for n in names if not re.fullmatch("([A-Za-z]{3}){1,2}", n)), key=len, reverse=True
    ):
        label, count = re.subn(rf"(?i)(?<![^\W_]){re.escape(name)}(?![^\W_])", " ", label)
        found.update([name] * count)
    label = re.sub(r"(?i)(?<![a-z])([a-z]{3})[/_.-]?([a-z]{3})(?![a-z])", pair, label)
    return found, re.sub(r"€?[^\W\d_]{3,}", currency, label)


def _typed(table: Table, row: int, cell: str, names: Sequence[str], notes: Notes) -> str | None:
    if own := Names(names, "factors").find(cell):
        return own
    found, rest = _named_in(cell, names)
    if len(found) == 1 and found <= set(names) and words(rest) <= VOLATILITY_WORDS:
        return found.pop()
    if not found and (near := nearest(cell, names)):
        raise table.error(row, "Factor", f"{shown(cell)} is not in factors. Did you mean {near}?")
    said = f"{shown(cell)} is not in factors, so its quotes were left alone. Add it there, or mend it."
    notes.warn("volatilities", "Not used", said, table.place(row, "Factor"))
    return None


def _titled(table: Table, market: Market, names: Sequence[str], notes: Notes) -> str | None:
    place, mend = table.place(0), "Write its name above it, or in a column Factor."
    found, rest = _named_in(" ".join(table.labels), names)
    found = found or _named_in(table.source, names)[0]
    if unread := unread_words(rest, VOLATILITY_WORDS):
        named = listed(map(shown, unread), "and", 3)
        said = f"{named} in its title was not read. If that changes nothing, clear it."
        notes.warn("volatilities", "Title", said, place)
    if not found and not unread:
        has_tenors = "Tenor" in table and "Expiry" in table and table.filled("Tenor")
        found = {name for name in names if bool(market.rate(name)) == has_tenors}
        if len(found) == 1:
            notes.note(min(found), "Default taken", "Volatilities that name no factor were taken for its.")
    if len(found) != 1:
        raise InputError(f"{place}: it is not clear which factor this table is for. {mend}")
    if (name := found.pop()) not in names:
        said = f"{name} is not in factors, so its volatilities were left alone. Add it there, or clear them."
        notes.warn("volatilities", "Not used", said, place)
        return None
    return name
