"""The desk workbook, changed as a user would change it and recalculated in LibreOffice."""

import json
import shutil
import subprocess
import sys
from datetime import date
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest

from tests.cli.blotter import fill_desk
from tests.hosts.libreoffice.office import error_cells, needs_libreoffice, stored
from xlcva.cells.book.finding.in_files import input_sheet
from xlcva.cells.book.schema import TABLES
from xlcva.hosts.libreoffice.recalc import recalculate
from xlcva.templates.builder import style
from xlcva.templates.desk.pages import CHART_DATA, PAGES

DESK = Path(__file__).parents[2] / "workbooks/desk.xlsx"
TILES = {
    "B7": "cva",
    "D7": "independent_cva",
    "F7": "wrong_way_add_on",
    "H7": "dva",
    "J7": "bilateral_cva",
    "L7": "value",
}


def xlcva(*arguments):
    return subprocess.check_output([sys.executable, "-m", "xlcva", *arguments], text=True)


def rows(sheet, address):
    return [[cell.value for cell in row] for row in sheet[address]]


def assert_dashboard_shows(front, priced, rel=1e-9):
    for cell, figure in TILES.items():
        total = priced["totals"][figure]
        assert front[cell].value == ("n/a" if total is None else pytest.approx(total, rel=rel))
    parties = {}
    for each in priced["netting_sets"]:
        parties[each["counterparty"]] = parties.get(each["counterparty"], 0) + each["cva"]
    ranked = sorted(parties.items(), key=lambda pair: -pair[1])
    others = [("All others", sum(cva for _, cva in ranked[10:]))] if ranked[10:] else []
    expected = dict([*ranked[:10], *others, ("Total", sum(parties.values()))])
    shown = {row[0]: row[4] for row in rows(front, "B16:H27") if row[0]}
    assert list(shown) == list(expected) and shown == pytest.approx(expected, rel=rel)
    notes = [check["note"] for check in priced["checks"] if check["verdict"] == "warning"]
    lines = [line for (line,) in rows(front, "B55:B104") if line]
    assert len(lines) == len(notes) and all(map(str.endswith, lines, notes))


@pytest.mark.slow
def test_the_shipped_workbook_shows_its_own_price():
    workbook, priced = stored(DESK), json.loads(xlcva("price", DESK, "--json"))
    assert not error_cells(workbook)
    assert set(map(input_sheet, TABLES)) <= set(workbook.sheetnames)
    # Its stored values come from another machine, whose single-precision sums may round differently.
    assert_dashboard_shows(workbook["Dashboard"], priced, rel=1e-5)
    add_ons = [each["wrong_way_add_on"] / each["independent_cva"] for each in priced["netting_sets"]]
    assert min(add_ons) < -0.1 and max(add_ons) > 0.1
    assert (priced["totals"]["counterparties"], priced["totals"]["trades"]) == (10, 46)
    assert priced["totals"]["warnings"] == 0
    assert {"Calibration", "Peers", "Break", "No smile"} <= {each["check"] for each in priced["checks"]}


@needs_libreoffice
def test_new_trades_and_counterparties_reach_the_dashboard(tmp_path):
    workbook = openpyxl.load_workbook(DESK)
    for name, millions in (("Newcomer", 300), ("Small fry", 2), ("Minnow", 1)):
        workbook["Counterparties"].append([name, 0.4, 0.5])
        workbook["Credit"].append([name, "5Y", 210])
        workbook["Netting sets"].append([f"{name} ISDA", name])
        terms = "swap", "receive", "USD", millions * 1e6, None, date(2036, 12, 22), 0.04
        workbook["Trades"].append([f"{name} 1", f"{name} ISDA", *terms])
    workbook["Correlations"].append(["Newcomer", "USD", -0.4])
    workbook["What-if"]["B6"] = "Newcomer ISDA"
    workbook["One name"]["B21"] = "small fry"
    workbook.save(tmp_path / "typed.xlsx")
    xlcva("recalc", tmp_path / "typed.xlsx", "--out", tmp_path / "saved.xlsx")

    saved, priced = (
        stored(tmp_path / "saved.xlsx"),
        json.loads(xlcva("price", tmp_path / "saved.xlsx", "--json")),
    )
    assert not error_cells(saved)
    assert_dashboard_shows(saved["Dashboard"], priced)
    assert saved["Dashboard"]["B16"].value == "Newcomer"
    assert saved["Dashboard"]["B4"].value == "Priced, with 2 warnings below."
    page = saved["One name"]
    assert (page["D21"].value, page["B28"].value, page["B29"].value) == ("Small fry", "Small fry 1", None)
    assert page["C24"].value == pytest.approx(next(t["cva"] for t in priced["trades"] if "fry" in t["trade"]))
    charge, cost = [row for row in saved["What-if"].iter_rows(values_only=True) if row[0] == "Newcomer ISDA"]
    assert charge[4] < 0 and charge[10] == pytest.approx(saved["Dashboard"]["F16"].value)
    assert cost[3] == charge[4] and max(cost[7:10]) < 0


def cramped(path=DESK):
    """With little room on the reports' sheets, which is also quicker to recalculate."""
    workbook = openpyxl.load_workbook(path)
    for page in PAGES.values():
        if page.sheet != CHART_DATA:
            sheet, room = workbook[page.sheet], 60
            sheet.delete_rows(page.area.top + room + 1, page.room)
            sheet[page.area.cell(0, 0).local].value.ref = page.area.sized(room, page.area.width).local
    return workbook


