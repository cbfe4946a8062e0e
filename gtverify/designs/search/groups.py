"""Groups that permute a few pools, for the code search to impose as symmetries."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial

import numpy as np

from gtverify.core.field import prime_power
from gtverify.designs.geometry import fractional_maps, frobenius, tables
from gtverify.designs.request import Table

_MAX_FIXED = 2


@dataclass(frozen=True)
class Group:
    """`permutations()` has one row for each of the `order` elements, with the identity first."""

    order: int
    permutations: Callable[[], Table]


@cache
def groups_on(points: int) -> tuple[Group, ...]:
    """The identity; maps x -> ax + b on copies of a ring, beside a few fixed points; and PSL(2, q)."""
    found = [Group(1, lambda: np.arange(points)[None])]
    for fixed in range(_MAX_FIXED + 1):
        for size in range(3, points - fixed + 1):
            if (points - fixed) % size == 0:
                found += [
                    Group(size * len(linear), partial(_affine, add, linear, points - fixed, fixed))
                    for add, linear in _linear_groups(size)
                ]
    if points % 2 == 0 and points > 4 and prime_power(q := points - 1):
        found.append(Group(q * (q * q - 1) // 2, partial(_projective, q)))
    return tuple(found)


@cache
def _linear_groups(size: int) -> tuple[tuple[Table, Table], ...]:
    """The sums of each ring of this size, with each group of maps that we use to respect them."""
    elements = np.arange(size)
    add, times = (elements[:, None] + elements) % size, elements[:, None] * elements % size
    units = [unit for unit in range(1, size) if math.gcd(unit, size) == 1]
    found = [(add, group) for group in _distinct(powers_of(times[unit]) for unit in units)]
    _, degree = prime_power(size) or (size, 1)
    if degree > 1:
        add, times = tables(size)
        automorphisms = powers_of(frobenius(size))
        for scalings in _distinct(powers_of(row) for row in times[1:]):
            twisted = _distinct(powers_of(automorphism) for automorphism in automorphisms)
            found += [(add, scalings[:, twists].reshape(-1, size)) for twists in twisted]
    return tuple(found)


def powers_of(permutation: Table) -> Table:
    powers: list[Table] = [np.arange(len(permutation))]
    while (following := permutation[powers[-1]]).tolist() != powers[0].tolist():
        powers.append(following)
    return np.array(powers)


def _distinct(groups: Iterator[Table]) -> list[Table]:
    return list({frozenset(map(bytes, group)): group for group in groups}.values())


def _affine(add: Table, linear: Table, moved: int, fixed: int) -> Table:
    size = len(add)
    maps = add[:, linear].reshape(-1, size)
    rest = np.tile(np.arange(moved, moved + fixed), (len(maps), 1))
    return np.hstack([*(maps + first for first in range(0, moved, size)), rest])


def _projective(q: int) -> Table:
    """PSL(2, q) for an odd q: the maps whose determinant is a square, each scaled to have one form."""
    add, times = tables(q)
    a, b, d = np.indices((q, q, q)).reshape(3, -1)
    c = np.ones_like(a)
    affine = d == 1
    a, b, c, d = (np.concatenate([x[affine] * keep, x]) for x, keep in ((a, 1), (b, 1), (c, 0), (d, 1)))
    determinant = add[times[a, d], add.argmin(axis=1)[times[b, c]]]
    square = np.isin(determinant, times.diagonal()[1:])
    return fractional_maps(q, a[square], b[square], c[square], d[square])
