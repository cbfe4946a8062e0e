"""The recipe steps that copy the pools of another matrix: repeat and delete."""

from z3 import And, Not

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import codes, sets
from ..variables import A, C, M, N, P, S, i, j, k, offset, origin, p, r, w, y
from ..vocabulary import (
    apply,
    column,
    fibre,
    for_all,
    for_all_pairs,
    image,
    margin_at_least,
    member,
    pools,
    private,
    size,
    small_subset,
    subset,
)

# The repeat step. Each pool of A has r copies among the pools P of M, and `offset` names the original.
REPEAT_BOUND = r * w
BEFORE, AFTER = private(A, i, S), private(M, i, S)

repeat = Theorem(
    says="repeat: r copies of each pool multiply the margin by r",
    given=[
        Given(
            for_all(j, N, for_all(p, P, member(p, column(M, j)) == member(apply(offset, p), column(A, j)))),
            countermodel=FiniteModel(M=[{0, 1}, {1, 2, 3}]),
        ),
        Given(for_all(y, pools(A, N), size(fibre(offset, P, y)) >= r), countermodel=FiniteModel(r=3)),
        Given(r >= 0, countermodel=FiniteModel(r=-1, w=-3)),
        Given(margin_at_least(A, N, k, w), countermodel=FiniteModel(w=2)),
    ],
    conclusion=margin_at_least(M, N, k, REPEAT_BOUND),
    example=FiniteModel(
        A=[{0}, {1}], M=[{0, 1}, {2, 3}], N={0, 1}, P={0, 1, 2, 3}, offset=[0, 0, 1, 1], r=2, w=1, k=1
    ),
    steps=[
        subset(BEFORE, pools(A, N)),
        for_all(y, BEFORE, subset(fibre(offset, P, y), fibre(offset, AFTER, y))),
        for_all(y, BEFORE, size(fibre(offset, AFTER, y)) >= r),
        sets.count_by_fibres.instance(g=offset, X=BEFORE, w=r),
        size(AFTER) >= size(BEFORE) * r,
        size(BEFORE) >= w,
        Arithmetic(size(AFTER) >= REPEAT_BOUND),
    ],
)


# The delete step. M is what is left of A, numbered anew: `origin` and `offset` give the old numbers.
DELETE_BOUND = w
OTHERS = image(origin, S)

delete = Theorem(
    says="delete: dropping items, and pools that hold none of the rest, keeps the margin",
    given=[
        Given(for_all(j, N, codes.copies(j)), countermodel=FiniteModel(M=[{0}, {0}])),
        Given(
            for_all(j, N, subset(column(A, apply(origin, j)), image(offset, P))),
            countermodel=FiniteModel(M=[{0}, set()], P={0}),
        ),
        Given(
            for_all(j, N, member(apply(origin, j), C)),
            countermodel=FiniteModel(A=[{0}, {1}, {1}], M=[{0}, {0}], C={0, 1}),
        ),
        Given(
            for_all_pairs(i, j, N, apply(origin, i) != apply(origin, j)),
            countermodel=FiniteModel(M=[{0}, {0}], origin=[1, 1]),
        ),
        Given(margin_at_least(A, C, k, w), countermodel=FiniteModel(w=2)),
    ],
    conclusion=margin_at_least(M, N, k, DELETE_BOUND),
    example=FiniteModel(
        A=[{0}, {1}, {2}],
        C={0, 1, 2},
        M=[{0}, {1}],
        N={0, 1},
        P={0, 1},
        origin=[1, 2],
        offset=[1, 2],
        w=1,
        k=1,
    ),
    steps=[
        sets.size_of_image.instance(g=origin),
        And(small_subset(OTHERS, C, k), Not(member(apply(origin, i), OTHERS))),
        size(private(A, apply(origin, i), OTHERS)) >= w,
        codes.copy_keeps_private_pools.instance(),
        subset(codes.KEPT, private(M, i, S)),
    ],
)
