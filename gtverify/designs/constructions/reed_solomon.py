"""The short Reed-Solomon design: polynomials of degree below d over GF(q), at any L <= q + 1 points.

Two items share d - 1 pools at most, so margin(k) >= L - k(d - 1), with qL pools for up to q^d items.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import count, islice, product, takewhile

import numpy as np

from gtverify.core.field import Field, field_of_order, prime_powers
from gtverify.core.recipes import ReedSolomon
from gtverify.designs.constructions.packings import MAX_BLOCKS, Packing
from gtverify.designs.request import MAX_SEARCHED, Candidate, DesignRequest


def candidates(request: DesignRequest, q: int | None = None) -> Iterator[Candidate]:
    """For each dimension the shortest code, over GF(q) or else over the smallest field that serves."""
    for dimension, length in shapes(request):
        for order in [q] if q else orders(request, dimension, length):
            if order**dimension >= request.n and length <= order + 1:
                found = candidate(request.k, order, dimension, length, request.n)
                yield found
                if found.largest_pool <= request.pool_limit:
                    break


def wholes(request: DesignRequest) -> Iterator[Candidate]:
    """Codes with as many items to spare as they can have, for pruning."""
    for dimension, length in shapes(request):
        # With as many pools at one point as there are items, pruning cannot beat testing each alone.
        useful = takewhile(lambda q: q < request.n, orders(request, dimension, length))
        for q in islice(useful, 2 if dimension > 1 else 0):
            most = min(q**dimension, q * request.pool_limit if request.limits_pools else q**dimension)
            # With points to spare an item outlives some of its pools. No recipe says that, so it is listed.
            spare = length <= q and request.n <= MAX_BLOCKS and most * (q + 1) <= MAX_SEARCHED
            for points in [length, q + 1] if spare else [length]:
                whole = candidate(request.k, q, dimension, points, request.affordable(most, points))
                yield replace(whole, method="pruned-reed-solomon")


def shapes(request: DesignRequest) -> Iterator[tuple[int, int]]:
    """Each dimension that could be of use, with the least length that gives the margin."""
    for dimension in range(1, max(2, request.n.bit_length()) + 1):
        if length := request.least_weight(lost=request.k * (dimension - 1)):
            yield dimension, length


def orders(request: DesignRequest, dimension: int, length: int) -> Iterator[int]:
    """The fields, smallest first, that have enough polynomials and points, and enough pools at each point."""
    return prime_powers(
        max(2, root(request.n, dimension), length - 1, math.ceil(request.n / request.pool_limit))
    )


def root(number: int, degree: int) -> int:
    """The least whole number whose power `degree` is `number` or more."""
    return next(x for x in count(max(1, int(number ** (1 / degree)) - 1)) if x**degree >= number)


def candidate(k: int, q: int, dimension: int, length: int, items: int) -> Candidate:
    """The first `items` polynomials."""
    lopsided = dimension == 2 and length > q
    return Candidate(
        "reed-solomon",
        f"Reed-Solomon code over GF({q}) of dimension {dimension} and length {length}",
        pools=q * length,
        items=items,
        weight=length,
        margin=max(0, length - k * (dimension - 1)),
        largest_pool=min(items, q) if lopsided else math.ceil(items / q),
        recipe=lambda: code(q, dimension, length, items),
        overlap=dimension - 1,
        resolvable=True,
    )


def code(q: int, dimension: int, length: int, items: int) -> ReedSolomon:
    """The recipe, with its items in an order that fills the pools evenly."""
    field = field_of_order(q)
    twist = _rootless(field, dimension - 1) if length > q and dimension > 2 else (0,) * (dimension - 1)
    return ReedSolomon(field.prime, field.modulus, dimension, length, items, twist)


def packing(q: int, dimension: int, length: int) -> Packing:
    """Every polynomial, listed."""
    whole = candidate(1, q, dimension, length, q**dimension)
    return Packing(
        whole.construction,
        whole.pools,
        whole.items,
        length,
        dimension - 1,
        lambda: whole.recipe().expand().values.reshape(-1, length),
    )


def _rootless(field: Field, degree: int) -> tuple[int, ...]:
    """The coefficients after the 1 of a polynomial 1 + ... of this degree that is nowhere zero."""
    points = np.arange(field.order)
    tails = (tail[::-1] for tail in product(range(1, field.order), *[range(field.order)] * (degree - 1)))
    return next(tail for tail in tails if field.evaluate((1, *tail), points).all())
