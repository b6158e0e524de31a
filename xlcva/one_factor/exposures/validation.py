"""The checks that exposures share."""

from xlcva.errors import InputError, require_decimal, require_finite, require_not_negative, require_positive
from xlcva.limits import MAX_VOLATILITY, require_horizon


def require_maturity(maturity: float) -> None:
    require_positive("maturity", maturity)
    require_horizon("maturity", maturity)
    if maturity < 1e-6:
        raise InputError(f"maturity is {maturity:g} years, which is under a minute. Give a later one.")


def require_terms(volatility: float, maturity: float, notional: float = 1.0) -> None:
    require_not_negative("volatility", volatility)
    # Past what could be a percentage, it is in money, on a notional of 1.
    if volatility < 100 * MAX_VOLATILITY or notional != 1:
        require_decimal("volatility", volatility, MAX_VOLATILITY)
    require_maturity(maturity)
    require_finite("notional", notional)
    if notional < 0:
        # A negative one would quietly turn wrong-way into right-way.
        raise InputError(
            f"notional is {notional:g}, and cannot be negative. For the other side of the trade, give "
            f"{-notional:g} and change the sign of rho, and of the value, drift and level."
        )
