"""z3 searches over positives and flips for one outcome that has two explanations.

A set of positives explains an outcome when every positive pool holds one of them, and each of them is in at
most e negative pools: those are its flips.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from gtverify.core.budget import Budget
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask, Positions
from gtverify.engines.question import Cover, Decision, ItemEngine, Stop
from gtverify.engines.solver import Solver


@dataclass(frozen=True)
class Confusion(Cover):
    """`others` and `rivals` can give the same outcome, and only `rivals` holds `item`."""

    rivals: tuple[int, ...]


class ConfusionSolver(ItemEngine):
    """Asks of an item: is it the first in which two confusable sets differ?

    Every pair has such an item, so there is no pair once all of `candidates` are safe. They must include
    every item that has a cover, since an item that is in just one of the sets is covered by the other.
    """

    def __init__(self, matrix: Matrix, candidates: Positions, *, exactly: bool) -> None:
        """Both sets have `exactly` k items, or else at most k."""
        super().__init__(matrix)
        self._is_candidate, self._exactly = np.isin(np.arange(matrix.items), candidates), exactly

    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        may_differ = self._is_candidate & (np.arange(self.matrix.items) >= item)
        lines = []
        for line in _formula(self.matrix, item, may_differ, k, e, exactly=self._exactly):
            Budget(stop).spend()  # a large formula takes long to write
            lines.append(line)
        model = Solver(stop).model_of("\n".join(lines))
        if model is None:
            return "safe"
        first, second = (tuple(int(name[1:]) for name in model if name[0] == side) for side in "ab")
        return Confusion(item, second, first)


def _formula(matrix: Matrix, item: int, may_differ: Mask, k: int, e: int, *, exactly: bool) -> Iterator[str]:
    """aN and bN say that item N is in the first and in the second set, and yN that pool N is positive."""
    # By symmetry, `item` is in the first set and not in the second, which therefore covers it.
    may_be_second = np.arange(matrix.items) != item
    if not exactly:
        # If a member of that cover shares no pool with `item`, the rest are a smaller cover C, and C + item
        # against C is a pair too. So where sets may be smaller, the second needs only items that do share
        # one: `neighbours_suffice` in proofs/decoding/separability.py.
        neighbours = matrix.by_pool.take(matrix.by_item[item]).values
        may_be_second &= np.bincount(neighbours, minlength=matrix.items) > 0

    yield from (f"(declare-const y{pool} Bool)" for pool in range(matrix.pools))
    for at, pools in enumerate(matrix.by_item):
        yield f"(declare-const a{at} Bool) (declare-const b{at} Bool)"
        if not may_be_second[at]:
            yield f"(assert (not b{at}))"
        if not may_differ[at]:
            yield f"(assert (= a{at} b{at}))"
        if (need := len(pools) - e) > 0:
            # A positive is in `need` positive pools. In this weighted sum, "in neither set" alone is worth
            # `need`, and each positive pool is worth 1.
            shown = " ".join(f"y{pool}" for pool in pools.tolist())
            yield f"(assert ((_ pbge {need} {need}{' 1' * len(pools)}) (not (or a{at} b{at})) {shown}))"
    for side in "ab":
        # Each positive pool holds an item of this set. The `false` keeps a list from being empty.
        for pool, members in enumerate(matrix.by_pool):
            yield f"(assert (or (not y{pool}) false {' '.join(f'{side}{at}' for at in members.tolist())}))"
        everyone = " ".join(f"{side}{at}" for at in range(matrix.items))
        yield f"(assert ((_ at-most {min(k, matrix.items)}) false {everyone}))"
        if exactly:
            yield f"(assert ((_ at-least {k}) false {everyone}))"
    yield f"(assert a{item})"
