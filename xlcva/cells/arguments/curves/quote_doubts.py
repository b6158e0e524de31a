"""Quotes that can be priced, but whose size suggests a slip."""

import math
from collections.abc import Sequence
from datetime import date

from xlcva.cells.tables.quote_headers import QUOTES, RATES
from xlcva.cells.tables.table import Table
from xlcva.cells.values.text import is_blank
from xlcva.cells.values.usual_ranges import RANGES, Range
from xlcva.curves.quotes import SPREADS, CurveQuote, Quote, RateQuote
from xlcva.dates.tenors import to_years

# A point is an outlier if it is this many times above or below its curve's median.
_OUT_OF_LINE = 30
FORMULA_RATES = RANGES["high rate"]._replace(low=1e-4)
"""The usual rates of a curve whose currency is not known."""


def credit_doubts(quotes: Sequence[Quote], today: date | None) -> list[tuple[str, str]]:
    """The place and the warning of each credit quote whose size is unusual."""
    sizes = [quote.value for quote in quotes if quote.kind in SPREADS]
    if (
        len(sizes) == len(quotes)
        and max(sizes) < _OUT_OF_LINE * min(sizes)
        and RANGES["credit spread"].holds(max(sizes))
    ):
        return []  # A shortcut for the usual table, of spreads that are all in line.
    ordered = sorted(quotes, key=lambda quote: to_years(quote.maturity, today))
    spreads = [(q.value, q.place) for q in ordered if q.kind in SPREADS]
    hazards = [(q.value, q.place) for q in ordered if q.kind == "hazard rate"]
    found = _of_curve(spreads, RANGES["credit spread"]) + _of_curve(hazards, RANGES["hazard rate"])
    if any(value for value, _ in spreads):
        found += [
            (place, "a spread of 0 may stand for no quote. If so, clear it.") for v, place in spreads if not v
        ]
    last = ordered[-1]
    if last.kind == "survival" and 0 < last.value < 1 and (years := to_years(last.maturity, today)) > 0:
        usual, hazard = RANGES["hazard rate"], -math.log(last.value) / years
        if not usual.holds(hazard):
            said = f"it was read as a {1 - last.value:.4%} chance of default, or {hazard:.3%} a year."
            found.append((last.place, f"{said} That is usually {usual.span}. Check its unit and its header."))
    return found


def _of_curve(points: list[tuple[float, str]], usual: Range) -> list[tuple[str, str]]:
    """Doubts the largest of these (value, place) points if it is unusual, and else any outliers."""
    points = [point for point in points if point[0] > 0]
    if not points:
        return []
    largest, place = max(points)
    # A name near default is dearest at the short end. A unit that slipped leaves the curve rising.
    is_distressed = largest > usual.high and points[0][0] > 1.1 * points[-1][0]
    if not usual.holds(largest) and not is_distressed:
        return [(place, usual.doubt(largest))]
    return _out_of_line(points, usual)


def _out_of_line(points: list[tuple[float, str]], usual: Range) -> list[tuple[str, str]]:
    """The place and the warning of each point that is far from the curve's median."""
    middle = _middle(points)
    return [
        (
            place,
            f"it was read as {usual.shown(value)}, on a curve near {usual.shown(middle)}. If it means "
            f"{usual.shown(value * 100 ** round(math.log(middle / value, 100)))}, write that.",
        )
        for value, place in points
        if not 1 / _OUT_OF_LINE < value / middle < _OUT_OF_LINE
    ]


def _middle(points: list[tuple[float, str]]) -> float:
    return sorted(points)[len(points) // 2][0]


def rate_doubts(quotes: Sequence[RateQuote | CurveQuote], usual: Range) -> list[tuple[str, str]]:
    """As `credit_doubts`, for rates. Outliers are not looked for under 1%, where a curve may cross 0."""
    points = [(q.value, q.place) for q in quotes if q.kind != "discount factor"]
    largest, place = max(((abs(value), place) for value, place in points), default=(0.0, ""))
    if not usual.holds(largest):
        return [(place, usual.doubt(next(value for value, at in points if at == place)))]
    if not points or _middle(points) < 0.01:
        return []
    zeros = [
        (at, "a rate of 0 may stand for no quote. If so, clear it.") for value, at in points if not value
    ]
    return zeros + _out_of_line([point for point in points if point[0] > 0], usual)


def quote_place(table: Table, row_place: str) -> str:
    """The place of the quote's own cell, given the place of its row."""
    row = next(i for i in range(len(table)) if table.place(i) == row_place)
    filled = (
        name
        for name in (*QUOTES, *RATES, "Forward rate")
        if name in table and not is_blank(table.cells(name)[row])
    )
    return table.place(row, next(filled, None))
