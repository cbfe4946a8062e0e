import numpy as np
import pytest
from hypothesis import Phase, assume, settings
from hypothesis.database import InMemoryExampleDatabase

import gtverify as gt
from gtverify.testing import check_decoder, given_scenarios
from tests.testing.support import THREE, comp, loose


def test_it_starts_with_the_outcomes_of_check_decoder_and_goes_on_under_the_users_settings():
    checked, seen, pinned = [], [], gt.Scenario(loose(), [5, 6, 7])
    options = {"examples": 5, "false_pools": 1, "pinned": [pinned]}
    check_decoder(
        lambda c, y: checked.append(y.tobytes()) or comp(c, y), loose(), 3, contract="no_misses", **options
    )
    decorate = given_scenarios(loose(), 3, **options)

    def record(scenario):
        seen.append(scenario)

    settings(phases=[Phase.explicit])(decorate(record))()
    assert {each.outcome.tobytes() for each in seen} == set(checked)
    assert seen[1] == pinned
    explicit = len(seen)
    decorate(settings(max_examples=7)(record))()
    assert len(seen) == 2 * explicit + 7


def test_a_failure_among_the_explicit_examples_is_shrunk_and_reported_once_in_every_run():
    @given_scenarios(loose(), 3, 1, pinned=gt.Scenario(loose(), [5, 6, 7]))
    def test(scenario):
        assert len(scenario.positives) < 2

    for _ in range(2):
        with pytest.raises(AssertionError, match=r"(?s)shrinks to.*positives=\(5, 6\), flips=\(\)"):
            test()


def test_what_hypothesis_draws_is_shrunk_and_comes_back_from_the_database():
    database, seen, decorate = InMemoryExampleDatabase(), [], given_scenarios(loose(), 3, 1)

    def test(scenario):
        seen.append(scenario)
        assert len(scenario.flips) < 1

    for phases in [Phase.generate, Phase.shrink], [Phase.reuse]:
        with pytest.raises(AssertionError):
            settings(database=database, derandomize=False, phases=phases)(decorate(test))()
        assert (len(seen[-1].positives), len(seen[-1].flips)) == (1, 1)


def test_an_assumption_does_not_end_the_explicit_examples():
    @settings(phases=[Phase.explicit])
    @given_scenarios(THREE, 2)
    def test(case):
        assume(case.positives)
        assert case.positives != (1, 2)

    with pytest.raises(AssertionError):
        test()


class TestMethods:
    @pytest.mark.parametrize("e", [0])
    @given_scenarios(np.eye(4), 2)
    def test_it_goes_with_self_and_other_arguments(self, scenario, e):
        assert tuple(gt.decode(scenario.matrix, scenario, e)) == scenario.positives


def test_it_does_not_pass_when_there_was_no_time_to_aim():
    with pytest.raises(AssertionError, match="UNKNOWN"):
        given_scenarios(loose(), 3, time_limit=1e-9)
