"""Why duplicate and dominated patterns may be dropped, one at a time: i can stand in for j."""

from z3 import If, Implies

from ..kernel import Given, Obtain, Theorem
from ..letters import C, M, R, S, e, i, j, r
from ..vocabulary import (
    both,
    column,
    coverable,
    covers,
    few,
    less,
    member,
    minus,
    plus,
    pools,
    single,
    subset,
)
from ..worlds import World

SWAPPED = plus(less(S, j), i)

THEOREM = Theorem(
    says="A candidate may be dropped if another holds all of its pools that matter",
    given=[
        Given(coverable(M, R, C, r, e), needed=World(r=1)),
        Given(member(i, less(C, j)), needed=World(i=0, j=0)),
        Given(subset(both(R, column(M, j)), column(M, i)), needed=World(i=2, j=0)),
    ],
    conclusion=coverable(M, R, less(C, j), r, e),
    example=World(M=[{0, 1}, {2}, {0}], R={0, 1, 2}, C={0, 1, 2}, r=2, e=0, i=0, j=2),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        Implies(member(j, S), subset(single(j), both(S, single(j)))),
        If(member(j, S), few(SWAPPED, less(C, j), r), few(S, less(C, j), r)),
        subset(minus(R, pools(M, SWAPPED)), minus(R, pools(M, S))),
    ],
)
