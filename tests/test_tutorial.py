"""The tutorial and the README's main command, followed to the letter."""

import json
import re
import shlex
import shutil
import subprocess
import sys
from pathlib import Path

import openpyxl
import pytest

from tests.hosts.libreoffice.keyboard import Desktop, needs_desktop
from tests.hosts.libreoffice.office import stored

ROOT = Path(__file__).parents[1]
SHEET_PART, BOOK_PART = (ROOT / "docs" / "tutorial.md").read_text(encoding="utf-8").split("## 2.")
COMMANDS = re.findall(r"```sh\n(.*)\n```", BOOK_PART)


def tables(text):
    found = re.findall(r"(?:^\|.*\n)+", text, re.MULTILINE)
    return [
        [[c.strip(" `") for c in row.split("|")[1:-1]] for row in t.splitlines() if "---" not in row]
        for t in found
    ]


def xlcva(command, folder):
    arguments = [sys.executable, "-m", *shlex.split(command)]
    return subprocess.run(arguments, cwd=folder, capture_output=True, text=True, check=True).stdout


@pytest.fixture(scope="module")
def typed(tmp_path_factory):
    """The folder of the workbooks that were typed into and saved."""
    folder = tmp_path_factory.mktemp("tutorial")
    xlcva(COMMANDS[0], folder)
    openpyxl.Workbook().save(folder / "first.xlsx")
    desk = openpyxl.load_workbook(folder / "my-desk.xlsx")
    *pasted, builders, prices = tables(SHEET_PART)
    with Desktop(folder) as desktop:
        desktop.open("first.xlsx", activated=True)
        for corner, rows in zip(re.findall(r"into \*\*(\w+)\*\*", SHEET_PART), pasted, strict=True):
            desktop.enter_rows(corner, rows)
        for cells, formula, _ in builders[1:]:
            desktop.enter(cells, formula, "ctrl+shift+Return")
        for cell, entry, *_ in prices[1:]:
            desktop.enter(cell, entry)
        desktop.save()
        shutil.copy(folder / "first.xlsx", folder / "right.xlsx")
        desktop.enter("B19", re.search(r"Type `(.*?)` in B19", SHEET_PART)[1])
        desktop.save()

        desktop.open("my-desk.xlsx")
        names = re.findall(r"On the sheet \*\*(.*?)\*\*", BOOK_PART)
        for name, (header, *rows) in zip(names, tables(BOOK_PART), strict=True):
            columns = [cell.value for cell in desk[name][4]]
            width = 1 + max(map(columns.index, header))
            lines = [
                [dict(zip(header, row, strict=True)).get(c, "") for c in columns[:width]] for row in rows
            ]
            desktop.enter_rows(f"$'{name}'.A{desk[name].max_row + 1}", lines)
        desktop.save()
    return folder


@needs_desktop
def test_typed_into_libreoffice_it_gives_its_figures(typed):
    right, wrong = (stored(typed / name).active for name in ("right.xlsx", "first.xlsx"))
    for cell, _, shows, _ in tables(SHEET_PART)[-1][2:-1]:
        assert round(right[cell].value, len(shows.partition(".")[2])) == float(shows.replace(",", ""))
    assert not right["B24"].value
    assert wrong["B21"].data_type == "e"
    assert "between -1 and 1" in wrong["B24"].value

    priced = json.loads(xlcva(f"{COMMANDS[1]} --json", typed))
    (acme,) = [each for each in priced["netting_sets"] if each["netting_set"] == "Acme ISDA"]
    said = re.search(r"about ([\d,]+), of which ([\d,]+) ", BOOK_PART).groups()
    expected = [float(figure.replace(",", "")) for figure in said]
    assert [acme["cva"], acme["wrong_way_add_on"]] == pytest.approx(expected, abs=200)
    assert acme["cva"] == pytest.approx(right["B21"].value, rel=0.001)
    assert "Checks" in stored(typed / "report.xlsx").sheetnames
    front = stored(typed / "my-desk.xlsx")["Dashboard"]
    assert front["B4"].value == "Priced, with no warnings."
    assert front["B7"].value == pytest.approx(priced["totals"]["cva"])


@pytest.mark.slow
def test_the_readmes_main_command_prices_the_desk():
    command = re.search(r"\.venv/bin/(xlcva price .*)", (ROOT / "README.md").read_text(encoding="utf-8"))[1]
    assert re.search(r"^Total( +[\d,]+){3}", xlcva(command, ROOT), re.MULTILINE)
