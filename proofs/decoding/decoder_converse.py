"""The decoder needs all of (k, e)-disjunctness: with no flip at all, it reports a covered item."""

from z3 import And, ForAll, Implies

from ..kernel import Given, Theorem
from ..lemmas import no_flips
from ..letters import M, N, T, Y, e, k
from ..vocabulary import decodes, disjunct, few, gives
from ..worlds import World

THEOREM = Theorem(
    says="If the distance decoder is always right, the matrix is (k, e)-disjunct",
    given=[
        Given(
            ForAll([T, Y], Implies(And(few(T, N, k), gives(M, T, e, Y)), decodes(M, N, Y, e, T))),
            needed=World(M=[{0, 1}, {1, 2}]),
        )
    ],
    conclusion=disjunct(M, N, k, e),
    example=World(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1),
    steps=[no_flips.THEOREM.at()],
)
