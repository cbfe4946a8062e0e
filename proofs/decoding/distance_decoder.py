"""The distance decoder, which reports the items with at most e negative pools."""

from z3 import And, ForAll, Implies

from ..finite_models import FiniteModel
from ..kernel import Given, Theorem
from ..lemmas import outcomes
from ..variables import F, M, N, S, T, Y, a, b, e, i, k
from ..vocabulary import (
    can_give,
    column,
    decodes,
    difference,
    disjunct,
    private,
    size,
    small_subset,
    subset,
    union,
)

# The paper's decoder lemma.
#
# A positive item misses at most e pools. Any other misses all its private pools, and it has more than e.
decoder = Theorem(
    says="On a (k, e)-disjunct matrix the distance decoder is right",
    given=[
        Given(disjunct(M, N, k, e), countermodel=FiniteModel(M=[{0, 1}, {1, 2}])),
        Given(small_subset(S, N, k), countermodel=FiniteModel(M=[{0, 1}, {1, 2}], k=0)),
        Given(can_give(M, S, e, Y), countermodel=FiniteModel(Y=set())),
    ],
    conclusion=decodes(M, N, Y, e, S),
    example=FiniteModel(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1, S={0}, Y={1}),
    steps=[
        outcomes.outcome_necessary.instance(),
        subset(private(M, i, S), difference(column(M, i), Y)),
    ],
)


# The decoder needs all of (k, e)-disjunctness: with no flip at all, it reports a covered item.
decoder_converse = Theorem(
    says="If the distance decoder is always right, the matrix is (k, e)-disjunct",
    given=[
        Given(
            ForAll([T, Y], Implies(And(small_subset(T, N, k), can_give(M, T, e, Y)), decodes(M, N, Y, e, T))),
            countermodel=FiniteModel(M=[{0, 1}, {1, 2}]),
        )
    ],
    conclusion=disjunct(M, N, k, e),
    example=FiniteModel(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1),
    steps=[outcomes.no_flips.instance()],
)


# The margin can be spent on a flips per item and b falsely positive pools F, if a + b < margin(k).
SEEN = union(Y, F)

false_pools = Theorem(
    says="With a flips per item and b false pools, the decoder at a is right if a + b < margin(k)",
    given=[
        Given(disjunct(M, N, k, a + b), countermodel=FiniteModel(M=[{0, 1, 2}, {3, 4}])),
        Given(small_subset(S, N, k), countermodel=FiniteModel(M=[{0, 1, 2}, {1, 2, 3}], k=0)),
        Given(can_give(M, S, a, Y), countermodel=FiniteModel(Y=set())),
        Given(size(F) <= b, countermodel=FiniteModel(F={3, 4})),
    ],
    conclusion=decodes(M, N, SEEN, a, S),
    example=FiniteModel(M=[{0, 1, 2}, {3, 4, 5}], N={0, 1}, k=1, a=1, b=1, S={0}, Y={1, 2}, F={3}),
    steps=[
        outcomes.outcome_necessary.instance(e=a),
        # False pools cannot hurt a positive item.
        subset(difference(column(M, i), SEEN), difference(column(M, i), Y)),
        # A private pool of any other item is negative, unless it is one of the false ones.
        subset(private(M, i, S), union(difference(column(M, i), SEEN), F)),
    ],
)
