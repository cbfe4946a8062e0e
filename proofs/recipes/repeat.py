"""The repeat step. Each pool of A has r copies among the pools P of M, and `offset` names the original."""

from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import large_fibres
from ..letters import A, M, N, P, S, i, j, k, offset, p, r, w, y
from ..vocabulary import (
    apply,
    column,
    each,
    fibre,
    margin_at_least,
    member,
    pools,
    private,
    size,
    subset,
)
from ..worlds import World

BOUND = r * w
BEFORE, AFTER = private(A, i, S), private(M, i, S)

THEOREM = Theorem(
    says="repeat: r copies of each pool multiply the margin by r",
    given=[
        Given(
            each(j, N, each(p, P, member(p, column(M, j)) == member(apply(offset, p), column(A, j)))),
            needed=World(M=[{0, 1}, {1, 2, 3}]),
        ),
        Given(each(y, pools(A, N), size(fibre(offset, P, y)) >= r), needed=World(r=3)),
        Given(r >= 0, needed=World(r=-1, w=-3)),
        Given(margin_at_least(A, N, k, w), needed=World(w=2)),
    ],
    conclusion=margin_at_least(M, N, k, BOUND),
    example=World(
        A=[{0}, {1}], M=[{0, 1}, {2, 3}], N={0, 1}, P={0, 1, 2, 3}, offset=[0, 0, 1, 1], r=2, w=1, k=1
    ),
    steps=[
        subset(BEFORE, pools(A, N)),
        each(y, BEFORE, subset(fibre(offset, P, y), fibre(offset, AFTER, y))),
        each(y, BEFORE, size(fibre(offset, AFTER, y)) >= r),
        large_fibres.THEOREM.at(g=offset, X=BEFORE, w=r),
        size(AFTER) >= size(BEFORE) * r,
        size(BEFORE) >= w,
        Arithmetic(size(AFTER) >= BOUND),
    ],
)
