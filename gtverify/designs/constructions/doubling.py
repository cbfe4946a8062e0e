"""Doubling: a (2, 0)-disjunct design takes twice the items with about log2(n) + 4 more pools."""

from collections.abc import Iterator
from dataclasses import replace

from gtverify.core.recipes import Delete, Double, Recipe
from gtverify.designs.request import Candidate, DesignRequest, Parts


def candidates(request: DesignRequest, parts: Parts) -> Iterator[Candidate]:
    half = parts(replace(request, n=(request.n + 1) // 2, e=0, p=None)) if request.k <= 2 else None
    if half is None:
        return
    width, tags = Double.new_pools(half.items)

    def recipe() -> Recipe:
        doubled = Double(half.recipe())
        return Delete(doubled, (), request.n) if request.n % 2 else doubled

    yield Candidate(
        "doubling",
        f"{half.construction}, doubled",
        pools=half.pools + width + tags,
        items=request.n,
        weight=half.weight + width // 2 + 1,
        margin=1,
        largest_pool=max(2 * half.largest_pool, half.items),
        recipe=recipe,
    )
