"""Near-regular random designs, for positives that fall at random: even pools, and items that share few."""

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR, Positions

_PENALTY_GROWTH = 3.0
"""Each pool that an item shares with an earlier one multiplies the penalty for sharing another."""
_MAX_GREEDY_WORK = 3 * 10**8
_WORK_PER_PICK = 4000


def make_balanced(items: int, pools: int, weight: int, rng: np.random.Generator) -> Matrix:
    """Each item in `weight` pools, whose sizes differ by one at most. The items come in random order.

    Pools are chosen greedily where that is quick. In larger designs, a random deal is nearly as good.
    """
    work = items * weight * (_WORK_PER_PICK + pools + items * weight * weight // pools)
    place = _place_greedily if weight > 1 and work <= _MAX_GREEDY_WORK else _deal
    blocks = np.sort(place(items, pools, weight, rng))
    return Matrix.from_lists(CSR.from_table(rng.permutation(blocks), pools))


def _place_greedily(items: int, pools: int, weight: int, rng: np.random.Generator) -> Positions:
    """Each item takes the pools of least penalty in turn, much as in progressive edge growth."""
    quotas = (items * weight + np.arange(pools)) // pools
    blocks, members = np.zeros((items, weight), int), np.zeros((pools, quotas.max()), int)
    sizes = np.zeros(pools, int)
    for item, block in enumerate(blocks):
        # A pool's penalty is the sum of its members', and a random part that breaks ties.
        room, item_penalties = quotas - sizes, np.ones(item)
        penalties = np.where(room > 0, sizes + rng.random(pools), np.inf)
        # A pool with room for all the items that are left must take each. Then no item runs out of pools.
        penalties[room == items - item] = -np.inf
        for place in range(weight):
            pool = block[place] = penalties.argmin()
            others = members[pool, : sizes[pool]]
            rises = (_PENALTY_GROWTH - 1) * item_penalties[others]
            penalties += np.bincount(blocks[others].ravel(), rises.repeat(weight), pools)
            penalties[pool] = np.inf
            item_penalties[others] += rises
        members[block, sizes[block]] = item
        sizes[block] += 1
    return blocks


def _deal(items: int, pools: int, weight: int, rng: np.random.Generator) -> Positions:
    """Shuffled decks of all the pools, one after another, dealt `weight` to an item."""
    cards = np.empty(items * weight + pools, np.int32)
    for first in range(0, items * weight, pools):
        deck, held = rng.permutation(pools), cards[first - first % weight : first]
        # An item that is dealt from two decks must not get a pool twice.
        fresh = np.flatnonzero(~np.isin(deck[:weight], held))
        cards[first : first + pools] = np.concatenate([deck[fresh], np.delete(deck, fresh)])
    return cards[: items * weight].reshape(items, weight)