@needs_libreoffice
def test_a_book_that_fails_shows_errors_and_the_reason(tmp_path):
    workbook = cramped()
    workbook["Trades"]["B9"] = "Nobody"
    workbook.save(tmp_path / "typed.xlsx")
    assert recalculate(tmp_path / "typed.xlsx", tmp_path / "saved.xlsx")
    front = stored(tmp_path / "saved.xlsx")["Dashboard"]
    assert all(front[cell].data_type == "e" for cell in [*TILES, "F16", "F27"])
    assert front["B4"].value.startswith("NOT PRICED. CVA_BOOK: Trades, row 9, Netting set (B9)")
    assert "Nobody" in front["B4"].value


@needs_libreoffice
@pytest.mark.skipif(not shutil.which("pdftohtml"), reason="needs Poppler")
def test_a_bad_cell_and_a_doubtful_one_take_their_colours(tmp_path):
    workbook = cramped()
    trades = workbook["Trades"]
    trades["B9"], trades["I10"] = "Nobody", 0.4567
    workbook.save(tmp_path / "typed.xlsx")
    recalculate(tmp_path / "typed.xlsx", tmp_path / "saved.pdf")
    command = ["pdftohtml", "-xml", "-i", "-stdout", tmp_path / "saved.pdf"]
    drawn = ElementTree.fromstring(subprocess.check_output(command))
    fonts = {font.get("id"): font.get("color").upper() for font in drawn.iter("fontspec")}

    def colours(words):
        return {fonts[text.get("font")] for text in drawn.iter("text") if "".join(text.itertext()) == words}

    assert style.BAD["font_color"] in colours("Nobody")
    assert style.WARNING["font_color"] in colours("0.4567")
    assert colours(trades["B10"].value).isdisjoint({style.BAD["font_color"], style.WARNING["font_color"]})
    assert colours(trades["B10"].value)


@needs_libreoffice
def test_a_sheet_that_outgrows_its_room_says_so_and_the_totals_hold(tmp_path):
    workbook = cramped()
    workbook["Trades"].delete_rows(7, 38)
    workbook["Notionals"].delete_rows(5, 4)
    workbook.save(tmp_path / "typed.xlsx")
    recalculate(tmp_path / "typed.xlsx", tmp_path / "saved.xlsx")
    front = stored(tmp_path / "saved.xlsx")["Dashboard"]
    assert_dashboard_shows(front, json.loads(xlcva("price", tmp_path / "saved.xlsx", "--json")))
    assert front["B4"].value.startswith("The totals hold, but the sheet ")
    assert "its range only 60 rows" in front["B4"].value


@needs_libreoffice
def test_an_export_in_an_empty_desk_gives_the_same_in_its_sheets_as_on_the_command_line(tmp_path):
    xlcva("new", "desk", tmp_path / "empty.xlsx", "--empty")
    assert stored(tmp_path / "empty.xlsx")["Dashboard"]["B4"].value.startswith("Nothing to price yet")
    workbook = cramped(tmp_path / "empty.xlsx")
    assert "made up" not in str([row for sheet in workbook for row in sheet.values]).lower()
    fill_desk(workbook, [["Deal", "Client", "Product", "Pay/Rec", "Ccy", "Nominal (m)", "End", "Coupon (%)"]])
    workbook["Trades"].append(["D1", "Acme", "IRS", "R", "USD", 10, "5Y", 4.5])
    workbook["Trades"].append(["D2", "Acme", "IRS", "R", "USD", 10e6, "5Y", 0.045])
    workbook["Trades"].append(["D3", "Acme", "IRS", "P", "USD", 1, "5Y", 45])
    workbook.create_sheet("More trades")
    workbook["Trades"]["F7"].number_format, workbook["Trades"]["H7"].number_format = "0.0,,", "0.00%"
    workbook.save(tmp_path / "typed.xlsx")
    recalculate(tmp_path / "typed.xlsx", tmp_path / "saved.xlsx")

    saved = stored(tmp_path / "saved.xlsx")
    priced = json.loads(xlcva("price", tmp_path / "saved.xlsx", "--json"))
    assert_dashboard_shows(saved["Dashboard"], priced)
    assert saved["Dashboard"]["B4"].value.endswith("The sheets that you added are not in this price.")
    assert priced["trades"][0]["value"] == priced["trades"][1]["value"] > 0
    assert [row[:3] for row in rows(saved["Problems"], "A5:D6") if row[0]] == [["warning", "Trades", "H8"]]
    assert (
        rows(saved["As read"], "F5:I6") == [["10,000,000", "2026-12-23 (default)", "2031-12-23", "4.5%"]] * 2
    )


@pytest.mark.parametrize(
    ("name", "header_row", "shown", "folded", "listed"),
    [
        (
            "Trades",
            4,
            "Strike",
            "Payment lag",
            {"Type": "NDF", "Stub": "long last", "Roll convention": "IMM"},
        ),
        ("What-if", 5, "Strike", "Fixing date", {"Type": "fra", "Floating day count": "BUS/252"}),
        ("Rates", 4, "Forward points", "Start", {"Frequency": "28D", "Floating rate": "term"}),
    ],
)
def test_rare_columns_are_folded_and_have_their_lists(name, header_row, shown, folded, listed):
    sheet = openpyxl.load_workbook(DESK)[name]
    columns = {cell.value: cell.column for cell in sheet[header_row]}
    groups = [each for each in sheet.column_dimensions.values() if each.hidden and each.outline_level]
    is_folded = [any(g.min <= columns[header] <= g.max for g in groups) for header in (shown, folded)]
    assert is_folded == [False, True]
    for header, choice in listed.items():
        cell = sheet.cell(header_row + 1, columns[header]).coordinate
        (rule,) = [rule for rule in sheet.data_validations.dataValidation if cell in rule.sqref]
        assert choice in rule.formula1
