"""An item loses a private pool only if that pool is one of its own that failed."""

from ..kernel import Given, Theorem
from ..letters import F, M, N, S, a, e, i, j, k
from ..vocabulary import both, column, disjunct, each, either, private, size, subset, without
from ..worlds import World

READ = without(M, F)

THEOREM = Theorem(
    says="A (k, e + a)-disjunct matrix stays (k, e)-disjunct if at most a pools of each item fail",
    given=[
        Given(disjunct(M, N, k, e + a), needed=World(e=1)),
        Given(each(j, N, size(both(F, column(M, j))) <= a), needed=World(F={0, 1})),
    ],
    conclusion=disjunct(READ, N, k, e),
    example=World(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=0, a=1, F={0, 2}),
    steps=[subset(private(M, i, S), either(private(READ, i, S), both(F, column(M, i))))],
)
