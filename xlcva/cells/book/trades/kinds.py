"""The kind of cell that each column of a blotter takes."""

import re
from datetime import date
from typing import Any

from xlcva.cells.book.names import Names, currency
from xlcva.cells.book.trades.columns import CHOICE_SYNONYMS, any_side, leg
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.argument import Choice, Kind, UnknownWord, text, try_read
from xlcva.cells.values.currencies import SUBUNITS
from xlcva.cells.values.text import is_figure, key, shown
from xlcva.dates.calendars import calendar_named
from xlcva.dates.day_counts import day_count_named
from xlcva.dates.indices import is_term_rate, overnight_currency
from xlcva.dates.schedule import Roll
from xlcva.dates.tenors import Tenor, When, after
from xlcva.errors import InputError
from xlcva.market.factors import EquityFactor
from xlcva.market.market import Market
from xlcva.products.fx import FxSwap
from xlcva.products.trade import Term, Trade

_FLOAT = ("float", "floating", "flt")
# A swap's side may also name the floating leg, or be a buyer's. `interpret_side` makes it pay or receive.
_OTHER_SWAP_SIDES = Choice({
    "pay floating": ["pay float", "pay flt"],
    "receive floating": ["receive float", "rec float", "rec floating", "rcv float", "rec flt"],
    "buy": CHOICE_SYNONYMS["buy"],
    "sell": CHOICE_SYNONYMS["sell"],
})  # fmt: skip
# The Side of an FX swap is that of its far leg.
_BOTH_LEGS = Choice({"buy": ["sell/buy", "S/B", "sell and buy"], "sell": ["buy/sell", "B/S", "buy and sell"]})
_ROLLS = Choice({
    "month end": ["EOM", "end of month", "last day"],
    "IMM": ["third Wednesday", "3rd Wednesday"],
    "standard": ["STD", "normal", "regular", "backward", "modified following", "mod following", "MF"],
})  # fmt: skip
_NOTHING = ("none", "no", "n", "na", "null", "false", "nostub")


class Kinds:
    """The kinds that read a blotter's cells, given the market's date, equities and indices."""

    def __init__(self, market: Market) -> None:
        self.today = market.valuation_date
        self._equities = Names((f.name for f in market.factors if isinstance(f, EquityFactor)), "factors")
        self.indices = {
            key(name): name for name in (*market.fixings, *(i for _, i in market.projection_curves))
        }
        self.beside_the_terms: dict[str, Kind[Any]] = {
            "Currency": _code,
            **dict.fromkeys(("Second currency", "Buy currency", "Sell currency"), currency),
            "Notional currency": _code,
            **dict.fromkeys(("Quantity", "Multiplier", "Buy amount", "Sell amount"), numbers.amount),
            **dict.fromkeys(("Leg", "Pay leg", "Receive leg"), leg),
            "Tenor": dates.term,
            "Exercise style": text,
        }

    def of(self, term: Term, kind: type[Trade]) -> Kind[Any]:
        """The kind that reads this term of a trade."""
        if term.kind == "choice":
            choice = Choice({word: CHOICE_SYNONYMS.get(word, ()) for word in term.choices})
            if term.attribute == "floating_rate":
                return lambda cell: self._floating_rate(choice, cell)
            if term.attribute in ("stub", "settlement"):
                return _or_nothing(choice)
            if "payer" in term.choices:
                return lambda cell: _swaption_right(choice, cell)
            if term.attribute == "side" and kind is FxSwap:
                return lambda cell: try_read(choice, cell) or _BOTH_LEGS(cell)
            return (lambda cell: _swap_side(choice, cell)) if "pay" in term.choices else choice
        if term.kind == "amount":
            # A price of 1,150 is as likely to be 1.15, which a notional is not.
            return numbers.amount if "notional" in term.attribute else numbers.number
        if term.kind == "name":
            return self.index if "index" in term.attribute else self.underlying
        kinds: dict[str, Kind[Any]] = {
            "rate": numbers.rate,
            "rate or float": lambda c: (
                "float" if isinstance(c, str) and key(c) in _FLOAT else numbers.rate(c)
            ),
            # Where a tenor in these counts from depends on the trade's other terms.
            "date": {
                "start": _or_spot(None),
                "maturity": _or_spot(Tenor()),
                "expiry": dates.term,
                "break_date": _break,
            }.get(term.attribute, self.day),
            "business days": _or_nothing(dates.business_days),
            "roll": _or_nothing(_roll),
            "currency": _or_nothing(currency),
            "frequency": dates.frequency,
            "calendar": lambda cell: calendar_named(text(cell)),
            "day count": lambda cell: day_count_named(text(cell)),
        }
        return kinds[term.kind]

    def day(self, cell: Any) -> date:
        return after(dates.term(cell), self.today)

    def side(self, cell: Any) -> str:
        """Reads the side of a trade of any type."""
        return _swap_side(any_side, cell)

    def index(self, cell: Any) -> str:
        return self.indices.get(key(name := text(cell)), name)

    def underlying(self, cell: Any) -> str:
        return self._equities.find(name := text(cell)) or name

    def _floating_rate(self, choice: Choice[str], cell: Any) -> str | float:
        """Reads overnight or term. Exports also put the index, or its last fixing, under this header."""
        try:
            return choice(cell)
        except UnknownWord as error:
            if is_figure(cell) and not dates.is_time(str(cell).split()[0]):
                return numbers.number(cell)
            if error.likely is None and (key(text(cell)) in self.indices or is_index(text(cell))):
                return self.index(cell)
            raise


