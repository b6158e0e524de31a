"""After a stamp the reports share one search for their cells, and none is fitted to a range that has gone."""

import pytest

from xlcva.hosts.libreoffice.callers import Given, SharedSearch


class Office:
    def __init__(self):
        self.formulas, self.searches, self.now = [], 0, 0.0
        self.search = SharedSearch(self.ask, lambda: self.now)

    def enter(self, report, rows):
        column = len(self.formulas)
        self.formulas.append([f'{{=CVA_BOOK("{report}";A1;B:C)}}', ["Sheet", 0, column, rows - 1, column]])

    def ask(self, question, *about):
        self.searches += question == "formulas"
        return list(self.formulas) if question == "formulas" else None

    def rooms(self, report):
        self.search.call_began()
        given = [Given([[report]]), Given([["stamp"]], ["A1"], "book"), Given([], ["B:C"], "book")]
        found = self.search.callers(["book"], "CVA_BOOK", given)
        self.search.call_ended(is_stamp=False)
        return [caller.area.height for caller in found]


@pytest.fixture
def office():
    office = Office()
    office.enter("summary", 10)
    office.enter("risk", 20)
    office.search.call_ended(is_stamp=True)
    assert office.rooms("summary") == [10]
    return office


def test_the_reports_that_a_stamp_sets_off_share_a_search(office):
    assert (office.rooms("risk"), office.searches) == ([20], 1)


@pytest.mark.parametrize(
    ("report", "pause", "rooms"), [("trades", 0, [5]), ("summary", 0, [10, 5]), ("risk", 2, [20, 5])]
)
def test_a_formula_that_is_typed_later_is_found(office, report, pause, rooms):
    office.now += pause
    office.enter(report, 5)
    assert office.rooms(report) == rooms


def test_a_new_stamp_searches_again(office):
    office.enter("risk", 5)
    office.search.call_ended(is_stamp=True)
    assert office.rooms("risk") == [20, 5]
