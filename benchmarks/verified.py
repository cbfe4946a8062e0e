"""The checker that is verified in Lean: deciding the ladder, and replaying certificates beside checker.py.

    python benchmarks/verified.py [ladder] [replay]

Needs Lean and the extra `bench`. Times are CPU seconds of all threads, handing the design over included.
"""

import json
import os
import sys
from collections.abc import Iterator
from itertools import combinations
from typing import Any

import numpy as np
from certificates import cases
from ladder import bernoulli, code, constant_weight, heading, row, shuffled

import gtverify as gt
from gtverify.core.recipes import Concatenate, Explicit
from gtverify.evidence.verified import executable


def seeded() -> Any:
    """numpy's old generator, whose stream never changes, so that the rungs keep their margins."""
    return np.random.RandomState(0)


def rungs() -> Iterator[tuple[str, gt.Matrix, int]]:
    for q, length, items, k in (11, 11, 1331, 4), (16, 16, 4096, 7), (23, 21, 10_000, 5):
        yield "Reed-Solomon", shuffled(code(q, 3, length, items), seeded()), k
    # Three points of the affine plane of order 3 are on a line when they add up to zero.
    triples = combinations(range(9), 3)
    lines = tuple(line for line in triples if sum(line) % 3 == sum(point // 3 for point in line) % 3 == 0)
    yield "concatenated", shuffled(Concatenate(code(11, 4, 7, 10_000), Explicit(9, lines)), seeded()), 2
    chances = (400, 1000, 0.2, 3), (3000, 1000, 0.1, 6), (1084, 10_000, 0.152, 3), (4452, 10_000, 0.093, 5)
    for pools, items, density, k in chances:
        yield "Bernoulli", bernoulli(pools, items, density, seeded()), k
    weights = (
        (300, 1000, 40, 4),
        (400, 2000, 80, 4),
        (600, 2000, 90, 5),
        (800, 1000, 110, 6),
        (1200, 500, 120, 8),
    )
    for pools, items, weight, k in weights:
        yield f"weight {weight}", constant_weight(pools, items, weight, seeded()), k
    recipe = code(32, 4, 23, 10**6)
    yield "recipe", gt.Matrix.from_lists(recipe.expand(), recipe=recipe), 5


def seconds_to_check(matrix: gt.Matrix, certificate: str | None, **options: Any) -> float:
    began = sum(os.times()[:4])
    if not (found := gt.check(matrix, certificate, **options)):
        raise SystemExit(f"a wrong answer on {matrix.shape}: {found.reason}")
    return sum(os.times()[:4]) - began


def ladder() -> None:
    heading("Design", "k, e", "Prove", "Refute")
    for name, matrix, k in rungs():
        margin = gt.margin(matrix, k)
        proving = seconds_to_check(matrix, None, k=k, e=margin - 1, verified=True)
        refuting = seconds_to_check(matrix, None, k=k, e=margin, verified=True, expect="refuted")
        row([f"{name}, {matrix.pools} x {matrix.items:,}", f"{k}, {margin - 1}", proving, refuting])


def replay() -> None:
    heading("Design", "Evidence", "Verified", "checker.py")
    for name, matrix, k, built_for in cases():
        text = gt.certificate(matrix, k, gt.margin(matrix, k) - 1 if built_for is None else built_for)
        times = [seconds_to_check(matrix, text, verified=verified) for verified in (True, False)]
        row([f"{name}, {matrix.pools} x {matrix.items:,}", json.loads(text)["evidence"]["kind"], *times])


if __name__ == "__main__":
    executable()  # builds it if need be, so that no time below includes that
    for table in sys.argv[1:] or ["ladder", "replay"]:
        {"ladder": ladder, "replay": replay}[table]()
