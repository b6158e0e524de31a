"""What every trade has, and how a type declares its terms so that one reader serves all types."""

# ruff: noqa: RUF009 (`required` and `optional` make dataclass fields)

import math
import re
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from datetime import date
from functools import cache
from typing import Any, ClassVar, Literal, NamedTuple, TypeAlias, cast

from xlcva.dates.tenors import When, after
from xlcva.errors import InputError, require_finite
from xlcva.market.market import Market
from xlcva.products.cashflows import Coupon, Leg
from xlcva.products.remarks import Remarks

Kind: TypeAlias = Literal[
    "name",  # str
    "choice",  # str, one of the term's choices
    "amount",  # float: money, a number of units or a price
    "rate",  # float, a decimal
    "rate or float",  # the same, or "float"
    "date",  # date
    "frequency",  # Tenor
    "calendar",  # Calendar
    "day count",  # str, one of DAY_COUNT_NAMES
    "business days",  # int
    "roll",  # Roll
    "currency",  # str, three capitals
]
_LONGEST_LAG = 30


class Term(NamedTuple):
    attribute: str
    column: str
    kind: Kind
    required: bool
    choices: tuple[str, ...]


def required(column: str, kind: Kind, *choices: str) -> Any:
    return field(metadata={"term": (column, kind, True, choices)})


def optional(column: str, kind: Kind, *choices: str) -> Any:
    """None is a blank, which takes a default when the trade is resolved."""
    return field(default=None, metadata={"term": (column, kind, False, choices)})


@cache
def terms_of(kind: type) -> tuple[Term, ...]:
    return tuple(Term(f.name, *f.metadata["term"]) for f in fields(kind) if "term" in f.metadata)


@dataclass(frozen=True, eq=False, kw_only=True)
class ResolvedTrade:
    """A trade as dated cash flows on today's market, which are all that its valuation needs."""

    name: str
    legs: tuple[Leg, ...]
    notionals: tuple[tuple[float, float], ...] = ()
    """What a running premium is paid on: each pair is up to which time, and the amount in base currency."""
    coupon: Coupon | None = None
    break_time: float = math.inf
    """When it is closed out at its value."""
    terms: "Trade | None" = None
    """The trade as it was typed, for whatever goes by its type and terms and not by its cash flows."""
    defaults: Mapping[str, Any] = field(default_factory=dict, compare=False)
    """What the blanks of `terms` took, by column."""


@dataclass(frozen=True, kw_only=True)
class Trade(ABC):
    """A trade's terms as they were typed. `side` is ours."""

    TYPE: ClassVar[str]

    name: str = required("Trade", "name")
    netting_set: str = required("Netting set", "name")
    side: str = required("Side", "choice", "buy", "sell")
    underlying: str = required("Underlying", "name")
    notional: float = required("Notional", "amount")
    start: date | None = optional("Start", "date")
    maturity: date = required("Maturity", "date")
    break_date: date | None = optional("Break", "date")

    def __post_init__(self) -> None:
        for term in terms_of(cast(type, type(self))):
            value = getattr(self, term.attribute)
            if value is None:
                continue
            if term.choices and value not in term.choices:
                raise InputError(
                    f"{term.column} is '{value}'. For this {self.TYPE}, give {' or '.join(term.choices)}."
                )
            if isinstance(value, float):
                require_finite(term.column, value)
                if term.kind.startswith("rate") and abs(value) >= 1:
                    raise InputError(
                        f"{term.column} is {value:g}, which is {value:.0%} a year. Did you mean {value:g}%?"
                    )
            if term.kind == "amount" and value <= 0:
                raise InputError(
                    f"{term.column} is {value:,.10g}. Give a number above 0: Side says which way it goes."
                )
            if term.kind == "frequency" and (value.years <= 0 or (value.months and value.days)):
                raise InputError(f"{term.column} is {value}. Give months or weeks, such as 3M, 1Y or 4W.")
            if term.kind == "business days" and not 0 <= value <= _LONGEST_LAG:
                raise InputError(f"{term.column} is {value}. Give business days, from 0 to {_LONGEST_LAG}.")
        if self.start is not None and self.start >= self.maturity:
            raise InputError(f"Start is {self.start} and Maturity is {self.maturity}. Give a later Maturity.")

    @property
    def sign(self) -> int:
        return 1 if self.side in ("buy", "receive") else -1

    @classmethod
    def counted(cls, when: When, terms: Mapping[str, Any], market: Market) -> date:
        """The date that a tenor in Start or Maturity means, given the other `terms` by column."""
        return after(when, market.valuation_date)

    @abstractmethod
    def resolve(self, market: Market, remarks: Remarks) -> ResolvedTrade:
        """The trade's cash flows after the valuation date. One that has matured has none."""


def currencies(underlying: str, count: int) -> list[str]:
    """The one currency of USD, or the two of EURUSD or EUR/USD."""
    letters = re.sub(r"[\s/_.-]", "", underlying).upper()
    if not re.fullmatch("[A-Z]{3}" * count, letters) or letters[:3] == letters[3:]:
        wanted = "a currency, such as USD" if count == 1 else "a pair of currencies, such as EURUSD"
        raise InputError(f"Underlying is '{underlying}'. Give {wanted}.")
    return [letters[:3], letters[3:]][:count]
