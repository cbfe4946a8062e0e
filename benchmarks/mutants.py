"""What aiming is worth: subtly wrong decoders, against aimed scenarios and against uniform random ones.

    python -m benchmarks.mutants [SEEDS]

Each unaimed column gets as many scenarios as the aimed one to its left.
"""

import sys
import time
from copy import copy

import numpy as np

from gtverify import strategies
from tests.mutants.detectors import by_check, by_hypothesis, by_list, check, sampled, unaimed
from tests.mutants.wrong_decoders import mutants, right_decoder, subjects

COLUMNS = "check_decoder", "given_scenarios", "unaimed", "scenarios 100", "unaimed 100"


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
