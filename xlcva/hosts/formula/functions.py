"""The spreadsheet functions that we can work out. Each is in both Excel 2016 and LibreOffice 7.4."""

import math
import operator
import re
from collections.abc import Callable
from datetime import date, timedelta
from decimal import ROUND_HALF_UP, Decimal
from typing import Any, TypeAlias

from xlcva.cells.files.xlsx_cached_values import ErrorValue, Stored
from xlcva.hosts.formula.calling import as_table

Table: TypeAlias = list[list[Stored]]
Operand: TypeAlias = Stored | Table
EPOCH = date(1899, 12, 30)


class SheetError(Exception):
    """Ends a function with an error value."""

    def __init__(self, error: ErrorValue) -> None:
        self.error = error


def flat(*values: Operand) -> list[Stored]:
    return [cell for value in values for row in as_table(value) for cell in row]


def checked(value: Stored) -> float | str | None:
    if isinstance(value, ErrorValue):
        raise SheetError(value)
    return value


def as_number(value: Stored) -> float:
    plain = checked(value)
    if isinstance(plain, str):
        raise SheetError(ErrorValue("#VALUE!", f"{plain!r} is not a number"))
    return float(plain or 0)


def as_text(value: Stored) -> str:
    plain = checked(value)
    if isinstance(plain, bool):
        return str(plain).upper()
    return plain if isinstance(plain, str) else "" if plain is None else f"{plain:.15g}"


def _is_number(value: Stored) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _numbers(*values: Operand) -> list[float]:
    return [as_number(cell) for cell in flat(*values) if _is_number(checked(cell))]


def _rank(value: Stored, other: Stored) -> tuple[int, Any]:
    """Returns a key that sorts as a sheet does: numbers, then text in any case, then booleans.

    A blank counts as 0, "" or FALSE, to match the type of the `other` value that it is compared with.
    """
    plain = checked(value)
    if plain is None:
        plain = "" if isinstance(other, str) else False if isinstance(other, bool) else 0.0
    return (1, plain.casefold()) if isinstance(plain, str) else (2 * isinstance(plain, bool), plain)


def _comparison(test: Callable[[Any, Any], bool]) -> Callable[[Stored, Stored], bool]:
    return lambda a, b: test(_rank(a, b), _rank(b, a))


def _arithmetic(function: Callable[..., float]) -> Callable[..., float]:
    return lambda *values: float(function(*map(as_number, values)))


def _round(value: float, digits: float = 0) -> float:
    return float(Decimal(f"{value:.15g}").quantize(Decimal(1).scaleb(-int(digits)), ROUND_HALF_UP))


def _text(value: Stored, code: str) -> str:
    """TEXT, for yyyy-mm-dd and for codes such as 0, #,##0.00 and 0.0%."""
    if isinstance(checked(value), str):
        return as_text(value)
    if code == "yyyy-mm-dd":
        return (EPOCH + timedelta(int(as_number(value)))).isoformat()
    shape = re.fullmatch(r"(#,##)?0(?:\.(0+))?(%?)", code)
    if not shape:
        raise NotImplementedError(f"TEXT with the code {code}")
    digits = len(shape[2] or "")
    rounded = _round(as_number(value) * (100 if shape[3] else 1), digits) + 0.0
    return f"{rounded:{',' if shape[1] else ''}.{digits}f}{shape[3]}"


def _find(part: Stored, text: Stored) -> Stored:
    position = as_text(text).find(as_text(part))
    return position + 1.0 if position >= 0 else ErrorValue("#VALUE!", f"FIND does not find {part!r}")


def _index(table: Operand, row: Stored, column: Stored = None) -> Operand:
    rows, i, j = as_table(table), int(as_number(row)), int(as_number(column))
    if column is None and len(rows) == 1:
        i, j = 1, i
    if not (0 <= i <= len(rows) and 0 <= j <= len(rows[0])):
        return ErrorValue("#REF!", "INDEX is outside its range")
    return [line[j - 1 : j] if j else line for line in (rows[i - 1 : i] if i else rows)]


def _same(cell: Stored, wanted: Stored) -> bool:
    return cell is not None and not isinstance(cell, ErrorValue) and _rank(cell, None) == _rank(wanted, None)


def _match(wanted: Stored, among: Operand, kind: Stored) -> float:
    if kind != 0:
        raise NotImplementedError("MATCH other than exact")
    if isinstance(wanted, str):
        wanted = re.sub(r"~([~*?])", r"\1", wanted)  # Escaped wildcards. No template has a real one.
    for position, cell in enumerate(flat(among), 1):
        if _same(cell, checked(wanted)):
            return float(position)
    raise SheetError(ErrorValue("#N/A", f"MATCH does not find {wanted!r}"))


