"""One exposure's CVA and EPE profile, by any method."""

from importlib import import_module
from typing import NamedTuple, Protocol

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.curves.discount import NO_DISCOUNT, DiscountCurve, common_date
from xlcva.curves.survival import STANDARD_RECOVERY, SurvivalCurve
from xlcva.errors import InputError, error_context, require_decimal, require_finite, require_recovery
from xlcva.intensity.affine import Model
from xlcva.one_factor.correlation import CorrelationCurve, Ladder
from xlcva.one_factor.exposures.base import Exposure
from xlcva.one_factor.problem import Estimate, Method, Problem

# By module and class, so that a first formula loads only the method that it uses.
METHODS = {
    "exact": ("exact", "Exact"),
    "wwm": ("wrong_way_measure", "WrongWayMeasure"),
    "mc": ("monte_carlo", "MonteCarlo"),
    "copula": ("copula", "Copula"),
    "independent": ("independent", "Independent"),
}


class Price(NamedTuple):
    """A CVA, in the exposure's units. A cost is positive."""

    value: float
    error: float
    """Monte Carlo's standard error, or the exact method's bound. It is 0 for the other methods."""


def cva(
    exposure: Exposure,
    curve: SurvivalCurve,
    model: Model | None,
    rho: float | CorrelationCurve,
    *,
    method: str | Method = "exact",
    recovery: float | None = None,
    discount: DiscountCurve | float | None = None,
) -> Price:
    """The CVA when `rho` correlates the exposure with the default intensity. Above 0 is wrong-way.

    `recovery` defaults to the curve's, else to 40%. A number as `discount` is a flat continuous rate.
    The copula needs no `model`.
    """
    prices = cva_ladder(exposure, curve, model, rho, method=method, recovery=recovery, discount=discount)
    if len(prices) > 1:
        raise InputError("rho holds several correlations. Give one, or use cva_ladder.")
    return prices[0]


def cva_ladder(
    exposure: Exposure,
    curve: SurvivalCurve,
    model: Model | None,
    rho: Numbers | CorrelationCurve,
    *,
    method: str | Method = "exact",
    recovery: float | None = None,
    discount: DiscountCurve | float | None = None,
) -> list[Price]:
    """As `cva`, for each of several correlations, from one solve or one set of paths."""
    method, ladder = method_named(method), Ladder(rho)
    terms = recovery_for(curve, recovery), discount_for(curve, discount)
    _, found = _estimate(method, exposure, curve, model, ladder, *terms)
    prices = [Price(*pair) for pair in zip(found.cva.tolist(), found.error.tolist(), strict=True)]
    levels = ladder.levels.tolist()
    if method.independent_at_zero and 0 in levels and not ladder.is_zero:
        # To the last digit, though a wrong-way method integrates on other dates.
        plain = Price(independent_cva(exposure, curve, recovery=recovery, discount=discount), 0.0)
        return [price if level else plain for level, price in zip(levels, prices, strict=True)]
    return prices


def independent_cva(
    exposure: Exposure,
    curve: SurvivalCurve,
    *,
    recovery: float | None = None,
    discount: DiscountCurve | float | None = None,
) -> float:
    """The CVA with no wrong-way risk."""
    return cva(exposure, curve, None, 0.0, method="independent", recovery=recovery, discount=discount).value


