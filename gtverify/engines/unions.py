"""Separability by exhaustive enumeration: every set of positives, with the union of its items' pools.

With no flips, a set's outcome is its union, so two sets are confusable exactly when their unions are equal.
Sorting all the unions finds such a pair.

With flips, two sets are confusable exactly when each item of one has at most e pools outside the union of the
other (proofs/decoding/ambiguity.py). So for each set, this lists the items that have at most e pools outside
its union, as the distance decoder does, and tries every set of those.

The time depends on the number of sets, and not on how the items overlap. z3 is the reverse.
More than `_MAX_KEYS` unions are sorted in several passes, so the time then grows faster than their number.
"""

import math
from bisect import bisect_right
from collections.abc import Iterator
from functools import cache, reduce
from itertools import combinations, groupby
from operator import or_
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtverify.core.budget import Budget, Progress
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Pair

Bitsets = NDArray[np.uint64]
"""Sets of pools. Each column is one set, and each row holds the bits of 64 pools."""

# These limits, in 64-bit words, keep the memory under 1 GiB, whatever the number of pools and of sets. The
# keys take half of that. Listing the items, and the few blocks that are alive at once, take most of the rest.
MAX_MATRIX_WORDS = 2**22
_MAX_BLOCK_WORDS = 2**22
_MAX_KEYS = 2**26

_SECONDS_TO_SORT, _SECONDS_PER_WORD = 8e-9, 2e-9
_MULTIPLIER = np.uint64(0x9E3779B97F4A7C15)  # Knuth's multiplicative hash


class _Block(NamedTuple):
    """The unions of all the sets that are `first_count` of the items before `end`, and then `last_items`.

    They are in colexicographic order: by their last item, then by the one before it, and so on.
    """

    unions: Bitsets
    first_count: int
    end: int
    last_items: tuple[int, ...]

    def items_at(self, rank: int) -> tuple[int, ...]:
        """The set whose union is in this column. Its rank spells it in the combinatorial number system."""
        first_items, item = [], self.end
        for size in range(self.first_count, 0, -1):
            # The largest item that has no more than `rank` sets of this size before it.
            item = bisect_right(range(item), rank, lo=size - 1, key=lambda each: math.comb(each, size)) - 1
            first_items.append(item)
            rank -= math.comb(item, size)
        return (*reversed(first_items), *self.last_items)


def estimate_seconds(pools: int, items: int, sizes: range, e: int) -> float:
    """Roughly how long `enumerate_sets` takes to find nothing. It is infinite past the limit on memory."""
    words, sets = math.ceil(pools / 64), _count_sets(items, sizes)
    if words * items > MAX_MATRIX_WORDS:
        return math.inf
    if e:
        return sets * items * words * _SECONDS_PER_WORD
    # Sets of most of the items are few, but they share little work: each takes a step for each item.
    steps = sizes.start if 2 * sizes.start > items else 1
    passes = math.ceil(sets / _MAX_KEYS)
    return sets * (_SECONDS_TO_SORT + passes * steps * words * _SECONDS_PER_WORD)


def _count_sets(items: int, sizes: range) -> int:
    """How many sets there are, or 2^64 if there are more."""
    count = 0
    for size in sizes:
        count += math.comb(items, size) if min(size, items - size) < 64 else 2**64
        if count > 2**64:
            return 2**64
    return count


def enumerate_sets(matrix: Matrix, sizes: range, e: int, budget: Budget, progress: Progress) -> Pair | None:
    """Two confusable sets whose sizes are among `sizes`, or None if there are none.

    Raises `UndecidedError` if the budget ends first.
    """
    columns, total = _pack_columns(matrix, budget), _count_sets(matrix.items, sizes)

    def all_blocks() -> Iterator[_Block]:
        done = 0
        for size in sizes:
            for block in _enumerate_unions(columns, size, budget):
                budget.spend()
                progress("comparing sets of positives", done, total)
                done += block.unions.shape[1]
                yield block

    if e:
        return _find_near_unions(all_blocks(), columns, sizes, e, budget)

    # Keys are sorted one interval at a time. Equal unions have equal keys, so they meet in one interval.
    # Keys are spread evenly, so this width should fill nine tenths of the array.
    width = 2**64 if total <= _MAX_KEYS else int(0.9 * 2**64 * _MAX_KEYS / total)
    keys, low = np.empty(min(total, _MAX_KEYS), np.uint64), 0
    while low < 2**64:
        found = _gather_keys(all_blocks(), keys, low, min(low + width, 2**64) - 1)
        for key in _repeated_keys(keys[:found]):
            if pair := _find_equal_unions(all_blocks(), key):
                return pair
        if found <= len(keys):
            low += width
        else:  # some did not fit, so do this interval again in halves
            width //= 2
    return None


