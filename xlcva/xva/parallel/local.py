"""Running a book's tasks side by side on this machine's cores.

multiprocessing would import the caller's main module again, which a spreadsheet's server and an unguarded
script cannot bear. So a worker is a plain Python on two pipes, and ends when they close.
"""

import atexit
import heapq
import os
import pickle
import subprocess
import sys
import threading
import time
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, Generic, TypeAlias, TypeVar

from threadpoolctl import threadpool_limits

from xlcva.limits import usable_cores

T = TypeVar("T")
R = TypeVar("R")
Progress: TypeAlias = Callable[[int, int], None]
"""Is told how many tasks are done, and of how many."""

_MOST_CORES = 16
_START_WORKER = "import sys; sys.path[:] = sys.argv[1:]; from xlcva.xva.parallel.local import serve; serve()"
_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")


def one_blas_thread() -> Any:
    """A sum split over threads rounds differently, and the digits must not depend on the machine's cores."""
    import scipy.linalg  # noqa: F401  Only a library that is loaded can be limited.

    return threadpool_limits(1, user_api="blas")


@dataclass(frozen=True, kw_only=True)
class LocalCores:
    """A `map` that works in this process, and calls in more cores once the rest looks long enough."""

    progress: Progress | None = None
    cores: int | None = None
    seconds_a_core: float = 1.5
    """The work that repays starting one more Python."""
    keeps_workers: bool = False
    """Whether its workers wait for the next call, until this process ends."""

    def __call__(self, function: Callable[[T], R], tasks: Iterable[T]) -> list[R]:
        queue: _Queue[T, R] = _Queue(function, list(tasks))
        cores = self.cores or usable_cores(_MOST_CORES)
        workers: list[_Worker] = []
        try:
            with one_blas_thread():
                while len(workers) + 1 < min(cores, len(queue.tasks)) and (
                    warm := self.keeps_workers and _warm_worker()
                ):
                    workers.append(warm.help_with(queue))
                began, own = time.perf_counter(), 0
                while queue.unfinished():
                    if self.progress:
                        self.progress(len(queue.results), len(queue.tasks))
                    if (index := queue.take(wait=0.1)) is None:
                        continue
                    queue.finish(index, function(queue.tasks[index]))
                    own += 1
                    ahead = len(queue.waiting) * (time.perf_counter() - began) / own
                    while len(workers) + 1 < min(cores, len(queue.waiting), ahead / self.seconds_a_core):
                        workers.append(_Worker().help_with(queue))
        finally:
            for worker in workers:
                if self.keeps_workers and not queue.unfinished():
                    _warm.append(worker)
                else:
                    worker.end()
        if self.progress:
            self.progress(len(queue.tasks), len(queue.tasks))
        return [queue.results[index] for index in range(len(queue.tasks))]


class _Queue(Generic[T, R]):
    def __init__(self, function: Callable[[T], R], tasks: list[T]) -> None:
        self.function, self.tasks = function, tasks
        self.waiting = list(range(len(tasks)))
        self.results: dict[int, R] = {}
        self._changed = threading.Condition()

    def unfinished(self) -> bool:
        return len(self.results) < len(self.tasks)

    def take(self, wait: float = 0.0) -> int | None:
        with self._changed:
            if not self.waiting and self.unfinished():
                self._changed.wait(wait)
            return heapq.heappop(self.waiting) if self.waiting else None

    def finish(self, index: int, result: R) -> None:
        with self._changed:
            self.results[index] = result
            self._changed.notify_all()

    def hand_back(self, index: int) -> None:
        with self._changed:
            heapq.heappush(self.waiting, index)
            self._changed.notify_all()


class _Worker:
    """Another Python, and the thread that feeds it. A task that it cannot do goes back to the caller."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._feeder: threading.Thread | None = None
        self._has_failed = False
        # Where no process may start, the caller does all the work.
        with suppress(OSError):
            self._process = subprocess.Popen(
                [sys.executable, "-c", _START_WORKER, *map(str, sys.path)],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env=os.environ | _ONE_THREAD,
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )

    @property
    def is_sound(self) -> bool:
        return self._process is not None and self._process.poll() is None and not self._has_failed

    def help_with(self, queue: _Queue[Any, Any]) -> "_Worker":
        if self._process:
            self._feeder = threading.Thread(target=self._feed, args=(queue, self._feeder), daemon=True)
            self._feeder.start()
        return self

    def _ask(self, is_task: bool, message: object) -> Any:
        assert self._process and self._process.stdin and self._process.stdout
        pickle.dump((is_task, message), self._process.stdin)
        self._process.stdin.flush()
        return pickle.load(self._process.stdout)

    def _feed(self, queue: _Queue[Any, Any], earlier: threading.Thread | None) -> None:
        index = None
        try:
            # The last queue may have been finished while this Python was still starting.
            if earlier:
                earlier.join()
            self._ask(False, queue.function)
            while (index := queue.take()) is not None:
                queue.finish(index, self._ask(True, queue.tasks[index]))
        except Exception:
            self._has_failed = True
            # If the fault is the task's, the caller meets it again and raises it.
            if index is not None:
                queue.hand_back(index)

    def end(self) -> None:
        if self._process:
            self._process.kill()
            if self._feeder:
                self._feeder.join()
            with suppress(OSError), self._process:
                pass  # Leaving the block closes the pipes and waits.
            self._process.wait()


_warm: list[_Worker] = []


def _warm_worker() -> _Worker | None:
    with suppress(IndexError):
        while not (worker := _warm.pop()).is_sound:
            worker.end()
        return worker
    return None


@atexit.register
def end_workers() -> None:
    """Ends those that were kept warm. If this process is killed, their pipes close and they end too."""
    while worker := _warm_worker():
        worker.end()


def serve() -> None:
    """A worker's life: it reads a function, and answers tasks with it until it is sent another."""
    questions, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    with one_blas_thread(), suppress(EOFError):
        while True:
            is_task, message = pickle.load(questions)
            if not is_task:
                function = message
            pickle.dump(function(message) if is_task else None, answers)
            answers.flush()
