"""The jumps table: what each name's default does to the market."""

from collections import defaultdict
from collections.abc import Collection
from typing import Any

from xlcva.cells.book.names import Names, pair_in
from xlcva.cells.book.notes import Notes
from xlcva.cells.book.trades.reading import MarketAsRead
from xlcva.cells.tables.table import REQUIRED, Table
from xlcva.cells.values import numbers
from xlcva.cells.values.argument import text
from xlcva.cells.values.usual_ranges import RANGES
from xlcva.errors import InputError, error_context
from xlcva.market.factors import EquityFactor, Factor, FxFactor, RateFactor
from xlcva.market.jumps import require_jump
from xlcva.market.market import Market

JUMP = "Jump at default"
# Money flees to these in a default, so another currency's gain on one suggests a slip of the sign.
_HAVENS = ("USD", "EUR", "GBP", "JPY", "CHF")


def read_jumps(
    table: Table | None, on: MarketAsRead, parties: Names, exposed: Collection[str | None], notes: Notes
) -> dict[str, dict[str, float]]:
    """Each counterparty's jumps, by factor. `exposed` are the names whose default the book prices."""
    found: defaultdict[str, dict[str, float]] = defaultdict(dict)
    if table is None:
        return found
    # A factor that had an error is not in the market, and its jump need not be refused as well.
    named = _Factors(on.market) if on.is_whole else text
    rows: dict[tuple[str, str], int] = {}
    for i, (party, named_factor, size) in notes.sound_rows(
        table.attempt("Counterparty", parties, REQUIRED),
        table.attempt("Factor", named, REQUIRED),
        table.attempt(JUMP, numbers.number, REQUIRED),
    ):
        if not on.is_whole:
            continue
        (factor, is_inverse), place = named_factor, table.place(i, JUMP)
        with notes.collecting(), error_context(place):
            if is_inverse:
                require_jump(FxFactor(factor.currency, factor.foreign, 1.0, 0.0), size)
                size = 1 / (1 + size) - 1
            require_jump(factor, size)
            first = rows.setdefault((party, factor.name), i)
            if abs(found[party].setdefault(factor.name, size) - size) > 1e-9:
                raise InputError(
                    f"{party} has another jump of {factor.name} in {table.line(first)}. Keep one."
                )
            if party not in exposed:
                notes.warn(
                    party, "Jump not used", "the name has no netting set, so this moves no price.", place
                )
            elif doubt := jump_doubt(factor, size):
                notes.warn(party, "Unusual value", doubt, place)
            elif size:
                notes.note(party, JUMP, f"At its default, {jump_in_words(factor, size)}.")
    return found


class _Factors:
    """The kind of cell that names a factor. It also gives whether a pair is named the other way round."""

    def __init__(self, market: Market) -> None:
        self._market, self._known = market, Names(market.positions, "factors")

    def __call__(self, cell: Any) -> tuple[Factor, bool]:
        market, pair = self._market, pair_in(text(cell)) or ""
        for name, is_inverse in ((text(cell), False), (pair, False), (pair[3:] + pair[:3], True)):
            found = self._known.find(name)
            if found and (isinstance(market.factors[market.position(found)], FxFactor) or not is_inverse):
                return market.factors[market.position(found)], is_inverse
        code = text(cell).upper()
        for each in market.factors:
            if isinstance(each, FxFactor) and code in (each.foreign, each.currency):
                raise InputError(
                    f"{code} is not in factors. If the currency jumps, name its pair, {each.name}. If its "
                    "interest rates do, add it to factors as a rate."
                )
        return market.factors[market.position(self._known(cell))], False


def jump_in_words(factor: Factor, size: float) -> str:
    if isinstance(factor, RateFactor):
        return f"{factor.name} interest rates {'rise' if size > 0 else 'fall'} by {abs(size) * 1e4:,.6g} bp"
    if isinstance(factor, EquityFactor):
        return f"{factor.name} {'rises' if size > 0 else 'falls'} by {abs(size):.1%}"
    weak, strong = _weak_and_strong(factor, size)
    return f"{weak} falls by {1 - min(1 + size, 1 / (1 + size)):.1%} against {strong}"


def jump_doubt(factor: Factor, size: float) -> str:
    """The warning for an unusual jump, or "" for a usual one."""
    said = f"it says that at default {jump_in_words(factor, size)}."
    if isinstance(factor, RateFactor):
        mend = "If the currency itself jumps, that is a jump of its pair. Or check its unit: 0.01 is 100 bp."
        return "" if RANGES["rate jump"].holds(size) else f"{said} {mend}"
    if not RANGES["price jump"].holds(size):
        return f"{said} Check its unit: 0.3 is 30%."
    if isinstance(factor, FxFactor) and size:
        weak, strong = _weak_and_strong(factor, size)
        if weak in _HAVENS and strong not in _HAVENS:
            other_way = 1 / (1 + size) - 1
            return f"{said} If it is {strong} that falls, the jump of {factor.name} is {other_way:+.1%}."
    return ""


def _weak_and_strong(pair: FxFactor, size: float) -> tuple[str, str]:
    return (pair.currency, pair.foreign) if size > 0 else (pair.foreign, pair.currency)
