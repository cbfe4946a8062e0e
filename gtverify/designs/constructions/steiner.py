"""Steiner triple systems: every pair of v points lies in one triple. (2, 0)- and (1, 1)-disjunct.

They exist when v is 1 or 3 modulo 6. At 5 modulo 6 the fullest packing of triples misses four pairs, and
pruning one point gives the fullest at each even v. All three constructions stack a commutative quasigroup
three levels high: two points of a level make a triple with their product on the next level.
"""

from collections.abc import Iterator
from functools import partial
from itertools import combinations, count

import numpy as np

from gtverify.designs.constructions.packings import Packing, smallest
from gtverify.designs.request import Candidate, DesignRequest, Table


def wholes(request: DesignRequest) -> Iterator[Candidate]:
    if request.k <= 2:
        yield from smallest(request, "steiner", map(triples, count(7, 2)))


def triples(points: int) -> Packing:
    """The most triples on an odd number of points, 7 or more."""
    name = "fullest packing of triples" if points % 6 == 5 else "Steiner triple system"
    blocks = (points * (points - 1) // 2 - 4 * (points % 6 == 5)) // 3
    return Packing(f"{name} on {points} points", points, blocks, 3, 1, partial(_table, points))


def _table(points: int) -> Table:
    order = points // 3
    half, extra = order // 2, 3 * order

    def at(x: int, level: int) -> int:
        return level % 3 * order + x

    def mean(x: int, y: int, level: int) -> int:
        total = (x + y) % order
        middle = total // 2 + total % 2 * (order - half)
        # With two extra points, the last level turns every element but 0 one step on.
        return middle % (order - 1) + 1 if points % 6 == 5 and level == 2 and middle else middle

    blocks = [
        (at(x, level), at(y, level), at(mean(x, y, level), level + 1))
        for level in range(3)
        for x, y in combinations(range(order), 2)
    ]
    if points % 6 == 3:  # Bose
        blocks += [(at(x, 0), at(x, 1), at(x, 2)) for x in range(order)]
    elif points % 6 == 1:  # Skolem
        blocks += [(at(x, 0), at(x, 1), at(x, 2)) for x in range(half)]
        blocks += [(extra, at(half + x, level), at(x, level + 1)) for x in range(half) for level in range(3)]
    else:
        # The pairs still free form a cycle through all points but the 0s. The extra points alternate on it.
        cycle = [at(x, level) for x in range(1, order) for level in range(3)]
        blocks += [(extra + step % 2, cycle[step - 1], cycle[step]) for step in range(len(cycle))]
        blocks += [(at(0, 0), at(0, 1), at(0, 2)), (at(0, 0), extra, extra + 1)]
    return np.array(blocks)
