"""Steps that build on another recipe. Each class says why its lemma holds."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import count

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.recipes.base import MAX_SIDE, ExplicitMargin, Recipe, check_numbers
from gtverify.core.recipes.listed import first_subsets
from gtverify.core.recipes.reed_solomon import ReedSolomon
from gtverify.core.sparse import CSR

_ITEMS_PER_BLOCK = 1 << 13


@dataclass(frozen=True)
class Concatenate(Recipe):
    """Each point of `outer` gets its own copy of `inner`, and the value s there becomes inner's item s.

    At each point where an item's value differs from those of k others, it keeps inner's margin of pools.
    """

    step = "concatenate"
    outer: ReedSolomon
    inner: Recipe

    def _check(self) -> None:
        if not isinstance(self.outer, ReedSolomon):
            raise InputError("outer must be a reed-solomon step")
        if self.inner.shape[1] < self.outer.field.order:
            raise InputError(f"inner needs {self.outer.field.order} items or more, not {self.inner.shape[1]}")

    @property
    def shape(self) -> tuple[int, int]:
        return self.outer.length * self.inner.shape[0], self.outer.items

    @property
    def weight(self) -> int:
        return self.outer.length * self.inner.weight

    def expand(self) -> CSR:
        outer, inner = self.outer.expand(), self.inner.expand()
        lengths, values = [], []
        for block in _blocks(outer):
            points, symbols = np.divmod(block.values, self.outer.field.order)
            parts = inner.take(symbols)
            lengths.append(block.sums(parts.lengths))
            values.append(parts.values + np.repeat(points * inner.bound, parts.lengths))
        return CSR.from_lengths(np.concatenate(lengths), np.concatenate(values), self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        points = self.outer.margin(k, explicit)
        return points and points * self.inner.margin(k, explicit)


@dataclass(frozen=True)
class Repeat(Recipe):
    """Each pool becomes `times` pools in a row. So does each private pool."""

    step = "repeat"
    of: Recipe
    times: int

    def _check(self) -> None:
        whole_number("times", self.times, minimum=1, maximum=MAX_SIDE)

    @property
    def shape(self) -> tuple[int, int]:
        pools, items = self.of.shape
        return pools * self.times, items

    @property
    def weight(self) -> int:
        return self.of.weight * self.times

    def expand(self) -> CSR:
        once = self.of.expand()
        values = np.add.outer(once.values * self.times, np.arange(self.times, dtype=np.int32))
        return CSR(once.starts * self.times, values.reshape(-1), self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return self.times * self.of.margin(k, explicit)


@dataclass(frozen=True)
class Double(Recipe):
    """Each item gets a twin in the same pools, for k <= 2. New pools tell twins apart.

    Item i takes the i-th half of the new pools, and its twin takes the rest. Against its twin and an item of
    its own side it keeps a new pool, since neither of two halves holds the other. Against two items of the
    other side it keeps the tag pool of its side, or, when its half is the larger, a pool of that half.
    """

    step = "double"
    of: Recipe

    def _check(self) -> None:
        """Any recipe can be doubled."""

    @staticmethod
    def new_pools(items: int) -> tuple[int, int]:
        """How many pools are split into halves, and how many tag pools follow, to double `items` items."""
        width = next(s for s in count(2) if math.comb(s, s // 2) >= items)
        return width, 2 - width % 2

    @property
    def shape(self) -> tuple[int, int]:
        pools, items = self.of.shape
        return pools + sum(self.new_pools(items)), 2 * items

    @property
    def weight(self) -> int:
        return self.of.weight + self.new_pools(self.of.shape[1])[0] // 2 + 1

    def expand(self) -> CSR:
        old = self.of.expand()
        items, (width, tags) = len(old), self.new_pools(len(old))
        cells = np.zeros((2 * items, width + 2), bool)
        np.put_along_axis(cells[:items], first_subsets(width, width // 2, items), True, axis=1)
        cells[items:, :width] = ~cells[:items, :width]
        cells[:items, width] = cells[items:, width + 1] = True
        new = CSR.from_dense(cells[:, : width + tags])
        lengths = np.tile(old.lengths, 2)
        ends = np.repeat(np.cumsum(lengths), new.lengths)
        values = np.insert(np.tile(old.values, 2), ends, new.values + old.bound)
        return CSR.from_lengths(lengths + new.lengths, values, old.bound + new.bound)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return min(1, self.of.margin(k, explicit)) if k <= 2 else 0


@dataclass(frozen=True)
class Delete(Recipe):
    """Delete `pools` with every item that is in one of them, and keep the first `items` that are left.

    An item that stays has all the pools that it had, and no more others to be covered by.
    """

    step = "delete"
    of: Recipe
    pools: tuple[int, ...]
    items: int

    def _check(self) -> None:
        pools, items = self.of.shape
        check_numbers("pools", self.pools, pools, rising=True)
        whole_number("items", self.items, minimum=1, maximum=items)
        if len(self.pools) == pools:
            raise InputError("one pool at least must be left")

    @property
    def shape(self) -> tuple[int, int]:
        return self.of.shape[0] - len(self.pools), self.items

    @property
    def weight(self) -> int:
        return self.of.weight

    def expand(self) -> CSR:
        whole = self.of.expand()
        deleted = np.zeros(whole.bound, bool)
        deleted[list(self.pools)] = True
        left = np.flatnonzero(~whole.sums(deleted[whole.values], np.bool_))
        if len(left) < self.items:
            raise InputError(f"a delete step keeps {self.items:,} items, but only {len(left):,} are left")
        kept = np.zeros(len(whole), bool)
        kept[left[: self.items]] = True
        lengths, values = whole.lengths[kept], whole.values[np.repeat(kept, whole.lengths)]
        del whole  # it may be most of the memory in use
        renumbered = np.cumsum(~deleted, dtype=np.int32) - 1
        return CSR.from_lengths(lengths, renumbered[values], self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return self.of.margin(k, explicit)


def _blocks(lists: CSR) -> Iterator[CSR]:
    """`lists` in parts, so that index arrays stay small."""
    for first in range(0, len(lists), _ITEMS_PER_BLOCK):
        yield lists.take(np.arange(first, min(first + _ITEMS_PER_BLOCK, len(lists))))
