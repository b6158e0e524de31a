"""What every method on a book must give, and the scenarios that most of them share."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.book.book import Check, Settings
from xlcva.book.results import NettingSetPrice
from xlcva.errors import InputError
from xlcva.limits import MAX_BREAKS
from xlcva.market.jumps import DefaultJumps
from xlcva.market.market import Market
from xlcva.numerics import sobol
from xlcva.one_factor.problem import Method
from xlcva.simulation import time_grid
from xlcva.simulation.factorisation import GaussianFactorisation
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.time_grid import GROUPS
from xlcva.simulation.valuation import Valuation
from xlcva.xva.batches import MarketSample, SamplingPlan
from xlcva.xva.counterparty_credit import CounterpartyCredit

# The first coordinates are drawn this much too wide and weighed back, since default weighs the tails most.
_WIDER, _WIDENED = 1.15, 6


class DrawRequest(NamedTuple):
    """What to draw scenarios for: some `batches` of a `plan`, each with an equal share of the `dates`."""

    market: Market
    portfolios: Sequence[NettedClaims]
    mpor: float
    dates: Array
    plan: SamplingPlan
    batches: range
    jumps: Sequence[DefaultJumps]
    """As `Valuation` takes them."""


class Drawn(NamedTuple):
    """Scenarios as a method draws them. `MarketSample` says what each field is."""

    valuation: Valuation
    z: Array
    likelihood_ratio: Array
    memo: Any = None


class Tilt(NamedTuple):
    """How ζ depends on a few variables ∫ kernel dB, where B is the intensity's Brownian motion."""

    kernels: Array
    """As [date, variable, node]."""
    slopes: Array
    """As [date, variable, scenario], times the likelihood ratio."""
    curvatures: Array
    """As [date, variable, variable]: the same for second derivatives, summed with some masses."""
    has_drift: bool = False
    """Whether B has no drift under the risk-neutral measure, and so has one under each date's own."""

    @classmethod
    def level(cls, sample: MarketSample) -> "Tilt":
        """That of a ζ of 1."""
        nodes = sample.valuation.factorisation.grid.nodes
        return cls(nodes[:, None][:, :0], sample.z[:, :0], np.empty((len(nodes), 0, 0)))


