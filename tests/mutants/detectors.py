"""Ways to catch a wrong decoder. Each `by_` function gives a test that says whether it caught one."""

from collections.abc import Callable
from random import Random
from typing import Any
from unittest.mock import patch

import numpy as np
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.strategies import SearchStrategy

from gtverify import Scenario, strategies
from gtverify.testing import DecoderError, DecoderReport, check_decoder, given_scenarios
from gtverify.testing.plan import ScenarioPlan
from tests.mutants.wrong_decoders import Decoder, Subject


def check(decoder: Decoder, design: Subject, run: int, max_calls: int | None = None) -> DecoderReport:
    return check_decoder(
        decoder,
        design.matrix,
        design.k,
        design.e,
        contract=design.contract,
        false_pools=design.false_pools,
        extra=design.extra,
        seed=run,
        max_calls=max_calls,
    )


def by_check(design: Subject, run: int, max_calls: int | None = None) -> Callable[[Decoder], bool]:
    def catches(decoder: Decoder) -> bool:
        try:
            with patch("gtverify.testing.decoders.ScenarioPlan", make_plan_once):
                check(decoder, design, run, max_calls)
        except DecoderError:
            return True
        return False

    plans: list[ScenarioPlan] = []

    def make_plan_once(*args: Any, **kwargs: Any) -> ScenarioPlan:
        """The plan does not depend on the decoder, and takes most of the time."""
        if not plans:
            plans.append(ScenarioPlan(*args, **kwargs))
        return plans[0]

    return catches


def by_hypothesis(design: Subject, run: int) -> Callable[[Decoder], bool]:
    cells = np.asarray(design.matrix)
    decorate = given_scenarios(design.matrix, design.k, design.e, false_pools=design.false_pools, seed=run)

    def catches(decoder: Decoder) -> bool:
        @seed(run)
        @settings(max_examples=100, database=None, deadline=None, suppress_health_check=list(HealthCheck))
        @decorate
        def test(scenario: Scenario) -> None:
            assert not design.errs(decoder, cells, scenario)

        try:
            test()
        except AssertionError:
            return True
        return False

    return catches


def by_list(design: Subject, scenarios: list[Scenario]) -> Callable[[Decoder], bool]:
    cells = np.asarray(design.matrix)
    return lambda decoder: any(design.errs(decoder, cells, scenario) for scenario in scenarios)


def aimed_strategy(design: Subject) -> SearchStrategy[Scenario]:
    return strategies.scenarios(
        design.matrix,
        k=design.k,
        e=design.e,
        false_pools=design.false_pools,
        contract=design.contract,
        time_limit=None,
    )


def sampled(strategy: SearchStrategy[Scenario], run: int) -> list[Scenario]:
    """What a Hypothesis test sees of `strategy` in its default 100 examples."""
    seen = []

    @seed(run)
    @settings(
        max_examples=100, phases=[Phase.generate], database=None, suppress_health_check=list(HealthCheck)
    )
    @given(strategy)
    def collect(scenario: Scenario) -> None:
        seen.append(scenario)

    collect()
    return seen


def unaimed(design: Subject, run: int, examples: int) -> list[Scenario]:
    """A uniform number of uniform positives, each with a uniform number of uniform flips, and false pools."""
    matrix, random, drawn = design.matrix, Random(run), []
    for _ in range(examples):
        positives = random.sample(range(matrix.items), random.randint(0, design.k))
        lost = {
            item: random.sample(sorted(matrix.pools_of(item)), random.randint(0, design.e))
            for item in positives
        }
        flips = [(pool, item) for item in lost for pool in lost[item]]
        false_pools = random.sample(range(matrix.pools), random.randint(0, design.false_pools))
        drawn.append(Scenario(matrix, positives, flips, false_pools))
    return drawn
