"""The counting bound of `bounds.py`, compiled, on a matrix that is held as one bitset per pool.

Adding up the bitsets of an item's pools gives its overlap with every other item. The sums are bit-sliced:
plane p holds bit p of each, so that one vector instruction serves hundreds of items.
"""

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Ints, Positions
from gtverify.engines.jit import entry, inlined, step
from gtverify.engines.lanes import (
    LANES,
    TILE,
    Smalls,
    Words,
    aligned,
    as_written,
    byte_ones,
    is_set,
    least,
    load,
    lowest,
    row,
    spread,
    store,
    total,
    union,
)
from gtverify.engines.question import Answers, Stop


def bitsets_of(matrix: Matrix) -> Words:
    """One row per pool, and then one row of zeros."""
    bitsets = aligned(matrix.pools + 1, -(-matrix.items // TILE) * LANES)
    _fill(matrix.by_item.starts, matrix.by_item.values, bitsets)
    return bitsets


class BitsetBounds:
    """Finds the very items that `Bounds` finds, so either can stand in for the other."""

    method = "bounds"

    def __init__(self, matrix: Matrix, bitsets: Words) -> None:
        self._matrix = matrix
        self._bitsets = bitsets

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        lists, heaviest = self._matrix.by_item, int(self._matrix.weights[items].max())
        sums = aligned(heaviest.bit_length() + 3, 2, self._bitsets.shape[1])
        safe = np.zeros(len(items), bool)
        k, e = min(k, self._matrix.items), min(e, heaviest)
        _bound(lists.starts, lists.values, self._bitsets, items.astype(np.int64), k, e, stop.flag, sums, safe)
        return Answers(items[safe])


def self_test() -> None:
    """The first call of the compiled code, which reads it from its cache or compiles it."""
    matrix = Matrix.from_items([[0], [0, 1]])
    if BitsetBounds(matrix, bitsets_of(matrix)).answer(np.arange(2), 1, 0, Stop()).safe.tolist() != [1]:
        raise InternalError("the compiled counting bound failed its self-test")


@entry
def _fill(starts: Ints, pools: Smalls, bitsets: Words) -> None:
    as_written()
    for item in range(len(starts) - 1):
        word, bit = _place(item)
        for at in range(row(starts)[item], row(starts)[item + 1]):
            row(bitsets, row(pools)[at])[word] |= bit


@inlined
def _place(item: int) -> tuple[int, int]:
    return item // TILE * LANES + item % LANES, 1 << item % TILE // LANES


@entry
def _bound(
    starts: Ints,
    pools: Smalls,
    bitsets: Words,
    items: Ints,
    k: int,
    e: int,
    stop: Ints,
    sums: Words,
    safe: NDArray[np.bool_],
) -> None:
    """Mark which of `items` are `safe`. sums[p, 0] is plane p, and sums[p, 1] is room to work in."""
    as_written()
    for at in range(len(items)):
        if is_set(row(stop)):
            return
        item = items[at]
        first, last = starts[item], starts[item + 1]
        planes = _add_up(bitsets, row(pools), first, last, sums)
        safe[at] = _falls_short(sums, planes, item, k, last - first - e)


@step
def _add_up(bitsets: Words, pools: Smalls, first: int, last: int, sums: Words) -> int:
    """Sum the bitsets of pools[first:last], four at a time. Returns the number of planes."""
    as_written()
    (rows, width), planes, fours = bitsets.shape, 0, 0
    while planes < 2 or last - first >> planes:
        for word in range(0, width, LANES):
            store(row(sums, planes, 0), word, spread(0))
        planes += 1
    for at in range(first, last, 4):
        # The last row, which is all zeros, makes up the four.
        a = row(bitsets, pools[at])
        b = row(bitsets, pools[at + 1] if at + 1 < last else rows - 1)
        c = row(bitsets, pools[at + 2] if at + 2 < last else rows - 1)
        d = row(bitsets, pools[at + 3] if at + 3 < last else rows - 1)
        # Carries pair up as the bits of a counter do: each waits beside its plane for the next.
        waits = 2 + lowest(~fours)
        for word in range(0, width, LANES):
            one = _add(row(sums, 0, 0), word, load(a, word), load(b, word))
            two = _add(row(sums, 0, 0), word, load(c, word), load(d, word))
            carry = _add(row(sums, 1, 0), word, one, two)
            for plane in range(2, waits):
                carry = _add(row(sums, plane, 0), word, load(row(sums, plane, 1), word), carry)
            store(row(sums, waits, 1), word, carry)
        fours += 1
    for word in range(0, width, LANES):
        carry = spread(0)
        for plane in range(2, planes):
            waiting = load(row(sums, plane, 1), word) if fours >> plane - 2 & 1 else spread(0)
            carry = _add(row(sums, plane, 0), word, waiting, carry)
    return planes


@inlined
def _add(plane: Words, word: int, one: Words, two: Words) -> Words:
    """Add two vectors of bits to that at plane[word], and return the carry."""
    old = load(plane, word)
    store(plane, word, old ^ one ^ two)
    carry: Words = one & two | (one ^ two) & old
    return carry


@step
def _falls_short(sums: Words, planes: int, item: int, k: int, need: int) -> bool:
    """Whether the k largest overlaps, less that of `item` itself, add up to less than `need`."""
    as_written()
    width, left, tied = sums.shape[2], row(sums, 0, 1), row(sums, 1, 1)
    for word in range(0, width, LANES):
        store(left, word, spread(-1))
    own_word, own_bit = _place(item)
    left[own_word] ^= own_bit
    while need > 0:
        # The largest overlap that is left, found from its highest bit down, and the items that have it.
        overlap, holders = 0, left
        for plane in range(planes - 1, -1, -1):
            bits, seen = row(sums, plane, 0), spread(0)
            for word in range(0, width, LANES):
                seen |= load(holders, word) & load(bits, word)
            if union(seen):
                for word in range(0, width, LANES):
                    store(tied, word, load(holders, word) & load(bits, word))
                overlap, holders = overlap + (1 << plane), tied
        if k * overlap < need:
            return True
        for word in range(0, width, LANES):
            taken = least(k, total(byte_ones(load(tied, word)) * spread(0x01010101) >> spread(24)))
            k, need = k - taken, need - taken * overlap
            store(left, word, load(left, word) ^ load(tied, word))
    return False
