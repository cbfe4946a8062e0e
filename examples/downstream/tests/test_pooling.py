from functools import partial
from pathlib import Path

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from pooling import MAX_BACKGROUND, decode, decode_readings, lines_design

from gtverify import Scenario, strategies, testing

ROOT = Path(__file__).parents[1]
BENCH = ROOT / "designs" / "bench.csv"
LINES = lines_design(200, 2, 1)


def test_the_design_that_the_lab_uses_finds_two_positives_that_each_miss_a_pool() -> None:
    testing.assert_disjunct(BENCH, k=2, e=1)
    testing.assert_error_rates(BENCH, k=2, p=0.98, e=1, at_most=0.01)


def test_the_generator_keeps_its_promise() -> None:
    testing.check_design(lines_design, n=range(1, 60), k=[1, 2, 3], e=[0, 1], rows="pools")


def test_the_decoder_is_exact_on_two_positives_and_misses_none_of_five() -> None:
    testing.check_decoder(partial(decode, e=1), LINES, k=2, e=1)
    testing.check_decoder(partial(decode, e=1), LINES, k=5, e=1, false_pools=2, contract="no_misses")


def test_a_threshold_that_is_one_too_high_would_be_caught_and_can_be_pinned() -> None:
    with pytest.raises(testing.DecoderError, match="wrongly reported") as failure:
        testing.check_decoder(partial(decode, e=2), LINES, k=2, e=1)
    testing.check_decoder(partial(decode, e=1), LINES, k=2, e=1, pinned=[failure.value.scenario])


def test_the_decoder_seldom_fails_on_random_runs() -> None:
    testing.check_failure_rate(partial(decode, e=1), LINES, k=2, p=0.98, at_most=0.02)


def test_the_perl_decoder_is_right_too() -> None:
    with testing.subprocess_decoder(["perl", ROOT / "decode.pl", "1"]) as decoder:
        testing.check_decoder(decoder, LINES, k=2, e=1)


@given(strategies.scenarios(LINES, k=3, e=1, contract="no_misses"))
def test_forgiving_more_pools_never_drops_an_item(scenario: Scenario) -> None:
    assert set(decode(LINES, scenario.outcome, e=0)) <= set(decode(LINES, scenario.outcome, e=1))


@settings(deadline=None)
@example(scenario=Scenario(LINES, [0, 199]), load=1.0, background=MAX_BACKGROUND)
@testing.given_scenarios(LINES, k=2, e=1, load=st.floats(1, 1e6), background=st.floats(0, MAX_BACKGROUND))
def test_readings_are_decoded_at_any_load(scenario: Scenario, load: float, background: float) -> None:
    readings = background + load * scenario.outcome
    assert decode_readings(LINES, readings, e=1) == list(scenario.positives)
