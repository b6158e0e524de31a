"""The one error that bad input raises, and the checks that most parameters share."""

import math
from collections.abc import Iterable


class InputError(ValueError):
    """Input that cannot be priced. The message names the place, the value and the mend."""

    _others: tuple[str, ...] = ()


class Unsolved(InputError):
    """The exact method cannot reach its tolerance on this input, which Monte Carlo can still price."""


def raise_any(found: Iterable[object]) -> None:
    """Raises the first error among these, which carries the rest with it for `messages_of`."""
    if errors := [each for each in found if isinstance(each, InputError)]:
        errors[0]._others = tuple(message for error in errors for message in messages_of(error))[1:]
        raise errors[0]


def messages_of(error: InputError) -> tuple[str, ...]:
    """Its own, and those of the errors that were found together with it."""
    return str(error), *error._others


class error_context:
    """Puts `place` before the message of an InputError raised inside the block."""

    # A class, because contextlib's generator costs more than the parsing that it wraps.
    __slots__ = ("place",)

    def __init__(self, place: str) -> None:
        self.place = place

    def __enter__(self) -> None:
        return None

    def __exit__(self, kind: object, error: BaseException | None, trace: object) -> None:
        if isinstance(error, InputError):
            error.args = (f"{self.place}: {error}",)
            error._others = tuple(f"{self.place}: {other}" for other in error._others)


def require_finite(name: str, value: float) -> None:
    if not math.isfinite(value):
        raise InputError(f"{name} is {value}. Give a finite number.")


def require_not_negative(name: str, value: float) -> None:
    require_finite(name, value)
    if value < 0:
        raise InputError(f"{name} is {value:g}, and cannot be negative. Give 0 or more.")


def require_positive(name: str, value: float) -> None:
    require_finite(name, value)
    if value <= 0:
        raise InputError(f"{name} is {value:g}. Give a number above 0.")


def require_decimal(name: str, value: float, limit: float) -> None:
    """Refuses a rate or a volatility so large that it must have been given in % or in bp."""
    if limit <= abs(value) < math.inf:
        meant = f"{value / 100:g} ({value:g}%) or {value / 1e4:g} ({value:g} bp)"
        raise InputError(f"{name} is {value:g}, which is {value:,.0%}. Give a decimal: did you mean {meant}?")


def require_recovery(value: float) -> None:
    if not 0 <= value < 1:
        hint = f"Did you mean {value:g}%?" if 1 < value < 100 else "A usual value is 40%."
        raise InputError(f"recovery is {value:g}, and must be at least 0 and under 1 (100%). {hint}")


def require_correlation(name: str, value: float) -> None:
    if not -1 <= value <= 1:
        hint = f"Did you mean {value:g}%?" if 2 <= abs(value) <= 100 else "Give a decimal, such as 0.5."
        raise InputError(f"{name} is {value:g}, and a correlation lies between -1 and 1. {hint}")