def _meets(cell: Stored, criterion: Stored) -> bool:
    """COUNTIF's test, for a plain value or a comparison with a number."""
    found = re.fullmatch(r"(<=|>=|<|>)(.+)", criterion) if isinstance(criterion, str) else None
    if found:
        return _is_number(cell) and bool(ELEMENTWISE[found[1]](cell, float(found[2])))
    return _same(cell, criterion)


def _sum_if(tested: Operand, criterion: Stored, summed: Operand = None) -> float:
    pairs = zip(flat(tested), flat(tested if summed is None else summed), strict=True)
    return math.fsum(_numbers([[value for cell, value in pairs if _meets(cell, criterion)]]))


def _sum_product(*tables: Operand) -> float:
    columns = [[as_number(c) if _is_number(checked(c)) else 0.0 for c in flat(table)] for table in tables]
    return math.fsum(math.prod(factors) for factors in zip(*columns, strict=True))


def _ranked(values: Operand, place: Stored, largest: bool) -> Stored:
    ordered, position = sorted(_numbers(values), reverse=largest), int(as_number(place))
    return ordered[position - 1] if 0 < position <= len(ordered) else ErrorValue("#NUM!", "too few numbers")


def _truths(*values: Operand) -> list[bool]:
    return [bool(cell) for cell in flat(*values) if isinstance(checked(cell), int | float)]


# Given a range, these work cell by cell.
ELEMENTWISE: dict[str, Callable[..., Stored]] = {
    "+": _arithmetic(operator.add),
    "-": _arithmetic(operator.sub),
    "*": _arithmetic(operator.mul),
    "/": _arithmetic(operator.truediv),
    "^": _arithmetic(math.pow),
    "&": lambda a, b: as_text(a) + as_text(b),
    "=": _comparison(operator.eq),
    "<>": _comparison(operator.ne),
    "<": _comparison(operator.lt),
    "<=": _comparison(operator.le),
    ">": _comparison(operator.gt),
    ">=": _comparison(operator.ge),
    "ABS": _arithmetic(abs),
    "EXP": _arithmetic(math.exp),
    "LN": _arithmetic(math.log),
    "SQRT": _arithmetic(math.sqrt),
    "ROUND": _arithmetic(_round),
    "IF": lambda test, yes, no=False: yes if as_number(test) else no,
    "IFERROR": lambda value, otherwise: otherwise if isinstance(value, ErrorValue) else value,
    "ISBLANK": lambda value: value is None,
    "ISERROR": lambda value: isinstance(value, ErrorValue),
    "ISNUMBER": _is_number,
    "ISTEXT": lambda value: isinstance(value, str),
    "NOT": lambda value: not as_number(value),
    "N": lambda value: 0.0 if isinstance(value, str) else as_number(value),
    "LEN": lambda text: float(len(as_text(text))),
    "LEFT": lambda text, count: as_text(text)[: int(as_number(count))],
    "FIND": _find,
    "SUBSTITUTE": lambda text, old, new: as_text(text).replace(as_text(old), as_text(new)),
    "TEXT": _text,
}

# These take ranges whole.
WHOLE: dict[str, Callable[..., Operand]] = {
    "TRUE": lambda: True,
    "FALSE": lambda: False,
    "NA": lambda: ErrorValue("#N/A", "NA()"),
    "AND": lambda *values: all(_truths(*values)),
    "OR": lambda *values: any(_truths(*values)),
    "SUM": lambda *values: math.fsum(_numbers(*values)),
    "MAX": lambda *values: max(_numbers(*values), default=0.0),
    "MIN": lambda *values: min(_numbers(*values), default=0.0),
    "COUNT": lambda *values: float(sum(map(_is_number, flat(*values)))),
    "COUNTA": lambda *values: float(sum(cell is not None for cell in flat(*values))),
    "COUNTIF": lambda cells, criterion: float(sum(_meets(cell, criterion) for cell in flat(cells))),
    "SUMIF": _sum_if,
    "SUMPRODUCT": _sum_product,
    "LARGE": lambda values, place: _ranked(values, place, largest=True),
    "SMALL": lambda values, place: _ranked(values, place, largest=False),
    "ROWS": lambda table: float(len(as_table(table))),
    "COLUMNS": lambda table: float(len(as_table(table)[0])),
    "INDEX": _index,
    "MATCH": _match,
}
