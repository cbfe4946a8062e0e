"""How (k, e)-disjunctness carries over to smaller parameters and to parts of a matrix."""

from ..finite_models import FiniteModel
from ..kernel import Given, Theorem
from ..variables import F, M, N, S, T, a, e, i, j, k, r
from ..vocabulary import (
    column,
    delete_pools,
    difference,
    disjunct,
    for_all,
    intersection,
    pools,
    private,
    size,
    small_subset,
    subset,
    union,
)

# Why there is a margin at all, and why it never rises with k.
monotone = Theorem(
    says="A (k, e)-disjunct matrix is disjunct for every smaller k and e",
    given=[
        Given(disjunct(M, N, k, e), countermodel=FiniteModel(M=[{0}, {0}])),
        Given(r <= k, countermodel=FiniteModel(k=0, e=1, a=1)),
        Given(a <= e, countermodel=FiniteModel(a=2)),
    ],
    conclusion=disjunct(M, N, r, a),
    example=FiniteModel(M=[{0, 1}, {1, 2}], N={0, 1}, k=1, e=0, r=1, a=0),
)


# The paper's k - t reduction, with r for t: a cover in what is left, with T added, is a cover in M.
REST = delete_pools(M, pools(M, T))

reduction = Theorem(
    says="Removing t items and their pools leaves a (k - t, e)-disjunct matrix",
    given=[
        Given(disjunct(M, N, k, e), countermodel=FiniteModel(M=[{0}, {1}, {0, 1}])),
        Given(small_subset(T, N, r), countermodel=FiniteModel(M=[{0, 1}, {1, 2}, {0, 2}], k=1, r=0)),
    ],
    conclusion=disjunct(REST, difference(N, T), k - r, e),
    example=FiniteModel(M=[{0, 3}, {1, 3}, {2, 3}], N={0, 1, 2}, k=2, e=0, T={0}, r=1),
    steps=[
        small_subset(union(S, T), N, k),
        size(private(M, i, union(S, T))) > e,
        subset(private(M, i, union(S, T)), private(REST, i, S)),
    ],
)


# An item loses a private pool only if that pool is one of its own that failed.
WITHOUT_FAILED = delete_pools(M, F)

failed_pools = Theorem(
    says="A (k, e + a)-disjunct matrix stays (k, e)-disjunct if at most a pools of each item fail",
    given=[
        Given(disjunct(M, N, k, e + a), countermodel=FiniteModel(e=1)),
        Given(for_all(j, N, size(intersection(F, column(M, j))) <= a), countermodel=FiniteModel(F={0, 1})),
    ],
    conclusion=disjunct(WITHOUT_FAILED, N, k, e),
    example=FiniteModel(M=[{0, 1}, {2, 3}], N={0, 1}, k=1, e=0, a=1, F={0, 2}),
    steps=[subset(private(M, i, S), union(private(WITHOUT_FAILED, i, S), intersection(F, column(M, i))))],
)
