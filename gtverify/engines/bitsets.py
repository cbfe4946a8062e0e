"""The counting bound of `bounds.py`, compiled, on a matrix that is held as one bitset per pool.

Adding up the bitsets of an item's pools gives its overlap with every other item. The sums are bit-sliced:
plane p holds bit p of each, so that one vector instruction serves hundreds of items.
"""

import numpy as np
from numpy.typing import NDArray

from gtverify.core.clock import Deadline, Progress
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines.jit import LANES, Ints, Smalls, Words, entry, inlined, is_set, load, ones
from gtverify.engines.question import Answers, Stop

TILE = 64 * LANES
"""Item t * TILE + b * LANES + l is bit b of word t * LANES + l, as `projection.py` transposes them."""

_at = np.uint64  # an unsigned index cannot wrap round, which lets a loop vectorise


def bitsets_of(matrix: Matrix) -> Words:
    """One row per pool, and then one row of zeros."""
    bitsets = np.zeros((matrix.pools + 1, -(-matrix.items // TILE) * LANES), np.uint64)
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
        rows = np.empty((heaviest.bit_length() + 2, 3, self._bitsets.shape[1]), np.uint64)
        safe = np.zeros(len(items), bool)
        k, e = min(k, self._matrix.items), min(e, heaviest)
        _bound(lists.starts, lists.values, self._bitsets, items.astype(np.int64), k, e, stop.flag, rows, safe)
        return Answers(items[safe])


def load_bitsets(deadline: Deadline, progress: Progress | None = None) -> None:
    """Read the compiled code from its cache, or compile it."""

    def self_test() -> None:
        matrix = Matrix.from_items([[0], [0, 1]])
        if BitsetBounds(matrix, bitsets_of(matrix)).answer(np.arange(2), 1, 0, Stop()).safe.tolist() != [1]:
            raise InternalError("the compiled counting bound failed its self-test")

    load(_bound, self_test, deadline, progress)


def bitsets_loaded() -> bool:
    """Whether this process has the compiled code already."""
    return bool(getattr(_bound, "signatures", None))


@entry
def _fill(starts: Ints, pools: Smalls, bitsets: Words) -> None:
    for item in range(len(starts) - 1):
        word, bit = _place(item)
        for at in range(starts[item], starts[item + 1]):
            bitsets[_at(pools[_at(at)]), _at(word)] |= bit


@inlined
def _place(item: int) -> tuple[int, np.uint64]:
    return item // TILE * LANES + item % LANES, _at(1) << _at(item % TILE // LANES)


@entry
def _bound(
    starts: Ints,
    pools: Smalls,
    bitsets: Words,
    items: Ints,
    k: int,
    e: int,
    stop: Ints,
    rows: Words,
    safe: NDArray[np.bool_],
) -> None:
    """rows[p, 2] is plane p, and rows[p, 0] and rows[p, 1] are carries that wait to be added to it."""
    for at in range(len(items)):
        if is_set(stop):
            return
        item = items[at]
        own = pools[starts[item] : starts[item + 1]]
        planes = _add_up(bitsets, own, rows)
        safe[at] = _top_sum(rows, planes, item, k) < len(own) - e


@inlined
def _add_up(bitsets: Words, own: Smalls, rows: Words) -> int:
    """Sum the bitsets of the pools in `own` with carry-save adders. Returns the number of planes."""
    planes, zeros = 0, bitsets[len(bitsets) - 1]
    while len(own) >> planes:
        for word in range(len(zeros)):
            rows[_at(planes), 2, _at(word)] = 0
        planes += 1
    pairs = (len(own) + 1) // 2
    for pair in range(pairs):
        one, two = bitsets[own[2 * pair]], bitsets[own[2 * pair + 1]] if 2 * pair + 1 < len(own) else zeros
        plane = 0
        # Carries pair up as the bits of a counter do: each second one sends a carry on to the next plane.
        while True:
            _add(rows[plane, 2], one, two, rows[plane + 1, pair >> plane & 1])
            if not pair >> plane & 1:
                break
            plane += 1
            one, two = rows[plane, 0], rows[plane, 1]
    for plane in range(1, planes):
        waiting = rows[plane, 0] if pairs >> (plane - 1) & 1 else zeros
        _add(rows[plane, 2], waiting, rows[plane, 1] if plane > 1 else zeros, rows[plane + 1, 1])
    return planes


@inlined
def _add(total: Words, one: Words, two: Words, carry: Words) -> None:
    for word in range(len(total)):
        a, b, c = total[_at(word)], one[_at(word)], two[_at(word)]
        total[_at(word)], carry[_at(word)] = a ^ b ^ c, (a & b) | ((a ^ b) & c)


@inlined
def _top_sum(rows: Words, planes: int, item: int, k: int) -> int:
    """The sum of the k largest overlaps, less that of `item` itself, selected from the highest bit down."""
    chosen, tied = rows[0, 0], rows[0, 1]
    for word in range(len(tied)):
        chosen[_at(word)], tied[_at(word)] = 0, ~_at(0)
    own_word, own_bit = _place(item)
    tied[own_word] ^= own_bit
    total = 0
    for plane in range(planes - 1, -1, -1):
        bits = rows[plane, 2]
        settled = ahead = 0
        for word in range(len(bits)):
            settled += ones(chosen[_at(word)] & bits[_at(word)])
            ahead += ones(tied[_at(word)] & bits[_at(word)])
        total += (settled + min(ahead, k)) << plane
        if ahead >= k:
            for word in range(len(bits)):
                tied[_at(word)] &= bits[_at(word)]
        elif ahead:
            k -= ahead
            for word in range(len(bits)):
                chosen[_at(word)] |= tied[_at(word)] & bits[_at(word)]
                tied[_at(word)] &= ~bits[_at(word)]
    return total
