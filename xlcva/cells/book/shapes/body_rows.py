"""What an export leaves in a table's rows: totals, footnotes, and dates that a spreadsheet half converted."""

import re
from datetime import date
from typing import Any

from xlcva.cells.book.notes import Notes
from xlcva.cells.tables.table import Table
from xlcva.cells.values.argument import try_read
from xlcva.cells.values.dates import FIRST_SERIAL, SERIAL_LIMIT, day
from xlcva.cells.values.locale import days_and_months
from xlcva.cells.values.numbers import amount
from xlcva.cells.values.text import clean, count_filled, is_blank, is_figure

_TOTAL = r"(?i)^(grand |sub-? ?)?totals?\b|\b(sub-?)?totals?:?$|^sum( of .*)?:?$"
_FOOTNOTE = (
    r"(?i)\*|(sources?|notes?):|(generated|exported|printed|run) (on|at|by)\b|end of \w+|page \d"
    r"|\(?(all )?(amounts|figures|notionals|values) |\d+ (rows?|records?|trades?)\b|(row|record) count"
)
# A row of data fills one of these, and a row of totals none.
_NOT_IN_TOTALS = {
    "trades": ("Type", "Side", "Maturity", "Expiry", "Tenor"),
    "notionals": ("Date",),
    "profiles": ("Years", "Date"),
    "netting_sets": ("Counterparty",),
}
_DATES = ("Start", "Maturity", "Date", "Expiry", "Break")


def without_footnotes(table: Table) -> tuple[Table, list[tuple[str, str]]]:
    """The table without the footnotes at its end, and the place and text of each.

    A footnote may give a unit or a date, as a title may.
    """
    found, end = [], len(table)
    while end and count_filled(row := table.grid.rows[table.rows[end - 1]]) == 1:
        j, cell = next((j, cell) for j, cell in enumerate(row) if not is_blank(cell))
        if not isinstance(cell, str) or not re.match(_FOOTNOTE, clean(cell)):
            break
        found.append((table.grid.place(table.rows[end - 1], j), cell))
        end -= 1
    return table.take(range(end)) if found else table, found


def without_totals(table: Table, name: str, notes: Notes) -> Table:
    """The table without its rows of totals, each of which is noted."""
    columns = [table.cells(column) for column in table.present(_NOT_IN_TOTALS.get(name, ()))]
    totals = {
        i
        for i, cells in enumerate(zip(*columns, strict=True))
        if all(is_blank(cell) or _says_total(cell) for cell in cells)
        and any(map(is_figure, row := table.grid.rows[table.rows[i]]))
        and (any(map(_says_total, row)) or (i == len(table) - 1 and _adds_up(table, i)))
    }
    for i in sorted(totals):
        notes.note(name, "Totals", f"{table.place(i)} holds totals, and was left out.")
    return table.take(i for i in range(len(table)) if i not in totals) if totals else table


def _says_total(cell: Any) -> bool:
    return isinstance(cell, str) and bool(re.search(_TOTAL, clean(cell)))


def _adds_up(table: Table, last: int) -> bool:
    """Whether the last row holds the sum of the notionals above it, and no word."""
    if not all(is_blank(cell) or is_figure(cell) for cell in table.grid.rows[table.rows[last]]):
        return False
    *above, total = (v if isinstance(v, float) else 0.0 for v in table.attempt("Notional", amount, None))
    return total != 0 and abs(sum(above) - total) <= 1e-6 * abs(total)


def with_dates_restored(table: Table) -> Table:
    """Swaps back the days and months that a spreadsheet swapped on opening a file.

    One that expects month/day turns 03/04 into the wrong date, but leaves 23/04 as text, which gives it away.
    """
    names = table.present(_DATES)
    cells = {name: table.cells(name) for name in names}
    converted = {
        name: {i: d for i, cell in enumerate(cells[name]) if (d := _converted(cell))} for name in names
    }
    suspect = [
        name for name in names if converted[name] and all(d.day <= 12 for d in converted[name].values())
    ]
    if not suspect:
        return table
    texts = {name: days_and_months(cells[name]) for name in names}
    for name in suspect:
        # A column with no text left is judged by the others, unless one of them was converted properly.
        is_alone = texts[name] or any(converted[other] and other not in suspect for other in names)
        left = texts[name] if is_alone else [pair for own in texts.values() for pair in own]
        if not left or not all(max(pair) > 12 for pair in left):
            continue
        swapped = {i: date(d.year, d.day, d.month) for i, d in converted[name].items() if d.day != d.month}
        for i, restored in swapped.items():
            said = (
                f"{converted[name][i]} was read as {restored}. Only dates that fit one order are text here, "
                "so a spreadsheet has swapped day and month in the rest. To be sure, export dates year first."
            )
            table.doubt(i, name, said)
        table = table.with_cells(name, swapped)
    return table


def _converted(cell: Any) -> date | None:
    """The date in a date cell, which reaches a formula as a serial number. None for any other cell."""
    is_serial = isinstance(cell, float) and FIRST_SERIAL <= cell < SERIAL_LIMIT
    return try_read(day, cell) if is_serial or isinstance(cell, date) else None
