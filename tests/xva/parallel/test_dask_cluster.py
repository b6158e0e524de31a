"""A real Dask scheduler and two workers, on loopback."""

import json
import os
import signal
import socket
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest

from tests.support.edits import edited, small_book
from tests.support.random_books import desk_book
from tests.xva.parallel import chores
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read
from xlcva.cells.reports import REPORTS
from xlcva.errors import InputError
from xlcva.memory import remembering
from xlcva.xva.parallel.dask_cluster import Cluster, ClusterError
from xlcva.xva.parallel.local import LocalCores
from xlcva.xva.priced_book import price_book

distributed = pytest.importorskip("distributed")
ROOT = Path(__file__).parents[3]
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def start(tmp_path):
    started = []

    def start(part, *options):
        command = [sys.executable, "-m", f"distributed.cli.dask_{part}", *LOOPBACK, *options]
        # More BLAS threads than the local run has, which must not change a digit.
        env = os.environ | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "2"}
        started.append(subprocess.Popen(command, cwd=tmp_path, env=env, stderr=subprocess.DEVNULL))
        return started[-1]

    yield start
    for process in started:
        process.kill()
        process.wait()


@pytest.fixture
def scheduler(start, tmp_path):
    return start("scheduler", "--port", "0", "--scheduler-file", str(tmp_path / "scheduler.json"))


@pytest.fixture
def address(scheduler, tmp_path):
    file, deadline = tmp_path / "scheduler.json", time.monotonic() + 60
    while not (file.exists() and file.read_text().endswith("}")):
        assert time.monotonic() < deadline
        time.sleep(0.1)
    return json.loads(file.read_text())["address"]


@pytest.mark.slow
def test_after_edits_a_cluster_is_sent_only_what_changed_and_gives_fresh_digits(start, address):
    def reports(tables, map):
        priced = price_book(read(tables_among(tables.values())).sound_book(), map=map)
        return {name: report.table(priced, map) for name, report in REPORTS.items()}

    def cluster(function, tasks):
        sent.append(len(tasks))
        return Cluster(address)(function, tasks)

    start("worker", address, "--no-nanny", "--nthreads", "1")
    book, rng, sent = small_book(), np.random.default_rng(0), []
    # Half of the tables are edited before one run, and the rest before the next. The last run has one edit.
    for tables in ([], list(book)[1::2], list(book)[::2], ["profiles"]):
        sent.clear()
        for table in tables:
            book = edited(book, table, rng)
        with remembering():
            kept = reports(book, cluster)
        assert kept == reports(book, LocalCores())
    # The price, the profiles, the ladder, the risk and the effective EPE.
    assert sent == [1] * 5


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_local_digits(start, address, tmp_path):
    with pytest.raises(ClusterError, match="no workers"):
        Cluster(address, wait_for_workers=0.2)(abs, [1])
    options = [address, "--no-nanny", "--nthreads", "1", "--local-directory", str(tmp_path)]
    workers = [start("worker", *options) for _ in range(2)]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=60)
    left_at_the_loss = []

    def end_a_worker(done, total):
        if done and not left_at_the_loss:
            workers[0].kill()
            left_at_the_loss.append(total - done)

    book = desk_book(24, trades_each=4)
    there = price_book(book, map=Cluster(address, progress=end_a_worker))
    assert left_at_the_loss[0] > 0 and workers[0].wait(5)
    for here in (price_book(book, map=LocalCores(cores=n, seconds_a_core=1e-9)) for n in (1, 2)):
        for name in ("summary", "trades", "totals", "checks"):
            assert REPORTS[name].table(there) == REPORTS[name].table(here)

    with pytest.raises(InputError, match=r"^seven is refused"):
        Cluster(address)(chores.refuse_seven, range(9))
    command = [sys.executable, "-m", "xlcva", "price", ROOT / "tests/reference/book", "--json"]
    assert subprocess.check_output([*command, "--scheduler", address]) == subprocess.check_output(command)


# The scheduler, whose process the test started, is ended just as the tasks are handed over.
LOSING_IT = """
import os, signal, sys, time, distributed
from xlcva.cli import main

scheduler, submit, connect = int(sys.argv.pop()), distributed.Client.submit, distributed.Client.__init__

def lose(client, *arguments, **options):
    os.kill(scheduler, signal.SIGKILL)
    while client.status != "closed":
        time.sleep(0.05)
    return submit(client, *arguments, **options)

distributed.Client.submit = lose
distributed.Client.__init__ = lambda *arguments, **options: connect(*arguments, **options | {"timeout": 2})
main()
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="freezes a process with a POSIX signal")
def test_a_scheduler_that_hangs_or_is_lost_ends_with_one_message(scheduler, address):
    def freeze(*_):
        scheduler.send_signal(signal.SIGSTOP)

    with pytest.raises(ClusterError, match=r"did not finish the book .*Timeout"):
        Cluster(address, progress=freeze, wait_for_answer=0.2, wait_for_scheduler=1)(abs, [1])
    scheduler.send_signal(signal.SIGCONT)
    command = ["price", ROOT / "workbooks/profiles", "--scheduler", address, str(scheduler.pid)]
    run = subprocess.run(
        [sys.executable, "-c", LOSING_IT, *command], capture_output=True, text=True, timeout=60
    )
    (message,) = run.stderr.splitlines()
    assert run.returncode == 2 and message.startswith(f"xlcva: the cluster at {address} did not finish")


def test_a_scheduler_that_does_not_answer_is_named():
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(ClusterError, match=f"no Dask scheduler answers at {address}"):
            Cluster(address, wait_for_scheduler=0.3)(abs, [1])


def test_without_dask_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(ClusterError, match=r"xlcva\[dask\]"):
        Cluster("unused")(abs, [1])


@pytest.mark.parametrize("address", ["", "tcp://127.0.0.1:port", "127.0.0.1", "smoke://127.0.0.1:1"])
def test_a_mistyped_address_is_refused_before_any_connection(address, monkeypatch):
    monkeypatch.setattr(distributed, "Client", lambda *_, **__: pytest.fail("it tried to connect"))
    with pytest.raises(ClusterError, match="Give an address"):
        Cluster(address)(abs, [1])
