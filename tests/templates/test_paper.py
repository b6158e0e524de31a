import csv
from pathlib import Path

import pytest

from tests.hosts.libreoffice.office import close_to, error_cells, named, needs_libreoffice, stored
from xlcva.hosts.libreoffice.recalc import recalculate

ROOT = Path(__file__).resolve().parents[2]
PAPER = ROOT / "workbooks" / "paper.xlsx"
METHODS = {"WM(1)": "wwm hazard", "WM(2)": "wwm mean", "MC(1)": "mc truncation", "MC(2)": "mc reflection"}


def _reference(name):
    with (ROOT / "tests" / "reference" / name).open() as file:
        return list(csv.DictReader(file))


@pytest.fixture(scope="module")
def paper():
    return stored(PAPER)


@pytest.fixture(scope="module")
def table_2(paper):
    """Printed, its error, ours, our error and the check, and exact, by set, method, step and rho."""
    return {
        (str(index // 6 + 1), METHODS[row[1]], str(row[2] or ""), rho): row[3 + 6 * k : 9 + 6 * k]
        for index, row in enumerate(paper["Tables"].iter_rows(15, 38, values_only=True))
        for k, rho in enumerate(["-0.8", "0", "0.8"])
    }


def test_table_2_shows_each_printed_figure_beside_ours(paper, table_2):
    rows = _reference("paper-table-2.csv")
    assert len(rows) == len(table_2) == 72
    for row in rows:
        printed, error, ours, beside, after, _ = table_2[row["set"], row["method"], row["step"], row["rho"]]
        assert (str(printed), "" if error is None else str(error)) == (row["cva_bp"], row["plus_minus_bp"])
        assert (after if row["step"] else beside) == "agrees" or (row["set"] == "4" and row["step"])
        assert row["step"] or round(ours) == printed
    assert named(paper, "agreeing_WM") == "24 of 24"


def test_table_2_shows_the_converged_price(table_2):
    converged = {(row["case"], row["rho"]): float(row["exact_bp"]) for row in _reference("one-factor.csv")}
    for (name, _, _, rho), figures in table_2.items():
        assert figures[5] == pytest.approx(converged[f"set{name}-forward", rho], rel=1e-3, abs=0.02)


@needs_libreoffice
def test_libreoffice_finds_the_stored_values(paper, tmp_path):
    assert recalculate(PAPER, tmp_path / "paper.xlsx") == []
    live = stored(tmp_path / "paper.xlsx")
    assert error_cells(live) == []
    for sheet in paper:
        for before, after in zip(sheet.values, live[sheet.title].values, strict=True):
            assert list(after) == close_to(before, rel=1e-3, abs=1e-4)
