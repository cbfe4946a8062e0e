"""The first table of docs/designs.md: what each kind of assurance costs in pools.

    python benchmarks/assurance.py [--most-items N] [--trials T]

Each measured design is tried again, with other seeds and outcomes that are drawn here. The program exits 1 if
those trials fail more than 1% of the time.
"""

import argparse
import sys
import time

import numpy as np
from sizes import header, row

import gtverify as gt
from gtverify import designs

CASES = [(384, 2, 0.95), (384, 4, 0.95), (1_000, 3, 0.9), (1_000, 3, 0.8), (1_000, 10, 1.0), (10_000, 5, 0.8)]


def main() -> int:
    parser = argparse.ArgumentParser(description="What each kind of assurance costs in pools.")
    parser.add_argument("--most-items", type=int, default=10_000, help="leave out larger designs")
    parser.add_argument("--trials", type=int, default=5_000, help="for each measured design")
    options, rates = parser.parse_args(), []
    header("n", "k", "p", "Worst case", "Likely", "Screen: pools", "Screen: tests", "Retried", "CPU seconds")
    for n, k, p in (case for case in CASES if case[0] <= options.most_items):
        began = time.process_time()
        likely = designs.for_likely(n, k, p)
        seconds, screen = round(time.process_time() - began), designs.screen(n, k / n, p)
        rates.append(failures(likely, p, options.trials) / options.trials)
        costs = designs.plan(n, k, p=p).pools, likely.pools, screen.pools, f"{screen.expected_tests:.1f}"
        row([n, k, f"{p:g}", *costs, f"{rates[-1]:.2%}", seconds])
    return int(max(rates, default=0) > 0.01)


def failures(design: designs.MeasuredDesign, p: float, trials: int) -> int:
    rng, cells, wrong = np.random.default_rng(20_250), np.asarray(design), 0
    for _ in range(trials):
        positives = sorted(rng.choice(design.items, design.k, replace=False).tolist())
        outcome = (cells[:, positives] & (rng.random((design.pools, design.k)) < p)).any(axis=1)
        wrong += gt.most_likely(design, outcome, k=design.k, p=p) != positives
    return wrong


if __name__ == "__main__":
    sys.exit(main())
