from collections import defaultdict
from itertools import combinations, product
from random import Random

import numpy as np
from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import Matrix, designs, strategies
from gtverify.core.budget import Deadline
from gtverify.core.channels import AdversaryLimits
from gtverify.testing.plan import ScenarioPlan, every_scenario
from tests.testing.support import loose
from tests.verify.test_scenario import explanations

SMALL = strategies.matrices(max_pools=4, max_items=4)


def make_plan(matrix, limits, examples=0):
    return ScenarioPlan(matrix, limits, Deadline(), (), examples, seed=0)


@given(SMALL, st.integers(0, 3), st.integers(0, 2))
def test_every_scenario_comes_once_unless_they_are_too_many(matrix, k, e):
    limits, found = AdversaryLimits(k, e), defaultdict(set)
    everything = every_scenario(matrix, limits, 10**6)
    for scenario in everything:
        found[frozenset(np.flatnonzero(scenario.outcome).tolist())].add(scenario.positives)
    assert found == explanations(matrix, k, e)
    assert len(set(everything)) == len(everything) == len(every_scenario(matrix, limits, len(everything)))
    assert every_scenario(matrix, limits, len(everything) - 1) == []


@settings(max_examples=30)
@given(SMALL, st.integers(0, 2), st.integers(0, 1), st.integers(1, 2))
def test_with_false_pools_the_scenarios_and_the_limits_give_just_the_explanations(matrix, k, e, false_pools):
    limits, table = AdversaryLimits(k, e, false_pools), explanations(matrix, k, e, false_pools)
    wanted = {
        (tuple(pool in lit for pool in range(matrix.pools)), items) for lit in table for items in table[lit]
    }
    assert {(tuple(each.outcome), each.positives) for each in every_scenario(matrix, limits, 10**6)} == wanted
    sets = [items for size in range(4) for items in combinations(range(matrix.items), size)]
    pairs = product(product([False, True], repeat=matrix.pools), sets)
    assert {(lit, items) for lit, items in pairs if limits.explains(matrix, items, np.array(lit))} == wanted


def test_listing_gives_up_at_once_on_astronomical_numbers():
    for shape in (3000, 3000), (3000, 2):
        matrix = Matrix(np.ones(shape, bool), rows="pools")
        assert every_scenario(matrix, AdversaryLimits(10**9, 10**9, 10**9), 20_000) == []


@settings(max_examples=10)
@given(
    strategies.matrices(min_pools=10, min_items=20),
    st.builds(AdversaryLimits, st.integers(3, 5), st.integers(0, 2), st.integers(0, 2)),
)
def test_no_scenario_of_a_plan_is_beyond_the_limits(matrix, limits):
    plan = make_plan(matrix, limits, examples=10)
    for each in plan.scenarios:
        assert limits.explains(matrix, each.positives, each.outcome)
        assert len(each.false_pools) <= limits.false_pools


def test_ambiguities_have_several_explanations_or_would_with_one_more_flip_and_false_pool():
    verdicts = [
        tuple(gt.explain(loose(), each, 3, slack, slack).verdict for slack in (0, 1))
        for each in make_plan(loose(), AdversaryLimits(3, 0)).targets["ambiguities"]
    ]
    assert verdicts.count(("several", "several")) > 20
    assert verdicts.count(("unique", "several")) > 10


def test_a_rare_ambiguity_is_found_that_no_cover_gives():
    """Only the search for swaps finds it. The designs of the wrong decoders have too many to show that."""
    random = Random(1)
    design = Matrix.from_items([random.sample(range(60), 5) for _ in range(150)], pools=60)
    ambiguities = make_plan(design, AdversaryLimits(2, 0)).targets["ambiguities"]
    assert "several" in {gt.explain(design, each, 2).verdict for each in ambiguities}


def test_at_k_0_no_target_has_a_positive():
    targets = make_plan(Matrix(np.eye(60)), AdversaryLimits(0, 0, 4)).targets
    assert {each.positives for kind in targets.values() for each in kind} == {()}


def test_every_item_of_a_large_design_is_tried_as_a_positive():
    plan = make_plan(designs.reed_solomon(3000, 2, 0), AdversaryLimits(2, 0))
    assert len({item for scenario in plan.scenarios for item in scenario.positives}) == 3000
