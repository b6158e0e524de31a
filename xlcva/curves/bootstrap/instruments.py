"""A discount curve on which each of some instruments, in turn, is worth nothing."""

from collections.abc import Callable, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from xlcva.curves.discount import DiscountCurve
from xlcva.curves.quotes import CurveQuote, refusal
from xlcva.numerics.piecewise import flat_rates

_HIGHEST_FORWARD, _LARGEST_STEP = 10.0, 0.25


class Instrument(NamedTuple):
    quote: CurveQuote
    time: float
    """The last time at which it reads the curve, which is its pillar."""
    value: Callable[[DiscountCurve], float] | float
    """Its value on a curve, for a notional of 1. Or the −log D at `time` that the quote gives outright."""


def fitted_curve(instruments: Sequence[Instrument], valuation_date: date) -> DiscountCurve:
    """Log-linear in the discount factor. The instruments are in order of time."""
    times, interest = np.array([each.time for each in instruments]), np.zeros(len(instruments))
    for i, each in enumerate(instruments):
        interest[i] = _solved(each, times[: i + 1], interest[:i]) if callable(each.value) else each.value
    return DiscountCurve.of_any_size(times, flat_rates(times, interest), valuation_date)


def _solved(instrument: Instrument, times: np.ndarray, earlier: np.ndarray) -> float:
    """−log D at the last time, by the secant method on the last forward rate."""
    assert callable(instrument.value)
    since, so_far = (times[-2], earlier[-1]) if earlier.size else (0.0, 0.0)
    forwards = flat_rates(times, np.append(earlier, so_far))
    last: tuple[float, float] | None = None
    forward = float(forwards[-2]) if earlier.size else 0.0
    for _ in range(100):
        forwards[-1] = forward
        value = instrument.value(DiscountCurve.of_any_size(times, forwards))
        if abs(value) < 2e-15 or (last and abs(forward - last[0]) < 1e-14):
            return float(so_far + forward * (times[-1] - since))
        if abs(forward) > _HIGHEST_FORWARD or (last and value == last[1]):
            break
        step = -value * (forward - last[0]) / (value - last[1]) if last else 1e-3
        last, forward = (forward, value), forward + min(max(step, -_LARGEST_STEP), _LARGEST_STEP)
    said = f"no discount factor fits {instrument.quote} after the earlier rates. Check it and its unit."
    raise refusal(instrument.quote, said)
