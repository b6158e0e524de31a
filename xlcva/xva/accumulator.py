"""Summing an adjustment over samples."""

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.errors import InputError
from xlcva.intensity.affine import describe_time
from xlcva.one_factor.negative_intensity import NEGATIVE_SHARE, can_go_negative
from xlcva.simulation.time_grid import GROUPS
from xlcva.xva.batches import MarketSample
from xlcva.xva.problem import XvaProblem


class XvaAccumulator:
    """Sums a problem's adjustment over the samples that are added, by batch and by date."""

    def __init__(self, problem: XvaProblem) -> None:
        self.problem = problem
        self._batches: list[Array] = []
        self._by_date = [np.empty((2, 0))]
        self._by_bucket: Array | float = 0.0

    def add(self, sample: MarketSample, weights: Array, net: Array) -> None:
        self.add_sums(sample, dot(weights, self.problem.adjustment.payoff(net)))

    def add_sums(self, sample: MarketSample, sums: Array) -> None:
        """`sums` has, for each date, the scenarios' weights times their payoffs."""
        parts = sums * self.problem.scale(sample)
        self._batches.append(sample.by_batch(parts))
        self._by_date.append(np.array([sample.dates, parts]))
        self._by_bucket = self._by_bucket + parts.reshape(-1, len(sample.batches)).sum(axis=1)
        self._dates = sample.dates[:: len(sample.batches)]

    @property
    def batches(self) -> Array:
        """Each batch's estimate."""
        batches = np.concatenate(self._batches) if self._batches else np.zeros(2 * GROUPS)
        if not np.isfinite(batches).all():
            raise InputError("its inputs are too extreme for a finite price. Check their units: 5% is 0.05.")
        return batches

    @property
    def mean(self) -> float:
        return float(self.batches.mean())

    @property
    def by_date(self) -> Array:
        """Two rows: the dates that were sampled, and each one's part of the mean."""
        dates, parts = np.concatenate(self._by_date, axis=1)
        return np.array([dates, parts / self.batches.size])

    def screen(self, independent: float) -> None:
        """Refuses a negative CVA, or one from which negative EPEs take over 1% of the independent CVA."""
        credit, method = self.problem.credit, self.problem.method
        negative = np.minimum(self._by_bucket, 0.0) / self.batches.size
        if method.is_independent(credit) or not method.needs_model or not np.any(negative):
            return
        refused = self.mean < 0 or -negative.sum() > NEGATIVE_SHARE * independent
        if refused and can_go_negative(credit.intensity, self._dates):
            first = describe_time(credit.curve, float(self._dates[np.argmax(negative < 0)]))
            raise InputError(
                f"with {credit.name}'s correlations the expected exposure is negative from {first}, because "
                "its model's intensity can go negative on its curve. In counterparties, give it a Spread "
                "volatility in place of the Model (as CVA_FIT_INTENSITY does), or lower y0, Theta or Sigma."
            )
