"""What pricing a book gives. Money is in the base currency, and a cost is positive."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Literal, NamedTuple, TypeAlias

from xlcva.arrays import Array

INDEPENDENT_AMOUNT = "(independent amount)"
COLLATERAL_HELD = "(collateral held)"
PROFILE = "(profile)"


class TradeAllocation(NamedTuple):
    """A trade's part of its netting set's figures. The shares of a set add up to them.

    `INDEPENDENT_AMOUNT`, `COLLATERAL_HELD` and `PROFILE` name the lines that belong to no trade.
    """

    trade: str
    netting_set: str
    value: float
    independent_cva: float
    cva: float
    dva: float | None


class AdjustmentPrice(NamedTuple):
    """One adjustment on one netting set, with its standard error, and a share for each of its lines."""

    value: float
    error: float
    shares: tuple[float, ...]


@dataclass(frozen=True, kw_only=True)
class NettingSetPrice:
    """Each error is one standard error. `dva` is a gain, and None where the book has no own name."""

    netting_set: str
    counterparty: str
    value: float
    independent_cva: float
    independent_error: float
    cva: float
    cva_error: float
    dva: float | None
    dva_error: float | None
    shares: tuple[TradeAllocation, ...]
    adjustments: Mapping[str, AdjustmentPrice] = field(hash=False)
    """Each adjustment that the book has, by its name."""

    @property
    def wrong_way(self) -> float:
        """What wrong-way risk adds to the CVA. Right-way risk makes it negative."""
        return self.cva - self.independent_cva

    @property
    def bilateral(self) -> float | None:
        return None if self.dva is None else self.cva - self.dva


@dataclass(frozen=True, eq=False, kw_only=True)
class Profile:
    """Exposure after collateral, in the money of each date: multiply by `discount` for today's.

    `wrong_way_epe` is the EPE given default at that date, and alone holds any jump. `ene` is negative.
    """

    netting_set: str
    counterparty: str
    years: Array
    discount: Array
    epe: Array
    wrong_way_epe: Array
    ene: Array
    pfe: Array


class LadderPoint(NamedTuple):
    """A netting set's CVA with its counterparty's correlations multiplied by `scale`."""

    netting_set: str
    counterparty: str
    scale: float
    cva: float
    cva_error: float


Measure: TypeAlias = Literal[
    "CS01",
    "CDS hedge",
    "Rate delta",
    "FX delta",
    "Equity delta",
    "Rate vega",
    "FX vega",
    "Equity vega",
    "Spread vega",
    "Correlation",
    "Recovery",
    "Jump to default",
    "Cross-gamma",
    "Jump at default",
]


class Sensitivity(NamedTuple):
    """One figure of a counterparty's CVA risk. `unit` says in words what `value` is."""

    counterparty: str
    measure: Measure
    factor: str
    tenor: str
    value: float
    unit: str


class AllIn(NamedTuple):
    """A proposed trade's rate, under its `column` of trades, and that rate with the incremental charge."""

    trade: str
    column: str
    rate: float
    all_in: float


@dataclass(frozen=True, kw_only=True)
class WhatIf:
    """What the proposed `trades`, taken together, do to one netting set.

    A running figure is the change in our favour of their rates, as a decimal, or None where no rate is high
    enough. If none of them has coupons, it is a yearly premium on their notionals, paid until default.
    """

    netting_set: str
    counterparty: str
    trades: tuple[str, ...]
    value: float
    cva_before: float
    cva_after: float
    incremental: float
    incremental_error: float
    incremental_running: float | None
    standalone: float
    standalone_error: float
    standalone_running: float | None
    incremental_dva: float | None
    all_in: tuple[AllIn, ...]
    adjustments: Mapping[str, float] = field(hash=False)
    """What the trades add to each adjustment that the book has, by its name."""


class Funding(NamedTuple):
    """`fca` is a cost and `fba` a gain. Both are None where the book has no funding spread."""

    netting_set: str
    counterparty: str
    fca: float | None
    fba: float | None

    @property
    def fva(self) -> float | None:
        return None if self.fca is None or self.fba is None else self.fca - self.fba


class NettingSetCapital(NamedTuple):
    """ead = alpha (replacement_cost + multiplier · add_on) + specific_ead. A profile has none of the three.

    `specific_ead` is of trades with specific wrong-way risk, and `scva` is its part in the name's BA-CVA.
    """

    netting_set: str
    counterparty: str
    replacement_cost: float | None
    add_on: float | None
    multiplier: float | None
    ead: float
    specific_ead: float
    maturity: float
    alpha: float
    risk_weight: float
    scva: float
    notes: str


class LimitUse(NamedTuple):
    """A counterparty's peak PFE, in how many years it comes, and any limit on it."""

    counterparty: str
    peak_pfe: float
    years: float
    limit: float | None


class StressedCva(NamedTuple):
    scenario: str
    counterparty: str
    cva: float
    change: float


class FullCost(NamedTuple):
    """What the trades proposed for one netting set add to each figure. `limit_use` is with them."""

    what_if: WhatIf
    funding: Funding
    ead: float
    capital: float
    peak_pfe: float
    limit_use: LimitUse


class Cause(NamedTuple):
    """What one kind of input did to the CVA, with the standard error of that."""

    name: str
    change: float
    error: float
    by_counterparty: Mapping[str, float]

    @property
    def is_noise(self) -> bool:
        """Whether other random numbers alone could have made such a change."""
        return 0 < abs(self.change) < 3 * self.error


class Explanation(NamedTuple):
    """The CVA `before` and `after`, by counterparty, and the `causes` that add up to the change."""

    since: date
    until: date
    before: Mapping[str, float]
    after: Mapping[str, float]
    causes: tuple[Cause, ...]
