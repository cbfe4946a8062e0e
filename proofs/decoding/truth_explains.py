"""The positives S show in the pools X, the pools H turn positive by themselves, and the pools F fail.

What is read, Y, agrees with that in every pool that did not fail. In a failed pool it may say anything.
"""

from ..kernel import Given, Theorem
from ..lemmas import outcome_necessary
from ..letters import F, H, M, N, S, X, Y, b, e, j, k
from ..vocabulary import column, define, each, either, explains, few, gives, minus, pools, same, size, subset
from ..worlds import World

is_read = define([X, H], same(minus(Y, F), minus(either(X, H), F)))

THEOREM = Theorem(
    says="The true positives are always an explanation, with false pools and failed pools too",
    given=[
        Given(few(S, N, k), needed=World(k=0)),
        Given(gives(M, S, e, X), needed=World(e=0)),
        Given(size(H) <= b, needed=World(b=0)),
        Given(is_read(X, H), needed=World(Y={3})),
    ],
    conclusion=explains(M, N, k, e, b, F, Y, S),
    example=World(M=[{0, 1, 2}, {2, 3}], N={0, 1}, k=1, e=1, b=1, S={0}, X={1, 2}, H={3}, F={2}, Y={1, 3}),
    steps=[
        outcome_necessary.THEOREM.at(Y=X),
        each(j, S, subset(minus(minus(column(M, j), F), Y), minus(column(M, j), X))),
        subset(minus(minus(Y, F), pools(M, S)), H),
    ],
)
