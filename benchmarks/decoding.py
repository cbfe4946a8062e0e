"""How fast one outcome is decoded, how often its explanation is unique, and whether chances are calibrated.

Usage: python benchmarks/decoding.py plate|large|calibration [--design FILE] [--runs N]. Times are CPU time.
"""

import argparse
import time
from collections.abc import Callable
from functools import partial
from typing import TypeVar

import numpy as np

import gtverify as gt
from gtverify.core.model import Model
from gtverify.designs import design
from gtverify.rates.sampling import draw

T = TypeVar("T")

TIME_LIMIT = 10
BANDS = [(0.05, 0.15), (0.35, 0.65), (0.8, 0.97), (0.97, 1)]


def timed(call: Callable[[], T]) -> tuple[T, float]:
    began = time.process_time()
    return call(), time.process_time() - began


def times(matrix: gt.Matrix, runs: int, *, k: int, p: float = 1, e: int = 0, false_pools: int = 0) -> None:
    """Runs of k random positives. A run with more than e misses in one item may have no explanation."""
    verdicts, right, seconds = [], 0, []
    truths, outcomes = draw(matrix, Model(p=p, k=k), runs, np.random.default_rng(0))
    for truth, outcome in zip(truths.T, outcomes.T, strict=True):
        found, first = timed(partial(gt.explain, matrix, outcome, k, e, false_pools, time_limit=TIME_LIMIT))
        best, second = timed(partial(gt.most_likely, matrix, outcome, k, p=p))
        verdicts.append(found.verdict)
        right += best == np.flatnonzero(truth).tolist()
        seconds.append((first, second))
    explain, likely = 1000 * np.median(seconds, axis=0)
    shares = ", ".join(f"{verdicts.count(each) / runs:.1%} {each}" for each in sorted(set(verdicts)))
    print(f"{matrix.pools} x {matrix.items}, {k = }, {p = }, {e = }, {false_pools = }, {runs = }")
    print(f"  explain      median {explain:.1f} ms, {shares}")
    print(f"  most_likely  median {likely:.1f} ms, {right / runs:.1%} right", flush=True)


def plate(matrix: gt.Matrix, runs: int) -> None:
    times(matrix, runs, k=4)
    times(matrix, runs, k=5)
    times(matrix, runs // 4, k=4, p=0.95, e=1, false_pools=1)


def large(runs: int) -> None:
    """A disjunct design, then random ones with ever fewer pools. Naming 10 of 10,000 takes at least 112."""

    def scattered(pools: int, weight: int) -> gt.Matrix:
        return gt.Matrix(np.random.default_rng(0).random((pools, 10_000)).argsort(0) < weight, rows="pools")

    times(design(10_000, 10, time_limit=5), runs, k=10)
    times(scattered(300, 20), runs, k=10, p=0.95, e=4)
    times(scattered(200, 14), runs, k=10, p=0.97, e=2, false_pools=1)
    times(scattered(130, 9), runs, k=10)


def calibration(matrix: gt.Matrix, runs: int, seed: int) -> None:
    """The items of one run rise and fall together, so the intervals resample whole runs."""
    model, random = Model(p=0.95, specificity=0.99, prevalence=0.01), np.random.default_rng(seed)
    truths, outcomes = draw(matrix, model, runs, random)
    ask = partial(gt.chances, matrix, prevalence=0.01, p=model.p, specificity=model.specificity)
    found, seconds = zip(*(timed(partial(ask, outcome)) for outcome in outcomes.T), strict=True)
    print(f"chances in {runs} runs: median {np.median(seconds):.2f} s, longest {max(seconds):.1f} s")
    given, resampled = np.transpose([each.items for each in found]), random.integers(runs, size=(2000, runs))
    for low, high in BANDS:
        band = (low < given) & (given <= high)
        items, positives = band.sum(axis=0), (band & truths).sum(axis=0)
        shares = positives[resampled].sum(axis=1) / items[resampled].sum(axis=1)
        least, most = np.nanquantile(shares, [0.025, 0.975])
        print(
            f"  {items.sum()} items given {low:.0%} to {high:.0%}, {given[band].mean():.1%} on average: "
            f"{truths[band].mean():.1%} positive, 95% interval {least:.1%} to {most:.1%}"
        )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["plate", "large", "calibration"])
    parser.add_argument("--design", default="examples/plate.csv", help="for plate and calibration")
    parser.add_argument("--runs", type=int)
    parser.add_argument("--seed", type=int, default=0, help="for calibration")
    asked = parser.parse_args()
    if asked.part == "large":
        large(asked.runs or 21)
    elif asked.part == "plate":
        plate(gt.load(asked.design), asked.runs or 2000)
    else:
        calibration(gt.load(asked.design), asked.runs or 1000, asked.seed)
