"""Market factors that jump when a name defaults.

Let an asset's price in the base currency be multiplied by 1 + j at default. For today's forwards to hold, it
must drift against that beforehand. With X its price with no jump and H the name's cumulative hazard, it is

    X(t) exp(−j H(t))  before default, and  X(t) exp(−j H(t)) (1 + j)  at a default at t.

That keeps every forward exactly if default is independent of X, and nearly otherwise. A rate's jump is a
parallel shift of its currency's zero rates, with no drift against it.
"""

from collections.abc import Mapping
from typing import NamedTuple

from xlcva.curves.survival import SurvivalCurve
from xlcva.errors import InputError
from xlcva.market.factors import EquityFactor, Factor, RateFactor
from xlcva.market.market import Market

# What a share that falls by 100% keeps of its price, so that its logarithm exists.
_LEAST_PRICE = 1e-30
_LARGEST_RISE, _RATE_SHIFTS = 10.0, (-0.1, 0.5)


class DefaultJumps(NamedTuple):
    """`sizes` are by factor: the relative move of a pair's or an equity's quote, or the shift of a rate."""

    sizes: Mapping[str, float]
    curve: SurvivalCurve
    has_defaulted: bool
    """Whether prices are those just after the default. If not, they have only drifted."""

    def price_multiple(self, market: Market, asset: str) -> float:
        """1 + j, for a currency or an equity."""
        multiple = 1.0
        if market.is_equity(asset):
            multiple, asset = max(1 + self.sizes.get(asset, 0.0), _LEAST_PRICE), market.equity(asset).currency
        for pair, power in market.route(asset):
            multiple *= (1 + self.sizes.get(pair.name, 0.0)) ** power
        return multiple

    def rate_shift(self, market: Market, asset: str) -> float:
        return 0.0 if market.is_equity(asset) else self.sizes.get(asset, 0.0)


def require_jump(factor: Factor, size: float) -> None:
    """Refuses a jump that no price can make, or that is a slip of the unit."""
    if isinstance(factor, RateFactor):
        if not _RATE_SHIFTS[0] < size < _RATE_SHIFTS[1]:
            raise InputError(
                f"it would shift {factor.name} interest rates by {100 * size:+,.6g} points. Give a shift "
                "such as 1% or 100bp. If the currency itself jumps, that is a jump of a pair, such as USDZAR."
            )
    elif not -1 <= size < _LARGEST_RISE or (size == -1 and not isinstance(factor, EquityFactor)):
        hint = f" Did you mean {size:g}%?" if -100 < size < 1000 and size != -1 else ""
        raise InputError(
            f"it would move {factor.name} by {size:+,.0%}.{hint} Give a fall of less than 100%, or a rise "
            f"of less than {_LARGEST_RISE:,.0%}."
        )
