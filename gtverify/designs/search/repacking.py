"""Local search for constant-weight codes of any length: delete a pool, and find new blocks for its items.

A new block shares at most `overlap` pools with every other, so the margin holds. It is grown by a randomised
greedy choice of the pool that brings the fewest blocks near that limit. If it clashes with just one block it
replaces that one, a plateau move that loses nothing and may open room elsewhere. Algebraic codes leave much
room: no Reed-Solomon item has two pools at one point.
"""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from gtverify.core.sparse import Positions
from gtverify.designs.constructions.packings import MAX_LISTED_ITEMS, explicit_recipe
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.designs.search import NUMPY_CALL, Step
from gtverify.designs.search.pruning import drop_spare_items

_CLASH_PENALTY = 1e9
_PENALTY_GROWTH = 4.0
"""Each pool that the new block shares with an old one multiplies the penalty for sharing another."""


def repack(
    request: DesignRequest, start: Candidate, blocks: Positions, patience: int, rng: np.random.Generator
) -> Iterator[Step]:
    """Designs with ever fewer pools than `start`, whose items are `blocks`, until `patience` tries fail.

    If `blocks` is short of n items, the first design has as many pools as `start`.
    """
    n, pools, weight = request.n, start.pools, start.weight
    if start.overlap is None or n > MAX_LISTED_ITEMS:
        return
    if request.limits_pools:
        blocks = drop_spare_items(blocks, n)
    while True:
        if len(blocks) < n:
            code, stale = _GrowingCode(request, blocks, pools, start.overlap), 0
            while code.items < n:
                stale = 0 if code.try_to_grow(rng) else stale + 1
                yield Step(weight * (20 * NUMPY_CALL + code.items * weight // pools * weight * 3))
                if stale > patience:
                    return
            blocks = code.blocks
            found = replace(
                start,
                construction=f"{start.construction}, repacked into {pools:,} pools",
                pools=pools,
                items=n,
                largest_pool=int(code.sizes.max()),
                recipe=partial(explicit_recipe, blocks, pools),
                blocks=None,
            )
            yield Step(10 * blocks.size, found)
        if pools <= max(request.min_pools(weight), weight + 1):
            return
        smallest = np.bincount(blocks.ravel(), minlength=pools).argmin()
        blocks = blocks[(blocks != smallest).all(axis=1)]
        blocks, pools = blocks - (blocks > smallest), pools - 1


class _GrowingCode:
    """Room for n blocks, of which the first `items` are in use."""

    def __init__(self, request: DesignRequest, blocks: Positions, pools: int, overlap: int) -> None:
        self._pool_limit, self._overlap = request.pool_limit, overlap
        self.items, weight = blocks.shape
        self.blocks = np.resize(blocks, (request.n, weight))
        self.sizes = np.bincount(blocks.ravel(), minlength=pools)
        self._cells = np.zeros((pools, request.n), bool)
        self._cells[blocks.T, range(self.items)] = True
        shared = np.arange(weight + 1)
        self._penalty = np.where(
            shared < overlap, _PENALTY_GROWTH ** (shared + 1 - overlap), _CLASH_PENALTY * (shared == overlap)
        )
        """What an old block adds to the penalty of each of its pools, by how many the new one shares."""

    def try_to_grow(self, rng: np.random.Generator) -> bool:
        """Draw one block, and say whether the code has gained an item."""
        pools, weight = len(self.sizes), self.blocks.shape[1]
        shared, block, rises = np.zeros(self.items, int), [], np.diff(self._penalty)
        penalties = np.where(self.sizes < self._pool_limit, self._penalty[0] * self.sizes, np.inf)
        noise = 1 + rng.random((weight, pools)) * rng.random()
        noise[0] *= 1 + 3 * rng.random(pools)  # the first pool varies most, so that tries differ
        for factors in noise:
            pool = ((penalties + 1) * factors).argmin()
            if penalties[pool] > 1.5 * _CLASH_PENALTY:  # two clashes or more
                return False
            members = self._cells[pool].nonzero()[0]
            penalties += np.bincount(
                self.blocks[members].ravel(), rises[shared[members]].repeat(weight), pools
            )
            penalties[pool] = np.inf
            shared[members] += 1
            block.append(pool)
        clashes = np.flatnonzero(shared > self._overlap)
        if len(clashes) > 1:
            return False
        if len(clashes):
            item = clashes[0]
            self.sizes[self.blocks[item]] -= 1
            self._cells[:, item] = False
        else:
            item = self.items
            self.items += 1
        self.blocks[item] = block
        self.sizes[block] += 1
        self._cells[block, item] = True
        return not len(clashes)
