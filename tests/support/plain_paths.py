"""A daily simulation under the risk-neutral measure, from the textbook and none of the engine's code."""

import numpy as np
from scipy.special import ndtr, ndtri
from scipy.stats import qmc

from xlcva.market.factors import EquityFactor, FxFactor, RateFactor
from xlcva.products.cashflows import Caplets, Converted, Delivery, FloatingCoupons, Payments, SwapOption

DAY = 1 / 365


def duration(rate, years):
    a = rate.mean_reversion
    return (1 - np.exp(-a * years)) / a if a else years


def rate_factor(market, currency):
    return market.factors[market.positions[currency]]


def volatility(rate, times):
    return np.ravel(rate.volatility)[np.searchsorted(rate.knots, times)]


def past_variance(rate, t, antiderivative):
    """∫ σ(s)² f(t − s) ds up to t, where f has this antiderivative. Each knot adds its step in σ²."""
    steps = np.diff(np.ravel(rate.volatility) ** 2, prepend=0.0)
    starts = (0.0, *rate.knots)
    return sum(
        step * antiderivative(np.maximum(t - start, 0.0)) for step, start in zip(steps, starts, strict=True)
    )


def even_normals(factors, days, count, seed, waves=8):
    """As [factor, day, path]. The slowest waves of each path are quasi-random, which leaves less noise."""
    normals = np.random.default_rng(seed).standard_normal((factors, days, count))
    shapes = np.linalg.qr(np.cos(np.outer(np.arange(days) + 0.5, np.arange(waves) + 0.5) * np.pi / days))[0]
    points = qmc.Sobol(waves * factors, seed=seed).random_base2((count - 1).bit_length())[:count]
    even = ndtri(points.T.reshape(waves, factors, count).transpose(1, 0, 2))
    return normals + shapes @ (even - shapes.T @ normals)


