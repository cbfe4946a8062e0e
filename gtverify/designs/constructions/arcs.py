"""Maximal arcs: sets of points of a plane of even order q that every line meets in s points or in none.

The lines cut a Steiner system S(2, s, qs - q + s) out of the arc, so margin(k) >= s - k. Denniston's arc is
the set of points at which a quadratic form that is zero only at the origin takes a value in an additive
subgroup of order s.
"""

from collections.abc import Iterator
from functools import partial
from itertools import count

import numpy as np

from gtverify.designs.constructions.packings import Packing, smallest
from gtverify.designs.constructions.planes import affine
from gtverify.designs.geometry import norms
from gtverify.designs.request import Candidate, DesignRequest, Table


def wholes(request: DesignRequest) -> Iterator[Candidate]:
    if weight := request.least_weight(lost=request.k):
        size = max(4, 1 << (weight - 1).bit_length())
        yield from smallest(request, "arc", (denniston(size << doublings, size) for doublings in count(1)))


def denniston(q: int, size: int) -> Packing:
    """Both q and `size` are powers of 2, and q is the larger."""
    points = q * size - q + size
    name = f"maximal arc of degree {size} in the plane of order {q}"
    return Packing(name, points, points * (q + 1) // size, size, 1, partial(_secants, q, size))


def _secants(q: int, size: int) -> Table:
    # Elements add bit by bit, so those below a power of 2 are a subgroup.
    inside, lines = norms(q) < size, affine(q, 2).table()
    return (np.cumsum(inside) - 1)[lines[inside[lines]]].reshape(-1, size)
