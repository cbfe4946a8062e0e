"""The first step of the compiled search: each other item becomes a pattern over one item's pools.

An item that shares no pool with it may be left out, or kept with an empty pattern, as the item itself may be:
proofs/search/idle_candidate.py.
"""

from gtverify.core.sparse import Ints
from gtverify.engines.index import transpose
from gtverify.engines.jit import step
from gtverify.engines.kernel import Space
from gtverify.engines.lanes import BITS, LANES, Smalls, Words, as_written, load, prefetch, row, store


@step
def mark_reach(starts: Ints, pools: Smalls, mask: Words) -> int:
    """Set in `mask` the bits of those of an item's `pools` that hold another item, and count them."""
    as_written()
    reach = bits = 0
    for bit in range(len(pools)):
        pool = row(pools)[bit]
        shared = 1 if row(starts)[pool + 1] - row(starts)[pool] > 1 else 0
        bits = (bits if bit % BITS else 0) | shared << bit % BITS
        mask[bit // BITS] = bits
        reach += shared
    return reach


@step
def by_lists(starts: Ints, members: Smalls, item: int, pools: Smalls, words: int, space: Space) -> int:
    """Fill level 0 with the items that share one of its `pools` with `item`, and return how many they are."""
    as_written()
    owners, slots = row(space.sources, 0), row(space.sums, 0)  # level 0 has no sums of its own
    count = 0
    for bit in range(len(pools)):
        pool, patterns = row(pools)[bit], row(space.patterns, 0, bit // BITS)
        for at in range(row(starts)[pool], row(starts)[pool + 1]):
            other = row(members)[at]
            if other == item:
                continue
            slot = slots[other]
            # `slots` is never cleared: an entry counts only if the slot that it names points back.
            if not (0 <= slot < count and owners[slot] == other):
                slot = count
                slots[other], owners[slot] = slot, other
                count += 1
                for word in range(words):
                    row(space.patterns, 0, word)[slot] = 0
            patterns[slot] |= 1 << bit % BITS
    return count


@step
def by_transposes(bitsets: Words, item: int, pools: Smalls, words: int, space: Space) -> None:
    """Fill level 0 with every item in order, by transposing the bitsets of the `pools` of `item`."""
    as_written()
    rows, width = bitsets.shape
    for word in range(words):
        patterns = row(space.patterns, 0, word)
        for tile in range(0, width, LANES):
            for at in range(BITS * word, BITS * word + BITS):
                members = row(bitsets, row(pools)[at] if at < len(pools) else rows - 1)  # a row of zeros
                prefetch(members, tile + 2 * LANES)  # the processor cannot follow so many rows by itself
                store(patterns, tile * BITS + (at - BITS * word) * LANES, load(members, tile))
            transpose(patterns, tile * BITS)
        patterns[item] = 0
