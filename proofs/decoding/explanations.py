"""The explanations of an outcome, which `explains` in the vocabulary defines.

The number of false pools allowed is f in the statements, as in the docs, and b in the formulas.
"""

from z3 import And, Exists, Implies

from ..finite_models import FiniteModel
from ..kernel import Given, Obtain, Theorem
from ..lemmas import outcomes
from ..variables import F, H, M, N, S, T, X, Y, b, e, i, j, k
from ..vocabulary import (
    can_give,
    column,
    decodes,
    define,
    delete_pools,
    difference,
    disjunct,
    equal_sets,
    explains,
    for_all,
    intersection,
    pools,
    private,
    size,
    small_subset,
    subset,
    union,
)

# The positives S show in the pools X, the pools H turn positive by themselves, and the pools F fail.
#
# What is read, Y, agrees with that in every pool that did not fail. In a failed pool it may say anything.
is_read_as_y = define([X, H], equal_sets(difference(Y, F), difference(union(X, H), F)))

truth_explains = Theorem(
    says="The true positives are always an explanation, with false pools and failed pools too",
    given=[
        Given(small_subset(S, N, k), countermodel=FiniteModel(k=0)),
        Given(can_give(M, S, e, X), countermodel=FiniteModel(e=0)),
        Given(size(H) <= b, countermodel=FiniteModel(b=0)),
        Given(is_read_as_y(X, H), countermodel=FiniteModel(Y={3})),
    ],
    conclusion=explains(M, N, k, e, b, F, Y, S),
    example=FiniteModel(
        M=[{0, 1, 2}, {2, 3}], N={0, 1}, k=1, e=1, b=1, S={0}, X={1, 2}, H={3}, F={2}, Y={1, 3}
    ),
    steps=[
        outcomes.outcome_necessary.instance(Y=X),
        for_all(j, S, subset(difference(difference(column(M, j), F), Y), difference(column(M, j), X))),
        subset(difference(difference(Y, F), pools(M, S)), H),
    ],
)


# `truth_explains` and its converse.
#
# An explanation gives the outcome by showing in just those of its pools that are positive or have failed. The
# positive pools that it does not reach are the false ones.
could_happen = define(
    [X, H], And(small_subset(S, N, k), can_give(M, S, e, X), size(H) <= b, is_read_as_y(X, H))
)

EXPLAINS, COULD_GIVE = explains(M, N, k, e, b, F, Y, S), Exists([X, H], could_happen(X, H))
SHOWN, FALSE_POOLS = intersection(pools(M, S), union(Y, F)), difference(difference(Y, F), pools(M, S))

explanations_exact = Theorem(
    says="The explanations are exactly the sets that could give the outcome",
    conclusion=EXPLAINS == COULD_GIVE,
    example=truth_explains.example,
    steps=[
        Obtain(X, Exists([H], could_happen(X, H)), provided=COULD_GIVE),
        Obtain(H, could_happen(X, H), provided=COULD_GIVE),
        truth_explains.instance(),
        Implies(COULD_GIVE, EXPLAINS),
        for_all(j, S, subset(difference(column(M, j), SHOWN), difference(difference(column(M, j), F), Y))),
        outcomes.outcome_sufficient.instance(Y=SHOWN),
        is_read_as_y(SHOWN, FALSE_POOLS),
        Implies(EXPLAINS, could_happen(SHOWN, FALSE_POOLS)),
    ],
)


# An item outside an explanation has over e + b private pools still read, and at most b are positive.
WITHOUT_FAILED = delete_pools(M, F)
NEGATIVE, UNEXPLAINED = difference(column(WITHOUT_FAILED, i), Y), difference(difference(Y, F), pools(M, S))

explanation_decoded = Theorem(
    says="If the pools that did not fail are (k, e + f)-disjunct, the decoder at e reports any explanation",
    given=[
        Given(disjunct(WITHOUT_FAILED, N, k, e + b), countermodel=FiniteModel(F={4})),
        Given(explains(M, N, k, e, b, F, Y, S), countermodel=FiniteModel(S={1})),
    ],
    conclusion=decodes(WITHOUT_FAILED, N, Y, e, S),
    example=FiniteModel(M=[{0, 1, 2}, {3, 4, 5}], N={0, 1}, k=1, e=1, b=1, F=set(), Y={0, 1, 3}, S={0}),
    steps=[subset(private(WITHOUT_FAILED, i, S), union(NEGATIVE, UNEXPLAINED))],
)


# The decoder reports both explanations, so they are the same. By `truth_explains`, that is the positives.
#
# With no false pool allowed and none failed, the hypothesis is that the matrix is (k, e)-disjunct. Each of
# the b false pools costs one of the margin, and so may each failed pool: see `failed_pools`.
only_explanation = Theorem(
    says="If the pools that did not fail are (k, e + f)-disjunct, an outcome has one explanation at most",
    given=[
        Given(disjunct(delete_pools(M, F), N, k, e + b), countermodel=FiniteModel(F={1, 4}, T={1})),
        Given(explains(M, N, k, e, b, F, Y, S), countermodel=FiniteModel(S={1})),
        Given(explains(M, N, k, e, b, F, Y, T), countermodel=FiniteModel(T={1})),
    ],
    conclusion=S == T,
    example=explanation_decoded.example | FiniteModel(T={0}),
    steps=[explanation_decoded.instance(), explanation_decoded.instance(S=T), equal_sets(S, T)],
)
