"""Fitting Hull-White to at-the-money swaptions on a currency's standard overnight swap.

A swaption's price depends on σ(t) only through the variance of the short rate at its expiry. So each expiry
has one variance to fit, by least squares on its quotes' relative errors, and σ steps at each expiry.
"""

import math
from dataclasses import replace
from datetime import date
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from xlcva.arrays import Array, IntArray
from xlcva.dates.conventions import conventions
from xlcva.dates.day_counts import DayCounter, act_365
from xlcva.dates.option_dates import SwaptionDates, swaption_dates
from xlcva.dates.schedule import schedule
from xlcva.dates.tenors import Tenor
from xlcva.market.factors import RateFactor
from xlcva.market.jamshidian import Exercise
from xlcva.market.market import Market
from xlcva.market.volatility_quotes import VolatilityQuotes
from xlcva.numerics.exponential_integrals import exp_integral

_MOST_STEPS, _CLOSE = 100, 1e-12
_FIRST_REVERSION, _MOST_REVERSION, _LONGEST_STEP, _NUDGE = 0.03, 1.0, 0.05, 1e-4


def quoted_dates(market: Market, currency: str) -> SwaptionDates:
    return swaption_dates(currency, True, market.has_spot_lag, market.calendar)


class _Periods(NamedTuple):
    """The periods of many swaps, one after another. `swaps` says whose each is."""

    swaps: IntArray
    starts: Array
    ends: Array
    years: Array
    counter: DayCounter


@lru_cache(maxsize=32)
def _periods(
    currency: str, today: date, dates: SwaptionDates, swaps: tuple[tuple[date, Tenor | None], ...]
) -> _Periods:
    schedules = []
    for expiry, tenor in swaps:
        assert tenor is not None
        start, standard = dates.start(expiry), conventions(currency, True, None, tenor.years <= 1)
        schedules.append(schedule(start, tenor.after(start), standard.fixed_frequency, dates.calendar))
    starts, ends = (
        np.concatenate([each[part] for each in schedules]) for part in (slice(-1), slice(1, None))
    )
    counter, origin = DayCounter(standard.fixed_day_count, dates.calendar), np.datetime64(today)
    owners = np.repeat(np.arange(len(swaps)), [each.size - 1 for each in schedules])
    return _Periods(
        owners, act_365(origin, starts), act_365(origin, ends), counter.years(starts, ends), counter
    )


class QuotedSwaps:
    """The swaps under a currency's quotes, at par on today's curves, as their payer sees them."""

    def __init__(self, market: Market, currency: str) -> None:
        self._quotes = quotes = market.volatilities[currency]
        terms = tuple(quote[:2] for quote in quotes.quotes)
        swaps, starts, ends, years, counter = _periods(
            currency, market.valuation_date, quoted_dates(market, currency), terms
        )
        paid = market.curve(currency).discount(ends)
        index = market.curve(currency, market.projecting(currency, None))
        grown = paid * index.discount(starts) / index.discount(ends)
        # A rate that compounds has one period, so this is the par rate of either kind.
        floating, annuities = np.bincount(swaps, grown - paid), np.bincount(swaps, paid * years)
        lengths = np.bincount(swaps, years)
        par = counter.rate(floating / annuities * lengths, lengths)[swaps]
        self._annuities = np.bincount(swaps, paid * counter.slope(par, years))
        self._values = np.append(grown, -paid * (1 + counter.interest(par, years)))
        self._swaps = np.tile(swaps, 2)
        self._terms = np.append(starts, ends) - quotes.times[self._swaps]

    def volatilities(self, mean_reversion: float, stdevs: Array) -> Array:
        """Each quote's normal volatility in the model, given the short rate's stdev at each expiry."""
        own = (
            exp_integral(mean_reversion, self._terms)
            * np.maximum(stdevs, 1e-15)[self._quotes.rows][self._swaps]
        )
        prices = np.bincount(
            self._swaps, self._values * Exercise.solved(self._values, own, self._swaps).chances
        )
        return prices / self._annuities * np.sqrt(2 * math.pi / self._quotes.times)

    def slopes(self, mean_reversion: float) -> Array:
        """The same for a stdev of 1, to first order in it."""
        risks = np.bincount(self._swaps, self._values * exp_integral(mean_reversion, self._terms))
        return -risks / self._annuities / np.sqrt(self._quotes.times)


def fitted_rate(market: Market, factor: RateFactor) -> RateFactor:
    quotes, swaps = market.volatilities[factor.name], QuotedSwaps(market, factor.currency)
    speed = _mean_reversion(quotes, swaps) if quotes.fits_mean_reversion else factor.mean_reversion
    stdevs = _best_multiples(quotes, swaps.slopes(speed), quotes.is_fitted)
    for _ in range(_MOST_STEPS):
        multiples = _best_multiples(quotes, swaps.volatilities(speed, stdevs), quotes.is_fitted)
        stdevs = np.minimum(stdevs * multiples, 10.0)
        if np.abs(multiples - 1).max() < _CLOSE:
            break
    levels, reached = [], 0.0
    for variance, years in zip(stdevs**2, np.diff(quotes.expiries, prepend=0.0), strict=True):
        # Where more than this variance is left from earlier on, no σ fits, and 0 comes closest.
        left = reached * math.exp(-2 * speed * years)
        reached = max(variance, left)
        levels.append(math.sqrt((reached - left) / exp_integral(2 * speed, years)))
    return replace(
        factor, volatility=levels, mean_reversion=speed, knots=tuple(quotes.expiries[:-1].tolist())
    )


def _best_multiples(quotes: VolatilityQuotes, volatilities: Array, used: Array) -> Array:
    """For each expiry, what to multiply the model's volatilities by to come closest to the `used` quotes."""
    ratios = volatilities / quotes.values * used
    return np.bincount(quotes.rows, ratios) / (np.bincount(quotes.rows, ratios * ratios) + 1e-300)


def _mean_reversion(quotes: VolatilityQuotes, swaps: QuotedSwaps) -> float:
    """By Gauss-Newton steps. Importing scipy's solvers would take far longer than the whole fit."""
    used = quotes.shows_mean_reversion

    def errors(speed: float) -> Array:
        slopes = swaps.slopes(speed)
        return (slopes * _best_multiples(quotes, slopes, used)[quotes.rows] / quotes.values - 1)[used]

    speed = _FIRST_REVERSION
    for _ in range(_MOST_STEPS):
        slopes = (errors(speed + _NUDGE) - errors(speed - _NUDGE)) / (2 * _NUDGE)
        step = np.clip(-slopes @ errors(speed) / (slopes @ slopes + 1e-300), -_LONGEST_STEP, _LONGEST_STEP)
        speed, before = min(max(speed + float(step), 0.0), _MOST_REVERSION), speed
        if abs(speed - before) < _CLOSE:
            break
    return speed
