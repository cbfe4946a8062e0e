"""The Witt design S(5, 8, 24), and the designs of its blocks through one or two fixed points.

Its blocks are the words of weight 8 in the Golay code, which differ in 8 places or more, so two share four
points at most. Through t fixed points, margin(k) >= (8 - t) - k(4 - t): S(4, 7, 23) is (2, 0)-disjunct.
"""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

from gtverify.designs.constructions.packings import Packing, smallest
from gtverify.designs.request import Candidate, DesignRequest, Table


def wholes(request: DesignRequest) -> Iterator[Candidate]:
    for fixed in range(3):
        yield from smallest(request, "witt", [derived(fixed)])


def derived(fixed: int) -> Packing:
    strength, size, points = 5 - fixed, 8 - fixed, 24 - fixed
    blocks = math.comb(points, strength) // math.comb(size, strength)
    name = f"Witt design S({strength}, {size}, {points})"
    return Packing(name, points, blocks, size, strength - 1, partial(_blocks, fixed))


def _blocks(fixed: int) -> Table:
    """The Golay code is spanned by the shifts of the squares modulo 23, each with a parity bit."""
    squares = np.isin(np.arange(23), np.arange(1, 23) ** 2 % 23)
    basis = np.array([[*np.roll(squares, shift), 1] for shift in range(12)])
    words = (np.arange(2**12)[:, None] >> np.arange(12) & 1) @ basis % 2
    through = words[(words.sum(axis=1) == 8) & words[:, :fixed].all(axis=1), fixed:]
    return np.nonzero(through)[1].reshape(len(through), -1)
