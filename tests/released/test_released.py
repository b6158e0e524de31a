"""What was written against each released version, or stored by it, still works."""

import json

import pytest

import xlcva
from tests.hosts.libreoffice.office import close_to, error_cells, needs_libreoffice, stored
from tests.released import record
from xlcva.cells.values.grid import as_rows
from xlcva.hosts.libreoffice.recalc import recalculate

pytestmark = pytest.mark.parametrize(
    "release", sorted(path.parent for path in record.HERE.glob("*/calls.json")), ids=lambda path: path.name
)
# Other tests hold the digits. This leaves room for other random numbers, and none for a misread input.
NEAR = 0.02


def recorded(release, name):
    return json.loads((release / f"{name}.json").read_text(encoding="utf-8"))


def corrections(release, kind):
    """The recorded results that were wrong. A record never changes, so they are listed beside it."""
    path = release.parent / "corrected" / f"{release.name}.json"
    listed = json.loads(path.read_text(encoding="utf-8"), parse_int=float) if path.exists() else []
    assert all(each["reason"] for each in listed)
    return [each for each in listed if kind in each]


def test_every_call_from_python_still_binds(release):
    now = record.signatures()
    for name, arguments in recorded(release, "signatures").items():
        by_place = [each for each in arguments if each[1] != "KEYWORD_ONLY"]
        assert now[name][: len(by_place)] == by_place, name
        assert all(each in now[name] for each in arguments), name
        assert all(each in arguments or each[2] is not None for each in now[name]), name


def test_every_command_and_flag_is_there(release):
    now = record.commands()
    for name, flags in recorded(release, "commands").items():
        assert set(flags) <= set(now[name]), name


def test_formulas_read_the_stored_tables_and_keep_their_layout(release):
    for call in recorded(release, "calls"):
        name, then = call["formula"], call["result"]
        for correction in corrections(release, "report"):
            if (name, call["cells"][0]) == ("CVA_BOOK", correction["report"]):
                then = [correction["rows"].get(str(i), row) for i, row in enumerate(then)]
        if (name, call["cells"][0]) == ("CVA_BOOK", "totals"):
            then = [["Version", xlcva.__version__] if row[0] == "Version" else row for row in then]
        now = getattr(xlcva.udfs, name)(*call["cells"])
        now, then = (list(zip(*as_rows(result), strict=True)) for result in (now, then))
        assert len(now) >= len(then), name
        for new, old in zip(now, then, strict=False):
            _assert_same_column(new, old, name)


def _assert_same_column(new, old, name):
    """Notes may be reworded and checks added, and an error estimate is noise."""
    if old[0] in ("Note", "Notes") or "error" in str(old[0]):
        assert new[0] == old[0], name
    elif all(isinstance(cell, str) for cell in old):
        assert new[0] == old[0] and set(old) <= set(new), name
    else:
        size = max(abs(cell) for cell in old if not isinstance(cell, str))
        assert list(new) == close_to(old, abs=NEAR * size), name


@pytest.mark.slow
@pytest.mark.parametrize("book", record.BOOKS)
def test_stored_books_open_whole(release, book):
    then, now = recorded(release, "prices")[book], record.priced(release / book)
    assert set(then) <= set(now)
    for correction in (each for each in corrections(release, "book") if each["book"] == book):
        (row,) = (row for row in then["netting_sets"] if row["netting_set"] == correction["netting set"])
        assert row["cva"] != pytest.approx(correction["cva"], rel=NEAR)
        row["cva"] = correction["cva"]
    for part, name, figure in ("netting_sets", "netting_set", "cva"), ("trades", "trade", "value"):
        assert all(set(then[part][0]) <= set(row) for row in now[part])
        new, old = ({(r[name], r["netting_set"]): r[figure] for r in each[part]} for each in (now, then))
        assert new == pytest.approx(old, rel=NEAR, abs=0.01)


@needs_libreoffice
@pytest.mark.parametrize("name", ["pricer.xlsx", "desk.xlsx"])
def test_stored_workbooks_recalculate(release, name, tmp_path):
    assert not recalculate(release / name, tmp_path / name)
    assert not error_cells(stored(tmp_path / name))
