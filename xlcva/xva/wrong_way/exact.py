"""The exact method on a book."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.book.book import Check
from xlcva.book.results import NettingSetPrice
from xlcva.errors import Unsolved
from xlcva.simulation.factorisation import GaussianFactorisation
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod, DrawRequest, Tilt
from xlcva.xva.wrong_way.conditional_weight import ConditionalDefaultWeight, first_order
from xlcva.xva.wrong_way.exact_projection import Projection, kernels_at

# Past this correlation, a price under this share of the independent one rests on the series' far tail.
_STRONG, _SMALL = 0.75, 0.5


class Exact(BookMethod):
    """ζ = E[λ(t) S(t) | the market] / (h(t) G(t)), with no simulation. exact_projection.py says how."""

    name, needs_model, uses_netting_set_rho = "exact", True, False
    has_tilt = has_quick_ladder = True

    def can_price(self, credit: CounterpartyCredit, horizon: float, mpor: float) -> bool:
        return self.is_independent(credit) or _projection(credit, horizon, mpor) is not None

    def wrong_way_weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        return sample.likelihood_ratio * _conditional_weight(sample, credit).weights(_series(sample, credit))

    def sums(
        self, sample: MarketSample, credits: Sequence[CounterpartyCredit], net: Array, payoff: Array
    ) -> Array:
        first = credits[0]
        if self.is_independent(first) or any((each.loadings != first.loadings).any() for each in credits):
            return super().sums(sample, credits, net, payoff)
        series = np.array([_series(sample, each) for each in credits])
        moments = _conditional_weight(sample, first).moments(
            sample.likelihood_ratio * payoff, series.shape[-1]
        )
        return dot(series, moments).sum(axis=2)

    def tilt(self, sample: MarketSample, credit: CounterpartyCredit, masses: Array) -> Tilt:
        if credit.model is None:
            return Tilt.level(sample)
        weight, series, ratio = (
            _conditional_weight(sample, credit),
            _series(sample, credit),
            sample.likelihood_ratio,
        )
        curvatures = weight.curvatures(series, weight.moments(ratio * masses, series.shape[-1]))
        return Tilt(weight.kernels, ratio[:, None] * weight.slopes(series), curvatures, has_drift=True)

    def lean(
        self, request: DrawRequest, factorisation: GaussianFactorisation, credit: CounterpartyCredit
    ) -> Array:
        horizon = max(portfolio.maturity for portfolio in request.portfolios) + request.mpor
        if (projection := _projection(credit, horizon, request.mpor)) is None:
            return super().lean(request, factorisation, credit)
        kernels = kernels_at(request.dates, factorisation.grid.nodes, request.mpor)
        slopes = first_order(projection.series(request.dates))
        return factorisation.covariances(credit.loadings, slopes[:, None] @ kernels)[:, 0]

    def ladder(self, sample: MarketSample, credit: CounterpartyCredit, net: Array, scales: Array) -> Array:
        if self.is_independent(credit) or not scales.any():
            return super().ladder(sample, credit, net, scales)
        masses = sample.likelihood_ratio * np.maximum(net, 0.0)
        weight, series = _conditional_weight(sample, credit), _series(sample, credit)
        powers = weight.by_power(series, weight.moments(masses, series.shape[-1]))
        # With no correlation ζ is 1, which the solve gives only to rounding.
        powers[:, 0] = dot(sample.likelihood_ratio, np.maximum(net, 0.0))
        return np.polynomial.polynomial.polyval(scales, powers.T).T

    def checks(self, credit: CounterpartyCredit, price: NettingSetPrice) -> Iterator[Check]:
        if credit.reach > _STRONG and price.cva < _SMALL * price.independent_cva:
            note = (
                f"{credit.name} is {credit.reach:.0%} correlated with the market, and right-way risk takes "
                "off over half of the CVA. The exact method can be a few percent off what is left. Confirm "
                "with mc."
            )
            yield Check(price.netting_set, "Strong right-way risk", "warning", note)


def _conditional_weight(sample: MarketSample, credit: CounterpartyCredit) -> ConditionalDefaultWeight:
    # Credits with the same correlations, such as the bumps of one curve, see the same in the scenarios.
    key, factorisation = credit.loadings.tobytes(), sample.valuation.factorisation
    if sample.memo is None or sample.memo[0] != key:
        shape = credit.shape_at(factorisation.grid.nodes)
        sample.memo = (
            key,
            ConditionalDefaultWeight(factorisation, sample.z, credit.loadings, sample.mpor, shape),
        )
    return sample.memo[1]


def _series(sample: MarketSample, credit: CounterpartyCredit) -> Array:
    if (projection := _projection(credit, sample.horizon, sample.mpor)) is None:
        raise Unsolved("the exact method cannot resolve so volatile an intensity. Set Method to mc.")
    return projection.series(sample.dates)


def _projection(credit: CounterpartyCredit, horizon: float, mpor: float) -> Projection | None:
    """The credit's solve, which it keeps. None where the solver cannot resolve the intensity."""
    # Netting sets of about one length share a solve.
    key = (1.02 * 1.4 ** math.ceil(math.log(max(horizon, 0.1) / 1.02, 1.4)), mpor)
    if key not in credit.solves:
        base = _projection(credit.unbumped, horizon, mpor) if credit.unbumped else None
        # The series' terms fall as powers of the credit's reach.
        orders = 6 if credit.reach < 0.52 else 8 if credit.reach < 0.77 else 11 if credit.reach < 0.92 else 14
        try:
            credit.solves[key] = Projection(credit.intensity, *key, orders, base)
        except Unsolved:
            credit.solves[key] = None
    return credit.solves[key]
