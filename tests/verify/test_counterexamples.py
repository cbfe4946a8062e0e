import copy
import pickle

import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from gtverify.engines import greedy
from gtverify.verify import counterexamples, stages
from tests import cases, naive


@pytest.mark.parametrize("engines", ["all", "the search alone"])
@given(matrix=cases.matrices(), k=st.sampled_from([0, 1, 2, 3, 4, 12]), data=st.data())
def test_the_items_listed_are_those_that_the_naive_twin_can_cover(engines, matrix, k, data):
    margins = [naive.item_margin(matrix, item, k) for item in range(matrix.items)]
    e = max(0, data.draw(st.sampled_from(margins)) - data.draw(st.integers(0, 1)))
    with pytest.MonkeyPatch.context() as patch:
        if engines != "all":
            patch.setattr(stages, "_MAX_SMALL_ITEMS", 0)
            for module in greedy, counterexamples:
                patch.setattr(module, "greedy_cover", lambda *_: None)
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
