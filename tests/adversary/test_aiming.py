from hypothesis import given, settings
from hypothesis import strategies as st

import gtverify as gt
from gtverify import strategies
from gtverify.adversary.aiming import Plan
from gtverify.core.budget import Deadline
from gtverify.core.rules import AdversaryLimits
from tests.testing.support import loose


@settings(max_examples=10)
@given(
    strategies.matrices(min_pools=10, min_items=20),
    st.builds(AdversaryLimits, st.integers(3, 5), st.integers(0, 2), st.integers(0, 2)),
)
def test_no_scenario_of_a_plan_breaks_the_rules(matrix, rules):
    plan = Plan(matrix, rules, Deadline(), examples=10, seed=0)
    for each in [*plan.first_round(), *plan.second_round()]:
        assert rules.explains(matrix, each.positives, each.outcome)
        assert len(each.false_pools) <= rules.false_pools


def test_lookalikes_have_several_explanations_or_would_with_one_more_flip_and_false_pool():
    lookalikes = Plan(loose(), AdversaryLimits(3, 0), Deadline(), examples=0, seed=0).aims.lookalikes
    verdicts = [
        tuple(gt.explain(loose(), each, 3, slack, slack).verdict for slack in (0, 1)) for each in lookalikes
    ]
    assert verdicts.count(("several", "several")) > 20
    assert verdicts.count(("unique", "several")) > 10
