"""The counting bound of `../bounds.py`, compiled, on a matrix that is held as one bitset per pool.

Adding up the bitsets of an item's pools gives its overlap with every other item. The sums are bit-sliced:
plane p holds bit p of each, so that one vector instruction serves hundreds of items. They are built from
carry-save adders, as in the Harley-Seal population count. The largest sums are then found by radix selection,
from the highest plane down.
"""

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Ints, Positions
from gtverify.engines.compiled.jit import entry_point, inlined, internal
from gtverify.engines.compiled.simd import (
    LANES,
    TILE,
    Int32s,
    Words,
    aligned_zeros,
    atomic_load,
    broadcast,
    load,
    no_unroll,
    popcount_bytes,
    reduce_add,
    reduce_or,
    row,
    scalar_min,
    store,
    trailing_zeros,
)
from gtverify.engines.question import Answers, Stop


def bitsets_of(matrix: Matrix) -> Words:
    """One row per pool, and then one row of zeros."""
    bitsets = aligned_zeros(matrix.pools + 1, -(-matrix.items // TILE) * LANES)
    _fill_bitsets(matrix.by_item.starts, matrix.by_item.values, bitsets)
    return bitsets


class BitsetCountingBound:
    """Finds the very items that `CountingBound` finds, so either can stand in for the other."""

    def __init__(self, matrix: Matrix, bitsets: Words) -> None:
        self._matrix = matrix
        self._bitsets = bitsets

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        lists, max_weight = self._matrix.by_item, int(self._matrix.weights[items].max())
        sums = aligned_zeros(max_weight.bit_length() + 3, 2, self._bitsets.shape[1])
        safe = np.zeros(len(items), bool)
        k, e = min(k, self._matrix.items), min(e, max_weight)
        _mark_safe(
            lists.starts, lists.values, self._bitsets, items.astype(np.int64), k, e, stop.flag, sums, safe
        )
        return Answers(items[safe])


def self_test() -> None:
    """The first call of the compiled code, which reads it from its cache or compiles it."""
    matrix = Matrix.from_items([[0], [0, 1]])
    answers = BitsetCountingBound(matrix, bitsets_of(matrix)).answer(np.arange(2), 1, 0, Stop())
    if answers.safe.tolist() != [1]:
        raise InternalError("the compiled counting bound failed its self-test")


@entry_point
def _fill_bitsets(starts: Ints, pools: Int32s, bitsets: Words) -> None:
    no_unroll()
    for item in range(len(starts) - 1):
        word, bit = _word_and_bit(item)
        for at in range(row(starts)[item], row(starts)[item + 1]):
            row(bitsets, row(pools)[at])[word] |= bit


@inlined
def _word_and_bit(item: int) -> tuple[int, int]:
    """Where `item` lies in a bitset: see `TILE`."""
    return item // TILE * LANES + item % LANES, 1 << item % TILE // LANES


@entry_point
def _mark_safe(
    starts: Ints,
    pools: Int32s,
    bitsets: Words,
    items: Ints,
    k: int,
    e: int,
    stop: Ints,
    sums: Words,
    safe: NDArray[np.bool_],
) -> None:
    """Mark which of `items` are `safe`. sums[p, 0] is plane p, and sums[p, 1] is room to work in."""
    no_unroll()
    for at in range(len(items)):
        if atomic_load(row(stop)):
            return
        item = items[at]
        first, last = starts[item], starts[item + 1]
        planes = _sum_bitsets(bitsets, row(pools), first, last, sums)
        safe[at] = _largest_sum_below(sums, planes, item, k, last - first - e)


@internal
def _sum_bitsets(bitsets: Words, pools: Int32s, first: int, last: int, sums: Words) -> int:
    """Sum the bitsets of pools[first:last], four at a time. Returns the number of planes."""
    no_unroll()
    (rows, width), planes, fours = bitsets.shape, 0, 0
    while planes < 2 or last - first >> planes:
        for word in range(0, width, LANES):
            store(row(sums, planes, 0), word, broadcast(0))
        planes += 1
    for at in range(first, last, 4):
        # The last row, which is all zeros, makes up the four.
        a = row(bitsets, pools[at])
        b = row(bitsets, pools[at + 1] if at + 1 < last else rows - 1)
        c = row(bitsets, pools[at + 2] if at + 2 < last else rows - 1)
        d = row(bitsets, pools[at + 3] if at + 3 < last else rows - 1)
        # A carry into plane p waits in sums[p, 1] for a second one, and bit p - 2 of `fours` says whether one
        # is waiting. So the new carry ripples up to the first plane that has none, as in a binary counter.
        waits = 2 + trailing_zeros(~fours)
        for word in range(0, width, LANES):
            one = _carry_save_add(row(sums, 0, 0), word, load(a, word), load(b, word))
            two = _carry_save_add(row(sums, 0, 0), word, load(c, word), load(d, word))
            carry = _carry_save_add(row(sums, 1, 0), word, one, two)
            for plane in range(2, waits):
                carry = _carry_save_add(row(sums, plane, 0), word, load(row(sums, plane, 1), word), carry)
            store(row(sums, waits, 1), word, carry)
        fours += 1
    for word in range(0, width, LANES):
        carry = broadcast(0)
        for plane in range(2, planes):
            waiting = load(row(sums, plane, 1), word) if fours >> plane - 2 & 1 else broadcast(0)
            carry = _carry_save_add(row(sums, plane, 0), word, waiting, carry)
    return planes


@inlined
def _carry_save_add(plane: Words, word: int, one: Words, two: Words) -> Words:
    """A full adder for each bit. Add two vectors of bits to that at plane[word], and return the carry."""
    old = load(plane, word)
    store(plane, word, old ^ one ^ two)
    carry: Words = one & two | (one ^ two) & old
    return carry


@internal
def _largest_sum_below(sums: Words, planes: int, item: int, k: int, need: int) -> bool:
    """Whether the k largest overlaps, less that of `item` itself, add up to less than `need`."""
    no_unroll()
    width, left, tied = sums.shape[2], row(sums, 0, 1), row(sums, 1, 1)
    for word in range(0, width, LANES):
        store(left, word, broadcast(-1))
    own_word, own_bit = _word_and_bit(item)
    left[own_word] ^= own_bit
    while need > 0:
        # The largest overlap that is left, found from its highest bit down, and the items that have it.
        overlap, holders = 0, left
        for plane in range(planes - 1, -1, -1):
            bits, seen = row(sums, plane, 0), broadcast(0)
            for word in range(0, width, LANES):
                seen |= load(holders, word) & load(bits, word)
            if reduce_or(seen):
                for word in range(0, width, LANES):
                    store(tied, word, load(holders, word) & load(bits, word))
                overlap, holders = overlap + (1 << plane), tied
        if k * overlap < need:
            return True
        for word in range(0, width, LANES):
            # The product sums the four bytes of each word into its top byte.
            counts = popcount_bytes(load(tied, word)) * broadcast(0x01010101) >> broadcast(24)
            taken = scalar_min(k, reduce_add(counts))
            k, need = k - taken, need - taken * overlap
            store(left, word, load(left, word) ^ load(tied, word))
    return False
