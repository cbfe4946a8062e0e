"""Why the search may look for its last pick among the candidates that are in every pool that is left.

R leaves out the pools that no candidate is in, and none of the rest can be spared.
"""

from z3 import Not

from ..kernel import Given, Theorem
from ..lemmas import no_smaller
from ..letters import C, M, R, j
from ..vocabulary import (
    EMPTY,
    both,
    column,
    coverable,
    each,
    excess,
    gains,
    same,
    size,
    subset,
    total,
)
from ..worlds import World
from . import horizon_threshold

OWN = both(R, column(M, j))

THEOREM = Theorem(
    says="One pick cannot take every pool unless some candidate is in them all",
    given=[
        Given(size(R) >= 1, needed=World(R=set(), C=set())),
        Given(each(j, C, Not(subset(R, column(M, j)))), needed=World(R={0, 1})),
    ],
    conclusion=Not(coverable(M, R, C, 1, 0)),
    example=World(M=[{0, 1}, {2}], R={0, 1, 2}, C={0, 1}),
    steps=[
        no_smaller.THEOREM.at(S=OWN, T=R).for_each(j, C),
        each(j, C, subset(OWN, R)),
        each(j, C, Not(subset(R, OWN))),
        each(j, C, size(OWN) < size(R)),
        same(both(EMPTY, C), EMPTY),
        total(excess(gains(M, R), size(R) - 1), both(EMPTY, C)) == 0,
        horizon_threshold.THEOREM.at(H=EMPTY, h=size(R), r=1, e=0),
    ],
)
