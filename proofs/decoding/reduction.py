"""The paper's k - t reduction, with r for t: a cover in what is left, with T added, is a cover in M."""

from ..kernel import Given, Theorem
from ..letters import M, N, S, T, e, i, k, r
from ..vocabulary import disjunct, either, few, minus, pools, private, size, subset, without
from ..worlds import World

REST = without(M, pools(M, T))

THEOREM = Theorem(
    says="Removing t items and their pools leaves a (k - t, e)-disjunct matrix",
    given=[
        Given(disjunct(M, N, k, e), needed=World(M=[{0}, {1}, {0, 1}])),
        Given(few(T, N, r), needed=World(M=[{0, 1}, {1, 2}, {0, 2}], k=1, r=0)),
    ],
    conclusion=disjunct(REST, minus(N, T), k - r, e),
    example=World(M=[{0, 3}, {1, 3}, {2, 3}], N={0, 1, 2}, k=2, e=0, T={0}, r=1),
    steps=[
        few(either(S, T), N, k),
        size(private(M, i, either(S, T))) > e,
        subset(private(M, i, either(S, T)), private(REST, i, S)),
    ],
)
