"""Looks for each known reason why the add-in does not start, and then really starts its server."""

import math
import os
import re
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from pyopenvba import ExcelFile

from xlcva.errors import InputError
from xlcva.hosts.doctor_finding import Finding
from xlcva.hosts.excel import windows
from xlcva.hosts.excel.client import missing_dlls, started
from xlcva.hosts.excel.install import addin_path
from xlcva.hosts.excel.machine import PRELUDE, Machine, this_machine
from xlcva.hosts.excel.policies import defender_rules, trust_settings
from xlcva.hosts.excel.project import addin_modules
from xlcva.hosts.formula.calling import call
from xlcva.udfs.declare import FORMULAS

_SLOW_SECONDS = 10
_PATIENCE_SECONDS = 120
_REINSTALL = "Close Excel, and run: xlcva install"
_ANTIVIRUS = (
    "Ask whoever runs your antivirus to allow Excel to start this Python, and not to scan its folder."
)
_IMPORTS = f"{PRELUDE}; import xlwings.com_server, QuantLib, scipy.special"


def doctor() -> Iterator[Finding]:
    try:
        machine = this_machine()
    except InputError as error:
        yield Finding("Python's path", False, str(error))
        return
    yield installed_addin(machine, addin_path())
    yield other_copies(addin_path())
    yield trust_settings()
    yield defender_rules()
    yield servers(windows.running_servers(), len(windows.excel_process_ids()))
    yield folder(machine)
    needed = [dlls(machine), python_starts(machine)]
    yield from needed
    if all(finding.ok for finding in needed):
        yield round_trip(machine)


def installed_addin(machine: Machine, path: Path) -> Finding:
    if not path.is_file():
        return Finding("Add-in", False, f"{path} is not there. Run: xlcva install")
    try:
        with ExcelFile(path) as file:
            found = {name: source.replace("\r\n", "\n") for name, source in file.vba_modules().items()}
    except Exception as error:  # A damaged file fails in zipfile, zlib or pyopenvba, each in its own way.
        return Finding("Add-in", False, f"{path} cannot be read ({error}). {_REINSTALL}")
    wanted = addin_modules(machine)
    stale = [name for name, source in wanted.items() if not found.get(name, "").endswith(source)]
    if not stale:
        return Finding("Add-in", True, str(path))
    version = re.search(r"xlwings64-([^\"]+)\.dll", found.get("XlcvaMachine", ""))
    if version and version[1] != machine.xlwings_version:
        fault = (
            f"It was built for the DLL of xlwings {version[1]}, and xlwings is now {machine.xlwings_version}."
        )
    elif stale == ["XlcvaMachine"]:
        fault = f"It starts another Python than {machine.python}, or an old place of this one."
    else:
        fault = "It was built by another version of xlcva, and may lack formulas."
    return Finding("Add-in", False, f"{fault} {_REINSTALL}")


def other_copies(path: Path) -> Finding:
    folders = (path.parent, path.parents[2] / "AddIns")
    found = [copy for place in folders for copy in place.glob("*xlcva*.xlam") if copy != path]
    # Excel marks an open file with a small one named ~$ and its name.
    if copies := ", ".join(str(copy) for copy in found if not copy.name.startswith("~$")):
        return Finding("Other copies", False, f"Each may start a Python of its own. Delete {copies}")
    return Finding("Other copies", True, "none")


def servers(running: int, excels: int) -> Finding:
    counts = f"{running} running, for {excels} open Excel{'s' * (excels != 1)}"
    if running <= excels:
        return Finding("Python servers", True, counts)
    mend = "One serves a whole Excel. Close Excel, and end any pythonw.exe that is left in the Task Manager."
    return Finding("Python servers", False, f"{counts}. {mend}")


def folder(machine: Machine) -> Finding:
    synced = [os.environ.get(name) for name in ("OneDrive", "OneDriveCommercial", "OneDriveConsumer")]
    python = Path(machine.python)
    if any(root and python.is_relative_to(root) for root in synced):
        fault = "is in OneDrive, which takes files off the disk and locks others as it syncs them"
    elif machine.python.startswith("\\\\"):
        fault = "is on a network share, from which Python starts slowly"
    else:
        return Finding("Python's folder", True, str(python.parent))
    mend = "Make a virtual environment on this disk, such as C:\\xlcva, and run xlcva install from there."
    return Finding("Python's folder", False, f"{python.parent} {fault}. {mend}")


def dlls(machine: Machine) -> Finding:
    missing = missing_dlls(machine)
    if not missing:
        return Finding("xlwings DLLs", True, f"{machine.xlwings_version}, for 32-bit and 64-bit Excel")
    return Finding(
        "xlwings DLLs",
        False,
        f"{' and '.join(missing)} not found in {machine.dll_folders[0]}. An antivirus may have removed it. "
        "Run: python -m pip install --force-reinstall xlwings",
    )


def python_starts(machine: Machine) -> Finding:
    """Starts Python and reports why it fails, which it has nowhere to say when Excel starts it."""
    check, command = "Python starts", [machine.python, "-E", "-X", "utf8", "-c", _IMPORTS]
    try:
        # The output goes to a file, since reading a pipe would wait for any process that inherited it.
        with tempfile.TemporaryFile() as log, windows.desktop_environment():
            done = subprocess.run(command, input=b"", stdout=log, stderr=log, timeout=_PATIENCE_SECONDS)
            log.seek(0)
            said = log.read().decode(errors="replace").strip().splitlines()
    except OSError as error:
        return Finding(check, False, f"{machine.python} cannot be started ({error.strerror}). {_ANTIVIRUS}")
    except subprocess.TimeoutExpired:
        return Finding(check, False, f"It was not ready after {_PATIENCE_SECONDS} s. {_ANTIVIRUS}")
    if done.returncode == 0:
        return Finding(check, True, "with xlcva, xlwings, pywin32, numpy, scipy and QuantLib")
    if not said:
        return Finding(
            check, False, f"It was ended with code {done.returncode}, and said nothing. {_ANTIVIRUS}"
        )
    mend = (
        "Install that package again with pip. Excel has neither this terminal's PATH nor any PYTHONPATH, "
        "so a package must not rely on them."
    )
    return Finding(check, False, f"It failed with: {said[-1].rstrip('.')}. {mend}")


def round_trip(machine: Machine) -> Finding:
    """Checks that a price, a failure and Booleans all pass through the DLL and COM."""
    check, arguments = "Round trip", FORMULAS["CVA_WWM"].example.values()
    arguments[3] = 0.5
    began = time.perf_counter()
    try:
        with windows.desktop_environment(), started(machine) as ask:
            price = ask("answer", "CVA_WWM", False, "", 1, 1, True, *arguments)
            seconds = time.perf_counter() - began
            refusal = ask("answer", "CVA_WWM", False, "", 1, 1, True, *arguments[:3], "#N/A")
    except Exception as error:
        return Finding(check, False, f"{' '.join(str(error).split())} {_ANTIVIRUS}")
    expected = call("CVA_WWM", arguments)
    if not (isinstance(expected, float) and math.isclose(price, expected) and refusal is False):
        return Finding(
            check, False, f"The server gave {price} and {refusal}, not {expected} and False. {_REINSTALL}"
        )
    took = f"the first price came through the DLL and the COM server after {seconds:.1f} s"
    if seconds > _SLOW_SECONDS:
        took += (
            ". That is slow, once after Excel opens. An antivirus may be reading each file. Ask whoever "
            "runs it not to scan this Python's folder."
        )
    return Finding(check, True, took)
