"""Which outcomes a set of positives can give. With these lemmas, later proofs need no sampling matrix."""

from z3 import And

from ..axioms import within_flips
from ..finite_models import FiniteModel
from ..kernel import Given, Obtain, Theorem
from ..variables import A, M, S, Y, e, j
from ..vocabulary import (
    EMPTY,
    can_give,
    column,
    delete_pools,
    difference,
    equal_sets,
    for_all,
    pools,
    private,
    size,
    subset,
)

outcome_necessary = Theorem(
    says="An outcome lies within the positives' pools, and misses at most e of each",
    given=[Given(can_give(M, S, e, Y), countermodel=FiniteModel(Y={2}))],
    conclusion=And(subset(Y, pools(M, S)), for_all(j, S, size(difference(column(M, j), Y)) <= e)),
    example=FiniteModel(M=[{0, 1}, {1, 2}], S={0}, e=1, Y={1}),
    steps=[
        Obtain(A, And(for_all(j, S, within_flips(M, A, j, e)), pools(A, S) == Y)),
        # A pool of a positive item is negative only if it was flipped.
        for_all(j, S, subset(difference(column(M, j), Y), difference(column(M, j), column(A, j)))),
        subset(Y, pools(M, S)),
    ],
)


# The converse of `outcome_necessary`: the adversary flips every pool outside the outcome that it wants.
SAMPLING = delete_pools(M, difference(pools(M, S), Y))

outcome_sufficient = Theorem(
    says="Any of the positives' pools that miss at most e of each are an outcome",
    given=[
        Given(subset(Y, pools(M, S)), countermodel=FiniteModel(Y={1, 2})),
        Given(for_all(j, S, size(difference(column(M, j), Y)) <= e), countermodel=FiniteModel(e=0)),
    ],
    conclusion=can_give(M, S, e, Y),
    example=FiniteModel(M=[{0, 1}, {1, 2}], S={0}, e=1, Y={1}),
    steps=[
        for_all(j, S, subset(difference(column(M, j), column(SAMPLING, j)), difference(column(M, j), Y))),
        for_all(j, S, within_flips(M, SAMPLING, j, e)),
        equal_sets(pools(SAMPLING, S), Y),
    ],
)


# The adversary may do nothing.
no_flips = Theorem(
    says="The positives' pools are an outcome",
    given=[Given(e >= 0, countermodel=FiniteModel(e=-1))],
    conclusion=can_give(M, S, e, pools(M, S)),
    example=FiniteModel(M=[{0, 1}, {1, 2}], S={0}, e=0),
    steps=[
        for_all(j, S, subset(private(M, j, S), EMPTY)),
        outcome_sufficient.instance(Y=pools(M, S)),
    ],
)
