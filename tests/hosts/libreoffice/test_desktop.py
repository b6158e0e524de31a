"""`xlcva install --libreoffice`, tried by starting LibreOffice on the profile that it changed."""

import json
import math
import os
import shutil
import venv
from datetime import date
from pathlib import Path

import pytest
import xlsxwriter

from tests.hosts.libreoffice.office import needs_libreoffice
from xlcva import udfs
from xlcva.errors import InputError
from xlcva.hosts.libreoffice import basic, doctor, install
from xlcva.hosts.libreoffice.profile import Profile
from xlcva.hosts.libreoffice.program import find_soffice, run_headless
from xlcva.templates.catalogue import write_template

DRIVE = """Sub Main
    factory = CreateUnoService("com.sun.star.script.provider.MasterScriptProviderFactory")
    url = "vnd.sun.star.script:driver.py$drive?language=Python&location=user"
    factory.createScriptProvider("").getScript(url).invoke(Array(), Array(), Array())
    StarDesktop.terminate()
End Sub
Function MY_DOUBLE(x)
    MY_DOUBLE = 2 * x
End Function"""
QUOTES = [["Tenor", "Spread (bp)"], ["1Y", 40], ["5Y", 110]]
FORWARD = "CVA_FORWARD_EXPOSURE(0.08;3)"
TYPED = {
    "D1": "=MY_DOUBLE(21)",
    "D2": f"=CVA_INDEPENDENT({FORWARD};0.03;;0.02)",
    "D3": f"=CVA_INDEPENDENT({FORWARD};0.04;0;0.02)",
    "D4": f"=CVA_INDEPENDENT({FORWARD};0.03;Z1;0.02)",
    "D5": f"=CVA_COPULA({FORWARD};0.03;;0.4)",
    "D6": "=CVA_WHY(D5)",
    "D7": "=CVA_SURVIVAL(CVA_CREDIT_CURVE(A:B);5)",
    "D8": "=CVA_CREDIT_CURVE(A1:B3;0.25)",
    "D9": "=CVA_WHY(D8)",
    "D10": f"=CVA_INDEPENDENT({FORWARD};0.05;0;0.02)",
    "D11": f"=CVA_INDEPENDENT({FORWARD};0.05;;0.02)",
    "D12": "=CVA_WHY(D11)",
    "D13": '=CVA_SURVIVAL(CVA_CREDIT_CURVE(A1:B3;0.4;0.02;DATE(2026;12;21));"2031-12-20")',
}


def _book(path, **options):
    with xlsxwriter.Workbook(path, options) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(QUOTES):
            sheet.write_row(number, 0, row)
        sheet.write_dynamic_array_formula("F1", "=CVA_SURVIVAL(CVA_CREDIT_CURVE(A1:B3),5)")


def _worked(folder, *, apart):
    """What the cells show in a LibreOffice that is typed into. `apart` leaves out the slow self-test."""
    # The driver needs LibreOffice's own Python, so here that is only said to have failed.
    drive = DRIVE.replace("Sub Main", f"Sub Main\n    xlcvaFailedInside = {apart}")
    _book(folder / "a.xlsx")
    _book(folder / "mac.xlsx", date_1904=True)
    for name in ("selftest", "pricer"):
        write_template(name, folder / f"{name}.xlsx")
    steps = [["a.xlsx", "type", address, text] for address, text in TYPED.items()]
    steps += [["a.xlsx", "read", address, address] for address in TYPED]
    steps += [
        ["a.xlsx", "array", "H1:J12", "=CVA_FORWARD_EXPOSURE(0.1;2)"],
        ["a.xlsx", "read", "H1:J12", "padded"],
        ["a.xlsx", "type", "B3", "200"],
        ["a.xlsx", "read", "F1", "changed"],
        ["mac.xlsx", "type", "D13", TYPED["D13"]],
        ["mac.xlsx", "read", "D13", "1904"],
        ["a.xlsx", "save as", "A1", "a.ods"],
        *(["a.ods", "read", address, f"ods {address}"] for address in ("D2", "D3", "D7", "H1:J12")),
        ["pricer.xlsx", "type", "F15", "0"],
        ["pricer.xlsx", "read", "I21:I25", "pricer"],
        ["selftest.xlsx", "read", "A4:F120", "selftest"],
    ]
    (folder / "steps.json").write_text(json.dumps(steps[:-1] if apart else steps))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("XLCVA_LIBREOFFICE_PROFILE", str(folder / "my prófile"))
        patch.setenv("XLCVA_TEST_FOLDER", str(folder))
        profile = install.user_profile()
        install.install()
        profile.add_module("Mine", drive)
        shutil.copy(Path(__file__).with_name("driver.py"), profile.script.parent)
        install.install()
        run_headless(find_soffice(), profile.root, "macro:///Standard.Mine.Main", scratch=folder, timeout=120)
    seen = json.loads((folder / "seen.json").read_text())
    assert "problem" not in seen, seen["problem"]
    # An error cell reads as None.
    return {key: rows if len(rows) > 1 else rows[0][0] for key, rows in seen.items()}


@pytest.fixture(scope="module")
def seen(tmp_path_factory):
    return _worked(tmp_path_factory.mktemp("desktop"), apart=False)


def _independent(hazard, recovery):
    return udfs.CVA_INDEPENDENT(udfs.CVA_FORWARD_EXPOSURE(0.08, 3), hazard, recovery, 0.02)


