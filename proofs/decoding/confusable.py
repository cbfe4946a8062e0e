"""When two sets of positives give one outcome, no decoder at all can tell them apart.

A shared outcome lies within the pools of T, so an item of S must have lost every pool private against T.
"""

from z3 import And

from ..kernel import Given, Theorem
from ..lemmas import outcome_necessary
from ..letters import M, S, T, Y, e, j
from ..vocabulary import column, each, gives, minus, private, size, subset
from ..worlds import World

S_NEAR_T = each(j, S, size(private(M, j, T)) <= e)
T_NEAR_S = each(j, T, size(private(M, j, S)) <= e)

THEOREM = Theorem(
    says="S and T share an outcome only if each item has <= e private pools against the other set",
    given=[
        Given(gives(M, S, e, Y), needed=World(M=[{0, 2}, {1}])),
        Given(gives(M, T, e, Y), needed=World(M=[{1}, {0, 2}])),
    ],
    conclusion=And(S_NEAR_T, T_NEAR_S),
    example=World(M=[{0, 1}, {1, 2}], S={0}, T={1}, e=1, Y={1}),
    steps=[
        outcome_necessary.THEOREM.at(),
        outcome_necessary.THEOREM.at(S=T),
        each(j, S, subset(private(M, j, T), minus(column(M, j), Y))),
        each(j, T, subset(private(M, j, S), minus(column(M, j), Y))),
    ],
)
