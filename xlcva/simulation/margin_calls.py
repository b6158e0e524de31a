"""The balance that daily margin calls leave under a minimum transfer.

It depends on the whole path, and a scenario knows only the value at its last call. So the calls are run day
by day along paths of their own. A scenario then takes the gap between the balance and what is due from the
path whose value, on that day, lies next to its own.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, Floats, dot
from xlcva.products.csa import Collateral

# Once what is left of the trades stays under this share of the minimum transfer, the balance is returned, as
# it is when none is left. Otherwise a trade of one euro would keep it at risk for years.
_DUST = 0.01


class Move(NamedTuple):
    """A change to every value: add `shift`, and `stretch` times its distance from its date's mean."""

    shift: float = 0.0
    stretch: float = 0.0


STILL = Move()


class MarginCalls:
    """`values` is [day, path], and `at_call` is [date, scenario], both in the money of their own day.

    The dates take turns among `batches` equal blocks of the paths, so that batches stay independent.
    """

    def __init__(
        self,
        terms: Collateral,
        days: Array,
        values: Floats,
        call_times: Array,
        at_call: Array,
        chances: Array,
        batches: int,
        rng: "np.random.Generator",
    ) -> None:
        self._terms, self._values = terms, values
        self._chances = chances
        self._runs: dict[Move, tuple[Floats, Floats]] = {}
        self._days = (days.searchsorted(call_times, "right") - 1)[:, None]
        block, draws = values.shape[1] // batches, rng.random(size=(len(at_call), at_call.shape[1]))
        self._blocks = (np.arange(len(at_call)) % batches * block)[:, None] + np.arange(block)
        self._paths = np.empty(at_call.shape, np.intp)
        for date, day in enumerate(self._days[:, 0]):
            paths = self._blocks[date]
            paths = paths[values[day, paths].argsort(kind="stable")]
            ranked, own = values[day, paths], at_call[date].astype(np.float32)
            # At random among the neighbour below, any that tie, and the neighbour above.
            low, high = ranked.searchsorted(own) - 1, ranked.searchsorted(own, "right") + 1
            ranks = low + (draws[date] * (high - low)).astype(np.intp)
            self._paths[date] = paths.take(ranks, mode="clip")
        sizes = np.abs(values).mean(axis=1, dtype=float)
        self._last_day = np.flatnonzero(sizes > _DUST * min(terms.minimum_transfer, sizes.max())).max(
            initial=-1
        )

    @property
    def stdev(self) -> float:
        """The standard deviation of the value, on a typical day."""
        return float(self._values[:: -(-len(self._values) // 64)].std(axis=1, dtype=float).mean())

    def run(self, moves: Sequence[Move]) -> None:
        """Runs the calls after each move. Side by side, several take little longer than one."""
        values = self._values
        spread = values - values.mean(axis=1, keepdims=True) if any(move.stretch for move in moves) else 0.0
        due = np.empty((len(values), len(moves), values.shape[1]), np.float32)
        with np.errstate(over="ignore"):  # An amount too large for single precision is as good as infinite.
            for place, move in enumerate(moves):
                due[:, place] = self._terms.due(
                    values + spread * move.stretch + move.shift if any(move) else values
                )
            balances = self._balances(due)
        self._runs = {move: (due[:, place], balances[:, place]) for place, move in enumerate(moves)}

    def balance(self, at_call: Array, move: Move = STILL) -> Array:
        """The balance after each scenario's last call. With a `move`, `at_call` must have moved too."""
        if move not in self._runs:
            self.run([move])
        terms, (due, balances) = self._terms, self._runs.pop(move)
        opening, own_due = float(balances[0, 0]), terms.due(at_call)
        found, everywhere = (balances[self._days, paths] for paths in (self._paths, self._blocks))
        gaps, all_gaps = found - due[self._days, self._paths], everywhere - due[self._days, self._blocks]
        # Scenarios pick some paths twice and some never. What that adds to the mean gap is taken off again.
        moved = found != opening
        excess = dot(self._chances, gaps * moved) - (all_gaps * (everywhere != opening)).mean(axis=1)
        gaps = gaps - moved * (excess / np.maximum(dot(self._chances, moved.astype(float)), 0.5))[:, None]
        # A balance that no call has moved says nothing of a gap.
        stands = ~moved & (np.abs(own_due - opening) < terms.minimum_transfer)
        return np.where(stands, opening, own_due + gaps)

    def _balances(self, due: Floats) -> Floats:
        balances, minimum = np.empty_like(due), np.float32(self._terms.minimum_transfer)
        last = np.full(due.shape[1:], self._terms.margin_held, np.float32)
        for day in range(int(self._days.max()) + 1):
            if day == self._last_day + 1:
                last = np.zeros_like(last)
            np.putmask(last, np.abs(due[day] - last) >= minimum, due[day])
            balances[day] = last
        return balances
