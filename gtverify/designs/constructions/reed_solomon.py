"""The Kautz-Singleton construction: a Reed-Solomon code, with one pool for each symbol at each position.

The items are the polynomials of degree below d over GF(q), evaluated at L <= q + 1 points. Two polynomials
agree at d - 1 points at most, so margin(k) >= L - k(d - 1), with qL pools for up to q^d items. The method
`reed-solomon` takes the least L that gives the margin, and `kautz-singleton` takes L = q, as the paper does.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, product, takewhile

import numpy as np

from gtverify.core.field import field_of_order, prime_powers
from gtverify.core.recipes import ReedSolomon
from gtverify.designs.constructions.packings import MAX_LISTED_ITEMS, Packing
from gtverify.designs.request import MAX_SEARCHED_ONES, Candidate, DesignRequest, first_true


def offer_shortest(request: DesignRequest, q: int | None = None) -> Iterator[Candidate]:
    """For each dimension the shortest code, over GF(q) or else over the smallest field that serves."""
    for dimension, length in _dimensions_and_lengths(request):
        for order in [q] if q else field_orders(request, dimension, length):
            if order**dimension >= request.n and length <= order + 1:
                code = code_candidate(request.k, order, dimension, length, request.n)
                yield code
                if code.largest_pool <= request.pool_limit:
                    break


def offer_square(request: DesignRequest, q: int | None = None) -> Iterator[Candidate]:
    """For each dimension the paper's design of q^2 pools, by default over the smallest field that serves.

    It is sized by the paper's condition q - kd > e, which is k more than the margin needs.
    """
    for dimension, _ in _dimensions_and_lengths(request):
        length = request.min_weight(overlap=dimension)
        order = q or next(field_orders(request, dimension, length + 1), 0)
        if 0 < length <= order and order**dimension >= request.n:
            yield replace(
                code_candidate(request.k, order, dimension, order, request.n),
                method="kautz-singleton",
                construction=f"Kautz-Singleton design over GF({order}) of dimension {dimension}",
            )


def offer_for_pruning(request: DesignRequest) -> Iterator[Candidate]:
    """Codes over the two smallest fields that serve, with as many items to spare as they can have."""
    for dimension, length in _dimensions_and_lengths(request):
        # With as many pools at one point as there are items, pruning cannot beat testing each alone.
        useful = takewhile(lambda q: q < request.n, field_orders(request, dimension, length))
        for q in islice(useful, 2 if dimension > 1 else 0):
            items = q**dimension
            if request.limits_pools:
                items = min(items, q * request.pool_limit)
            # With points to spare an item can lose pools and stay. No recipe says that, so it must be listed.
            listable = request.n <= MAX_LISTED_ITEMS and items * (q + 1) <= MAX_SEARCHED_ONES
            for points in [length, q + 1] if listable and length <= q else [length]:
                code = code_candidate(request.k, q, dimension, points, request.items_to_build(items, points))
                yield replace(code, method="pruned-reed-solomon")


def _dimensions_and_lengths(request: DesignRequest) -> Iterator[tuple[int, int]]:
    """Each dimension that could be of use, with the least length that gives the margin."""
    for dimension in range(1, max(2, request.n.bit_length()) + 1):
        if length := request.min_weight(overlap=dimension - 1):
            yield dimension, length


def field_orders(request: DesignRequest, dimension: int, length: int) -> Iterator[int]:
    """The fields, smallest first, that have enough polynomials and points, and enough pools at each point."""
    for_items = first_true(lambda q: q**dimension >= request.n, 2)
    return prime_powers(max(for_items, length - 1, request.min_pools(1)))


def code_candidate(k: int, q: int, dimension: int, length: int, items: int) -> Candidate:
    """The design of the first `items` polynomials."""
    # At the point at infinity, the pools of a code of dimension 2 fill up one after another.
    uneven = dimension == 2 and length > q
    return Candidate(
        "reed-solomon",
        f"Reed-Solomon code over GF({q}) of dimension {dimension} and length {length}",
        pools=q * length,
        items=items,
        weight=length,
        margin=max(0, length - k * (dimension - 1)),
        largest_pool=min(items, q) if uneven else math.ceil(items / q),
        recipe=lambda: code_recipe(q, dimension, length, items),
        overlap=dimension - 1,
        resolvable=True,
    )


def code_recipe(q: int, dimension: int, length: int, items: int) -> ReedSolomon:
    """The recipe, with its items in an order that fills the pools evenly."""
    field, twist = field_of_order(q), (0,) * (dimension - 1)
    if length > q and dimension > 2:
        # The order adds multiples of the polynomial with coefficients (1, *twist). They take every value at
        # every point, infinity included, if it has full degree and no root.
        # This is the first such polynomial, with the top coefficient varying slowest.
        tails = (tail[::-1] for tail in product(range(1, q), *[range(q)] * (dimension - 2)))
        twist = next(tail for tail in tails if field.evaluate((1, *tail), np.arange(q)).all())
    return ReedSolomon(field.prime, field.modulus, dimension, length, items, twist)


def code_packing(q: int, dimension: int, length: int) -> Packing:
    """Every polynomial, listed. Some codes of the catalogue are stored as changes to this."""
    code = code_candidate(1, q, dimension, length, q**dimension)
    return Packing(
        code.construction,
        code.pools,
        code.items,
        length,
        dimension - 1,
        lambda: code.recipe().expand().values.reshape(-1, length),
    )
