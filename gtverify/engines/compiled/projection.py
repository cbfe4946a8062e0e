"""The first step of the compiled search: each other item becomes a pattern over one item's pools.

An item that shares no pool with it may be left out, or kept with an empty pattern, as the item itself may be:
theorem search/idle_candidate.
"""

from typing import NamedTuple

from gtverify.core.sparse import Ints
from gtverify.engines.compiled.index import transpose
from gtverify.engines.compiled.jit import inlined, internal
from gtverify.engines.compiled.kernel import Workspace
from gtverify.engines.compiled.simd import (
    LANES,
    WORD_BITS,
    Int32s,
    Words,
    load,
    no_unroll,
    prefetch,
    row,
    store,
)


class MatrixArrays(NamedTuple):
    """A matrix, as the pools of each item, and the items of each pool either as lists or as bitsets."""

    item_starts: Ints
    item_pools: Int32s
    pool_starts: Ints
    pool_items: Int32s
    bitsets: Words


@inlined
def project(matrix: MatrixArrays, item: int, pools: Int32s, words: int, space: Workspace) -> int:
    """Fill level 0 of `space` with patterns over the `pools` of `item`, and return how many they are."""
    if len(matrix.bitsets):
        project_dense(matrix.bitsets, item, pools, words, space)
        return len(matrix.item_starts) - 1
    return project_sparse(matrix.pool_starts, matrix.pool_items, item, pools, words, space)


@inlined
def places_to_items(matrix: MatrixArrays, space: Workspace, cover: Ints, picks: int) -> None:
    """Turn the first `picks` of `cover` from places in level 0 into the items that stand there."""
    no_unroll()
    if not len(matrix.bitsets):  # the dense projection keeps every item in its own place
        for pick in range(picks):
            cover[pick] = row(space.origins, 0)[cover[pick]]


@internal
def mark_coverable(starts: Ints, pools: Int32s, mask: Words) -> int:
    """Set in `mask` the bits of those of an item's `pools` that hold another item, and count them."""
    no_unroll()
    coverable = bits = 0
    for bit in range(len(pools)):
        pool = row(pools)[bit]
        shared = 1 if row(starts)[pool + 1] - row(starts)[pool] > 1 else 0
        bits = (bits if bit % WORD_BITS else 0) | shared << bit % WORD_BITS
        mask[bit // WORD_BITS] = bits
        coverable += shared
    return coverable


@internal
def project_sparse(
    starts: Ints, members: Int32s, item: int, pools: Int32s, words: int, space: Workspace
) -> int:
    """Fill level 0 with the items that share one of its `pools` with `item`, and return how many they are."""
    no_unroll()
    owners, slots = row(space.origins, 0), row(space.prefix_sums, 0)  # scratch
    count = 0
    for bit in range(len(pools)):
        pool, patterns = row(pools)[bit], row(space.patterns, 0, bit // WORD_BITS)
        for at in range(row(starts)[pool], row(starts)[pool + 1]):
            other = row(members)[at]
            if other == item:
                continue
            slot = slots[other]
            # A sparse set: `slots` is never cleared, and an entry counts only if its slot points back.
            if not (0 <= slot < count and owners[slot] == other):
                slot = count
                slots[other], owners[slot] = slot, other
                count += 1
                for word in range(words):
                    row(space.patterns, 0, word)[slot] = 0
            patterns[slot] |= 1 << bit % WORD_BITS
    return count


@internal
def project_dense(bitsets: Words, item: int, pools: Int32s, words: int, space: Workspace) -> None:
    """Fill level 0 with every item in order, by transposing the bitsets of the `pools` of `item`."""
    no_unroll()
    rows, width = bitsets.shape
    for word in range(words):
        patterns = row(space.patterns, 0, word)
        for tile in range(0, width, LANES):
            for at in range(WORD_BITS * word, WORD_BITS * word + WORD_BITS):
                members = row(bitsets, row(pools)[at] if at < len(pools) else rows - 1)  # a row of zeros
                prefetch(members, tile + 2 * LANES)  # the processor cannot follow so many rows by itself
                store(patterns, tile * WORD_BITS + (at - WORD_BITS * word) * LANES, load(members, tile))
            transpose(patterns, tile * WORD_BITS)
        patterns[item] = 0
