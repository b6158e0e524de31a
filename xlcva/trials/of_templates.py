"""Each template in Excel: as it opens, and again after an input is changed."""

import importlib
from functools import partial
from typing import Any

from xlcva.cells.files.addresses import Area, cell_name
from xlcva.hosts.excel.project import workbook_project
from xlcva.templates.builder.workbook import Workbook
from xlcva.templates.catalogue import TEMPLATES, write_template
from xlcva.trials.own_excel import OwnExcel
from xlcva.trials.trial import Failed, Trial, difference, expect, is_same, shown

# A number that each template's results depend on: a name, or an address.
_INPUTS = {"pricer": "correlation", "desk": "Trades!F5", "paper": "volatility"}


def _self_test(excel: OwnExcel) -> str:
    path = excel.folder / "selftest.xlsx"
    write_template("selftest", path)
    sheet = excel.open(path).Worksheets(1)
    excel.app.CalculateFull()
    rows = shown(sheet.UsedRange)
    if wrong := [f"{row[1]} gives {row[2]!r}" for row in rows if row[0] == "wrong"]:
        raise Failed(f"Checks that fail: {len(wrong)}. {'. '.join(wrong[:3])}.")
    expect(sheet, "A4", "PASS")
    passed = sheet.Range("B4").Value2
    first = 1 + [row[0] for row in rows].index("ok")
    sheet.Range(f"D{first}").Value2 = -1.0
    if shown(sheet.Range("A4")) != [["FAIL"]]:
        raise Failed(f"It still passes with a wrong figure typed in D{first}.")
    return f"{passed} It fails once an expected figure is changed."


def try_template(name: str, excel: OwnExcel, *, with_vba: bool = False) -> str:
    written: Workbook = importlib.import_module(f"xlcva.templates.{name}").build()
    path = excel.folder / f"{name}.xls{'m' if with_vba else 'x'}"
    written.save(path, workbook_project() if with_vba else None)
    opened = excel.open(path)
    # Or a formula that is not connected would pass on its stored value.
    excel.app.CalculateFull()
    before = _compared(opened, written, "On opening")

    cell = written.area(_INPUTS[name])
    value = 0.75 * float(str(written.values(cell)[0][0]))
    written.suppose(cell, value)
    opened.Worksheets(cell.sheet).Range(cell.local).Value2 = value
    edit = f"{cell.sheet}!{cell.local} is set to {value:.10g}"
    after = _compared(opened, written, f"After {edit}")
    changed = sum(before[place] != result for place, result in after.items())
    return f"{len(before):,} cells agree with Python, and again after {edit}, which changes {changed:,}."


def _compared(opened: Any, written: Workbook, when: str) -> dict[tuple[str, int, int], Any]:
    """Returns Python's results, once Excel is seen to show the same."""
    results, faults = written.results(), []
    calculated = {sheet for sheet, _, _ in results}
    for name in (each.name for each in written.native.worksheets() if each.name in calculated):
        cells = [(row, column) for sheet, row, column in results if sheet == name]
        sheet, area = opened.Worksheets(name), Area(name, 0, 0, *map(max, zip(*cells, strict=True)))
        rows = shown(sheet.Range(area.local))
        faults += [
            (sheet, cell_name(i, j), rows[i][j], results[name, i, j])
            for i, j in cells
            if not is_same(rows[i][j], results[name, i, j])
        ]
    if faults:
        firsts = " ".join(difference(*fault) for fault in faults[:3])
        raise Failed(f"{when}, {len(faults):,} of {len(results):,} cells differ. {firsts}")
    return results


TRIALS = [
    Trial("Does the self-test pass?", _self_test),
    *(
        Trial(f"Does the {name} template agree with Python?", partial(try_template, name))
        for name in TEMPLATES
        if name != "selftest"
    ),
]
