"""The inversive plane of order q: q^3 + q circles of q + 1 points each, on q^2 + 1 points.

Three points lie on one circle, so two circles share two points at most, and margin(k) >= q + 1 - 2k.
"""

from collections.abc import Iterator
from functools import partial

import numpy as np

from gtverify.core.field import field_of_order, prime_powers
from gtverify.designs.constructions.packings import Packing, smallest
from gtverify.designs.constructions.planes import affine
from gtverify.designs.geometry import norms
from gtverify.designs.request import Candidate, DesignRequest, Table


def wholes(request: DesignRequest) -> Iterator[Candidate]:
    return smallest(request, "inversive", map(plane, prime_powers()))


def plane(q: int) -> Packing:
    return Packing(f"inversive plane of order {q}", q * q + 1, q**3 + q, q + 1, 2, partial(_circles, q))


def _circles(q: int) -> Table:
    """As in the real plane: the lines, closed by one point at infinity, and each radius round each centre."""
    field = field_of_order(q)
    y, x = np.divmod(np.arange(q * q), q)
    rings = np.argsort(norms(q), kind="stable")[1:].reshape(q - 1, q + 1)
    circles = field.add(y[:, None, None], y[rings]) * q + field.add(x[:, None, None], x[rings])
    lines = affine(q, 2).table()
    return np.concatenate([circles.reshape(-1, q + 1), np.column_stack([lines, np.full(len(lines), q * q)])])
