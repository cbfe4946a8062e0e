"""Reduction rules: ways to make the question smaller without changing its answer."""

from z3 import If, Implies, Not

from ..finite_models import FiniteModel
from ..kernel import Given, Obtain, Theorem
from ..lemmas import coverage
from ..variables import C, M, N, R, S, T, e, i, j, k, r
from ..vocabulary import (
    EMPTY,
    column,
    coverable,
    covers,
    difference,
    disjunct,
    for_all,
    insert,
    intersection,
    member,
    pools,
    remove,
    singleton,
    size,
    small_subset,
    subset,
    union,
)
from . import bounds

# The question that every engine answers, one item at a time, is the definition.
item_by_item = Theorem(
    says="A matrix is (k, e)-disjunct if no item can be covered by the others",
    given=[
        Given(
            for_all(j, N, Not(coverable(M, column(M, j), remove(N, j), k, e))), countermodel=FiniteModel(k=2)
        ),
    ],
    conclusion=disjunct(M, N, k, e),
    example=FiniteModel(M=[{0, 1}, {1, 2}, {0, 2}], N={0, 1, 2}, k=1, e=0),
    steps=[small_subset(S, remove(N, i), k)],
)


# Why the search may cap k at an item's weight.
few_picks = Theorem(
    says="A cover needs no more picks than there are pools",
    given=[Given(coverable(M, R, C, r, e), countermodel=FiniteModel(C={0}))],
    conclusion=coverable(M, R, C, size(R), e),
    example=FiniteModel(M=[{0}, {0, 1}, {1}], R={0, 1}, C={0, 1, 2}, r=3, e=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        coverage.small_subcover.instance(),
        Obtain(T, coverage.is_subcover(T, S)),
        subset(intersection(R, pools(M, S)), R),
        small_subset(T, C, size(R)),
        subset(difference(R, pools(M, T)), difference(R, pools(M, S))),
    ],
)


# Why the search sees only the items that hold a pool that is still private.
REST = remove(S, j)

idle_candidate = Theorem(
    says="A candidate that gains nothing may be dropped",
    given=[
        Given(coverable(M, R, C, r, e), countermodel=FiniteModel(r=0)),
        Given(subset(intersection(R, column(M, j)), EMPTY), countermodel=FiniteModel(j=0)),
    ],
    conclusion=coverable(M, R, remove(C, j), r, e),
    example=FiniteModel(M=[{0, 1}, {2}], R={0, 1}, C={0, 1}, r=1, e=0, j=1),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        small_subset(REST, remove(C, j), r),
        subset(difference(R, pools(M, REST)), difference(R, pools(M, S))),
    ],
)


# Why duplicate and dominated patterns may be dropped, one at a time: i can stand in for j.
SWAPPED = insert(remove(S, j), i)

dominated = Theorem(
    says="A candidate may be dropped if another holds all of its pools that matter",
    given=[
        Given(coverable(M, R, C, r, e), countermodel=FiniteModel(r=1)),
        Given(member(i, remove(C, j)), countermodel=FiniteModel(i=0, j=0)),
        Given(subset(intersection(R, column(M, j)), column(M, i)), countermodel=FiniteModel(i=2, j=0)),
    ],
    conclusion=coverable(M, R, remove(C, j), r, e),
    example=FiniteModel(M=[{0, 1}, {2}, {0}], R={0, 1, 2}, C={0, 1, 2}, r=2, e=0, i=0, j=2),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        Implies(member(j, S), subset(singleton(j), intersection(S, singleton(j)))),
        If(member(j, S), small_subset(SWAPPED, remove(C, j), r), small_subset(S, remove(C, j), r)),
        subset(difference(R, pools(M, SWAPPED)), difference(R, pools(M, S))),
    ],
)


# A cover that picked j would leave more to its other r - 1 picks than they can gain.
POOLS_OF_J = intersection(R, column(M, j))

weak_candidate = Theorem(
    says="A candidate may be dropped if it falls short even with the r - 1 largest gains",
    given=[
        Given(coverable(M, R, C, r, e), countermodel=FiniteModel(R={0, 1, 2, 3, 4})),
        Given(bounds.are_largest(r - 1), countermodel=FiniteModel(T={2}, j=0)),
        Given(size(POOLS_OF_J) + bounds.SUM_OF_LARGEST < size(R) - e, countermodel=FiniteModel(j=1)),
    ],
    conclusion=coverable(M, R, remove(C, j), r, e),
    example=FiniteModel(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, T={0}, r=2, e=0, j=2),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        Implies(member(j, S), subset(singleton(j), intersection(S, singleton(j)))),
        Implies(member(j, S), small_subset(REST, C, r - 1)),
        bounds.largest_gains.instance(S=REST, r=r - 1),
        subset(intersection(R, pools(M, S)), union(intersection(R, pools(M, REST)), POOLS_OF_J)),
        Not(member(j, S)),
        small_subset(S, remove(C, j), r),
    ],
)
