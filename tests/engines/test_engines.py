"""One suite for every engine: each item's answer is held to the definition."""

import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gtverify import Matrix
from gtverify.engines.bounds import CountingBound
from gtverify.engines.compiled.bitsets import BitsetCountingBound, bitsets_of
from gtverify.engines.greedy import Greedy
from gtverify.engines.numpy_search import NumpySearch, RationedSearch
from gtverify.engines.patterns import maximal_patterns
from gtverify.engines.question import Stop
from gtverify.engines.smt import Z3
from tests import cases, naive
from tests.engines.support import ask, best_cover, by_lists, by_transposes, one_partner, planted, relaxed

COMPILED = {"search by lists": by_lists, "search by transposes": by_transposes, "lagrangian": relaxed}
EXACT = COMPILED | {"numpy search": NumpySearch, "z3": Z3}
PARTIAL = {
    "bounds": CountingBound,
    "bitset bounds": lambda matrix: BitsetCountingBound(matrix, bitsets_of(matrix)),
    "greedy": Greedy,
    "tabu search by lists": lambda matrix: by_lists(matrix, 0),
    "tabu search by transposes": lambda matrix: by_transposes(matrix, 1),
    "lagrangian on a budget": lambda matrix: relaxed(matrix, 5),
    "numpy search on a budget": lambda matrix: RationedSearch(matrix, reserve=6000),
}


@given(matrix=cases.matrices(), k=st.integers(0, 5) | st.just(40), data=st.data())
def test_answers_match_the_definition_on_both_sides_of_an_items_margin(matrix, k, data):
    item = data.draw(st.integers(0, matrix.items - 1))
    margin = naive.item_margin(matrix, item, k)
    for name, build in (EXACT | PARTIAL).items():
        engine, undecided = build(matrix), {"open"} if name in PARTIAL else set()
        assert ask(engine, matrix, item, k, margin) in {"covered"} | undecided, name
        assert margin == 0 or ask(engine, matrix, item, k, margin - 1) in {"safe"} | undecided, name


@pytest.mark.parametrize(
    ("items", "weight", "density", "k"),
    [
        pytest.param(16, 40, 0.2, 6, id="deep"),
        pytest.param(16, 100, 0.2, 6, id="deep, four words"),
        pytest.param(40, 300, 0.3, 3, id="ten words"),
        pytest.param(1100, 9, 0.1, 3, id="three tiles, many duplicates"),
        pytest.param(70, 12, 0.13, 5, id="many dominated"),
        pytest.param(150, 70, 0.4, 2, id="several blocks"),
    ],
)
@given(seed=st.integers(0, 2**32))
def test_the_search_finds_the_best_cover_in_large_trees(items, weight, density, k, seed):
    random = np.random.default_rng(seed)
    cells, item = random.random((weight, items)) < density, int(random.integers(items))
    cells[:, item] = True
    matrix = Matrix(cells, rows="pools")
    margin = weight - best_cover(matrix, item, k)
    for engine in by_lists(matrix), by_transposes(matrix), relaxed(matrix), NumpySearch(matrix):
        assert ask(engine, matrix, item, k, margin) == "covered"
        assert margin == 0 or ask(engine, matrix, item, k, margin - 1) == "safe"


@given(seed=st.integers(0, 2**32), weight=st.sampled_from([24, 60, 90, 140]), k=st.integers(3, 5))
def test_the_compiled_search_finds_a_planted_cover_of_weak_candidates(seed, weight, k):
    matrix = planted(seed, weight, k, 60)
    assert {ask(build(matrix), matrix, 0, k, 0) for build in COMPILED.values()} == {"covered"}


@pytest.mark.parametrize("place", [0, 510, 511, 1022, 1023, 1535, 2100])
def test_the_compiled_index_finds_a_last_pick_in_any_tile(place):
    matrix = one_partner(place, 2100)
    assert {ask(build(matrix), matrix, 0, 2, 0) for build in COMPILED.values()} == {"covered"}


