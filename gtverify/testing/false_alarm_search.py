"""Positives and false pools with which as many items as possible look positive at once.

An item looks positive when at most e of its pools are negative. Where most do, a list decoder's list is
longest, and a greedy decoder has the most ways to go wrong. The search is hill climbing with random restarts:
each step replaces one positive or false pool with the best one for its place. It need not find the maximum.

Positives and false pools are treated alike, as causes of positive pools. Cause i is item i, and cause
`matrix.items` + j is false pool j.
"""

from collections.abc import Iterator, Sequence
from random import Random

import numpy as np
from scipy.sparse import eye_array, vstack

from gtverify.core.channels import AdversaryLimits, Scenario
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Ints, Mask

_MIN_STEPS, _MAX_STEPS = 60, 600
_MAX_STEPS_PER_ITEM = 4
_MAX_WORK = 10**8
"""Steps x ones of the matrix. A large design gets fewer steps."""
_MAX_CANDIDATES = 1024
_MAX_SCORED_ITEMS = 128
_SCORE_OF_ONE_POOL_SHORT = 1 / 16
"""An item that looks positive scores 1. A little credit for nearly doing so leads the climb over plateaus."""


def maximize_false_alarms(
    matrix: Matrix, limits: AdversaryLimits, starts: Iterator[Sequence[int]], random: Random
) -> list[Scenario]:
    """The local maxima that are reached from the sets in `starts` and then from random ones, best first."""
    items, false_pools = range(matrix.items), range(matrix.items, matrix.items + matrix.pools)
    pools_of_item = matrix.by_item.to_scipy(np.int64(1))
    pools_of_cause = vstack([pools_of_item, eye_array(matrix.pools, dtype=np.int64)], "csr")

    def sample(causes: range, size: int) -> list[int]:
        return random.sample(causes, min(size, len(causes)))

    def measure(causes: list[int]) -> tuple[Mask, Ints]:
        """The negative pools, and each item's shortfall: how many must turn for it to look positive."""
        negative = pools_of_cause[causes].sum(axis=0) == 0
        return negative, pools_of_item @ negative - limits.e

    def best_replacement(present: int, others: list[int]) -> int:
        """The cause, of the same sort as `present`, that scores most together with `others`."""
        some = sample(items if present in items else false_pools, _MAX_CANDIDATES)
        candidates = np.append(present, np.setdiff1d(some, others))  # a tie leaves things as they are
        negative, shortfalls = measure(others)
        # Of the items that do not look positive yet, only those that are nearest to it are scored.
        cleared = np.flatnonzero(shortfalls > 0)
        scored = cleared[np.argsort(shortfalls[cleared], kind="stable")[:_MAX_SCORED_ITEMS]]
        gains = pools_of_cause[candidates] @ (matrix.by_item.take(scored).dense() & negative).T
        left = (
            shortfalls[scored] - gains
        )  # for each candidate and scored item, the shortfall that would remain
        scores = (left <= 0) + _SCORE_OF_ONE_POOL_SHORT * (left == 1)
        # A candidate item makes itself look positive. That counts once, whether or not it is scored.
        totals = scores.sum(axis=1, where=candidates[:, None] != scored) + np.isin(candidates, cleared)
        return int(candidates[totals.argmax()])

    affordable = max(_MIN_STEPS, _MAX_WORK // (pools_of_item.nnz + 1))
    steps = min(_MAX_STEPS, _MAX_STEPS_PER_ITEM * matrix.items, affordable)
    heights = {}
    while steps > 0:
        causes = list(dict.fromkeys([*next(starts, ()), *sample(items, limits.k)]))[: limits.k]
        causes += sample(false_pools, limits.false_pools)
        visited = []  # the climb ends when a pass over the causes leads nowhere new
        while steps > 0 and set(causes) not in visited:
            visited.append(set(causes))
            for at in range(len(causes))[::-1][:steps]:
                causes[at] = best_replacement(causes[at], causes[:at] + causes[at + 1 :])
            steps -= len(causes) + 1
        pools = [cause - matrix.items for cause in causes if cause in false_pools]
        scenario = Scenario(matrix, [cause for cause in causes if cause in items], (), pools)
        heights[scenario] = np.count_nonzero(measure(causes)[1] <= 0)
    return sorted(heights, key=heights.__getitem__, reverse=True)