def epe(
    exposure: Exposure,
    curve: SurvivalCurve,
    model: Model | None,
    rho: Numbers | CorrelationCurve,
    when: Numbers,
    *,
    method: str | Method = "exact",
    discount: DiscountCurve | float | None = None,
) -> Array:
    """The discounted expected positive exposure, given default at each time of `when`.

    Several correlations give a row each. Today, and where the curve has no default risk, it is the
    independent one. After maturity it is 0.
    """
    method, discount, ladder = method_named(method), discount_for(curve, discount), Ladder(rho)
    times = np.asarray(when, dtype=float)
    if not (times >= 0).all():
        raise InputError("when holds a time before today. Give times of 0 or more.")
    dates, where = np.unique(times, return_inverse=True)
    # A date that should be the maturity may be past it by rounding.
    live, dates = dates <= exposure.maturity * (1 + 1e-12), np.minimum(dates, exposure.maturity)
    profile = np.tile(np.where(live, exposure.expected_positive(dates), 0.0), (ladder.levels.size, 1))
    solved = live & (dates > 0) & (curve.hazard(dates) > 0) & (exposure.factor_variance(dates) > 0)
    problem, found = _estimate(method, exposure, curve, model, ladder, 0.0, discount, dates[solved])
    profile[:, solved] = found.epe[:, problem.asked]
    profile = (profile * discount.discount(dates))[:, where.ravel()].reshape(-1, *times.shape)
    return profile[0] if isinstance(rho, CorrelationCurve) or np.ndim(rho) == 0 else profile


class Pricer(Protocol):
    """An exposure with its credit and its discounting. A real trade has one of its own."""

    @property
    def maturity(self) -> float: ...

    @property
    def curve(self) -> SurvivalCurve: ...

    def prices(self, method: str | Method, rho: Numbers | CorrelationCurve) -> list[Price]:
        """As `cva_ladder`."""

    def epe(self, method: str | Method, rho: Numbers | CorrelationCurve, when: Numbers) -> Array:
        """As the function of this name."""


class ExposurePricer(NamedTuple):
    exposure: Exposure
    curve: SurvivalCurve
    model: Model | None
    recovery: float
    discount: DiscountCurve

    @property
    def maturity(self) -> float:
        return self.exposure.maturity

    def prices(self, method: str | Method, rho: Numbers | CorrelationCurve) -> list[Price]:
        return cva_ladder(*self[:3], rho, method=method, recovery=self.recovery, discount=self.discount)

    def epe(self, method: str | Method, rho: Numbers | CorrelationCurve, when: Numbers) -> Array:
        return epe(*self[:3], rho, when, method=method, discount=self.discount)


def _estimate(
    method: Method,
    exposure: Exposure,
    curve: SurvivalCurve,
    model: Model | None,
    ladder: Ladder,
    recovery: float,
    discount: DiscountCurve,
    asked: Array | None = None,
) -> tuple[Problem, Estimate]:
    require_model(method, model)
    if ladder.is_zero and method.independent_at_zero:
        method = method_named("independent")
    if method.needs_distribution:
        exposure.require_distribution()
    model = model if method.needs_model else None
    problem = Problem(
        exposure, curve, model, ladder, recovery, discount, asked=asked, time_nodes=method.time_nodes
    )
    found = (method if problem.times.size else method_named("independent")).estimate(problem)
    if not (np.isfinite(found.cva).all() and np.isfinite(found.epe).all()):
        raise InputError(
            "these inputs are too extreme to give a finite price. Check their units: 5% is 0.05."
        )
    return problem, found


def require_model(method: Method, model: Model | None) -> None:
    if method.needs_model and model is None:
        raise InputError("model is missing, and this method needs one. Give CVA_FIT_INTENSITY of the curve.")


def method_named(method: str | Method) -> Method:
    if isinstance(method, Method):
        return method
    if method not in METHODS:
        raise InputError(f"method is {method!r}. Give one of: {', '.join(METHODS)}.")
    module, name = METHODS[method]
    return getattr(import_module(f"xlcva.one_factor.methods.{module}"), name)()


def recovery_for(curve: SurvivalCurve, recovery: float | None) -> float:
    if recovery is None:
        return STANDARD_RECOVERY if curve.recovery is None else curve.recovery
    require_recovery(recovery)
    return recovery


def discount_for(curve: SurvivalCurve, discount: DiscountCurve | float | None) -> DiscountCurve:
    if discount is None:
        return NO_DISCOUNT
    if not isinstance(discount, DiscountCurve):
        require_finite("discount", discount)
        require_decimal("discount", discount, 1.0)
        return DiscountCurve.flat(discount)
    with error_context("discount"):
        common_date(curve.valuation_date, discount)
    return discount
