"""Designs of any shape for positives that fall at random: even pools, and items that share few of them."""

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.core.recipes.base import from_table
from gtverify.designs.request import Table

_STEEPNESS = 3.0
_MAX_WORK = 3 * 10**8
_WORK_PER_PICK = 4000


def balanced(items: int, pools: int, weight: int, rng: np.random.Generator) -> Matrix:
    """Each item in `weight` pools, whose sizes differ by one at most. The items come in random order.

    Pools are chosen greedily where that is quick. In larger designs, a random deal is nearly as good.
    """
    work = items * weight * (_WORK_PER_PICK + pools + items * weight * weight // pools)
    place = _greedy if weight > 1 and work <= _MAX_WORK else _dealt
    table = np.sort(place(items, pools, weight, rng), axis=1)
    return Matrix.from_lists(from_table(rng.permutation(table), pools))


def _greedy(items: int, pools: int, weight: int, rng: np.random.Generator) -> Table:
    """Each item takes the cheapest pools in turn. A pool's price rises steeply with each shared pool."""
    quotas = (items * weight + np.arange(pools)) // pools
    table, members = np.zeros((items, weight), int), np.zeros((pools, quotas.max()), int)
    sizes = np.zeros(pools, int)
    for item in range(items):
        room, charges = quotas - sizes, np.ones(item)
        prices = np.where(room > 0, sizes + rng.random(pools), np.inf)
        # A pool with room for all the items that are left must take each. Then no item runs out of pools.
        prices[room == items - item] = -np.inf
        for place in range(weight):
            pool = table[item, place] = prices.argmin()
            others = members[pool, : sizes[pool]]
            rises = (_STEEPNESS - 1) * charges[others]
            prices += np.bincount(table[others].ravel(), rises.repeat(weight), pools)
            prices[pool] = np.inf
            charges[others] += rises
        members[table[item], sizes[table[item]]] = item
        sizes[table[item]] += 1
    return table


def _dealt(items: int, pools: int, weight: int, rng: np.random.Generator) -> Table:
    """Shuffled decks of all the pools, one after another, dealt `weight` to an item."""
    cards = np.empty(items * weight + pools, np.int32)
    for first in range(0, items * weight, pools):
        deck, held = rng.permutation(pools), cards[first - first % weight : first]
        # An item that is dealt from two decks must not get a pool twice.
        fresh = np.flatnonzero(~np.isin(deck[:weight], held))
        cards[first : first + pools] = np.concatenate([deck[fresh], np.delete(deck, fresh)])
    return cards[: items * weight].reshape(items, weight)
