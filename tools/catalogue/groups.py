"""Random finite groups, and random ways for one to permute a given number of points.

Every action of a group is a sum of its actions on the cosets of subgroups, so those are what is drawn.
"""

import math
from collections.abc import Callable, Iterator

import numpy as np

from gtverify.core.field import prime_power
from gtverify.core.sparse import Positions
from gtverify.designs.groups import (
    Rows,
    field_tables,
    frobenius,
    generate_group,
    mobius_maps,
    standard_groups,
)

MAX_ORDER = 1400
_MAX_DEGREE = 100
_SUBGROUPS_DRAWN = 40
_SPACES = (
    (2, 2),
    (2, 3),
    (2, 4),
    (2, 4),
    (2, 5),
    (2, 6),
    (3, 2),
    (3, 2),
    (3, 3),
    (4, 2),
    (5, 2),
    (6, 2),
    (7, 2),
)
_FIELDS = [q for q in range(3, 90) if prime_power(q)]

Rng = np.random.Generator


class Group:
    """An abstract group, as the permutations that its generators make of each of some coset spaces."""

    def __init__(self, generators: Positions, elements: Positions, rng: Rng) -> None:
        self.order = len(elements)
        numbers = {row.tobytes(): number for number, row in enumerate(elements)}
        # Elements go by number. lefts[g, x] is generator g times x, and `times` is the whole Cayley table.
        lefts = np.array([[numbers[row.tobytes()] for row in each[elements]] for each in generators])
        times = np.zeros((self.order, self.order), np.int16)
        times[0], reached = np.arange(self.order), {0}
        for element in range(self.order):  # `generate_group` lists an element after one that leads to it
            for left in lefts:
                if left[element] not in reached:
                    reached.add(left[element])
                    times[left[element]] = left[times[element]]
        subgroups = [np.arange(self.order), np.zeros(1, int)]
        for _ in range(_SUBGROUPS_DRAWN):
            within = subgroups[rng.integers(len(subgroups)) * rng.integers(2)]
            subgroups.append(_closure(times, rng.choice(within, rng.integers(1, 4))))
        self._actions: dict[int, list[Positions]] = {}
        for subgroup in {each.tobytes(): each for each in subgroups}.values():
            if self.order <= _MAX_DEGREE * len(subgroup):
                firsts, cosets = np.unique(times[:, subgroup].min(axis=1), return_inverse=True)
                self._actions.setdefault(len(firsts), []).append(cosets[lefts[:, firsts]])

    def acting_on(self, points: int, rng: Rng) -> Positions:
        """Generators that permute this many points, mostly in long orbits."""
        parts, used = [], 0
        while used < points:
            degrees = np.array([degree for degree in self._actions if used + degree <= points])
            weights = degrees**2.0 * np.where((points - used) % degrees <= 1, 3, 1)
            actions = self._actions[rng.choice(degrees, p=weights / weights.sum())]
            parts.append(actions[rng.integers(len(actions))] + used)
            used += parts[-1].shape[1]
        return np.hstack(parts)


def random_group(rng: Rng) -> Group:
    while True:
        generators = _random_generators(rng)
        if rng.random() < 0.4:
            generators = _product(generators, _random_generators(rng), rng)
        if generators.shape[1] <= 256:
            generators = generators.astype(np.uint8)
            elements = generate_group(generators.tolist(), generators.shape[1], MAX_ORDER)
            if 3 <= len(elements) <= MAX_ORDER:
                return Group(generators, elements, rng)


def affine_groups(points: int, min_order: int, max_order: int, rng: Rng) -> Iterator[Rows]:
    """Generators of each group of the planner's own search whose order is in this range, largest first."""
    for order, list_elements in sorted(standard_groups(points), key=lambda group: -group[0]):
        if max(2, min_order) <= order <= max_order:
            elements, generators = list_elements(), list[list[int]]()
            while len(generate_group(generators, points)) < order:
                generators.append(rng.choice(elements).tolist())
            yield generators


def random_subgroup(elements: Positions, rng: Rng) -> list[list[int]]:
    """Generators of a subgroup, which may be the whole group."""
    return [_random_power(each, rng).tolist() for each in rng.choice(elements, rng.integers(1, 4))]