class BookMethod(ABC):
    """A way to find ζ(t), the weight of each market scenario given default at t. Its mean is 1.

    Then the exposure given default is E[ζ (V − C)⁺]. Brigo and Vrins (2016), section 3.3.
    """

    default_paths = 1024
    draws_with_credit = False
    """Whether it draws the market jointly with the intensity, so that each credit needs its own scenarios.
    The risk report then takes the exact method, which solves the same model with less noise."""
    is_approximate = False
    """Whether it only approximates the intensity's model. Its price is then checked against the exact one."""
    has_quick_ladder = False
    """Whether a whole `ladder` costs little more than `weights`, and so is worked out with every price."""
    has_tilt = False
    """Whether it gives `tilt`. If not, each vega and each correlation in the risk takes another price."""

    @property
    @abstractmethod
    def name(self) -> str:
        """What the setting Method calls it."""

    @property
    @abstractmethod
    def needs_model(self) -> bool:
        """Whether it reads a model of the intensity, and that model's correlations with the factors."""

    @property
    @abstractmethod
    def uses_netting_set_rho(self) -> bool:
        """Whether it ties default to the netting set's own value, by that set's Correlation."""

    @abstractmethod
    def wrong_way_weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        """ζ times the sample's likelihood ratio, as [date, scenario]. `net` is the value less collateral."""

    @property
    def has_wrong_way_risk(self) -> bool:
        return self.needs_model or self.uses_netting_set_rho

    def is_independent(self, credit: CounterpartyCredit) -> bool:
        """Whether it sees no correlation in this credit."""
        return not (
            (self.needs_model and credit.loadings.any()) or (self.uses_netting_set_rho and credit.rho)
        )

    def jumps(
        self, credit: CounterpartyCredit, market: Market, portfolios: Sequence[NettedClaims]
    ) -> dict[str, float]:
        """Those of the credit's jumps that it prices on these portfolios."""
        if not (credit.jumps and self.has_wrong_way_risk):
            return {}
        felt = {name for portfolio in portfolios for name in portfolio.factors(market)}
        return {name: size for name, size in credit.jumps.items() if size and name in felt}

    def ladder(self, sample: MarketSample, credit: CounterpartyCredit, net: Array, scales: Array) -> Array:
        """As [scale, date]: Σ weights · net⁺, with the credit's correlations multiplied by each scale."""
        positive = np.maximum(net, 0.0)
        return np.array([dot(self.weights(sample, credit.scaled(each), net), positive) for each in scales])

    def sums(
        self, sample: MarketSample, credits: Sequence[CounterpartyCredit], net: Array, payoff: Array
    ) -> Array:
        """As [credit, date]: Σ weights · payoff."""
        return np.array([dot(self.weights(sample, each, net), payoff) for each in credits])

    def tilt(self, sample: MarketSample, credit: CounterpartyCredit, masses: Array) -> Tilt:
        """How ζ moves, if the method `has_tilt`."""
        return Tilt.level(sample)

    def weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        if self.is_independent(credit):
            return sample.likelihood_ratio
        return self.wrong_way_weights(sample, credit, net)

    def one_factor(self, settings: Settings) -> str | Method:
        """The one-factor method that prices a profile. If there is none of this name, that is an error."""
        return self.name

    def require_few_points(self, credit: CounterpartyCredit, horizon: float) -> None:
        """Refuses a curve on which a model's wrong-way work, which grows with its square, would not end."""
        count = int(credit.curve.pillars.searchsorted(horizon))
        if count > MAX_BREAKS and self.needs_model and credit.loadings.any():
            raise InputError(
                f"the credit curve of {credit.name} has {count:,} points before maturity, and the limit with "
                f"wrong-way risk is {MAX_BREAKS:,}. In credit, keep fewer rows: monthly ones are plenty."
            )

    def can_price(self, credit: CounterpartyCredit, horizon: float, mpor: float) -> bool:
        """If it cannot, Monte Carlo prices the netting set, and the checks say so."""
        return True

    def checks(self, credit: CounterpartyCredit, price: NettingSetPrice) -> Iterable[Check]:
        """Its own doubts about a price that it gave to a netting set of trades."""
        return ()

    def plan(self, paths: int | None, seed: int) -> SamplingPlan:
        """More paths buy both more scenarios a date, and more batches with dates of their own."""
        paths = paths or self.default_paths
        total, most = self.budget(paths)
        size = 1 << int(math.log2(min(total / (2 * GROUPS), most, 4096)))
        return SamplingPlan(GROUPS * -(-total // (size * GROUPS)), size, seed, paths)

    def budget(self, paths: int) -> tuple[int, float]:
        """The scenarios of all batches together, and the most that one batch should have."""
        return 2 * paths, math.sqrt(16 * paths)

    def breaks(self, credit: CounterpartyCredit) -> Array:
        """The times at which something that it integrates over the past jumps."""
        return credit.shape_breaks

    def draw(self, request: DrawRequest, credit: CounterpartyCredit) -> Drawn:
        """Draws each date's market on its own, with no paths and whatever the correlations."""
        market, portfolios, mpor, dates, plan, batches, jumps = request
        breaks = np.append(self.breaks(credit), time_grid.volatility_knots(market, portfolios))
        grid = time_grid.quadrature_grid(dates, portfolios, mpor, breaks)
        valuation = Valuation(market, portfolios, grid, mpor, jumps)
        count = dates.size // len(batches)
        size = valuation.factorisation.size
        if plan.dates_share_points and len(batches) == 1:
            z, ratio = _widened(_normals(plan, batches, 1, size))
            return Drawn(valuation, *(np.broadcast_to(each, (count, *each.shape[1:])) for each in (z, ratio)))
        z = _normals(plan, batches, count, size)
        if plan.finer > 1 and not self.is_independent(credit):
            return Drawn(
                valuation,
                *_shifted(z, self.lean(request, valuation.factorisation, credit.unbumped or credit)),
            )
        return Drawn(valuation, *_widened(z))

    def lean(
        self, request: DrawRequest, factorisation: GaussianFactorisation, credit: CounterpartyCredit
    ) -> Array:
        """Roughly the mean of z given default, as [date, z]."""
        return np.zeros((request.dates.size, factorisation.size))


def _normals(plan: SamplingPlan, batches: range, count: int, dimensions: int) -> Array:
    """A batch's dates take their points in turn from one sequence, so that neighbours' errors cancel."""
    z = np.empty((count, len(batches), dimensions, plan.size))
    # A finer plan starts again where the points that are kept run out. Dates so far apart share little error.
    turn = max(sobol.KEPT_POINTS // plan.size, 1) if plan.finer > 1 else count
    for place, batch in enumerate(batches):
        for dimension in range(dimensions):
            points = sobol.normals(plan.seed, batch, dimension, min(count, turn) * plan.size)
            for first in range(0, count, turn):
                z[first : first + turn, place, dimension] = points.reshape(-1, plan.size)[: count - first]
    return z.reshape(-1, dimensions, plan.size)


def _widened(z: Array) -> tuple[Array, Array]:
    """z and its likelihood ratio. Glasserman (2003), section 4.6, has the importance sampling."""
    wide = z[:, :_WIDENED]
    ratio = np.exp(np.einsum("dks,dks->ds", wide, wide) * (1 - _WIDER**2) / 2) * _WIDER ** wide.shape[1]
    wide *= _WIDER
    return z, ratio


def _shifted(z: Array, mean: Array) -> tuple[Array, Array]:
    ratio = np.exp(-(mean[:, None] @ z)[:, 0] - dot(mean, mean)[:, None] / 2)
    z += mean[..., None]
    return z, ratio
