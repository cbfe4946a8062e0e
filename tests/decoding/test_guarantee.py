from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gtverify import designs
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.probability import failure_bound
from gtverify.core.verdicts import Margin
from gtverify.decoding import guarantee
from gtverify.decoding.diagnosis import interpret
from tests import naive
from tests.decoding.support import explanations


@st.composite
def small_designs(draw):
    """Up to 8 pools. Items that own some pools outright make margins of 1 to 3 common."""
    items = draw(st.integers(1, 4))
    own = draw(st.integers(0, min(3, 8 // items)))
    pools = draw(st.integers(max(1, own * items), 8))
    shared = st.sets(st.integers(0, pools - 1), max_size=3 - bool(own) * 2)
    columns = [set(range(own * item, own * item + own)) | draw(shared) for item in range(items)]
    return Matrix.from_items(columns, pools=pools)


@given(small_designs(), st.integers(1, 3), st.integers(0, 2), st.data())
def test_guaranteed_exactly_when_the_provisos_leave_one_explanation(matrix, k, e, data):
    failed = data.draw(st.sets(st.integers(0, matrix.pools - 1), max_size=min(2, matrix.pools - 1)))
    working = [pool for pool in range(matrix.pools) if pool not in failed]
    rest, columns = np.asarray(matrix)[working], naive.columns(matrix)
    margin = naive.margin(rest, k)
    for _ in range(3):
        truth = data.draw(st.sets(st.integers(0, matrix.items - 1), max_size=k + 1))
        wrong = data.draw(st.sets(st.integers(0, matrix.pools - 1), max_size=2))
        outcome = np.isin(
            range(matrix.pools), [*wrong.symmetric_difference(set().union(*(columns[i] for i in truth)))]
        )
        found = interpret(matrix, outcome, k, e, failed=failed)
        fitting = explanations(rest, outcome[working], k, e, margin - 1 - e)
        assert found.margin == Margin(k, margin, margin)
        assert list(found.positives) == naive.decode(rest, outcome[working], e)
        assert fitting == ([found.positives] if found.guaranteed else [])
        assert found.false_pools_allowed == (margin - 1 - e if found.guaranteed else None)


@pytest.mark.parametrize(("e", "guarantees"), [(0, 22 + 2 * 7), (1, 7 + 2 * 4 * 4), (2, 1 + 2 * 7), (3, 0)])
def test_every_outcome_of_a_design_with_margin_three(e, guarantees):
    """Each count is for no item, plus twice the ways to miss e pools times the ways to add 2 - e."""
    matrix = Matrix.from_items([{0, 1, 2}, {3, 4, 5}])
    count = 0
    for outcome in product([0, 1], repeat=6):
        found = interpret(matrix, outcome, 1, e)
        assert explanations(matrix, outcome, 1, e, 2 - e) == ([found.positives] if found.guaranteed else [])
        count += found.guaranteed
    assert count == guarantees


@given(small_designs(), st.integers(1, 2), st.integers(0, 1), st.data())
def test_sure_possible_and_unexplained_follow_their_definitions(matrix, k, e, data):
    lit, columns = data.draw(st.sets(st.integers(0, matrix.pools - 1))), naive.columns(matrix)
    found = interpret(matrix, [pool in lit for pool in range(matrix.pools)], k, e)
    holders = {pool: [item for item in found.positives if pool in columns[item]] for pool in sorted(lit)}
    alone = {items[0] for items in holders.values() if len(items) == 1}
    unexplained = [pool for pool, items in holders.items() if not items]
    assert list(found.unexplained_pools) == unexplained
    assert found.guaranteed is (len(found.positives) <= k and e + len(unexplained) < naive.margin(matrix, k))
    assert found.sure == (found.positives if found.guaranteed else tuple(sorted(alone)))
    assert found.possible == tuple(item for item in found.positives if item not in found.sure)
    near = [i for i, pools in enumerate(columns) if len(pools - lit) == e + 1 and pools & {*unexplained}]
    assert list(found.near_misses) == near


def test_an_item_hidden_behind_another_is_only_possible():
    found = interpret(Matrix.from_items([{0, 1}, {1}]), [1, 1], 2, 0)
    assert (found.sure, found.possible, found.guaranteed) == ((0,), (1,), False)


def test_a_failed_pool_clears_nobody_and_may_hold_any_value():
    found = interpret(np.eye(3), [1, np.nan, 0], 2, 0, failed=[1])
    assert (found.sure, found.possible, found.guaranteed) == ((0,), (1,), False)


@pytest.mark.parametrize(
    ("p", "failure", "e"), [(1, None, 0), (0.99, None, 1), (0.99, 0.2, 0), (0.5, None, 2)]
)
def test_p_gives_the_least_e_that_meets_the_target_or_the_most_that_is_tolerated(p, failure, e):
    matrix = designs.reed_solomon(384, 2, 2)
    found = interpret(matrix, np.zeros(matrix.pools), 2, p=p, failure=failure)
    assert (found.e, found.guaranteed) == (e, True)
    assert found.failure_probability == failure_bound(matrix.weights, 2, e, p)


def test_where_no_e_is_guaranteed_p_keeps_the_e_that_misses_nobody():
    found = interpret(Matrix.from_items([range(6), range(6)]), [1, 1, 1, 1, 0, 0], 1, p=0.9)
    assert (found.e, found.possible, found.guaranteed) == (3, (0, 1), False)


@given(small_designs(), st.integers(1, 2), st.data())
def test_the_answer_does_not_depend_on_how_much_the_first_look_at_the_margin_finds(matrix, k, data):
    outcome = data.draw(st.lists(st.booleans(), min_size=matrix.pools, max_size=matrix.pools))
    noise = data.draw(st.sampled_from([{"e": 0}, {"e": 1}, {"p": 0.8}]))
    full = interpret(matrix, outcome, k, **noise)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(guarantee, "bound_margin", lambda *_, **__: Margin(k, 0, 99))
        lean = interpret(matrix, outcome, k, **noise)
    assert (lean.e, lean.guaranteed, lean.sure) == (full.e, full.guaranteed, full.sure)
    assert lean.margin.at_least <= full.margin.margin <= lean.margin.at_most


@pytest.mark.parametrize("failed", [[0], [0, 1, 2], [0, 9], [0, 5, 10]])
def test_a_recipe_proves_no_more_than_is_left_after_failed_pools(failed, monkeypatch):
    matrix = designs.reed_solomon(25, 2, 2, q=5)
    exact = naive.margin(np.delete(matrix, failed, axis=0), 2)
    monkeypatch.setattr(guarantee, "bound_margin", lambda *_, **__: Margin(2, 0, 99))
    assert interpret(matrix, np.ones(matrix.pools), 2, 0, failed=failed).margin.at_least == exact


def test_a_time_limit_leaves_the_guarantee_open_but_not_the_answer():
    matrix = Matrix(np.asarray(designs.reed_solomon(384, 2, 2)))
    found = interpret(matrix, np.asarray(matrix)[:, 5], 2, 1, time_limit=1e-9)
    assert (found.guaranteed, found.positives, found.false_pools_allowed) == (None, (5,), None)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({}, "give either e="),
        ({"e": 0, "p": 0.9}, "give either e="),
        ({"e": 0, "failure": 0.1}, "does not go with e"),
        ({"e": -1}, "e must be 0 or more"),
        ({"p": 95}, "p must be a probability"),
        ({"e": 0, "failed": [3]}, "at most 2"),
    ],
)
def test_bad_arguments_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        interpret(np.eye(3), [0, 0, 1], 1, **options)
