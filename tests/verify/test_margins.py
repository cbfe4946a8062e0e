import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import gtverify as gt
from tests import cases, naive


@given(matrix=cases.matrices(most_items=7), k=st.integers(0, 4), time_limit=st.sampled_from([None, 1000]))
def test_the_margin_is_the_definitions(matrix, k, time_limit):
    found = [
        gt.margin(matrix, k, engine=engine, time_limit=time_limit) for engine in ("auto", "search", "z3")
    ]
    assert found == [naive.margin(matrix, k)] * 3


@pytest.mark.parametrize("function", [gt.certify, gt.margin, gt.profile])
def test_the_stages_for_lists_of_covers_are_no_engine_to_choose(function):
    with pytest.raises(gt.InputError, match="auto, z3, search"):
        function(np.eye(2), 1, engine="covers")


@given(matrix=cases.matrices(most_items=7), min_k=st.just(1) | st.integers(1, 9), data=st.data())
def test_a_profile_lists_the_margins_until_no_larger_k_changes_them(matrix, min_k, data):
    max_k = data.draw(st.none() | st.integers(min_k, 9))
    margins = {k: naive.margin(matrix, k) for k in range(min_k, 10)}
    last = max_k or min(k for k in margins if margins[k] == margins[9])
    found = [(each.k, each.margin) for each in gt.profile(matrix, max_k, min_k=min_k)]
    assert found == [(k, margins[k]) for k in range(min_k, last + 1)]


@given(matrix=cases.matrices(most_items=7), time_limit=st.sampled_from([1e-9, 1e-4, 1e-3, 3e-3]))
def test_a_profile_that_is_cut_short_still_brackets_each_margin(matrix, time_limit):
    for each in gt.profile(matrix, 4, time_limit=time_limit):
        assert each.at_least <= naive.margin(matrix, each.k) <= each.at_most


def test_a_margin_that_is_cut_short_raises_rather_than_guesses():
    with pytest.raises(gt.UndecidedError, match=r"margin\(12\) between"):
        gt.margin(cases.hard(), 12, time_limit=0.2)


def test_a_tall_array_is_read_as_it_lies_with_a_warning():
    with pytest.warns(gt.OrientationWarning, match="6 pools x 3 items or 3 pools x 6 items"):
        assert gt.margin(np.vstack([np.eye(3), np.eye(3)]), 2) == 2


def test_a_profile_keeps_what_the_recipe_proves_when_there_is_no_time_to_search():
    design = gt.designs.design(300, 3, 1, method="reed-solomon")
    proved = [each.at_least for each in gt.profile(design, time_limit=1e-9)]
    assert len(proved) >= 3
    assert [each.at_least for each in gt.profile(design, min_k=2, time_limit=1e-9)] == proved[1:]
    for k, at_least in enumerate(proved, 1):
        assert gt.certify(design, k, at_least - 1, time_limit=1e-9).method == "recipe"
    assert {each.at_least for each in gt.profile(design, 3, engine="search", time_limit=1e-9)} == {0}


def test_a_profile_takes_nothing_from_a_recipe_that_builds_other_bits():
    design = gt.designs.design(300, 3, 1, method="reed-solomon")
    twins = gt.Matrix.from_lists(design.by_item.take([1, *range(1, 300)]), recipe=design.recipe)
    assert [each.margin for each in gt.profile(twins)] == [0]
