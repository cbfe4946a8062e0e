"""An item outside an explanation has over e + b private pools still read, and at most b are positive."""

from ..kernel import Given, Theorem
from ..letters import F, M, N, S, Y, b, e, i, k
from ..vocabulary import column, decodes, disjunct, either, explains, minus, pools, private, subset, without
from ..worlds import World

READ = without(M, F)
NEGATIVE, FALSE = minus(column(READ, i), Y), minus(minus(Y, F), pools(M, S))

THEOREM = Theorem(
    says="If the pools that did not fail are (k, e + f)-disjunct, the decoder at e reports any explanation",
    given=[
        Given(disjunct(READ, N, k, e + b), needed=World(F={4})),
        Given(explains(M, N, k, e, b, F, Y, S), needed=World(S={1})),
    ],
    conclusion=decodes(READ, N, Y, e, S),
    example=World(M=[{0, 1, 2}, {3, 4, 5}], N={0, 1}, k=1, e=1, b=1, F=set(), Y={0, 1, 3}, S={0}),
    steps=[subset(private(READ, i, S), either(NEGATIVE, FALSE))],
)
