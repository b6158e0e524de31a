"""Kinds of number. Each takes one filled cell, and leaves it to its caller to say where the cell is."""

import math
import re
from contextlib import suppress
from datetime import date
from typing import Any

from xlcva.cells.values import locale
from xlcva.cells.values.currencies import without_currency
from xlcva.cells.values.text import clean, key, refuse_error, shown
from xlcva.errors import InputError
from xlcva.limits import MAX_VOLATILITY

POWERS = {
    **dict.fromkeys(("%", "pct", "pc", "percent", "percentage", "pts", "pt", "points"), -2),
    **dict.fromkeys(("bp", "bps", "basispoint", "basispoints"), -4),
    **dict.fromkeys(("k", "thousand", "thousands"), 3),
    **dict.fromkeys(("m", "mm", "mn", "mio", "mln", "million", "millions"), 6),
    **dict.fromkeys(("b", "bn", "bln", "billion", "billions"), 9),
}
"""The power of ten that each unit stands for."""

_NUMBER = (
    r"(?P<open>\()? ?(?P<sign>[-+])? ?(?P<money>[$€£¥])? ?(?P<late_sign>-)?"
    r"(?P<figures>[.,]?[0-9][0-9.,' ]*?)(?:e(?P<power>[-+]?[0-9]{1,3}))?"
    r" ?(?P<unit>%|[a-z][a-z ]*?)? ?(?P<late_money>[$€£¥])? ?(?P<close>\))?(?P<late_unit>%)?"
    r"(?P<last_sign>-)?"
)
EITHER_MARK = r"[1-9]\d{0,2}[.,]\d{3}"
"""Figures such as 1,250, whose mark may be a decimal one or part the thousands. No others are in doubt."""
_PLAIN_PUNCTUATION = str.maketrans("−–‐‑’", "----'")
# COM hands over an error cell as an integer below this, so such a number needs a closer look.
_LOWEST_PLAIN = -2e9


class Scaled(float):
    """A number that came with its unit, as 125bp does, or a cell formatted in % or in thousands."""

    __slots__ = ()

    def __repr__(self) -> str:
        # Books are cached by their cells' repr, and a unit changes a meaning.
        return f"Scaled({float(self)})"

    __str__ = float.__repr__


class ShownAsMoney(float):
    """A number whose cell's format shows a currency."""

    currencies: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"ShownAsMoney({float(self)}, {self.currencies})"

    __str__ = float.__repr__


def number(cell: Any) -> float:
    """Any finite number."""
    if type(cell) is float and _LOWEST_PLAIN < cell < math.inf:
        return cell
    return float(quantity(cell))


def amount(cell: Any) -> float:
    """Money or a count, in which 2,500 means thousands unless its column has decimal commas."""
    return float(quantity(cell, whole=True))


def quantity(cell: Any, whole: bool = False) -> float:
    """Reads a number, which is `Scaled` if the cell gave a unit. `whole` reads 2,500 as `amount` does."""
    if type(cell) is float and _LOWEST_PLAIN < cell < math.inf:
        return cell
    if isinstance(cell, str):
        value = _from_text(cell, whole)
    elif isinstance(cell, bool | date) or not hasattr(cell, "__float__"):
        raise InputError(f"{shown(cell)} is not a number. Give a number, in a cell formatted as one.")
    else:
        refuse_error(cell)
        try:
            value = cell if isinstance(cell, Scaled) else float(cell)
        except (OverflowError, TypeError, ValueError):
            value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{shown(cell)} is not a finite number. Give an ordinary number.")
    return value


def currencies_of(cell: Any) -> tuple[str, ...]:
    """The currencies that an amount's sign, code or format may stand for: ("EUR",) for "€5m"."""
    return without_currency(cell[:80])[1] if isinstance(cell, str) else getattr(cell, "currencies", ())


def shifted(value: float, power: int) -> float:
    """`value` times a power of ten, with the digits of the typed decimal: 3.7 / 100 is not 0.037."""
    figures, _, own = repr(float(value)).partition("e")
    return float(f"{figures}e{int(own or 0) + power}")


def unambiguous(figures: str) -> str:
    """Figures with a decimal point, so written that no locale takes it for a thousands mark: 1.1250."""
    return figures + "0" * bool(re.fullmatch(EITHER_MARK, figures.lstrip("-")))


def not_negative(cell: Any) -> float:
    if (value := number(cell)) < 0:
        raise InputError(f"{shown(cell)} is negative. Give 0 or more.")
    return value


def positive(cell: Any) -> float:
    if (value := number(cell)) <= 0:
        raise InputError(f"{shown(cell)} is not above 0. Give a number above 0.")
    return value


def integer(cell: Any) -> int:
    """A whole number from 0 up."""
    value = amount(cell)
    if value < 0 or value != int(value) or value > 2**53:
        raise InputError(f"{shown(cell)} cannot be used. Give a whole number, from 0 to 9e15.")
    return int(value)


def rate(cell: Any) -> float:
    """An interest rate, coupon or yield, of either sign."""
    if not -1 < (value := number(cell)) < 1:
        raise InputError(f"{_too_large(cell, value, 'a rate', 100)} Rates are decimals: 5% is 0.05.")
    return value


