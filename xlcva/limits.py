"""The largest jobs that are taken on. Each limit is well above real use."""

import os

from xlcva.errors import InputError

MAX_ROWS = 200_000
"""Filled rows in one table. Blank rows do not count."""
MAX_COLUMNS = 2_000
"""Filled columns in one table."""
MAX_CELLS = 5_000_000
"""Filled rows times filled columns, in one table."""
MAX_POINTS = 20_000
"""Values in a range that gets one result for each, such as `when`."""
MAX_LADDER = 1_001
"""Correlations in one ladder."""
MAX_PILLARS = 20_000
"""Points in one curve or profile: a daily one for 50 years fits."""
MAX_BREAKS = 1_500
"""Times before maturity at which the curve or rho changes. Wrong-way work grows with its square, and so
does that of the risk report, which bumps no curve of more points."""
MAX_QUOTES = 500
"""Quotes in one bootstrapped curve."""
MAX_FACTORS = 500
"""Market factors in one book."""
MAX_EXPIRIES, MAX_VOLATILITIES = 100, 2_000
"""Expiries, and quotes in all, of one factor's volatilities."""
MAX_SERIES = 100
"""Series in one history."""
MAX_YEARS = 100
"""The horizon."""
MAX_VOLATILITY = 3.0
"""From 300% on, a volatility is taken to have been given in %."""
MAX_PATHS = 20_000_000
MAX_STEPS = 100_000
"""Time steps in one path."""
MAX_PATH_STEPS = 20_000_000_000
"""Paths times steps."""
MAX_CSV_BYTES = 64 * 2**20
MAX_UNPACKED_BYTES = 200 * 2**20
"""All the parts of a workbook, unpacked."""


def require_at_most(what: str, count: float, limit: int, mend: str = "Give fewer.") -> None:
    """`what` is a plural, such as "paths"."""
    if count > limit:
        raise InputError(f"{count:,.0f} {what} are more than the limit of {limit:,}. {mend}")


def require_horizon(name: str, years: float) -> None:
    # A hundred calendar years are a little more on ACT/365F.
    if not years <= MAX_YEARS + 0.5:
        raise InputError(f"{name} is {years:,.4g} years away, past the limit of {MAX_YEARS}. Give less.")


def require_simulation(paths: float, steps: float) -> None:
    require_at_most("paths", paths, MAX_PATHS)
    require_at_most("time steps", steps, MAX_STEPS, "Give a longer step.")
    require_at_most(
        "steps over all paths", paths * steps, MAX_PATH_STEPS, "Give fewer paths or a longer step."
    )


def usable_cores(most: int) -> int:
    """How many cores this process may run on, up to `most`."""
    return min(
        len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1, most
    )
