from functools import reduce
from itertools import combinations
from operator import or_

import numpy as np
import pytest

from gtverify.core.budget import Budget, Deadline
from gtverify.core.errors import UndecidedError
from gtverify.decoding.lagrangian import prune_by_relaxation
from gtverify.decoding.max_coverage import CoverageProblem, branch_and_bound

POOLS = 18


def tight_problems(how_many):
    """(problem, the items in its solutions), with `need` close to the most that can be covered."""
    random = np.random.default_rng(0)
    for _ in range(how_many):
        cells = random.random((random.integers(9, 14), POOLS)) < random.choice([0.12, 0.25])
        patterns = {3 * at: int(row @ (1 << np.arange(POOLS))) for at, row in enumerate(cells)}
        covers = {
            each: reduce(or_, map(patterns.get, each)).bit_count() for each in combinations(patterns, 4)
        }
        need = max(covers.values()) + int(random.integers(-1, 2))
        members = {item for each, count in covers.items() if count >= need for item in each}
        yield CoverageProblem(patterns, 4, need, set(patterns)), members


def test_no_multipliers_rule_out_a_member_of_a_solution_and_they_rule_out_most_others():
    random, others, kept_others = np.random.default_rng(1), 0, 0
    for problem, members in tight_problems(200):
        kept, multipliers = prune_by_relaxation(
            problem.patterns, problem.picks, problem.need, random.random(POOLS)
        )
        assert members <= kept.keys()
        assert 0 <= multipliers.min() <= multipliers.max() <= 1
        others += len(problem.patterns) - len(members)
        kept_others += len(kept) - len(members)
    assert kept_others < others / 2


def test_one_search_meets_every_member_while_the_wanted_items_shrink():
    for problem, members in tight_problems(200):
        wanted = problem.one_of
        for picks in branch_and_bound(problem, Budget(Deadline())):
            assert wanted.intersection(picks)
            wanted.difference_update(picks)
        assert problem.patterns.keys() - wanted == members


def test_a_search_that_runs_out_of_work_does_not_end_as_if_there_were_no_solution():
    with pytest.raises(UndecidedError):
        next(branch_and_bound(CoverageProblem({0: 1, 1: 2}, 2, 2, {0, 1}), Budget(Deadline(), work=15)))
