"""What a user should know about a model on a curve, before trusting a price."""

from typing import Literal, NamedTuple

import numpy as np

from xlcva.arrays import Array, Numbers
from xlcva.curves.survival import SurvivalCurve
from xlcva.errors import InputError
from xlcva.intensity.affine import Intensity, Model, describe_time
from xlcva.intensity.calibration import Fitted
from xlcva.intensity.cir import CIR
from xlcva.numerics import normal
from xlcva.numerics.exponential_integrals import exp_integral
from xlcva.one_factor.correlation import CorrelationCurve, Ladder
from xlcva.one_factor.cva import Pricer

WWM_ERROR = "Paper's method against exact"


class ModelCheck(NamedTuple):
    name: str
    value: float | None
    verdict: Literal["ok", "note", "warning"]
    note: str


def model_checks(curve: SurvivalCurve, model: Model, horizon: float) -> list[ModelCheck]:
    """Feller's condition, the least shift, the chance of a negative intensity, and the volatility reached."""
    intensity = model.fit_to_curve(curve)
    pillars = curve.pillars[curve.pillars < horizon]
    times = np.unique(np.concatenate([horizon * np.linspace(0, 1, 101) ** 2, pillars, pillars + 1e-9]))
    return [_feller(intensity), _shift(intensity, times), _negative(intensity, times), _reached(model)]


def _feller(intensity: Intensity) -> ModelCheck:
    name, process = "Feller condition", intensity.process
    if not isinstance(process, CIR) or process.feller_ratio > 1e12:
        return ModelCheck(name, None, "ok", "It concerns only a CIR model with a volatility.")
    if process.feller_ratio >= 1:
        return ModelCheck(name, process.feller_ratio, "ok", "2 kappa theta / sigma^2 is at least 1.")
    note = (
        "Feller fails: 2 kappa theta / sigma^2 is under 1. That is common and allowed. The exact price "
        "holds, but Monte Carlo needs a shorter step."
    )
    return ModelCheck(name, process.feller_ratio, "note", note)


def _shift(intensity: Intensity, times: Array) -> ModelCheck:
    name, shift = "Least shift", intensity.shift(times)
    negative = shift < -1e-12
    if not negative.any():
        return ModelCheck(
            name, max(float(shift.min()), 0.0), "ok", "No negative shift is needed to meet the curve."
        )
    note = (
        f"The shift is negative from {describe_time(intensity.curve, float(times[negative.argmax()]))}: the "
        "model's own hazard rate lies above the curve's. CVA_FIT_INTENSITY needs no shift."
    )
    return ModelCheck(name, float(shift.min()), "warning", note)


def _negative(intensity: Intensity, times: Array) -> ModelCheck:
    name, process, t = "Chance of a negative intensity", intensity.process, times[1:]
    below = -intensity.shift(t)
    if process.sigma**2 == 0 or (process.never_negative and below.max() <= 1e-12):
        chance = np.zeros(t.size) if process.sigma**2 else _without_jumps(intensity, t) < below - 1e-12
    elif isinstance(process, CIR):
        chance = _cir_below(intensity, process, t, below)
    else:
        stdev = process.sigma * np.sqrt(exp_integral(2 * process.kappa, t))
        chance = normal.cdf(normal.moneyness(-intensity.mean(t), stdev))
    worst = float(chance.max())
    if worst == 0:
        return ModelCheck(name, 0.0, "ok", "The intensity stays at or above 0.")
    bound = "at most " if isinstance(process, CIR) and process.jumps else ""
    note = f"It is {bound}{worst:.1%}, at {describe_time(intensity.curve, float(t[chance.argmax()]))}."
    if worst < 0.01:
        return ModelCheck(name, worst, "note", note)
    return ModelCheck(name, worst, "warning", f"{note} CVA_FIT_INTENSITY is never negative.")


def _without_jumps(intensity: Intensity, t: Array) -> Array:
    """The mean of y on the paths with no jump. Jumps only raise y, so these bound the chance of a low one."""
    process = intensity.process
    return process.y0 + process.kappa * (process.theta - process.y0) * exp_integral(process.kappa, t)


def _cir_below(intensity: Intensity, process: CIR, t: Array, level: Array) -> Array:
    from scipy.special import chndtr

    scale = process.sigma**2 / 4 * exp_integral(process.kappa, t)
    mean, start = _without_jumps(intensity, t), process.y0 * np.exp(-process.kappa * t)
    chance = normal.cdf(normal.moneyness(level - mean, np.sqrt(2 * scale * np.maximum(mean + start, 0.0))))
    # Elsewhere the non-central chi-squared law is as good as normal, and slow to sum.
    skewed = mean < 1e4 * scale
    degrees = max(2 * process.feller_ratio, 1e-10)
    chance[skewed] = chndtr(np.maximum(level, 0.0)[skewed] / scale[skewed], degrees, (start / scale)[skewed])
    return np.where(level > 1e-12, chance, 0.0)


def _reached(model: Model) -> ModelCheck:
    name = "Spread volatility"
    if not isinstance(model, Fitted):
        return ModelCheck(name, None, "ok", "The model was given by its parameters, not fitted.")
    if not model.falls_short:
        return ModelCheck(name, model.spread_volatility, "ok", "The fit reaches the volatility asked.")
    note = (
        f"The fit reaches {model.spread_volatility:.1%} of spread volatility, not the "
        f"{model.asked_volatility:.1%} asked, so it understates the effect of correlation."
    )
    return ModelCheck(name, model.spread_volatility, "warning", note)


def approximation_check(pricer: Pricer, rho: Numbers | CorrelationCurve) -> ModelCheck:
    """The wrong-way measure's relative error, at the correlation where it is largest."""
    ladder = Ladder(rho)
    try:
        exact, frozen = (np.array(pricer.prices(method, rho))[:, 0] for method in ("exact", "wwm"))
    except InputError as refusal:
        return ModelCheck(WWM_ERROR, None, "warning", f"No price: {refusal}")
    if not (exact > 0).any():
        return ModelCheck(WWM_ERROR, None, "ok", "The exact price is 0.")
    errors = np.divide(frozen - exact, exact, out=np.zeros_like(exact), where=exact > 0)
    row = int(np.abs(errors).argmax())
    error = float(errors[row])
    note = (
        f"At {ladder.describe(row)} CVA_WWM is {abs(error):.1%} {'under' if error < 0 else 'over'} CVA_EXACT."
    )
    return ModelCheck(
        WWM_ERROR, error, "ok" if abs(error) < 0.02 else "note" if abs(error) < 0.03 else "warning", note
    )
