"""How the price and the risk grow with a book's counterparties, trades, options and factors."""

import subprocess
import sys
import time

from benchmarks.measure import Figure, at_most
from benchmarks.portfolio import ROOT
from tests.support.random_books import desk_book
from tests.support.wide_books import MARGINED, many_equities, one_large_set
from xlcva.numerics import sobol
from xlcva.xva.parallel.local import LocalCores
from xlcva.xva.priced_book import price_book

# For each kind: a book of some size, the smaller size, and the most that ten times that may take.
_BOOKS = {
    "counterparties": (desk_book, 8, 12),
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
    import resource

    book, one_core = _BOOKS[kind][0](size), LocalCores(cores=1)
    price_book(desk_book(1), map=one_core)  # So that what is timed loads no library.
    sobol.forget()
    start = time.perf_counter()
    priced = price_book(book, map=one_core)
    middle = time.perf_counter()
    priced.risk(map=one_core)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    print(middle - start, time.perf_counter() - middle, peak)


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
