"""The spreadsheet formulas, as the very functions that a sheet calls.

Each is declared with `@formula` in the module of its subject, and listed in `__all__` below.
Start with declare.py, then pricing.py.
"""

# ruff: noqa: F403, F405
import sys

from xlcva.udfs.book import *
from xlcva.udfs.curves import *
from xlcva.udfs.declare import FORMULAS
from xlcva.udfs.diagnostics import *
from xlcva.udfs.exposure import *
from xlcva.udfs.history import *
from xlcva.udfs.intensity import *
from xlcva.udfs.pricing import *
from xlcva.udfs.support import *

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
    "CVA_TRADE_EXPOSURE",
    "CVA_FORWARD_EXPOSURE",
    "CVA_SWAP_EXPOSURE",
    "CVA_LOGNORMAL_EXPOSURE",
    "CVA_OU_EXPOSURE",
    "CVA_PROFILE_EXPOSURE",
    "CVA_QUOTE",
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
    "CVA_FULL_COST",
    "CVA_WHY",
    "CVA_VERSION",
]

# Only xlwings' COM server reads the registration, and it is loaded by the time it imports this.
if "xlwings.udfs" in sys.modules:
    from xlcva.udfs.registration import register

    register(FORMULAS.values())
