"""Time `certify --property` beside sorting the unions of all sets in numpy, in one run.

python benchmarks/separable.py [SEED]

Both are timed in CPU seconds, after one call that has imported what they need.
"""

import math
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, get_args

import numpy as np

import gtverify as gt
from gtverify.core.verdicts import Property


def by_sorting(matrix: gt.Matrix, k: int, claim: str) -> bool:
    """The plain method: hold the union of every set, and sort. Past 64 pools, sort their hashes."""
    keys = np.zeros(0, np.uint64)
    for first in range(0, matrix.pools, 64):
        cells = np.asarray(matrix)[first : first + 64].astype(np.uint64)
        masks = (cells << np.arange(len(cells), dtype=np.uint64)[:, None]).sum(axis=0)
        levels = [np.zeros(1, np.uint64)]
        for size in range(k):
            # The sets of `size` items that all precede an item come first in their level.
            parts = [levels[-1][: math.comb(item, size)] | mask for item, mask in enumerate(masks)]
            levels.append(np.concatenate(parts))
        unions = levels[-1] if claim == "separable" else np.concatenate(levels)
        if first:
            keys *= np.uint64(0x9E3779B97F4A7C15)
            unions ^= keys ^ (keys >> 32)
        keys = unions
    keys.sort()
    return not (keys[1:] == keys[:-1]).any()


def timed(work: Callable[[], object]) -> tuple[Any, float]:
    began = time.process_time()
    return work(), time.process_time() - began


def designs(random: np.random.Generator) -> Iterator[tuple[str, gt.Matrix, int]]:
    for pools, items, k, density in (
        (30, 500, 2, 0.3),
        (64, 3000, 2, 0.3),
        (64, 10000, 2, 0.3),
        (64, 500, 3, 0.2),
    ):
        yield f"dense, {density}", gt.Matrix(random.random((pools, items)) < density, rows="pools"), k
    for items, k, weight in (120, 4, 9), (80, 5, 7):
        columns = [random.choice(64, weight, replace=False) for _ in range(items)]
        yield f"random, weight {weight}", gt.Matrix.from_items(columns, pools=64), k
    # Random lines a x + b over a prime field, at a few places x. Any two items share at most one pool.
    for prime, places, items, k in (
        (7, 7, 49, 6),
        (11, 5, 100, 4),
        (11, 6, 90, 5),
        (17, 6, 55, 6),
        (23, 4, 200, 4),
    ):
        lines = random.choice(prime**2, items, replace=False)
        words = (lines[:, None] // prime * np.arange(places) + lines[:, None]) % prime
        yield f"sparse, weight {places}", gt.Matrix.from_codewords(words), k


if __name__ == "__main__":
    gt.certify(np.ones((3, 3)), 1, property="separable", cross_check=True)
    print("design                    size  k  property    verdict  method          ours  sorting  ratio")
    for name, matrix, k in designs(np.random.default_rng(int(sys.argv[1]) if sys.argv[1:] else 0)):
        for claim in get_args(Property)[1:]:
            result, ours = timed(partial(gt.certify, matrix, k, property=claim))
            expected, sorting = timed(partial(by_sorting, matrix, k, claim))
            assert bool(result) == expected
            size, answer = f"{matrix.pools} x {matrix.items}", f"{result.verdict:9}{result.method:12}"
            print(
                f"{name:18}{size:>12}{k:3}  {claim:12}{answer}{ours:8.3f}{sorting:9.3f}{ours / sorting:7.2f}"
            )
