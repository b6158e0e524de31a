"""Books as desks' systems export them: each gives its clean price, or a message that names the cause."""

import shutil

import pytest

from tests.conftest import SHARED
from xlcva import InputError, price_book, read_book

CASES = SHARED / "books" / "as-exported"
pytestmark = pytest.mark.skipif(not CASES.is_dir(), reason="needs the books in ../shared/books")

SYNONYMS = {"dtcc": "UPI FISN,Type\nNA/Swap OIS USD,swap"}
# The message, and then the mend that it proposes, as a change to one file.
IN_DOUBT = {
    "cpty-disagrees": ("the netting set N1 is with Acme", "trades", "Borax", "Acme"),
    "credit-bp-hdr-decimals": ("If it means 150bp", "credit", "0.008\nAcme,5Y,0.015", "80bp\nAcme,5Y,150bp"),
    "fx-strike-inverted": ("upside down. Write 1.179941", "trades", "0.8475", "1.179941"),
    "jpy-rates-pct-nosign": ("If it means 0.9%", "rates", None, None),
    "jpy-strike-0-05": ("If it means 0.08%", "trades", "0.08", "0.08%"),
    "pair-reversed-strike-market-way": ("or turn the pair round", "trades", "USDEUR", "EURUSD"),
    "vol-bp-hdr-with-fx": ("If it means 9%", "factors", "1.15,9,", "1.15,9%,"),
    "credit-yields-grid": ("yields cannot make a credit curve", "credit", None, None),
}
# What each workbook's trades mean, beyond the columns that they all share.
FIRST = "T1,N1,swap,receive,USD,10000000,2031-12-22,0.045"
WORKBOOKS = {
    "scaled-fmt-under-000": ("", FIRST),
    "scaled-fmt-under-m": ("", FIRST),
    "half-converted-dates": ("", f"{FIRST}\nT2,N1,swap,receive,USD,10000000,2031-11-03,0.045"),
    "excel-table-totals-row": ("", f"{FIRST}\nT2,N1,swap,receive,USD,10000000,2031-12-22,0.04"),
    "merged-two-row-header": (",Fixed frequency,Floating frequency", f"{FIRST},6M,3M"),
    "second-trades-sheet": ("", f"{FIRST}\nT2,N1,fx forward,buy,EURUSD,10000000,2028-12-21,1.1"),
}


def laid(tmp_path, name, *folders):
    for folder in (CASES / "base", *folders):
        shutil.copytree(folder, tmp_path / name, dirs_exist_ok=True, copy_function=shutil.copyfile)
    return tmp_path / name


def outcome(path):
    """The CVA, and what the reader said."""
    try:
        book = read_book(path)
    except InputError as error:
        return None, str(error)
    return price_book(book).cva, " ".join(note.note for note in book.notes if note.verdict == "warning")


@pytest.mark.parametrize(
    "case", sorted(CASES.glob("*/*/exported")) or [CASES], ids=lambda path: path.parent.name
)
def test_each_folder_gives_its_clean_price_or_the_cause_and_a_mend(case, tmp_path):
    name, clean = case.parent.name, case.with_name("clean")
    book = laid(tmp_path, "exported", case)
    meant = outcome(laid(tmp_path, "clean", clean))[0] if clean.is_dir() else None
    if name in SYNONYMS:
        assert "add a row to synonyms" in outcome(book)[1]
        (book / "synonyms.csv").write_text(f"Word,Means\n{SYNONYMS[name]}\n")
    cva, said = outcome(book)
    if name not in IN_DOUBT:
        assert meant and cva == pytest.approx(meant, rel=1e-9), said
        return
    cause, table, old, new = IN_DOUBT[name]
    assert cause in said and f"{table}.csv" in said
    if old:
        file = book / f"{table}.csv"
        file.write_text(file.read_text().replace(old, new))
        cva, said = outcome(book)
        assert cva and not said
        assert meant is None or cva == pytest.approx(meant, rel=1e-3)


@pytest.mark.parametrize("name", WORKBOOKS)
def test_each_workbook_gives_the_price_of_what_it_shows(name, tmp_path):
    more, rows = WORKBOOKS[name]
    clean = laid(tmp_path, "clean")
    header = "Trade,Netting set,Type,Side,Underlying,Notional,Maturity,Strike"
    (clean / "trades.csv").write_text(f"{header}{more}\n{rows}\n")
    (path,) = CASES.glob(f"*/{name}.xlsx")
    assert outcome(path)[0] == pytest.approx(outcome(clean)[0], rel=1e-9)


def test_every_workbook_is_among_those():
    assert {path.stem for path in CASES.glob("*/*.xlsx")} == set(WORKBOOKS)
