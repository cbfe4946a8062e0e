"""The reed-solomon step. The pool p stands for the symbol `offset(p)` at the point `point(p)`.

At each point that an item has to itself, its pool is private.
"""

from z3 import Implies

from ..kernel import Given, Theorem
from ..lemmas import clear_points, small_image
from ..letters import M, N, S, U, X, d, i, j, k, offset, p, point
from ..vocabulary import (
    agreements,
    apply,
    both,
    column,
    each,
    image,
    margin_at_least,
    member,
    private,
    subset,
    symbol,
)
from ..worlds import World

BOUND = clear_points.BOUND

THEOREM = Theorem(
    says="reed-solomon: margin(k) >= L - k (d - 1), if codewords agree at d - 1 points at most",
    given=[
        Given(
            each(j, N, each(p, column(M, j), apply(offset, p) == symbol(U, apply(point, p), j))),
            needed=World(M=[{0, 2}, {0, 2}]),
        ),
        Given(each(j, N, subset(X, image(point, column(M, j)))), needed=World(M=[{0}, {0, 3}])),
        Given(clear_points.FEW_AGREEMENTS, needed=World(d=1)),
        Given(d >= 1, needed=World(N={0}, d=0)),
    ],
    conclusion=margin_at_least(M, N, k, BOUND),
    example=World(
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
        clear_points.THEOREM.at(),
        each(
            j,
            S,
            each(
                p,
                both(column(M, i), column(M, j)),
                Implies(member(apply(point, p), X), member(apply(point, p), column(agreements(U, X, i), j))),
            ),
        ),
        each(
            p, column(M, i), Implies(member(apply(point, p), clear_points.CLEAR), member(p, private(M, i, S)))
        ),
        subset(clear_points.CLEAR, image(point, private(M, i, S))),
        small_image.THEOREM.at(g=point, S=private(M, i, S)),
    ],
)
