"""What aiming is worth: subtly wrong decoders, against aimed scenarios and against uniform random ones.

    python benchmarks/mutants.py [SEEDS]

Each unaimed column gets as many scenarios as the aimed one to its left.
"""

import sys
import time
from collections.abc import Callable
from copy import copy
from random import Random

import numpy as np
from hypothesis import HealthCheck, Phase, given, seed, settings
from hypothesis.strategies import SearchStrategy
from wrong_decoders import Decoder, Subject, mutants, right_decoder, subjects

from gtverify import Scenario, strategies
from gtverify.testing import DecoderError, DecoderReport, check_decoder, given_scenarios

COLUMNS = "check_decoder", "given_scenarios", "unaimed", "scenarios 100", "unaimed 100"


def check(decoder: Decoder, design: Subject, run: int) -> DecoderReport:
    return check_decoder(
        decoder,
        design.matrix,
        design.k,
        design.e,
        contract=design.contract,
        false_pools=design.false_pools,
        extra=design.extra,
        seed=run,
    )


def by_check(design: Subject, run: int) -> Callable[[Decoder], bool]:
    def catches(decoder: Decoder) -> bool:
        try:
            check(decoder, design, run)
        except DecoderError:
            return True
        return False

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


def main(seeds: int) -> None:
    for design in subjects():
        matrix, runs, began = design.matrix, range(seeds), time.process_time()
        tried = check(right_decoder(design), design, 0).scenarios
        print(f"\n{design.contract} on {design.name}: {matrix.pools} x {matrix.items}")
        print(f"  k = {design.k}, e = {design.e}, false_pools = {design.false_pools}, extra = {design.extra}")
        print(f"  a right decoder passed {tried} scenarios in {time.process_time() - began:.1f} s of CPU")
        strategy = strategies.scenarios(matrix, k=design.k, e=design.e, false_pools=design.false_pools)
        columns = [
            [by_check(design, run) for run in runs],
            [by_hypothesis(design, run) for run in runs],
            [by_list(design, unaimed(design, run, tried)) for run in runs],
            [by_list(design, sampled(strategy, run)) for run in runs],
            [by_list(design, unaimed(design, run, 100)) for run in runs],
        ]
        print(f"  {f'caught, of {seeds} seeds':40}" + "".join(f"{name:>17}" for name in COLUMNS))
        always = np.zeros(len(COLUMNS), int)
        for name, decoder in (wrong := mutants(design)).items():
            row = [sum(catches(copy(decoder)) for catches in column) for column in columns]
            always += np.equal(row, seeds)
            print(f"  {name:40}" + "".join(f"{caught:>17}" for caught in row), flush=True)
        print(
            f"  {f'caught on every seed, of {len(wrong)}':40}" + "".join(f"{count:>17}" for count in always)
        )


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 3)
