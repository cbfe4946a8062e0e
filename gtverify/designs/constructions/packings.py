"""Packings from design theory: Steiner triple systems, Witt designs and finite geometries.

In a packing the pools are points, the items are blocks of one size, and no two blocks share more than
`overlap` points. It is the same thing as a constant-weight code, and margin(k) >= weight - k * overlap.
"""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import combinations, count, islice, repeat, takewhile

import numpy as np

from gtverify.core.field import prime_powers
from gtverify.core.recipes import Explicit
from gtverify.core.sparse import Positions
from gtverify.designs.groups import field_tables
from gtverify.designs.request import Candidate, DesignRequest

MAX_LISTED_ITEMS = 12_500
"""A design that is listed item by item is proved by comparing its items in pairs, which must stay quick."""

_DIMENSIONS = 2, 3, 4
_OFFERS_PER_FAMILY = 3


@dataclass(frozen=True)
class Packing:
    """The parameters of a packing, which are known without building it."""

    name: str
    pools: int
    items: int
    weight: int
    overlap: int
    blocks: Callable[[], Positions]
    """Builds it: the pools of each item, one item to a row."""
    largest_pool: int | None = None
    """This need not be given if the sizes of the pools differ by one at most."""

    def as_candidate(self, method: str, k: int) -> Candidate:
        return Candidate(
            method,
            self.name,
            self.pools,
            self.items,
            self.weight,
            margin=max(0, self.weight - k * self.overlap),
            largest_pool=self.largest_pool or -(-self.items * self.weight // self.pools),
            recipe=lambda: explicit_recipe(self.blocks(), self.pools),
            overlap=self.overlap,
            blocks=self.blocks,
        )


def explicit_recipe(blocks: Positions, pools: int) -> Explicit:
    """The recipe that lists these blocks, in dictionary order."""
    return Explicit(pools, tuple(sorted(map(tuple, np.sort(blocks).tolist()))))


def offer_packings(method: str, request: DesignRequest) -> Iterator[Candidate]:
    """Packings with items to spare, for pruning."""
    # A family is a sequence of ever larger packings, which may be endless.
    families: list[Iterable[Packing]] = []
    if method == "steiner" and request.k <= 2:
        families = [map(steiner_triples, count(7, 2))]
    elif method in ("affine", "projective"):
        lines = affine_lines if method == "affine" else projective_lines
        families = [map(lines, prime_powers(), repeat(dimension)) for dimension in _DIMENSIONS]
    elif method == "inversive":
        families = [map(inversive_plane, prime_powers())]
    elif method == "witt":
        families = [[witt_design(derived)] for derived in range(3)]
    elif method == "arc" and (weight := request.min_weight(overlap=1)):
        degree = max(4, 1 << (weight - 1).bit_length())  # the weight, rounded up to a power of 2
        families = [(maximal_arc(degree << doublings, degree) for doublings in count(1))]
    return offer_smallest(method, request, families)


def offer_smallest(
    method: str, request: DesignRequest, families: Iterable[Iterable[Packing]]
) -> Iterator[Candidate]:
    """The first few of each growing family that have the items, the margin and the room in their pools."""

    def serves(packing: Packing) -> bool:
        if packing.items < request.n:
            return False
        weight = request.min_weight(packing.overlap)
        return 0 < weight <= packing.weight and request.min_pools(weight) <= packing.pools

    for family in families if request.n <= MAX_LISTED_ITEMS else ():
        listable = takewhile(lambda packing: packing.items <= MAX_LISTED_ITEMS, family)
        for packing in islice(filter(serves, listable), _OFFERS_PER_FAMILY):
            yield packing.as_candidate(method, request.k)


def _steiner_system(
    name: str, strength: int, weight: int, points: int, blocks: Callable[[], Positions]
) -> Packing:
    """S(t, w, v), in which any t = `strength` points lie in one block. So two blocks share fewer."""
    items = math.comb(points, strength) // math.comb(weight, strength)
    return Packing(name, points, items, weight, strength - 1, blocks)


def steiner_triples(points: int) -> Packing:
    """The most triples on an odd number of points, 7 or more, with no pair in two of them.

    At 1 or 3 modulo 6 they are a Steiner triple system. At 5 modulo 6 they miss four pairs. Pruning one point
    gives the fullest packing at each even number.
    """
    name = "fullest packing of triples" if points % 6 == 5 else "Steiner triple system"
    items = (math.comb(points, 2) - 4 * (points % 6 == 5)) // 3
    return Packing(f"{name} on {points} points", points, items, 3, 1, partial(_triples, points))


def _triples(points: int) -> Positions:
    """The constructions of Bose and Skolem, and their analogue at 5 modulo 6.

    Each stacks three copies of a commutative quasigroup, with 0, 1 or 2 extra points. Two points of one level
    make a triple with their product on the next level.
    """
    order = points // 3
    half, extra = order // 2, 3 * order

    def point(x: int, level: int) -> int:
        return level % 3 * order + x

    triples = []
    for level in range(3):
        for x, y in combinations(range(order), 2):
            total = (x + y) % order
            # The quasigroup is addition, with the even sums numbered first and then the odd ones.
            product = total // 2 + total % 2 * (order - half)
            if points % 6 == 5 and level == 2 and product:
                # Moving every product but 0 one step on joins the unused pairs into a single cycle.
                product = product % (order - 1) + 1
            triples.append((point(x, level), point(y, level), point(product, level + 1)))
    verticals = [(x, order + x, 2 * order + x) for x in range(order)]
    if points % 6 == 3:
        triples += verticals
    elif points % 6 == 1:
        triples += verticals[:half]
        for level in range(3):
            triples += [(extra, point(half + x, level), point(x, level + 1)) for x in range(half)]
    else:
        # The cycle runs through all points but the 0s, and the two extra points alternate on its edges.
        cycle = np.ravel(verticals[1:])
        triples += [(extra + step % 2, cycle[step - 1], cycle[step]) for step in range(len(cycle))]
        triples += [verticals[0], (0, extra, extra + 1)]
    return np.array(triples)


def witt_design(derived: int) -> Packing:
    """S(5, 8, 24), or the design derived from it at one or two points: its blocks through those points."""
    parameters = 5 - derived, 8 - derived, 24 - derived
    return _steiner_system(f"Witt design S{parameters}", *parameters, partial(_octads, derived))


def _octads(derived: int) -> Positions:
    """The words of weight 8 in the Golay code, which the shifts of the squares modulo 23 span."""
    squares = np.isin(range(23), np.arange(1, 23) ** 2 % 23)
    basis = np.array([[*np.roll(squares, shift), 1] for shift in range(12)])  # the 1 is the parity bit
    # Every sum of rows of the basis.
    words = (np.arange(2**12)[:, None] >> np.arange(12) & 1) @ basis % 2
    octads = words[(words.sum(axis=1) == 8) & words[:, :derived].all(axis=1), derived:]
    return np.nonzero(octads)[1].reshape(len(octads), -1)


def affine_lines(q: int, dimension: int) -> Packing:
    """The lines of AG(dimension, q). Two points lie on one line."""
    name = _name_lines("affine", q, dimension)
    return _steiner_system(name, 2, q, q**dimension, partial(_affine_lines, q, dimension))


def projective_lines(q: int, dimension: int) -> Packing:
    """The lines of PG(dimension, q). Each has one more point than an affine line, at infinity."""
    name, points = _name_lines("projective", q, dimension), (q ** (dimension + 1) - 1) // (q - 1)
    return _steiner_system(name, 2, q + 1, points, partial(_projective_lines, q, dimension))


def _name_lines(kind: str, q: int, dimension: int) -> str:
    if dimension == 2:
        return f"{kind} plane of order {q}"
    return f"lines of the {kind} {dimension}-space of order {q}"


def _projective_lines(q: int, dimension: int) -> Positions:
    """The q points of each affine line with its direction, and then the lines at infinity.

    An affine point is a vector, read as a number in base q. A direction is a vector whose top nonzero digit
    is 1. The directions are numbered after the affine points, and are a space of one dimension less.
    """
    add, times = field_tables(q)
    places, finite = q ** np.arange(dimension), q**dimension
    vectors = np.arange(finite)[:, None] // places % q
    parts: list[Positions] = []
    for top in reversed(range(dimension)):
        starts = vectors[vectors[:, top] == 0]
        for direction in vectors[q**top : 2 * q**top]:
            parallels = add[starts[:, None], times[:, direction]] @ places
            parts.append(np.insert(parallels, q, finite + len(parts), axis=1))
    if dimension > 1:
        parts.append(finite + _projective_lines(q, dimension - 1))
    return np.concatenate(parts)


def _affine_lines(q: int, dimension: int) -> Positions:
    """The projective lines, less all that is at infinity."""
    lines = _projective_lines(q, dimension)
    return lines[lines[:, 0] < q**dimension, :q]


def inversive_plane(q: int) -> Packing:
    """The circles of the inversive (Möbius) plane of order q. Three points lie on one circle."""
    return _steiner_system(f"inversive plane of order {q}", 3, q + 1, q * q + 1, partial(_circles, q))


def _circles(q: int) -> Positions:
    """As in the real plane: each radius round each centre, and the lines, closed by one point at infinity."""
    add, _ = field_tables(q)
    y, x = np.divmod(np.arange(q * q), q)
    # Sorted by norm, the origin comes first, and then q - 1 circles of q + 1 points each.
    round_origin = np.argsort(_norms(q), kind="stable")[1:].reshape(q - 1, q + 1)
    circles = add[y][:, y[round_origin]] * q + add[x][:, x[round_origin]]
    lines = np.insert(_affine_lines(q, 2), q, q * q, axis=1)
    return np.concatenate([circles.reshape(-1, q + 1), lines])


def maximal_arc(q: int, degree: int) -> Packing:
    """Denniston's arc: a set of points of the plane that every line meets in `degree` points or in none.

    The lines cut the blocks out of it. Both q and `degree` are powers of 2, and q is the larger.
    """

    def secants() -> Positions:
        # The arc is the points whose norm is in an additive subgroup. Elements add bit by bit, so those below
        # a power of 2 are one.
        inside, lines = _norms(q) < degree, _affine_lines(q, 2)
        return (np.cumsum(inside) - 1)[lines[inside[lines]]].reshape(-1, degree)

    name = f"maximal arc of degree {degree} in the plane of order {q}"
    return _steiner_system(name, 2, degree, q * degree - q + degree, secants)


def _norms(q: int) -> Positions:
    """What stands for x^2 + y^2 at each point qy + x: a quadratic form that is zero only at the origin."""
    add, times = field_tables(q)
    y, x = np.divmod(np.arange(q * q), q)
    forms = (add[times[x, add[x, y]], times[c, times[y, y]]] for c in range(q))
    anisotropic: Positions = next(form for form in forms if form[1:].all())
    return anisotropic
