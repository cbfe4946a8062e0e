"""What aiming is worth: subtly wrong decoders, against aimed scenarios and against uniform random ones.

    python -m benchmarks.mutants [SEED ...]

The seeds are 0, 1 and 2 by default. "uniform" gets as many scenarios as `check_decoder` tried.
"""

import sys
import time
from copy import copy

import numpy as np

from tests.mutants.detectors import aimed_strategy, by_check, by_hypothesis, by_list, check, sampled, unaimed
from tests.mutants.wrong_decoders import (
    Subject,
    greedy_subject,
    greedy_without,
    mutants,
    right_decoder,
    subjects,
)

COLUMNS = "check_decoder", "given_scenarios", "uniform", "max_calls=100", "@given, 100", "uniform, 100"


def print_row(name: str, cells: object) -> None:
    print(f"  {name:40}" + "".join(f"{cell:>17}" for cell in np.asarray(cells).tolist()), flush=True)


def run_mutants(design: Subject, seeds: list[int]) -> np.ndarray:
    """Whether each mutant was caught, as mutants x columns x seeds."""
    matrix, began = design.matrix, time.process_time()
    tried = check(right_decoder(design), design, 0).scenarios
    print(f"\n{design.contract} on {design.name}: {matrix.pools} x {matrix.items}")
    print(f"  k = {design.k}, e = {design.e}, false_pools = {design.false_pools}, extra = {design.extra}")
    print(f"  a right decoder passed {tried} scenarios in {time.process_time() - began:.1f} s of CPU")
    strategy = aimed_strategy(design)
    columns = [
        [by_check(design, seed) for seed in seeds],
        [by_hypothesis(design, seed) for seed in seeds],
        [by_list(design, unaimed(design, seed, tried)) for seed in seeds],
        [by_check(design, seed, max_calls=100) for seed in seeds],
        [by_list(design, sampled(strategy, seed)) for seed in seeds],
        [by_list(design, unaimed(design, seed, 100)) for seed in seeds],
    ]
    print_row(f"caught, of {len(seeds)} seeds", COLUMNS)
    caught = []
    for name, decoder in mutants(design).items():
        caught.append([[catches(copy(decoder)) for catches in column] for column in columns])
        print_row(name, np.sum(caught[-1], axis=1))
    print_row(f"caught on every seed, of {len(caught)}", np.all(caught, axis=2).sum(axis=0))
    return np.array(caught)


def run_greedy(seed: int) -> None:
    design = greedy_subject()
    check(greedy_without(None, design.e), design, seed)
    catches, items = by_check(design, seed), design.matrix.items
    caught = sum(catches(greedy_without(item, design.e)) for item in range(items))
    print(f"\nA greedy decoder that drops one item of {design.name} is caught for {caught} of {items} items")


def main(seeds: list[int]) -> None:
    caught = np.concatenate([run_mutants(design, seeds) for design in subjects()])
    print(f"\nall {len(caught)} wrong decoders")
    for at, seed in enumerate(seeds):
        print_row(f"caught on seed {seed}", caught[:, :, at].sum(axis=0))
    print_row("caught on every seed", caught.all(axis=2).sum(axis=0))
    run_greedy(seeds[0])


if __name__ == "__main__":
    main([int(seed) for seed in sys.argv[1:]] or [0, 1, 2])
