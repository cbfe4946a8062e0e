"""Branch and bound in Python and numpy, so that a small or easy design never waits for the compiler.

It is the algorithm of `kernel.py` with none of the tuning, and the place to start reading that file.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines.question import Answers, ItemAnswer, Stop, one_by_one

Patterns = NDArray[np.uint64]
"""A column for each candidate. Its bits are the pools that it would take, and no earlier pick has."""

_NODE_WORK = 1000  # the calls into numpy at a node take as long as so many words do


class _GaveUpError(Exception):
    """The search was cut short, which says nothing about the item."""


class _Node(NamedTuple):
    """The items that are `picked` leave `need` pools for some of `others` to take."""

    picked: tuple[int, ...]
    patterns: Patterns
    others: Positions
    need: int


class Interpreted:
    """Exact until it overruns a budget; from that item on, all stay open. For one thread only."""

    method = "search"

    def __init__(self, matrix: Matrix, budget: float, allowance: float = 0, each: float = math.inf) -> None:
        """It may read `budget` words, and `allowance` more for each item reached, but only `each` for one."""
        self._matrix = matrix
        self._budget, self._allowance, self._each = budget, allowance, each
        self._left = 0.0

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        return one_by_one(items, stop, lambda item: self.decide(item, k, e, stop))

    def decide(self, item: int, k: int, e: int, stop: Stop) -> ItemAnswer:
        need = int(self._matrix.weights[item]) - e
        self._budget += self._allowance
        self._left = granted = min(self._budget, self._each)
        try:
            cover = self._cover(_Node((), *self._projected(item, stop), need), k, stop)
        except _GaveUpError:
            self._budget = -math.inf
            return "open"
        self._budget -= granted - self._left
        return "safe" if cover is None else cover

    def _projected(self, item: int, stop: Stop) -> tuple[Patterns, Positions]:
        """The patterns of the items that share a pool with `item`: proofs/search/idle_candidate.py."""
        matrix, pools = self._matrix, self._matrix.by_item[item]
        self._spend(int(matrix.pool_sizes[pools].sum()) + matrix.items * (len(pools) // 64 + 1), stop)
        patterns = np.zeros((len(pools) // 64 + 1, matrix.items), np.uint64)
        members, bits = matrix.by_pool.take(pools), np.arange(len(pools), dtype=np.uint64)
        places = members.values + np.repeat(bits // 64 * matrix.items, members.lengths).view(np.int64)
        np.add.at(patterns.ravel(), places, np.repeat(1 << bits % 64, members.lengths))
        patterns[:, item] = 0
        others = np.flatnonzero(patterns.any(axis=0))
        return patterns.take(others, axis=1), others

    def _cover(self, root: _Node, k: int, stop: Stop) -> tuple[int, ...] | None:
        """At most k others that take what `root` needs, if any do. k may exceed Python's recursion limit."""
        stack = [iter([root])]
        while stack:
            node = next(stack[-1], None)
            if node is None:
                stack.pop()
            elif node.need <= 0:
                return node.picked
            else:
                stack.append(self._branches(node, k - len(node.picked), stop))
        return None

    def _branches(self, node: _Node, picks: int, stop: Stop) -> Iterator[_Node]:
        """A node for each next pick that is worth trying, when `picks` are left."""
        picked, patterns, others, need = node
        self._spend(patterns.size, stop)
        gains = np.bitwise_count(patterns).sum(axis=0, dtype=np.int64)
        # Coverage is submodular: no r picks can add more than their r largest single gains:
        # proofs/search/counting_bound.py.
        if picks * int(gains.max(initial=0)) < need:
            return
        ranked = np.argsort(-gains, kind="stable")
        # One that falls short even with the largest gains is dropped: proofs/search/weak_candidate.py.
        ranked = ranked[: np.count_nonzero(gains >= need - gains[ranked[: picks - 1]].sum())]
        patterns, others, falling = patterns.take(ranked, axis=1), others[ranked], gains[ranked].tolist()
        for at, gain in enumerate(falling):
            if sum(falling[at : at + picks]) < need:
                break
            self._spend(at * len(patterns), stop)
            pick = patterns[:, at, None]
            # An earlier candidate that takes all that this one does could stand in for it:
            # proofs/search/exclude_dominated.py.
            if (pick & ~patterns[:, :at]).any(axis=0).all():
                # The branches before this one have tried the earlier ones: proofs/search/branch_on_item.py.
                later = slice(at + 1, None)
                yield _Node(
                    (*picked, int(others[at])), patterns[:, later] & ~pick, others[later], need - gain
                )

    def _spend(self, words: int, stop: Stop) -> None:
        self._left -= words + _NODE_WORK
        if self._left < 0 or stop.requested:
            raise _GaveUpError


@dataclass(frozen=True)
class InterpretedPerItem:
    """Stands in for the compiled search: each item has a `budget` of its own, and threads may share it."""

    matrix: Matrix
    budget: float

    method = "search"

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        return one_by_one(
            items, stop, lambda item: Interpreted(self.matrix, self.budget).decide(item, k, e, stop)
        )
