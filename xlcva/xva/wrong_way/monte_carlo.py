"""Monte Carlo on a book: the intensity is stepped along paths, and the market is drawn jointly with each."""

import math
from collections.abc import Sequence

import numpy as np

from xlcva.arrays import Array, Floats
from xlcva.book.book import Settings
from xlcva.intensity.cir import CIR
from xlcva.intensity.euler import Scheme, Stepper
from xlcva.market.market import Market
from xlcva.numerics import sobol
from xlcva.numerics.quadrature import subdivide
from xlcva.one_factor.methods.monte_carlo import MonteCarlo
from xlcva.one_factor.problem import Method
from xlcva.simulation.cross_asset_model import forward_drift
from xlcva.simulation.factorisation import QuadratureGrid, square_root
from xlcva.simulation.netted_claims import NettedClaims
from xlcva.simulation.time_grid import thinned, volatility_knots
from xlcva.simulation.valuation import Valuation
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod, Drawn, DrawRequest

_STEPS_A_YEAR = 24
_LEAST_STEPS, _MOST_STEPS = 100, 4000
# The variance of a step in y, over the square of its usual level. Truncation's bias grows with it.
_STEP_VARIANCE = 0.03
_SMOOTH_MODES = 12


class JointMonteCarlo(BookMethod):
    """ζ = λ(t) S(t) / (h(t) G(t)) along Euler paths of the intensity λ, with S = exp(−∫λ).

    Given a path the market is still Gaussian, and is drawn with no steps of its own. Brigo and Vrins (2016),
    sections 3.3 and 6.2.
    """

    name, needs_model, uses_netting_set_rho = "mc", True, False
    default_paths, draws_with_credit = 32768, True

    def __init__(self, step: float = 1 / _STEPS_A_YEAR, scheme: Scheme = "truncation") -> None:
        self._steps_a_year, self._scheme = 1 / step, scheme

    def one_factor(self, settings: Settings) -> Method:
        return MonteCarlo(paths=settings.paths or MonteCarlo.paths, seed=settings.seed)

    def budget(self, paths: int) -> tuple[int, float]:
        # Whole paths serve every date, and are quicker in large batches.
        return paths, math.inf

    def wrong_way_weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        return sample.likelihood_ratio * sample.memo

    def draw(self, request: DrawRequest, credit: CounterpartyCredit) -> Drawn:
        if self.is_independent(credit):
            return super().draw(request, credit)
        market, portfolios, mpor, dates, plan, (batch,), jumps = request
        paths, seed = plan.size, plan.seed
        # A bumped credit keeps the steps, and so the random numbers, of its base.
        times = _steps(credit.unbumped or credit, market, portfolios, dates, mpor, self._steps_a_year)
        lengths, grid = np.diff(times), QuadratureGrid.stepped(dates, times)
        valuation = Valuation(market, portfolios, grid, mpor, jumps)
        factorisation, rng = valuation.factorisation, np.random.default_rng([seed, batch, 1])
        shocks = _shocks(times, paths, seed, batch, rng)

        # Per standard shock of each step: z's loading, and the drift under each date's forward measure.
        size = factorisation.size
        every = np.broadcast_to(np.eye(size), (dates.size, size, size))
        shape = credit.shape_at(grid.nodes[0])
        loadings = factorisation.responses(credit.loadings, every) * shape / np.sqrt(lengths)
        drift = forward_drift(market, credit.loadings, grid.nodes, dates[:, None]) * shape
        drift = drift * grid.weights / np.sqrt(lengths)
        z = (loadings.reshape(-1, lengths.size).astype(np.float32) @ shocks).reshape(dates.size, -1, paths)
        z = z - loadings @ drift[..., None]
        # The discount factor along each path, over today's, changes to each date's forward measure.
        ratio = np.exp(drift.astype(np.float32) @ shocks - (drift * drift).sum(axis=1)[:, None] / 2)

        # What the intensity's path leaves open. A shuffle by XOR keeps the points even, and new at each date.
        rest = square_root(every - loadings @ loadings.transpose(0, 2, 1))
        points = np.array([sobol.normals(seed, batch, _market_coordinate(i), paths) for i in range(size)])
        for date, shuffle in enumerate(rng.integers(paths, size=dates.size)):
            z[date] += rest[date] @ points[:, np.arange(paths) ^ shuffle]
        stepper = Stepper(credit.intensity, times, self._scheme)
        return Drawn(valuation, z, ratio, _default_weights(credit, stepper, times, dates, shocks, rng))


