"""Pruning, which coding theory calls shortening: deleting a pool with the items that need it.

It starts from a parent design that has more than n items, all of one weight. The items that stay keep their
margin. If the parent's weight is more than the margin needs, an item can also lose its spare pools and stay,
which is puncturing.
"""

import math
from bisect import bisect_left
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gtverify.core.recipes import Delete, Recipe
from gtverify.core.sparse import CSR, Floats, Mask, Positions
from gtverify.core.words import format_count
from gtverify.designs.constructions.packings import explicit_recipe
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.designs.search import NUMPY_CALL, Step

_MAX_BATCHES = 300


def prune_by_averaging(request: DesignRequest, parent: Candidate) -> Candidate:
    """`parent` cut down to n items, less as many pools as can be promised with nothing built.

    The smallest pool is no larger than the average one, which bounds the items that each deletion costs.
    """
    weight = _needed_weight(request, parent)
    items, pools = parent.items, parent.pools - (parent.weight - weight)
    while pools > weight:
        # In a resolvable design, the items are shared out among the pools of the largest class.
        lost = items // math.ceil(pools / weight) if parent.resolvable else items * weight // pools
        if items - lost < request.n:
            break
        items, pools = items - lost, pools - 1

    def recipe() -> Recipe:
        if (parent.pools, parent.items) == (pools, request.n):
            return parent.recipe()
        pruner = Pruner(request, parent)
        while pruner.pools > pools:
            pruner.toggle(pruner.cheapest_pool())
        return pruner.recipe(pruner.deleted)

    return _pruned_candidate(request, parent, pools, parent.largest_pool, recipe)


def expected_pools(request: DesignRequest, parent: Candidate) -> float:
    """About how many pools of `parent`, chosen at random, keep n items. It only ranks the searches."""
    weight = _needed_weight(request, parent)

    def keeps_enough(thousandths: int) -> bool:
        """If each pool stays with this chance, an item stays with the chance of a binomial tail."""
        share = thousandths / 1000
        survival = sum(
            math.comb(parent.weight, lost) * (1 - share) ** lost * share ** (parent.weight - lost)
            for lost in range(parent.weight - weight + 1)
        )
        return parent.items * survival >= request.n

    thousandths = bisect_left(range(1000), True, key=keeps_enough)
    return max(parent.pools * thousandths / 1000, request.min_pools(weight))


