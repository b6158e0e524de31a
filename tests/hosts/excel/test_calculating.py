"""When a formula holds back: in the Function Wizard, and before its inputs are calculated."""

import random

import pytest
from pyopenvba.apps.excel import _model
from pyopenvba.interpreter import EMPTY, VBAArray
from scipy.optimize import newton

from tests.hosts.excel.interpreted import NOT_AVAILABLE, plain
from tests.hosts.excel.windows_stand_in import ANOTHER, DIALOG, OTHER_DIALOGS, WIZARD
from tests.support.edits import small_book
from xlcva import udfs

PRICE = "=CVA_EXACT(CVA_FORWARD_EXPOSURE(0.08,3),0.03,CVA_FIT_INTENSITY(0.03,0.5),A1)"


def price(rho):
    return udfs.CVA_EXACT(udfs.CVA_FORWARD_EXPOSURE(0.08, 3), 0.03, udfs.CVA_FIT_INTENSITY(0.03, 0.5), rho)


def show(excel, parts, **how):
    excel.new_button_is_enabled = False
    excel.windows.open(DIALOG, parts, **how)


def test_python_is_left_alone_while_the_function_wizard_is_open(excel):
    show(excel, OTHER_DIALOGS["Replace"])
    show(excel, WIZARD)
    assert excel.result("=CVA_SURVIVAL(0,6)") == NOT_AVAILABLE
    assert excel.requests == []


@pytest.mark.parametrize("dialog", OTHER_DIALOGS)
def test_no_other_dialog_is_taken_for_the_wizard(excel, dialog):
    show(excel, OTHER_DIALOGS[dialog])
    show(excel, WIZARD, process=ANOTHER)
    show(excel, WIZARD, visible=False)
    assert excel.result("=CVA_SURVIVAL(0,5)") == 1


def test_goal_seek_finds_a_correlation(excel):
    show(excel, OTHER_DIALOGS["Goal Seek Status"])
    excel.enter("B1", PRICE)

    def miss(rho):
        excel.enter("A1", float(rho))
        return excel.value("B1") - price(0.37)

    assert newton(miss, 0.0) == pytest.approx(0.37, abs=1e-6)


@pytest.mark.parametrize("caller", ["B1", "D1:D3"])
def test_a_data_table_gets_one_number_whichever_cell_excel_says_is_calling(excel, caller):
    show(excel, OTHER_DIALOGS["Data Table"])
    excel.enter("B1", PRICE)
    excel.enter("D1:D3", "=0*ROW(A1:A3)", how="FormulaArray")  # Stands for {=TABLE(,A1)}.
    excel.callers.append(excel.range(caller))
    run = excel.model.interpreter.run
    blocks = run("CVA_FORWARD_EXPOSURE", [0.08, 3.0]), 0.03, run("CVA_FIT_INTENSITY", [0.03, 0.5])
    for rho in (-0.5, 0.5):
        excel.enter("A1", rho)
        assert plain(run("CVA_EXACT", [*blocks, excel.range("A1")])) == price(rho)


@pytest.fixture
def uncalculated(monkeypatch):
    """The rows and columns of cells that read as empty, as they do before Excel has calculated them."""
    cells, spec = set(), _model.Range._vba_members["value2"]

    def read(block, value2=spec.getter):
        values, top, left = value2(block), block.first.top, block.first.left
        if not isinstance(values, VBAArray):
            return EMPTY if (top, left) in cells else values
        height = values.bounds[0][1]
        items = [
            EMPTY if (top + i % height, left + i // height) in cells else v
            for i, v in enumerate(values.items)
        ]
        return VBAArray(values.bounds, items=items)

    monkeypatch.setattr(spec, "getter", read)
    return cells


@pytest.mark.parametrize("seed", range(4))
def test_an_uncalculated_cell_anywhere_in_a_range_holds_the_formula_back(excel, uncalculated, seed):
    draw = random.Random(seed)
    cells = {
        (row, column): draw.choice(["=1", '=""', 1, None]) for row in range(1, 6) for column in (1, 2, 3)
    }
    for (row, column), content in cells.items():
        excel.enter(f"{'ABC'[column - 1]}{row}", content)
    for cell, content in cells.items():
        if isinstance(content, str):
            uncalculated.add(cell)
            assert (
                excel.model.run("CVA_BOOK", "summary", excel.range("H1"), excel.range("A:C")) == NOT_AVAILABLE
            )
            uncalculated.clear()
    assert excel.requests == []
    assert excel.model.run("AwaitsCalculation", excel.range("A1:C9")) is False


def test_an_uncalculated_spill_from_outside_the_range_holds_it_back_too(excel, uncalculated):
    assert excel.result("={1;2;3}", "A1") == [[1], [2], [3]]
    assert excel.model.run("AwaitsCalculation", excel.range("A2:B9")) is False
    uncalculated.add((3, 1))
    assert excel.model.run("CVA_SURVIVAL", 0.02, excel.range("A2:B9")) == NOT_AVAILABLE


def test_reports_after_a_stamp_are_not_sent_its_tables_unless_python_has_lost_them(excel):
    book, ranges, top = small_book(), [], 1
    for rows in book.values():
        excel.enter(f"A{top}", rows)
        ranges.append(f"A{top}:I{top + len(rows) - 1}")
        top += len(rows)
    excel.enter("K1", f'=CVA_BOOK("stamp",{",".join(ranges)})')
    assert excel.value("K1").startswith("xlcva stamp ")

    def terms(ranges):
        excel.requests.clear()
        found = plain(excel.model.interpreter.run("CVA_BOOK", ["terms", *map(excel.range, ["K1", *ranges])]))
        return found, [len(values) for name, values in excel.requests if name == "answer_placed"]

    stamped, (short,) = terms(ranges)
    unstamped, (long,) = terms(ranges[::-1])
    assert stamped == unstamped and stamped[1][:2] == ["T1", "A"]
    assert long - short == 5 * len(ranges)
    excel.model.interpreter.run("StopPython", [])
    assert terms(ranges) == (stamped, [short, long])
