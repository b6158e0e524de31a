import io
import json
import os
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import openpyxl
import pytest

from xlcva import __version__
from xlcva.cells.files.xlsx_package import Package
from xlcva.cli import main
from xlcva.cli.terminal import progress
from xlcva.errors import InputError
from xlcva.udfs import CVA_CREDIT_CURVE, CVA_EXACT, CVA_FIT_INTENSITY, CVA_PROFILE_EXPOSURE
from xlcva.xva.priced_book import PricedBook

ROOT = Path(__file__).parents[2]
NAMES = {"Mining swaps": "=1+1", "Water swaps": "[bold red]Łódź[/x]", "Made-up Water": "@SUM(A1)"}


@pytest.fixture
def book(tmp_path):
    return Path(shutil.copytree(ROOT / "workbooks/profiles", tmp_path / "book"))


def edit(book, changes):
    for file in book.iterdir():
        text = file.read_text("utf-8")
        for old, new in changes.items():
            text = text.replace(old, new)
        file.write_text(text, "utf-8")


@pytest.fixture
def price(monkeypatch, capsys):
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr("signal.signal", lambda *_: None)

    def price(*arguments, status=0):
        monkeypatch.setattr(sys, "argv", ["xlcva", "price", *map(str, arguments)])
        with pytest.raises(SystemExit) as end:
            main()
        printed = capsys.readouterr()
        assert (end.value.code or 0) == status, printed.err
        assert not (status and printed.out)
        return printed.err if status else printed.out

    return price


def test_json_holds_the_one_factor_formulas_price(book, price):
    (book / "rates.csv").write_text("Currency,Tenor,Zero rate\nUSD,1Y,0.03\n")

    def rows(table, name):
        lines = [line.split(",") for line in (book / f"{table}.csv").read_text().splitlines()]
        return [line[1:] for line in lines if line[0] in (lines[0][0], name)]

    curve = CVA_CREDIT_CURVE(rows("credit", "Made-up Mining"), 0.35, 0.03, "2026-12-21")
    exposure = CVA_PROFILE_EXPOSURE(rows("profiles", "Mining swaps"))
    expected = CVA_EXACT(exposure, curve, CVA_FIT_INTENSITY(curve, 0.55), 0.5, None, 0.03)
    found = json.loads(price(book, "--json"))
    assert found["netting_sets"][0]["cva"] == pytest.approx(expected, rel=1e-3)
    assert {"netting_set", "counterparty", "independent_cva", "cva", "cva_error"} <= set(
        found["netting_sets"][0]
    )
    assert {"trade", "netting_set", "value", "cva"} <= set(found["trades"][0])
    independent = json.loads(price(book, "--json", "--method", "Independent"))["totals"]
    assert independent["method"] == "independent"
    assert independent["cva"] == pytest.approx(found["totals"]["independent_cva"], rel=1e-3)


@pytest.mark.parametrize("name", ["Shipping forwards", "Shipping forwards under the 2002 master agreement"])
def test_the_table_fits_80_columns_with_every_name_and_figure_whole(book, price, name):
    edit(book, NAMES | {"Shipping forwards": name})
    found, table = json.loads(price(book, "--json")), price(book)
    assert max(map(len, table.splitlines())) < 80
    for each in found["netting_sets"]:
        assert each["netting_set"] in table and each["counterparty"] in table
        assert f" {each['cva']:,.0f}" in table
    assert f" {found['totals']['cva']:,.0f}" in table


def test_a_legacy_code_page_gets_the_table_and_the_warnings(book):
    edit(book, NAMES | {",0.3\n": ",\n"})
    env = os.environ | {"PYTHONIOENCODING": "cp437"}
    run = subprocess.run([sys.executable, "-m", "xlcva", "price", book], env=env, capture_output=True)
    table = run.stdout.decode("cp437")
    assert (run.returncode, run.stderr) == (0, b"")
    assert "[bold red]\\u0141ód\\u017a[/x]" in table
    assert "Warning: " in table and "correlation" in table.lower()


def test_long_work_shows_a_bar_on_a_terminal_only(book, price, monkeypatch):
    monkeypatch.setattr(progress, "QUIET_SECONDS", 0)
    monkeypatch.setenv("TERM", "xterm")
    for is_terminal in (True, False):
        stream = io.StringIO()
        stream.isatty = lambda answer=is_terminal: answer
        monkeypatch.setattr(sys, "stderr", stream)
        assert json.loads(price(book, "--json"))["netting_sets"]
        assert ("Pricing" in stream.getvalue() and "100%" in stream.getvalue()) == is_terminal
        assert is_terminal or not stream.getvalue()


