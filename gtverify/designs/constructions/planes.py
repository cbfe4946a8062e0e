"""The lines of affine and projective planes over GF(q), and of their spaces of 3 and 4 dimensions.

Two lines meet in one point at most. An affine line has q points, so margin(k) >= q - k. A projective line has
one more, at infinity.
"""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from gtverify.core.field import prime_powers
from gtverify.designs.constructions.packings import Packing, smallest
from gtverify.designs.geometry import tables
from gtverify.designs.request import Candidate, DesignRequest, Table

_DIMENSIONS = 2, 3, 4


def affine_wholes(request: DesignRequest) -> Iterator[Candidate]:
    for dimension in _DIMENSIONS:
        yield from smallest(request, "affine", (affine(q, dimension) for q in prime_powers()))


def projective_wholes(request: DesignRequest) -> Iterator[Candidate]:
    for dimension in _DIMENSIONS:
        yield from smallest(request, "projective", (projective(q, dimension) for q in prime_powers()))


def affine(q: int, dimension: int) -> Packing:
    return _lines("affine", q, dimension, q**dimension, q, lambda: _affine(q, dimension)[:, :q])


def projective(q: int, dimension: int) -> Packing:
    points = (q ** (dimension + 1) - 1) // (q - 1)
    return _lines("projective", q, dimension, points, q + 1, partial(_projective, q, dimension))


def _lines(kind: str, q: int, dimension: int, points: int, size: int, table: Callable[[], Table]) -> Packing:
    name = f"{kind} plane" if dimension == 2 else f"lines of the {kind} {dimension}-space"
    return Packing(
        f"{name} of order {q}", points, points * (points - 1) // (size * (size - 1)), size, 1, table
    )


def _affine(q: int, dimension: int) -> Table:
    """Each line's q points, and then the number of its direction.

    A point is a vector, read as a number in base q. A direction is a vector whose top digit is 1.
    """
    add, times = tables(q)
    places = q ** np.arange(dimension)
    vectors = np.arange(q**dimension)[:, None] // places % q
    lines: list[Table] = []
    for top in reversed(range(dimension)):
        starts = vectors[vectors[:, top] == 0]
        for direction in vectors[q**top : 2 * q**top]:
            points = add[starts[:, None], times[:, direction]] @ places
            lines.append(np.column_stack([points, np.full(len(points), len(lines))]))
    return np.concatenate(lines)


def _projective(q: int, dimension: int) -> Table:
    """The affine points, and then their directions, which are a projective space of one dimension less."""
    lines = _affine(q, dimension)
    lines[:, q] += q**dimension
    return np.concatenate([lines, _projective(q, dimension - 1) + q**dimension]) if dimension > 1 else lines
