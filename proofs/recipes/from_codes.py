"""The recipe steps that make a matrix from a code: reed-solomon, concatenate and subsets."""

from z3 import And, Implies, Not

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import codes, sets
from ..search import bounds
from ..variables import A, C, M, N, P, S, U, X, d, e, i, j, k, offset, p, point, w, x, y
from ..vocabulary import (
    agreements,
    apply,
    code_symbol,
    column,
    disjunct,
    fibre,
    for_all,
    for_all_pairs,
    image,
    intersection,
    margin_at_least,
    member,
    pools,
    positive_part,
    private,
    size,
    small_subset,
    subset,
    symbols_at,
)

# The reed-solomon step. The pool p stands for the symbol `offset(p)` at the point `point(p)`.
#
# At each point that an item has to itself, its pool is private.
REED_SOLOMON_BOUND = codes.MIN_PRIVATE_POINTS

reed_solomon = Theorem(
    says="reed-solomon: margin(k) >= L - k (d - 1), if codewords agree at d - 1 points at most",
    given=[
        Given(
            for_all(j, N, for_all(p, column(M, j), apply(offset, p) == code_symbol(U, apply(point, p), j))),
            countermodel=FiniteModel(M=[{0, 2}, {0, 2}]),
        ),
        Given(
            for_all(j, N, subset(X, image(point, column(M, j)))), countermodel=FiniteModel(M=[{0}, {0, 3}])
        ),
        Given(codes.FEW_AGREEMENTS, countermodel=FiniteModel(d=1)),
        Given(d >= 1, countermodel=FiniteModel(N={0}, d=0)),
    ],
    conclusion=margin_at_least(M, N, k, REED_SOLOMON_BOUND),
    example=FiniteModel(
        M=[{0, 2}, {0, 3}],
        N={0, 1},
        U=[[0, 0], [0, 1]],
        X={0, 1},
        point=[0, 0, 1, 1],
        offset=[0, 1, 0, 1],
        d=2,
        k=1,
    ),
    steps=[
        codes.private_points.instance(),
        for_all(
            j,
            S,
            for_all(
                p,
                intersection(column(M, i), column(M, j)),
                Implies(member(apply(point, p), X), member(apply(point, p), column(agreements(U, X, i), j))),
            ),
        ),
        for_all(
            p,
            column(M, i),
            Implies(member(apply(point, p), codes.PRIVATE_POINTS), member(p, private(M, i, S))),
        ),
        subset(codes.PRIVATE_POINTS, image(point, private(M, i, S))),
        sets.size_of_image.instance(g=point, S=private(M, i, S)),
    ],
)


# The paper's inequality n' - k k' > e, with n' = |X| and k' = d. It gives away k of the true bound.
_POOLS_ARE_SYMBOLS, _POOL_AT_EACH_POINT, _FEW_AGREEMENTS, _POSITIVE_DIMENSION = reed_solomon.hypotheses

kautz_singleton = Theorem(
    says="Kautz-Singleton: such a design is (k, e)-disjunct when n' - k k' > e",
    given=[
        Given(_POOLS_ARE_SYMBOLS, countermodel=FiniteModel(M=[{0, 2}, {0, 2}])),
        Given(_POOL_AT_EACH_POINT, countermodel=FiniteModel(M=[set(), {1, 3}])),
        Given(_FEW_AGREEMENTS, countermodel=FiniteModel(M=[{0, 2}, {0, 2}], U=[[0, 0], [0, 0]])),
        Given(_POSITIVE_DIMENSION, countermodel=FiniteModel(N={0}, d=-1, e=2)),
        Given(size(X) - k * d > e, countermodel=FiniteModel(e=2)),
    ],
    conclusion=disjunct(M, N, k, e),
    example=reed_solomon.example | FiniteModel(M=[{0, 2}, {1, 3}], U=[[0, 1], [0, 1]], d=1, e=0),
    steps=[
        reed_solomon.instance(),
        size(private(M, i, S)) >= REED_SOLOMON_BOUND,
        And(size(S) >= 0, size(S) <= k),
        Arithmetic(size(private(M, i, S)) > e),
    ],
)


# The concatenate step, of the code U with the inner matrix A on the items C.
#
# The pool p of M is the pool `offset(p)` in the copy of A at the point `point(p)`. At each point x that an
# item has to itself, its symbol faces at most k other items of A, and keeps w pools of that copy.
CONCATENATE_BOUND = codes.MIN_PRIVATE_POINTS * w
POINTS, PRIVATE = codes.PRIVATE_POINTS, private(M, i, S)
COPY, OWN_SYMBOL, OTHER_SYMBOLS = fibre(point, P, x), code_symbol(U, x, i), image(symbols_at(U, x), S)

