"""Kinds of time: dates, tenors and years."""

import re
from datetime import date, datetime, timedelta
from typing import Any

from xlcva.cells.values import locale
from xlcva.cells.values.argument import try_read
from xlcva.cells.values.date_system import epoch
from xlcva.cells.values.numbers import Scaled, amount, quantity
from xlcva.cells.values.text import clean, is_figure, key, refuse_error, shown
from xlcva.cells.values.types import Value
from xlcva.dates.tenors import ONCE, Tenor, When
from xlcva.errors import InputError
from xlcva.limits import MAX_YEARS

# A number in this range is the serial number of a date: 20,000 is in 1954.
FIRST_SERIAL, SERIAL_LIMIT = 20_000, 200_000
_FIRST_YEAR, _LAST_YEAR = 1950, 2199
_MONTH_NAMES = (
    "january januar janvier enero gennaio janeiro januari jänner",
    "february februar février fevrier febrero febbraio fevereiro februari",
    "march märz maerz mrz mars marzo março maart mrt",
    "april avril abril aprile",
    "may mai mayo maggio maio mei",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august août aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre decembre diciembre dicembre dezembro",
)
_WEEKDAY = r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "
_TIME_OF_DAY = r"(t|,? )\d\d?:\d\d(:\d\d([.,]\d+)?)? ?([ap]m)? ?(z|utc|[-+]\d\d:?\d\d)?$"
_TENOR_PART = r"([0-9]+(?:\.[0-9]+|,[0-9]{1,2})?)[ -]?([a-z]+)\.?,? ?"
_TENOR_UNITS = {
    **dict.fromkeys(("y", "yr", "yrs", "year", "years"), (12, 0)),
    **dict.fromkeys(("m", "mo", "mos", "mth", "mths", "mon", "month", "months"), (1, 0)),
    **dict.fromkeys(("w", "wk", "wks", "week", "weeks"), (0, 7)),
    **dict.fromkeys(("d", "day", "days"), (0, 1)),
}
_BUSINESS_DAYS = r"([0-9]{1,4})(?:bds?|(?:b|bus|business|working)days?)"
_NAMED_TENORS = {"on": Tenor(days=1), "overnight": Tenor(days=1)}
_SHORT_DATES = {
    **dict.fromkeys(("on", "overnight"), "ON"),
    **dict.fromkeys(("tn", "tomnext", "tomorrownext"), "TN"),
    **dict.fromkeys(("sn", "spotnext"), "SN"),
    **dict.fromkeys(("sw", "spotweek"), "SW"),
}
_FREQUENCIES = {
    **dict.fromkeys(("a", "ann", "annual", "annually", "yearly"), 12),
    **dict.fromkeys(("s", "sa", "semi", "semiannual", "semiannually", "halfyearly"), 6),
    **dict.fromkeys(("q", "qtr", "qtly", "qtrly", "quarter", "quarterly"), 3),
    **dict.fromkeys(("m", "mthly", "monthly"), 1),
    **dict.fromkeys(("once", "t", "1t", "term", "z", "zc", "zero", "zerocoupon", "atmaturity"), ONCE.months),
}


def when(cell: Any) -> When:
    """Reads a time: years (a number up to 100), a tenor or a date."""
    if type(cell) is float and 0 <= cell <= MAX_YEARS:
        return cell
    if isinstance(cell, date):
        return day(cell)
    if isinstance(cell, str) and (found := _from_text(cell)) is not None:
        return found
    value = _bare_number(cell, "a time. Give years, a tenor such as 5Y, or a date such as 2031-12-20")
    if value < 0:
        raise InputError(f"{shown(cell)} is in the past. Give 0 years or more.")
    if value <= MAX_YEARS:
        return value
    if value < FIRST_SERIAL:
        raise InputError(
            f"{shown(cell)} is neither years (the limit is {MAX_YEARS}) nor a date. "
            "Give years, a tenor such as 5Y or 180D, or a date such as 2031-12-20."
        )
    return _from_serial(value)


def term(cell: Any) -> When:
    """As `when`, but years that make whole months are that tenor: 5 is 5Y, and 0.5 is 6M."""
    found = when(cell)
    if isinstance(found, float) and abs(found * 12 - round(found * 12)) < 1e-9:
        return Tenor(round(found * 12))
    return found


def tenor(cell: Any) -> Tenor:
    if not isinstance(found := term(cell), Tenor):
        raise InputError(f"{shown(cell)} is not a tenor. Give one such as 6M or 5Y.")
    return found


