from collections import defaultdict
from itertools import combinations, product

import numpy as np
import pytest

import gtverify as gt
from gtverify import Matrix, Scenario
from gtverify.core.channels import shrink_scenario
from tests import naive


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
    small = shrink_scenario(large, lambda each: 3 in each.positives and (2, 1) in each.flips)
    assert small == Scenario(matrix, [1, 3], [(2, 1)])
