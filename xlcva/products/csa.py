"""A credit support annex: the terms on which collateral is called."""

import math
from dataclasses import dataclass, field, replace

import numpy as np

from xlcva.arrays import Array
from xlcva.errors import InputError, require_finite, require_not_negative


@dataclass(frozen=True, kw_only=True)
class Collateral:
    """Amounts are in the base currency. A side that never posts has a threshold of `math.inf`.

    On a value V the margin due to us is (V − threshold)⁺ − (−V − own_threshold)⁺. Each business day the
    balance moves to that, if it is `minimum_transfer` or more away. We also hold `independent_amount`.
    `held` is today's balance with the independent amount, where it is known. What we have posted is negative.
    """

    threshold: float
    own_threshold: float
    margin_days: float = 0.0
    minimum_transfer: float = 0.0
    independent_amount: float = 0.0
    held: float | None = None
    business_days: int | None = field(default=None, compare=False)
    """The margin period as it was given, if that was in business days. It moves no price."""

    def __post_init__(self) -> None:
        for name, value in (("Threshold", self.threshold), ("Own threshold", self.own_threshold)):
            if value != math.inf:
                require_not_negative(name, value)
        require_not_negative("Margin period (days)", self.margin_days)
        if self.margin_days > 365:
            raise InputError(f"Margin period (days) is {self.margin_days:g}. Give 365 or fewer, such as 14.")
        require_not_negative("Minimum transfer", self.minimum_transfer)
        require_finite("Independent amount", self.independent_amount)
        require_finite("Collateral held", self.held or 0.0)

    @property
    def calls_margin(self) -> bool:
        """Whether any margin moves. Where neither side posts, a balance that is still held is called back."""
        return min(self.threshold, self.own_threshold) < math.inf or bool(self.margin_held)

    @property
    def depends_on_path(self) -> bool:
        """Under a minimum transfer, the balance is not simply what the last call found due."""
        return self.calls_margin and self.minimum_transfer > 0

    @property
    def mpor(self) -> float:
        """The margin period of risk, in years."""
        return self.margin_days / 365 if self.calls_margin else 0.0

    @property
    def margin_held(self) -> float:
        """`held` without the independent amount, or 0 where it is not known."""
        return 0.0 if self.held is None else self.held - self.independent_amount

    def mirrored(self) -> "Collateral":
        """The same agreement, as the counterparty sees it."""
        return replace(
            self,
            threshold=self.own_threshold,
            own_threshold=self.threshold,
            independent_amount=-self.independent_amount,
            held=None if self.held is None else -self.held,
        )

    def due(self, value: Array, unit: "Array | float" = 1.0) -> Array:
        """The margin due to us on `value`, the independent amount aside.

        `unit` is the discount factor by which `value` comes multiplied, and the thresholds take it too.
        """
        return value - np.clip(value, -self.own_threshold * unit, self.threshold * unit)

    def margin_slope(self, value: Array, unit: Array) -> Array:
        """The slope of `due` in `value`."""
        return ((value <= -self.own_threshold * unit) | (value >= self.threshold * unit)).astype(float)

    def balance_today(self, value: float) -> float:
        """Today's collateral, with the independent amount. If not given, a first call sets it."""
        if self.held is not None:
            return self.held
        due = float(self.due(np.array(value)))
        return (due if abs(due) >= self.minimum_transfer else 0.0) + self.independent_amount


NO_COLLATERAL = Collateral(threshold=math.inf, own_threshold=math.inf)