def short_date(cell: Any) -> str:
    """ON, TN, SN or SW, however a rates screen spells it, or "" for any other cell."""
    return _SHORT_DATES.get(key(cell), "") if isinstance(cell, str) else ""


def frequency(cell: Any) -> Tenor:
    """The time between payments. A bare 2 is refused, as it may be years or payments a year."""
    if isinstance(cell, str) and key(cell) in _FREQUENCIES:
        return Tenor(_FREQUENCIES[key(cell)])
    found = when(cell)
    if found == 1:
        return Tenor(12)
    if not isinstance(found, Tenor) or not found.years:
        raise InputError(f"{shown(cell)} is not a frequency. Give the time between payments: 3M, 6M or 1Y.")
    return found


class FromBusinessDays(int):
    """Calendar days that were given as business days, and rounded."""

    @property
    def business_days(self) -> int:
        return round(self * 5 / 7)


def days(cell: Any) -> int:
    """A number of calendar days: 10, 10D or 2W. Five business days make seven."""
    if isinstance(cell, str) and (open_days := re.fullmatch(_BUSINESS_DAYS, key(cell))) and "." not in cell:
        return FromBusinessDays(round(int(open_days[1]) * 7 / 5))
    found = _from_text(cell) if isinstance(cell, str) else None
    if isinstance(found, Tenor) and not found.months:
        return found.days
    if found is not None or not 0 <= (value := amount(cell)) <= 366 * MAX_YEARS or value != int(value):
        raise InputError(f"{shown(cell)} is not a number of days. Give whole days, such as 10.")
    return int(value)


def business_days(cell: Any) -> int:
    """A lag: 2, 2D, 2BD or T+2. Other systems give a sign to one that goes back, which the column implies."""
    form = r"(?:t ?)?[-+]? ?([0-9]{1,4}) ?(?:d|bds?|(?:(?:b|bus|business|working) ?)?days?)?"
    if isinstance(cell, str) and (said := re.fullmatch(form, clean(cell).lower())):
        return int(said[1])
    value = _bare_number(cell, "a number of business days. Give one such as 2")
    if value != int(value):
        raise InputError(f"{shown(cell)} is not a number of business days. Give one such as 2.")
    return abs(int(value))


def day(cell: Any) -> date:
    """Reads a date from a date cell, a serial number or text."""
    if isinstance(cell, date):
        try:
            return _date(cell, cell.year, cell.month, cell.day)
        except TypeError:  # pandas' NaT
            raise InputError(f"{cell} is not a date. Give one such as 2031-12-20.") from None
    if isinstance(cell, str) and isinstance(found := _from_text(cell), date):
        return found
    value = _bare_number(cell, "a date. Give one such as 2031-12-20")
    if value < FIRST_SERIAL:
        raise InputError(f"{shown(cell)} is not a date. Give one such as 2031-12-20.")
    return _from_serial(value)


def is_time(cell: Any) -> bool:
    """Whether the cell is plainly a tenor or a date. A bare number is not, as it may be anything."""
    try:
        return isinstance(cell, date) or (isinstance(cell, str) and _from_text(cell) is not None)
    except InputError:
        return is_figure(cell)


def _bare_number(cell: object, wanted: str) -> float:
    """Reads a number that has no unit. `wanted` ends the message for any other cell."""
    refuse_error(cell)
    value = try_read(quantity, cell)
    if value is None or isinstance(value, Scaled):
        raise InputError(f"{shown(cell)} is not {wanted}.")
    return value


