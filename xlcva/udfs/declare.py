"""A formula is declared once. Its wrappers, help, reference page and self-test come from that."""

import math
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, NamedTuple, TypeVar, cast

import numpy as np

from xlcva.cells.values.frames import from_pandas
from xlcva.cells.values.types import Cell, Result
from xlcva.errors import InputError
from xlcva.udfs.cache import Cache

F = TypeVar("F", bound=Callable[..., Result])

# The help of the arguments that several formulas share, by name. A formula may give its own in its place.
COMMON_HELP = {
    "curve": "A table from CVA_CREDIT_CURVE; a table headed Years or Date, with Hazard rate or Survival; "
    "one flat hazard rate; or an intensity block, for that model's own curve.",
    "discount": "A table from CVA_DISCOUNT_CURVE, or one flat continuous rate. Default 0.",
    "recovery": "The share of a claim that is recovered at default. Default: the curve's, else 40%.",
    "when": "Years, a tenor such as 5Y, or a date; one or a range. A tenor counts from the valuation date.",
    "exposure": "An exposure block, such as that of CVA_TRADE_EXPOSURE, or a profile.",
    "model": "An intensity block, from CVA_FIT_INTENSITY or CVA_INTENSITY.",
    "rho": "The correlation of the exposure, or of a trade's underlying, with the default intensity; above 0 "
    "is wrong-way. One number, a row or column of them, or a table headed Years, Correlation.",
    "options": "A block of names and values: paths (default 100,000), step (in years, 0.01), scheme "
    "(truncation, or reflection) and seed (1).",
    "volatility": "The value's standard deviation over one year, as a share of the notional: 8% is 0.08.",
    "maturity": "Years, a tenor such as 5Y, or a date. A date needs a curve with a valuation date.",
    "value": "Today's value, as a share of the notional. Default 0.",
    "notional": "Multiplies the whole exposure, value and drift included. Default 1.",
    "table": "The book's tables with their headers, in any order: settings, rates, counterparties, credit, "
    "netting sets, factors, correlations, trades, and any others, such as jumps or fixings.",
    "new_trades": "The proposed trades, with the header of the trades table. Those in one netting set are "
    "priced together.",
}
STYLISED = "A stylised exposure's block, such as that of CVA_SWAP_EXPOSURE, or a profile. Not a real trade."


class Sample(NamedTuple):
    """A made-up range that examples refer to by name."""

    name: str
    rows: Sequence[Sequence[Cell]]


class Call:
    """A formula with its arguments: cell values, samples or other calls. None is a skipped argument."""

    def __init__(self, name: str, *arguments: "Cell | Sample | Call") -> None:
        self.name, self.arguments = name, arguments

    def values(self) -> list[Any]:
        """Returns the arguments as a sheet would hand them over, with nested calls worked out."""
        return [
            a.result() if isinstance(a, Call) else a.rows if isinstance(a, Sample) else a
            for a in self.arguments
        ]

    def result(self) -> Result:
        return FORMULAS[self.name].function(*self.values())


class Argument(NamedTuple):
    name: str
    help: str
    optional: bool
    repeats: bool
    """Whether it is a last argument that may be given many times."""

    @property
    def shown(self) -> str:
        """The name as a signature shows it: `rho`, `[recovery]` or `table, ...`."""
        return f"{self.name}, ..." if self.repeats else f"[{self.name}]" if self.optional else self.name

    @property
    def is_pasted(self) -> bool:
        """Whether it takes a user's own table, for which a host also says where it lies and its formats."""
        return self.name in ("table", "new_trades", "quotes", "profile")


class Formula(NamedTuple):
    name: str
    summary: str
    returns: str
    arguments: tuple[Argument, ...]
    example: Call
    function: Callable[..., Result]

    @property
    def signature(self) -> str:
        return f"{self.name}({', '.join(argument.shown for argument in self.arguments)})"

    def is_pasted(self, position: int) -> bool:
        """Whether the argument at `position` is a pasted table. The last argument covers later positions."""
        return bool(self.arguments) and self.arguments[min(position, len(self.arguments) - 1)].is_pasted


FORMULAS: dict[str, Formula] = {}
_TOO_EXTREME = "these inputs are too extreme to give a finite number. Check their units: 5% is 0.05."
_VARARGS = 0x04  # inspect.CO_VARARGS


def formula(
    summary: str,
    *,
    returns: str,
    example: Sequence["Cell | Sample | Call"],
    cached: bool = False,
    **help: str,
) -> Callable[[F], F]:
    """Declares a formula. Its optional arguments must default to None.

    Each argument's help comes from `help`, or else from COMMON_HELP. One with neither raises KeyError.
    `summary` and `help` go to the Function Wizard, which cuts them at 255 characters.
    `returns` gives the result's layout, for the reference page.
    """

    def declare(function: F) -> F:
        name = function.__name__
        cache: Cache[Result] | None = Cache(64) if cached else None

        @wraps(function)
        def guarded(*cells: Any, **named: Any) -> Result:
            if "pandas" in sys.modules:
                cells, named = tuple(map(from_pandas, cells)), {k: from_pandas(v) for k, v in named.items()}
            if cache is None:
                return _finite(function, cells, named)
            result = cache.get((cells, named), lambda: _finite(function, cells, named))
            return [row.copy() for row in result] if isinstance(result, list) else result

        arguments = _arguments(function, COMMON_HELP | help)
        guarded.__doc__ = "\n".join([summary, "", *(f"{a.name}: {a.help}" for a in arguments), "", returns])
        FORMULAS[name] = Formula(name, summary, returns, arguments, Call(name, *example), guarded)
        return cast(F, guarded)

    return declare


def _arguments(function: Callable[..., Result], help: dict[str, str]) -> tuple[Argument, ...]:
    code = function.__code__
    plain, repeating = code.co_argcount, bool(code.co_flags & _VARARGS)
    required = plain - len(function.__defaults__ or ())
    return tuple(
        Argument(name, help[name], optional=i >= required, repeats=i == plain)
        for i, name in enumerate(code.co_varnames[: plain + repeating])
    )


def _finite(function: Callable[..., Result], cells: tuple[Any, ...], named: dict[str, Any]) -> Result:
    """Calls the function, and refuses NaN and infinity: xlwings shows NaN as a blank, which sums as 0."""
    try:
        with np.errstate(all="ignore"):
            result = function(*cells, **named)
    except (OverflowError, ZeroDivisionError):
        raise InputError(_TOO_EXTREME) from None
    for row in result if isinstance(result, list) else [[result]]:
        for value in row:
            if isinstance(value, float) and not math.isfinite(value):
                raise InputError(_TOO_EXTREME)
    return result
