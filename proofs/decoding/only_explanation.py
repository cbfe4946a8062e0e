"""The decoder reports both explanations, so they are the same. By `truth_explains`, that is the positives.

With no false pool allowed and none failed, the hypothesis is that the matrix is (k, e)-disjunct. Each of the
b false pools costs one of the margin, and so may each failed pool: see `failed_pools`.
"""

from ..kernel import Given, Theorem
from ..letters import F, M, N, S, T, Y, b, e, k
from ..vocabulary import disjunct, explains, same, without
from ..worlds import World
from . import explanation_decoded

THEOREM = Theorem(
    says="If the pools that did not fail are (k, e + f)-disjunct, an outcome has one explanation at most",
    given=[
        Given(disjunct(without(M, F), N, k, e + b), needed=World(F={1, 4}, T={1})),
        Given(explains(M, N, k, e, b, F, Y, S), needed=World(S={1})),
        Given(explains(M, N, k, e, b, F, Y, T), needed=World(T={1})),
    ],
    conclusion=S == T,
    example=explanation_decoded.THEOREM.example | World(T={0}),
    steps=[explanation_decoded.THEOREM.at(), explanation_decoded.THEOREM.at(S=T), same(S, T)],
)
