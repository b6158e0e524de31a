"""Settings and fixtures that every test shares."""

import os
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

# Tests run side by side, where BLAS threads that wait for a core slow them severalfold.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def outside():
    """The folder of other people's data, which is not part of the project."""
    if not (SHARED / "outside").is_dir():
        pytest.skip("needs other people's data in ../shared/outside")
    return SHARED / "outside"


@pytest.fixture(scope="session")
def shared_books():
    if not (SHARED / "books").is_dir():
        pytest.skip("needs the books in ../shared/books")
    return SHARED / "books"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in filter(_needs_more_than_python, items):
        item.add_marker("slow")
    # Typing into LibreOffice takes minutes, so it goes first, where the other tests run beside it.
    items.sort(key=lambda item: item.path.name != "test_tutorial.py")


def _needs_more_than_python(item):
    """Whether it may skip for want of a program or of outside data."""
    reasons = [mark.kwargs["reason"] for mark in item.iter_markers("skipif")]
    return any(each.startswith("needs") for each in reasons) or {"outside", "shared_books"} & {
        *item.fixturenames
    }


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    return _fail_a_skip((yield))


@pytest.hookimpl(wrapper=True)
def pytest_make_collect_report():
    return _fail_a_skip((yield))


def _fail_a_skip(report):
    is_excused = not SHARED.is_dir() and "../shared" in str(report.longrepr)
    if report.skipped and os.environ.get("XLCVA_NO_SKIPS") and not is_excused:
        report.outcome = "failed"
        report.longrepr = f"a skip is a failure under XLCVA_NO_SKIPS: {report.longrepr}"
    return report


@pytest.fixture(scope="session")
def dll():
    from tests.hosts.excel.interpreted import PipedDll

    dll = PipedDll()
    yield dll
    dll.activate("", -1)


@pytest.fixture
def risk_on_the_prices_scenarios(monkeypatch):
    """Then a margined set's risk has the noise of a bump and reprice, and can be set beside one."""
    monkeypatch.setattr("xlcva.xva.analytics.repricing._FINER", 1)
