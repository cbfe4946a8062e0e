from itertools import combinations

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import gtverify as gt
from gtverify import Matrix, designs, strategies
from tests import naive
from tests.verify.test_scenario import explanations

# Each item of a 5-cycle is covered by its two neighbours, yet any two items have a union of their own.
PENTAGON = Matrix.from_items([[pool, (pool + 1) % 5] for pool in range(5)])
SQUARE = Matrix.from_items([[0, 1], [1, 2], [2, 3], [3, 0]])
ENGINES = pytest.mark.parametrize("engine", ["auto", "z3"])


@st.composite
def cases(draw):
    """Mostly designs that are (k - 1, e)-disjunct, where the proposition may be silent."""
    k, e = draw(st.sampled_from([(2, 0), (2, 1), (1, 1), (3, 0), (1, 0), (0, 1)]))
    sizes = {"e": e, "min_items": 3, "max_items": 5}
    kinds = [
        strategies.disjunct_matrices(k=max(k - 1, 0), **sizes),
        strategies.near_misses(k=k, **sizes),
        strategies.matrices(max_pools=6, max_items=6),
    ]
    return draw(st.one_of(kinds)), k, e


def mask(matrix, pools):
    return np.isin(range(matrix.pools), list(pools))


@ENGINES
@given(cases())
def test_the_distance_decoder_is_attacked_exactly_when_some_scenario_fools_it(engine, case):
    matrix, k, e = case
    fooled = {
        positives
        for outcome, sets in explanations(matrix, k, e).items()
        for positives in sets
        if tuple(naive.decode(matrix, mask(matrix, outcome), e)) != positives
    }
    result = gt.attack(matrix, k, e, engine=engine)
    assert bool(result) == (not fooled) == (result.attack is None)
    if result.attack:
        (world,) = result.attack.worlds
        assert world.positives in fooled
        assert not world.flips
        assert not any(tuple(i for i in world.positives if i != item) in fooled for item in world.positives)
        assert list(result.attack.decoded) == naive.decode(matrix, mask(matrix, result.attack.outcome), e)


@ENGINES
@given(cases())
@example((PENTAGON, 2, 0))
@example((SQUARE, 2, 0))
def test_every_decoder_is_attacked_exactly_when_an_outcome_has_two_explanations(engine, case):
    matrix, k, e = case
    table = explanations(matrix, k, e)
    pairs = {frozenset(pair) for sets in table.values() for pair in combinations(sets, 2)}
    result = gt.attack(matrix, k, e, any_decoder=True, engine=engine)
    assert bool(result) == (not pairs) == (result.attack is None)
    if not result.attack:
        return
    first, second = (world.positives for world in result.attack.worlds)
    assert first != second
    assert {first, second} <= table[frozenset(result.attack.outcome)]
    for item in {*first, *second}:
        a, b = (tuple(i for i in each if i != item) for each in (first, second))
        assert pairs & set(map(frozenset, [(a, b), (a, second), (first, b)])) <= {frozenset((first, second))}
    for world in result.attack.worlds:
        assert tuple(np.flatnonzero(world.outcome)) == result.attack.outcome
        assert not any(pool in result.attack.outcome for pool, _ in world.flips)


@pytest.mark.parametrize("times", [1, 2])
def test_a_design_can_fool_the_distance_decoder_but_not_every_decoder(times):
    matrix = Matrix(np.repeat(np.asarray(PENTAGON), times, axis=0), rows="pools")
    result = gt.attack(matrix, 2, times - 1, any_decoder=True)
    assert (result.verdict, result.method) == ("proved", "search")
    assert gt.attack(matrix, 2, times - 1).verdict == "refuted"


@ENGINES
def test_sets_that_share_no_item_are_found(engine):
    result = gt.attack(SQUARE, 2, any_decoder=True, engine=engine)
    assert [world.positives for world in result.attack.worlds] == [(0, 2), (1, 3)]


def test_a_large_dense_design_is_settled_by_a_swap():
    result = gt.attack(designs.reed_solomon(1000, 3, 4), 3, 5, any_decoder=True)
    assert (result.verdict, result.method) == ("refuted", "greedy")


@pytest.mark.parametrize("any_decoder", [False, True])
def test_a_time_limit_gives_unknown_which_has_no_truth_value(any_decoder):
    result = gt.attack(PENTAGON, 2, any_decoder=any_decoder, time_limit=1e-9)
    assert (result.verdict, result.attack) == ("unknown", None)
    with pytest.raises(gt.UndecidedError):
        bool(result)


@pytest.mark.parametrize("options", [{"k": -1}, {"k": 1, "e": 0.5}, {"k": 1, "engine": "search"}])
def test_bad_arguments_are_refused(options):
    with pytest.raises(gt.InputError):
        gt.attack(SQUARE, **options)
