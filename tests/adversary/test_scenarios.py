from collections import defaultdict
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import Matrix, Scenario, strategies
from gtverify.adversary.scenarios import count_scenarios, every_scenario, shrunk
from gtverify.core.rules import AdversaryLimits
from tests import naive

SMALL = strategies.matrices(max_pools=4, max_items=4)


def explanations(matrix, k, e, false_pools=0):
    """Each outcome, with every set of positives that can give it: the twin of all that enumerates."""
    columns, found = naive.columns(matrix), defaultdict(set)
    shown = [
        [pools.difference(lost) for count in range(e + 1) for lost in combinations(pools, count)]
        for pools in columns
    ]
    false = [pools for count in range(false_pools + 1) for pools in combinations(range(matrix.pools), count)]
    for size in range(k + 1):
        for positives in combinations(range(len(columns)), size):
            for parts in product(*(shown[item] for item in positives)):
                for pools in false:
                    found[frozenset(pools).union(*parts)].add(positives)
    return found


@given(SMALL, st.integers(0, 3), st.integers(0, 2))
def test_every_scenario_comes_once_and_is_counted(matrix, k, e):
    everything, found = list(every_scenario(matrix, AdversaryLimits(k, e))), defaultdict(set)
    for scenario in everything:
        found[frozenset(np.flatnonzero(scenario.outcome).tolist())].add(scenario.positives)
    assert found == explanations(matrix, k, e)
    assert (
        len(set(everything))
        == len(everything)
        == count_scenarios(matrix, AdversaryLimits(k, e), most=len(everything))
    )
    assert count_scenarios(matrix, AdversaryLimits(k, e), most=len(everything) - 1) is None


@settings(max_examples=30)
@given(SMALL, st.integers(0, 2), st.integers(0, 1), st.integers(1, 2))
def test_with_false_pools_the_scenarios_and_the_rules_give_just_the_explanations(matrix, k, e, false_pools):
    rules, table = AdversaryLimits(k, e, false_pools), explanations(matrix, k, e, false_pools)
    wanted = {
        (tuple(pool in lit for pool in range(matrix.pools)), items) for lit in table for items in table[lit]
    }
    everything = list(every_scenario(matrix, rules))
    assert {(tuple(each.outcome), each.positives) for each in everything} == wanted
    assert count_scenarios(matrix, rules, most=10**6) >= len(everything)
    sets = [items for size in range(4) for items in combinations(range(matrix.items), size)]
    pairs = product(product([False, True], repeat=matrix.pools), sets)
    assert {(lit, items) for lit, items in pairs if rules.explains(matrix, items, np.array(lit))} == wanted


def test_counting_gives_up_at_once_on_astronomical_numbers():
    assert (
        count_scenarios(
            Matrix(np.ones((3000, 3000), bool)), AdversaryLimits(10**9, 10**9, 10**9), most=20_000
        )
        is None
    )


def test_a_scenario_is_a_value_whose_outcome_cannot_be_spoiled():
    cells = [[1, 1, 0], [1, 0, 1]]
    scenario = Scenario(cells, [2, 0], [(1, 2), (1, 0)])
    scenario.outcome[:] = False
    assert scenario.outcome.tolist() == [True, False]
    assert scenario == Scenario(Matrix(cells), (0, 2), ((1, 0), (1, 2)))


@pytest.mark.parametrize(("positives", "flips"), [([3], []), ([0], [(0, 2)]), ([0], [0]), ([0], None)])
def test_an_impossible_scenario_is_refused(positives, flips):
    with pytest.raises(gt.InputError):
        Scenario([[1, 1, 0], [1, 0, 1]], positives, flips)


def test_shrinking_leaves_only_what_the_failure_needs():
    matrix = Matrix(np.ones((3, 4), bool))
    large = Scenario(matrix, range(4), product(range(3), range(4)), [0, 1])
    small = shrunk(large, lambda each: 3 in each.positives and (2, 1) in each.flips)
    assert small == Scenario(matrix, [1, 3], [(2, 1)])