concatenate = Theorem(
    says="concatenate: margin(k) >= the outer code's bound times the inner margin",
    given=[
        Given(
            for_all(
                j,
                N,
                for_all(
                    p,
                    P,
                    member(p, column(M, j))
                    == member(apply(offset, p), column(A, code_symbol(U, apply(point, p), j))),
                ),
            ),
            countermodel=FiniteModel(M=[{0, 2}, {0, 2}]),
        ),
        Given(
            for_all(x, X, subset(pools(A, C), image(offset, COPY))),
            countermodel=FiniteModel(M=[{0}, {0, 3}], P={0, 1, 3}),
        ),
        Given(
            for_all(x, X, for_all(j, N, member(code_symbol(U, x, j), C))),
            countermodel=FiniteModel(A=[{0}, {0}], M=[{0, 2}, {0, 2}], C={0}),
        ),
        Given(margin_at_least(A, C, k, w), countermodel=FiniteModel(w=2)),
        Given(codes.FEW_AGREEMENTS, countermodel=FiniteModel(d=1)),
        Given(d >= 1, countermodel=FiniteModel(N={0}, d=0)),
    ],
    conclusion=margin_at_least(M, N, k, CONCATENATE_BOUND),
    example=reed_solomon.example | FiniteModel(A=[{0}, {1}], C={0, 1}, P={0, 1, 2, 3}, w=1),
    steps=[
        for_all(x, POINTS, for_all(j, S, Not(member(x, column(agreements(U, X, i), j))))),
        sets.size_of_image.instance(g=symbols_at(U, x)).for_all(x, POINTS),
        for_all(
            x,
            POINTS,
            And(
                member(OWN_SYMBOL, C),
                small_subset(OTHER_SYMBOLS, C, k),
                Not(member(OWN_SYMBOL, OTHER_SYMBOLS)),
            ),
        ),
        for_all(x, POINTS, size(private(A, OWN_SYMBOL, OTHER_SYMBOLS)) >= w),
        for_all(x, POINTS, subset(column(A, OWN_SYMBOL), pools(A, C))),
        codes.copy_keeps_private_pools.instance(origin=symbols_at(U, x), P=COPY).for_all(x, POINTS),
        for_all(x, POINTS, size(intersection(COPY, PRIVATE)) >= w),
        for_all(x, POINTS, subset(intersection(COPY, PRIVATE), fibre(point, PRIVATE, x))),
        # Points share no pools, so these add up.
        sets.count_by_fibres.instance(g=point, X=POINTS),
        size(PRIVATE) >= size(POINTS) * w,
        codes.private_points.instance(),
        And(size(POINTS) >= codes.MIN_PRIVATE_POINTS, size(PRIVATE) >= 0),
        Arithmetic(size(PRIVATE) >= CONCATENATE_BOUND),
    ],
)


# The subsets step: different sets of w pools share w - 1 at most, and the overlap bound does the rest.
SUBSETS_BOUND = positive_part(w - k * (w - 1))
SHARED = intersection(column(M, x), column(M, y))

subsets = Theorem(
    says="subsets: different sets of w pools have margin(k) >= w - k (w - 1)",
    given=[
        Given(for_all(j, N, size(column(M, j)) == w), countermodel=FiniteModel(M=[{0, 1}, {0, 1, 2}])),
        Given(
            for_all_pairs(i, j, N, column(M, i) != column(M, j)), countermodel=FiniteModel(M=[{0, 1}, {0, 1}])
        ),
        Given(w >= 1, countermodel=FiniteModel(M=[set()], N={0}, w=0)),
    ],
    conclusion=margin_at_least(M, N, k, SUBSETS_BOUND),
    example=FiniteModel(M=[{0, 1}, {0, 2}], N={0, 1}, w=2, k=1),
    steps=[
        sets.subset_of_equal_size.instance(S=SHARED, T=column(M, x)).for_all(x, N).for_all(y, N),
        sets.subset_of_equal_size.instance(S=SHARED, T=column(M, y)).for_all(x, N).for_all(y, N),
        for_all_pairs(x, y, N, size(SHARED) <= w - 1),
        bounds.overlap.instance(a=w - 1),
        size(private(M, i, S)) >= w - k * (w - 1),
    ],
)
