"""Counterparty credit risk (CVA) with wrong-way risk.

The names here and the formulas of `xlcva.udfs` are public. Every other module is private.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from xlcva.errors import InputError as InputError

if TYPE_CHECKING:
    from xlcva.api.books import (
        explain as explain,
        price_book as price_book,
        read_book as read_book,
        stress as stress,
        what_if as what_if,
    )
    from xlcva.api.curves import (
        credit_curve as credit_curve,
        credit_curves as credit_curves,
        discount_curve as discount_curve,
    )
    from xlcva.curves.bootstrap.hazard import Credit as Credit
    from xlcva.curves.cds import risky_annuity as risky_annuity
    from xlcva.curves.discount import DiscountCurve as DiscountCurve
    from xlcva.curves.quotes import Quote as Quote, RateQuote as RateQuote
    from xlcva.curves.survival import HazardCurve as HazardCurve
    from xlcva.dates.tenors import Tenor as Tenor
    from xlcva.intensity.calibration import fit_intensity as fit_intensity
    from xlcva.intensity.cir import CIR as CIR
    from xlcva.intensity.model_curve import ModelCurve as ModelCurve
    from xlcva.intensity.ou import OU as OU
    from xlcva.intensity.time_change import TimeChanged as TimeChanged
    from xlcva.one_factor.correlation import CorrelationCurve as CorrelationCurve
    from xlcva.one_factor.cva import (
        Price as Price,
        cva as cva,
        cva_ladder as cva_ladder,
        epe as epe,
        independent_cva as independent_cva,
    )
    from xlcva.one_factor.exposures.brownian import ForwardExposure as ForwardExposure
    from xlcva.one_factor.exposures.brownian_bridge import SwapExposure as SwapExposure
    from xlcva.one_factor.exposures.lognormal import LognormalExposure as LognormalExposure
    from xlcva.one_factor.exposures.mean_reverting import OUExposure as OUExposure
    from xlcva.one_factor.exposures.profile import ProfileExposure as ProfileExposure
    from xlcva.one_factor.methods.hazard_link import hazard_link_cva as hazard_link_cva
    from xlcva.one_factor.methods.monte_carlo import MonteCarlo as MonteCarlo
    from xlcva.one_factor.methods.wrong_way_measure import WrongWayMeasure as WrongWayMeasure

__version__ = "0.2.0"

# Each is loaded when first used, so that a trader's first formula does not wait for the rest.
_PUBLIC = {
    "api.books": ["read_book", "price_book", "what_if", "stress", "explain"],
    "api.curves": ["credit_curve", "credit_curves", "discount_curve"],
    "curves.bootstrap.hazard": ["Credit"],
    "curves.cds": ["risky_annuity"],
    "curves.discount": ["DiscountCurve"],
    "curves.quotes": ["Quote", "RateQuote"],
    "curves.survival": ["HazardCurve"],
    "dates.tenors": ["Tenor"],
    "intensity.calibration": ["fit_intensity"],
    "intensity.cir": ["CIR"],
    "intensity.model_curve": ["ModelCurve"],
    "intensity.ou": ["OU"],
    "intensity.time_change": ["TimeChanged"],
    "one_factor.correlation": ["CorrelationCurve"],
    "one_factor.cva": ["Price", "cva", "cva_ladder", "epe", "independent_cva"],
    "one_factor.exposures.brownian": ["ForwardExposure"],
    "one_factor.exposures.brownian_bridge": ["SwapExposure"],
    "one_factor.exposures.lognormal": ["LognormalExposure"],
    "one_factor.exposures.mean_reverting": ["OUExposure"],
    "one_factor.exposures.profile": ["ProfileExposure"],
    "one_factor.methods.hazard_link": ["hazard_link_cva"],
    "one_factor.methods.monte_carlo": ["MonteCarlo"],
    "one_factor.methods.wrong_way_measure": ["WrongWayMeasure"],
}
_HOMES = {name: module for module, names in _PUBLIC.items() for name in names}
__all__ = ["InputError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "udfs":
        return import_module("xlcva.udfs")
    if name not in _HOMES:
        raise AttributeError(f"module 'xlcva' has no attribute {name!r}")
    return globals().setdefault(name, getattr(import_module(f"xlcva.{_HOMES[name]}"), name))


def __dir__() -> list[str]:
    return [*__all__, "udfs", "__version__"]
