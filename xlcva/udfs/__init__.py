"""The spreadsheet formulas, as the very functions that a sheet calls."""

import sys

from xlcva.udfs.book import CVA_ALL_IN, CVA_BOOK, CVA_WHAT_IF
from xlcva.udfs.curves import (
    CVA_CDS_SPREAD,
    CVA_CDS_UPFRONT,
    CVA_CREDIT_CURVE,
    CVA_DISCOUNT,
    CVA_DISCOUNT_CURVE,
    CVA_HAZARD,
    CVA_RUNNING,
    CVA_SURVIVAL,
)
from xlcva.udfs.declare import FORMULAS
from xlcva.udfs.diagnostics import CVA_CHECK, CVA_DRIFT, CVA_EPE, CVA_MC_CHECK
from xlcva.udfs.exposure import (
    CVA_FORWARD_EXPOSURE,
    CVA_LOGNORMAL_EXPOSURE,
    CVA_OU_EXPOSURE,
    CVA_PROFILE_EXPOSURE,
    CVA_SWAP_EXPOSURE,
)
from xlcva.udfs.history import CVA_ESTIMATE
from xlcva.udfs.intensity import CVA_FIT_INTENSITY, CVA_INTENSITY, CVA_SHIFT
from xlcva.udfs.pricing import CVA_COPULA, CVA_EXACT, CVA_HAZARD_LINK, CVA_INDEPENDENT, CVA_MC, CVA_WWM
from xlcva.udfs.support import CVA_VERSION, CVA_WHY

__all__ = [  # noqa: RUF022  In the order of the reference page.
    "CVA_CREDIT_CURVE",
    "CVA_DISCOUNT_CURVE",
    "CVA_SURVIVAL",
    "CVA_HAZARD",
    "CVA_DISCOUNT",
    "CVA_CDS_SPREAD",
    "CVA_CDS_UPFRONT",
    "CVA_FIT_INTENSITY",
    "CVA_INTENSITY",
    "CVA_ESTIMATE",
    "CVA_FORWARD_EXPOSURE",
    "CVA_SWAP_EXPOSURE",
    "CVA_LOGNORMAL_EXPOSURE",
    "CVA_OU_EXPOSURE",
    "CVA_PROFILE_EXPOSURE",
    "CVA_INDEPENDENT",
    "CVA_EXACT",
    "CVA_WWM",
    "CVA_MC",
    "CVA_COPULA",
    "CVA_HAZARD_LINK",
    "CVA_RUNNING",
    "CVA_EPE",
    "CVA_CHECK",
    "CVA_MC_CHECK",
    "CVA_SHIFT",
    "CVA_DRIFT",
    "CVA_BOOK",
    "CVA_WHAT_IF",
    "CVA_ALL_IN",
    "CVA_WHY",
    "CVA_VERSION",
]

# Only xlwings' COM server reads the registration, and it is loaded by the time it imports this.
if "xlwings.udfs" in sys.modules:
    from xlcva.udfs.registration import register

    register(FORMULAS.values())
