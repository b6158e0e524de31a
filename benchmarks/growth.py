"""How the price and the risk grow with a book's counterparties, trades, options and factors."""

import subprocess
import sys
import time
from dataclasses import replace

from benchmarks.measure import Figure, at_most, peak_bytes
from benchmarks.portfolio import ROOT
from tests.support.random_books import desk_book
from tests.support.wide_books import MARGINED, many_equities, one_large_set
from xlcva.book.book import Book
from xlcva.intensity.calibration import fit_intensity
from xlcva.numerics import sobol
from xlcva.xva.parallel.local import LocalCores
from xlcva.xva.priced_book import price_book


def _eight_over_again(count: int) -> Book:
    """The same eight counterparties under new names, so that both sizes have one mix of quick and slow."""
    book, parties, sets = desk_book(8), [], []
    for copy in range(count // 8):
        for party, each in zip(book.counterparties, book.netting_sets, strict=True):
            name = f"{party.name}.{copy}"
            # Another volatility, so that no copy can reuse the work of the last.
            model = fit_intensity(party.curve, party.model.asked_volatility * (1 - copy / 1000))
            trades = tuple(replace(trade, name=f"{trade.name}.{copy}") for trade in each.trades)
            parties.append(replace(party, name=name, model=model))
            sets.append(replace(each, name=name, counterparty=name, trades=trades))
    return replace(book, counterparties=tuple(parties), netting_sets=tuple(sets))


# For each kind: a book of some size, the smaller size, and the most that ten times that may take.
_BOOKS = {
    "counterparties": (_eight_over_again, 24, 12),
    "swaps in one netting set": (lambda count: one_large_set(count, ("swap",)), 100, 12),
    "margined options": (
        lambda count: one_large_set(count, ("fx option", "equity option"), MARGINED),
        20,
        12,
    ),
    "equities in one netting set": (many_equities, 49, 100),
}


def measure(kind: str, size: int) -> None:
    """Prints the seconds of the price and of the risk on one core, and the most bytes in use."""
    book, one_core = _BOOKS[kind][0](size), LocalCores(cores=1)
    price_book(desk_book(1), map=one_core)  # So that what is timed loads no library.
    sobol.forget()
    start = time.perf_counter()
    priced = price_book(book, map=one_core)
    middle = time.perf_counter()
    priced.risk(map=one_core)
    print(middle - start, time.perf_counter() - middle, peak_bytes())


def _measured(kind: str, size: int) -> list[float]:
    command = [sys.executable, "-c", f"from benchmarks.growth import measure; measure({kind!r}, {size})"]
    return list(map(float, subprocess.check_output(command, cwd=ROOT).split()))


def run() -> list[Figure]:
    figures = []
    for kind, (_, size, most) in _BOOKS.items():
        small, large = _measured(kind, size), _measured(kind, 10 * size)
        figures += [
            at_most(f"{10 * size:,} {kind} against {size}: the price", large[0], small[0], most),
            at_most("Their risk", large[1], small[1], most),
            Figure("Their peak memory", f"{large[2] / 1e9:.2f} GB", "under 2 GB", large[2] < 2e9),
        ]
    price, risk, _ = _measured("equities in one netting set", 100)
    return [*figures, at_most("The risk of 100 equities, against their price", risk, price, 5)]
