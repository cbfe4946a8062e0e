"""A design generator and a decoder of one's own. Nothing here depends on gtverify."""

import math
from itertools import count

import numpy as np
from numpy.typing import NDArray

MAX_BACKGROUND = 0.5


def lines_design(n: int, k: int, e: int) -> NDArray[np.bool_]:
    """Items are points of a grid with a prime side, and pools are its lines in k + e + 1 directions."""
    directions = k + e + 1
    sides = count(max(2, directions, math.isqrt(n - 1) + 1))
    side = next(s for s in sides if all(s % divisor for divisor in range(2, s)))
    cells = np.zeros((directions * side, n), bool)
    for item in range(n):
        x, y = divmod(item, side)
        for slope in range(directions):
            cells[slope * side + (slope * x + y) % side, item] = True
    return cells


def decode(cells: NDArray[np.bool_], outcome: NDArray[np.bool_], e: int) -> list[int]:
    """The items that are in at most e negative pools."""
    misses = cells[~outcome].sum(axis=0)
    return [int(item) for item in np.flatnonzero(misses <= e)]


def decode_readings(cells: NDArray[np.bool_], readings: NDArray[np.float64], e: int) -> list[int]:
    """The same from real-valued readings: a pool is positive if it reads more than the background can."""
    return decode(cells, readings > MAX_BACKGROUND, e)
