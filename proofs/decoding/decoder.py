"""The paper's decoder lemma.

A positive item misses at most e pools. Any other misses all its private pools, and it has more than e.
"""

from ..kernel import Given, Theorem
from ..lemmas import outcome_necessary
from ..letters import M, N, S, Y, e, i, k
from ..vocabulary import column, decodes, disjunct, few, gives, minus, private, subset
from ..worlds import World

THEOREM = Theorem(
    says="On a (k, e)-disjunct matrix the distance decoder is right",
    given=[
        Given(disjunct(M, N, k, e), needed=World(M=[{0, 1}, {1, 2}])),
        Given(few(S, N, k), needed=World(M=[{0, 1}, {1, 2}], k=0)),
        Given(gives(M, S, e, Y), needed=World(Y=set())),
    ],
    conclusion=decodes(M, N, Y, e, S),
    example=World(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1, S={0}, Y={1}),
    steps=[
        outcome_necessary.THEOREM.at(),
        subset(private(M, i, S), minus(column(M, i), Y)),
    ],
)
