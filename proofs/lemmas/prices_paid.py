"""`union_bound` with a price f on each pool. An item's worth v is the prices of its pools in R, or more."""

from ..kernel import Given, Theorem
from ..letters import M, R, S, f, j, p, v, x
from ..vocabulary import EMPTY, both, column, each, either, member, plus, pools, same, subset, total, weight
from ..worlds import World
from . import sum_of_union

EXAMPLE = World(M=[{0, 1}, {1, 2}], R={0, 1, 2, 3}, S={0, 1}, f=[1, 0, 1, 1], v=[1, 1])
GIVEN = [
    Given(each(p, R, weight(f, p) >= 0), needed=World(f=[1, -1, 1, 1], v=[0, 0])),
    Given(each(j, S, weight(v, j) >= total(f, both(column(M, j), R))), needed=World(v=[0, 0])),
]

THEOREM = Theorem(
    says="Picks are worth at least the prices of the pools that they cover",
    given=GIVEN,
    conclusion=total(f, both(pools(M, S), R)) <= total(v, S),
    example=EXAMPLE,
    induction=S,
    base=[same(both(pools(M, EMPTY), R), EMPTY)],
    steps=[
        subset(S, plus(S, x)),
        member(x, plus(S, x)),
        same(pools(M, plus(S, x)), either(pools(M, S), column(M, x))),
        sum_of_union.THEOREM.at(X=pools(M, S), Y=column(M, x)),
    ],
)