class Pruner:
    """A parent design with some of its pools deleted, and running counts of what each next move would do.

    It also counts its own work, which each `Step` that it gives hands over.
    """

    def __init__(self, request: DesignRequest, parent: Candidate) -> None:
        self._request, self._parent = request, parent
        blocks = np.sort(parent.blocks()) if parent.blocks else parent.recipe().expand().values
        self._blocks = blocks.reshape(parent.items, parent.weight)
        self._weight = _needed_weight(request, parent)
        spare = self._spare_at_first = parent.weight - self._weight
        self._is_listed = bool(parent.blocks or spare)
        """Whether the result must be listed item by item, since the recipe step `Delete` cannot say it."""
        self._spare = np.full(parent.items, spare, np.int32)
        """How many more pools each item can lose. It is gone once this is negative."""
        self._members: dict[int, Positions] = {}
        """The items of each pool that has been touched."""
        self._losses = np.bincount(blocks.ravel(), minlength=parent.pools) * (spare == 0)
        """For each pool, the items that deleting it would lose."""
        self._gains = np.zeros(parent.pools, int)
        """For each pool, the items that restoring it would bring back."""
        self._gone = np.zeros(parent.pools, bool)
        self._work = 25 * self._blocks.size
        self.pools, self.items = parent.pools, parent.items
        self.deleted: list[int] = []
        self.best: list[int] = []
        """The longest list of deletions that the search has seen leave n items."""

    def cheapest_pool(self, penalties: Floats | float = 0) -> int:
        """The pool whose deletion loses the fewest items, with `penalties` added to those."""
        return int(np.where(self._gone, np.inf, self._losses + penalties).argmin())

    def search(self, patience: int, rng: np.random.Generator) -> Iterator[Step]:
        """Delete pools greedily. While the items are short of n, swap deleted pools by tabu search.

        It gives up after `patience` swaps with no gain. Another call goes on from there.
        """
        tabu_until = np.zeros(self._parent.pools, int)
        most_items = stale = move = 0
        while True:
            if self.items >= self._request.n:
                self.best, most_items, stale = self.deleted[:], 0, 0
                if self.pools <= self._request.min_pools(self._weight):
                    return
                self.toggle(self.cheapest_pool())
            elif len(self.deleted) < 2 or stale >= patience:
                return
            else:
                move += 1
                # The random part breaks ties, and the rest outweighs any gain.
                penalties = rng.random(len(tabu_until)) + (tabu_until > move) * self._parent.items
                back = int(np.where(self._gone, self._gains - penalties, -np.inf).argmax())
                self.toggle(back)
                penalties[back] = np.inf
                out = self.cheapest_pool(penalties)
                self.toggle(out)
                # Neither pool may move again for a short, random while.
                tabu_until[[back, out]] = move + 2 + rng.integers([8, len(self.deleted) // 2 + 1])
                stale += 1
                if self.items > most_items:
                    most_items, stale = self.items, 0
            yield self._step()

    def offer(self, deleted: list[int]) -> Step:
        """The design after these deletions."""
        largest_pool = int(np.bincount(self._chosen_blocks(deleted).ravel()).max())
        pools, recipe = self._parent.pools - len(deleted), partial(self.recipe, deleted)
        return self._step(_pruned_candidate(self._request, self._parent, pools, largest_pool, recipe))

    def recipe(self, deleted: list[int]) -> Recipe:
        if self._is_listed:
            return explicit_recipe(self._chosen_blocks(deleted), self._parent.pools - len(deleted))
        return Delete(self._parent.recipe(), tuple(sorted(deleted)), self._request.n)

    def surviving_blocks(self, deleted: list[int]) -> Positions:
        """All the items that these deletions leave, at the weight needed and with their pools renumbered."""
        gone = np.isin(range(self._parent.pools), deleted)
        blocks = self._blocks[gone[self._blocks].sum(axis=1) <= self._spare_at_first]
        self._work += 5 * self._blocks.size + 20 * blocks.size
        new_numbers: Positions = np.cumsum(~gone) - 1
        return new_numbers[_drop_spare_pools(blocks, gone, self._weight) if self._spare_at_first else blocks]

    def _chosen_blocks(self, deleted: list[int]) -> Positions:
        """The n survivors that the design keeps."""
        blocks, n = self.surviving_blocks(deleted), self._request.n
        if not self._is_listed:
            return blocks[:n]
        self._work += (len(blocks) - n) * (12 * NUMPY_CALL + 3 * blocks.size * self._weight // self.pools)
        return drop_spare_items(blocks, n)

    def toggle(self, pool: int) -> None:
        """Delete a pool, or restore one that is deleted, and bring the counts up to date."""
        if self._gone[pool]:
            change = +1
            self.deleted.remove(pool)
        else:
            change = -1
            self.deleted.append(pool)
        if pool not in self._members:
            self._members[pool] = np.flatnonzero(self._blocks == pool) // self._parent.weight
            self._work += self._blocks.size // 4
        members = self._members[pool]
        # Without this pool, some members are two pools short of staying, some one short, and some have just
        # enough. With it, each moves up one class. Count how many of each class are in every pool.
        without = self._spare[members] + min(change, 0)
        two_short, one_short, just_enough = (
            np.bincount(self._blocks[members[without == spare]].ravel(), minlength=len(self._gone))
            for spare in (-2, -1, 0)
        )
        self._spare[members] += change
        self._gone[pool] = change < 0
        self._losses += change * (one_short - just_enough)
        self._gains += change * (two_short - one_short)
        self.pools += change
        self.items += change * int(one_short[pool])
        self._work += 25 * NUMPY_CALL + len(members) * (6 + self._parent.weight // 2)

    def _step(self, found: Candidate | None = None) -> Step:
        work, self._work = self._work, 0
        return Step(work, found)


def drop_spare_items(blocks: Positions, items: int) -> Positions:
    """`items` of the blocks. Each one dropped is in the fullest pool, and has the fullest pools besides."""
    if len(blocks) <= items:
        return blocks
    by_pool = CSR.from_table(np.sort(blocks), int(blocks.max()) + 1).transposed()
    sizes, kept = by_pool.lengths.copy(), np.ones(len(blocks), bool)
    for _ in range(len(blocks) - items):
        members = by_pool[int(sizes.argmax())]
        dropped = members[(sizes[blocks[members]].sum(axis=1) * kept[members]).argmax()]
        kept[dropped] = False
        sizes[blocks[dropped]] -= 1
    return blocks[kept]


def _drop_spare_pools(blocks: Positions, gone: Mask, weight: int) -> Positions:
    """Each item in `weight` of its pools: it leaves the deleted ones, and then the fullest."""
    sizes = np.where(gone, np.inf, np.bincount(blocks.ravel(), minlength=len(gone)))
    kept = []
    # The sizes are brought up to date after each batch, so that items do not all leave the same pools.
    for batch in np.array_split(blocks, min(len(blocks), _MAX_BATCHES)):
        emptiest_first = np.take_along_axis(batch, np.argsort(sizes[batch], kind="stable"), axis=1)
        sizes -= np.bincount(emptiest_first[:, weight:].ravel(), minlength=len(gone))
        kept.append(emptiest_first[:, :weight])
    return np.concatenate(kept)


def _needed_weight(request: DesignRequest, parent: Candidate) -> int:
    """How many of its pools each item must keep. It can be fewer than all only if the overlap is known."""
    needed = 0 if parent.overlap is None else request.min_weight(parent.overlap)
    return min(needed or parent.weight, parent.weight)


def _pruned_candidate(
    request: DesignRequest, parent: Candidate, pools: int, largest_pool: int, recipe: Callable[[], Recipe]
) -> Candidate:
    weight, deleted = _needed_weight(request, parent), parent.pools - pools
    return replace(
        parent,
        construction=parent.construction + (f", less {format_count(deleted, 'pool')}" if deleted else ""),
        pools=pools,
        items=request.n,
        weight=weight,
        margin=parent.margin - (parent.weight - weight),
        largest_pool=min(largest_pool, request.n),
        recipe=recipe,
        blocks=None,
    )
