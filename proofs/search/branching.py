"""Why the branches of a node, between them, try every cover."""

from z3 import If, Implies, Not, Or

from ..finite_models import FiniteModel
from ..kernel import Given, Obtain, Theorem
from ..variables import C, M, R, S, X, e, i, j, r
from ..vocabulary import (
    column,
    coverable,
    covers,
    difference,
    excluded,
    insert,
    intersection,
    member,
    pools,
    remove,
    singleton,
    small_subset,
    subset,
)

# Either the item j is picked, or the search can do without it.
#
# This is why a branch may leave out the items that the branches before it have tried.
REST = remove(S, j)

branch_on_item = Theorem(
    says="A cover either picks a given item or does without it",
    given=[Given(coverable(M, R, C, r, e), countermodel=FiniteModel(r=1))],
    conclusion=Or(
        coverable(M, difference(R, column(M, j)), remove(C, j), r - 1, e), coverable(M, R, remove(C, j), r, e)
    ),
    example=FiniteModel(M=[{0, 1}, {2}, {0}], R={0, 1, 2}, C={0, 1, 2}, r=2, e=0, j=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        Implies(member(j, S), subset(singleton(j), intersection(S, singleton(j)))),
        If(member(j, S), small_subset(REST, remove(C, j), r - 1), small_subset(S, remove(C, j), r)),
        subset(difference(difference(R, column(M, j)), pools(M, REST)), difference(R, pools(M, S))),
    ],
)


# Why a branch looks only at the candidates after its pick. X is those before it, which no cover picks.
#
# A node starts with X empty. This theorem and `exclude_dominated` add to it, and `exclude_rest` ends the
# node.
LATER = remove(difference(C, X), j)
LEFT = difference(R, column(M, j))

exclude_tried = Theorem(
    says="A pick is excluded once its branch finds no cover among the candidates not yet excluded",
    given=[
        Given(excluded(M, R, C, r, e, X), countermodel=FiniteModel(X={2})),
        Given(Not(coverable(M, LEFT, LATER, r - 1, e)), countermodel=FiniteModel(j=2)),
    ],
    conclusion=excluded(M, R, C, r, e, insert(X, j)),
    example=FiniteModel(M=[{0}, {1}, {0, 1}, {2, 3}], R={0, 1, 2, 3}, C={0, 1, 2, 3}, r=2, e=0, X={0}, j=1),
    steps=[
        subset(S, difference(C, X)),
        Implies(member(j, S), subset(singleton(j), intersection(S, singleton(j)))),
        Implies(member(j, S), small_subset(REST, LATER, r - 1)),
        subset(difference(LEFT, pools(M, REST)), difference(R, pools(M, S))),
        Not(member(j, S)),
    ],
)


# Why the search skips a pick j that an earlier candidate i dominates, though i is no longer on offer.
#
# `dominated` does not apply, since it needs i among the candidates that are left. But a cover that picked j
# would give a cover of the node that picks i, and there is none, whether i was tried or was itself skipped.
SWAPPED = insert(remove(S, j), i)

exclude_dominated = Theorem(
    says="A pick is excluded untried if an excluded candidate holds all of its pools that matter",
    given=[
        Given(excluded(M, R, C, r, e, X), countermodel=FiniteModel(X={0, 2})),
        Given(member(i, X), countermodel=FiniteModel(i=2, j=2)),
        Given(member(i, C), countermodel=FiniteModel(C={1, 2, 3}, M=[{0, 1}, {0}, {0, 1}, {2, 3}], j=2)),
        Given(subset(intersection(R, column(M, j)), column(M, i)), countermodel=FiniteModel(j=2)),
    ],
    conclusion=excluded(M, R, C, r, e, insert(X, j)),
    example=FiniteModel(
        M=[{0, 2}, {0}, {0, 1}, {2, 3}], R={0, 1, 2, 3}, C={0, 1, 2, 3}, r=2, e=0, X={0}, i=0, j=1
    ),
    steps=[
        subset(S, difference(C, X)),
        Implies(member(j, S), subset(singleton(j), intersection(S, singleton(j)))),
        subset(difference(R, pools(M, SWAPPED)), difference(R, pools(M, S))),
        Implies(member(j, S), covers(M, R, C, r, e, SWAPPED)),
        Not(subset(SWAPPED, difference(C, X))),
        Not(member(j, S)),
    ],
)


# Why a bound on the candidates that are left closes the whole node.
exclude_rest = Theorem(
    says="A node has no cover if the candidates that are not excluded have none",
    given=[
        Given(excluded(M, R, C, r, e, X), countermodel=FiniteModel(M=[{0, 1}, {1}])),
        Given(Not(coverable(M, R, difference(C, X), r, e)), countermodel=FiniteModel(M=[{0}, {0, 1}])),
    ],
    conclusion=Not(coverable(M, R, C, r, e)),
    example=FiniteModel(M=[{0}, {1}], R={0, 1}, C={0, 1}, r=1, e=0, X={0}),
)
