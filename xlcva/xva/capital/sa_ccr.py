"""The standardised approach for counterparty credit risk: Basel, CRE52.

    EAD = α (RC + multiplier · AddOn)        multiplier = min(1, 0.05 + 0.95 exp((V − C) / (1.9 AddOn)))

V is the trades' value and C their collateral. Each position adds D = δ · d · MF to its hedging set.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from xlcva.products.csa import Collateral
from xlcva.xva.capital.positions import TEN_DAYS, Position


class _Supervisory(NamedTuple):
    factor: float
    volatility: float
    correlation: float = 0.0


# CRE52.72. A basis swap takes half of the rates' factor.
_CLASSES = {
    "rate": _Supervisory(0.005, 0.5),
    "basis": _Supervisory(0.0025, 0.5),
    "fx": _Supervisory(0.04, 0.15),
    "equity": _Supervisory(0.32, 1.2, 0.5),
    "equity index": _Supervisory(0.2, 0.75, 0.8),
}
# Rates and strikes are shifted until none is under this.
_LOWEST_RATE = 0.001
_MANY_TRADES = 5000


class Exposure(NamedTuple):
    """The parts of an EAD. `is_capped` if they are a margined set's as if it were not, which gives less."""

    replacement_cost: float
    add_on: float
    multiplier: float
    is_capped: bool = False

    @property
    def before_alpha(self) -> float:
        return self.replacement_cost + self.multiplier * self.add_on


def margin_days(terms: Collateral, trades: int) -> float | None:
    """The margin period in business days, with its floor. None unless the counterparty must post."""
    if terms.threshold == math.inf:
        return None
    return max(terms.business_days or terms.margin_days * 5 / 7, 20 if trades > _MANY_TRADES else 10)


def exposure(
    positions: Sequence[Position], net: float, terms: Collateral, days: float | None, five_years: float = 5.0
) -> Exposure:
    """`net` is V − C, and `days` are the `margin_days`. `five_years` are those of the calendar."""

    def parts(least_cost: float, maturity_factor: Callable[[Position], float]) -> Exposure:
        total = add_on(positions, maturity_factor, five_years)
        multiplier = 0.05 + 0.95 * math.exp(net / (1.9 * total)) if net < 0 < total else 1.0
        return Exposure(max(net, least_cost, 0.0), total, multiplier)

    unmargined = parts(0.0, lambda each: math.sqrt(min(max(each.maturity, TEN_DAYS), 1.0)))
    if days is None:
        return unmargined
    uncalled = terms.threshold + terms.minimum_transfer - terms.independent_amount
    margined = parts(uncalled, lambda _: 1.5 * math.sqrt(days / 250))
    return (
        margined if margined.before_alpha <= unmargined.before_alpha else unmargined._replace(is_capped=True)
    )


def add_on(
    positions: Sequence[Position], maturity_factor: Callable[[Position], float], five_years: float
) -> float:
    shifts: defaultdict[str, float] = defaultdict(float)
    for each in positions:
        if each.asset_class == "rate" and each.option:
            lowest = min(each.option.forward, each.option.strike)
            shifts[each.underlying] = max(shifts[each.underlying], _LOWEST_RATE - lowest)
    buckets: defaultdict[tuple[str, str], list[float]] = defaultdict(lambda: [0.0, 0.0, 0.0])
    for each in positions:
        effective = each.size * _delta(each, shifts.get(each.underlying, 0.0)) * maturity_factor(each)
        buckets[each.asset_class, each.underlying][(each.end >= 1) + (each.end > five_years)] += effective
    total = common = own = 0.0
    for (asset_class, _), (d1, d2, d3) in sorted(buckets.items()):
        factor, _volatility, correlation = _CLASSES[asset_class]
        if correlation:
            common += correlation * factor * d1
            own += (1 - correlation**2) * (factor * d1) ** 2
        else:
            # Only rates have an end, so for a pair of currencies this is |d1|.
            total += factor * math.sqrt(d1 * d1 + d2 * d2 + d3 * d3 + 1.4 * d2 * (d1 + d3) + 0.6 * d1 * d3)
    return total + math.sqrt(common * common + own)


def _delta(position: Position, shift: float) -> float:
    """Black's delta at the supervisory volatility. The sign of a sold option is in its size."""
    if position.option is None:
        return 1.0
    forward, strike, expiry, is_call = position.option
    stdev = _CLASSES[position.asset_class].volatility * math.sqrt(max(expiry, 1e-12))
    x, sign = math.log((forward + shift) / (strike + shift)) / stdev + stdev / 2, 1 if is_call else -1
    return sign * math.erfc(-sign * x / math.sqrt(2)) / 2