def is_index(name: str) -> bool:
    return overnight_currency(name) is not None or is_term_rate(name)


def _roll(cell: Any) -> Roll | None:
    """Reads a day of the month, such as 15 or 15th, or a rule by name."""
    if not is_figure(cell) and not re.fullmatch(r"\d\d?(st|nd|rd|th)", key(text(cell))):
        named = _ROLLS(cell)
        return "month end" if named == "month end" else "IMM" if named == "IMM" else None
    day = numbers.integer(re.sub("[a-zA-Z]", "", cell) if isinstance(cell, str) else cell)
    if not 0 <= day <= 31:
        raise InputError(f"{shown(cell)} is not a day of the month. Give 1 to 31, month end or IMM.")
    return day or None


def _break(cell: Any) -> When | str | None:
    """Reads a date or a tenor. Exports may only flag a break, and that word is passed on to be warned of."""
    if (word := key(str(cell))) in (*_NOTHING, "", "0", "00"):
        return None
    return word if word in ("y", "yes", "true", "mutual", "optional", "mandatory") else dates.term(cell)


def _or_spot(spot: Tenor | None) -> Kind[Any]:
    """Reads a tenor or a date, and gives `spot` for that word. A blank Start already means it."""
    return lambda cell: spot if key(str(cell)) == "spot" else dates.term(cell)


def _or_nothing(kind: Kind[Any]) -> Kind[Any]:
    """Wraps a kind so that a word such as none or n/a is a blank."""
    return lambda cell: None if key(str(cell)) in _NOTHING else kind(cell)


def _swap_side(choice: Choice[str], cell: Any) -> str:
    try:
        return choice(cell)
    except UnknownWord as error:
        try:
            return _OTHER_SWAP_SIDES(cell)
        except UnknownWord:
            raise error from None


def _swaption_right(choice: Choice[str], cell: Any) -> str:
    if key(text(cell)) in ("call", "put", "c", "p"):
        # A call on the rate is a payer, and a call on the fixed leg a receiver. Both are in use.
        raise InputError(f"{shown(cell)} may mean either kind of swaption. Give payer or receiver.")
    return choice(cell)


def _code(cell: Any) -> str:
    """Reads a currency's code, in capitals. A code such as GBp, or a longer name, is left as typed."""
    return name if (name := text(cell)) in SUBUNITS or len(name) != 3 else name.upper()
