import re
import shutil
import subprocess
import zipfile
from datetime import date

import openpyxl
import pytest
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont

from tests.cells.books import changed, digits, each_cell, said, sample, save_workbook
from xlcva import InputError
from xlcva.cells.book.reader import read_book


@pytest.fixture
def path(tmp_path):
    return save_workbook(sample(), tmp_path / "book.xlsx")


@pytest.fixture
def edited(path):
    def save(change):
        workbook = openpyxl.load_workbook(path)
        change(workbook)
        workbook.save(path)
        return path

    return save


def rewrite(path, change, **more):
    """With `change(name, text)` applied to each part."""
    with zipfile.ZipFile(path) as archive:
        parts = {name: change(name, archive.read(name).decode()) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        for name, text in (parts | more).items():
            archive.writestr(name, text)
    return path


def test_the_1904_date_system_with_date_cells_and_bare_serial_numbers(tmp_path, clean):
    serials = each_cell(sample(), lambda c: (c - date(1904, 1, 1)).days if isinstance(c, date) else c)
    for tables in (sample(), serials):
        assert digits(read_book(save_workbook(tables, tmp_path / "mac.xlsx", date_1904=True))) == clean


def test_inline_strings(tmp_path, clean):
    assert digits(read_book(save_workbook(sample(), tmp_path / "b.xlsx", constant_memory=True))) == clean


def test_a_writer_that_uses_prefixes_and_no_addresses(path, clean):
    def change(name, text):
        if name.endswith(("sheet1.xml", "sheet4.xml")):
            text = re.sub(r' r="\w+"', "", re.sub(r"<(/?)(?=[a-z])", r"<\1x:", text)).replace(
                "xmlns=", "xmlns:x="
            )
        return text

    assert digits(read_book(rewrite(path, change))) == clean


def test_formats_merged_cells_rich_text_and_hidden_rows(edited, clean):
    def change(workbook):
        rates, credit = workbook["rates"], workbook["credit"]
        rates["C1"] = "Zero rate (%)"
        for row in range(2, 8):
            rates.cell(row, 3).number_format = "0.00%" if row % 2 else "0.000 %;[Red]-0.000 %"
        rates["C2"], rates["C2"].number_format = 3.7, '0.0"%"'
        credit.merge_cells("A2:A4")
        credit["A5"] = CellRichText("Mi", TextBlock(InlineFont(b=True), "ll"))
        credit.row_dimensions[6].hidden = True
        credit["XFD1048576"] = "a stray remark"

    assert digits(read_book(edited(change))) == clean


def test_other_sheets_are_left_alone_but_a_hidden_table_is_read(edited, clean):
    def change(workbook):
        workbook["netting_sets"].title = "Netting sets"
        workbook["correlations"].sheet_state = "hidden"
        workbook.create_sheet("Dashboard", 0).append(["=CVA_BOOK(1)", "#N/A"])
        workbook.create_sheet("Trade").sheet_state = "hidden"
        workbook.create_sheet("Trades old")
        workbook.create_sheet("Read me").append(["Ask the desk."])

    book = read_book(edited(change))
    assert digits(book) == clean
    said = [(note.subject, note.verdict) for note in book.notes if note.check == "File or sheet"]
    assert said == [("Dashboard", "warning"), ("Read me", "note"), ("correlations", "note")]


def test_a_mistyped_sheet_name(edited):
    with pytest.raises(InputError, match=r'"Corelations" .* Did you mean correlations\?'):
        read_book(edited(lambda workbook: setattr(workbook["correlations"], "title", "Corelations")))


UNCALCULATED = (
    r"trades, row 2, Strike \(I2\): the cell's formula has no stored value.*recalculate it, and save it"
)


def test_a_formula_with_no_stored_value_is_not_a_blank(edited):
    with pytest.raises(InputError, match=UNCALCULATED):
        read_book(edited(lambda workbook: workbook["trades"].cell(2, 9, "=3.95%")))


def with_strike(path, cell):
    return rewrite(
        path, lambda n, text: re.sub('<c r="I2">.*?</c>', cell, text) if n.endswith("sheet9.xml") else text
    )


def test_a_library_s_stand_in_0_is_not_a_value(path):
    with pytest.raises(InputError, match=UNCALCULATED):
        read_book(with_strike(path, '<c r="I2"><f>3.95%</f><v>0</v></c>'))


def test_a_formula_that_gave_no_text_is_a_blank(path):
    book = read_book(with_strike(path, '<c r="I2" t="str"><f>""</f><v></v></c>'))
    assert any(line.startswith("note: T1: Strike is blank") for line in said(book))


def test_links_and_macros_are_neither_followed_nor_run(path, tmp_path, clean):
    other = save_workbook(changed("trades", 2, "Strike", 0.09), tmp_path / "other.xlsx")
    with_strike(path, '<c r="I2"><f>[1]trades!I2+Macro()</f><v>0.0395</v></c>')
    link = f'<Relationship Id="x" Type="a/externalLinkPath" Target="{other.as_uri()}" TargetMode="External"/>'
    rewrite(
        path,
        lambda _, text: text.replace("</Relationships>", f"{link}</Relationships>"),
        **{"xl/vbaProject.bin": "not even a project"},
    )
    assert digits(read_book(path.rename(path.with_suffix(".xlsm")))) == clean


def test_an_xml_entity_is_not_expanded(path):
    declared = '?><!DOCTYPE sst [<!ENTITY name "Mill">]>'
    rewrite(
        path, lambda n, t: t.replace("?>", declared).replace(">Mill<", ">&name;<") if "Strings" in n else t
    )
    with pytest.raises(InputError, match="is damaged"):
        read_book(path)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda content: content[:3000], "damaged"),
        (lambda content: b"", "damaged"),
        (lambda content: b"<html>", "not a workbook"),
        (lambda content: b"\xd0\xcf\x11\xe0" + content, "password, or is in the old .xls format"),
    ],
)
def test_a_file_that_cannot_be_read(path, spoil, cause):
    path.write_bytes(spoil(path.read_bytes()))
    with pytest.raises(InputError, match=f"book.xlsx.*{cause}.*save it as .xlsx"):
        read_book(path)


