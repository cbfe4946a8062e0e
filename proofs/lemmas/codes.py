"""Lemmas for the recipe steps that build a matrix from a code, or from copies of another matrix."""

from z3 import And, Implies, Not

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Theorem
from ..variables import A, M, N, P, S, U, X, d, i, j, k, offset, origin, p
from ..vocabulary import (
    Term,
    agreements,
    apply,
    column,
    difference,
    for_all,
    for_all_pairs,
    image,
    intersection,
    member,
    pools,
    positive_part,
    private,
    size,
    small_subset,
    subset,
)
from . import coverage, sets

# The heart of Kautz and Singleton's argument, for any code U on the points X.
#
# For a Reed-Solomon code, `FEW_AGREEMENTS` is the textbook bound on the roots of a polynomial. As in the
# paper, that is taken as known; `checks/bounded.py` checks it on small fields.
FEW_AGREEMENTS = for_all_pairs(i, j, N, size(column(agreements(U, X, i), j)) <= d - 1)
PRIVATE_POINTS = difference(X, pools(agreements(U, X, i), S))
"""The points at which the symbol of i is that of none of S."""
MIN_PRIVATE_POINTS = positive_part(size(X) - k * (d - 1))

private_points = Theorem(
    says="Against k others, a codeword has L - k (d - 1) points or more to itself",
    given=[
        Given(FEW_AGREEMENTS, countermodel=FiniteModel(d=1)),
        Given(d >= 1, countermodel=FiniteModel(N={0}, S=set(), d=0)),
        Given(And(member(i, N), small_subset(S, N, k), Not(member(i, S))), countermodel=FiniteModel(S={0})),
    ],
    conclusion=size(PRIVATE_POINTS) >= MIN_PRIVATE_POINTS,
    example=FiniteModel(U=[[0, 0], [0, 1]], X={0, 1}, N={0, 1}, d=2, k=1, i=0, S={1}),
    steps=[
        for_all(
            j, S, subset(intersection(X, column(agreements(U, X, i), j)), column(agreements(U, X, i), j))
        ),
        coverage.uniform_union_bound.instance(M=agreements(U, X, i), R=X, a=d - 1),
        Arithmetic(size(S) * (d - 1) <= k * (d - 1)),
    ],
)


# The pools P of M copy a smaller matrix A: `offset` names a pool's original, and `origin` an item's.
ORIGINAL_ITEM, ORIGINAL_COVER = apply(origin, i), image(origin, S)
KEPT = intersection(P, private(M, i, S))


def copies(item: Term) -> Term:
    return for_all(
        p, P, member(p, column(M, item)) == member(apply(offset, p), column(A, apply(origin, item)))
    )


copy_keeps_private_pools = Theorem(
    says="A copy of a matrix keeps the private pools of the original",
    given=[
        Given(And(copies(i), for_all(j, S, copies(j))), countermodel=FiniteModel(M=[{2}, {2}])),
        Given(subset(column(A, ORIGINAL_ITEM), image(offset, P)), countermodel=FiniteModel(P={3})),
    ],
    conclusion=size(KEPT) >= size(private(A, ORIGINAL_ITEM, ORIGINAL_COVER)),
    example=FiniteModel(A=[{0}, {1}], M=[{2}, {3}], P={2, 3}, offset=[0, 0, 0, 1], origin=[0, 1], i=0, S={1}),
    steps=[
        for_all(j, S, member(apply(origin, j), ORIGINAL_COVER)),
        for_all(
            p,
            P,
            Implies(member(apply(offset, p), private(A, ORIGINAL_ITEM, ORIGINAL_COVER)), member(p, KEPT)),
        ),
        subset(private(A, ORIGINAL_ITEM, ORIGINAL_COVER), image(offset, KEPT)),
        sets.size_of_image.instance(g=offset, S=KEPT),
    ],
)
