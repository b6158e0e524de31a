"""The jumps table."""

import pytest

from tests.cells.books import changed, sample, save_folder, save_workbook
from xlcva import InputError, read_book
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.reader import read
from xlcva.udfs import CVA_BOOK

HEADER = ["Counterparty", "Factor", "Jump at default"]


def book_with(*rows, header=HEADER, tables=None):
    return read(tables_among([*(tables or sample()).values(), [header, *map(list, rows)]])).sound_book()


def said(book, check):
    return " ".join(each.note for each in book.notes if each.check == check)


@pytest.mark.parametrize("save", [save_folder, save_workbook])
def test_it_is_read_from_files(save, tmp_path):
    rows = [HEADER, ["Mill", "EURUSD", "-20%"], ["mill", "shares", -1], ["Müller", "USD", "150bp"]]
    save(sample() | {"jumps": rows}, tmp_path / "book.xlsx" if save is save_workbook else tmp_path / "book")
    book = read_book(next(tmp_path.iterdir()))
    jumps = [book.counterparty(name).jumps for name in ("Mill", "Müller", "Orchard")]
    assert jumps == [{"EURUSD": -0.2, "Shares": -1.0}, {"USD": 0.015}, {}]
    assert "EUR falls by 20.0% against USD" in said(book, "Jump at default")


def test_a_pair_the_other_way_round_is_the_same_jump():
    book = book_with(("Mill", "USD/EUR", 25), header=["Name", "Risk factor", "Jump (%)"])
    assert book.counterparty("Mill").jumps == pytest.approx({"EURUSD": -0.2})


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([("Mill", "EURUSD", -20)], "row 2, Jump at default.*Did you mean -20%"),
        ([("Mill", "EURUSD", -1)], "a fall of less than 100%"),
        ([("Mill", "USDEUR", -1)], "a fall of less than 100%"),
        ([("Mill", "EUR", -0.2)], "shift EUR interest rates by -20 points.*jump of a pair"),
        ([("Mill", "Shars", -0.2)], "Did you mean.*Shares"),
        ([("Mil", "Shares", -0.2)], "not in counterparties"),
        ([("Mill", "Shares", None)], "blank"),
        ([("Mill", "EURUSD", -0.2), ("Mill", "USDEUR", 0.2)], "another jump of EURUSD in row 2"),
    ],
)
def test_a_bad_row_names_its_cell_and_the_mend(rows, message):
    with pytest.raises(InputError, match=message):
        book_with(*rows)


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (("Mill", "EUR", 0.2), "EUR interest rates rise by 2,000 bp. If the currency itself jumps"),
        (("Mill", "Shares", -0.003), "Check its unit"),
        (("Mill", "USDZAR", -0.3), "If it is ZAR that falls, the jump of USDZAR is +42.9%"),
    ],
)
def test_a_likely_slip_is_warned_of(row, warning):
    tables = sample()
    tables["factors"].append(["USDZAR", "fx", None, 18, 0.14, None, None])
    assert warning in said(book_with(row, tables=tables), "Unusual value")


def test_a_jump_that_moves_no_price_is_among_the_problems():
    tables = changed("netting_sets", 4, "Counterparty", "Mill")
    rows = [HEADER, ["Orchard", "Shares", -0.5], ["Müller", "Shares", -0.5]]
    problems = " ".join(row[3] for row in CVA_BOOK("problems", *tables.values(), rows))
    assert "the name has no netting set" in problems and "None of its trades depends on Shares" in problems


@pytest.mark.parametrize("name", ["Jumps", "Bumps", "dump"])
def test_a_stored_book_with_another_sheet_of_such_a_name_still_opens(name, tmp_path):
    save_workbook(sample() | {name: [["Horse", "Height"], ["Comet", 1.6]]}, tmp_path / "book.xlsx")
    book = read_book(tmp_path / "book.xlsx")
    assert any(name in each.subject and each.verdict == "warning" for each in book.notes)
