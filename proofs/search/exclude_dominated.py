"""Why the search skips a pick j that an earlier candidate i dominates, though i is no longer on offer.

`dominated` does not apply, since it needs i among the candidates that are left. But a cover that picked j
would give a cover of the node that picks i, and there is none, whether i was tried or was itself skipped.
"""

from z3 import Implies, Not

from ..kernel import Given, Theorem
from ..letters import C, M, R, S, X, e, i, j, r
from ..vocabulary import both, column, covers, excluded, less, member, minus, plus, pools, single, subset
from ..worlds import World

SWAPPED = plus(less(S, j), i)

THEOREM = Theorem(
    says="A pick is excluded untried if an excluded candidate holds all of its pools that matter",
    given=[
        Given(excluded(M, R, C, r, e, X), needed=World(X={0, 2})),
        Given(member(i, X), needed=World(i=2, j=2)),
        Given(member(i, C), needed=World(C={1, 2, 3}, M=[{0, 1}, {0}, {0, 1}, {2, 3}], j=2)),
        Given(subset(both(R, column(M, j)), column(M, i)), needed=World(j=2)),
    ],
    conclusion=excluded(M, R, C, r, e, plus(X, j)),
    example=World(M=[{0, 2}, {0}, {0, 1}, {2, 3}], R={0, 1, 2, 3}, C={0, 1, 2, 3}, r=2, e=0, X={0}, i=0, j=1),
    steps=[
        subset(S, minus(C, X)),
        Implies(member(j, S), subset(single(j), both(S, single(j)))),
        subset(minus(R, pools(M, SWAPPED)), minus(R, pools(M, S))),
        Implies(member(j, S), covers(M, R, C, r, e, SWAPPED)),
        Not(subset(SWAPPED, minus(C, X))),
        Not(member(j, S)),
    ],
)
