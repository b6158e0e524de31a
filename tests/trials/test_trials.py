"""`xlcva doctor --excel`, on the interpreted Excel: trials pass there, and fail once that is broken."""

import re
import sys
import time
from pathlib import Path

import pytest
from pyopenvba.apps.excel import _model
from pyopenvba.formula._calc import registry
from pyopenvba.interpreter._values import error

from tests.trials.automated import Automated, Dispatch
from xlcva.cli import main
from xlcva.errors import InputError
from xlcva.hosts.doctor_finding import Finding
from xlcva.templates.catalogue import TEMPLATES
from xlcva.trials import of_assumptions, of_templates, own_excel, run
from xlcva.trials.trial import Trial
from xlcva.udfs.declare import FORMULAS


@pytest.fixture
def started(monkeypatch, dll):
    """Each Excel that the trials start."""
    started = []

    def start(folder):
        started.append(Automated(folder, dll))
        return started[-1].own

    monkeypatch.setattr(own_excel, "start", start)
    monkeypatch.setattr(of_assumptions, "LONG_SECONDS", 1.0)
    return started


def asking(words):
    (trial,) = [trial for trial in run.TRIALS if words in trial.question]
    return trial


def outcome(words):
    loaded, finding = run.findings([asking(words)])
    assert loaded.ok, loaded.detail
    return finding


@pytest.mark.slow
def test_the_trials_pass_in_one_excel_and_leave_nothing(started):
    # These are slow in the interpreter. The templates share their code with the pricer.
    left_out = [asking(words) for words in ("desk template", "paper template", "turn red", ".xlsm")]
    findings = list(run.findings([trial for trial in run.TRIALS if trial not in left_out]))
    assert [finding for finding in findings if not finding.ok] == []
    assert len(findings) == 1 + len(run.TRIALS) - len(left_out)
    assert re.search(r"which changes [1-9]", findings[2].detail)
    (excel,) = started
    assert excel.ended and not excel.own.folder.exists()


def test_every_template_and_every_open_question_of_the_manual_has_a_trial():
    page = (Path(__file__).parents[2] / "docs/excel-assumptions.md").read_text(encoding="utf-8")
    asked = re.findall(r"^\| (.*?\?) \|", page.partition("## Not settled")[2], re.MULTILINE)
    assert [text.replace("`", "") for text in asked] == [trial.question for trial in of_assumptions.TRIALS]
    assert {*of_templates._INPUTS, "selftest"} == set(TEMPLATES)


def refusing(*_):
    raise error(1004)


@pytest.mark.parametrize(
    ("words", "owner", "member", "getter"),
    [
        ("MacroOptions", _model.Application, "macrooptions", refusing),
        ("UsedRange", _model.Worksheet, "usedrange", refusing),
        ("NumberFormat", _model.Range, "numberformat", lambda _: "General"),
        ("HasArray", _model.Range, "hasarray", lambda _: False),
        ("Evaluate", _model.Worksheet, "evaluate", refusing),
    ],
)
def test_a_member_that_does_not_work_as_assumed_fails_its_trial(
    started, monkeypatch, words, owner, member, getter
):
    monkeypatch.setattr(owner._vba_members[member], "getter", getter)
    assert not outcome(words).ok


@pytest.mark.parametrize("words", ["plain CVA_ name", "Protected View", "over 255"])
def test_a_formula_that_stays_unconnected_fails_its_trial(started, monkeypatch, words):
    def unbound(*arguments, opened=Automated._open, **how):
        if arguments[1].endswith(".xlsx"):
            for name in FORMULAS:
                registry.FUNCTIONS.pop(name, None)
        return opened(*arguments, **how)

    monkeypatch.setattr(Automated, "_open", unbound)
    finding = outcome(words)
    assert not finding.ok and "Sheet1!A1 shows '#NAME?'" in finding.detail


@pytest.mark.parametrize("words", ["Goal Seek", "data table"])
def test_a_tool_that_does_nothing_fails_its_trial(started, monkeypatch, words):
    for tool in ("GoalSeek", "Table"):
        monkeypatch.setattr(Automated, tool, lambda *_: lambda *_: None)
    assert not outcome(words).ok


@pytest.mark.slow
def test_a_template_that_does_not_follow_its_input_is_found_out(started, monkeypatch):
    def frozen(cells, name, value, put=Dispatch.__setattr__):
        if name != "Value2" or cells.Worksheet.Name != "Pricer":
            put(cells, name, value)

    monkeypatch.setattr(Dispatch, "__setattr__", frozen)
    finding = outcome(".xlsm")
    assert not finding.ok
    assert re.match(r"After Pricer!F15 is set to 0.3, .* differ. Pricer!\w+ shows", finding.detail)


def test_a_dialog_that_blocks_is_quoted_and_the_next_trial_gets_another_excel(started, monkeypatch):
    def blocked(excel):
        excel.process.showing = ["Microsoft Visual Basic: Compile error"]
        while not excel.process.ended:
            time.sleep(0.01)
        raise OSError("The RPC server is unavailable.")

    monkeypatch.setattr(run, "_DIALOG_SECONDS", 0.05)
    _, first, second = run.findings([Trial("Blocked?", blocked), asking("MacroOptions")])
    assert first == Finding("Blocked?", False, "Excel showed: Microsoft Visual Basic: Compile error")
    assert second.ok and [excel.ended for excel in started] == [True, True]


def test_an_excel_into_which_the_user_opened_a_file_is_left_running(started):
    def user_opens(excel):
        excel.new_sheet()
        excel.app.Workbooks.Add().target.name = "mine.xlsx"
        return ""

    assert all(finding.ok for finding in run.findings([Trial("Opened?", user_opens)]))
    assert not started[0].ended
    assert [book.name for book in started[0].excel.model.workbooks()] == ["xlcva.xlam", "mine.xlsx"]


def test_with_no_python_the_first_formula_says_why_and_nothing_else_is_tried(started, dll, monkeypatch):
    monkeypatch.setattr(dll, "activate", lambda *_: "Could not create Python process.")
    (finding,) = run.findings()
    assert not finding.ok and "Could not create Python process" in finding.detail


def test_the_command_prints_pass_or_fail_and_no_user_s_name(monkeypatch, capsys):
    def no_excel(_):
        raise InputError("Excel could not be started.")

    monkeypatch.setattr(own_excel, "start", no_excel)
    found = [Finding("Add-in", True, str(Path.home() / "xlcva.xlam"))]
    monkeypatch.setattr("xlcva.hosts.excel.doctor.doctor", lambda: found)
    monkeypatch.setattr(sys, "argv", ["xlcva", "doctor", "--excel"])
    said = {}
    for system, status in (("linux", 2), ("win32", 1)):
        monkeypatch.setattr("xlcva.cli.install.sys", type("System", (), {"platform": system}))
        with pytest.raises(SystemExit, match=str(status)):
            main()
        said[system] = capsys.readouterr()
    assert "--excel needs Excel on Windows" in said["linux"].err
    assert said["win32"].out.splitlines()[-3:] == [
        f"PASS     Add-in: {Path('%USERPROFILE%', 'xlcva.xlam')}",
        "FAIL     Does Excel start? Excel could not be started.",
        "Problems found: 1.",
    ]
