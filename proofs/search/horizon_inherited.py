"""Why a node finds all its strong candidates in the head of its parent's list.

The parent has the pools P and the candidates N, and the node has R and C. The head H holds all
that gain h or more in the parent: its list is complete down to the horizon h.
"""

from z3 import Implies

from ..kernel import Given, Theorem
from ..letters import C, H, M, N, P, R, h, j
from ..vocabulary import both, column, define, each, member, size, subset
from ..worlds import World

complete = define([H, R, C, h], each(j, C, Implies(size(both(R, column(M, j))) >= h, member(j, H))))
"""H holds every candidate of C that gains h or more of the pools R."""

THEOREM = Theorem(
    says="Gains only fall, so a list that is complete down to a horizon is so for every node below",
    given=[
        Given(complete(H, P, N, h), needed=World(H={0})),
        Given(subset(R, P), needed=World(R={3, 4})),
        Given(subset(C, N), needed=World(N={0}, H={0})),
    ],
    conclusion=complete(H, R, C, h),
    example=World(M=[{0, 1}, {2, 3}, {3, 4}], P={0, 1, 2, 3}, N={0, 1, 2}, H={0, 1}, h=2, R={2, 3}, C={1, 2}),
    steps=[subset(both(R, column(M, j)), both(P, column(M, j)))],
)
