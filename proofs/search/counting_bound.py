"""When a node of the search is closed. At the root, R is an item's pools and its gains are its overlaps."""

from z3 import Not

from ..kernel import Given, Obtain, Theorem
from ..letters import C, M, R, S, e, r
from ..vocabulary import coverable, covers, size
from ..worlds import World
from . import largest_gains

COVERABLE = coverable(M, R, C, r, e)

THEOREM = Theorem(
    says="There is no cover if the r largest gains add up to less than is needed",
    given=[
        Given(largest_gains.are_largest(r), needed=World(r=2)),
        Given(size(R) - e > largest_gains.SUM, needed=World(e=2)),
    ],
    conclusion=Not(COVERABLE),
    example=World(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, T={0}, r=1, e=1),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S), provided=COVERABLE),
        largest_gains.THEOREM.at(),
    ],
)
