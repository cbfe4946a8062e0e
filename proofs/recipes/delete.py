"""The delete step. M is what is left of A, numbered anew: `origin` and `offset` give the old numbers."""

from z3 import And, Not

from ..kernel import Given, Theorem
from ..lemmas import copied, small_image
from ..letters import A, C, M, N, P, S, i, j, k, offset, origin, w
from ..vocabulary import (
    apply,
    column,
    each,
    each_pair,
    few,
    image,
    margin_at_least,
    member,
    private,
    size,
    subset,
)
from ..worlds import World

BOUND = w
OTHERS = image(origin, S)

THEOREM = Theorem(
    says="delete: dropping items, and pools that hold none of the rest, keeps the margin",
    given=[
        Given(each(j, N, copied.copies(j)), needed=World(M=[{0}, {0}])),
        Given(
            each(j, N, subset(column(A, apply(origin, j)), image(offset, P))),
            needed=World(M=[{0}, set()], P={0}),
        ),
        Given(
            each(j, N, member(apply(origin, j), C)), needed=World(A=[{0}, {1}, {1}], M=[{0}, {0}], C={0, 1})
        ),
        Given(
            each_pair(i, j, N, apply(origin, i) != apply(origin, j)),
            needed=World(M=[{0}, {0}], origin=[1, 1]),
        ),
        Given(margin_at_least(A, C, k, w), needed=World(w=2)),
    ],
    conclusion=margin_at_least(M, N, k, BOUND),
    example=World(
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
        small_image.THEOREM.at(g=origin),
        And(few(OTHERS, C, k), Not(member(apply(origin, i), OTHERS))),
        size(private(A, apply(origin, i), OTHERS)) >= w,
        copied.THEOREM.at(),
        subset(copied.KEPT, private(M, i, S)),
    ],
)
