"""Sizing the engine's shortcuts on one netting set, so that the checks can say where one bites.

A shortcut that is known to move the price by more than `BITES` is a warning. One whose size rests on
something that the book does not say is a note.
"""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.book.book import Check
from xlcva.intensity.calibration import Fitted
from xlcva.simulation.curve_risk import misfit_variances, unseen_variance
from xlcva.xva.accumulator import XvaAccumulator
from xlcva.xva.allocation import XvaEstimate
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.problem import CollateralisedValue, XvaProblem
from xlcva.xva.wrong_way.exact import Exact

BITES = 0.03
FIT = "Volatility fit"
MEND_THE_FIT = "One factor cannot fit this matrix. In volatilities, keep the quotes that matter most."
# A CVA of less than half a unit of money shows as 0.
_LEAST = 0.5
_CURVE_RISK_DATES = 12
# Curve risk rests on a usual correlation between tenors, and is a warning only where it is this large.
_CURVE_RISK_WARNING = 0.25


class Shortcuts:
    """Watches the samples of one price, and sums the CVA as it would be without each shortcut."""

    def __init__(self, problem: XvaProblem) -> None:
        self._problem, self._variances = problem, [np.empty(0)]
        credit, method, mpor = problem.credit, problem.method, problem.collateral.mpor
        self._with_interest = XvaAccumulator(problem) if mpor else None
        self._is_approximate = problem.horizon and method.is_approximate and not method.is_independent(credit)
        self._exact = None
        if self._is_approximate and Exact().can_price(credit, problem.horizon, mpor):
            self._exact = XvaAccumulator(replace(problem, method=Exact()))

    def add(self, sample: MarketSample, exposure: CollateralisedValue, weights: Array) -> None:
        market, net, valuation = self._problem.market, exposure.net, sample.valuation
        if self._with_interest is not None:
            growth = market.curve(market.base_currency).discount(valuation.call_times) / valuation.discount
            self._with_interest.add(sample, weights, net - exposure.margin * (growth - 1)[:, None])
        if self._exact is not None:
            self._exact.add(sample, self._exact.problem.weights(sample, net), net)
        value, chances = net + exposure.margin, sample.chances
        self._variances.append(dot(chances, (value - dot(chances, value)[:, None]) ** 2))

    def checks(self, name: str, independent: XvaEstimate, cost: XvaEstimate) -> Iterator[Check]:
        dates, parts = cost.by_date
        if (cva := cost.value) < _LEAST:
            return
        if self._with_interest is not None and abs(change := self._with_interest.mean / cva - 1) > BITES:
            said = (
                "Its margin is taken to earn nothing over the margin period. If it is cash that earns the "
                f"overnight rate, the CVA is {more(change)}: {self._with_interest.mean:,.0f}."
            )
            yield Check(name, "Interest on collateral", "warning", said)
        if self._problem.collateral.independent_amount < 0:
            said = (
                "The independent amount that we have posted is taken to be at risk. If it is segregated, "
                "clear it."
            )
            yield Check(name, "Not segregated", "note", said)
        if self._exact is not None:
            yield from frozen_drift(name, cva, self._exact.mean)
        elif self._is_approximate:
            yield unconfirmed(name, "it cannot resolve so volatile an intensity. Confirm with mc.")
        if self._problem.method.needs_model:
            yield from sloped_curve(name, self._problem.credit, dates, parts, independent.value)
        yield from self._curve_risk(name, dates, parts, np.concatenate(self._variances))

    def _curve_risk(self, name: str, dates: Array, parts: Array, variance: Array) -> Iterator[Check]:
        """Sizes what one rate factor misses. An exposure near the money grows as its stdev does."""
        order = np.argsort(dates)
        reached = np.cumsum(np.abs(parts[order]))
        picks = order[
            reached.searchsorted(reached[-1] * (np.arange(_CURVE_RISK_DATES) + 0.5) / _CURVE_RISK_DATES)
        ]
        problem, seen = self._problem, variance[picks]
        if not seen.any():
            return

        def with_added(unseen: Array) -> float:
            # As a ratio of sums, since a hedge may leave next to no variance on some dates.
            return np.sqrt(np.maximum(seen + unseen, 0.0)).sum() / max(np.sqrt(seen).sum(), 1e-100) - 1

        for currency, misfit in misfit_variances(problem.market, problem.portfolio, dates[picks]).items():
            if abs(change := with_added(misfit)) > BITES:
                said = (
                    f"On the {currency} swaption quotes that it depends on, its value would move "
                    f"{more(change)} than in the fitted model, and its CVA with it. {MEND_THE_FIT}"
                )
                yield Check(name, FIT, "warning", said)
        if (change := with_added(unseen_variance(problem.market, problem.portfolio, dates[picks]))) > BITES:
            said = (
                "Its trades offset each other across tenors, which one rate factor moves together. With the "
                f"usual correlations between tenors, its value would move {more(change)}, and its CVA with "
                "it."
            )
            yield Check(name, "Curve risk", "warning" if change > _CURVE_RISK_WARNING else "note", said)


def more(change: float) -> str:
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'}"


def frozen_drift(name: str, cva: float, exact: float) -> Iterator[Check]:
    if exact > 0 and abs(cva / exact - 1) > BITES:
        said = (
            f"The paper's method gives {more(cva / exact - 1)} than the model's own {exact:,.0f}. Set "
            "Method to exact."
        )
        yield Check(name, "Frozen drift", "warning", said)


def unconfirmed(name: str, reason: str) -> Check:
    return Check(name, "Frozen drift", "warning", f"The exact method cannot confirm its price: {reason}")


def sloped_curve(
    name: str, credit: CounterpartyCredit, dates: Array, parts: Array, independent: float
) -> Iterator[Check]:
    """Notes a set whose life sees another spread volatility than the five years that were fitted.

    A clock that runs at h / level gives the intensity √(h / level) times the fitted volatility.
    """
    if not isinstance(credit.model, Fitted):
        return
    middle, cva = float(np.average(dates, weights=np.abs(parts))), float(parts.sum())
    pace = float(credit.curve.cumulative_hazard(middle)) / middle / credit.model.process.theta
    if pace > 0 and abs(change := (1 - independent / cva) * (1 / math.sqrt(pace) - 1)) > BITES:
        said = (
            f"On the sloped curve of {credit.name}, the Spread volatility is met on average over five years. "
            f"Were it met over this set's life, its CVA would be roughly {more(change)}."
        )
        yield Check(name, "Spread volatility over time", "note", said)


def first_to_default(
    name: str, figure: str, dates: Array, parts: Array, other: CounterpartyCredit
) -> Iterator[Check]:
    """Notes a `figure` that would be much less if defaults after that of `other` did not count.

    `parts` are what each of the `dates` adds to it.
    """
    if (total := parts.sum()) >= _LEAST and (
        change := parts @ other.curve.survival(dates) / total - 1
    ) < -BITES:
        said = (
            f"Its {figure} is not cut short by the other party's default. Cut short, it would be "
            f"{more(change)}. For that, set First to default to yes."
        )
        yield Check(name, "First to default", "note", said)


def simulated(credit: CounterpartyCredit) -> Check:
    said = (
        "The exact method cannot resolve its intensity, so it was priced by Monte Carlo, which is slower and "
        "noisier. Check its Sigma or Spread volatility."
    )
    return Check(credit.name, "Simulated", "warning", said)
