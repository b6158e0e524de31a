"""The columns of counterparties that move no price: each name's limit, and what its capital rests on.

Stored books may have anything under these headers, so a cell that cannot be read only warns.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any, TypeVar

from xlcva.book.book import Counterparty, CreditTerms
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.tables import traits
from xlcva.cells.book.tables.parties import Counterparties
from xlcva.cells.tables.column_cells import is_placeholder
from xlcva.cells.tables.table import Table
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import Choice, Kind, try_read
from xlcva.cells.values.text import did_you_mean, key, shown
from xlcva.curves.peers import GRADES
from xlcva.errors import InputError
from xlcva.market.factors import EquityFactor
from xlcva.market.market import Market

T = TypeVar("T")
# Basel draws some lines elsewhere than the market's sectors do, so its own words come first.
_BASEL_SECTORS = Choice(
    {
        "sovereign": ["central bank", "multilateral development bank", "MDB", "supranational"],
        "local government": ["municipal", "municipality", "regional government", "local authority",
                             "public sector", "public administration", "education", "state-backed"],
        "financial": ["pension", "pension fund", "hedge fund", "asset manager", "fund"],
        "industry": ["agriculture", "farming", "mining", "quarrying", "construction"],
        "consumer": ["transport", "transportation", "storage", "airline", "shipping",
                     "administrative services", "support services"],
        "technology": [],
        "utility": ["professional services", "technical services"],
        "other": [],
    },
    spare="",
)  # fmt: skip
_BY_MARKET_SECTOR = {
    "Government": "sovereign",
    "Financials": "financial",
    **dict.fromkeys(["Basic materials", "Energy", "Industrials"], "industry"),
    **dict.fromkeys(["Consumer goods", "Consumer services"], "consumer"),
    **dict.fromkeys(["Technology", "Telecommunications"], "technology"),
    **dict.fromkeys(["Health care", "Utilities"], "utility"),
    "Real estate": "other",
}
# Basel's highest is 12%. The weights for default risk, which exports also head Risk weight, start at 20%.
_HIGHEST_WEIGHT = 0.15


def alpha(cell: Any) -> float:
    if not 1 <= (value := numbers.number(cell)) <= 3:
        raise InputError(f"{shown(cell)} is no alpha. Give 1 to 3: Basel's is 1.4.")
    return value


def _weight(cell: Any) -> float:
    if not 0 <= (value := numbers.number(cell)) <= _HIGHEST_WEIGHT:
        raise InputError(
            f"{value:.0%} is no weight for CVA capital. Give one such as 3%: Basel's end at 12%."
        )
    return value


def _limit(cell: Any) -> float | None:
    if isinstance(cell, str) and key(cell) in ("none", "unlimited", "nolimit"):
        return None
    if (value := numbers.amount(cell)) < 0:
        raise InputError(f"{shown(cell)} is negative. Give the most exposure that is allowed.")
    return value


def _sector(cell: Any) -> str | None:
    return try_read(_BASEL_SECTORS, cell) or _BY_MARKET_SECTOR.get(traits.sector(cell) or "")


def with_credit_terms(
    parties: Sequence[Counterparty], listed: Counterparties, market: Market, notes: Notes
) -> list[Counterparty]:
    table, names, known = listed
    columns = zip(
        [next(iter(each), None) for each in _by_source(table, "Sector", _sector)],
        map(_rating, _by_source(table, "Rating", traits.rating)),
        _forgiven(table, "CVA risk weight", _weight, names, notes),
        _forgiven(table, "Alpha", alpha, names, notes),
        _limits(table, names, market.base_currency, notes),
        strict=True,
    )
    rows = dict(zip(names, columns, strict=True))
    shares: dict[str | None, list[str]] = {}
    for equity in market.factors:
        if isinstance(equity, EquityFactor) and equity.issuer:
            issuer = known.find(equity.issuer)
            shares.setdefault(issuer, []).append(equity.name)
            if issuer is None:
                _remark_on_issuer(equity, listed, notes)
    return [
        replace(party, terms=CreditTerms(*rows[party.name], tuple(shares.get(party.name, ()))))
        if party.name in rows
        else party
        for party in parties
    ]


def _remark_on_issuer(equity: EquityFactor, listed: Counterparties, notes: Notes) -> None:
    hint = did_you_mean(equity.issuer or "", listed.kind.names)
    said = f"Its Issuer, {equity.issuer}, is no counterparty, so it brings no specific wrong-way risk.{hint}"
    (notes.warn if hint else notes.note)(equity.name, "Issuer", said)


def _by_source(table: Table, name: str, kind: Kind[str | None]) -> list[list[str]]:
    """For each row, what its columns of this name say, where that is known. There may be one per agency."""
    columns = [
        table.with_columns(name, [source]).attempt(name, kind, None, is_sure=True)
        for source in table.sources(name)
    ]
    return [[own[i] for own in columns if isinstance(own[i], str)] for i in range(len(table))]  # type: ignore[misc]


def _rating(grades: list[str]) -> str | None:
    """Of two ratings the worse counts, and of more the second best, as Basel has it."""
    ordered = sorted(grades, key=[*GRADES, traits.DEFAULTED].index)
    return ordered[:2][-1] if ordered else None


def _forgiven(
    table: Table, name: str, kind: Kind[T], names: Sequence[str | None], notes: Notes
) -> list[T | None]:
    found: list[T | None] = []
    values = table.attempt(name, kind, None, is_sure=True)
    for i, (cell, value) in enumerate(zip(table.cells(name), values, strict=True)):
        if isinstance(value, InputError) and not is_placeholder(cell):
            said = f"it was not read: {str(value).removeprefix(f'{table.place(i, name)}: ')}"
            notes.warn(names[i] or "counterparties", "Not used", said, table.place(i, name))
        found.append(None if isinstance(value, InputError) else value)
    return found


def _limits(table: Table, names: Sequence[str | None], base: str, notes: Notes) -> list[float | None]:
    limits = _forgiven(table, "Limit", _limit, names, notes)
    for i, cell in enumerate(table.cells("Limit")):
        codes = limits[i] is not None and (
            numbers.currencies_of(cell) or table.column_at(i, "Limit")[1].currencies
        )
        if codes and base not in codes:
            said = f"it was not read, as it is in {codes[0]}. Convert it to {base}."
            notes.warn(names[i] or "counterparties", "Not used", said, table.place(i, "Limit"))
            limits[i] = None
    return limits
