"""The scenarios table: each row is a shift, and the rows of one name act together."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from xlcva.book.book import Book, Shift, StressScenario
from xlcva.book.sources import Sources
from xlcva.cells.book.names import Names, one_spelling, pair_in
from xlcva.cells.book.notes import Notes
from xlcva.cells.tables.table import BP_FROM, REQUIRED, Table
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import Choice, text
from xlcva.cells.values.text import clean, key, listed, shown
from xlcva.errors import InputError, error_context
from xlcva.intensity.calibration import Fitted
from xlcva.market.factors import EquityFactor, FxFactor, RateFactor

SHIFTS = Choice(
    {
        "spread": ["spreads", "credit", "credit spread", "credit spreads", "CDS", "CDS spread"],
        "rate": ["rates", "interest rate", "interest rates", "IR"],
        "fx": ["forex", "exchange rate", "currency"],
        "equity": ["equities", "eq", "share", "shares"],
        "volatility": ["volatilities", "vol", "vols"],
        "correlation": ["correlations", "corr", "rho"],
        "recovery": ["recoveries", "recovery rate"],
    }
)
# From this size on, a spread's shift in % is as likely to mean a share of the spread.
_WIDEST = 0.1
# A share under this is more likely a number of points.
_LEAST_SHARE = 0.03
_MOST_SCENARIOS = 1000


class _Size(NamedTuple):
    value: float
    unit: str
    """x for a multiple, bp, points, % for any other unit, or "" for a bare number."""


def _size(cell: Any) -> _Size:
    typed = clean(cell).lower() if isinstance(cell, str) else ""
    if found := re.fullmatch(r"[x×*] ?(.+)|(.+?) ?(?:[x×]|times)", typed):
        return _Size(numbers.number(found[1] or found[2]), "x")
    value = numbers.quantity(cell)
    unit = "bp" if re.search("bp|basis", typed) else "points" if re.search("pt|point", typed) else ""
    return _Size(float(value), unit or "%" * isinstance(value, numbers.Scaled))


def read_scenarios(table: Table | None, book: Book | None, notes: Notes) -> tuple[StressScenario, ...]:
    """With no `book`, as after an error in another table, only the cells are checked."""
    if table is None:
        return ()
    rows = dict(
        notes.sound_rows(
            table.attempt("Scenario", text, REQUIRED),
            table.attempt("Shift", SHIFTS, REQUIRED),
            table.attempt("Name", text, None, is_sure=True),
            table.attempt("Size", _size, REQUIRED),
        )
    )
    shifts: dict[str, list[Shift]] = {}
    for scenario, (i, (_, kind, name, size)) in zip(
        one_spelling([row[0] for row in rows.values()]), rows.items(), strict=True
    ):
        with notes.collecting():
            place = table.place(i, "Size")
            if size.unit == "%" and table.unit("Size") == "bp":
                size = size._replace(unit="bp")
            with error_context(place):
                shift = _sized(kind, size, place, notes)
            if book is not None and book.sources is not None:
                targets = _Targets(book, book.sources, table.place(i, "Name"), notes)
                own = targets.of(shift, None if key(name or "") == "all" else name)
                shifts.setdefault(scenario, []).extend(own)
                said = f"It moves {_in_words(shift, name)}."
                notes.note(scenario, "Scenario", said)
    if len(shifts) > _MOST_SCENARIOS:
        said = f"it has {len(shifts):,} scenarios, and the limit is {_MOST_SCENARIOS:,}. Keep fewer."
        notes.refuse(InputError(f"{table.source}: {said}"))
    return tuple(StressScenario(name, tuple(own)) for name, own in shifts.items())


def _sized(kind: str, size: _Size, place: str, notes: Notes) -> Shift:
    """A price or a volatility moves by a share of itself. To all else, the size is added."""
    value, unit = size
    if unit == "x":
        if kind == "rate":
            raise InputError("rates cannot be multiplied. Give what is added to them, such as 100bp.")
        if value <= 0 and kind != "correlation":
            raise InputError(f"a multiple of {value:g} leaves nothing to price. Give one above 0.")
        return Shift(kind, value, True, place=place)
    if kind in ("spread", "rate"):
        if not unit and abs(value) >= BP_FROM:
            value, unit = numbers.shifted(value, -4), "bp"
        if abs(value) >= (1 if unit == "bp" else _WIDEST):
            share = f", or {1 + value:g}x for a share of the spread" * (kind == "spread" and -1 < value < 10)
            raise InputError(f"it would add {1e4 * value:,.0f} bp. Give its unit, as in 100bp{share}.")
        return Shift(kind, value, False, place=place)
    if kind in ("correlation", "recovery"):
        if abs(value) > (2 if kind == "correlation" else 1):
            raise InputError(f"{value:g} cannot be added to a {kind}. Did you mean {value:g}%?")
        return Shift(kind, value, False, place=place)
    if unit in ("bp", "points") and kind == "volatility":
        return Shift(kind, value, False, place=place)
    if unit == "points":
        raise InputError("a price moves by a share of itself, not by points. Give one such as -10%.")
    if value <= -1 or (value > 2 and not unit):
        mend = "Give a share of the price, such as -10%." if kind != "volatility" else "Give one such as 25%."
        raise InputError(f"it would be a move of {value:+,.0%}. {mend}")
    if kind == "volatility" and 0 < abs(value) < _LEAST_SHARE:
        said = (
            f"it was read as {value:.2%} of each volatility. To add that much, write {100 * value:g} points."
        )
        notes.warn("scenarios", "Unusual value", said, place)
    return Shift(kind, 1 + value, True, place=place)


def _in_words(shift: Shift, name: str | None) -> str:
    what = {"fx": "spot", "equity": "share price"}.get(shift.kind, shift.kind)
    by = f"to {shift.size:.6g} times its level"
    if not shift.is_multiple:
        points = f"{100 * shift.size:+.6g} points"
        by = "by " + {"correlation": f"{shift.size:+.6g}", "recovery": points, "volatility": points}.get(
            shift.kind, f"{1e4 * shift.size:+,.6g} bp"
        )
    return f"the {what} of {name} {by}" if name else f"each {what} {by}"


class _Targets:
    """Finds what a row's Name stands for. A blank is everything of the shift's kind."""

    def __init__(self, book: Book, sources: Sources, place: str, notes: Notes) -> None:
        self._book, self._sources, self._place, self._notes = book, sources, place, notes

    def of(self, shift: Shift, name: str | None) -> list[Shift]:
        with error_context(self._place):
            shifts: list[Shift] = getattr(self, f"_{shift.kind}")(shift, name)
        if not any(each.names or each.counterparties or each.netting_sets for each in shifts):
            whose = f"{name} has" if name else "the book has"
            self._warn(f"{whose} no {shift.kind} to shift, so this row moves nothing.")
        return shifts

    def _warn(self, said: str) -> None:
        self._notes.warn("scenarios", "Not used", said, self._place)

    def _factors(self, *kinds: type) -> list[str]:
        return [factor.name for factor in self._book.market.factors if isinstance(factor, kinds)]

    def _spread(self, shift: Shift, name: str | None) -> list[Shift]:
        # A name with a proxy follows it, so it must not be moved twice.
        credit = self._sources.credit
        quoted = [name for name, each in credit.items() if each.quotes]
        return [shift._replace(names=_one_or(quoted, name, Names(credit, "counterparties")))]

    def _recovery(self, shift: Shift, name: str | None) -> list[Shift]:
        credit = self._sources.credit
        return [shift._replace(names=_one_or(list(credit), name, Names(credit, "counterparties")))]

    def _rate(self, shift: Shift, name: str | None) -> list[Shift]:
        rates = self._sources.market.rates
        known = Names([*rates, *(index for own in rates.values() for index in own.rates)], "rates")
        names = _one_or(list(rates), name, known)
        if name and names[0] in rates and rates[names[0]].fx:
            self._warn(f"the forward points and basis of {names[0]} stay, so its discounting hardly moves.")
        return [shift._replace(names=names)]

    def _equity(self, shift: Shift, name: str | None) -> list[Shift]:
        equities = self._factors(EquityFactor)
        return [shift._replace(names=_one_or(equities, name, Names(equities, "the equities of factors")))]

    def _fx(self, shift: Shift, name: str | None) -> list[Shift]:
        pairs = self._factors(FxFactor)
        if name is None:
            return [shift._replace(names=tuple(pairs))]
        # A currency moves against all others, and a pair may be named either way round.
        code = pair_in(name) or name.upper()
        up = tuple(pair for pair in pairs if code in (pair, pair[:3]))
        down = tuple(pair for pair in pairs if code in (pair[3:] + pair[:3], pair[3:]))
        if not (up or down):
            has = listed(pairs, "and", 8) or "none"
            raise InputError(f"{shown(name)} is no pair of factors, nor a currency in one. It has {has}.")
        return [shift._replace(names=up), shift._replace(names=down, size=1 / shift.size)]

    def _volatility(self, shift: Shift, name: str | None) -> list[Shift]:
        factors, parties = self._factors(RateFactor, FxFactor, EquityFactor), self._book.counterparties
        if name is None:
            if not shift.is_multiple and 0 < len(self._factors(RateFactor)) < len(factors):
                raise InputError(
                    "it is blank, and the same points cannot suit both rates and prices. Name a factor, or "
                    "give Size as a share of each volatility, such as 25%."
                )
            return [shift._replace(names=tuple(factors))]
        found = self._named(name, [party.name for party in parties], "factors or counterparties")
        if found in factors:
            return [shift._replace(names=(found,))]
        is_fitted = isinstance(self._book.counterparty(found).model, Fitted)
        return [shift._replace(counterparties=(found,) * is_fitted)]

    def _correlation(self, shift: Shift, name: str | None) -> list[Shift]:
        book, factors = self._book, tuple(self._book.market.positions)
        others = [*(party.name for party in book.counterparties), *(each.name for each in book.netting_sets)]
        found = name and self._named(name, others, "counterparties, factors or netting_sets")
        parties = tuple(
            party.name
            for party in book.counterparties
            if party.correlations and found in (None, party.name, *party.correlations)
        )
        sets = tuple(
            each.name
            for each in book.netting_sets
            if each.correlation is not None and found in (None, each.name, each.counterparty)
        )
        moved = (found,) if found and found in factors else factors
        return [shift._replace(names=moved * bool(parties), counterparties=parties, netting_sets=sets)]

    def _named(self, name: str, others: Sequence[str], where: str) -> str:
        """A factor, whose pair may be written either way round, or one of the `others`."""
        factors, pair = self._book.market.positions, pair_in(name) or ""
        known = Names([*factors, *others], where)
        turned = (each for each in (pair, pair[3:] + pair[:3]) if each in self._factors(FxFactor))
        return known.find(name) or next(turned, None) or known(name)


def _one_or(everything: Sequence[str], name: str | None, known: Names) -> tuple[str, ...]:
    return tuple(everything) if name is None else (known(name),)
