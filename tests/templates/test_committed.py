import re
from pathlib import Path

import pytest

from xlcva.cells.files.xlsx_package import Package
from xlcva.templates.catalogue import COMMITTED, write_template

WORKBOOKS = Path(__file__).resolve().parents[2] / "workbooks"
STORED_NUMBER = re.compile(rb"(?<=v>)(-?\d+(?:\.\d+)?(?:e[-+]\d+)?)(?=</)")
# A stamp is a digest that one Python makes and reads, and differs between versions of Python.
STAMP = re.compile(rb"xlcva stamp \w{32}")


@pytest.mark.slow
@pytest.mark.parametrize("name", COMMITTED)
def test_the_committed_workbook_is_up_to_date(name, tmp_path):
    write_template(name, tmp_path / "fresh.xlsx")
    fresh, committed = Package(tmp_path / "fresh.xlsx").parts, Package(WORKBOOKS / f"{name}.xlsx").parts
    mend = f"run `python -m xlcva.templates {name}`"
    assert list(fresh) == list(committed), mend
    # The rest of a file is xlsxwriter's own, and may differ between its versions.
    for part in [
        part for part in fresh if re.search(r"(sheet\d+|chart\d+|sharedStrings|workbook)\.xml$", part)
    ]:
        new, old = (STORED_NUMBER.split(STAMP.sub(b"", parts[part])) for parts in (fresh, committed))
        same_text = new[::2] == old[::2]
        assert same_text, f"{part}: {mend}"
        # The last digits depend on the processor, and Monte Carlo works in single precision.
        assert list(map(float, new[1::2])) == pytest.approx(
            list(map(float, old[1::2])), rel=1e-3, abs=1e-4
        ), mend
