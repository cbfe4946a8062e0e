"""Turning patterns into bitsets and back, and finding a last pick by intersecting bitsets."""

from gtverify.engines.jit import step
from gtverify.engines.lanes import (
    BITS,
    LANES,
    TILE,
    Words,
    as_written,
    head,
    load,
    lowest,
    row,
    spread,
    store,
    union,
)


@step
def transpose(words: Words, count: int) -> None:
    """Turn round the square of bits in each lane of each tile, as far as `count` words."""
    as_written()
    for tile in range(0, count, TILE):
        # Swap the two quarters that lie off the diagonal, and then do the same within every quarter.
        side, low_bits = BITS // 2, 0xFFFF
        while side:
            for pair in range(BITS // 2):
                upper = tile + (pair + (pair & -side)) * LANES
                one, two = load(words, upper), load(words, upper + side * LANES)
                moved = (one >> spread(side) ^ two) & spread(low_bits)
                store(words, upper, one ^ moved << spread(side))
                store(words, upper + side * LANES, two ^ moved)
            side >>= 1
            low_bits ^= low_bits << side


@step
def build(index: Words, patterns: Words, count: int, words: int) -> None:
    """Index the first `count` of `patterns`, which have a row for each word."""
    as_written()
    for word in range(words):
        for first in range(0, (count + TILE - 1) // TILE * TILE, LANES):
            store(row(index, word), first, head(load(row(patterns, word), first), count - first))
        transpose(row(index, word), count)


@step
def may_hold(index: Words, start: int, end: int, words: int, pools: Words) -> bool:
    """Whether a pattern in the tiles of start..end is in all of `pools`."""
    as_written()
    found = spread(0)
    for tile in range(start // TILE * TILE, end, TILE):
        holders = spread(-1)
        for word in range(words):
            left = int(pools[word])
            while left:
                holders &= load(row(index, word), tile + lowest(left) * LANES)
                left &= left - 1
        found |= holders
    return bool(union(found))
