"""A netting set whose exposure is given as a profile. The one-factor methods price it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from xlcva.arrays import Array
from xlcva.book.book import Settings, no_model
from xlcva.errors import Unsolved
from xlcva.market.market import Market
from xlcva.one_factor.cva import Price, cva_ladder, epe
from xlcva.one_factor.exposures.profile import ProfileExposure
from xlcva.one_factor.problem import Method
from xlcva.xva.adjustments import Cva
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod
from xlcva.xva.wrong_way.monte_carlo import JointMonteCarlo

R = TypeVar("R")


@dataclass(frozen=True, eq=False)
class ProfileProblem:
    """All that is needed to price a profile's CVA. Its correlation with default is the `rho` of `credit`."""

    profile: ProfileExposure
    market: Market
    settings: Settings
    credit: CounterpartyCredit
    method: BookMethod

    def solved_or_simulated(self, job: Callable[["ProfileProblem"], R]) -> R:
        """Runs `job` on it, or on its Monte Carlo where the exact method cannot reach its tolerance."""
        try:
            return job(self)
        except Unsolved:
            return job(replace(self, method=JointMonteCarlo()))

    def _one_factor(self) -> str | Method:
        if not self.credit.rho:
            return "independent"
        if self.credit.model is None and self.method.needs_model:
            raise no_model(self.credit.name)
        return self.method.one_factor(self.settings)

    def prices(self, scales: Sequence[float]) -> list[Price]:
        """The CVA at each multiple of the netting set's correlation."""
        credit, discount = self.credit, self.market.curve(self.market.base_currency)
        method, independent = self._one_factor(), Price(Cva(credit).on_profile(self.profile, discount), 0.0)
        rhos = [scale * credit.rho for scale in scales if scale]
        if not (any(rhos) and self.method.has_wrong_way_risk):
            return [independent] * len(scales)
        terms = self.profile, credit.curve, credit.model, rhos
        found = iter(
            cva_ladder(*terms, method=method, recovery=credit.recovery, discount=credit.discounting(discount))
        )
        return [next(found) if scale else independent for scale in scales]

    def exposures(self, dates: Array) -> Array:
        """Rows of EPE, EPE given default, ENE and PFE."""
        profile, credit = self.profile, self.credit
        rows = [
            profile.expected_positive(dates),
            epe(profile, credit.curve, credit.model, credit.rho, dates, method=self._one_factor()),
            profile.expected_negative(dates),
            profile.potential_exposure(dates, self.settings.pfe_quantile),
        ]
        return np.array(rows) * (dates <= profile.maturity)
