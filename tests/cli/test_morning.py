"""`xlcva explain`, and the report that `xlcva price --since` writes."""

import json
import shutil
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from tests.cells.books import save_workbook
from tests.hosts.libreoffice.office import needs_libreoffice
from tests.support.live_books import as_table
from tests.support.record_books import desk, edit, records
from xlcva.book.changes import CAUSES
from xlcva.hosts.libreoffice.recalc import recalculate

pytestmark = pytest.mark.slow


def xlcva(*arguments, status=0):
    done = subprocess.run([sys.executable, "-m", "xlcva", *arguments], capture_output=True, text=True)
    assert done.returncode == status, done.stderr
    return done


def saved(book, path):
    book = book | {"settings": records("Setting, Value", *book["settings"].items())}
    return save_workbook({name: as_table(rows) for name, rows in book.items()}, path)


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    """Friday's report was priced by another method than its book's."""
    folder, friday, monday = tmp_path_factory.mktemp("days"), desk(), desk()
    edit(monday, "credit", "Spread (bp)", lambda bp: bp + 20)
    edit(monday, "factors", "Spot", lambda spot: 1.03 * spot, Kind="equity")
    monday["counterparties"][0]["Limit"] = 1000
    monday["scenarios"] = records("Scenario, Shift, Size", ("Wide", "spread", "50bp"))
    xlcva("price", saved(friday, folder / "a.xlsx"), "--method", "wwm", "--out", folder / "friday.xlsx")
    since = ["--since", folder / "friday.xlsx", "--out", folder / "monday.xlsx", "--method", "wwm", "--json"]
    return folder, json.loads(xlcva("price", saved(monday, folder / "b.xlsx"), *since).stdout)


def test_two_reports_are_explained_by_their_own_method(days):
    folder, priced = days
    found = json.loads(xlcva("explain", folder / "friday.xlsx", folder / "monday.xlsx", "--json").stdout)
    assert [each["cause"] for each in found["causes"]] == list(CAUSES)
    assert [each["cause"] for each in found["causes"] if each["change"]] == ["equity", "credit"]
    assert found["causes"] == priced["causes"]
    assert found["new"]["cva"] == pytest.approx(priced["totals"]["cva"], rel=1e-12)
    assert sum(each["credit"] for each in found["counterparties"]) == pytest.approx(
        found["causes"][5]["change"]
    )
    said = xlcva("explain", folder / "a.xlsx", folder / "b.xlsx", "--method", "wwm").stdout
    assert f"{found['change']:+,.0f}" in said and "Cedar" in said


def test_the_old_report_is_never_replaced_and_a_missing_one_is_named(days):
    folder, old = days[0], days[0] / "friday.xlsx"
    assert "another name" in xlcva("price", folder / "b.xlsx", "--since", old, "--out", old, status=2).stderr
    assert "none.xlsx is not there" in xlcva("explain", folder / "none.xlsx", old, status=2).stderr


def test_the_report_has_the_change_the_breach_and_the_worst_scenario(days):
    folder, priced = days
    workbook = openpyxl.load_workbook(folder / "monday.xlsx")
    front = workbook["Dashboard"]
    assert not [cell for sheet in workbook for row in sheet for cell in row if cell.data_type in "fe"]
    changes = [row[2].value for row in front["B16:D25"]]
    assert changes == pytest.approx([each["change"] for each in priced["causes"]])
    assert (front["F11"].value, front["D12"].value) == (1, "Wide")
    assert all(workbook[name].auto_filter.ref for name in ("Risk", "Total risk", "Allocation", "Exposure"))
    with zipfile.ZipFile(folder / "monday.xlsx") as package:
        charts = [package.read(name).decode() for name in package.namelist() if "charts/chart" in name]
    assert sum('<c:grouping val="stacked"' in chart for chart in charts) == 1
    # A format with conditions is what drops a minus sign.
    assert not [chart for chart in charts if 'formatCode="[' in chart]


def test_the_page_on_one_name_holds_every_name_and_shows_the_largest(days):
    folder, priced = days
    page = openpyxl.load_workbook(folder / "monday.xlsx")["One name"]
    rows = [row for row in page.iter_rows(22) if row[0].value]
    assert {row[0].value for row in rows} == {each["counterparty"] for each in priced["netting_sets"]}
    largest = openpyxl.load_workbook(folder / "monday.xlsx")["By counterparty"]["A5"].value
    assert all(page.row_dimensions[row[0].row].hidden != (row[0].value == largest) for row in rows)
    assert {each["trade"] for each in priced["trades"]} <= {row[1].value for row in rows}


@needs_libreoffice
@pytest.mark.skipif(not shutil.which("pdftotext"), reason="needs Poppler")
def test_the_report_prints_on_six_pages_with_no_figure_cut_off(days):
    folder = days[0]
    recalculate(folder / "monday.xlsx", folder / "monday.pdf")
    pages = subprocess.check_output(["pdftotext", folder / "monday.pdf", "-"], text=True).split("\f")[:-1]
    titles = ["CVA report: b.xlsx", "One counterparty", "Change", "CS01", "Stress", "Capital"]
    assert [page.splitlines()[0] for page in pages] == titles
    assert "###" not in "".join(pages)
