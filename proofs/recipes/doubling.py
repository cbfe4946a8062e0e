"""The double step, for k <= 2. Twins have one `origin` among the items C of A, and T is the first side.

An item has its original's pools, among P. Of the new pools X, one twin has the half that B gives it and the
other has the rest. The pool p tags the first side. The pool z tags the second, unless its halves are larger.
"""

from z3 import And, If, Implies, Not, Or

from ..finite_models import FiniteModel
from ..kernel import Given, Obtain, Theorem
from ..lemmas import sets
from ..variables import A, B, C, M, N, P, S, T, X, a, i, j, k, origin, p, w, x, y, z
from ..vocabulary import (
    Term,
    apply,
    column,
    difference,
    equal_sets,
    for_all,
    for_all_pairs,
    image,
    intersection,
    margin_at_least,
    member,
    private,
    singleton,
    size,
    small_subset,
    subset,
)

DOUBLE_BOUND = If(k <= 2, If(w >= 1, 1, w), 0)
ORIGINAL, OTHERS = apply(origin, i), image(origin, S)
PRIVATE = private(M, i, S)
TWIN = And(k <= 2, member(j, S), apply(origin, j) == ORIGINAL)
"""The cover has i's twin, j. Then its other item is y."""
SAME_SIDE = member(y, T) == member(i, T)


def half(item: Term) -> Term:
    return intersection(column(M, item), X)


def given_half(item: Term) -> Term:
    return column(B, apply(origin, item))


def _doubled(*halves: set[int]) -> FiniteModel:
    """The items {0} and {1}, doubled with these halves of the pools 2 and 3, and the tags 4 and 5."""
    first = [{item, *pools, 4} for item, pools in enumerate(halves)]
    second = [{item, *({2, 3} - pools), 5} for item, pools in enumerate(halves)]
    return FiniteModel(M=first + second, B=halves)


double = Theorem(
    says="double: for k <= 2, twins told apart by halves and tags keep a margin of 1",
    given=[
        Given(
            for_all(
                j,
                N,
                And(
                    member(apply(origin, j), C), intersection(column(M, j), P) == column(A, apply(origin, j))
                ),
            ),
            countermodel=FiniteModel(M=[{2, 4}, {3, 4}, {3, 5}, {2, 5}]),
        ),
        Given(
            for_all(
                j, N, If(member(j, T), half(j) == given_half(j), half(j) == difference(X, given_half(j)))
            ),
            countermodel=FiniteModel(M=[{0, 4}, {1, 4}, {0, 5}, {1, 5}]),
        ),
        Given(
            for_all_pairs(
                i, j, N, Implies(apply(origin, i) == apply(origin, j), member(i, T) != member(j, T))
            ),
            countermodel=FiniteModel(M=[{0, 2, 4}, {0, 2, 4}], N={0, 1}, origin=[0, 0]),
        ),
        Given(
            for_all(j, C, And(subset(column(B, j), X), size(column(B, j)) == a)),
            countermodel=_doubled({2}, {2, 3}),
        ),
        Given(for_all_pairs(i, j, C, column(B, i) != column(B, j)), countermodel=_doubled({2}, {2})),
        Given(
            for_all(j, N, member(p, column(M, j)) == member(j, T)),
            countermodel=FiniteModel(M=[{0, 2}, {1, 3}, {0, 3, 5}, {1, 2, 5}]),
        ),
        Given(
            Or(2 * a < size(X), for_all(j, N, member(z, column(M, j)) != member(j, T))),
            countermodel=FiniteModel(M=[{0, 2, 4}, {1, 3, 4}, {0, 3}, {1, 2}]),
        ),
        Given(
            margin_at_least(A, C, k, w),
            countermodel=FiniteModel(A=[set(), set()], P=set(), M=[{2, 4}, {3, 4}, {3, 5}, {2, 5}]),
        ),
    ],
    conclusion=margin_at_least(M, N, k, DOUBLE_BOUND),
    example=_doubled({2}, {3})
    | FiniteModel(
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
        sets.size_of_image.instance(g=origin),
        small_subset(OTHERS, C, k),
        for_all(j, S, member(apply(origin, j), OTHERS)),
        subset(private(A, ORIGINAL, OTHERS), PRIVATE),
        Or(member(ORIGINAL, OTHERS), size(PRIVATE) >= w),
        Obtain(j, TWIN, provided=And(k <= 2, member(ORIGINAL, OTHERS))),
        sets.at_most_two.instance(),
        Obtain(y, And(member(y, S), for_all(x, S, Or(x == j, x == y))), provided=TWIN),
        # The twin has none of i's half, so only y can take any of it.
        Implies(TWIN, subset(difference(half(i), half(y)), PRIVATE)),
        for_all(x, N, equal_sets(intersection(X, given_half(x)), given_half(x))),
        for_all(x, N, size(half(x)) == If(member(x, T), a, size(X) - a)),
        # On i's side, y has another half of the same size.
        Implies(And(TWIN, SAME_SIDE), Not(equal_sets(given_half(i), given_half(y)))),
        Implies(And(TWIN, SAME_SIDE), half(i) != half(y)),
        sets.subset_of_equal_size.instance(S=half(i), T=half(y)),
        # On the other side, y lacks i's tag or has a smaller half.
        Implies(TWIN, Or(member(p, PRIVATE), member(z, PRIVATE), Not(subset(half(i), half(y))))),
        Obtain(x, member(x, PRIVATE), provided=TWIN),
        Implies(TWIN, subset(singleton(x), PRIVATE)),
    ],
)