def volatility(cell: Any) -> float:
    if (value := number(cell)) < 0:
        raise InputError(f"{shown(cell)} is negative, which a volatility cannot be. Give 0 or more.")
    if value >= MAX_VOLATILITY:
        raise InputError(f"{_too_large(cell, value, 'a volatility', 300)} Give a decimal under 3 (300%).")
    return value


def recovery(cell: Any) -> float:
    if (value := number(cell)) < 0:
        raise InputError(f"{shown(cell)} is negative, which a recovery cannot be. A usual value is 40%.")
    if value >= 1:
        raise InputError(f"{_too_large(cell, value, 'a recovery', 100)} Give a decimal under 1, such as 0.4.")
    return value


def loss_given_default(cell: Any) -> float:
    if not 0 < (value := number(cell)) <= 1:
        hint = f" Did you mean {value:g}%?" if 1 < value <= 100 else ""
        raise InputError(f"{shown(cell)} is no loss given default.{hint} Give above 0 and up to 1 (100%).")
    return value


def complement(value: float) -> float:
    """1 less `value`, with the digits of a typed decimal: 1 - 0.55 is not 0.45."""
    return round(1 - value, 14)


def correlation(cell: Any) -> float:
    if not -1 <= (value := number(cell)) <= 1:
        hint = f" Did you mean {value:g}%?" if 2 <= abs(value) <= 100 else ""
        raise InputError(f"{shown(cell)} is not a correlation.{hint} Give a decimal between -1 and 1.")
    return value


def _too_large(cell: object, value: float, what: str, most: float) -> str:
    """The start of a message for a 5 that should be 5%. It suggests that if the value is under `most`."""
    hint = (
        f" Did you mean {value:g}%?" if abs(value) < most and not isinstance(quantity(cell), Scaled) else ""
    )
    return f"{shown(cell)} would be {what} of {value * 100:,.6g}%.{hint}"


def _from_text(cell: str, whole: bool) -> float:
    if len(cell) < 16 and cell.isascii() and cell.isdigit():
        return float(cell)
    text = clean(cell).translate(_PLAIN_PUNCTUATION).lower().removeprefix("'")
    # In a cell that is already in %, LibreOffice adds a sign of its own to the one that is typed.
    text = text.replace("%%", "%")
    found = re.fullmatch(_NUMBER, text) if len(text) < 80 else None
    if found:
        unit = key((found["unit"] or "") + (found["late_unit"] or ""))
        signs = [sign for sign in found.group("open", "sign", "late_sign", "last_sign") if sign]
        if (not unit or unit in POWERS) and len(signs) < 2 and bool(found["open"]) == bool(found["close"]):
            # Brackets and currency signs mark money. 1,250m is as likely to be 1.25m.
            money = not unit and (whole or any(found.group("open", "money", "late_money")))
            if figures := _plain_figures(found["figures"], money, unit == "%" or bool(found["power"])):
                value = float(f"{figures}e{int(found['power'] or 0) + POWERS.get(unit, 0)}")
                value = -value if signs and signs != ["+"] else value
                return Scaled(value) if unit else value
    refuse_error(cell)
    # USD 10m reads as $10m does. Whoever needs its currency asks `currencies_of`.
    if len(text) < 80 and (plain := without_currency(clean(cell), "$")[0]) != clean(cell):
        with suppress(InputError):
            return _from_text(plain, whole)
    raise InputError(f"{shown(cell)} is not a number. Give one such as 0.0125, 1.25%, 125bp or 10m.")


def _plain_figures(figures: str, money: bool, small: bool) -> str | None:
    """The figures as Python writes them, such as 1234.5 for 1.234,5, or None if they are no number."""
    if figures.isdigit():
        return figures
    if re.fullmatch(EITHER_MARK, figures):
        mark = _decimal_mark_of(figures, money, small)
    else:
        last = figures[max(figures.rfind("."), figures.rfind(","), 0)]
        mark = last if last in ".," and figures.count(last) == 1 else "|"
    units, _, fraction = figures.partition(mark)
    # Groups of three, or India's groups of two before the last three.
    grouped = r"\d*|[1-9]\d{0,2}([.,' ])(\d{3}\1)*\d{3}|[1-9]\d?,(\d\d,)+\d{3}"
    if re.fullmatch(grouped, units) and (fraction.isdigit() or not fraction):
        return f"{''.join(filter(str.isdigit, units))}.{fraction}"
    return None


def _decimal_mark_of(figures: str, money: bool, small: bool) -> str:
    """The decimal mark to read 1,250 or 1.250 with. Raises if nothing tells which is meant."""
    own, usual = figures[-4], locale.current().decimal_mark
    if small:
        return own
    if usual in (".", ","):
        return usual
    if usual is None and money == (own == ","):
        return "."
    large, little = figures.replace(own, ""), figures.rstrip("0").rstrip(own)
    raise InputError(
        f'"{figures}" may mean {large} or {little.replace(",", ".")}, and nothing beside it settles which. '
        f"Write {large} or {little + '0' * (little == figures)}, or enter it as a number and not as text."
    )
