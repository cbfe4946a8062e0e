"""The margin can be spent on a flips per item and b falsely positive pools F, if a + b < margin(k)."""

from ..kernel import Given, Theorem
from ..lemmas import outcome_necessary
from ..letters import F, M, N, S, Y, a, b, i, k
from ..vocabulary import column, decodes, disjunct, either, few, gives, minus, private, size, subset
from ..worlds import World

SEEN = either(Y, F)

THEOREM = Theorem(
    says="With a flips per item and b false pools, the decoder at a is right if a + b < margin(k)",
    given=[
        Given(disjunct(M, N, k, a + b), needed=World(M=[{0, 1, 2}, {3, 4}])),
        Given(few(S, N, k), needed=World(M=[{0, 1, 2}, {1, 2, 3}], k=0)),
        Given(gives(M, S, a, Y), needed=World(Y=set())),
        Given(size(F) <= b, needed=World(F={3, 4})),
    ],
    conclusion=decodes(M, N, SEEN, a, S),
    example=World(M=[{0, 1, 2}, {3, 4, 5}], N={0, 1}, k=1, a=1, b=1, S={0}, Y={1, 2}, F={3}),
    steps=[
        outcome_necessary.THEOREM.at(e=a),
        # False pools cannot hurt a positive item.
        subset(minus(column(M, i), SEEN), minus(column(M, i), Y)),
        # A private pool of any other item is negative, unless it is one of the false ones.
        subset(private(M, i, S), either(minus(column(M, i), SEEN), F)),
    ],
)
