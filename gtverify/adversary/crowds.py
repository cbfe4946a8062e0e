"""Crowds: positives and false pools with which as many items as possible look positive at once.

That is where a list decoder's list is longest, and where a greedy decoder has the most ways to go wrong.
They are found by climbing: one positive or false pool at a time is replaced by the best one for its place.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import islice
from random import Random

import numpy as np
from numpy.typing import NDArray

from gtverify.adversary.scenarios import Scenario, pools_holding
from gtverify.core.matrix import Matrix
from gtverify.core.rules import AdversaryLimits
from gtverify.core.sparse import Mask

_STEPS = 600
_STEPS_PER_ITEM = 4
_MAX_WORK = 10**8
"""Steps x ones of the matrix. A large design gets fewer steps."""
_MAX_NEAR = 128
_MAX_CANDIDATES = 1024
_NEAR_MISS = 1 / 16
"""What an item that is one pool short of looking positive counts for. It leads the climb over plateaus."""


def crowds(
    matrix: Matrix, rules: AdversaryLimits, starts: Iterable[Sequence[int]], random: Random
) -> list[Scenario]:
    """The tops of climbs from the sets in `starts` and then from random ones, the most crowded first."""
    affordable = max(_STEPS // 10, _MAX_WORK // (len(matrix.by_item.values) + 1))
    steps = min(_STEPS, _STEPS_PER_ITEM * matrix.items, affordable)
    climber = _Climber(matrix, rules, random)
    tops = dict(islice(climber.steps(iter(starts)), steps))  # the last step of each climb
    found = dict.fromkeys(Scenario(matrix, positives, (), pools) for positives, pools in tops.values())
    return sorted(found, key=lambda each: -np.count_nonzero(climber.negatives(each.outcome) <= rules.e))


class _Climber:
    def __init__(self, matrix: Matrix, rules: AdversaryLimits, random: Random) -> None:
        self._matrix, self._rules, self._random = matrix, rules, random
        self._by_item = matrix.by_item.to_scipy(np.int64(1))

    def steps(self, starts: Iterator[Sequence[int]]) -> Iterator[tuple[int, tuple[set[int], set[int]]]]:
        """Without end, the number of the climb with its positives and false pools so far."""
        matrix, rules, climb = self._matrix, self._rules, 0
        while True:
            anyone = self._random.sample(range(matrix.items), min(rules.k, matrix.items))
            items = list(dict.fromkeys([*next(starts, ()), *anyone]))[: rules.k]
            pools = self._random.sample(range(matrix.pools), min(rules.false_pools, matrix.pools))
            climb, seen = climb + 1, []
            while (state := (set(items), set(pools))) not in seen:
                seen.append(state)
                yield climb, state
                for at in range(len(pools)):
                    pools[at] = self._best_pool(self._outcome(items, pools[:at] + pools[at + 1 :]))
                    yield climb, (set(items), set(pools))
                for at in reversed(range(len(items))):
                    others = items[:at] + items[at + 1 :]
                    items[at] = self._best_item(self._outcome(others, pools), items[at], others)
                    yield climb, (set(items), set(pools))

    def negatives(self, outcome: Mask) -> NDArray[np.int64]:
        """How many negative pools each item is in."""
        return np.asarray(self._by_item @ (~outcome).astype(np.int64))

    def _outcome(self, items: Iterable[int], pools: Iterable[int]) -> Mask:
        outcome = np.zeros(self._matrix.pools, bool)
        outcome[[*pools_holding(self._matrix, items), *pools]] = True
        return outcome

    def _best_pool(self, outcome: Mask) -> int:
        short, near = self._shortfalls(outcome)
        return int(_worth(short[near, None] - self._cells(near, outcome)).argmax())

    def _best_item(self, outcome: Mask, present: int, others: Sequence[int]) -> int:
        items = self._matrix.items
        some = (
            range(items) if items <= _MAX_CANDIDATES else self._random.sample(range(items), _MAX_CANDIDATES)
        )
        candidates = np.append(present, np.setdiff1d(some, others))  # a tie leaves things as they are
        short, near = self._shortfalls(outcome)
        left = short[near, None] - (self._by_item[candidates] @ self._cells(near, outcome).T).T
        # A candidate joins the crowd itself unless it is there already. That is counted once, below.
        left[near[:, None] == candidates] = 2
        return int(candidates[(_worth(left) + (short[candidates] > 0)).argmax()])

    def _shortfalls(self, outcome: Mask) -> tuple[NDArray[np.int64], NDArray[np.intp]]:
        """How many more positive pools each item needs to look positive, and those that need the fewest."""
        short = self.negatives(outcome) - self._rules.e
        outside = np.flatnonzero(short > 0)
        return short, outside[np.argsort(short[outside], kind="stable")[:_MAX_NEAR]]

    def _cells(self, items: NDArray[np.intp], outcome: Mask) -> NDArray[np.float32]:
        """Items x pools, with a 1 for each negative pool of the item."""
        return (self._matrix.by_item.take(items).dense() & ~outcome).astype(np.float32)


def _worth(left: NDArray[np.floating]) -> NDArray[np.floating]:
    """For each column of shortfalls, the size of its crowd."""
    return np.asarray((left <= 0).sum(axis=0) + _NEAR_MISS * (left == 1).sum(axis=0))
