"""The curve table and the discount table: writing them, and quickly reading one that is as written."""

import math
from collections.abc import Callable, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

import numpy as np

from xlcva.cells.values.types import Rows, Value
from xlcva.curves.discount import DiscountCurve
from xlcva.curves.survival import HazardCurve
from xlcva.dates.tenors import DAYS_A_YEAR, Tenor, When, date_after, to_years
from xlcva.errors import InputError
from xlcva.numerics.piecewise import flat_rates

if TYPE_CHECKING:
    from xlcva.curves.bootstrap.hazard import QuotedCurve
    from xlcva.curves.quotes import RateQuote

_QUOTE = ("Quote", "Quoted as", "Repricing error (bp)", "Note")
CURVE_COLUMNS = (
    *("Tenor", "Date", "Years", "Hazard rate", "Survival", "Recovery", "Valuation date", "Rows"),
    *("Discounting", *_QUOTE),
)
DISCOUNT_COLUMNS = (
    *("Tenor", "Date", "Years", "Discount factor", "Zero rate", "Valuation date", "Rows"),
    *_QUOTE,
)
BY_TABLE = "table"
"""What the Discounting column says of a curve that was not built on one flat rate."""
ON_GIVEN_TERMS = "On the terms given"
"""The Note of a par rate whose given terms are also the default ones. A trade must not take its own."""
_LEFT_OUT = "Left out: the quote is blank"
_FLOORED = "Not repriced: the hazard rate is floored at 0"


def curve_table(curve: "QuotedCurve", left_out: Sequence[When]) -> Rows:
    from xlcva.curves.cds_schedule import cds_years
    from xlcva.curves.quotes import CDS_KINDS

    today, forwards = curve.valuation_date, curve.discount.forwards.tolist()
    shared: list[Value] = [
        curve.recovery,
        str(today or ""),
        float(len(curve.quotes) + len(left_out)),
        forwards[0] if len(set(forwards)) == 1 else BY_TABLE,
    ]
    columns = curve.times, curve.hazards, curve.survival(curve.times), curve.repriced
    rows: Rows = []
    for i, (years, hazard, survival, repriced) in enumerate(zip(*(c.tolist() for c in columns), strict=True)):
        quote = curve.quotes[i]
        error = (repriced - quote.value) * (100 if quote.kind == "price" else 1e4)
        note = _FLOORED if i in curve.floored else ""
        kind = "par spread" if quote.kind == "spread" else quote.kind
        point = _point(quote.maturity, years, today)
        rows.append([*point, hazard, survival, *shared, quote.value, kind, _tidy(error), note])
    timed = cds_years if curve.quotes[0].kind in CDS_KINDS else to_years
    return _with_left_out(CURVE_COLUMNS, rows, left_out, timed, today, shared)


def discount_table(curve: DiscountCurve, quotes: "Sequence[RateQuote]", left_out: Sequence[When]) -> Rows:
    """The table that CVA_DISCOUNT_CURVE spills. `quotes` are those of the curve's knots, in order."""
    from xlcva.curves.bootstrap.discount import repriced

    today = curve.valuation_date
    shared: list[Value] = [str(today or ""), float(len(quotes) + len(left_out))]
    rows: Rows = []
    for quote, years in zip(quotes, curve.times.tolist(), strict=True):
        interest = float(curve.cumulative_rate(years))
        factor = quote.value if quote.kind == "discount factor" else math.exp(-interest)
        zero_rate = quote.value if quote.kind == "zero rate" else interest / years
        error = _tidy(1e4 * (repriced(quote, curve) - quote.value))
        point = _point(quote.maturity, years, today)
        rows.append([*point, factor, zero_rate, *shared, quote.value, quote.kind, error, ""])
    return _with_left_out(DISCOUNT_COLUMNS, rows, left_out, to_years, today, shared)


def _tidy(error_bp: float) -> float:
    """Rounds to 0 the noise that a General cell would show as 3E-13."""
    return error_bp if abs(error_bp) >= 1e-8 else 0.0


