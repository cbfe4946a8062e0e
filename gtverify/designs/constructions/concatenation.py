"""Concatenation: at each point of a Reed-Solomon code, a small design of q items stands for the q pools.

margin(k) >= (L - k(d - 1)) * (the inner design's margin), in L times the inner design's pools.
"""

import math
from collections.abc import Iterator
from itertools import islice, product

from gtverify.core.recipes import Concatenate
from gtverify.designs.constructions import reed_solomon
from gtverify.designs.request import Candidate, DesignRequest, Parts

_FIELDS_TRIED = 4
_INNER_MARGINS = 1, 2, 3


def wholes(request: DesignRequest, parts: Parts) -> Iterator[Candidate]:
    """Concatenations with items to spare, for pruning."""
    k = request.k
    for dimension in range(2, request.n.bit_length() + 1):
        lost = k * (dimension - 1)
        fields = islice(reed_solomon.orders(request, dimension, lost + 1), _FIELDS_TRIED)
        for q, margin in product(fields, _INNER_MARGINS):
            # An inner design saves pools only if it beats testing its items alone.
            inner = parts(DesignRequest(q, k, margin - 1)) if math.comb(k + 2, 2) < q < request.n else None
            if inner is None or inner.pools >= q * inner.margin:
                continue
            lengths = range(lost + 1, min(q + 1, 4 * (request.least_weight(lost) or 0)) + 1)
            enough = (x for x in lengths if (x - lost) * inner.margin > request.e_for(x * inner.weight))
            if length := next(enough, None):
                most = (
                    q * (request.pool_limit // inner.largest_pool) if request.limits_pools else q**dimension
                )
                items = request.affordable(min(most, q**dimension), length * inner.weight)
                yield _concatenated(k, q, dimension, length, items, inner)


def _concatenated(k: int, q: int, dimension: int, length: int, items: int, inner: Candidate) -> Candidate:
    outer = reed_solomon.candidate(k, q, dimension, length, items)
    return Candidate(
        "concatenation",
        f"{outer.construction}, concatenated with [{inner.construction}]",
        pools=length * inner.pools,
        items=items,
        weight=length * inner.weight,
        margin=outer.margin * inner.margin,
        largest_pool=outer.largest_pool * inner.largest_pool,
        recipe=lambda: Concatenate(reed_solomon.code(q, dimension, length, items), inner.recipe()),
    )
