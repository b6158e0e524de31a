"""The sizes that market inputs usually have. Outside them, a unit has most likely slipped.

They are wide on purpose: a value outside one still prices, with a warning that gives its likely meaning.
"""

import math
from typing import NamedTuple

# The factors by which a value is off when % or bp is taken for a decimal, or the other way round.
_SLIPS = (100, 1e-2, 1e4, 1e-4)


class Range(NamedTuple):
    """The usual bounds on a value's size, whatever its sign. A value of 0 always passes."""

    what: str
    low: float
    high: float
    unit: str = "%"

    def holds(self, value: float) -> bool:
        return not value or self.low <= abs(value) <= self.high

    def shown(self, value: float) -> str:
        return f"{value * (1e4 if self.unit == 'bp' else 100):,.6g}{self.unit}"

    @property
    def span(self) -> str:
        return f"{self.shown(self.low)} to {self.shown(self.high)}"

    def doubt(self, value: float) -> str:
        """The warning for an unusual value, or "" for a usual one."""
        if self.holds(value):
            return ""
        excess = math.log(abs(value)) - math.log(self.low * self.high) / 2
        likely = value * min(_SLIPS, key=lambda slip: abs(excess + math.log(slip)))
        mend = f"If it means {self.shown(likely)}, write that." if self.holds(likely) else "Check its unit."
        return f"it was read as {self.shown(value)}, and {self.what} is usually {self.span}. {mend}"


RANGES = {
    "recovery": Range("a recovery", 0.02, 0.95),
    "credit spread": Range("a curve's widest spread", 5e-4, 0.3, "bp"),
    "hazard rate": Range("a curve's highest hazard rate", 5e-4, 0.5),
    "rate": Range("an interest rate", 1e-3, 0.2),
    "low rate": Range("a yen or Swiss franc rate", 1.5e-4, 0.05),
    "high rate": Range("an interest rate", 1e-3, 1.0),
    "floating spread": Range("a spread over a floating rate", 2e-5, 0.08, "bp"),
    "rate volatility": Range("a rate's normal volatility", 5e-4, 0.03, "bp"),
    "high rate volatility": Range("a rate's normal volatility", 5e-4, 0.15, "bp"),
    "fx volatility": Range("an exchange rate's volatility", 0.004, 0.8),
    "pegged fx volatility": Range("a pegged exchange rate's volatility", 1e-4, 0.2),
    "equity volatility": Range("an equity's volatility", 0.03, 1.5),
    "spread volatility": Range("a credit spread's volatility", 0.05, 2.0),
    "exposure volatility": Range("an exposure's volatility", 0.002, 1.5),
    "dividend yield": Range("a dividend yield", 5e-4, 0.2),
    "price jump": Range("a price's jump at default", 0.0101, 1.5),
    "rate jump": Range("a rate's jump at default", 5e-4, 0.0999, "bp"),
    "correlation": Range("the largest correlation", 0.0101, 1.0),
}
PRICE_RATIO = 3.0
"""A price or a strike is in doubt beyond this multiple of the market's, or this fraction of it."""
LARGEST_NOTIONAL = 2e11
"""A notional is in doubt above this many US dollars."""
STALE_DAYS = 7
"""A quote or a table is in doubt if it is dated further than this from the valuation date."""

_LOW_RATES = frozenset({"JPY", "CHF"})
_STEADY = frozenset({
    "USD", "EUR", "GBP", "CAD", "AUD", "NZD", "SEK", "NOK", "DKK", "PLN", "CZK", "HKD", "SGD", "CNY", "CNH",
    "KRW", "TWD", "THB", "MYR", "ILS", "AED", "SAR", "QAR",
})  # fmt: skip
_PEGGED = frozenset({"HKD", "DKK", "AED", "SAR", "QAR", "BGN", "BHD", "OMR"})
# What one US dollar buys of each currency, within a factor of about 2. Only their order of size is used.
_A_DOLLAR = {
    "USD": 1, "EUR": 0.9, "GBP": 0.75, "CHF": 0.9, "CAD": 1.3, "AUD": 1.4, "NZD": 1.6, "SGD": 1.3, "JPY": 130,
    "SEK": 10, "NOK": 10, "DKK": 6.5, "PLN": 4, "CZK": 22, "HUF": 340, "ZAR": 17, "HKD": 7.8, "CNY": 7,
    "CNH": 7, "KRW": 1300, "INR": 85, "MXN": 19, "BRL": 5, "ILS": 3.5, "AED": 3.7, "SAR": 3.7, "TWD": 31,
    "THB": 34, "TRY": 40, "RON": 4.5, "CLP": 900, "COP": 4000, "IDR": 16000, "PHP": 57, "MYR": 4.3,
}  # fmt: skip


def rate_range(currency: str) -> Range:
    return RANGES["low rate" if currency in _LOW_RATES else "rate" if currency in _STEADY else "high rate"]


def is_pegged(pair: str) -> bool:
    return not _PEGGED.isdisjoint((pair[:3], pair[3:]))


def volatility_range(kind: str, name: str) -> Range:
    """The usual range of the volatility of a market factor with this kind and name."""
    if kind == "rate" and name not in _STEADY | _LOW_RATES:
        return RANGES["high rate volatility"]
    if kind == "fx" and is_pegged(name):
        return RANGES["pegged fx volatility"]
    return RANGES[f"{kind} volatility"]


def usual_spot(first: str, second: str) -> float | None:
    """A rough exchange rate, in `second` for one `first`, or None if either is not well known."""
    return _A_DOLLAR[second] / _A_DOLLAR[first] if _A_DOLLAR.keys() >= {first, second} else None


def in_dollars(amount: float, currency: str) -> float:
    """The amount's rough worth in US dollars, or 0 if its currency is not well known."""
    return amount / _A_DOLLAR.get(currency, math.inf)
