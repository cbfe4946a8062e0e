"""The greedy algorithm for maximum coverage: k times, pick the item that covers the most private pools.

It refutes most bad designs. It can miss a cover, so it never shows that an item is safe.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from gtverify.core.matrix import Matrix, private_pools
from gtverify.engines.question import Cover, Decision, ItemEngine, Stop


class Greedy(ItemEngine):
    """Finds covers, and leaves every other item open."""

    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        others = extend_greedily(self.matrix, item, (), k)
        return Cover(item, others) if len(private_pools(self.matrix, item, others)) <= e else "open"


def extend_greedily(matrix: Matrix, item: int, cover: Iterable[int], k: int) -> tuple[int, ...]:
    """`cover` with the best next item added, until it has k or none would help."""
    picks = list(cover)
    private = private_pools(matrix, item, picks)
    while len(picks) < k and private:
        gains = count_gains(matrix, private)
        gains[item] = 0
        if not gains.any():
            break
        picks.append(int(gains.argmax()))
        private -= matrix.pools_of(picks[-1])
    return tuple(picks)


def count_gains(matrix: Matrix, pools: Iterable[int]) -> NDArray[np.intp]:
    """How many of `pools` each item is in."""
    return np.bincount(matrix.by_pool.take(list(pools)).values, minlength=matrix.items)
