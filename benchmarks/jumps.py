"""Jumps at default, with correlation and margin, beside a daily simulation."""

from collections.abc import Iterator

from benchmarks.measure import Figure
from tests.support.jump_books import AGREEMENTS, CASES, Simulated


def run() -> Iterator[Figure]:
    for name in CASES:
        simulated = Simulated(name, 16384)
        gaps = [simulated.gap(terms) for terms in AGREEMENTS.values()]
        measured, is_met = ", ".join(f"{gap:+.1%}" for gap in gaps), max(map(abs, gaps)) < 0.015
        yield Figure(f"{name}: {', '.join(AGREEMENTS)}", measured, "within 1.5%", is_met)
