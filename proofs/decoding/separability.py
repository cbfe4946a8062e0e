"""The shortcuts of `verify/separability.py`, and which of them hold only for sets of at most k items."""

from ..finite_models import FiniteModel
from ..kernel import Given, Theorem
from ..lemmas import outcomes, sets
from ..variables import M, N, S, T, X, Y, e, i, j, k, z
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
    remove,
    separable,
    size,
    subset,
    union,
)
from . import ambiguity
from .ambiguity import S_NEAR_T

# The converse of the proposition has no such twin: a separable matrix may have an item in no pool.
disjunct_is_separable = Theorem(
    says="A (k, e)-disjunct matrix is separable",
    given=[Given(disjunct(M, N, k, e), countermodel=FiniteModel(M=[{0, 1}, {1, 2}]))],
    conclusion=separable(M, N, k, e),
    example=FiniteModel(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=1),
    steps=[ambiguity.disjunct_is_unambiguous.instance()],
)


# So with no flips, sorting the unions finds every pair of sets that share an outcome.
outcome_is_union = Theorem(
    says="With no flips, the only outcome is the union of the positives' pools",
    given=[Given(can_give(M, S, 0, Y), countermodel=FiniteModel(Y={1}))],
    conclusion=pools(M, S) == Y,
    example=FiniteModel(M=[{0, 1}, {1, 2}], S={0}, Y={0, 1}),
    steps=[
        outcomes.outcome_necessary.instance(e=0),
        sets.subset_of_equal_size.instance(S=EMPTY, T=difference(column(M, j), Y)).for_all(j, S),
        for_all(j, S, subset(EMPTY, difference(column(M, j), Y))),
        for_all(j, S, subset(column(M, j), Y)),
        equal_sets(Y, pools(M, S)),
    ],
)


# So a pair of smaller sets can be filled up to exactly k items. Apply it once in each direction.
padding_keeps_confusable = Theorem(
    says="Items that are added to both sets leave each item <= e private pools against the other set",
    given=[
        Given(S_NEAR_T, countermodel=FiniteModel(M=[{0, 1}, {2}, {2}])),
        Given(e >= 0, countermodel=FiniteModel(S=set(), e=-1)),
    ],
    conclusion=for_all(j, union(S, X), size(private(M, j, union(T, X))) <= e),
    example=FiniteModel(M=[{0, 1}, {1, 2}, {2}], S={0}, T={1}, X={2}, e=1),
    steps=[
        for_all(j, S, subset(private(M, j, union(T, X)), private(M, j, T))),
        for_all(j, X, subset(private(M, j, union(T, X)), EMPTY)),
    ],
)


# Only for sets of at most k. If T covers i and holds an item z that shares no pool with i, then T without z
# still covers i. With i added, it has at most k items, and can give the same outcome as it can alone.
WITHOUT_Z = remove(T, z)

neighbours_suffice = Theorem(
    says="If T covers i, and z shares no pool with i, then T - z + i can give the outcome of T - z",
    given=[
        Given(size(private(M, i, T)) <= e, countermodel=FiniteModel(T={2})),
        Given(subset(intersection(column(M, i), column(M, z)), EMPTY), countermodel=FiniteModel(z=1)),
    ],
    conclusion=can_give(M, insert(WITHOUT_Z, i), e, pools(M, WITHOUT_Z)),
    example=FiniteModel(M=[{0}, {0, 1}, {2}], T={1, 2}, i=0, z=2, e=0),
    steps=[
        subset(private(M, i, WITHOUT_Z), private(M, i, T)),
        subset(pools(M, WITHOUT_Z), pools(M, insert(WITHOUT_Z, i))),
        for_all(j, WITHOUT_Z, subset(private(M, j, WITHOUT_Z), EMPTY)),
        for_all(j, insert(WITHOUT_Z, i), size(private(M, j, WITHOUT_Z)) <= e),
        outcomes.outcome_sufficient.instance(S=insert(WITHOUT_Z, i), Y=pools(M, WITHOUT_Z)),
    ],
)
