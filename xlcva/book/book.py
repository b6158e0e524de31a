"""A book: its market, counterparties, netting sets and settings."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Literal, NamedTuple, TypeAlias

import numpy as np

from xlcva.arrays import Array
from xlcva.book.sources import Sources
from xlcva.curves.bootstrap.hazard import QuotedCurve
from xlcva.curves.survival import HazardCurve
from xlcva.errors import InputError, error_context, require_correlation, require_recovery
from xlcva.intensity.affine import Model
from xlcva.intensity.calibration import Fitted, fit_intensity
from xlcva.market.jumps import require_jump
from xlcva.market.market import Market, require_consistent
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.products.csa import NO_COLLATERAL, Collateral
from xlcva.products.trade import ResolvedTrade

Verdict: TypeAlias = Literal["ok", "note", "warning"]
FEWEST_PATHS, MOST_PATHS = 128, 2**22


class Check(NamedTuple):
    """One row of the checks report: what it is about, which check, its verdict, and a sentence."""

    subject: str
    check: str
    verdict: Verdict
    note: str


@dataclass(frozen=True, kw_only=True)
class Settings:
    """`paths` sets how many scenarios are valued; None takes the method's own number.

    Under `first_to_default`, a default counts only if the other party is still there. The spreads are over
    the discount curve, and they and `alpha` move no price: they are for funding and capital.
    """

    method: str = "exact"
    paths: int | None = None
    seed: int = 0
    own_name: str | None = None
    pfe_quantile: float = 0.95
    first_to_default: bool = False
    borrowing_spread: float | None = None
    lending_spread: float | None = None
    alpha: float = 1.4

    def __post_init__(self) -> None:
        if self.paths is not None and not FEWEST_PATHS <= self.paths <= MOST_PATHS:
            raise InputError(f"Paths is {self.paths:,}. Give {FEWEST_PATHS} to {MOST_PATHS:,}.")
        if self.seed < 0:
            raise InputError(f"Seed is {self.seed}. Give a whole number, 0 or more.")
        if not 0.5 <= self.pfe_quantile <= 0.999:
            raise InputError(f"PFE quantile is {self.pfe_quantile:g}. Give 50% to 99.9%, such as 0.95.")


class CreditTerms(NamedTuple):
    """What a name's capital and its limit rest on. None of it moves a price."""

    sector: str | None = None
    """One of Basel's, as `ba_cva.RISK_WEIGHTS` names them."""
    rating: str | None = None
    """A letter grade, with no notch."""
    risk_weight: float | None = None
    alpha: float | None = None
    limit: float | None = None
    """On its peak PFE."""
    own_shares: tuple[str, ...] = ()
    """The equities that it has issued."""


@dataclass(frozen=True, eq=False, kw_only=True)
class Counterparty:
    """A name that can default. `correlations` are those of its intensity with market factors.

    Without any it needs no `model`. `jumps` are by factor too, and are what its default does to them.
    """

    name: str
    curve: HazardCurve
    recovery: float
    model: Model | None = None
    correlations: Mapping[str, float] = field(default_factory=dict)
    terms: CreditTerms = CreditTerms()  # noqa: RUF009  A tuple, so it can be shared.
    jumps: Mapping[str, float] = field(default_factory=dict)

    def __post_init__(self) -> None:
        require_recovery(self.recovery)
        for factor, value in self.correlations.items():
            require_correlation(f"the correlation of {self.name} with {factor}", value)
        if self.model is None and any(self.correlations.values()):
            raise no_model(self.name)

    def loadings(self, market: Market) -> Array:
        """Its correlations, in the order of the market's factors."""
        row = np.zeros(len(market.factors))
        for factor, value in self.correlations.items():
            row[market.position(factor)] = value
        return row


def refitted(party: Counterparty, curve: QuotedCurve) -> Counterparty:
    """On another curve. A model that was fitted to a spread volatility is fitted again."""
    if isinstance(model := party.model, Fitted):
        model = fit_intensity(curve, model.asked_volatility, model.process.kappa)
    return replace(party, curve=curve, recovery=curve.recovery, model=model)


def no_model(name: str) -> InputError:
    return InputError(
        f"{name} has a correlation, but nothing says how its credit moves. "
        "In counterparties, give it a Spread volatility, such as 50%, or a Model."
    )


