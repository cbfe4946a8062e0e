"""Pruning: deleting a pool with the items that need it. The items that stay keep their margin.

The smallest pool is no larger than the average one, which gives a number of deletions that is sure to leave n
items, with nothing built. A search among the actual pools often finds more. An item of a packing that is in
more pools than it needs can also lose the spare ones and stay.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Generator
from dataclasses import replace
from functools import partial

import numpy as np

from gtverify.core.recipes import Delete, Recipe
from gtverify.core.recipes.base import from_table
from gtverify.designs.constructions.packings import listed
from gtverify.designs.request import Candidate, DesignRequest, Table
from gtverify.designs.search import CALL, Step
from gtverify.designs.search.balancing import evenly_fewer, lightened


def promised(request: DesignRequest, whole: Candidate) -> Candidate:
    """`whole` cut down to n items, less as many pools as averages vouch for."""
    weight = needed_weight(request, whole)
    items, pools = whole.items, whole.pools - (whole.weight - weight)
    while pools > weight:
        smallest = items // -(-pools // weight) if whole.resolvable else items * weight // pools
        if items - smallest < request.n:
            break
        items, pools = items - smallest, pools - 1

    def recipe() -> Recipe:
        if (whole.pools, whole.items) == (pools, request.n):
            return whole.recipe()
        pruner = Pruner(request, whole)
        while pruner.pools > pools:
            pruner.delete(pruner.cheapest())
        return pruner.recipe(pruner.deleted)

    return _pruned(request, whole, pools, whole.largest_pool, recipe)


def expected_pools(request: DesignRequest, whole: Candidate) -> float:
    """About how many pools of `whole`, chosen at random, keep n items. It only ranks the searches."""
    size, weight = whole.weight, needed_weight(request, whole)

    def enough(thousandths: int) -> bool:
        share = thousandths / 1000
        stays = sum(
            math.comb(size, lost) * (1 - share) ** lost * share ** (size - lost)
            for lost in range(size - weight + 1)
        )
        return whole.items * stays >= request.n

    return max(whole.pools * bisect_left(range(1000), True, key=enough) / 1000, request.fewest_pools(weight))


def needed_weight(request: DesignRequest, whole: Candidate) -> int:
    needed = None if whole.overlap is None else request.least_weight(lost=request.k * whole.overlap)
    return min(needed or whole.weight, whole.weight)


class Pruner:
    """A design whose items all have one weight, with some of its pools deleted."""

    def __init__(self, request: DesignRequest, whole: Candidate) -> None:
        self._request, self._whole = request, whole
        lists = from_table(np.sort(whole.table()), whole.pools) if whole.table else whole.recipe().expand()
        self._table = lists.values.reshape(whole.items, whole.weight)
        self._weight = needed_weight(request, whole)
        self._spare = np.full(whole.items, whole.weight - self._weight, np.int32)
        """How many more pools each item can lose. It is gone once this is negative."""
        self._members: dict[int, Table] = {}
        self._costs = lists.counts * (self._weight == whole.weight)
        """For each pool, its items that have nothing to spare."""
        self._gains = np.zeros(whole.pools, np.int64)
        """For each pool, its items that are one pool short."""
        self._gone = np.zeros(whole.pools, bool)
        self._work = 25 * self._table.size
        self._best: list[int] = []
        self.deleted: list[int] = []
        self.items = whole.items

    @property
    def pools(self) -> int:
        return self._whole.pools - len(self.deleted)

    def cheapest(self, noise: "Table | float" = 0.0) -> int:
        return int(np.where(self._gone, np.inf, self._costs + noise).argmin())

    def delete(self, pool: int) -> None:
        self.deleted.append(pool)
        self._shift(pool, -1)

    def restore(self, pool: int) -> None:
        self.deleted.remove(pool)
        self._shift(pool, +1)

    def search(self, patience: int, rng: np.random.Generator) -> Generator[Step, None, list[int]]:
        """Delete the cheapest pools, and trade deleted ones for others while items are short of n.

        Returns the longest list of deletions that has left n items. Another call goes on from here.
        """
        request, pools = self._request, self._whole.pools
        fewest = request.fewest_pools(self._weight)
        held_until, most, stale, moves = np.zeros(pools, np.int64), 0, 0, 0
        while True:
            if self.items >= request.n:
                self._best, most, stale = self.deleted[:], 0, 0
                if self.pools <= fewest:
                    break
                self.delete(self.cheapest())
            elif len(self.deleted) < 2 or stale >= patience:
                break
            else:
                moves += 1
                noise = rng.random(pools) + (held_until > moves) * float(self._whole.items)
                back = int(np.where(self._gone, self._gains - noise, -np.inf).argmax())
                self.restore(back)
                noise[back] = np.inf
                self.delete(out := self.cheapest(noise))
                held_until[[back, out]] = moves + 2 + rng.integers([8, len(self.deleted) // 2 + 1])
                most, stale = (self.items, 0) if self.items > most else (most, stale + 1)
            yield self._step()
        return self._best

    def offer(self, deleted: list[int]) -> Step:
        """The design after these deletions."""
        table, pools = self._kept(deleted), self._whole.pools - len(deleted)
        recipe = partial(listed, table, pools) if self._is_listed else partial(self.recipe, deleted)
        found = _pruned(self._request, self._whole, pools, int(np.bincount(table.ravel()).max()), recipe)
        return Step(self._step().work, found)

    def recipe(self, deleted: list[int]) -> Recipe:
        if self._is_listed:
            return listed(self._kept(deleted), self._whole.pools - len(deleted))
        return Delete(self._whole.recipe(), tuple(sorted(deleted)), self._request.n)

    def left(self, deleted: list[int]) -> Table:
        """All the items that these deletions leave, with their pools numbered anew."""
        gone = np.isin(np.arange(self._whole.pools), deleted)
        table = self._table[gone[self._table].sum(axis=1) <= self._whole.weight - self._weight]
        self._work += 5 * self._table.size + 20 * table.size
        renumbered: Table = (np.cumsum(~gone) - 1)[lightened(table, gone, self._weight)]
        return renumbered

    @property
    def _is_listed(self) -> bool:
        return self._whole.table is not None or self._weight < self._whole.weight

    def _kept(self, deleted: list[int]) -> Table:
        table, n = self.left(deleted), self._request.n
        if not self._is_listed:
            return table[:n]
        self._work += (len(table) - n) * (12 * CALL + 3 * table.size * self._weight // self.pools)
        return evenly_fewer(table, n)

    def _shift(self, pool: int, change: int) -> None:
        if pool not in self._members:
            self._members[pool] = np.flatnonzero(self._table.reshape(-1) == pool) // self._whole.weight
            self._work += self._table.size // 4
        members = self._members[pool]
        lower = self._spare[members] + min(change, 0)
        self._spare[members] += change
        self._gone[pool] = change < 0
        # An item moves between `lower` and one more to spare.
        deep, edge, safe = (self._count(members[lower == level]) for level in (-2, -1, 0))
        self._costs += change * (edge - safe)
        self._gains += change * (deep - edge)
        self.items += change * int(np.count_nonzero(lower == -1))
        self._work += 25 * CALL + len(members) * (6 + self._whole.weight // 2)

    def _count(self, items: Table) -> Table:
        return np.bincount(self._table[items].ravel(), minlength=self._whole.pools)

    def _step(self) -> Step:
        work, self._work = self._work, 0
        return Step(work)


def _pruned(
    request: DesignRequest, whole: Candidate, pools: int, largest_pool: int, recipe: Callable[[], Recipe]
) -> Candidate:
    weight, deleted = needed_weight(request, whole), whole.pools - pools
    return replace(
        whole,
        construction=whole.construction
        + (f", less {deleted:,} pool{'s' if deleted > 1 else ''}" if deleted else ""),
        pools=pools,
        items=request.n,
        weight=weight,
        margin=whole.margin - (whole.weight - weight),
        largest_pool=min(largest_pool, request.n),
        recipe=recipe,
        table=None,
    )
