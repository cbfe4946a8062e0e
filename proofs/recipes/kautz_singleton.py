"""The paper's inequality n' - k k' > e, with n' = |X| and k' = d. It gives away k of the true bound."""

from z3 import And

from ..kernel import Arithmetic, Given, Theorem
from ..letters import M, N, S, X, d, e, i, k
from ..vocabulary import disjunct, private, size
from ..worlds import World
from . import reed_solomon

_SPELLED, _COMPLETE, _FEW_AGREEMENTS, _SOME_DIMENSION = reed_solomon.THEOREM.hypotheses

THEOREM = Theorem(
    says="Kautz-Singleton: such a design is (k, e)-disjunct when n' - k k' > e",
    given=[
        Given(_SPELLED, needed=World(M=[{0, 2}, {0, 2}])),
        Given(_COMPLETE, needed=World(M=[set(), {1, 3}])),
        Given(_FEW_AGREEMENTS, needed=World(M=[{0, 2}, {0, 2}], U=[[0, 0], [0, 0]])),
        Given(_SOME_DIMENSION, needed=World(N={0}, d=-1, e=2)),
        Given(size(X) - k * d > e, needed=World(e=2)),
    ],
    conclusion=disjunct(M, N, k, e),
    example=reed_solomon.THEOREM.example | World(M=[{0, 2}, {1, 3}], U=[[0, 1], [0, 1]], d=1, e=0),
    steps=[
        reed_solomon.THEOREM.at(),
        size(private(M, i, S)) >= reed_solomon.BOUND,
        And(size(S) >= 0, size(S) <= k),
        Arithmetic(size(private(M, i, S)) > e),
    ],
)
