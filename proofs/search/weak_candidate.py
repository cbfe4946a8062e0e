"""A cover that picked j would leave more to its other r - 1 picks than they can gain."""

from z3 import Implies, Not

from ..kernel import Given, Obtain, Theorem
from ..letters import C, M, R, S, e, j, r
from ..vocabulary import (
    both,
    column,
    coverable,
    covers,
    either,
    few,
    less,
    member,
    pools,
    single,
    size,
    subset,
)
from ..worlds import World
from . import largest_gains

REST, OWN = less(S, j), both(R, column(M, j))

THEOREM = Theorem(
    says="A candidate may be dropped if it falls short even with the r - 1 largest gains",
    given=[
        Given(coverable(M, R, C, r, e), needed=World(R={0, 1, 2, 3, 4})),
        Given(largest_gains.are_largest(r - 1), needed=World(T={2}, j=0)),
        Given(size(OWN) + largest_gains.SUM < size(R) - e, needed=World(j=1)),
    ],
    conclusion=coverable(M, R, less(C, j), r, e),
    example=World(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, T={0}, r=2, e=0, j=2),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        Implies(member(j, S), subset(single(j), both(S, single(j)))),
        Implies(member(j, S), few(REST, C, r - 1)),
        largest_gains.THEOREM.at(S=REST, r=r - 1),
        subset(both(R, pools(M, S)), either(both(R, pools(M, REST)), OWN)),
        Not(member(j, S)),
        few(S, less(C, j), r),
    ],
)
