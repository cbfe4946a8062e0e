"""Extension: when a good design is just too small, the few items left over are tested alone.

They share no pool with anything, so the margin is the design's, or the number of tests that each is given.
"""

from collections.abc import Iterator
from dataclasses import replace

from gtverify.core.recipes import Explicit
from gtverify.designs.constructions.packings import MAX_BLOCKS
from gtverify.designs.request import Candidate, DesignRequest, Parts

_MAX_ALONE = 16


def candidates(request: DesignRequest, parts: Parts) -> Iterator[Candidate]:
    most = min(_MAX_ALONE, request.n - 1) if request.n <= MAX_BLOCKS else 0
    whole, least = parts(request), parts(replace(request, n=request.n - most))
    for alone in range(1, most + 1):
        if not whole or not least or (alone > 1 and least.pools + alone >= whole.pools):
            return
        if (pooled := parts(replace(request, n=request.n - alone))) and pooled.largest_pool > 1:
            yield _extended(pooled, alone, request.e_for(pooled.weight) + 1)


def _extended(pooled: Candidate, alone: int, tests: int) -> Candidate:
    pools = pooled.pools + alone * tests

    def recipe() -> Explicit:
        own = (tuple(range(first, first + tests)) for first in range(pooled.pools, pools, tests))
        return Explicit(pools, (*(tuple(column.tolist()) for column in pooled.recipe().expand()), *own))

    return Candidate(
        "extension",
        f"{pooled.construction}, with {alone} more item{'s' if alone > 1 else ''} tested alone",
        pools=pools,
        items=pooled.items + alone,
        weight=max(pooled.weight, tests),
        margin=min(pooled.margin, tests),
        largest_pool=pooled.largest_pool,
        recipe=recipe,
    )
