"""The double step, for k <= 2. Twins have one `origin` among the items C of A, and T is the first side.

An item has its original's pools, among P. Of the new pools X, one twin has the half that B gives it and the
other has the rest. The pool p tags the first side. The pool z tags the second, unless its halves are larger.
"""

from z3 import And, If, Implies, Not, Or

from ..kernel import Given, Obtain, Theorem
from ..lemmas import no_smaller, one_more_at_most, small_image
from ..letters import A, B, C, M, N, P, S, T, X, a, i, j, k, origin, p, w, x, y, z
from ..vocabulary import (
    Term,
    apply,
    both,
    column,
    each,
    each_pair,
    few,
    image,
    margin_at_least,
    member,
    minus,
    private,
    same,
    single,
    size,
    subset,
)
from ..worlds import World

BOUND = If(k <= 2, If(w >= 1, 1, w), 0)
ORIGINAL, OTHERS = apply(origin, i), image(origin, S)
PRIVATE = private(M, i, S)
TWIN = And(k <= 2, member(j, S), apply(origin, j) == ORIGINAL)
"""The cover has i's twin, j. Then its other item is y."""
SAME_SIDE = member(y, T) == member(i, T)


def half(item: Term) -> Term:
    return both(column(M, item), X)


def given_half(item: Term) -> Term:
    return column(B, apply(origin, item))


def _doubled(*halves: set[int]) -> World:
    """The items {0} and {1}, doubled with these halves of the pools 2 and 3, and the tags 4 and 5."""
    first = [{item, *pools, 4} for item, pools in enumerate(halves)]
    second = [{item, *({2, 3} - pools), 5} for item, pools in enumerate(halves)]
    return World(M=first + second, B=halves)


THEOREM = Theorem(
    says="double: for k <= 2, twins told apart by halves and tags keep a margin of 1",
    given=[
        Given(
            each(
                j, N, And(member(apply(origin, j), C), both(column(M, j), P) == column(A, apply(origin, j)))
            ),
            needed=World(M=[{2, 4}, {3, 4}, {3, 5}, {2, 5}]),
        ),
        Given(
            each(j, N, If(member(j, T), half(j) == given_half(j), half(j) == minus(X, given_half(j)))),
            needed=World(M=[{0, 4}, {1, 4}, {0, 5}, {1, 5}]),
        ),
        Given(
            each_pair(i, j, N, Implies(apply(origin, i) == apply(origin, j), member(i, T) != member(j, T))),
            needed=World(M=[{0, 2, 4}, {0, 2, 4}], N={0, 1}, origin=[0, 0]),
        ),
        Given(
            each(j, C, And(subset(column(B, j), X), size(column(B, j)) == a)), needed=_doubled({2}, {2, 3})
        ),
        Given(each_pair(i, j, C, column(B, i) != column(B, j)), needed=_doubled({2}, {2})),
        Given(
            each(j, N, member(p, column(M, j)) == member(j, T)),
            needed=World(M=[{0, 2}, {1, 3}, {0, 3, 5}, {1, 2, 5}]),
        ),
        Given(
            Or(2 * a < size(X), each(j, N, member(z, column(M, j)) != member(j, T))),
            needed=World(M=[{0, 2, 4}, {1, 3, 4}, {0, 3}, {1, 2}]),
        ),
        Given(
            margin_at_least(A, C, k, w),
            needed=World(A=[set(), set()], P=set(), M=[{2, 4}, {3, 4}, {3, 5}, {2, 5}]),
        ),
    ],
    conclusion=margin_at_least(M, N, k, BOUND),
    example=_doubled({2}, {3})
    | World(
        A=[{0}, {1}],
        C={0, 1},
        P={0, 1},
        X={2, 3},
        N={0, 1, 2, 3},
        T={0, 1},
        origin=[0, 1, 0, 1],
        a=1,
        p=4,
        z=5,
        w=1,
        k=2,
    ),
    steps=[
        # Without its twin, i keeps the private pools of its original.
        small_image.THEOREM.at(g=origin),
        few(OTHERS, C, k),
        each(j, S, member(apply(origin, j), OTHERS)),
        subset(private(A, ORIGINAL, OTHERS), PRIVATE),
        Or(member(ORIGINAL, OTHERS), size(PRIVATE) >= w),
        Obtain(j, TWIN, provided=And(k <= 2, member(ORIGINAL, OTHERS))),
        one_more_at_most.THEOREM.at(),
        Obtain(y, And(member(y, S), each(x, S, Or(x == j, x == y))), provided=TWIN),
        # The twin has none of i's half, so only y can take any of it.
        Implies(TWIN, subset(minus(half(i), half(y)), PRIVATE)),
        each(x, N, same(both(X, given_half(x)), given_half(x))),
        each(x, N, size(half(x)) == If(member(x, T), a, size(X) - a)),
        # On i's side, y has another half of the same size.
        Implies(And(TWIN, SAME_SIDE), Not(same(given_half(i), given_half(y)))),
        Implies(And(TWIN, SAME_SIDE), half(i) != half(y)),
        no_smaller.THEOREM.at(S=half(i), T=half(y)),
        # On the other side, y lacks i's tag or has a smaller half.
        Implies(TWIN, Or(member(p, PRIVATE), member(z, PRIVATE), Not(subset(half(i), half(y))))),
        Obtain(x, member(x, PRIVATE), provided=TWIN),
        Implies(TWIN, subset(single(x), PRIVATE)),
    ],
)
