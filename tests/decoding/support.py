"""Small random outcomes, and what enumeration says of them."""

from itertools import combinations
from math import prod

import numpy as np

from gtverify import Matrix
from tests import naive


def random_run(random, most_items=9):
    """(matrix, outcome, failed pools), with a few positives, some flips and some false pools."""
    pools, items = random.integers(1, 13), random.integers(1, most_items + 1)
    cells = random.random((pools, items)) < random.choice([0.2, 0.35, 0.5])
    truth = random.permutation(items)[: random.integers(5)]
    shown = cells[:, truth] & (random.random((pools, len(truth))) < random.choice([1, 0.8]))
    outcome = shown.any(axis=1) | (random.random(pools) < random.choice([0, 0.15]))
    failed = np.flatnonzero(random.random(pools) < random.choice([0, 0.2])).tolist()
    return Matrix(cells, rows="pools"), outcome, failed


def subsets(items, most=None):
    sizes = range((items if most is None else min(most, items)) + 1)
    return [chosen for size in sizes for chosen in combinations(range(items), size)]


def explanations(matrix, outcome, k, e, false_pools, failed=()):
    columns = [column - set(failed) for column in naive.columns(matrix)]
    positive = set(np.flatnonzero(outcome).tolist()) - set(failed)
    return [
        chosen
        for chosen in subsets(len(columns), k)
        if all(len(columns[item] - positive) <= e for item in chosen)
        and len(positive.difference(*(columns[item] for item in chosen))) <= false_pools
    ]


def weights(matrix, outcome, failed=(), *, p, specificity=1, k=None, prevalence=None):
    """For each set of at most k items, its prior times the chance that it gives `outcome`."""
    columns, table = naive.columns(matrix), {}
    for chosen in subsets(len(columns), k):
        stays_negative = {
            pool: specificity * (1 - p) ** sum(pool in columns[item] for item in chosen)
            for pool in range(len(outcome))
            if pool not in failed
        }
        prior = 1 if prevalence is None else (prevalence / (1 - prevalence)) ** len(chosen)
        table[chosen] = prior * prod(
            1 - chance if outcome[pool] else chance for pool, chance in stays_negative.items()
        )
    return table
