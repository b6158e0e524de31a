"""Registers the formulas as xlwings UDFs, with converters that lose nothing.

xlwings' own would read #N/A as None, which is an optional argument's default, #SPILL! as a number,
and a currency to four places.
"""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

import xlwings as xw
from xlwings.conversion import Accessor, Pipeline

from xlcva.cells.values.text import error_text
from xlcva.cells.values.types import Cell, Cells
from xlcva.errors import InputError
from xlcva.udfs.declare import Formula
from xlcva.udfs.vba_names import in_vba

CATEGORY = "xlcva"
ONE_BLOCK = "is a reference to several areas. Give one block of cells."
_PLAIN = frozenset({float, str, bool, type(None)})


def register(formulas: Iterable[Formula]) -> None:
    for declared in formulas:
        function: Any = declared.function
        for argument in declared.arguments:
            xw.arg(argument.name, CellValues, doc=argument.help, name=argument.name)(function)
        xw.ret(CellValues)(function)
        # This comes last, because the other two decorators put these options back to their defaults.
        xw.func(category=CATEGORY, call_in_wizard=False)(function)
        if hasattr(function, "__xlfunc__"):
            function.__xlfunc__["ret"]["doc"] = declared.summary
            # xlwings' Import Functions writes these names into VBA.
            for each in function.__xlfunc__["args"]:
                each["name"] = in_vba(each["name"])


class CellValues(Accessor):  # type: ignore[misc]
    """Reads one cell as a value and a range as rows, with an error cell as its text."""

    @classmethod
    def reader(cls, options: dict[str, Any]) -> Any:
        def read(context: Any) -> None:
            if context.range is not None:
                context.value = _range_values(context.range.api, options.get("name", "an argument"))
            context.value = from_com(context.value)

        return Pipeline([read])

    @classmethod
    def writer(cls, options: dict[str, Any]) -> Any:
        def write(context: Any) -> None:
            if not isinstance(context.value, list):
                context.value = [[context.value]]

        return Pipeline([write])


def from_com(value: Any) -> Cells:
    if not isinstance(value, tuple | list):
        return _cell(value)
    # Excel hands an array of one row over flat.
    rows = value if value and isinstance(value[0], tuple | list) else [value]
    return [list(row) if _PLAIN.issuperset(map(type, row)) else list(map(_cell, row)) for row in rows]


def _cell(value: Any) -> Cell:
    if isinstance(value, datetime):
        return value.date()
    if type(value) is int or _is_currency(value):
        return error_text(value) or float(value)
    return value


def _range_values(cells: Any, name: str) -> Any:
    """Reads a range. Value gives true dates but rounds currency, so currency cells come from Value2."""
    if cells.Areas.Count > 1:
        raise InputError(f"{name} {ONE_BLOCK}")
    shown = cells.Value
    if not isinstance(shown, tuple):
        return cells.Value2 if _is_currency(shown) else shown
    if not any(_is_currency(cell) for row in shown for cell in row):
        return shown
    return [
        [exact if _is_currency(cell) else cell for cell, exact in zip(*rows, strict=True)]
        for rows in zip(shown, cells.Value2, strict=True)
    ]


def _is_currency(value: object) -> bool:
    # The type is compared by name, so that the server need not import decimal to start.
    return type(value).__name__ == "Decimal"
