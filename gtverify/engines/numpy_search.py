"""Branch and bound for maximum coverage in numpy, so that an easy design never waits for the compiler.

The candidates are the other items. A candidate's gain is the number of the item's pools that it would cover,
and that no earlier pick has. A node tries each candidate as the next pick, by falling gain, and is closed
once the largest gains that are left add up to less than is needed.

This is the algorithm of `compiled/kernel.py` with none of the tuning, and the place to start reading that.
The decoder has a search of its own, in `decoding/max_coverage.py`, whose Lagrangian bound suits many picks
among few candidates. Here there are few picks among many, and that search can take a hundred times as long.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtverify.core.budget import Budget
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines.question import Cover, Decision, ItemEngine, Stop

# Work is counted in 64-bit words read. Each step is charged this many more, for numpy's overhead.
_WORK_PER_STEP = 1000


@dataclass
class NumpySearch(ItemEngine):
    """Exact, but leaves open any item that needs more than `max_work`. Threads may share it."""

    max_work: float = math.inf

    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        return _search(self.matrix, item, k, e, Budget(stop, self.max_work))


@dataclass
class RationedSearch(NumpySearch):
    """The same search, paid for from one `reserve` of work, which gains `allowance` at each item.

    Once an item runs out of work, every later one is left open too. So a design that is too hard for numpy
    is given up early. For one thread only.
    """

    reserve: float = 15_000_000  # about a tenth of a second
    allowance: float = 0

    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        available = self.reserve + self.allowance
        granted = min(available, self.max_work)
        budget = Budget(stop, granted)
        self.reserve = -math.inf  # if the search gives up, it raises and leaves this for every later item
        decision = _search(self.matrix, item, k, e, budget)
        self.reserve = available - granted + budget.work
        return decision


class _Node(NamedTuple):
    """The items that are `picked` leave `need` more pools for some of `others` to cover."""

    picked: tuple[int, ...]
    need: int
    others: Positions
    patterns: NDArray[np.uint64]
    """A column of words for each of `others`. Its bits are the pools that it would newly cover."""


def _search(matrix: Matrix, item: int, k: int, e: int, budget: Budget) -> Decision:
    """Depth first, on a stack of our own, since k may exceed Python's limit on recursion."""
    stack = [iter([_root(matrix, item, e, budget)])]
    while stack:
        node = next(stack[-1], None)
        if node is None:
            stack.pop()
        elif node.need <= 0:
            return Cover(item, node.picked)
        else:
            stack.append(_children(node, k - len(node.picked), budget))
    return "safe"


def _root(matrix: Matrix, item: int, e: int, budget: Budget) -> _Node:
    """Only the items that share a pool with `item` are candidates: theorem search/idle_candidate."""
    pools = matrix.by_item[item]
    words = len(pools) // 64 + 1
    budget.spend(int(matrix.pool_sizes[pools].sum()) + words * matrix.items + _WORK_PER_STEP)
    patterns = np.zeros((words, matrix.items), np.uint64)
    # Each member of the b-th pool gets bit b % 64 of word b // 64. A flat index is much the quickest.
    members, bits = matrix.by_pool.take(pools), np.arange(len(pools), dtype=np.uint64)
    places = members.values + np.repeat(bits // 64 * matrix.items, members.lengths).view(np.int64)
    np.add.at(patterns.ravel(), places, np.repeat(1 << bits % 64, members.lengths))
    patterns[:, item] = 0
    others = np.flatnonzero(patterns.any(axis=0))
    return _Node((), len(pools) - e, others, patterns.take(others, axis=1))


def _children(node: _Node, picks: int, budget: Budget) -> Iterator[_Node]:
    """A node for each next pick that is worth trying, when `picks` are left."""
    picked, need, others, patterns = node
    budget.spend(patterns.size + _WORK_PER_STEP)
    gains = np.bitwise_count(patterns).sum(axis=0, dtype=np.int64)
    # Coverage is submodular: no r picks can add more than their r largest single gains:
    # theorem search/counting_bound.
    if picks * int(gains.max(initial=0)) < need:
        return
    ranked = np.argsort(-gains, kind="stable")
    # One that falls short even with the largest gains is dropped: theorem search/weak_candidate.
    ranked = ranked[: np.count_nonzero(gains >= need - gains[ranked[: picks - 1]].sum())]
    patterns, others, sorted_gains = patterns.take(ranked, axis=1), others[ranked], gains[ranked].tolist()
    for at, gain in enumerate(sorted_gains):
        if sum(sorted_gains[at : at + picks]) < need:
            break
        budget.spend(at * len(patterns) + _WORK_PER_STEP)
        pick = patterns[:, at, None]
        # An earlier candidate that covers all that this one does could stand in for it:
        # theorem search/exclude_dominated.
        if (pick & ~patterns[:, :at]).any(axis=0).all():
            # The branches before this one have tried the earlier ones: theorem search/branch_on_item.
            later = slice(at + 1, None)
            yield _Node((*picked, int(others[at])), need - gain, others[later], patterns[:, later] & ~pick)