def _point(maturity: When, years: float, today: date | None) -> list[Value]:
    """The Tenor, Date and Years cells of a row."""
    days = round(years * DAYS_A_YEAR)
    on_a_day = today and abs(years * DAYS_A_YEAR - days) < 1e-9
    tenor = str(maturity) if isinstance(maturity, Tenor) else ""
    return [tenor, date_after(years, today).isoformat() if today and on_a_day else "", years]


def _with_left_out(
    header: Sequence[str],
    rows: Rows,
    left_out: Sequence[When],
    timed: Callable[[When, date | None], float],
    today: date | None,
    shared: list[Value],
) -> Rows:
    """Puts the header on top, and adds a row for each maturity whose quote was blank."""
    for maturity in left_out:
        try:
            years = timed(maturity, today)
        except InputError:  # A tenor such as 1M, which no standard CDS has.
            years = to_years(maturity, today)
        point = _point(maturity, years, today)
        rows.append([*point[:2], max(years, 0.0), "", "", *shared, "", "", "", _LEFT_OUT])
    if left_out:
        rows.sort(key=lambda row: row[2])
    return [list(header), *rows]


def curve_as_written(cells: Any) -> HazardCurve | None:
    """The curve in a table that is just as `curve_table` wrote it, or None if it was cut or edited."""
    found = _columns_as_written(cells, CURVE_COLUMNS[:8])
    if found is None:
        return None
    (years, hazards, survivals, recoveries), today = found
    recovery, integral, before = recoveries[0], 0.0, 0.0
    if recoveries.count(recovery) != len(years) or type(recovery) is not float or not 0 <= recovery < 1:
        return None
    for time, hazard, survival in zip(years, hazards, survivals, strict=True):
        integral += hazard * (time - before)
        before = time
        if not (hazard >= 0 and abs(math.exp(-integral) - survival) < 1e-12):
            return None
    return HazardCurve.of_any_size(years, hazards, recovery, today)


def discount_as_written(cells: Any) -> DiscountCurve | None:
    """The curve in a table that is just as `discount_table` wrote it, or None if it was cut or edited."""
    found = _columns_as_written(cells, DISCOUNT_COLUMNS[:7])
    if found is None or not all(0 < factor < 5 for factor in found[0][1]):
        return None
    (years, factors, zero_rates), today = found
    interest = [-math.log(factor) for factor in factors]
    if not all(abs(i - rate * t) < 1e-12 for i, rate, t in zip(interest, zero_rates, years, strict=True)):
        return None
    return DiscountCurve.of_any_size(years, flat_rates(np.array(years), np.array(interest)), today)


def _columns_as_written(cells: Any, header: tuple[str, ...]) -> tuple[list[Any], date | None] | None:
    """The columns from Years up to Valuation date, and that date. None if the table is not as written.

    The rows of blank quotes are skipped.
    """
    try:
        width = len(header)
        if tuple(cells[0][:width]) != header or not 0 < (count := cells[1][width - 1]) < len(cells):
            return None
        end = int(count) + 1
        if len(cells) > end + 500 or any(any(row) or 0 in row for row in cells[end:]):
            return None
        rows = [row for row in cells[1:end] if row[3] != "" or row[-1] != _LEFT_OUT]
        _, dates, *columns, valuation_dates, counts = list(zip(*rows, strict=True))[:width]
        today = date.fromisoformat(valuation_dates[0]) if valuation_dates[0] else None
        if valuation_dates.count(valuation_dates[0]) != len(rows) or counts.count(count) != len(rows):
            return None
        if {*map(type, columns[0] + columns[1] + columns[2])} != {float}:
            return None
        before = 0.0
        for day, years in zip(dates, columns[0], strict=True):
            if not before < years < 101 or (day and to_years(date.fromisoformat(day), today) != years):
                return None
            before = years
    except (TypeError, ValueError, LookupError):
        return None
    return columns, today
