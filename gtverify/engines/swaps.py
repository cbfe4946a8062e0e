"""The commonest ambiguity, found greedily: two sets of positives that differ by swapping one item.

Companions C make C + a and C + b confusable when they take all but e of the pools that only a is in, and all
but e of those that only b is in. In a dense design there are many such C, and z3 is slow to meet one.
"""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Pair

_MAX_PARTNERS = 48


def find_swap(matrix: Matrix, item: int, k: int, e: int) -> Pair | None:
    """Two confusable sets, of which only the first holds `item`. None shows nothing."""
    overlaps = _gains(matrix, matrix.pools_of(item))
    overlaps[item] = 0
    partners = np.argsort(-overlaps, kind="stable")[: np.count_nonzero(overlaps)]
    for partner in partners[:_MAX_PARTNERS].tolist():
        own, theirs = matrix.pools_of(item), matrix.pools_of(partner)
        sides, companions = [own - theirs, theirs - own], list[int]()
        while (short := [side for side in sides if len(side) > e]) and len(companions) < k - 1:
            gains = np.sum([np.minimum(_gains(matrix, side), len(side) - e) for side in short], axis=0)
            gains[[item, partner]] = 0
            if not gains.any():
                break
            companions.append(int(gains.argmax()))
            sides = [side - matrix.pools_of(companions[-1]) for side in sides]
        if not short:
            return (item, *companions), (partner, *companions)
    return None


def _gains(matrix: Matrix, pools: Iterable[int]) -> NDArray[np.intp]:
    """How many of `pools` each item is in."""
    return np.bincount(matrix.by_pool.take(list(pools)).values, minlength=matrix.items)
