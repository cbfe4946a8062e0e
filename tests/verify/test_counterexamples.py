import copy
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import strategies
from gtverify.core.budget import Deadline
from gtverify.engines.greedy import Greedy
from gtverify.verify import stages
from gtverify.verify.covers import CoverFinder
from tests import cases, naive


@pytest.mark.parametrize("engines", ["all", "the search alone"])
@given(matrix=cases.matrices(), k=st.sampled_from([0, 1, 2, 3, 4, 12]), data=st.data())
def test_the_items_listed_are_those_that_the_naive_twin_can_cover(engines, matrix, k, data):
    margins = [naive.item_margin(matrix, item, k) for item in range(matrix.items)]
    e = max(0, data.draw(st.sampled_from(margins)) - data.draw(st.integers(0, 1)))
    with pytest.MonkeyPatch.context() as patch:
        if engines != "all":
            patch.setattr(stages, "_MAX_SMALL_ITEMS", 0)
            patch.setattr(Greedy, "decide", lambda *_: "open")
        found = gt.counterexamples(matrix, k, e)
    assert [each.item for each in found] == [item for item, margin in enumerate(margins) if margin <= e]
    columns = naive.columns(matrix)
    for each in found:
        private = columns[each.item].difference(*(columns[other] for other in each.cover))
        assert set(each.private_pools) == private
        assert (len(private) <= e, len(each.cover) <= k, each.item in each.cover) == (True, True, False)


@pytest.mark.parametrize("weak", [[], [[]]])
def test_a_time_limit_raises_rather_than_gives_part_of_the_list(weak):
    matrix = gt.Matrix.from_items([*map(cases.hard().pools_of, range(300)), *weak])
    with pytest.raises(gt.UndecidedError, match=f"for {len(weak)} of"):
        gt.counterexamples(matrix, 12, 20, time_limit=0.2)


@pytest.mark.parametrize("answer", [gt.counterexamples, gt.profile])
@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each))]
)
@pytest.mark.parametrize("own_pools", [0, 1])
def test_a_copy_of_a_list_prints_as_the_original_does(answer, duplicate, own_pools):
    original = answer(gt.Matrix.from_items([[0, *[1 + item] * own_pools] for item in range(32)]), 2)
    assert str(duplicate(original)) == str(original) != repr(original)


# Greedy takes the large middle item first, and then needs two more.
GREEDY_TRAP = gt.Matrix.from_items([range(6), [1, 2, 3, 4], [0, 1, 2], [3, 4, 5]])


@given(strategies.matrices(max_items=8), st.integers(0, 3))
def test_the_tightest_cover_leaves_the_items_margin(matrix, k):
    finder = CoverFinder(matrix, k)
    for item in range(matrix.items):
        assert len(finder.find_tightest(item).private_pools) == naive.item_margin(matrix, item, k)


@given(strategies.matrices(max_items=8), st.integers(0, 3), st.integers(0, 2))
def test_every_item_that_has_a_cover_is_found_in_order(matrix, k, e):
    items = range(matrix.items)[::-1]
    covered = [item for item in items if naive.item_margin(matrix, item, k) <= e]
    assert [found.item for found in CoverFinder(matrix, k).find_all(items, e)] == covered


@pytest.mark.parametrize("small", [0, 500])
def test_either_exact_search_finds_what_greedy_misses(monkeypatch, small):
    monkeypatch.setattr(stages, "_MAX_SMALL_ITEMS", small)
    assert CoverFinder(GREEDY_TRAP, 2).find(0, 0) == gt.Counterexample(0, (2, 3), ())
    overlapping = gt.Matrix.from_items([range(4), [0, 1], [1, 2]])
    assert CoverFinder(overlapping, 2).find(0, 0) is None


def test_a_passed_deadline_is_never_taken_for_no_cover():
    with pytest.raises(gt.UndecidedError):
        CoverFinder(GREEDY_TRAP, 1, Deadline(1e-9)).find(0, 0)