def _market_coordinate(i: int) -> int:
    """The Sobol coordinate of the ith market variable. The first alternate with the intensity's modes."""
    return 2 * i + 1 if i < _SMOOTH_MODES else _SMOOTH_MODES + i


def _steps(
    credit: CounterpartyCredit,
    market: Market,
    portfolios: Sequence[NettedClaims],
    dates: Array,
    mpor: float,
    steps_a_year: float,
) -> Array:
    """The steps' times. Fixings are among them: two that are days apart may be all that a hedge leaves."""
    intensity, horizon = credit.intensity, float(dates[-1])
    fixings = (times for each in portfolios for times, _ in (each.resets, each.conversions))
    observations = (observations.times for each in portfolios for observations in each.observations)
    resets = np.concatenate(
        [volatility_knots(market, portfolios), credit.shape_breaks, *fixings, *observations]
    )
    resets = thinned(np.unique(resets[resets < horizon]), _MOST_STEPS // 2)
    edges = np.unique(np.concatenate([[0.0], dates, np.maximum(dates - mpor, 0.0), resets]))
    process, clock = intensity.process, intensity.clock(edges)
    pace = 10 * process.gamma
    if isinstance(process, CIR):
        level = float(process.mean(np.linspace(0, clock[-1], 9)).mean())
        pace = max(pace, process.sigma**2 / max(level, 1e-6) / _STEP_VARIANCE)
    pieces = np.maximum(np.diff(edges) * max(steps_a_year, _LEAST_STEPS / horizon), np.diff(clock) * pace)
    return subdivide(edges, pieces * min(1.0, _MOST_STEPS / pieces.sum()))


def _shocks(times: Array, paths: int, seed: int, batch: int, rng: "np.random.Generator") -> Floats:
    """Standard normals as [step, path], whose slowest modes are quasi-random."""
    shocks = rng.standard_normal((times.size - 1, paths), dtype=np.float32)
    angles = (times[:-1] + times[1:]) / (2 * times[-1]) * np.pi
    waves = np.cos(angles[:, None] * (np.arange(_SMOOTH_MODES) + 0.5)) * np.sqrt(np.diff(times))[:, None]
    modes = np.linalg.qr(waves)[0].astype(np.float32)
    even = np.array([sobol.normals(seed, batch, 2 * i, paths) for i in range(_SMOOTH_MODES)], np.float32)
    shocks += modes @ (even - modes.T @ shocks)
    return shocks


def _default_weights(
    credit: CounterpartyCredit,
    stepper: Stepper,
    times: Array,
    dates: Array,
    shocks: Floats,
    rng: "np.random.Generator",
) -> Array:
    """λ S at each date, scaled so that the paths reprice the curve."""
    paths = stepper.start(shocks.shape[1], rng)
    weights = np.ones((dates.size, shocks.shape[1]))
    hazards, integrals = credit.curve.hazard(dates), credit.curve.cumulative_hazard(dates)
    for date, last in enumerate(times.searchsorted(dates)):
        while paths.index < last:
            paths.step(shocks[paths.index])
        if hazards[date] > 0:
            survival = np.exp(integrals[date] - paths.cumulative_intensity().astype(float))
            weight = paths.intensity() * survival / hazards[date]
            # Where the intensity is often negative the mean may be near 0, and is no use as a divisor.
            mean = weight.mean()
            weights[date] = weight / mean if weight.min() >= 0 and mean > 0 else weight + (1 - mean)
    return weights
