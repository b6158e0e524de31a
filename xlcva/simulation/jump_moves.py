"""What jumps at default do to claims. `market/jumps.py` has the model.

A claim's price is a product of prices for later delivery, each of which stops moving when it is fixed. A jump
and its drift move each of those by a known amount. So they only multiply a claim's price, date by date.
"""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from xlcva.arrays import Array
from xlcva.simulation.snapshot import MarketSnapshot


class PricePart(NamedTuple):
    """For each claim, the price of `asset` for delivery at `maturities` as of `fixings`, to `powers`."""

    asset: str
    maturities: Array
    powers: Array | float = 1.0
    fixings: Array | float = np.inf


class HasPriceParts(Protocol):
    @property
    def price_parts(self) -> Sequence[PricePart]: ...


class JumpMoves:
    """The moves of some `groups` of claims, whose rows follow one another, at a snapshot's times."""

    def __init__(self, snapshot: MarketSnapshot, *groups: HasPriceParts) -> None:
        self._times, self._terms = snapshot.times, np.empty(0)
        if (jumps := snapshot.jumps) is None:
            return
        self._hazards, market = jumps.curve.cumulative_hazard(snapshot.times), snapshot.market

        def terms(part: PricePart) -> Sequence[Array]:
            multiple, powers = jumps.price_multiple(market, part.asset), part.powers
            gap, shift = np.log(multiple), jumps.rate_shift(market, part.asset)
            at_fixing = jumps.curve.cumulative_hazard(np.minimum(part.fixings, snapshot.times.max()))
            sudden = (jumps.has_defaulted * powers * size for size in (gap, shift))
            return np.broadcast_arrays(
                powers * (multiple - 1), at_fixing, *sudden, part.maturities, part.fixings
            )

        # As [part, term, claim]. Groups with fewer parts are filled up with parts that do not move.
        tables = [np.array([terms(part) for part in group.price_parts]) for group in groups]
        most = max(map(len, tables))
        padded = [np.pad(table, ((0, most - len(table)), (0, 0), (0, 0))) for table in tables]
        self._terms = np.concatenate(padded, axis=2)

    def __bool__(self) -> bool:
        """Whether there is any jump."""
        return bool(self._terms.size)

    def at(self, dates: Any, rows: Any) -> Array | float:
        """The multiple of its price for each pair of a date and a claim's row. Both index as numpy does."""
        if not self:
            return 1.0
        now, hazard, total = self._times[dates], self._hazards[dates], np.zeros(())
        for drift, at_fixing, gap, shift, maturities, fixings in self._terms[..., rows]:
            total = total - drift * np.minimum(hazard, at_fixing)
            total += (now < fixings) * (gap - shift * np.maximum(maturities - now, 0.0))
        return np.exp(total)

    def table(self, dates: slice, rows: Any = slice(None)) -> Array | float:
        """As `at`, for every pair: [date, claim]."""
        return self.at((dates, None), rows)
