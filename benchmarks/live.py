"""A desk that is kept live: every report through CVA_BOOK, from cold and after an edit."""

import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from benchmarks.measure import Figure, at_most, best_seconds
from benchmarks.portfolio import ORE_SWAP, ROOT, ore_seconds
from tests.hosts.libreoffice.keyboard import Desktop
from tests.hosts.libreoffice.office import stored
from tests.support.live_books import tables_of
from tests.support.random_books import desk_book
from xlcva.udfs import CVA_BOOK

_REPORTS = ("summary", "trades", "checks", "profiles", "ladder", "risk", "totals")


def _seconds(tables: dict, reports: tuple[str, ...]) -> float:
    start = time.perf_counter()
    for name in reports:
        CVA_BOOK(name, *tables.values())
    return time.perf_counter() - start


def _beside_ore() -> list[Figure]:
    ore, tables = ore_seconds(), tables_of(desk_book(200))
    price = _seconds(tables, _REPORTS[:1])
    figures = [
        at_most("200 counterparties with 2,000 trades: the price, against ORE's one swap", price, ore, 0.4),
        at_most("All the reports", price + _seconds(tables, _REPORTS[1:]), ore, 1.6),
    ]
    header, *trades = tables["trades"]
    # One trade in each of the first eight netting sets. Every fourth is margined.
    edits = []
    for trade in trades[:80:10]:
        trade[header.index("Notional")] *= 1.1
        edits.append(_seconds(tables, _REPORTS))
    margined = sum(edits[3::4])
    return [
        *figures,
        at_most(
            "All of them after one trade is edited, with no collateral",
            (sum(edits) - margined) / 6,
            ore,
            0.06,
        ),
        at_most("The same, where its netting set is margined", margined / 2, ore, 0.06),
    ]


def _in_libreoffice() -> list[Figure]:
    """From the first key until a save that holds the new CVA, less the same keys with no edit."""
    with tempfile.TemporaryDirectory() as folder, Desktop(Path(folder)) as desktop:
        path = Path(shutil.copy(ROOT / "workbooks" / "desk.xlsx", folder))
        command = [sys.executable, "-m", "xlcva", "price", ROOT / "workbooks" / "desk.xlsx"]
        (cold,) = best_seconds(lambda: subprocess.run(command, check=True, capture_output=True), rounds=3)
        desktop.open(path.name)
        sheet, seen = stored(path)["Trades"], set()

        def typed(row: int, notional: float | None) -> float:
            start = time.perf_counter()
            desktop.enter(f"$Trades.F{row}", "" if notional is None else str(notional))
            desktop.go_to("$Dashboard.A1")
            desktop.save()
            seconds, shown = time.perf_counter() - start, stored(path)["Dashboard"]["B7"].value
            if notional is not None and shown in seen:
                raise RuntimeError("the edit did not reach the dashboard")
            seen.add(shown)
            return seconds

        idle, figures = min(typed(5, None) for _ in range(3)), []
        for name, kind in (("Aldergate", "with no collateral"), ("Halvern CSA", "under a minimum transfer")):
            row = next(cell.row for cell in sheet["B"] if cell.value == name)
            edit = min(typed(row, round(sheet[f"F{row}"].value * more)) for more in (1.1, 1.2, 1.3)) - idle
            job = f"In LibreOffice, an edit to a sample trade {kind}, against xlcva price from cold"
            figures.append(at_most(job, edit, cold, 1))
        return figures


def run() -> list[Figure]:
    has_desktop = all(map(shutil.which, ("soffice", "Xvfb", "xdotool")))
    return [
        *(
            _beside_ore()
            if ORE_SWAP.is_dir()
            else [Figure("Beside ORE", "not run: needs ../shared", "", False)]
        ),
        *(_in_libreoffice() if has_desktop else [Figure("In LibreOffice", "not run: needs it", "", False)]),
    ]
