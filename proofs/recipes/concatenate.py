"""The concatenate step, of the code U with the inner matrix A on the items C.

The pool p of M is the pool `offset(p)` in the copy of A at the point `point(p)`. At each point x that an item
has to itself, its symbol faces at most k other items of A, and keeps w pools of that copy.
"""

from z3 import And, Not

from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import clear_points, copied, large_fibres, small_image
from ..letters import A, C, M, N, P, S, U, X, d, i, j, k, offset, p, point, w, x
from ..vocabulary import (
    agreements,
    apply,
    both,
    column,
    each,
    few,
    fibre,
    image,
    margin_at_least,
    member,
    pools,
    private,
    size,
    subset,
    symbol,
    symbols,
)
from ..worlds import World
from . import reed_solomon

BOUND = clear_points.BOUND * w
CLEAR, PRIVATE = clear_points.CLEAR, private(M, i, S)
COPY, OWN, OTHERS = fibre(point, P, x), symbol(U, x, i), image(symbols(U, x), S)

THEOREM = Theorem(
    says="concatenate: margin(k) >= the outer code's bound times the inner margin",
    given=[
        Given(
            each(
                j,
                N,
                each(
                    p,
                    P,
                    member(p, column(M, j))
                    == member(apply(offset, p), column(A, symbol(U, apply(point, p), j))),
                ),
            ),
            needed=World(M=[{0, 2}, {0, 2}]),
        ),
        Given(
            each(x, X, subset(pools(A, C), image(offset, COPY))), needed=World(M=[{0}, {0, 3}], P={0, 1, 3})
        ),
        Given(
            each(x, X, each(j, N, member(symbol(U, x, j), C))),
            needed=World(A=[{0}, {0}], M=[{0, 2}, {0, 2}], C={0}),
        ),
        Given(margin_at_least(A, C, k, w), needed=World(w=2)),
        Given(clear_points.FEW_AGREEMENTS, needed=World(d=1)),
        Given(d >= 1, needed=World(N={0}, d=0)),
    ],
    conclusion=margin_at_least(M, N, k, BOUND),
    example=reed_solomon.THEOREM.example | World(A=[{0}, {1}], C={0, 1}, P={0, 1, 2, 3}, w=1),
    steps=[
        each(x, CLEAR, each(j, S, Not(member(x, column(agreements(U, X, i), j))))),
        small_image.THEOREM.at(g=symbols(U, x)).for_each(x, CLEAR),
        each(x, CLEAR, And(member(OWN, C), few(OTHERS, C, k), Not(member(OWN, OTHERS)))),
        each(x, CLEAR, size(private(A, OWN, OTHERS)) >= w),
        each(x, CLEAR, subset(column(A, OWN), pools(A, C))),
        copied.THEOREM.at(origin=symbols(U, x), P=COPY).for_each(x, CLEAR),
        each(x, CLEAR, size(both(COPY, PRIVATE)) >= w),
        each(x, CLEAR, subset(both(COPY, PRIVATE), fibre(point, PRIVATE, x))),
        # Points share no pools, so these add up.
        large_fibres.THEOREM.at(g=point, X=CLEAR),
        size(PRIVATE) >= size(CLEAR) * w,
        clear_points.THEOREM.at(),
        And(size(CLEAR) >= clear_points.BOUND, size(PRIVATE) >= 0),
        Arithmetic(size(PRIVATE) >= BOUND),
    ],
)
