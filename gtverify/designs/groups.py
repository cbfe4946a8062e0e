"""Permutation groups on the pools, which describe a symmetric code in a few blocks and narrow its search.

A permutation is the row of the images of 0, 1, 2, ... A group is the array of all its elements, with the
identity first.
"""

import math
from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from gtverify.core.field import field_of_order, prime_power
from gtverify.core.sparse import Positions

Rows = Sequence[Sequence[int]]
LazyGroup = tuple[int, Callable[[], Positions]]
"""The order of a group, and a function that lists its elements."""

_MAX_FIXED_POINTS = 2


def generate_group(generators: Rows, points: int, max_order: float = math.inf) -> Positions:
    """The closure of the generators, on up to 256 points. It stops once it is past `max_order`."""
    # With permutations as bytes, `translate` composes two of them.
    translations = [bytes(generator).ljust(256) for generator in generators]
    elements = [bytes(range(points))]
    known = set(elements)
    for element in elements:
        for translation in translations:
            if (product := element.translate(translation)) not in known:
                known.add(product)
                elements.append(product)
        if len(elements) > max_order:
            break
    return np.frombuffer(b"".join(elements), np.uint8).reshape(-1, points)


def cyclic_group(permutation: Positions) -> Positions:
    """The powers of a permutation, in order."""
    return generate_group([permutation.tolist()], len(permutation))


def develop_blocks(group: Positions, base_blocks: Positions) -> Positions:
    """Every image of every base block, once each and in dictionary order."""
    images = np.sort(group[:, base_blocks].reshape(-1, base_blocks.shape[1]))
    # Sort the rows, and keep each that differs from the one before. `np.unique` takes many times as long.
    images = images[np.lexsort(images.T[::-1])].astype(int)
    return images[np.diff(images, axis=0, prepend=-1).any(axis=1)]


@cache
def standard_groups(points: int) -> list[LazyGroup]:
    """The groups that the search for codes tries.

    They are the trivial group, PSL(2, q), and affine groups. An affine group leaves a few points fixed, and
    treats the `moved` ones as several copies of a ring with `size` elements.
    """
    groups: list[LazyGroup] = [(1, partial(generate_group, [], points))]
    for moved in range(points, points - _MAX_FIXED_POINTS - 1, -1):
        for size in range(3, moved + 1):
            if moved % size == 0:
                for add, linear in _linear_groups(size):
                    groups.append((size * len(linear), partial(_affine_group, add, linear, moved, points)))
    if points % 2 == 0 and points > 4 and prime_power(q := points - 1):
        groups.append((q * (q * q - 1) // 2, partial(_projective_special_linear_group, q)))
    return groups


@cache
def field_tables(q: int) -> tuple[Positions, Positions]:
    """The addition table and the multiplication table of GF(q)."""
    field, pairs = field_of_order(q), np.indices((q, q))
    return field.add(*pairs), field.multiply(*pairs)


def frobenius(q: int) -> Positions:
    """The automorphism x -> x^p of GF(q), whose powers are all the others."""
    field = field_of_order(q)
    return field.evaluate((0,) * field.prime + (1,), np.arange(q))


def mobius_maps(q: int, a: Positions, b: Positions, c: Positions, d: Positions) -> Positions:
    """For each set of coefficients, the map x -> (ax + b) / (cx + d) of GF(q) and a last point, infinity."""
    add, times = field_tables(q)
    inverse = (times == 1).argmax(axis=1)
    # At infinity, the value is a / c.
    numerator = np.column_stack([add[times[a], b[:, None]], a])
    denominator = np.column_stack([add[times[c], d[:, None]], c])
    return np.where(denominator == 0, q, times[numerator, inverse[denominator]])


@cache
def _linear_groups(size: int) -> list[tuple[Positions, Positions]]:
    """Groups of maps that respect addition in a ring of this size, each with the ring's addition table.

    Modulo `size` they are the cyclic groups of maps x -> ax. If GF(size) is another ring, they are also its
    semilinear groups, of maps x -> a f(x) where f is an automorphism.
    """
    x, y = np.indices((size, size))
    units = np.gcd(range(size), size) == 1
    groups = [((x + y) % size, scalings) for scalings in _cyclic_groups(x[units] * y[units] % size)]
    _, degree = prime_power(size) or (size, 1)
    if degree > 1:
        add, times = field_tables(size)
        for scalings in _cyclic_groups(times[1:]):
            for automorphisms in _cyclic_groups(cyclic_group(frobenius(size))):
                groups.append((add, scalings[:, automorphisms].reshape(-1, size)))
    return groups


def _cyclic_groups(permutations: Positions) -> list[Positions]:
    """The distinct groups that one of these permutations generates."""
    return list({frozenset(map(bytes, group)): group for group in map(cyclic_group, permutations)}.values())


def _affine_group(add: Positions, linear: Positions, moved: int, points: int) -> Positions:
    """The maps x -> L(x) + b, on each copy of the ring among the first `moved` points at once."""
    maps = add[:, linear].reshape(-1, len(add))
    fixed = np.tile(np.arange(moved, points), (len(maps), 1))
    return np.hstack([*(maps + first for first in range(0, moved, len(add))), fixed])


def _projective_special_linear_group(q: int) -> Positions:
    """PSL(2, q) for an odd q: the Möbius maps whose determinant is a nonzero square."""
    add, times = field_tables(q)
    c, a, b, d = np.indices((2, q, q, q))
    negative = add.argmin(axis=1)
    determinant = add[times[a, d], negative[times[b, c]]]
    # Scaling all four coefficients gives the same map, so c is taken to be 1, or else 0 with d = 1.
    kept = np.isin(determinant, times.diagonal()[1:]) & ((c == 1) | (d == 1))
    return mobius_maps(q, a[kept], b[kept], c[kept], d[kept])
