"""Exposure blocks. An exposure keeps a date or a tenor as its maturity until it meets a curve."""

from datetime import date
from typing import Any, NamedTuple

import xlcva
from xlcva.cells.tables.blocks import Headers, is_block, read_block
from xlcva.cells.values import dates, numbers
from xlcva.cells.values.argument import Choice, Kind, optional, refuse_lone_cell, required
from xlcva.cells.values.types import Rows
from xlcva.dates.tenors import When, to_years
from xlcva.errors import InputError, error_context
from xlcva.one_factor.exposures.base import Exposure


class _Parameter(NamedTuple):
    label: str
    kind: Kind[Any]


_PARAMETERS = {
    "volatility": _Parameter("Volatility", numbers.volatility),
    "maturity": _Parameter("Maturity", dates.when),
    "mean_reversion": _Parameter("Mean reversion", numbers.number),
    "drift": _Parameter("Drift", numbers.rate),
    "level": _Parameter("Level", numbers.amount),
    "value": _Parameter("Value", numbers.amount),
    "notional": _Parameter("Notional", numbers.amount),
}
_REQUIRED = ("volatility", "maturity", "mean_reversion")
# The classes are given by name, so that a first formula imports only the one that it uses.
_EXPOSURES = {
    "forward": "ForwardExposure",
    "swap": "SwapExposure",
    "lognormal": "LognormalExposure",
    "OU": "OUExposure",
}
_exposure_name = Choice({name: [] for name in _EXPOSURES})
_NAMES = Headers({"Exposure": ["Type"], **{parameter.label: [] for parameter in _PARAMETERS.values()}})
_MEND = "Give the block of a formula such as CVA_TRADE_EXPOSURE, or a profile."


def _class(name: str) -> Any:
    return getattr(xlcva, _EXPOSURES[name])


def _fields(name: str) -> tuple[str, ...]:
    return _class(name).__match_args__


def exposure_block(name: str, *cells: Any) -> Rows:
    """The block for a formula's arguments, which come in the order of the exposure's fields."""
    parameters = {}
    for field, cell in zip(_fields(name), cells, strict=True):
        kind = _PARAMETERS[field].kind
        value = required(cell, field, kind) if field in _REQUIRED else optional(cell, field, kind, None)
        if value is not None:
            parameters[field] = value
    maturity = parameters["maturity"]
    # A date cannot be checked before it meets a valuation date.
    years = 1.0 if isinstance(maturity, date) else to_years(maturity, None)
    exposure = _class(name)(**{**parameters, "maturity": years})
    values = {**vars(exposure), "maturity": dates.written(maturity)}
    return [["Exposure", name], *([_PARAMETERS[field].label, values[field]] for field in _fields(name))]


def is_trade(cells: Any) -> bool:
    """Whether an exposure is the block of CVA_TRADE_EXPOSURE, or one that was typed like it."""
    if type(cells) in (list, tuple) and len(cells) > 1 and isinstance(cells[1], list | tuple):
        if "Volatility" in cells[1]:
            return False
        if "Rows" in cells[1] and "trade" in cells[0]:
            return True
    return is_block(cells, "Side") and is_block(cells, "Underlying") and is_block(cells, "Volatility")


def read_exposure(cells: Any, valuation_date: date | None, place: str = "exposure") -> Exposure:
    """Reads any exposure but a trade's, which `trade_block.block.read_ticket` reads."""
    refuse_lone_cell(cells, place, _MEND)
    if is_trade(cells):
        raise InputError(
            f"{place}: this formula needs a value that follows one Brownian motion, and a real trade's does "
            "not. Give a stylised exposure, such as CVA_SWAP_EXPOSURE. CVA_EXACT and CVA_WWM take the trade."
        )
    if not _is_block(cells):
        from xlcva.cells.arguments.profile_table import read_profile

        return read_profile(cells, valuation_date, place)
    block = read_block(cells, place, _NAMES)
    name = block.required("Exposure", _exposure_name)
    parameters, fields = {}, _fields(name)
    for field, (label, kind) in _PARAMETERS.items():
        if field in fields and (label in block or field in _REQUIRED):
            parameters[field] = block.required(label, kind)
        elif label in block:
            raise block.error(label, f"a {name} exposure has no {label}. Clear that row.")
    with error_context(place):
        parameters["maturity"] = years_to_maturity(parameters["maturity"], valuation_date)
        return _class(name)(**parameters)


def years_to_maturity(maturity: When, valuation_date: date | None) -> float:
    years = to_years(maturity, valuation_date)
    if isinstance(maturity, date) and years <= 0:
        raise InputError(
            f"the maturity {maturity} is not after the valuation date {valuation_date}. Give a later one."
        )
    return years


def _is_block(cells: Any) -> bool:
    """Tells a block from a profile by its Volatility, as "Exposure" may also be the title of a profile."""
    # A spilled block has Volatility in its second row. Looking there first saves reading the whole range.
    second = cells[1] if type(cells) in (list, tuple) and len(cells) > 1 else None
    return (isinstance(second, list | tuple) and "Volatility" in second) or is_block(cells, "Volatility")
