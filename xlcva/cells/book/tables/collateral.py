"""The collateral terms in the netting_sets table."""

import math
from typing import Any, NamedTuple

from xlcva.cells.book.notes import Notes
from xlcva.cells.tables.column_cells import is_placeholder, synonym_row
from xlcva.cells.tables.table import Table
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.argument import Choice
from xlcva.cells.values.text import key, shown, unquoted
from xlcva.errors import InputError, error_context
from xlcva.products.csa import NO_COLLATERAL, Collateral

_NEVER = frozenset({"none", "never", "unlimited", "infinite", "infinity", "inf"})
_CSA = Choice(
    {
        "no": ["n", "false", "0", "none", "uncollateralised", "uncollateralized", "unsecured", "unmargined",
               "inactive"],
        "yes": ["y", "true", "1", "collateralised", "collateralized", "margined", "active"],
        "two-way": ["2-way", "bilateral", "mutual", "both", "both post"],
        "they post": ["counterparty posts", "client posts", "receive only", "call only", "our favour",
                      "our favor"],
        "we post": ["bank posts", "post only", "their favour", "their favor", "against us"],
        "one-way": ["1-way", "unilateral"],
    },
    spare="csa only one way unilateral",
)  # fmt: skip


class _Terms(NamedTuple):
    threshold: float | None
    own: float | None
    days: float | None
    minimum: float | None
    independent: float | None
    held: float | None


def read_collateral(table: Table, names: list[str | None], notes: Notes) -> dict[int, Collateral]:
    """The collateral terms of each row that has no error, by the row's number."""
    flags, directions = _csa(table, "CSA", notes), _csa(table, "CSA direction", notes)
    found = {}
    for i, row in notes.sound_rows(
        table.attempt("Threshold", _threshold, None),
        table.attempt("Own threshold", _threshold, None),
        table.attempt("Margin period", dates.days, None),
        table.attempt("Minimum transfer", _size, None),
        table.attempt("Independent amount", numbers.amount, None),
        table.attempt("Collateral held", numbers.amount, None),
    ):
        name, terms = names[i] or table.line(i), _Terms(*row)
        by_flag = flags[i] == "no" or directions[i] in (None, "yes")
        column, csa = ("CSA", flags[i]) if by_flag else ("CSA direction", directions[i])
        with notes.collecting():
            if csa == "no":
                say = notes.warn if terms.independent or terms.held else notes.note
                said = f"Its {column} says that there is no collateral, so any terms were left alone."
                say(name, "No CSA", said)
                found[i] = NO_COLLATERAL
                continue
            with error_context(table.place(i, column)):
                terms = terms if csa is None else _under(csa, terms, name, notes)
            with error_context(table.place(i)):
                found[i] = _collateral(terms, name, notes)
    return found


def _csa(table: Table, column: str, notes: Notes) -> list[str | None]:
    """Reads what a column says of each row's CSA. An unknown word only warns, as it may be the CSA's name."""
    values = table.attempt(column, _CSA, None, is_sure=True)
    for i, (cell, value) in enumerate(zip(table.cells(column), values, strict=True)):
        if isinstance(value, InputError) and not is_placeholder(cell):
            row = synonym_row(unquoted(cell), "no, two-way, they post or we post")
            said = (
                f"{shown(cell)} is not known, so the thresholds alone say who posts. To have it read, {row}."
            )
            table.doubt(i, column, said)
    return [value if isinstance(value, str) else None for value in values]


def _under(csa: str, terms: _Terms, name: str, notes: Notes) -> _Terms:
    """The terms with their thresholds set for the CSA's direction. A side that never posts has infinity."""
    if csa == "one-way":
        if math.inf not in (terms.threshold, terms.own):
            raise InputError("it does not say who posts. Write they post, or we post.")
        return terms
    poster = terms.own if csa == "we post" and terms.own is not None else terms.threshold
    if poster is None:
        notes.warn(name, "Default taken", "It has a CSA, and its Threshold is blank: took 0.")
    threshold = poster or 0.0
    overruled = {"they post": terms.own, "we post": None if terms.own is None else terms.threshold}.get(csa)
    if overruled not in (None, math.inf):
        column = "Own threshold" if csa == "they post" else "Threshold"
        said = (
            f"Its CSA says that only {csa}, so its {column} was left alone. Clear it, or mend the direction."
        )
        notes.warn(name, "Not used", said)
    if csa == "they post":
        return terms._replace(threshold=threshold, own=math.inf)
    if csa == "we post":
        return terms._replace(threshold=math.inf, own=threshold)
    return terms._replace(threshold=threshold)


def _collateral(terms: _Terms, name: str, notes: Notes) -> Collateral:
    """Builds the collateral from its terms, and notes what each blank one was taken to be."""
    threshold, own, days, minimum, independent, held = terms
    if threshold is None:
        notes.default(name, "Threshold", None, 0, "no collateral")
        if own not in (None, math.inf) or days or minimum or independent or held:
            notes.warn(
                name,
                "Not used",
                "Threshold is blank, so there is no collateral, and its other terms were left alone. "
                "To use them, give a Threshold: 0, an amount, or none if only we post.",
            )
        return NO_COLLATERAL
    own = notes.default(name, "Own threshold", own, threshold, "the same as Threshold")
    if min(threshold, own) < math.inf:
        minimum = notes.default(name, "Minimum transfer", minimum, 0.0)
        notes.default(name, "Collateral held", held, 0.0, "what a call on today's value would bring")
        if days is None:
            said = "Margin period (days) is blank: took 0, as if collateral came at once. 14 is usual."
            notes.warn(name, "Default taken", said)
    return Collateral(
        threshold=threshold,
        own_threshold=own,
        margin_days=float(days or 0),
        minimum_transfer=minimum or 0.0,
        independent_amount=notes.default(name, "Independent amount", independent, 0.0),
        held=held,
        business_days=days.business_days if isinstance(days, dates.FromBusinessDays) else None,
    )


def _size(cell: Any) -> float:
    if (value := numbers.amount(cell)) < 0:
        raise InputError(f"{shown(cell)} is negative. Give its size, 0 or more, whichever side it is for.")
    return value


def _threshold(cell: Any) -> float:
    return math.inf if isinstance(cell, str) and key(cell) in _NEVER else _size(cell)
