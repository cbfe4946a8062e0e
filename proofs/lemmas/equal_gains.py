"""The union bound when one number bounds every gain."""

from ..kernel import Given, Theorem
from ..letters import M, R, S, a, j, x
from ..vocabulary import EMPTY, both, column, each, either, plus, pools, size, subset
from ..worlds import World
from . import one_more

THEOREM = Theorem(
    says="Picks that each gain at most a cover at most a for each pick",
    given=[Given(each(j, S, size(both(R, column(M, j))) <= a), needed=World(a=1))],
    conclusion=size(both(R, pools(M, S))) <= size(S) * a,
    example=World(M=[{0, 1}, {1, 2}], R={0, 1, 2}, S={0, 1}, a=2),
    induction=S,
    base=[subset(both(R, pools(M, EMPTY)), EMPTY)],
    steps=[
        one_more.THEOREM.at(),
        subset(both(R, pools(M, plus(S, x))), either(both(R, pools(M, S)), both(R, column(M, x)))),
    ],
)
