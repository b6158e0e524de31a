"""Books: beside ORE, as they grow, and the cost of their risk report and of a what-if."""

import csv
import shutil
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from pathlib import Path

import numpy as np

from benchmarks.measure import Figure, at_most, best_seconds, faster, peak_bytes
from tests.support.bumping import bump_and_reprice
from tests.support.random_books import desk_book, random_trade, resolved
from xlcva.book.book import Book
from xlcva.cells.book.reader import read_book
from xlcva.numerics import sobol
from xlcva.xva.parallel.local import LocalCores
from xlcva.xva.priced_book import price_book

ROOT = Path(__file__).resolve().parents[1]
ORE_SWAP = ROOT.parent / "shared" / "outside" / "ore-swap"
_RUN_ORE = """
import time, ORE
start = time.perf_counter()
parameters = ORE.Parameters()
parameters.fromFile("ore.xml")
ORE.OREApp(parameters).run()
print(time.perf_counter() - start)
"""


def _last_line(code: str, folder: Path) -> str:
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=folder, capture_output=True, text=True, check=True
    )
    return done.stdout.splitlines()[-1]


def ore_seconds() -> float:
    with tempfile.TemporaryDirectory() as folder:
        for file in (ORE_SWAP / "ore").iterdir():
            shutil.copyfile(file, Path(folder, file.name))
        seconds = float(_last_line(_RUN_ORE, Path(folder)))
        if not Path(folder, "out", "xva.csv").is_file():
            raise RuntimeError("ORE wrote no price")
    return seconds


def _only(book: Book, place: int) -> Book:
    netting_set = book.netting_sets[place]
    return replace(
        book, counterparties=(book.counterparty(netting_set.counterparty),), netting_sets=(netting_set,)
    )


def _from_cold(book: Book):
    """With no scenarios kept from an earlier run."""
    sobol.forget()
    return price_book(book)


def _one_swap(ore: float) -> list[Figure]:
    def job():
        return _from_cold(_only(read_book(ORE_SWAP / "book"), 0))

    (found,) = job().netting_sets
    with open(ROOT / "tests" / "reference" / "ore-swap.csv", newline="") as file:
        truth = next(
            float(row["cva"]) for row in csv.DictReader(file) if row["netting_set"] == found.netting_set
        )
    miss = abs(found.cva / truth - 1)
    return [
        faster(
            "A 20-year swap with wrong-way risk, read and priced, against ORE", best_seconds(job)[0], ore, 100
        ),
        Figure(
            "Its distance from a plain Monte Carlo of 400,000 paths",
            f"{miss:.2%}",
            "under 0.5%",
            miss < 0.005,
        ),
    ]


def time_large_book(counterparties: int) -> None:
    """Prints the seconds to bootstrap, resolve and price it on all cores, and a bound on the bytes in use."""
    import os

    start = time.perf_counter()
    price_book(desk_book(counterparties), map=LocalCores())
    seconds = time.perf_counter() - start
    print(seconds, peak_bytes() + peak_bytes(of_children=True) * (os.cpu_count() - 1))


def _large_books(ore: float) -> list[Figure]:
    code = "from benchmarks.portfolio import time_large_book; time_large_book({})"
    (small, _), (large, memory) = (map(float, _last_line(code.format(n), ROOT).split()) for n in (200, 2000))
    return [
        at_most("200 counterparties with 2,000 trades, against ORE's one swap", small, ore, 1),
        at_most("2,000 counterparties with 20,000 trades, against 200", large, small, 12),
        Figure("Their peak memory, over all processes", f"{memory / 1e9:.2f} GB", "under 2 GB", memory < 2e9),
    ]


def _many_swaps() -> Figure:
    book, rng = desk_book(1), np.random.default_rng(1)
    swaps = [random_trade(rng, f"S{i}", book.market, "swap", currency="USD") for i in range(500)]

    def job(count: int):
        held = replace(book.netting_sets[0], trades=resolved(book.market, swaps[:count]))
        _from_cold(replace(book, netting_sets=(held,)))

    many, few = best_seconds(lambda: job(500), lambda: job(5), rounds=3)
    return at_most("500 swaps in one netting set, each on dates of its own, against 5", many, few, 25)


def _risk_and_what_if() -> list[Figure]:
    book = desk_book(4)
    report = bumping = asking = pricing = 0.0
    for place in range(len(book.netting_sets)):
        alone = _only(book, place)
        priced = price_book(alone)
        rows = priced.risk()
        new = resolved(book.market, [random_trade(np.random.default_rng(place), "New", book.market, "swap")])
        proposal = {alone.netting_sets[0].name: new}
        seconds = best_seconds(
            lambda alone=alone: price_book(alone).risk(),
            lambda alone=alone, rows=rows: bump_and_reprice(alone, rows),
            rounds=1,
        )
        report, bumping = report + seconds[0], bumping + seconds[1]
        seconds = best_seconds(
            lambda priced=priced, proposal=proposal: priced.what_if(proposal),
            lambda alone=alone: price_book(alone),
        )
        asking, pricing = asking + seconds[0], pricing + seconds[1]
    return [
        at_most(
            "The risk report, against repricing each figure's counterparty up and down", report, bumping, 0.25
        ),
        at_most(
            "A what-if on a priced book, against pricing its netting set of 10 trades", asking, pricing, 2
        ),
    ]


def run() -> list[Figure]:
    figures = [_many_swaps(), *_risk_and_what_if()]
    if not ORE_SWAP.is_dir():
        return [*figures, Figure("Beside ORE", "not run: needs ../shared/outside", "", False)]
    ore = ore_seconds()
    return [*_one_swap(ore), *_large_books(ore), *figures]


if __name__ == "__main__":
    for figure in run():
        print(*figure, sep=" | ")
