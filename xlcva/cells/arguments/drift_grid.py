"""The paper's drift adjustment over ranges of correlations and times."""

from typing import Any

import numpy as np

from xlcva.arrays import Array
from xlcva.cells.arguments.curves.reading import read_years
from xlcva.cells.arguments.rho import Rho
from xlcva.cells.values.argument import Shaped
from xlcva.cells.values.types import Result
from xlcva.errors import InputError
from xlcva.intensity.affine import Intensity
from xlcva.limits import MAX_POINTS, require_at_most
from xlcva.one_factor.correlation import Ladder
from xlcva.one_factor.exposures.base import Exposure
from xlcva.one_factor.methods.wrong_way_measure import WrongWayMeasure


def drift_cells(
    exposure: Exposure, intensity: Intensity, rho: Rho, s: Any, t: Any, method: WrongWayMeasure
) -> Result:
    """The drift for each rho, s and t. Ranges of one shape pair up, and a row with a column makes a grid."""
    ladder, today = Ladder(rho.value), intensity.curve.valuation_date
    starts_and_ends = read_years(s, "s", today), read_years(t, "t", today)
    ranges = [_as_array(rho.cells, ladder.levels), *(_as_array(x, x.values) for x in starts_and_ends)]
    try:
        levels, starts, ends = np.broadcast_arrays(*ranges)
    except ValueError:
        raise InputError(
            "rho, s and t are ranges of different sizes. Give them one shape, or single cells."
        ) from None
    require_at_most("drifts", levels.size, MAX_POINTS)
    filled = ~np.isnan(levels + starts + ends)
    drifts = np.full(levels.shape, "", dtype=object)
    starts, ends = starts[filled], ends[filled]
    exposure.require_distribution()
    unit = method.drift(exposure, intensity, starts, ends)
    drifts[filled] = (levels[filled] * ladder.shape(starts) * unit).tolist()
    return drifts.item() if drifts.size == 1 else drifts.tolist()


def _as_array(cells: Shaped[float], values: Any) -> Array:
    """The values in their range's shape, with NaN for a blank."""
    shaped = cells.like(values)
    rows = shaped if isinstance(shaped, list) else [[shaped]]
    return np.array([[np.nan if value == "" else value for value in row] for row in rows], dtype=float)
