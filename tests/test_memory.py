from datetime import date

import numpy as np
import pytest

from tests.support.random_books import desk_book
from xlcva import memory
from xlcva.cells.values.numbers import Scaled
from xlcva.curves.quotes import Quote
from xlcva.memory import digest, recall, recall_each, remembering
from xlcva.xva.priced_book import price_book


@pytest.fixture(autouse=True)
def _from_nothing():
    memory.forget()


def test_values_that_are_equal_but_mean_different_things_have_different_digests():
    numbers = [1, 1.0, True, "1", Scaled(1.0), np.ones(1), np.ones((1, 1)), np.ones(1, int), [1.0], 1 + 2e-16]
    others = [None, "", date(2026, 1, 1), Quote(5, 0.01), Quote(5, 0.01, "upfront"), ("a", "b"), ("ab",)]
    assert len({digest(each) for each in [*numbers, *others]}) == len(numbers) + len(others)


def test_a_digest_is_of_content_alone():
    used, fresh = desk_book(1), desk_book(1)
    price_book(used)
    assert digest(used) == digest(fresh) != digest(desk_book(1, seed=1))
    assert digest(Quote(5, 0.01, place="row 2")) == digest(Quote(5, 0.01, place="row 3"))


def test_only_what_is_new_is_computed_and_only_when_asked_to_remember():
    asked = []

    def squares(tasks):
        return recall_each(tasks, lambda n: n, lambda new: asked.append(list(new)) or [n * n for n in new])

    assert squares([1, 2]) == [1, 4]
    with remembering():
        assert squares([1, 2]) == [1, 4]
        assert squares([3, 2, 3, 1]) == [9, 4, 9, 1]
        assert squares([1]) == [1]
    assert asked == [[1, 2], [1, 2], [3]]


def test_it_stays_within_its_limit_by_forgetting_what_was_used_longest_ago(monkeypatch):
    monkeypatch.setattr(memory, "LIMIT", 100_000)
    made = []
    with remembering():
        for number in (1, 2, 3, 1, 4, 1, 2):
            recall(number, lambda number=number: made.append(number) or np.zeros(1000))
            assert 0 < memory._store.size <= memory.LIMIT
    assert made == [1, 2, 3, 4, 2]
