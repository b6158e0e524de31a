"""`xlcva new desk --from BOOK`."""

import csv
import json

import pytest
from typer.testing import CliRunner

from tests.hosts.libreoffice.office import error_cells, needs_libreoffice, stored
from tests.support.edits import TRADE, small_book
from xlcva import InputError
from xlcva.cli import app
from xlcva.hosts.libreoffice.recalc import recalculate
from xlcva.templates.desk.pages import PAGES


def run(*arguments):
    result = CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    return result.stdout


def as_files(book, folder):
    folder.mkdir()
    for name, rows in book.items():
        with open(folder / f"{name}.csv", "w", newline="") as file:
            csv.writer(file).writerows(rows)
    return folder


def total(book):
    return json.loads(run("price", book, "--json"))["totals"]["cva"]


@pytest.fixture(scope="module")
def written(tmp_path_factory):
    """From a book with more trades than the template has room for, an export's headers and a second file."""
    book, folder = small_book(), tmp_path_factory.mktemp("from")
    forward = book["trades"][3][1:]
    book["trades"] += [[f"={i}", *forward[:4], 10.0, *forward[5:]] for i in range(PAGES["allocation"].room)]
    book["credit"][0] = ["Entity", "Term", "Par spread (bps)"]
    book["trades_fx"] = [TRADE, book["trades"].pop(2)]
    book["settings"].append(["Live reports", "prices"])
    run("new", "desk", folder / "desk.xlsx", "--from", as_files(book, folder / "book"))
    return folder


@pytest.mark.slow
def test_it_holds_the_book_and_shows_all_of_its_reports(written):
    desk = stored(written / "desk.xlsx")
    assert desk["Dashboard"]["B7"].value == pytest.approx(total(written / "book"), rel=1e-12)
    assert total(written / "desk.xlsx") == total(written / "book")
    assert "Risk are switched off" in desk["Dashboard"]["B4"].value
    names = [cell.value for cell in desk["Allocation"]["A"][4:] if cell.value]
    assert len(names) == PAGES["allocation"].room + 4 and "=999" in names
    assert [cell.value for cell in desk["Credit"][4]][:3] == ["Entity", "Term", "Par spread (bps)"]
    assert desk["Trades"]["A7"].data_type == "s"
    settings = {name: value for name, value, *_ in desk["Settings"].iter_rows(5, values_only=True)}
    assert settings["Spot lag"] is None


@needs_libreoffice
def test_it_recalculates_where_formulas_do_not_spill(written):
    assert not recalculate(written / "desk.xlsx", written / "again.xlsx")
    before, after = (stored(written / name) for name in ("desk.xlsx", "again.xlsx"))
    assert not error_cells(after)
    assert after["Dashboard"]["B7"].value == pytest.approx(before["Dashboard"]["B7"].value, rel=1e-12)
    assert after["Dashboard"]["B4"].value == before["Dashboard"]["B4"].value


def test_what_cannot_be_done_is_refused_and_writes_nothing(tmp_path):
    book = small_book()
    book["trades"][1][1] = "Z"
    source, path = as_files(book, tmp_path / "book"), tmp_path / "desk.xlsx"
    for arguments, said in (
        (["desk", path], r"trades\.csv, row 2, Netting set"),
        (["pricer", path], "--from fills in a desk"),
        (["desk", path, "--empty"], "cannot be --empty"),
        (["desk", tmp_path / "desk.csv"], r"must end in \.xlsx"),
    ):
        with pytest.raises(InputError, match=said):
            run("new", *arguments, "--from", source)
    assert list(tmp_path.iterdir()) == [source]
    path.write_bytes(b"mine")
    with pytest.raises(InputError, match="is the book itself"):
        run("new", "desk", path, "--from", path, "--force")
    assert path.read_bytes() == b"mine"