@needs_libreoffice
class TestInLibreOffice:
    def test_the_self_test_passes_on_opening(self, seen):
        assert [row[1] for row in seen["selftest"] if row[0] == "wrong"] == []
        assert seen["selftest"][0][0] == "PASS"

    def test_the_pricers_page_follows_an_input_though_its_arrays_were_never_seen(self, seen):
        prices = [price for (price,) in seen["pricer"]]
        assert prices == pytest.approx([prices[-1]] * 5, rel=1e-3)  # All methods meet at a rho of 0.

    def test_a_workbook_saved_as_ods_opens_with_its_results(self, seen):
        assert (seen["ods D2"], seen["ods D3"]) == pytest.approx((seen["D2"], seen["D3"]))
        assert seen["ods D7"] == pytest.approx(seen["changed"])
        assert seen["ods H1:J12"] == seen["padded"]

    def test_the_bridge_gives_the_same_from_a_process_of_its_own(self, seen, tmp_path):
        assert _worked(tmp_path, apart=True) | {"selftest": seen["selftest"]} == seen

    def test_the_users_own_macro_still_runs(self, seen):
        assert seen["D1"] == 42

    def test_a_skipped_argument_an_empty_cell_and_a_zero_are_told_apart(self, seen):
        assert seen["D2"] == seen["D4"] == pytest.approx(_independent(0.03, 0.4))
        assert seen["D3"] == pytest.approx(_independent(0.04, 0))

    def test_a_skipped_required_argument_is_an_error(self, seen):
        assert seen["D5"] is None
        assert "rho" in seen["D6"]

    def test_a_skip_that_cannot_be_told_from_a_zero_is_refused(self, seen):
        assert seen["D11"] is None
        assert 'Write ""' in seen["D12"]

    def test_whole_columns(self, seen):
        assert seen["D7"] == pytest.approx(udfs.CVA_SURVIVAL(udfs.CVA_CREDIT_CURVE(QUOTES), 5))

    def test_a_table_in_one_cell_says_that_it_needs_room(self, seen):
        assert seen["D8"] is None
        assert "Ctrl+Shift+Enter" in seen["D9"]

    def test_a_roomy_range_is_padded_with_blanks(self, seen):
        assert seen["padded"][0] == ["Exposure", "forward", ""]
        assert seen["padded"][-1] == ["", "", ""]

    def test_an_opened_workbook_is_live(self, seen):
        curve = udfs.CVA_CREDIT_CURVE([*QUOTES[:2], ["5Y", 200]])
        assert seen["changed"] == pytest.approx(udfs.CVA_SURVIVAL(curve, 5))

    def test_each_open_workbook_keeps_its_date_system(self, seen):
        expected = udfs.CVA_SURVIVAL(
            udfs.CVA_CREDIT_CURVE(QUOTES, 0.4, 0.02, date(2026, 12, 21)), "2031-12-20"
        )
        assert math.isclose(seen["D13"], expected)
        assert math.isclose(seen["1904"], expected)


@pytest.fixture
def profile(tmp_path, monkeypatch):
    monkeypatch.setenv("XLCVA_LIBREOFFICE_PROFILE", str(tmp_path))
    profile = Profile(tmp_path)
    profile.add_module("Mine", DRIVE)
    (tmp_path / "user" / "registrymodifications.xcu").touch()
    return profile


def _files(profile):
    return {path: path.is_file() and path.read_bytes() for path in profile.root.rglob("*")}


def test_installing_twice_is_harmless_and_uninstalling_leaves_what_was_there(profile):
    before = _files(profile)
    install.install()
    once = _files(profile)
    install.install()
    assert _files(profile) == once
    assert profile.modules() == ["Mine", "xlcva"]
    assert install.uninstall()
    assert _files(profile) == before
    assert install.uninstall() == []


def test_a_damaged_list_of_macros_is_left_alone(profile):
    profile.module_file("Mine").with_name("script.xlb").write_text("<library")
    before = _files(profile)
    with pytest.raises(InputError, match="damaged"):
        install.install()
    assert _files(profile) == before


@needs_libreoffice
def test_doctor_finds_an_installation_of_another_python(profile, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr("sys.executable", "/gone/python")
        install.install()
    found, round_trip, installed = doctor.doctor()
    assert found.ok and round_trip.ok
    assert not installed.ok and "xlcva install --libreoffice" in installed.detail
    install.install()
    assert profile.is_current()


@needs_libreoffice
def test_doctor_tries_a_formula_where_a_python_environment_is_active(tmp_path, monkeypatch):
    venv.create(tmp_path / "env", symlinks=True)
    monkeypatch.setenv("PATH", f"{tmp_path / 'env/bin'}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("XLCVA_LIBREOFFICE_PROFILE", str(tmp_path / "profile"))
    install.install()
    profile = install.user_profile()
    before = _files(profile)
    findings = doctor.doctor()
    assert [finding.ok for finding in findings] == [True] * 4
    assert "gave 0.904837" in findings[-1].detail and basic.SYSTEM_PYTHON in findings[-1].detail
    assert _files(profile) == before

    module = profile.module_file(basic.MODULE)
    module.write_text(module.read_text().replace(basic.SYSTEM_PYTHON, "/gone/python3"))
    failed = doctor._typed_formula(find_soffice(), profile)
    assert not failed.ok
    assert "start it from the desktop's menu" in failed.detail
