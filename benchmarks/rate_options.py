"""Swaptions, caps and breaks beside a daily simulation, how their time grows, and the time of a fit."""

import json
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, at_most, best_seconds
from tests.conftest import SHARED
from tests.simulation.same_paths import LAG, engine_values
from tests.support import quoted_books
from tests.support.margined_books import book_of, correlated
from tests.support.option_books import AGREEMENTS, RATES, SETS, Simulated, many_caps, many_swaptions
from tests.support.plain_paths import Paths
from tests.support.random_books import resolved, stepped
from xlcva import price_book, read_book
from xlcva.market import swaption_fit
from xlcva.market.calibration import calibrated

_PATHS = 16384
_TERMS = {**AGREEMENTS, "minimum transfer": replace(AGREEMENTS["margined"], minimum_transfer=1e4)}


def accuracy() -> Iterator[Figure]:
    for name, trades in SETS.items():
        simulated = Simulated(trades, _PATHS)
        gaps = np.array([simulated.gap(terms) for terms in _TERMS.values()])
        measured = ", ".join(f"{gap:+.1%}" for gap in gaps)
        yield Figure(f"{name}: {', '.join(_TERMS)}", measured, "within 1.5%", abs(gaps).max() < 0.015)


def crowds() -> Iterator[Figure]:
    """Exposures on the plain simulation's own paths, which leaves only the noise of the bridges."""
    market, days = stepped(RATES), np.arange(100, 801, 100)
    paths = Paths(market, days[-1], 4 * _PATHS, seed=1)
    for name, trades in (("100 swaptions", many_swaptions(100)), ("60 caps and floors", many_caps(60))):
        held = resolved(market, trades)
        plain = [np.array([paths.value(held, day - lag) for day in days]) for lag in (0, LAG)]
        ours, theirs = (
            np.array([np.maximum(each, 0).sum() for each in (now, -now, now - at_call)])
            for now, at_call in (engine_values(paths, held, days), plain)
        )
        gaps = ours / theirs - 1
        measured = ", ".join(f"{gap:+.1%}" for gap in gaps)
        yield Figure(f"{name}: EPE, ENE, margined EPE", measured, "within 1.5%", abs(gaps).max() < 0.015)


def speed() -> Iterator[Figure]:
    for case, few in (("open", 3), ("open", 10), ("open", 50), ("margined", 10), ("margined", 30)):
        books = (
            book_of(many_swaptions(count, weeks_to_expiry=520), AGREEMENTS[case], correlated(USD=0.6), RATES)
            for count in (10 * few, few)
        )
        seconds = best_seconds(*(partial(price_book, book) for book in books), rounds=2)
        yield at_most(f"{10 * few} swaptions against {few}, {case}", *seconds, 12)


def fitting() -> Iterator[Figure]:
    job, path = (
        "Fitting three real matrices and an FX strip, against pricing the sample desk",
        SHARED / "outside",
    )
    if not path.is_dir():
        yield Figure(job, "not measured: needs other people's data", "at most 1 times", False)
        return
    data = json.loads((path / "volatilities.json").read_text())
    (strip,) = data["fx"].values()
    prices = [["EURUSD", expiry, None, quote] for expiry, quote in strip.items()]
    markets = [
        quoted_books.book_of(quoted_books.rows_of(m) + prices).market for m in data["swaptions"].values()
    ]
    desk = read_book(Path(__file__).parents[1] / "workbooks" / "desk.xlsx")

    def fit() -> None:
        for market in markets:
            swaption_fit.schedule.cache_clear()
            swaption_fit._periods.cache_clear()
            calibrated(market, ["USD"])

    yield at_most(job, *best_seconds(fit, partial(price_book, desk), rounds=2), 1)


def run() -> Iterator[Figure]:
    for part in (accuracy, crowds, speed, fitting):
        yield from part()
