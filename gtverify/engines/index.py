"""Turning patterns into bitsets and back, and finding a last pick by intersecting bitsets."""

from gtverify.engines.jit import inlined, step
from gtverify.engines.lanes import (
    BITS,
    LANES,
    TILE,
    Words,
    as_written,
    head,
    least,
    load,
    lowest,
    row,
    spread,
    store,
    union,
)


@step
def transpose(words: Words, tile: int) -> None:
    """Turn round the square of bits in each lane of the TILE words from words[tile] on.

    That is to swap the two quarters that lie off its diagonal, then do so within every quarter, and so on.
    """
    as_written()
    side, low_bits = BITS // 2, 0xFFFF
    while side:
        apart, first = side * LANES, 0
        while first < TILE:
            upper, lower = load(words, tile + first), load(words, tile + first + apart)
            moved = (upper >> spread(side) ^ lower) & spread(low_bits)
            store(words, tile + first, upper ^ moved << spread(side))
            store(words, tile + first + apart, lower ^ moved)
            first = (first + apart + LANES) & ~apart  # the next vector that is not the lower of a pair
        side >>= 1
        low_bits ^= low_bits << side


@step
def build(index: Words, patterns: Words, count: int, words: int) -> None:
    """Index the first `count` of `patterns`, which have a row for each word."""
    as_written()
    for word in range(words):
        for tile in range(0, count, TILE):
            for first in range(tile, tile + TILE, LANES):
                store(row(index, word), first, head(load(row(patterns, word), first), count - first))
            transpose(row(index, word), tile)


@inlined
def may_hold(index: Words, start: int, end: int, words: int, pools: Words) -> bool:
    """Whether a pattern in the tiles of start..end is in all of `pools`."""
    as_written()
    found, last = spread(0), (end - 1) & -TILE
    for tile in range(start & -TILE, end, 2 * TILE):
        beside = least(tile + TILE, last)  # two tiles at once share the cost of finding the pools
        holders, holders_beside = spread(-1), spread(-1)
        for word in range(words):
            left = pools[word]
            while left:
                holders &= load(row(index, word), tile + lowest(left) * LANES)
                holders_beside &= load(row(index, word), beside + lowest(left) * LANES)
                left &= left - 1
        found |= holders | holders_beside
    held: bool = union(found) != 0
    return held
