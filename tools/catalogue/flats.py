"""616 words of weight 8 on 64 points: the cosets of 77 subspaces of dimension 3 in GF(2)^6.

If two subspaces share one nonzero vector at most, their cosets share two points at most. The kernel seldom
draws such words, so here they are the only ones listed. A vector is a pair (x, y) of elements of GF(8), and
the set of subspaces is kept by (x, y) -> (ax, a³y) and by squaring both.
"""

from itertools import combinations

import numpy as np

from gtverify.core.sparse import Positions
from gtverify.designs.groups import Rows, field_tables, generate_group

Orbit = frozenset[frozenset[int]]


def cosets() -> tuple[Rows, Positions]:
    """The generators of the code's group, and a word or more of each orbit."""
    _, times = field_tables(8)
    x, y = np.divmod(np.arange(64), 8)
    linear = [8 * times[2, x] + times[times[2, times[2, 2]], y], 8 * times[x, x] + times[y, y]]
    group = generate_group([each.tolist() for each in linear], 64)
    spans = {
        frozenset((0, a, b, c, a ^ b, a ^ c, b ^ c, a ^ b ^ c)) for a, b, c in combinations(range(64), 3)
    }
    orbits = {frozenset(map(frozenset, group[:, list(span)].tolist())) for span in spans if len(span) == 8}
    best = _largest(sorted((orbit for orbit in orbits if _fit(orbit, orbit)), key=_listed))
    shifts = [np.arange(64) ^ 1 << bit for bit in range(6)]
    return [each.tolist() for each in (*linear, *shifts)], np.array([_listed(orbit)[0] for orbit in best])


def _listed(orbit: Orbit) -> list[list[int]]:
    return sorted(map(sorted, orbit))


def _fit(one: Orbit, other: Orbit) -> bool:
    first = next(iter(one))
    return all(first == span or len(first & span) <= 2 for span in other)


def _largest(orbits: list[Orbit]) -> list[Orbit]:
    """The orbits that fit together and hold the most subspaces."""
    options = (
        [orbit, *_largest([x for x in orbits[:at] if _fit(orbit, x)])] for at, orbit in enumerate(orbits)
    )
    return max(options, key=lambda chosen: sum(map(len, chosen)), default=[])
