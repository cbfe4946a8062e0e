"""What a time limit proves of a margin that is hard to settle.

    python benchmarks/time_limits.py [--seconds LIMIT] [--seed S]

Needs the extra `bench`. Each run is on one thread, with the compiled code already loaded. The limit is on the
clock, so a busy machine proves less: the last column shows how much work it bought.
"""

import argparse
import time
from functools import partial

import numpy as np
from ladder import Random, bernoulli, constant_weight, heading, row

import gtverify as gt

DESIGNS = [
    ("constant weight", 6, partial(constant_weight, 900, 4000, 110)),
    ("constant weight", 10, partial(constant_weight, 1500, 1000, 110)),
    ("Bernoulli", 6, partial(bernoulli, 3000, 1000, 1 / 6)),
    ("Bernoulli", 8, partial(bernoulli, 3000, 1000, 1 / 8)),
]


def limits(random: Random, seconds: float) -> None:
    heading("Design", "Pools x items", "k", "Margin at least", "At most", "CPU seconds")
    for kind, k, build in DESIGNS:
        matrix = build(random)
        began = time.process_time()
        (found,) = gt.profile(matrix, k, min_k=k, time_limit=seconds, jobs=1)
        spent = time.process_time() - began
        row([kind, f"{matrix.pools} x {matrix.items:,}", k, found.at_least, found.at_most, spent])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--seconds", type=float, default=10, help="the time limit for each design")
    parser.add_argument("--seed", type=int, default=0)
    given = parser.parse_args()
    gt.certify(np.eye(2), 1, engine="search")
    limits(np.random.default_rng(given.seed), given.seconds)


if __name__ == "__main__":
    main()
