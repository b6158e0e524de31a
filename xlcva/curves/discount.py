"""The discount curve."""

from dataclasses import dataclass, field
from datetime import date

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.display import html_table
from xlcva.errors import InputError, require_decimal
from xlcva.numerics.piecewise import PiecewiseConstant


@dataclass(frozen=True, eq=False, init=False)
class DiscountCurve:
    """Log-linear in the discount factor: a flat forward rate up to each time, the last held for ever."""

    times: Array
    forwards: Array
    valuation_date: date | None
    _rate: PiecewiseConstant = field(repr=False)

    def __init__(self, times: Numbers, forwards: Numbers, valuation_date: date | None = None) -> None:
        self._set(times, forwards, valuation_date)
        # One short step of a real curve may be that high, but not all.
        require_decimal("a forward rate", min(self.forwards.tolist(), key=abs), 1.0)

    @classmethod
    def of_any_size(
        cls, times: Numbers, forwards: Numbers, valuation_date: date | None = None
    ) -> "DiscountCurve":
        """For rates whose unit is sure, such as those that were fitted to quotes."""
        curve = object.__new__(cls)
        curve._set(times, forwards, valuation_date)
        return curve

    def _set(self, times: Numbers, forwards: Numbers, valuation_date: date | None) -> None:
        rate = PiecewiseConstant(times, forwards)
        self.__dict__.update(
            times=rate.times, forwards=rate.levels, valuation_date=valuation_date, _rate=rate
        )

    @classmethod
    def flat(cls, rate: float) -> "DiscountCurve":
        """One continuously compounded rate."""
        return cls(1.0, rate)

    @property
    def pillars(self) -> Array:
        """The times at which the forward rate jumps."""
        return self._rate.pillars

    def forward(self, t: Numbers) -> Array:
        return self._rate.at(t)

    def cumulative_rate(self, t: Numbers) -> Array:
        """−log D(t)."""
        return self._rate.integral(t)

    def discount(self, t: Numbers) -> Array:
        return np.exp(-self._rate.integral(t))

    def _repr_html_(self) -> str:
        points = zip(self.times, self.cumulative_rate(self.times), self.forwards, strict=True)
        rows = (
            (f"{t:.2f}", f"{x / t:.3%}", f"{forward:.3%}", f"{np.exp(-x):.6f}") for t, x, forward in points
        )
        title = "Discount curve" + f" on {self.valuation_date}" * bool(self.valuation_date)
        return html_table(title, ("Years", "Zero rate", "Forward rate", "Discount factor"), rows)


NO_DISCOUNT = DiscountCurve.flat(0.0)


def common_date(valuation_date: date | None, discount: DiscountCurve) -> date | None:
    """The valuation date that a credit curve and a discount curve share."""
    if valuation_date and discount.valuation_date and valuation_date != discount.valuation_date:
        raise InputError(
            f"the discount curve is for {discount.valuation_date}, and the valuation date is "
            f"{valuation_date}. Build both curves on one date."
        )
    return valuation_date or discount.valuation_date
