"""An inverted index of patterns: for each pool, the bitset of the patterns that are in it.

A last pick that must be in every remaining pool is then found by intersecting the bitsets of those pools.
Patterns become bitsets, and bitsets become patterns, by transposing 32 x 32 squares of bits.
"""

from gtverify.engines.compiled.jit import inlined, internal
from gtverify.engines.compiled.simd import (
    LANES,
    TILE,
    WORD_BITS,
    Words,
    broadcast,
    keep_first,
    load,
    no_unroll,
    reduce_or,
    row,
    scalar_min,
    store,
    trailing_zeros,
)


@internal
def transpose(words: Words, tile: int) -> None:
    """Transpose the square of bits in each lane of the TILE words from words[tile] on.

    This is the recursive block transpose: swap the two quarters that lie off the diagonal, then do so within
    every quarter, and so on.
    """
    no_unroll()
    side, low_bits = WORD_BITS // 2, 0xFFFF
    while side:
        apart, first = side * LANES, 0
        while first < TILE:
            upper, lower = load(words, tile + first), load(words, tile + first + apart)
            moved = (upper >> broadcast(side) ^ lower) & broadcast(low_bits)
            store(words, tile + first, upper ^ moved << broadcast(side))
            store(words, tile + first + apart, lower ^ moved)
            first = (first + apart + LANES) & ~apart  # the next vector that is not the lower of a pair
        side >>= 1
        low_bits ^= low_bits << side


@internal
def build(index: Words, patterns: Words, count: int, words: int) -> None:
    """Index the first `count` of `patterns`, which have a row for each word."""
    no_unroll()
    for word in range(words):
        for tile in range(0, count, TILE):
            for first in range(tile, tile + TILE, LANES):
                store(row(index, word), first, keep_first(load(row(patterns, word), first), count - first))
            transpose(row(index, word), tile)


@inlined
def has_superset(index: Words, start: int, end: int, words: int, pools: Words) -> bool:
    """Whether a pattern in the tiles of start..end is in all of `pools`."""
    no_unroll()
    found, last = broadcast(0), (end - 1) & -TILE
    for tile in range(start & -TILE, end, 2 * TILE):
        beside = scalar_min(tile + TILE, last)  # two tiles at once share the cost of finding the pools
        supersets, supersets_beside = broadcast(-1), broadcast(-1)
        for word in range(words):
            left = pools[word]
            while left:
                supersets &= load(row(index, word), tile + trailing_zeros(left) * LANES)
                supersets_beside &= load(row(index, word), beside + trailing_zeros(left) * LANES)
                left &= left - 1
        found |= supersets | supersets_beside
    any_found: bool = reduce_or(found) != 0
    return any_found
