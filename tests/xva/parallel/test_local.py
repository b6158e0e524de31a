import os
import signal
import subprocess
import sys
import time
from pathlib import Path

import psutil
import pytest

from tests.xva.parallel import chores
from xlcva.errors import InputError
from xlcva.xva.parallel.local import LocalCores, end_workers

EAGER = {"cores": 2, "seconds_a_core": 1e-9}
ROOT = Path(__file__).parents[3]


def tasks(folder):
    return [(number, os.getpid(), folder) for number in range(300)]


@pytest.mark.parametrize("chore", [chores.square, chores.die_elsewhere])
def test_workers_help_and_end_and_one_that_dies_loses_no_task(chore, tmp_path):
    seen = []
    results = LocalCores(progress=lambda *done: seen.append(done), **EAGER)(chore, tasks(tmp_path))
    assert results == [number**2 for number in range(300)]
    (worker,) = tmp_path.iterdir()
    assert not psutil.pid_exists(int(worker.name))
    assert seen == sorted(seen) and seen[0] == (0, 300) and seen[-1] == (300, 300)


def test_a_warm_worker_serves_the_next_call_and_one_that_died_is_replaced(tmp_path):
    def helper(number):
        (folder := tmp_path / str(number)).mkdir()
        assert LocalCores(keeps_workers=True, **EAGER)(chores.square, tasks(folder))[-1] == 299**2
        (mark,) = folder.iterdir()
        return psutil.Process(int(mark.name))

    end_workers()
    first = helper(1)
    assert helper(2) == first
    first.kill()
    while _alive(first):
        time.sleep(0.01)
    second = helper(3)
    assert second != first
    end_workers()
    assert not _alive(second)


def test_short_work_starts_no_process(monkeypatch):
    monkeypatch.setattr(subprocess, "Popen", lambda *_, **__: pytest.fail("a process was started"))
    assert LocalCores(cores=8, seconds_a_core=60)(abs, [-1, -2, 3]) == [1, 2, 3]
    assert LocalCores()(abs, []) == []


def test_the_caller_works_alone_where_no_process_can_start(monkeypatch, tmp_path):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    assert LocalCores(**EAGER)(abs, range(-9, 0)) == list(range(9, 0, -1))


def test_a_task_that_fails_fails_the_run():
    with pytest.raises(InputError, match="seven"):
        LocalCores(**EAGER)(chores.refuse_seven, range(20))


UNGUARDED_SCRIPT = """
import os, pathlib, sys, time
sys.path.insert(0, sys.argv[2])
from tests.xva.parallel import chores
from xlcva.xva.parallel.local import LocalCores
folder = pathlib.Path(sys.argv[1])
def hang(done, total):
    if any(folder.iterdir()):
        print("working", flush=True)
        time.sleep(20)
tasks = [(n, os.getpid(), folder) for n in range(300)]
LocalCores(progress=hang, cores=2, seconds_a_core=1e-9)(chores.dawdle, tasks)
"""


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="sends POSIX signals")
@pytest.mark.parametrize("how", ["SIGINT", "SIGKILL"])
def test_no_worker_outlives_an_interrupted_script(how, tmp_path):
    script, marks = tmp_path / "script.py", tmp_path / "marks"
    script.write_text("import signal; signal.signal(2, signal.default_int_handler)" + UNGUARDED_SCRIPT)
    marks.mkdir()
    with subprocess.Popen([sys.executable, script, marks, ROOT], stdout=subprocess.PIPE) as run:
        assert run.stdout.readline() == b"working\n"
        worker = psutil.Process(int(next(marks.iterdir()).name))
        run.send_signal(getattr(signal, how))
    deadline = time.monotonic() + 20
    while _alive(worker):
        assert time.monotonic() < deadline
        time.sleep(0.05)


IDLE_SCRIPT = """
import os, pathlib, sys
sys.path.insert(0, sys.argv[2])
from tests.xva.parallel import chores
from xlcva.xva.parallel.local import LocalCores
tasks = [(n, os.getpid(), pathlib.Path(sys.argv[1])) for n in range(300)]
LocalCores(cores=2, seconds_a_core=1e-9, keeps_workers=True)(chores.square, tasks)
print("idle", flush=True)
input()
"""


@pytest.mark.slow
@pytest.mark.parametrize("is_killed", [False, True])
def test_a_warm_worker_ends_with_its_host(is_killed, tmp_path):
    command = [sys.executable, "-c", IDLE_SCRIPT, tmp_path, ROOT]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as host:
        assert host.stdout.readline().strip() == b"idle"
        worker = psutil.Process(int(next(tmp_path.iterdir()).name))
        assert _alive(worker)
        host.kill() if is_killed else host.communicate(b"\n")
    deadline = time.monotonic() + 20
    while _alive(worker):
        assert time.monotonic() < deadline
        time.sleep(0.05)


def _alive(process):
    try:
        return process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False
