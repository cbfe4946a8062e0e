"""Steps that list their items outright: a small matrix, and the subsets of one size."""

import math
from dataclasses import dataclass
from itertools import chain, combinations, islice

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.recipes.base import MAX_SIDE, ExplicitMargin, Recipe, check_numbers, from_table
from gtverify.core.sparse import CSR

MAX_SUBSET_SIZE = 64


@dataclass(frozen=True, repr=False)
class Explicit(Recipe):
    """A matrix given as the pools of each item. It has no lemma, so its margin must be proved."""

    step = "explicit"
    pools: int
    columns: tuple[tuple[int, ...], ...]

    def _check(self) -> None:
        whole_number("pools", self.pools, minimum=1, maximum=MAX_SIDE)
        if not isinstance(self.columns, tuple) or not self.columns:
            raise InputError("columns must be a list of one item or more")
        for item, column in enumerate(self.columns):
            check_numbers(f"column {item}", column, self.pools, rising=True)

    @property
    def shape(self) -> tuple[int, int]:
        return self.pools, len(self.columns)

    @property
    def weight(self) -> int:
        return max(map(len, self.columns))

    def expand(self) -> CSR:
        values = np.fromiter(chain.from_iterable(self.columns), np.int32)
        return CSR.from_lengths([len(column) for column in self.columns], values, self.pools)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return explicit(self.expand(), k)

    def __repr__(self) -> str:
        return f"<Explicit, {self.pools} pools x {len(self.columns)} items>"


@dataclass(frozen=True)
class Subsets(Recipe):
    """The first `items` subsets of `size` pools, in dictionary order. Size 1 tests every item alone."""

    step = "subsets"
    pools: int
    size: int
    items: int

    def _check(self) -> None:
        whole_number("pools", self.pools, minimum=1, maximum=MAX_SIDE)
        whole_number("size", self.size, minimum=1, maximum=min(self.pools, MAX_SUBSET_SIZE))
        whole_number("items", self.items, minimum=1, maximum=min(math.comb(self.pools, self.size), MAX_SIDE))

    @property
    def shape(self) -> tuple[int, int]:
        return self.pools, self.items

    @property
    def weight(self) -> int:
        return self.size

    def expand(self) -> CSR:
        return from_table(first_subsets(self.pools, self.size, self.items), self.pools)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        # Two different sets of one size share all but one of their pools at most.
        return max(0, self.size - k * (self.size - 1))


def first_subsets(pools: int, size: int, count: int) -> NDArray[np.int32]:
    """One subset to a row."""
    # The first `count` subsets reach no further than this, and `combinations` holds its whole range.
    subsets = combinations(range(min(pools, size + count - 1)), size)
    return np.fromiter(chain.from_iterable(islice(subsets, count)), np.int32).reshape(count, size)
