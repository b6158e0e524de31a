"""A book that is edited: each report has a fresh one's digits, and only what changed is priced again."""

from contextlib import nullcontext
from copy import deepcopy

import numpy as np
import pytest

from tests.support.edits import TRADE, edited, small_book
from xlcva import InputError, memory
from xlcva.cells.book.finding.in_ranges import tables_among
from xlcva.cells.book.proposals import read_proposals
from xlcva.cells.book.reader import read
from xlcva.cells.book.review import REVIEWS
from xlcva.cells.book.schema import TABLES
from xlcva.cells.reports import REPORTS
from xlcva.cells.reports.proposals import full_cost_table, what_if_table
from xlcva.udfs import CVA_BOOK, CVA_FULL_COST, CVA_WHAT_IF
from xlcva.udfs.cache import clear_caches
from xlcva.xva import priced_book, tasks

PROPOSED = [TRADE, ["New", "A", "fx forward", "buy", "EURUSD", 1e6, None, "2027-06-21", 1.15]]


def live(book):
    found = {name: CVA_BOOK(name, *book.values()) for name in [*REPORTS, *REVIEWS]}
    return found | {
        "what-if": CVA_WHAT_IF(PROPOSED, *book.values()),
        "full cost": CVA_FULL_COST(PROPOSED, *book.values()),
    }


def fresh(book, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(tasks, "remembering", nullcontext)
        reading = read(tables_among(book.values()))
        priced = priced_book.price_book(reading.sound_book())
        found = {name: report.table(priced) for name, report in REPORTS.items()}
        found |= {name: review.table(reading) for name, review in REVIEWS.items()}
        proposed, checks = read_proposals(PROPOSED, priced.book, reading.market, reading.synonyms)
        return found | {
            "what-if": what_if_table(priced.what_if(proposed), checks),
            "full cost": full_cost_table(priced.full_cost(proposed)),
        }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("table", "word"), [*((table, None) for table in TABLES), *(("settings", word) for word in range(5))]
)
def test_after_a_random_edit_every_report_is_that_of_a_fresh_run(table, word, monkeypatch):
    before = live(small_book())
    book = edited(small_book(), table, np.random.default_rng(len(table)), word)
    assert before != live(book) == fresh(book, monkeypatch)


@pytest.fixture
def worked(monkeypatch):
    """The counterparty of each task that is done, once the small book is known."""
    names, work = [], tasks._work
    for report in ("summary", "profiles"):
        CVA_BOOK(report, *small_book().values())
    monkeypatch.setattr(tasks, "_work", lambda *job: names.append(job[-1].party.name) or work(*job))
    return names


@pytest.mark.parametrize(
    ("table", "cell", "value", "names"),
    [
        ("trades", (1, 5), 1.1e7, ["Acme"] * 2),
        ("credit", (2, 2), 211.0, ["Birch"] * 2),
        ("rates", (2, 2), 0.0211, ["Birch"] * 2),
        ("factors", (4, 3), 101.1, ["Cedar"] * 2),
        ("credit", (5, 2), 61.1, ["Acme", "Birch", "Cedar", "Dune"]),
    ],
    ids=["a trade", "a spread", "a euro rate", "a share", "our own spread, which no profile needs"],
)
def test_an_edit_prices_only_the_counterparties_that_depend_on_it(table, cell, value, names, worked):
    book = small_book()
    book[table][cell[0]][cell[1]] = value
    for report in ("summary", "profiles"):
        CVA_BOOK(report, *book.values())
    assert worked == names


def test_rows_that_only_move_are_not_priced_again(worked):
    book = small_book()
    for table in ("credit", "counterparties", "correlations", "factors"):
        book[table][1:] = book[table][:0:-1]
    assert len(CVA_BOOK("summary", *book.values())) == 5
    assert worked == []


def test_a_stamp_stands_for_the_last_tables_and_for_no_others():
    book, other = small_book(), edited(small_book(), "trades", np.random.default_rng(0), 1)
    stamp = CVA_BOOK("stamp", *book.values())
    assert stamp == CVA_BOOK("stamp", *deepcopy(book).values())
    assert CVA_BOOK("terms", stamp) == CVA_BOOK("terms", *book.values())
    assert CVA_BOOK("terms", [[stamp]], *other.values()) == CVA_BOOK("terms", *other.values())
    assert CVA_BOOK("terms", stamp) != CVA_BOOK("terms", *other.values())
    assert CVA_BOOK("stamp", *other.values()) != stamp
    with pytest.raises(InputError, match="Give its tables after it"):
        CVA_BOOK("terms", stamp)


def test_a_setting_switches_the_costly_reports_off_and_prices_nothing_again(worked):
    book = small_book()
    book["settings"].append(["Live reports", "prices"])
    for name in (name for name, report in REPORTS.items() if report.is_costly):
        header, row = CVA_BOOK(name, *book.values())
        assert (header, row) == ([*REPORTS[name].header], ["Switched off", *[""] * (len(header) - 1)])
    assert CVA_BOOK("summary", *book.values()) == CVA_BOOK("summary", *small_book().values())
    assert "Live reports" in [row[1] for row in CVA_BOOK("checks", *book.values())]
    assert worked == []
    book["settings"][-1][1] = "few"
    with pytest.raises(InputError, match=r"Live reports.*all or prices"):
        CVA_BOOK("summary", *book.values())


def test_clearing_the_caches_forgets_the_counterparties_too():
    CVA_BOOK("terms", *edited(small_book(), "trades", np.random.default_rng(1), 2).values())
    assert memory._store.size
    clear_caches()
    assert not memory._store.size
