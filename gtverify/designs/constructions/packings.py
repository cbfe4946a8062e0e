"""Packings: items are blocks of one size, and no two share more than `overlap` pools.

Each of k others takes `overlap` pools at most, so margin(k) >= size - k * overlap.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from itertools import islice, takewhile

import numpy as np

from gtverify.core.recipes import Explicit
from gtverify.designs.request import Candidate, DesignRequest, Table

MAX_BLOCKS = 12_500
"""A listed matrix is proved by comparing its items in pairs, which must stay quick."""


@dataclass(frozen=True)
class Packing:
    """`table()` has one row of `size` points for each of the `blocks`."""

    name: str
    points: int
    blocks: int
    size: int
    overlap: int
    table: Callable[[], Table]
    fullest: int | None = None
    """The most blocks on one point. It need not be given if no point has two more than another."""

    def candidate(self, method: str, k: int) -> Candidate:
        return Candidate(
            method,
            self.name,
            pools=self.points,
            items=self.blocks,
            weight=self.size,
            margin=max(0, self.size - k * self.overlap),
            largest_pool=self.fullest or -(-self.blocks * self.size // self.points),
            recipe=lambda: listed(self.table(), self.points),
            overlap=self.overlap,
            table=self.table,
        )


def smallest(request: DesignRequest, method: str, growing: Iterable[Packing]) -> Iterator[Candidate]:
    """The first three of a growing family that have the items, the margin and the room in their pools."""

    def serves(packing: Packing) -> bool:
        weight = packing.blocks >= request.n and request.least_weight(lost=request.k * packing.overlap)
        return bool(weight and weight <= packing.size and request.fewest_pools(weight) <= packing.points)

    small = takewhile(lambda packing: packing.blocks <= MAX_BLOCKS, growing)
    for packing in islice(filter(serves, small), 3 if request.n <= MAX_BLOCKS else 0):
        yield packing.candidate(method, request.k)


def listed(table: Table, pools: int) -> Explicit:
    """The recipe whose items are the rows of `table`, in dictionary order."""
    return Explicit(pools, tuple(sorted(map(tuple, np.sort(table, axis=1).tolist()))))
