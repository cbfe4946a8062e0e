"""When a node is closed without weighing any but the head H of its parent's list.

It is `threshold_bound` at h - 1, over which a candidate below the horizon has no excess. The search takes
for h the share of the best pick, need / r rounded up. `horizon_inherited` gives the first hypothesis.
"""

from z3 import Not

from ..kernel import Given, Obtain, Theorem
from ..lemmas import sum_of_part
from ..letters import C, H, M, R, S, e, h, j, r
from ..vocabulary import both, column, coverable, covers, each, excess, gains, minus, size, total, weight
from ..worlds import World
from . import threshold_bound
from .horizon_inherited import complete

COVERABLE, EXCESS = coverable(M, R, C, r, e), excess(gains(M, R), h - 1)

THEOREM = Theorem(
    says="There is no cover if h - 1 for each pick, plus the excess of a list complete to h, falls short",
    given=[
        Given(complete(H, R, C, h), needed=World(H=set(), r=2)),
        Given(h >= 1, needed=World(H={0, 1, 2}, h=0, r=9)),
        Given(r * (h - 1) + total(EXCESS, both(H, C)) < size(R) - e, needed=World(r=2)),
    ],
    conclusion=Not(COVERABLE),
    example=World(M=[{0, 1, 2}, {3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, H={0}, h=2, r=1, e=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S), provided=COVERABLE),
        each(j, minus(C, H), size(both(R, column(M, j))) <= h - 1),
        each(j, minus(C, H), weight(EXCESS, j) == 0),
        sum_of_part.THEOREM.at(f=EXCESS),
        threshold_bound.THEOREM.at(t=h - 1),
    ],
)