@pytest.mark.parametrize("name", COMPILED)
@given(matrix=cases.matrices(), k=st.integers(1, 4), e=st.integers(0, 6))
def test_an_answer_does_not_depend_on_the_items_before_it_in_the_batch(name, matrix, k, e):
    engine, items = COMPILED[name](matrix), np.argsort(-matrix.weights)
    alone = [engine.answer(items[at : at + 1], k, e, Stop()) for at in range(len(items))]
    end = next((at for at, answers in enumerate(alone) if answers.cover), len(items))
    together = engine.answer(items, k, e, Stop())
    assert together.safe.tolist() == items[:end].tolist()
    assert together.cover == (alone[end].cover if end < len(items) else None)


@given(matrix=cases.matrices(most_items=1100), k=st.integers(0, 6) | st.just(5000), data=st.data())
def test_the_compiled_counting_bound_is_the_sum_of_the_k_largest_overlaps(matrix, k, data):
    cells, item = np.asarray(matrix, int), data.draw(st.integers(0, matrix.items - 1))
    overlaps = sorted(np.delete(cells[:, item] @ cells, item), reverse=True)
    kept = int(matrix.weights[item] - sum(overlaps[:k]))
    engine = BitsetCountingBound(matrix, bitsets_of(matrix))
    assert ask(engine, matrix, item, k, max(kept, 0)) == "open"
    assert kept < 1 or ask(engine, matrix, item, k, kept - 1) == "safe"
    batch = np.argsort(-matrix.weights)[:: matrix.items // 20 + 1], k, max(kept - 1, 0), Stop()
    assert engine.answer(*batch).safe.tolist() == CountingBound(matrix).answer(*batch).safe.tolist()


@pytest.mark.parametrize("name", EXACT | PARTIAL)
def test_an_engine_that_is_stopped_calls_nothing_safe(name):
    stop = Stop()
    stop.request()
    answers = (EXACT | PARTIAL)[name](cases.polynomials(5, 2, 5)).answer(np.arange(25), 2, 0, stop)
    assert (len(answers.safe), answers.cover) == (0, None)


@pytest.mark.parametrize("name", EXACT)
@pytest.mark.parametrize(
    ("items", "k", "e", "expected"),
    [
        ([{0, 1, 2}, {0}, {1}, {2}], 3, 0, "covered"),
        ([{0, 1, 2}, {0}, {1}, {2}], 2, 0, "safe"),
        ([{0, 1, 2}, {0}, {1}, {3}, {4}], 2, 1, "covered"),
    ],
)
def test_the_picks_and_the_private_pools_are_counted_apart(name, items, k, e, expected):
    matrix = Matrix.from_items(items)
    assert ask(EXACT[name](matrix), matrix, 0, k, e) == expected


def test_the_numpy_search_goes_deeper_than_python_can_recurse():
    k = sys.getrecursionlimit()
    matrix = Matrix.from_items([range(k), *([pool] for pool in range(k))])
    assert [ask(EXACT["numpy search"](matrix), matrix, 0, most, 0) for most in (k - 1, k)] == [
        "safe",
        "covered",
    ]


def test_an_item_that_overruns_its_own_budget_leaves_no_other_open():
    matrix = Matrix.from_items([range(20), *([pool, 20 + pool] for pool in range(20))])
    answers = NumpySearch(matrix, 6000).answer(np.arange(21), 20, 0, Stop())
    assert (answers.safe.tolist(), answers.cover) == (list(range(1, 21)), None)


@given(matrix=cases.matrices(), data=st.data())
def test_the_maximal_patterns_are_those_inside_no_other_each_with_its_first_item(matrix, data):
    item, columns = data.draw(st.integers(0, matrix.items - 1)), naive.columns(matrix)
    own = sorted(columns[item])
    shared = {other: columns[item] & pools for other, pools in enumerate(columns) if other != item}
    expected = {}
    for other, pools in shared.items():
        if pools and not any(pools < larger for larger in shared.values()):
            expected.setdefault(sum(1 << own.index(pool) for pool in pools), other)
    assert maximal_patterns(matrix, item) == expected
