"""When two sets of positives can give one outcome, so that no decoder at all can tell them apart."""

from z3 import And, Implies

from ..finite_models import FiniteModel
from ..kernel import Given, Theorem
from ..lemmas import outcomes
from ..variables import M, N, S, T, Y, e, i, j, k
from ..vocabulary import (
    EMPTY,
    can_give,
    column,
    difference,
    disjunct,
    equal_sets,
    for_all,
    insert,
    intersection,
    pools,
    private,
    size,
    small_subset,
    subset,
    unambiguous,
)
from . import distance_decoder

# A shared outcome lies within the pools of T, so an item of S must have lost every pool private against T.
S_NEAR_T = for_all(j, S, size(private(M, j, T)) <= e)
T_NEAR_S = for_all(j, T, size(private(M, j, S)) <= e)

confusable = Theorem(
    says="S and T share an outcome only if each item has <= e private pools against the other set",
    given=[
        Given(can_give(M, S, e, Y), countermodel=FiniteModel(M=[{0, 2}, {1}])),
        Given(can_give(M, T, e, Y), countermodel=FiniteModel(M=[{1}, {0, 2}])),
    ],
    conclusion=And(S_NEAR_T, T_NEAR_S),
    example=FiniteModel(M=[{0, 1}, {1, 2}], S={0}, T={1}, e=1, Y={1}),
    steps=[
        outcomes.outcome_necessary.instance(),
        outcomes.outcome_necessary.instance(S=T),
        for_all(j, S, subset(private(M, j, T), difference(column(M, j), Y))),
        for_all(j, T, subset(private(M, j, S), difference(column(M, j), Y))),
    ],
)


# The criterion of `confusable` is enough: each side loses just the pools that the other cannot reach.
SHARED = intersection(pools(M, S), pools(M, T))

confusable_converse = Theorem(
    says="If each item has <= e against the other set, the pools that both reach are that outcome",
    given=[
        Given(S_NEAR_T, countermodel=FiniteModel(M=[{0, 2}, {1}])),
        Given(T_NEAR_S, countermodel=FiniteModel(M=[{1}, {0, 2}])),
    ],
    conclusion=And(can_give(M, S, e, SHARED), can_give(M, T, e, SHARED)),
    example=FiniteModel(M=[{0, 1}, {1, 2}], S={0}, T={1}, e=1),
    steps=[
        for_all(j, S, subset(difference(column(M, j), SHARED), private(M, j, T))),
        for_all(j, T, subset(difference(column(M, j), SHARED), private(M, j, S))),
        outcomes.outcome_sufficient.instance(Y=SHARED),
        outcomes.outcome_sufficient.instance(S=T, Y=SHARED),
    ],
)


# The first half of the paper's proposition: the decoder finds both explanations, so they are the same.
disjunct_is_unambiguous = Theorem(
    says="A (k, e)-disjunct matrix is unambiguous",
    given=[Given(disjunct(M, N, k, e), countermodel=FiniteModel(M=[{0, 1}, {1, 2}]))],
    conclusion=unambiguous(M, N, k, e),
    example=FiniteModel(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1),
    steps=[distance_decoder.decoder.instance(), distance_decoder.decoder.instance(S=T), equal_sets(S, T)],
)


# The second half of the paper's proposition.
#
# If k - 1 items S leave i at most e private pools, then i can hide: S with i gives the outcome of S alone.
WITH_I = insert(S, i)
HIDES = size(private(M, i, S)) <= e

unambiguous_is_disjunct = Theorem(
    says="An unambiguous matrix is (k - 1, e)-disjunct",
    given=[Given(unambiguous(M, N, k, e), countermodel=FiniteModel(M=[{0, 1}, {1, 2}]))],
    conclusion=disjunct(M, N, k - 1, e),
    example=FiniteModel(M=[{0, 1}, {2, 3}], N={0, 1}, k=2, e=1),
    steps=[
        small_subset(WITH_I, N, k),
        subset(pools(M, S), pools(M, WITH_I)),
        for_all(j, S, subset(private(M, j, S), EMPTY)),
        outcomes.outcome_sufficient.instance(S=WITH_I, Y=pools(M, S)),
        Implies(HIDES, can_give(M, WITH_I, e, pools(M, S))),
        outcomes.no_flips.instance(),
    ],
)
