"""Each method's speed through its formula, beside the paper's experiment in plain numpy."""

import math
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from benchmarks.baseline import textbook
from benchmarks.measure import Figure, at_most, best_seconds, faster
from xlcva import udfs
from xlcva.udfs.cache import clear_caches

PATHS, STEP = 300_000, 0.01
MODEL = udfs.CVA_INTENSITY("CIR", 0.035, 0.35, 0.045, 0.15)
BASELINE_CASE = (udfs.CVA_FORWARD_EXPOSURE(0.08, 5.0), MODEL, MODEL)
STEEP = [["Years", "Hazard rate"], [1.0, 0.002], [2.0, 0.006], [3.0, 0.014], [5.0, 0.03], [10.0, 0.036]]
STEEP_CASE = (udfs.CVA_SWAP_EXPOSURE(0.02, 10.0, 0.001), STEEP, udfs.CVA_FIT_INTENSITY(STEEP, 0.5))
LADDER = [[rho] for rho in np.linspace(-1, 1, 21).round(1).tolist()]


def uncached(formula: Callable[..., object], *cells: object) -> Callable[[], object]:
    def job() -> object:
        clear_caches()
        return formula(*cells)

    return job


def _monte_carlo(paths: int) -> Callable[[], object]:
    return uncached(udfs.CVA_MC, *BASELINE_CASE, 0.8, 0.0, None, [["paths", paths], ["step", STEP]])


def _baseline_error() -> float:
    """The baseline returns only its mean, so its paths' deviation comes from the same recipe, run again."""
    paths, rng = 50_000, np.random.default_rng(2)
    y, (value, area, loss) = np.full(paths, 0.035), np.zeros((3, paths))
    for _ in range(500):
        z, other = rng.standard_normal((2, paths))
        level = np.maximum(y, 0)
        area += level * STEP
        y += 0.35 * (0.045 - level) * STEP + 0.15 * np.sqrt(STEP * level) * z
        value += 0.08 * math.sqrt(STEP) * (0.8 * z + 0.6 * other)
        loss += np.maximum(value, 0) * np.maximum(y, 0) * np.exp(-area) * STEP
    return float(loss.std()) / math.sqrt(PATHS)


def _paths_to_match(error: float) -> int:
    paths = 2000
    while _monte_carlo(paths)()[0][1] > error:
        paths = math.ceil(1.05 * paths)
    return paths


def _peak_megabytes(job: Callable[[], object]) -> float:
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def run() -> list[Figure]:
    matched = _paths_to_match(_baseline_error())
    baseline, same_paths, same_error = best_seconds(
        textbook, _monte_carlo(PATHS), _monte_carlo(matched), rounds=3
    )
    exact = partial(uncached, udfs.CVA_EXACT)
    (wwm,) = best_seconds(uncached(udfs.CVA_WWM, *BASELINE_CASE, 0.8, 0.0), rounds=500)
    one, ladder, steep, steep_ladder = best_seconds(
        exact(*BASELINE_CASE, 0.8, 0.0),
        exact(*BASELINE_CASE, LADDER, 0.0),
        exact(*STEEP_CASE, 0.8, 0.0),
        exact(*STEEP_CASE, LADDER, 0.0),
        rounds=40,
    )
    memory = _peak_megabytes(_monte_carlo(PATHS))
    return [
        faster("`CVA_WWM`", wwm, baseline, 10_000),
        faster("`CVA_EXACT`", one, baseline, 400),
        faster("`CVA_EXACT`, steep curve", steep, baseline, 200),
        at_most("`CVA_EXACT`, 21 correlations against one", ladder, one, 1.2),
        at_most("The same on the steep curve", steep_ladder, steep, 1.2),
        faster("`CVA_MC`, same paths and steps", same_paths, baseline, 4),
        Figure("The same: peak memory allocated", f"{memory:.0f} MB", "under 200 MB", memory < 200),
        faster(f"`CVA_MC`, same standard error ({matched:,} paths)", same_error, baseline, 40),
    ]


if __name__ == "__main__":
    print(*run(), sep="\n")
