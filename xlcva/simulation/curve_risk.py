"""What one rate factor cannot see in a netting set: tenors that move apart, or by other than their quotes."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.market.calibration import quote_ratios
from xlcva.market.market import Market
from xlcva.simulation.claims.base import Claims
from xlcva.simulation.claims.converted import ConvertedClaims
from xlcva.simulation.claims.coupons import CouponOptions
from xlcva.simulation.claims.zero_bonds import BondClaims
from xlcva.simulation.netted_claims import NettedClaims

_DECORRELATION = 0.09
_TENORS = np.geomspace(0.25, 100, 40)
_LOST = 1 - np.exp(-_DECORRELATION * np.log(_TENORS[:, None] / _TENORS) ** 2)


class _Bonds(NamedTuple):
    """A unit of the claim at each of `places` moves as `values` of a zero bond, until its time in `stops`."""

    places: IntArray
    values: Array
    maturities: Array
    stops: Array

    def terms(self, date: float) -> Array:
        """Below 0 for a coupon that is running."""
        return (self.maturities - date) * (date < self.stops)


def _bonds_of(claims: Claims, market: Market) -> Iterator[tuple[str, _Bonds]]:
    """An option counts by its delta today."""
    paid = claims.coupons if isinstance(claims, ConvertedClaims | CouponOptions) else claims
    if not isinstance(paid, BondClaims):
        return
    places = np.r_[claims.places]
    values = claims.present_values(market) if isinstance(claims, CouponOptions) else claims.prices(market)
    yield paid.currency, _Bonds(places, values, paid.bond_maturities, claims.lives)
    if isinstance(claims, ConvertedClaims):
        stops = np.minimum(claims.fx_fixings, claims.lives)
        for currency, power in ((claims.foreign, 1), (claims.currency, -1)):
            yield currency, _Bonds(places, power * values, claims.deliveries, stops)


def _by_currency(market: Market, portfolio: NettedClaims) -> Iterator[tuple[str, _Bonds]]:
    """For each currency whose rates move."""
    parts = [part for claims in portfolio.claims for part in _bonds_of(claims, market)]
    for currency in sorted({currency for currency, _ in parts if market.rate(currency)}):
        own = (bonds for other, bonds in parts if other == currency)
        yield currency, _Bonds(*map(np.concatenate, zip(*own, strict=True)))


def unseen_variance(market: Market, portfolio: NettedClaims, dates: Array) -> Array:
    """What trades that offset across tenors would add to the variance of each date's value, in today's money.

    Each trade is taken to follow the rate of its own remaining life. Two such rates are given the correlation
    exp(−0.09 log²(T₁/T₂)), a usual size: 0.8 between 2 and 10 years, and 0.96 between 5 and 10.
    """
    total = np.zeros(dates.size)
    if len(portfolio.trades) < 2:
        return total
    maturities = portfolio.maturities
    for currency, bonds in _by_currency(market, portfolio):
        model = market.model(currency)
        for i, (date, variance) in enumerate(zip(dates, model.variance(0.0, dates), strict=True)):
            per_unit = bonds.values * model.bond_sensitivity(np.maximum(bonds.terms(date), 0.0))
            risks = portfolio.by_trade(np.bincount(bonds.places, per_unit, portfolio.units.size))
            # Shared between its two nearest tenors, so that trades that end days apart still offset.
            place = np.interp(maturities - date, _TENORS, np.arange(_TENORS.size))
            risks = risks @ np.maximum(1 - np.abs(place[:, None] - np.arange(_TENORS.size)), 0.0)
            total[i] -= risks @ _LOST @ risks * variance
    return total


def misfit_variances(market: Market, portfolio: NettedClaims, dates: Array) -> dict[str, Array]:
    """For each currency with swaption quotes, what they would add to that variance if they were all met.

    Each zero bond is given the quoted volatility of the swap that ends with it. A running coupon counts as
    if it had yet to fix, since its fixing has varied by about as much.
    """
    found = {}
    for currency, bonds in _by_currency(market, portfolio) if market.volatilities else ():
        if currency in market.volatilities:
            model, terms = market.model(currency), np.array([bonds.terms(date) for date in dates])
            risks = model.bond_sensitivity(terms) * (bonds.values * portfolio.units[bonds.places])
            quoted = risks * quote_ratios(market, currency, dates[:, None], terms)
            found[currency] = (quoted.sum(axis=1) ** 2 - risks.sum(axis=1) ** 2) * model.variance(0.0, dates)
    return found
