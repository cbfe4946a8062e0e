"""Local search for constant-weight codes of any length: delete a pool, and find new places for its items.

A place is a set of pools that shares at most `overlap` with every item, so the margin holds. It is grown
greedily, by the pool that brings the fewest items near that limit. If it clashes with just one item it takes
that item's place, which loses nothing and may open room elsewhere. Algebraic codes leave much room: no
Reed-Solomon item has two pools at one point.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gtverify.designs.constructions.packings import MAX_BLOCKS, listed
from gtverify.designs.request import Candidate, DesignRequest, Table
from gtverify.designs.search import CALL, Step
from gtverify.designs.search.balancing import evenly_fewer

_CLASH = 1e9
_STEEPNESS = 4.0


def repacked(
    request: DesignRequest, start: Candidate, table: Table, patience: int, rng: np.random.Generator
) -> Iterator[Step]:
    """Designs with ever fewer pools than `start`, whose items are `table`, until `patience` tries fail.

    If `table` is short of n items, the first design has as many pools as `start`.
    """
    n, overlap = request.n, start.overlap
    if overlap is None or n > MAX_BLOCKS:
        return
    code = _Code(
        evenly_fewer(table, n) if request.limits_pools else table, start.pools, overlap, request.pool_limit
    )
    while True:
        short, stale = len(code.table) < n, 0
        while len(code.table) < n:
            stale = 0 if code.grow(rng) else stale + 1
            yield Step(start.weight * (20 * CALL + code.table.size // code.pools * start.weight * 3))
            if stale > patience:
                return
        if short:
            found = replace(
                start,
                construction=f"{start.construction}, repacked into {code.pools:,} pools",
                pools=code.pools,
                items=n,
                table=None,
                largest_pool=int(code.sizes.max()),
                recipe=partial(listed, code.table, code.pools),
            )
            yield Step(10 * code.table.size, found)
        if code.pools <= max(request.fewest_pools(start.weight), start.weight + 1):
            return
        code = code.without_smallest_pool()


class _Code:
    def __init__(self, table: Table, pools: int, overlap: int, pool_limit: int) -> None:
        self.table, self.pools, self._overlap, self._pool_limit = table.copy(), pools, overlap, pool_limit
        self.sizes = np.bincount(table.ravel(), minlength=pools)
        self._holds = np.zeros((pools, 2 * len(table) + 1), bool)
        self._holds[table, np.arange(len(table))[:, None]] = True
        # What an item adds to the price of each of its pools, by how many the new item shares with it.
        shared = np.arange(table.shape[1] + 1)
        prices = np.where(
            shared < overlap, _STEEPNESS ** (shared + 1.0 - overlap), _CLASH * (shared == overlap)
        )
        self._first_price, self._rises = prices[0], np.diff(prices)

    def without_smallest_pool(self) -> "_Code":
        pool = self.sizes.argmin()
        table = self.table[(self.table != pool).all(axis=1)]
        return _Code(table - (table > pool), self.pools - 1, self._overlap, self._pool_limit)

    def grow(self, rng: np.random.Generator) -> bool:
        """Try once to add an item."""
        items, weight = self.table.shape
        shared, pools = np.zeros(items, np.int64), []
        prices = self._first_price * self.sizes + np.where(self.sizes < self._pool_limit, 0, np.inf)
        noise = 1 + rng.random((weight, self.pools)) * rng.random()
        noise[0] *= 1 + 3 * rng.random(self.pools)
        for wobble in noise:
            pool = int(((prices + 1) * wobble).argmin())
            if prices[pool] > 1.5 * _CLASH:
                return False
            members = self._holds[pool].nonzero()[0]
            rises = self._rises[shared[members]].repeat(weight)
            prices += np.bincount(self.table[members].ravel(), rises, self.pools)
            prices[pool] = np.inf
            shared[members] += 1
            pools.append(pool)
        clashes = np.flatnonzero(shared > self._overlap)
        if len(clashes) > 1:
            return False
        self._place(int(clashes[0]) if len(clashes) else items, pools)
        return not len(clashes)

    def _place(self, item: int, pools: list[int]) -> None:
        if item == len(self.table):
            self.table = np.vstack([self.table, pools])
            if item == self._holds.shape[1]:
                self._holds = np.hstack([self._holds, np.zeros_like(self._holds)])
        else:
            self.sizes[self.table[item]] -= 1
            self._holds[:, item] = False
            self.table[item] = pools
        self.sizes[pools] += 1
        self._holds[pools, item] = True
