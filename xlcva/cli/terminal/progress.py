"""A progress bar on standard error, for work that turns out to be long."""

import logging
import sys
import time
from collections.abc import Iterable

from rich.console import Console, RenderableType
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeElapsedColumn

from xlcva.xva.parallel.dask_cluster import Cluster
from xlcva.xva.parallel.local import LocalCores

QUIET_SECONDS = 1.0


class Stages(Progress):
    """One progress bar, reused for each stage. It is not drawn when standard error is a file or a pipe."""

    def __init__(self, scheduler: str | None) -> None:
        self._scheduler, self._shown_from = scheduler, time.monotonic() + QUIET_SECONDS
        super().__init__(
            TextColumn("{task.description}"),
            BarColumn(),
            TaskProgressColumn(),
            TimeElapsedColumn(),
            console=Console(stderr=True, quiet=not sys.stderr.isatty()),
            transient=True,
            redirect_stdout=False,
            disable=not sys.stderr.isatty(),
        )

    def get_renderables(self) -> Iterable[RenderableType]:
        if time.monotonic() >= self._shown_from:
            yield from super().get_renderables()

    def begin(self, stage: str) -> LocalCores | Cluster:
        """Gives the `map` that does this stage's tasks and moves its bar."""
        for task in self.task_ids:
            self.remove_task(task)
        task = self.add_task(stage, total=None)

        def advance(done: int, total: int) -> None:
            self.update(task, completed=done, total=total)

        if self._scheduler is None:
            return LocalCores(progress=advance, keeps_workers=True)
        # Dask logs a lost connection many times over, with tracebacks. Our own error says it once.
        logging.disable()
        return Cluster(self._scheduler, progress=advance)
