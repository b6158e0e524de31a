"""Brigo and Vrins's method on a book."""

import numpy as np

from xlcva.arrays import Array, dot
from xlcva.intensity.affine import Proxy
from xlcva.simulation.factorisation import GaussianFactorisation
from xlcva.xva.batches import MarketSample
from xlcva.xva.counterparty_credit import CounterpartyCredit
from xlcva.xva.wrong_way.base import BookMethod, DrawRequest, Tilt


class FrozenDrift(BookMethod):
    """Given default at t, each factor's Brownian motion gains the drift ρ q(s, t) of `Intensity.drift`.

    That moves z by some m, which is the same as weighing it by ζ = exp(m·z − m·m / 2). Brigo and Vrins
    (2016), section 5.2.
    """

    name, needs_model, uses_netting_set_rho = "wwm", True, False
    is_approximate = has_tilt = True

    def __init__(self, proxy: Proxy = "hazard") -> None:
        self._proxy = proxy

    def breaks(self, credit: CounterpartyCredit) -> Array:
        return np.append(credit.curve.pillars, credit.shape_breaks)

    def wrong_way_weights(self, sample: MarketSample, credit: CounterpartyCredit, net: Array) -> Array:
        return _weights(sample, credit, self._drift(sample.valuation.factorisation, credit))

    def tilt(self, sample: MarketSample, credit: CounterpartyCredit, masses: Array) -> Tilt:
        if credit.model is None:
            return Tilt.level(sample)
        weights = _weights(sample, credit, drift := self._drift(sample.valuation.factorisation, credit))
        return Tilt(drift, weights[:, None], dot(weights, masses)[:, None, None])

    def lean(
        self, request: DrawRequest, factorisation: GaussianFactorisation, credit: CounterpartyCredit
    ) -> Array:
        return factorisation.covariances(credit.loadings, self._drift(factorisation, credit))[:, 0]

    def _drift(self, factorisation: GaussianFactorisation, credit: CounterpartyCredit) -> Array:
        dates, nodes, _ = factorisation.grid
        return (credit.intensity.drift(nodes, dates[:, None], self._proxy) * credit.shape_at(nodes))[:, None]


def _weights(sample: MarketSample, credit: CounterpartyCredit, drift: Array) -> Array:
    shift = sample.valuation.factorisation.covariances(credit.loadings, drift)
    return sample.likelihood_ratio * np.exp((shift @ sample.z)[:, 0] - (shift * shift).sum(axis=2) / 2)
