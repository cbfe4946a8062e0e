"""How fast one outcome is decoded, how often its explanation is unique, and whether chances are calibrated.

Usage: python benchmarks/decoding.py DESIGN [RUNS]. Times are CPU time.
"""

import sys
import time

import numpy as np

import gtverify as gt
from gtverify.core.model import Model
from gtverify.rates.sampling import draw


def times(matrix: gt.Matrix, k: int, p: float, e: int, runs: int) -> None:
    unique, clocks = 0, []
    for outcome in draw(matrix, Model(p=p, k=k), runs, np.random.default_rng(0))[1].T:
        began = time.process_time()
        unique += gt.explain(matrix, outcome, k, e).verdict == "unique"
        explained = time.process_time()
        gt.most_likely(matrix, outcome, k, p=p)
        clocks.append((explained - began, time.process_time() - explained))
    explain, likely = 1000 * np.median(clocks, axis=0)
    print(
        f"{matrix.pools} x {matrix.items}, k = {k}, p = {p}, e = {e}: {unique / runs:.1%} of {runs} unique, "
        f"median explain {explain:.1f} ms, most_likely {likely:.1f} ms",
        flush=True,
    )


def calibration(matrix: gt.Matrix, runs: int) -> None:
    model = Model(p=0.95, specificity=0.99, prevalence=0.01)
    truth, outcomes = draw(matrix, model, runs, np.random.default_rng(0))
    given = np.transpose([gt.chances(matrix, y, 0.01, 0.95, specificity=0.99).items for y in outcomes.T])
    for low, high in [(0.05, 0.15), (0.35, 0.65), (0.8, 0.97), (0.97, 1)]:
        if (band := (low < given) & (given <= high)).any():
            print(f"{band.sum()} items given {given[band].mean():.1%}: {truth[band].mean():.1%} positive")


if __name__ == "__main__":
    design = gt.load(sys.argv[1])
    for positives in (4, 5):
        times(design, positives, 1, 0, 2000)
    large = gt.Matrix(np.random.default_rng(0).random((300, 10_000)).argsort(axis=0) < 20, rows="pools")
    times(large, 10, 0.95, 4, 21)
    calibration(design, int(sys.argv[2]) if sys.argv[2:] else 1000)