@dataclass(frozen=True, eq=False, kw_only=True)
class NettingSet:
    """Trades that net, or a `profile` of exposure from another system, in the base currency.

    `correlation` is the profile's with the counterparty's intensity, and the copula's. Above 0 is wrong-way.
    """

    name: str
    counterparty: str
    trades: tuple[ResolvedTrade, ...] = ()
    collateral: Collateral = NO_COLLATERAL
    profile: ProfileExposure | None = None
    correlation: float | None = None

    def __post_init__(self) -> None:
        if self.correlation is not None:
            require_correlation("Correlation", self.correlation)
        if self.profile is not None and self.trades:
            raise InputError(
                f"{self.name} has both trades and a profile, which cannot be netted. "
                "Put them in two netting sets."
            )
        if self.profile is not None and (self.collateral.calls_margin or self.collateral.independent_amount):
            raise InputError(
                f"{self.name} has both collateral terms and a profile. "
                "Give the profile net of collateral, and leave the terms blank."
            )


class Shift(NamedTuple):
    """One move in a stress scenario, of what is named. `size` is added, unless it `is_multiple`."""

    kind: str
    size: float
    is_multiple: bool
    names: tuple[str, ...] = ()
    """Credits for a spread or a recovery, currencies and indices for a rate, and otherwise factors."""
    counterparties: tuple[str, ...] = ()
    """Whose spread volatility moves, or whose correlations with `names`."""
    netting_sets: tuple[str, ...] = ()
    place: str = ""

    def of(self, value: float) -> float:
        return value * self.size if self.is_multiple else value + self.size


class StressScenario(NamedTuple):
    name: str
    shifts: tuple[Shift, ...]


@dataclass(frozen=True, eq=False, kw_only=True, repr=False)
class Book:
    """`notes` are what its reader has to say: each default taken, and each column left alone.

    A book that was read from tables has their `sources`, which `scenarios` and explanations move.
    """

    market: Market
    counterparties: tuple[Counterparty, ...]
    netting_sets: tuple[NettingSet, ...]
    settings: Settings = Settings()
    notes: tuple[Check, ...] = field(default=(), compare=False)
    scenarios: tuple[StressScenario, ...] = ()
    sources: Sources | None = None

    def __post_init__(self) -> None:
        _require_unique("counterparties", (party.name for party in self.counterparties))
        _require_unique("netting_sets", (each.name for each in self.netting_sets))
        _require_unique("trades", (trade.name for each in self.netting_sets for trade in each.trades))
        for each in self.netting_sets:
            with error_context(f"netting_sets, {each.name}"):
                self.counterparty(each.counterparty)
                if each.counterparty == self.settings.own_name:
                    raise InputError(f"its Counterparty is {each.counterparty}, our Own name. Give another.")
        if self.settings.own_name is not None:
            with error_context("settings, Own name"):
                self.counterparty(self.settings.own_name)
        for party in self.counterparties:
            for factor, size in party.jumps.items():
                with error_context(f"jumps, {party.name}"):
                    require_jump(self.market.factors[self.market.position(factor)], size)
            if party.correlations:
                with error_context(f"correlations, {party.name}"):
                    row = party.loadings(self.market)
                matrix = np.block([[self.market.correlation_matrix, row[:, None]], [row, np.ones(1)]])
                require_consistent(matrix, [*self.market.positions, party.name])

    def __repr__(self) -> str:
        trades = sum(len(each.trades) for each in self.netting_sets)
        counts = f"netting sets: {len(self.netting_sets):,}, trades: {trades:,}"
        return f"<Book on {self.market.valuation_date} in {self.market.base_currency}, {counts}>"

    @cached_property
    def _by_name(self) -> dict[str, Counterparty]:
        return {party.name: party for party in self.counterparties}

    def counterparty(self, name: str) -> Counterparty:
        if name not in self._by_name:
            raise InputError(f"there is no counterparty '{name}'. Add it to counterparties.")
        return self._by_name[name]


def _require_unique(table: str, names: Iterable[str]) -> None:
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"{table}: '{name}' is there {count} times. Give each row a name of its own.")