@pytest.mark.slow
def test_the_report_is_plain_values_with_charts_and_inputs(book, price, tmp_path):
    edit(book, NAMES | {"USD\n": "USD\nSeed,7\n", ",0.3\n": ",\n"})
    report = tmp_path / "report.xlsx"
    found = json.loads(price(book, "--json", "--method", "wwm", "--out", report))
    workbook = openpyxl.load_workbook(report)
    cells = [cell for sheet in workbook for row in sheet.iter_rows() for cell in row]
    assert not [cell for cell in cells if cell.data_type in "fe"]
    assert set(NAMES.values()) <= {cell.value for cell in cells}
    front = workbook["Dashboard"]
    assert front["B7"].value == pytest.approx(found["totals"]["cva"], rel=1e-14)
    assert front["H7"].value == front["J7"].value == "n/a"
    assert all(part in front["A2"].value for part in ("Method: wwm", "Seed: 7", f"xlcva {__version__}"))
    assert found["checks"][0]["note"] in front["B55"].value
    assert sum("charts/chart" in part for part in zipfile.ZipFile(report).namelist()) == 4
    # Its input sheets are the book, and a second report may replace it.
    assert json.loads(price(report, "--json", "--method", "wwm"))["netting_sets"] == found["netting_sets"]
    price(book, "--out", report)
    assert "Method: exact" in openpyxl.load_workbook(report)["Dashboard"]["A2"].value


def test_a_refused_ladder_is_named_in_the_report(book, price, tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise InputError("no ladder today.")

    monkeypatch.setattr(PricedBook, "ladder", refuse)
    price(book, "--out", tmp_path / "report.xlsx")
    workbook = openpyxl.load_workbook(tmp_path / "report.xlsx")
    assert workbook["Ladder"]["A3"].value == "no ladder today."
    assert "no ladder today." in workbook["Dashboard"]["B4"].value


def test_out_destroys_no_book_and_no_template(book, price, tmp_path):
    desk = Path(shutil.copy(ROOT / "workbooks/desk.xlsx", tmp_path))
    pricer = Path(shutil.copy(ROOT / "workbooks/pricer.xlsx", tmp_path))
    plain = openpyxl.Workbook()
    plain.active.append(["5Y", 110])
    plain.save(tmp_path / "plain.xlsx")
    os.link(desk, tmp_path / "hard.xlsx")
    (tmp_path / "soft.xlsx").symlink_to(desk)
    (tmp_path / "table.xlsx").symlink_to(book / "credit.csv")
    before = {path: path.read_bytes() for path in tmp_path.rglob("*.*")}
    for alias in (desk, book / ".." / desk.name, tmp_path / "hard.xlsx", tmp_path / "soft.xlsx"):
        assert "is the book itself" in price(desk, "--out", alias, status=2)
    for other in (desk, pricer, tmp_path / "plain.xlsx", tmp_path / "table.xlsx"):
        assert "would destroy" in price(book, "--out", other, status=2)
    assert "ends in .xlsx" in price(book, "--out", book / "credit.csv", status=2)
    assert "no folder" in price(book, "--out", tmp_path / "missing/report.xlsx", status=2)
    assert {path: path.read_bytes() for path in tmp_path.rglob("*.*")} == before


@pytest.mark.slow
@pytest.mark.parametrize(
    ("trouble", "status"), [(KeyboardInterrupt, 130), (OSError("disk full"), 2), (None, 2)]
)
def test_a_run_that_stops_leaves_the_older_report_whole(book, price, tmp_path, monkeypatch, trouble, status):
    report = tmp_path / "report.xlsx"
    report.write_bytes(b"yesterday")

    def half_write(_, path):
        path.write_bytes(b"PK")
        raise trouble

    monkeypatch.setattr(Package, "save", half_write)
    if trouble is None:
        edit(book, {",0.5\n": ",1.5\n"})
    price(book, "--out", report, status=status)
    assert report.read_bytes() == b"yesterday"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["book", "report.xlsx"]


@pytest.mark.parametrize("fault", ["read-only", "no ordinary file", "no folder", "a cell too long"])
def test_a_report_that_cannot_be_written_is_refused_before_any_pricing(book, price, monkeypatch, fault):
    monkeypatch.setattr("xlcva.xva.priced_book.price_book", lambda *_, **__: pytest.fail("it priced"))
    report, said = book.parent / "report.xlsx", f"report.xlsx.* {fault}"
    if fault == "read-only":
        report.touch(0o444)
    elif fault == "a cell too long":
        edit(book, {"Setting,Value": "Setting,Value," + "x" * 32_768})
        said = r"settings.csv, row 1, column 3 \(C1\): it is longer than the 32,767"
    else:
        report.symlink_to(os.devnull if fault == "no ordinary file" else book / "gone" / "report.xlsx")
    assert re.search(said, price(book, "--out", report, status=2))


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="names files in another encoding, as Linux lets it")
def test_names_of_files_that_are_no_unicode(book, price):
    (book / "sp\udce4re.csv").write_text("a\n")
    book, report = book.rename(book.with_name("b\udce4")), book.with_name("r\udce4.xlsx")
    assert "r\\udce4.xlsx" in price(book, "--method", "independent", "--out", report)
    assert json.dumps(json.loads(price(book, "--json")), ensure_ascii=False).encode()


def test_bad_input_gets_one_message(book, price):
    assert "--method: " in price(book, "--method", "magic", status=2)
    assert "is not there" in price(book / "nowhere", status=2)
    edit(book, {"Mining,0.5\n": "Mining,80\n"})
    (message,) = price(book, "--json", status=2).splitlines()
    assert "netting_sets.csv, row 2, Correlation" in message and "80%" in message
