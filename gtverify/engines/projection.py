"""The first step of the compiled search: each other item becomes a pattern over one item's pools.

An item that shares no pool with it may be left out, or kept with an empty pattern, as the item itself may be:
proofs/search/idle_candidate.py.
"""

from typing import NamedTuple

import numpy as np

from gtverify.engines.bitsets import TILE
from gtverify.engines.jit import LANES, Ints, Smalls, Words, copy_lanes, step, swap_squares
from gtverify.engines.kernel import Space

_at = np.uint64  # an unsigned index cannot wrap round, which lets a loop vectorise
_ONE = np.uint64(1)


class Layout(NamedTuple):
    """A matrix, as the pools of each item, and the items of each pool either as lists or as bitsets."""

    item_starts: Ints
    item_pools: Smalls
    pool_starts: Ints
    pool_items: Smalls
    bitsets: Words


@step
def by_lists(layout: Layout, item: int, first: int, weight: int, words: int, space: Space) -> int:
    """Fill level 0 with the items that share a pool with `item`, and return how many they are."""
    patterns, owners, slots = space.patterns[0], space.owners[0], space.slots
    count = 0
    for bit in range(weight):
        pool = layout.item_pools[first + bit]
        for at in range(layout.pool_starts[pool], layout.pool_starts[pool + 1]):
            other = layout.pool_items[_at(at)]
            if other == item:
                continue
            slot = slots[_at(other)]
            # `slots` is never cleared: an entry counts only if the slot that it names points back.
            if not (0 <= slot < count and owners[_at(slot)] == other):
                slot = count
                slots[_at(other)], owners[_at(slot)] = slot, other
                count += 1
                for word in range(words):
                    patterns[_at(word), _at(slot)] = 0
            patterns[_at(bit >> 6), _at(slot)] |= _ONE << _at(bit & 63)
    return count


@step
def by_transposes(layout: Layout, item: int, first: int, weight: int, words: int, space: Space) -> int:
    """Fill level 0 with every item, by transposing the bitsets of the pools of `item`, 64 at a time."""
    count, (rows, width) = len(layout.item_starts) - 1, layout.bitsets.shape
    for word in range(words):
        for tile in range(width // LANES):
            block = space.patterns[0, word, tile * TILE :]
            for bit in range(64):
                at = 64 * word + bit
                pool = layout.item_pools[_at(first + at)] if at < weight else rows - 1  # a row of zeros
                copy_lanes(block, bit * LANES, layout.bitsets[_at(pool)], tile * LANES)
            for row in range(8):
                swap_squares(block, row, 8)
            for row in range(0, 64, 8):
                swap_squares(block, row, 1)
        space.patterns[0, word, item] = 0
    for other in range(count):
        space.owners[0, _at(other)] = other
    return count
