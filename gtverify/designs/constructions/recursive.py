"""The recursive constructions, which make a larger or stronger design from the best direct one.

core/recipes.py has the lemma behind repetition, doubling and concatenation.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import islice, product

from gtverify.core.recipes import Concatenate, Delete, Double, Explicit, Recipe
from gtverify.core.words import format_count
from gtverify.designs.constructions import reed_solomon
from gtverify.designs.constructions.direct import best_direct, repeat_pools
from gtverify.designs.constructions.packings import MAX_LISTED_ITEMS
from gtverify.designs.request import Candidate, DesignRequest

_MARGINS_OF_PARTS = 1, 2, 3
_MAX_REPEATS = 63
_MAX_TESTED_ALONE = 16
_OUTER_FIELDS_TRIED = 4


def offer_repetitions(request: DesignRequest) -> Iterator[Candidate]:
    """The best design of each small margin, with its pools repeated as often as they must be."""
    for margin in _MARGINS_OF_PARTS:
        if once := best_direct(replace(request, e=margin - 1, p=None)):
            times = _min_copies(request, once, lost=0, max_copies=_MAX_REPEATS)
            if times > 1:
                yield repeat_pools(once, times, "repetition")


def offer_doubling(request: DesignRequest) -> Iterator[Candidate]:
    """A (2, 0)-disjunct design takes twice the items with about log2(n) + 4 more pools."""
    half = best_direct(replace(request, n=(request.n + 1) // 2, e=0, p=None)) if request.k <= 2 else None
    if half is None:
        return
    width, tags = Double.new_pools(half.items)

    def recipe() -> Recipe:
        """At an odd n, the last twin is left out."""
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


def offer_extensions(request: DesignRequest) -> Iterator[Candidate]:
    """When a good design is just too small, the few items left over are tested alone.

    They share no pool with anything, so the margin is the design's, or the number of tests that each gets.
    """
    max_alone = min(_MAX_TESTED_ALONE, request.n - 1) if request.n <= MAX_LISTED_ITEMS else 0
    to_beat, smallest = best_direct(request), best_direct(replace(request, n=request.n - max_alone))
    if not to_beat or not smallest:
        return
    for alone in range(1, max_alone + 1):
        # Each item that is tested alone costs a pool, and the rest need at least as many as `smallest`.
        if alone > 1 and smallest.pools + alone >= to_beat.pools:
            return
        pooled = best_direct(replace(request, n=request.n - alone))
        if pooled and pooled.largest_pool > 1:
            tests = request.e_for(pooled.weight) + 1
            pools = pooled.pools + alone * tests
            yield Candidate(
                "extension",
                f"{pooled.construction}, with {format_count(alone, 'more item')} tested alone",
                pools=pools,
                items=request.n,
                weight=max(pooled.weight, tests),
                margin=min(pooled.margin, tests),
                largest_pool=pooled.largest_pool,
                recipe=partial(_extension_recipe, pooled, pools, tests),
            )


def _extension_recipe(pooled: Candidate, pools: int, tests: int) -> Explicit:
    columns = [column.tolist() for column in pooled.recipe().expand()]
    columns += [range(first, first + tests) for first in range(pooled.pools, pools, tests)]
    return Explicit(pools, tuple(map(tuple, columns)))


def offer_concatenations(request: DesignRequest) -> Iterator[Candidate]:
    """At each point of a Reed-Solomon code, an inner design of q items stands for the q pools.

    The margins of the two multiply. These designs have items to spare, for pruning.
    """
    k = request.k
    for dimension in range(2, request.n.bit_length() + 1):
        lost = k * (dimension - 1)  # the points at which k others can agree with an item
        fields = islice(reed_solomon.field_orders(request, dimension, lost + 1), _OUTER_FIELDS_TRIED)
        for q, margin in product(fields, _MARGINS_OF_PARTS):
            # An inner design saves pools only if it beats testing its items alone. By Bassalygo's bound, that
            # takes more than C(k + 2, 2) items.
            can_save = math.comb(k + 2, 2) < q < request.n
            inner = best_direct(DesignRequest(q, k, margin - 1)) if can_save else None
            if inner is None or inner.pools >= q * inner.margin:
                continue
            max_length = min(q + 1, 4 * request.min_weight(overlap=dimension - 1))
            if length := _min_copies(request, inner, lost, max_length):
                items = q**dimension
                if request.limits_pools:
                    items = min(items, q * (request.pool_limit // inner.largest_pool))
                items = request.items_to_build(items, length * inner.weight)
                yield _concatenate(reed_solomon.code_candidate(k, q, dimension, length, items), inner)


def _concatenate(outer: Candidate, inner: Candidate) -> Candidate:
    return Candidate(
        "concatenation",
        f"{outer.construction}, concatenated with [{inner.construction}]",
        pools=outer.weight * inner.pools,
        items=outer.items,
        weight=outer.weight * inner.weight,
        margin=outer.margin * inner.margin,
        largest_pool=outer.largest_pool * inner.largest_pool,
        recipe=lambda: Concatenate(outer.recipe(), inner.recipe()),  # type: ignore[arg-type]
    )


def _min_copies(request: DesignRequest, part: Candidate, lost: int, max_copies: int) -> int:
    """The fewest copies of `part` that give the margin when `lost` of them add nothing to it, or else 0."""
    for copies in range(lost + 1, max_copies + 1):
        if (copies - lost) * part.margin > request.e_for(copies * part.weight):
            return copies
    return 0