def _pack_columns(matrix: Matrix, budget: Budget) -> Bitsets:
    """The pools of each item. The ones are read a few at a time, since each takes several words meanwhile."""
    words, lists = math.ceil(matrix.pools / 64), matrix.by_item
    if words * matrix.items > MAX_MATRIX_WORDS:
        raise InputError(
            f"with {matrix.pools:,} pools, the search can compare the sets of at most "
            f"{MAX_MATRIX_WORDS // words:,} items, and this design has {matrix.items:,}. Use another engine"
        )
    columns = np.zeros((words, matrix.items), np.uint64)
    for start in range(0, len(lists.values), _MAX_BLOCK_WORDS):
        budget.spend()
        pools = lists.values[start : start + _MAX_BLOCK_WORDS].astype(np.uint64)
        items = np.searchsorted(lists.starts, start + np.arange(len(pools)), side="right") - 1
        np.bitwise_or.at(columns, (pools // 64, items), 1 << pools % 64)
    return columns


def _enumerate_unions(columns: Bitsets, size: int, budget: Budget) -> Iterator[_Block]:
    """Every set of `size` items, once.

    In colexicographic order, the sets of j items that all precede item i are the first C(i, j). So one table
    of the unions of j items serves every choice of the remaining, later items.
    """
    words, items = columns.shape
    left_out = items - size
    table, j = np.zeros((words, 1), np.uint64), 0
    # The table grows by one item for as long as it fits in a block.
    while j < size and (j == 0 or words * math.comb(left_out + j + 1, j + 1) <= _MAX_BLOCK_WORDS):
        budget.spend()
        lasts = range(j, left_out + j + 1)  # the later items need room too
        if j == 0:
            table = columns[:, : left_out + 1]
        else:
            table = np.hstack([table[:, : math.comb(last, j)] | columns[:, last, None] for last in lasts])
        j += 1
    if j == size:
        yield _Block(table, j, items, ())
        return
    for later in combinations(range(j, items), size - j):
        shared = np.bitwise_or.reduce(columns[:, later], axis=1, keepdims=True)
        yield _Block(table[:, : math.comb(later[0], j)] | shared, j, later[0], later)


def _hash(unions: Bitsets) -> NDArray[np.uint64]:
    """A key for each union. Up to 64 pools, different unions have different keys.

    Past that, a key that is shared by chance costs a pass over all the sets. A product carries a bit only
    upwards, so each word is first mixed with a shift on each side of a product, as in SplitMix. With less, a
    pool of one word would always cancel the same two pools of the next.
    """
    keys: NDArray[np.uint64] = unions[0] * _MULTIPLIER
    for word in unions[1:]:
        keys ^= keys >> 32
        keys *= _MULTIPLIER
        keys ^= keys >> 29
        keys ^= word
        keys *= _MULTIPLIER
    return keys


def _gather_keys(blocks: Iterator[_Block], keys: NDArray[np.uint64], low: int, high: int) -> int:
    """Fill `keys` with those from `low` to `high`. The count exceeds len(keys) if they do not fit."""
    count = 0
    for block in blocks:
        found = _hash(block.unions)
        if high - low < 2**64 - 1:
            found = np.compress(found - low <= high - low, found)  # a key below `low` wraps round
        keys[count : count + len(found)] = found[: len(keys) - count]
        count += len(found)
        if count > len(keys):
            break
    return count


def _repeated_keys(keys: NDArray[np.uint64]) -> Iterator[np.uint64]:
    """The keys that occur more than once. This sorts `keys` in place."""
    keys.sort()
    for start in range(0, len(keys), _MAX_BLOCK_WORDS):
        part = keys[start : start + _MAX_BLOCK_WORDS + 1]
        yield from (key for key, _ in groupby(part[1:][part[1:] == part[:-1]]))


def _find_equal_unions(blocks: Iterator[_Block], key: np.uint64) -> Pair | None:
    """Two sets with this key and the same union. None if the key is shared only by chance."""
    seen: dict[bytes, tuple[int, ...]] = {}
    for block in blocks:
        for rank in map(int, np.flatnonzero(_hash(block.unions) == key)):
            items = block.items_at(rank)
            if (earlier := seen.setdefault(block.unions[:, rank].tobytes(), items)) != items:
                return earlier, items
    return None


def _find_near_unions(
    blocks: Iterator[_Block], columns: Bitsets, sizes: range, e: int, budget: Budget
) -> Pair | None:
    """Two sets in which each item has at most e pools outside the union of the other set."""

    def is_near(item_pools: Bitsets, unions: Bitsets) -> NDArray[np.bool_]:
        """An item is near a set if it has at most e pools outside the set's union."""
        return np.asarray(np.bitwise_count(item_pools & ~unions).sum(axis=0, dtype=np.uint32) <= e)

    @cache
    def pools_of(item: int) -> int:
        return int.from_bytes(columns[:, item].tobytes())

    for block in blocks:
        near_items = np.zeros(block.unions.shape[1], np.int32)
        for column in columns.T:
            budget.spend()
            near_items += is_near(column[:, None], block.unions)
        # A set's own items are near it. Of two confusable sets, one lacks an item of the other, which
        # is near it too. So only the sets with further near items need a look.
        for rank in np.flatnonzero(near_items > block.first_count + len(block.last_items)).tolist():
            first = block.items_at(rank)
            near = np.flatnonzero(is_near(columns, block.unions[:, rank, None])).tolist()
            for size in sizes:
                for second in combinations(near, size):
                    budget.spend()
                    union = reduce(or_, map(pools_of, second), 0)
                    if second != first and all((pools_of(item) & ~union).bit_count() <= e for item in first):
                        return first, second
    return None
