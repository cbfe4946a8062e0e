import time

import numpy as np
import pytest
from hypothesis import Phase, assume, example, settings
from hypothesis import strategies as st
from hypothesis.database import InMemoryExampleDatabase

import gtverify as gt
from gtverify.testing import check_decoder, given_scenarios
from gtverify.testing.properties import _TINY_RUN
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


@pytest.mark.parametrize(("stop", "positives"), [(pytest.fail, "6,"), (pytest.skip, "5, 6, 7")])
def test_pytests_own_failure_is_shrunk_and_its_skip_is_not(stop, positives):
    @given_scenarios(loose(), 3, pinned=gt.Scenario(loose(), [5, 6, 7]))
    def test(scenario):
        if 6 in scenario.positives:
            seen.append(scenario)
            stop(str(scenario.positives))

    seen = []
    with pytest.raises(stop.Exception, match=rf"^\({positives}\)"):
        test()
    assert len(seen) <= 3


def test_what_hypothesis_draws_is_shrunk_and_comes_back_from_the_database():
    database, seen, decorate = InMemoryExampleDatabase(), [], given_scenarios(loose(), 3, 1)

    def test(scenario):
        seen.append(scenario)
        assert len(scenario.flips) < 1

    for phases in [Phase.generate, Phase.shrink], [Phase.reuse]:
        with pytest.raises(AssertionError):
            settings(database=database, derandomize=False, phases=phases)(decorate(test))()
        assert (len(seen[-1].positives), len(seen[-1].flips)) == (1, 1)


@pytest.mark.parametrize("strategies", [{}, {"load": st.integers()}])
def test_an_assumption_does_not_end_the_explicit_examples(strategies):
    @settings(phases=[Phase.explicit])
    @given_scenarios(THREE, 2, **strategies)
    def test(scenario, **_):
        assume(scenario.positives)
        assert scenario.positives != (1, 2)

    with pytest.raises(AssertionError):
        test()


def test_values_that_an_assumption_rejects_are_drawn_again_so_that_no_scenario_is_lost():
    @settings(phases=[Phase.explicit])
    @given_scenarios(THREE, 2, low=st.integers(0, 100), high=st.integers(0, 100), coin=st.booleans())
    def test(scenario, low, high, coin):
        assume(low < high and coin)
        seen.add(scenario)

    seen = set()
    test()
    assert len(seen) == 7


def test_an_assumption_that_rejects_every_value_fails_nothing():
    @settings(phases=[Phase.explicit])
    @given_scenarios(THREE, 0, coin=st.booleans())
    def test(scenario, coin):
        seen.add(coin)
        assume(scenario.positives)

    seen = set()
    test()
    assert seen == {False, True}


def test_a_failing_explicit_example_offers_no_blob_since_none_would_reproduce_it():
    @given_scenarios(THREE, 1, load=st.integers())
    def test(scenario, load):
        assert not scenario.positives

    with pytest.raises(AssertionError) as failure:
        test()
    assert "reproduce_failure" not in str(failure.value.__notes__)
    assert not _TINY_RUN.print_blob  # whatever the profile


def test_an_async_test_is_refused_since_its_explicit_examples_would_never_be_awaited():
    async def test(scenario):
        pass

    with pytest.raises(gt.InputError, match="cannot be async"):
        given_scenarios(THREE, 1)(test)


class TestMethods:
    @pytest.mark.parametrize("e", [0])
    @given_scenarios(np.eye(4), 2)
    def test_it_goes_with_self_and_other_arguments(self, scenario, e):
        assert tuple(gt.decode(scenario.matrix, scenario, e)) == scenario.positives

    @pytest.fixture(scope="class")
    @staticmethod
    def threshold():
        return 0.5

    @pytest.mark.parametrize("scale", [1, 2])
    @settings(max_examples=5)
    @example(case=gt.Scenario(THREE, [1]), load=7.0)
    @given_scenarios(THREE, 1, load=st.floats(1, 100))
    def test_further_strategies_go_with_fixtures_and_the_other_decorators(self, threshold, scale, case, load):
        assert tuple(np.flatnonzero(scale * load * case.outcome > threshold)) == case.positives


@pytest.mark.parametrize("above", [True, False])
def test_every_explicit_example_gets_the_simplest_and_a_drawn_value_and_the_users_example_gets_its_own(above):
    seen, mine = [], example(scenario=gt.Scenario(THREE, [0, 1, 2]), load=-1)
    ours = given_scenarios(THREE, 2, load=st.integers(1, 10**6))

    @settings(phases=[Phase.explicit])
    def test(scenario, load):
        seen.append((scenario.positives, load))

    (mine(ours(test)) if above else ours(mine(test)))()
    assert seen.count(((0, 1, 2), -1)) == 1
    simplest, drawn = (
        {positives for positives, load in seen if wanted(load)} for wanted in ((1).__eq__, (1).__lt__)
    )
    assert len(simplest) == len(drawn) == 7
    assert len({load for _, load in seen}) > 7


@pytest.mark.parametrize("interactive", [False, True])
def test_a_failure_shrinks_both_the_scenario_and_the_further_values(interactive):
    loads = st.integers(1, 10**6)

    @settings(phases=[Phase.explicit, Phase.shrink])
    @given_scenarios(
        loose(), 3, pinned=gt.Scenario(loose(), [5, 6, 7]), value=st.data() if interactive else loads
    )
    def test(scenario, value):
        load = value.draw(loads) if interactive else value
        assert 6 not in scenario.positives or load < 3, f"{scenario.positives} at {load}!"

    with pytest.raises(AssertionError, match=r"\(6,\) at 3!"):
        test()


def test_the_deadline_is_for_one_call_and_not_for_all_the_draws_of_an_explicit_example():
    @settings(deadline=100, phases=[Phase.explicit])
    @given_scenarios(THREE, 0, slow=st.integers().map(lambda _: time.sleep(0.07)))
    def test(scenario, slow):
        seen.append(scenario)

    seen = []
    test()
    assert len(seen) == 8


def test_a_misspelt_option_is_not_taken_for_a_strategy():
    with pytest.raises(gt.InputError, match="false_pool is no option"):
        given_scenarios(THREE, 1, false_pool=1)


def test_it_does_not_pass_when_there_was_no_time_to_aim():
    with pytest.raises(AssertionError, match="UNKNOWN"):
        given_scenarios(loose(), 3, time_limit=1e-9)
