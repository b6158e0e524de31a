"""The valuation adjustments. A new one is a class here, and a place in `ADJUSTMENTS`."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace

import numpy as np

from xlcva.arrays import Array
from xlcva.curves.discount import DiscountCurve
from xlcva.one_factor.cva import independent_cva
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.xva.counterparty_credit import CounterpartyCredit


@dataclass(frozen=True, eq=False)
class Adjustment(ABC):
    """∫ time_weight(t) E[ζ(t) D(t) payoff(V(t) − C(t))] dt, for a netting set's value V and collateral C.

    D discounts, and ζ is the weight that the default of `credit` at t puts on each scenario. Brigo and Vrins
    (2016), section 3.3, has it for the CVA. With `credit.independent()`, ζ is 1 and nothing jumps.
    """

    credit: CounterpartyCredit

    @property
    @abstractmethod
    def name(self) -> str:
        """Its key among a price's `adjustments`."""

    @property
    @abstractmethod
    def is_mirrored(self) -> bool:
        """Whether V and C are as the counterparty sees them."""

    @classmethod
    @abstractmethod
    def of(cls, counterparty: CounterpartyCredit, own: CounterpartyCredit | None) -> "Adjustment | None":
        """The adjustment between these two names, or None if the book lacks what it needs."""

    @abstractmethod
    def time_weight(self, dates: Array) -> Array:
        """What a payoff of 1 costs a year, at each date."""

    @abstractmethod
    def payoff(self, net: Array) -> Array:
        """What it is charged on. It is never negative, and doubles when `net` does, so that shares add up."""

    @abstractmethod
    def slope(self, net: Array) -> Array:
        """The derivative of `payoff`."""

    @abstractmethod
    def on_profile(self, profile: ProfileExposure, discount: DiscountCurve) -> float:
        """Its value, with no wrong-way risk, on our exposure as another system gives it."""


class DefaultLoss(Adjustment):
    """What is lost on a positive value when `credit` defaults."""

    def time_weight(self, dates: Array) -> Array:
        return self.credit.loss(dates)

    def payoff(self, net: Array) -> Array:
        return np.maximum(net, 0.0)

    def slope(self, net: Array) -> Array:
        return net > 0

    def on_profile(self, profile: ProfileExposure, discount: DiscountCurve) -> float:
        exposure = profile.mirrored() if self.is_mirrored else profile
        credit = self.credit
        return independent_cva(
            exposure, credit.curve, recovery=credit.recovery, discount=credit.discounting(discount)
        )


class Cva(DefaultLoss):
    """Our loss if the counterparty defaults."""

    name, is_mirrored = "CVA", False

    @classmethod
    def of(cls, counterparty: CounterpartyCredit, own: CounterpartyCredit | None) -> Adjustment:
        return cls(counterparty)


class Dva(DefaultLoss):
    """The counterparty's loss if we default."""

    name, is_mirrored = "DVA", True

    @classmethod
    def of(cls, counterparty: CounterpartyCredit, own: CounterpartyCredit | None) -> Adjustment | None:
        if own is None:
            return None
        return cls(replace(own, other_party=counterparty.curve) if counterparty.other_party else own)


ADJUSTMENTS: list[type[Adjustment]] = [Cva, Dva]
"""Each is priced, allocated and tried in a what-if. The first is the one whose risk is reported."""