def _closure(times: Positions, generators: Positions) -> Positions:
    """The subgroup that these elements generate. Using a few members as generators too makes it quicker."""
    members = np.unique([0, *generators])
    while len(members) < len(grown := np.unique(times[members[:, None], [*members[:8], *generators]])):
        members = grown
    return members


def _random_power(permutation: Positions, rng: Rng) -> Positions:
    powers = generate_group([permutation.tolist()], len(permutation), MAX_ORDER)
    steps = [step for step in range(1, len(powers) + 1) if len(powers) % step == 0]
    power: Positions = powers[rng.choice(steps[:-1] or [0])]
    return power


def _product(one: Positions, other: Positions, rng: Rng) -> Positions:
    """The direct product, or a subgroup of it in which the last generators move together."""
    left = np.vstack([one, np.tile(np.arange(one.shape[1]), (len(other), 1))])
    right = np.vstack([np.tile(np.arange(other.shape[1]), (len(one), 1)), other[::-1]])
    both = np.hstack([left, right + one.shape[1]])
    if rng.random() < 0.6:
        both[len(one) - 1] = both[len(one) - 1][both[len(one)]]
        return np.delete(both, len(one), axis=0)
    return both


def _random_generators(rng: Rng) -> Positions:
    kinds: list[Callable[[Rng], list[Positions]]] = [_of_ring, _of_field, _of_space, _of_line, _of_few_points]
    return np.array(kinds[rng.choice(len(kinds), p=[0.3, 0.2, 0.3, 0.07, 0.13])](rng), np.int64)


def _of_ring(rng: Rng) -> list[Positions]:
    """Maps x -> ax + b of the whole numbers modulo some m."""
    size = int(rng.integers(2, rng.choice([9, 32, 66, 92])))
    points, units = np.arange(size), [unit for unit in range(1, size) if math.gcd(unit, size) == 1]
    scalings = [_random_power(points * unit % size, rng) for unit in rng.choice(units, rng.integers(1, 3))]
    return [(points + 1) % size, *scalings]


def _of_field(rng: Rng) -> list[Positions]:
    """Maps x -> a f(x) + b of a field, where f is an automorphism."""
    q = int(rng.choice(_FIELDS if rng.random() < 0.5 else [4, 8, 9, 16, 25, 27, 32, 49, 64]))
    add, times = field_tables(q)
    linear = [_random_power(times[rng.integers(1, q)], rng), times[rng.integers(1, q)][frobenius(q)]]
    return [add[1], add[rng.integers(1, q)], *linear[: rng.integers(1, 3)]]


def _of_space(rng: Rng) -> list[Positions]:
    """Affine maps of a module over the whole numbers modulo some m."""
    size, dimension = _SPACES[rng.integers(len(_SPACES))]
    places = size ** np.arange(dimension)
    vectors = np.arange(size**dimension)[:, None] // places % size
    maps, wanted, triangular = list[Positions](), rng.integers(1, 3), rng.random() < 0.25
    while len(maps) < wanted:
        matrix = rng.integers(size, size=(dimension, dimension))
        images = vectors @ (np.triu(matrix, 1) + np.eye(dimension, dtype=int) if triangular else matrix)
        images = (images + rng.integers(size, size=dimension)) % size @ places
        if len(set(images.tolist())) == len(images):
            maps.append(_random_power(images, rng))
    shifts = [(vectors + shift) % size @ places for shift in np.eye(dimension, dtype=int)]
    return [*shifts[: rng.choice([0, 1, dimension, dimension])], *maps]


def _of_line(rng: Rng) -> list[Positions]:
    """Two maps of a small projective line."""
    q, maps = int(rng.choice([4, 5, 7, 7, 8, 9, 11, 13])), list[Positions]()
    while len(maps) < 2:
        images = mobius_maps(q, *rng.integers(q, size=(4, 1)))[0]
        if len(set(images.tolist())) == q + 1:
            maps.append(images)
    return maps


def _of_few_points(rng: Rng) -> list[Positions]:
    points = rng.integers(3, 10)
    return [_random_power(rng.permutation(points), rng) for _ in range(2)]
