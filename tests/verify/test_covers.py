import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import strategies
from gtverify.core.budget import Deadline
from gtverify.verify import covers, stages
from tests import naive

# Greedy takes the large middle item first, and then needs two more.
GREEDY_TRAP = gt.Matrix.from_items([range(6), [1, 2, 3, 4], [0, 1, 2], [3, 4, 5]])


@given(strategies.matrices(max_items=8), st.integers(0, 3))
def test_the_tightest_cover_leaves_the_items_margin(matrix, k):
    finder = covers.CoverFinder(matrix, k)
    for item in range(matrix.items):
        assert len(finder.find_tightest(item).private_pools) == naive.item_margin(matrix, item, k)


@given(strategies.matrices(max_items=8), st.integers(0, 3), st.integers(0, 2))
def test_every_item_that_has_a_cover_is_found_in_order(matrix, k, e):
    items = range(matrix.items)[::-1]
    covered = [item for item in items if naive.item_margin(matrix, item, k) <= e]
    assert [found.item for found in covers.CoverFinder(matrix, k).find_all(items, e)] == covered


@pytest.mark.parametrize("small", [0, 500])
def test_either_exact_search_finds_what_greedy_misses(monkeypatch, small):
    monkeypatch.setattr(stages, "_MAX_SMALL_ITEMS", small)
    assert covers.CoverFinder(GREEDY_TRAP, 2).find(0, 0) == gt.Counterexample(0, (2, 3), ())
    overlapping = gt.Matrix.from_items([range(4), [0, 1], [1, 2]])
    assert covers.CoverFinder(overlapping, 2).find(0, 0) is None


def test_a_passed_deadline_is_never_taken_for_no_cover():
    with pytest.raises(gt.UndecidedError):
        covers.CoverFinder(GREEDY_TRAP, 1, Deadline(1e-9)).find(0, 0)