def test_any_damage_gets_a_message_or_changes_nothing(path, clean):
    content = path.read_bytes()
    for at in range(7, len(content), len(content) // 40):
        path.write_bytes(content[:at] + bytes([content[at] ^ 0x55]) + content[at + 1 :])
        try:
            book = read_book(path)
        except InputError:
            continue
        assert digits(book) == clean


@pytest.mark.skipif(not shutil.which("soffice"), reason="needs LibreOffice")
@pytest.mark.parametrize("suffix", ["xlsx", "ods"])
def test_as_libreoffice_saves_it(suffix, edited, tmp_path, clean):
    def good(workbook):
        workbook["trades"]["I2"], workbook["trades"]["J2"] = "=3.95%", '=IF(TRUE,"",1)'
        workbook["trades"]["I2"].comment = openpyxl.comments.Comment("agreed", "desk")
        workbook["trades"]["A2"].comment = openpyxl.comments.Comment("big", "desk")
        workbook["credit"].merge_cells("A2:A4")
        workbook["rates"]["C2"].number_format = "0.00%"

    shutil.copy(edited(good), tmp_path / "good.xlsx")
    shutil.copy(edited(lambda workbook: workbook["netting_sets"].cell(2, 3, "=NA()")), tmp_path / "bad.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    command = [
        "soffice",
        profile,
        "--headless",
        "--convert-to",
        suffix,
        "--outdir",
        "out",
        "good.xlsx",
        "bad.xlsx",
    ]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=180)
    assert digits(read_book(tmp_path / "out" / f"good.{suffix}")) == clean
    with pytest.raises(InputError, match=r"netting_sets, row 2, Threshold \(C2\).*#N/A"):
        read_book(tmp_path / "out" / f"bad.{suffix}")
