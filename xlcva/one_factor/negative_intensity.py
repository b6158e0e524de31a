"""The rule for an intensity that can go negative, which the exact method and Monte Carlo share."""

from typing import Protocol

import numpy as np

from xlcva.arrays import Array
from xlcva.errors import InputError
from xlcva.intensity.affine import Intensity, describe_time
from xlcva.one_factor.correlation import Ladder
from xlcva.one_factor.problem import Estimate

NEGATIVE_SHARE = 0.01


def can_go_negative(intensity: Intensity, times: Array) -> bool:
    if not intensity.process.never_negative:
        return True
    return bool((intensity.shift(times) < -1e-9 * intensity.curve.hazard(times)).any())


class Integral(Protocol):
    """A CVA as `weights` on the EPEs at `times`, for each correlation of a ladder. A `Problem` is one."""

    times: Array
    weights: Array
    independent_cva: float
    ladder: Ladder


def reject_negative_epe(problem: Integral, intensity: Intensity, estimate: Estimate) -> Estimate:
    """Refuses a negative CVA, or one from which negative EPEs take over 1% of the independent CVA."""
    if not can_go_negative(intensity, problem.times):
        # Here anything under 0 is noise or rounding about a tiny price.
        return Estimate(np.maximum(estimate.cva, 0.0), estimate.error, np.maximum(estimate.epe, 0.0))
    taken = -np.minimum(estimate.epe, 0.0) * problem.weights
    refused = (estimate.cva < 0) | (taken.sum(axis=1) > NEGATIVE_SHARE * problem.independent_cva)
    if refused.any():
        row = int(refused.argmax())
        first = float(problem.times[(taken[row] > 0).argmax()])
        raise InputError(
            f"model: at {problem.ladder.describe(row)} the expected exposure is negative from "
            f"{describe_time(intensity.curve, first)}, because this model's intensity can go negative on "
            "this curve. Use CVA_FIT_INTENSITY, which is never negative, or lower y0, theta or sigma."
        )
    return estimate
