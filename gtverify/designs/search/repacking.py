"""Local search for constant-weight codes of any length: delete a pool, and find new blocks for its items.

A new block shares at most `overlap` pools with every other, so the margin holds. It is grown by a randomised
greedy choice of the pool that brings the fewest blocks near that limit. If it clashes with just one block it
replaces that one, a plateau move that loses nothing and may open room elsewhere. Algebraic codes leave much
room: no Reed-Solomon item has two pools at one point.
"""

from collections.abc import Generator, Iterator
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
            blocks = yield from _grow_code(request, blocks, pools, start.overlap, patience, rng)
            if len(blocks) < n:
                return
            found = replace(
                start,
                construction=f"{start.construction}, repacked into {pools:,} pools",
                pools=pools,
                items=n,
                largest_pool=int(np.bincount(blocks.ravel()).max()),
                recipe=partial(explicit_recipe, blocks, pools),
                blocks=None,
            )
            yield Step(10 * blocks.size, found)
        if pools <= max(request.min_pools(weight), weight + 1):
            return
        # Delete the smallest pool with its items, and renumber the pools after it.
        smallest = np.bincount(blocks.ravel(), minlength=pools).argmin()
        blocks = blocks[(blocks != smallest).all(axis=1)]
        blocks, pools = blocks - (blocks > smallest), pools - 1


def _grow_code(
    request: DesignRequest,
    start: Positions,
    pools: int,
    overlap: int,
    patience: int,
    rng: np.random.Generator,
) -> Generator[Step, None, Positions]:
    """Add blocks to `start` until there are n, or until `patience` tries in a row fail. Returns them all."""
    items, weight = start.shape
    blocks = np.resize(start, (request.n, weight))  # only the first `items` are in use
    sizes, cells = np.bincount(start.ravel(), minlength=pools), np.zeros((pools, request.n), bool)
    cells[start.T, range(items)] = True
    # What an old block adds to the penalty of each of its pools, by how many the new block shares with it.
    counts = np.arange(weight + 1)
    by_shared = np.where(
        counts < overlap, _PENALTY_GROWTH ** (counts + 1 - overlap), _CLASH_PENALTY * (counts == overlap)
    )
    rises, stale = np.diff(by_shared), 0
    while items < request.n and stale <= patience:
        stale += 1
        shared, block = np.zeros(items, int), []
        penalties = np.where(sizes < request.pool_limit, by_shared[0] * sizes, np.inf)
        noise = 1 + rng.random((weight, pools)) * rng.random()
        noise[0] *= 1 + 3 * rng.random(pools)  # the first pool varies most, so that tries differ
        for factors in noise:
            pool = ((penalties + 1) * factors).argmin()
            if penalties[pool] > 1.5 * _CLASH_PENALTY:  # this pool alone would bring two clashes
                break
            members = cells[pool].nonzero()[0]
            penalties += np.bincount(blocks[members].ravel(), rises[shared[members]].repeat(weight), pools)
            penalties[pool] = np.inf
            shared[members] += 1
            block.append(pool)
        clashes = np.flatnonzero(shared > overlap)
        if len(block) == weight and len(clashes) <= 1:
            if len(clashes):
                item = clashes[0]
                sizes[blocks[item]] -= 1
                cells[:, item] = False
            else:
                item, items, stale = items, items + 1, 0
            blocks[item] = block
            sizes[block] += 1
            cells[block, item] = True
        yield Step(weight * (20 * NUMPY_CALL + items * weight // pools * weight * 3))
    return blocks[:items]
