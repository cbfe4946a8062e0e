"""The question that every engine answers, one item at a time, is the definition."""

from z3 import Not

from ..kernel import Given, Theorem
from ..letters import M, N, S, e, i, j, k
from ..vocabulary import column, coverable, disjunct, each, few, less
from ..worlds import World

THEOREM = Theorem(
    says="A matrix is (k, e)-disjunct if no item can be covered by the others",
    given=[
        Given(each(j, N, Not(coverable(M, column(M, j), less(N, j), k, e))), needed=World(k=2)),
    ],
    conclusion=disjunct(M, N, k, e),
    example=World(M=[{0, 1}, {1, 2}, {0, 2}], N={0, 1, 2}, k=1, e=0),
    steps=[few(S, less(N, i), k)],
)