def _from_serial(value: float) -> date:
    """The date of a serial number, or of a number written as 20311220."""
    if value < SERIAL_LIMIT:
        found = epoch() + timedelta(int(value))
        return _date(value, found.year, found.month, found.day)
    if value != int(value) or not 1e7 < value < 1e8:
        raise InputError(f"{shown(value)} is not a date. Give one such as 2031-12-20.")
    return _date(value, int(value) // 10_000, int(value) // 100 % 100, int(value) % 100)


def _date(cell: object, year: int, month: int, day: int) -> date:
    if not _FIRST_YEAR <= year <= _LAST_YEAR:
        raise InputError(f"{shown(cell)} is not a date from {_FIRST_YEAR} to {_LAST_YEAR}. Check the year.")
    try:
        return date(year, month, day)
    except ValueError:
        raise InputError(f"{shown(cell)} is not in the calendar. Check the day and the month.") from None


def _from_text(cell: str) -> When | None:
    """A tenor or a date, or None if the text has the form of neither."""
    if len(cell) == 10 and cell[4] == "-" == cell[7]:
        try:
            return day(datetime.fromisoformat(cell))
        except ValueError:
            pass
    text = clean(cell).lower().removeprefix("'")
    if len(text) > 60:
        return None
    if key(text) in _NAMED_TENORS:
        return _NAMED_TENORS[key(text)]
    if re.fullmatch(f"(?:{_TENOR_PART})+", text):
        parts = re.findall(_TENOR_PART, text)
        if all(unit in _TENOR_UNITS for _, unit in parts):
            return _tenor(cell, [(float(n.replace(",", ".")), *_TENOR_UNITS[unit]) for n, unit in parts])
    return _text_date(cell, re.sub(_TIME_OF_DAY, "", re.sub(_WEEKDAY, "", text)))


def _tenor(cell: str, parts: list[tuple[float, int, int]]) -> Tenor | float:
    """Adds up parts such as 1Y and 6M, each given as a count and the months and days of its unit.

    The result is in years if it is not whole months and days.
    """
    units = [(months, days) for _, months, days in parts]
    if units != sorted(set(units), reverse=True):
        raise InputError(f"{shown(cell)} is not one tenor. Give one such as 5Y or 1Y6M.")
    months, days = sum(n * m for n, m, _ in parts), sum(n * d for n, _, d in parts)
    years = months / 12 + days / 365
    if years > MAX_YEARS + 0.1:
        raise InputError(f"{shown(cell)} is past the limit of {MAX_YEARS} years. Give less.")
    whole = abs(months - round(months)) + abs(days - round(days)) < 1e-9
    return Tenor(round(months), round(days)) if whole else years


def _text_date(cell: str, text: str) -> date | None:
    if m := re.fullmatch(r"(\d{4})([-/.]) ?(\d\d?)\2 ?(\d\d?)\.?", text):
        return _date(cell, int(m[1]), int(m[3]), int(m[4]))
    if m := re.fullmatch(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d\d|\d{4})", text):
        first, second = int(m[1]), int(m[3])
        if m[2] == "-" and len(m[4]) == 2:
            raise InputError(f"{shown(cell)} may begin or end with the year. Write it as in 2031-12-20.")
        if not _day_is_first(cell, first, second, dotted=m[2] == "."):
            first, second = second, first
        return _date(cell, _year(m[4]), second, first)
    gap, name, nth = r"[-/., ]{0,2}", r"(?P<month>[^\W\d]{3,})", r"(?P<day>\d\d?)(?:st|nd|rd|th)?"
    for form in (
        rf"{nth}{gap}{name}{gap}(?P<year>\d\d|\d{{4}})",
        rf"{name}{gap}{nth}[-/., ]{{1,2}}(?P<year>\d\d|\d{{4}})",
        rf"(?P<year>\d{{4}}){gap}{name}{gap}{nth}",
    ):
        if m := re.fullmatch(form, text):
            months = [i for i, names in enumerate(_MONTH_NAMES, 1) if f" {m['month']}" in f" {names}"]
            if len(months) == 1:
                return _date(cell, _year(m["year"]), months[0], int(m["day"]))
    return None


def _year(digits: str) -> int:
    # Maturities run far ahead, so Excel's turn of the century at 30 or 50 would put them in the past.
    return int(digits) + (0 if len(digits) == 4 else 2000 if int(digits) < 90 else 1900)


def _day_is_first(cell: str, first: int, second: int, dotted: bool) -> bool:
    """Whether a date such as 03/04/2027 is day/month, by its header, its own numbers or its column."""
    if (stated := locale.current().stated_day_first) is not None:
        if (second if stated else first) > 12:
            order = "day/month" if stated else "month/day"
            raise InputError(f"{shown(cell)} is not {order}, as its header says. Mend one or the other.")
        return stated
    if first > 12 or second > 12 or first == second:
        return second <= 12
    orders = locale.current().day_first
    if len(orders) == 1:
        return True in orders
    if dotted and not orders:
        return True
    raise InputError(
        f"{shown(cell)} may be day/month or month/day, and its column does not settle the order. "
        "Write it year first, as in 2031-12-20, or add (dd/mm/yyyy) or (mm/dd/yyyy) to its header."
    )


def written(when: When) -> Value:
    """A time as a result shows it: years as a number, and a tenor or a date as text."""
    return when if isinstance(when, float) else str(when)