class Paths:
    """Every currency's FX factor must be quoted against the base. Arrays are [day, path].

    With `has_convex_lags`, a plain coupon that is paid after its end takes its convexity.
    """

    def __init__(self, market, days, count, seed, moves=None, has_convex_lags=False):
        if moves is None:
            normals = even_normals(len(market.factors), days, count, seed)
            moves = np.tensordot(np.linalg.cholesky(market.correlation_matrix), normals, 1) * DAY**0.5
        self.market, self.moves, self.has_convex_lags = market, moves, has_convex_lags
        self.times, self._convexities, self.memo = np.arange(days + 1) * DAY, {}, {}
        self.rate, self.account, self.price = {}, {}, {market.base_currency: np.ones((days + 1, count))}
        for factor in market.factors:
            if isinstance(factor, RateFactor):
                self._simulate_rate(factor)
        for factor in sorted(market.factors, key=lambda factor: isinstance(factor, EquityFactor)):
            if not isinstance(factor, RateFactor):
                self._simulate_price(factor)

    def _quanto(self, factor, currency):
        """The drift, for each unit of the factor's own volatility."""
        market = self.market
        if currency == market.base_currency:
            return 0.0
        fx = market.factors[market.positions[currency + market.base_currency]]
        correlation = market.correlation_matrix[market.positions[factor.name], market.positions[fx.name]]
        return -correlation * self._daily(fx)

    def _daily(self, factor):
        """Its volatility over each day, as [day, 1]."""
        return volatility(factor, self.times[1:] - DAY / 2)[:, None]

    def _simulate_rate(self, rate):
        moves = self.moves[self.market.positions[rate.name]] + self._quanto(rate, rate.currency) * DAY
        moves = moves * self._daily(rate)
        half = np.exp(-rate.mean_reversion * DAY / 2)
        x = np.zeros((self.times.size, moves.shape[1]))
        for day, move in enumerate(moves):
            x[day + 1] = (x[day] * half + move) * half
        x += past_variance(rate, self.times, lambda ago: duration(rate, ago) ** 2 / 2)[:, None]
        area = (np.cumsum(x, axis=0) - x / 2) * DAY
        self.rate[rate.currency] = x
        self.account[rate.currency] = (
            np.exp(area) / self.market.curve(rate.currency).discount(self.times)[:, None]
        )

    def _simulate_price(self, factor):
        sigma, drift = self._daily(factor), 0.0
        if isinstance(factor, EquityFactor):
            drift = self._quanto(factor, factor.currency) * sigma - factor.dividend_yield
        moves = sigma * self.moves[self.market.positions[factor.name]] + (drift - sigma**2 / 2) * DAY
        motion = np.vstack([np.zeros(moves.shape[1]), np.cumsum(moves, axis=0)])
        price = factor.spot * self.account[factor.currency] * np.exp(motion)
        if isinstance(factor, FxFactor):
            self.price[factor.foreign] = price / self.account[factor.foreign]
        else:
            self.price[factor.name] = price * self.price[factor.currency]

    def bond(self, currency, day, maturity):
        rate, curve, t = rate_factor(self.market, currency), self.market.curve(currency), day * DAY
        b = duration(rate, maturity - t)
        variance = past_variance(rate, t, lambda ago: duration(rate, 2 * ago) / 2)
        ratio = curve.discount(maturity) / curve.discount(t)
        return ratio * np.exp(-b * self.rate[currency][day] - b * b * variance / 2)

    def delivered(self, asset, day, maturity):
        if self.market.is_equity(asset):
            return self.price[asset][day] * np.exp(
                -self.market.equity(asset).dividend_yield * (maturity - day * DAY)
            )
        return self.price[asset][day] * self.bond(asset, day, maturity)

    def value(self, trades, day):
        """In the base currency of that day."""
        total = np.zeros(self.moves.shape[2])
        for leg in (leg for trade in trades if trade.break_time > (day + 0.5) * DAY for leg in trade.legs):
            if isinstance(leg, Caplets | SwapOption):
                from tests.support.plain_options import option_value

                total += option_value(self, leg, day)
            elif isinstance(leg, Payments | FloatingCoupons | Converted):
                flows = getattr(leg, "leg", leg)
                for i in np.flatnonzero(flows.times > (day + 0.5) * DAY):
                    total += self.amount(leg, i, day) * self.delivered(flows.currency, day, flows.times[i])
            elif leg.time > (day + 0.5) * DAY:
                is_delivery = isinstance(leg, Delivery)
                total += leg.units * (
                    self.delivered(leg.equity, day, leg.time) if is_delivery else self._option(leg, day)
                )
        return total

    def paid(self, trades, day):
        """The payments and coupons of that day, in its base currency."""
        total = np.zeros(self.moves.shape[2])
        for leg in (leg for trade in trades for leg in trade.legs):
            flows = getattr(leg, "leg", leg)
            for i in np.flatnonzero(np.round(flows.times / DAY) == day):
                total += self.amount(leg, i, day) * self.price[flows.currency][day]
        return total

    def amount(self, leg, i, day):
        """What a flow is expected to pay, in its own currency. On its day, that is what the contract says."""
        flows, rate, ratios = getattr(leg, "leg", leg), 1.0, ()
        own, paid = flows.currency, flows.times[i]
        if isinstance(leg, Converted):
            fixing, delivery = leg.fixings[i], leg.deliveries[i]
            seen = min(day, round(fixing / DAY))
            rate = self.delivered(leg.foreign, seen, delivery) / self.delivered(own, seen, delivery)
            ratios = ((1, leg.foreign, delivery, fixing), (-1, own, delivery, fixing))
        of_one = self._convexity(own, paid, ratios, day)
        if isinstance(flows, Payments):
            return flows.amounts[i] * rate * of_one
        if ratios or self.has_convex_lags:
            fixing = paid if flows.fixings is None else flows.fixings[i]
            ratios += ((1, own, flows.starts[i], fixing), (-1, own, flows.ends[i], fixing))
        growth = self.growth(flows, i, day) * self._convexity(own, paid, ratios, day)
        return flows.notionals[i] * rate * (growth - of_one)

    def _convexity(self, currency, paid, ratios, day):
        """The mean of a product of powers of lognormal martingales, over the product as it is on `day`.

        They are discounted zero bonds: the payment's, and `ratios` of (power, currency, maturity, last time).
        The log of the result is half of the product's variance, less half of each one's times its power.
        """
        if not ratios:
            return 1.0
        if (key := (currency, paid, ratios)) not in self._convexities:
            market, s = self.market, np.arange(0.5, round(paid / DAY)) * DAY
            product, drift = 0.0, 0.0
            for power, each, maturity, last in ((1, currency, paid, paid), *ratios):
                rate, loadings = rate_factor(market, each), np.zeros((len(market.factors), s.size))
                loadings[market.positions[each]] = -volatility(rate, s) * duration(
                    rate, np.maximum(maturity - s, 0)
                )
                if each != market.base_currency:
                    position = market.positions[each + market.base_currency]
                    loadings[position] = volatility(market.factors[position], s)
                loadings *= s < last
                product = product + power * loadings
                drift = drift - power * (loadings * (market.correlation_matrix @ loadings)).sum(axis=0)
            drift += (product * (market.correlation_matrix @ product)).sum(axis=0)
            self._convexities[key] = np.exp(np.append(np.cumsum(drift[::-1])[::-1], 0.0) * DAY / 2)
        return self._convexities[key][day]

    def growth(self, leg, i, day):
        start, end, currency = leg.starts[i], leg.ends[i], leg.currency
        index, discount = self.market.curve(currency, leg.index), self.market.curve(currency)
        basis = (
            index.discount(start) / index.discount(end) * discount.discount(end) / discount.discount(start)
        )
        if leg.fixings is not None:
            seen = min(day, round(leg.fixings[i] / DAY))
            growth = self.bond(currency, seen, start) / self.bond(currency, seen, end)
        elif (first := round(start / DAY)) > day:
            growth = self.bond(currency, day, start) / self.bond(currency, day, end)
        else:
            seen = min(day, round(end / DAY))
            growth = (
                self.account[currency][seen] / self.account[currency][first] / self.bond(currency, seen, end)
            )
        return growth * basis * np.broadcast_to(leg.growth, leg.times.shape)[i]

    def _option(self, leg, day):
        market, left = self.market, np.arange(0.5, round(leg.time / DAY) - day) * DAY
        loadings = np.zeros((len(market.factors), left.size))
        for asset, sign in ((leg.underlying, 1), (leg.currency, -1)):
            home = asset
            if market.is_equity(asset):
                home = market.equity(asset).currency
                loadings[market.positions[asset]] += sign * volatility(market.equity(asset), leg.time - left)
            else:
                rate = rate_factor(market, asset)
                loadings[market.positions[asset]] -= (
                    sign * volatility(rate, leg.time - left) * duration(rate, left)
                )
            if home != market.base_currency:
                position = market.positions[home + market.base_currency]
                loadings[position] += sign * volatility(market.factors[position], leg.time - left)
        stdev = np.sqrt((loadings * (market.correlation_matrix @ loadings)).sum() * DAY)
        asset = self.delivered(leg.underlying, day, leg.time)
        strike = leg.strike * self.delivered(leg.currency, day, leg.time)
        d = np.log(asset / strike) / stdev + stdev / 2
        call = asset * ndtr(d) - strike * ndtr(d - stdev)
        return call if leg.is_call else call - asset + strike
