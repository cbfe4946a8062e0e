"""Either the item j is picked, or the search can do without it.

This is why a branch may leave out the items that the branches before it have tried.
"""

from z3 import If, Implies, Or

from ..kernel import Given, Obtain, Theorem
from ..letters import C, M, R, S, e, j, r
from ..vocabulary import both, column, coverable, covers, few, less, member, minus, pools, single, subset
from ..worlds import World

REST = less(S, j)

THEOREM = Theorem(
    says="A cover either picks a given item or does without it",
    given=[Given(coverable(M, R, C, r, e), needed=World(r=1))],
    conclusion=Or(
        coverable(M, minus(R, column(M, j)), less(C, j), r - 1, e), coverable(M, R, less(C, j), r, e)
    ),
    example=World(M=[{0, 1}, {2}, {0}], R={0, 1, 2}, C={0, 1, 2}, r=2, e=0, j=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        Implies(member(j, S), subset(single(j), both(S, single(j)))),
        If(member(j, S), few(REST, less(C, j), r - 1), few(S, less(C, j), r)),
        subset(minus(minus(R, column(M, j)), pools(M, REST)), minus(R, pools(M, S))),
    ],
)
