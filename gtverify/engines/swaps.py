"""The commonest ambiguity, found greedily: two sets of positives that differ by swapping one item.

Companions C make C + a and C + b confusable when they take all but e of the pools that only a is in, and all
but e of those that only b is in. In a dense design there are many such C, and z3 is slow to meet one.
"""

import numpy as np

from gtverify.core.budget import Budget
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Pair
from gtverify.engines.greedy import count_gains

_MAX_PARTNERS = 48


def find_swap(matrix: Matrix, item: int, k: int, e: int, budget: Budget) -> Pair | None:
    """Two confusable sets, of which only the first holds `item`. None shows nothing."""
    # The partner is the item to swap with. Those that share the most pools with `item` come first.
    overlaps = count_gains(matrix, matrix.pools_of(item))
    overlaps[item] = 0
    partners = np.argsort(-overlaps, kind="stable")[: np.count_nonzero(overlaps)]
    for partner in partners[:_MAX_PARTNERS].tolist():
        own, theirs = matrix.pools_of(item), matrix.pools_of(partner)
        # For each of the two, the pools that tell it from the other and that no companion is in yet.
        telling, companions = [own - theirs, theirs - own], list[int]()
        while (too_many := [pools for pools in telling if len(pools) > e]) and len(companions) < k - 1:
            budget.spend()
            gains = np.sum(
                [np.minimum(count_gains(matrix, pools), len(pools) - e) for pools in too_many], axis=0
            )
            gains[[item, partner]] = 0
            if not gains.any():
                break
            companions.append(int(gains.argmax()))
            telling = [pools - matrix.pools_of(companions[-1]) for pools in telling]
        if not too_many:
            return (item, *companions), (partner, *companions)
    return None
