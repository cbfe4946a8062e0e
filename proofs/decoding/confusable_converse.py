"""The criterion of `confusable` is enough: each side loses just the pools that the other cannot reach."""

from z3 import And

from ..kernel import Given, Theorem
from ..lemmas import outcome_sufficient
from ..letters import M, S, T, e, j
from ..vocabulary import both, column, each, gives, minus, pools, private, subset
from ..worlds import World
from .confusable import S_NEAR_T, T_NEAR_S

SHARED = both(pools(M, S), pools(M, T))

THEOREM = Theorem(
    says="If each item has <= e against the other set, the pools that both reach are that outcome",
    given=[Given(S_NEAR_T, needed=World(M=[{0, 2}, {1}])), Given(T_NEAR_S, needed=World(M=[{1}, {0, 2}]))],
    conclusion=And(gives(M, S, e, SHARED), gives(M, T, e, SHARED)),
    example=World(M=[{0, 1}, {1, 2}], S={0}, T={1}, e=1),
    steps=[
        each(j, S, subset(minus(column(M, j), SHARED), private(M, j, T))),
        each(j, T, subset(minus(column(M, j), SHARED), private(M, j, S))),
        outcome_sufficient.THEOREM.at(Y=SHARED),
        outcome_sufficient.THEOREM.at(S=T, Y=SHARED),
    ],
)
