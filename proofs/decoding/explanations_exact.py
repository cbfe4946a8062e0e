"""`truth_explains` and its converse.

An explanation gives the outcome by showing in just those of its pools that are positive or have failed. The
positive pools that it does not reach are the false ones.
"""

from z3 import And, Exists, Implies

from ..kernel import Obtain, Theorem
from ..lemmas import outcome_sufficient
from ..letters import F, H, M, N, S, X, Y, b, e, j, k
from ..vocabulary import both, column, define, each, either, explains, few, gives, minus, pools, size, subset
from . import truth_explains

happened = define([X, H], And(few(S, N, k), gives(M, S, e, X), size(H) <= b, truth_explains.is_read(X, H)))

EXPLAINS, COULD_GIVE = explains(M, N, k, e, b, F, Y, S), Exists([X, H], happened(X, H))
SHOWN, FALSE = both(pools(M, S), either(Y, F)), minus(minus(Y, F), pools(M, S))

THEOREM = Theorem(
    says="The explanations are exactly the sets that could give the outcome",
    conclusion=EXPLAINS == COULD_GIVE,
    example=truth_explains.THEOREM.example,
    steps=[
        Obtain(X, Exists([H], happened(X, H)), provided=COULD_GIVE),
        Obtain(H, happened(X, H), provided=COULD_GIVE),
        truth_explains.THEOREM.at(),
        Implies(COULD_GIVE, EXPLAINS),
        each(j, S, subset(minus(column(M, j), SHOWN), minus(minus(column(M, j), F), Y))),
        outcome_sufficient.THEOREM.at(Y=SHOWN),
        truth_explains.is_read(SHOWN, FALSE),
        Implies(EXPLAINS, happened(SHOWN, FALSE)),
    ],
)
