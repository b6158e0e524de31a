"""Timing jobs side by side, and the row that each benchmark reports."""

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class Figure(NamedTuple):
    job: str
    measured: str
    target: str
    met: bool


def best_seconds(*jobs: Callable[[], object], rounds: int = 5) -> list[float]:
    """Each job's best time. The jobs take turns, so that the machine's load falls on all alike."""
    best = [float("inf")] * len(jobs)
    for _ in range(rounds):
        for i, job in enumerate(jobs):
            start = time.perf_counter()
            job()
            best[i] = min(best[i], time.perf_counter() - start)
    return best


def faster(job: str, ours: float, theirs: float, target: float) -> Figure:
    ratio = theirs / ours
    measured = f"{ratio:,.1f} times faster ({_shown(ours)} against {_shown(theirs)})"
    return Figure(job, measured, f"{target:,g} times faster", ratio >= target)


def at_most(job: str, ours: float, base: float, target: float) -> Figure:
    ratio = ours / base
    measured = f"{ratio:,.2f} times as long ({_shown(ours)} against {_shown(base)})"
    return Figure(job, measured, f"at most {target:g} times", ratio <= target)


def _shown(seconds: float) -> str:
    return f"{seconds:.3g} s" if seconds >= 1 else f"{seconds * 1000:.3g} ms"


def peak_bytes(of_children: bool = False) -> int:
    """The most memory that this process has held, or else the largest of its children that have ended."""
    import resource

    if sys.platform == "linux" and not of_children:
        # getrusage would give the peak of the process that started this one, if that is higher.
        return 1024 * int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0])
    who = resource.RUSAGE_CHILDREN if of_children else resource.RUSAGE_SELF
    return resource.getrusage(who).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
