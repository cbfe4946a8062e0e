"""Why a branch looks only at the candidates after its pick. X is those before it, which no cover picks.

A node starts with X empty. This theorem and `exclude_dominated` add to it, and `exclude_rest` ends the node.
"""

from z3 import Implies, Not

from ..kernel import Given, Theorem
from ..letters import C, M, R, S, X, e, j, r
from ..vocabulary import (
    both,
    column,
    coverable,
    excluded,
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

REST, LATER, LEFT = less(S, j), less(minus(C, X), j), minus(R, column(M, j))

THEOREM = Theorem(
    says="A pick is excluded once its branch finds no cover among the candidates not yet excluded",
    given=[
        Given(excluded(M, R, C, r, e, X), needed=World(X={2})),
        Given(Not(coverable(M, LEFT, LATER, r - 1, e)), needed=World(j=2)),
    ],
    conclusion=excluded(M, R, C, r, e, plus(X, j)),
    example=World(M=[{0}, {1}, {0, 1}, {2, 3}], R={0, 1, 2, 3}, C={0, 1, 2, 3}, r=2, e=0, X={0}, j=1),
    steps=[
        subset(S, minus(C, X)),
        Implies(member(j, S), subset(single(j), both(S, single(j)))),
        Implies(member(j, S), few(REST, LATER, r - 1)),
        subset(minus(LEFT, pools(M, REST)), minus(R, pools(M, S))),
        Not(member(j, S)),
    ],
)
