"""A real trade by formula: its time beside the paper's bridge, and its price beside a book's."""

from collections.abc import Iterator

from benchmarks.measure import Figure, at_most, best_seconds
from benchmarks.methods import LADDER, MODEL, STEEP_CASE, uncached
from tests.support import tickets
from tests.support.tickets import DEALS, MARGIN
from xlcva import udfs

_PAR_RATES = [
    ["Tenor", "Par rate"],
    *([f"{years}Y", 0.035 + years / 2500] for years in (1, 2, 3, 5, 7, 10, 15)),
]


def speed() -> Iterator[Figure]:
    swap = udfs.CVA_TRADE_EXPOSURE("swap", "receive", "USD", 4e7, "10Y", 0.0095, 0.038)
    bridge, par = STEEP_CASE[0], udfs.CVA_DISCOUNT_CURVE(_PAR_RATES, tickets.TODAY)
    for name, curve, model, discount in (
        ("the paper's CIR, flat rates", MODEL, MODEL, 0.035),
        ("the steep curve, flat rates", *STEEP_CASE[1:], 0.035),
        ("CDS quotes and par rates", tickets.CURVE, tickets.MODEL, par),
    ):
        cases = (bridge, 0.4), (swap, 0.4), (swap, LADDER)
        jobs = (uncached(udfs.CVA_EXACT, each, curve, model, rho, None, discount) for each, rho in cases)
        stylised, real, ladder = best_seconds(*jobs, rounds=30)
        yield at_most(f"`CVA_EXACT`, a real 10-year swap against the bridge: {name}", real, stylised, 5)
        yield at_most("The same swap, 21 correlations against one", ladder, real, 1.5)


def accuracy() -> Iterator[Figure]:
    for name, deal in DEALS.items():
        cases = {}, deal.jump, MARGIN, MARGIN | deal.jump, MARGIN | {"Minimum transfer": 1e5}
        gaps = [each.price() / each.in_a_book(Paths=16384).cva - 1 for each in map(deal.having, cases)]
        job = f"{name}, against a book: open, jump, margin, both, minimum transfer"
        yield Figure(
            job, ", ".join(f"{gap:+.2%}" for gap in gaps), "within 0.5%", max(map(abs, gaps)) < 0.005
        )


def run() -> Iterator[Figure]:
    yield from speed()
    yield from accuracy()
