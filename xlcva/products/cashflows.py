"""A trade resolved to dated cash flows: all that its valuation needs.

Times are years from the valuation date, and amounts are signed: what we receive is positive. Only flows paid
after the valuation date belong here. A coupon that is already fixed, and a spread, are plain `Payments`.
"""

from dataclasses import dataclass
from typing import TypeAlias

from xlcva.arrays import Array


@dataclass(frozen=True, eq=False, kw_only=True)
class Payments:
    """Known amounts of one currency."""

    currency: str
    times: Array
    amounts: Array


@dataclass(frozen=True, eq=False, kw_only=True)
class FloatingCoupons:
    """Each pays notional · (growth · P(start) / P(end) − 1) at its time, with P the curve of `index`.

    A term rate reads P on its fixing time, from 0 to `start`. An overnight rate (`fixings` is None) compounds
    from `start` to `end`. A coupon that is already running has in `growth` what it has compounded so far, and
    its `start` is the first time that is not yet fixed. Where a coupon accrues over another fraction of a
    year than its index does, its notional carries the ratio of the two.
    """

    currency: str
    index: str | None
    times: Array
    notionals: Array
    starts: Array
    ends: Array
    fixings: Array | None = None
    growth: Array | float = 1.0
    """One number, or one for each coupon."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Converted:
    """A `leg` whose amounts or notionals are in `foreign`, and are turned into its own currency to be paid.

    Each flow has an exchange rate of its own: the forward for its time in `deliveries`, as that stands at its
    time in `fixings`. A fixing is at 0 or later, and no later than its delivery or its payment.
    """

    leg: Payments | FloatingCoupons
    foreign: str
    fixings: Array
    deliveries: Array


@dataclass(frozen=True, kw_only=True)
class Delivery:
    """Units of an equity, handed over at `time`."""

    equity: str
    time: float
    units: float


@dataclass(frozen=True, kw_only=True)
class Option:
    """A European option on `units` of a currency or an equity, with `strike` in `currency`.

    It is exercised and paid at `time`. Units are negative when it is sold.
    """

    underlying: str
    currency: str
    time: float
    units: float
    strike: float
    is_call: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class Caplets:
    """Options on `coupons`, whose notionals are negative when they are sold.

    A caplet pays notional · (growth · P(start) / P(end) − 1 − strike)⁺, and a floorlet the other side.
    """

    coupons: FloatingCoupons
    strikes: Array
    is_cap: bool


@dataclass(frozen=True, eq=False, kw_only=True)
class SwapOption:
    """The right at `expiry` to `legs`, which are as its holder sees them. `sign` is −1 when it is sold.

    Unless it `is_physical`, their value is paid at expiry instead.
    """

    legs: tuple[Payments | FloatingCoupons, ...]
    expiry: float
    sign: int
    is_physical: bool
    coupon: "Coupon | None" = None
    """The swap's fixed rate."""


Leg: TypeAlias = Payments | FloatingCoupons | Converted | Delivery | Option | Caplets | SwapOption


@dataclass(frozen=True, eq=False, kw_only=True)
class Coupon:
    """The fixed rate or spread that a running charge changes, as it stands under `column` of trades.

    `sign` is 1 if we receive it and −1 if we pay it. `annuity` is what a change of 1 in our favour pays.
    """

    column: str
    rate: float
    sign: int
    annuity: Payments
