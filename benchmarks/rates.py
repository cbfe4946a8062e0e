"""The CPU time of proved error rates, for 10,000 items in 12 random pools of 200.

python benchmarks/rates.py
"""

import time

import numpy as np

import gtverify as gt


def main() -> None:
    matrix = gt.Matrix(np.random.default_rng(0).random((200, 10_000)).argsort(axis=0) < 12)
    for k, prevalence in (5, None), (None, 0.0005):
        began = time.process_time()
        rates = gt.error_rates(matrix, k, 0.9, prevalence=prevalence, e=3)
        print(
            f"k = {k}, prevalence = {prevalence}: {time.process_time() - began:.1f} s, {rates.false_alarms}"
        )


if __name__ == "__main__":
    main()
