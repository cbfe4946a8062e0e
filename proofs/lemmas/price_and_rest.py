"""Each pool counts 1, which is its price f and the rest."""

from z3 import If

from ..kernel import Given, Theorem
from ..letters import R, X, f, p, x
from ..vocabulary import EMPTY, both, each, member, plus, same, size, subset, total, weight
from ..worlds import World
from . import one_more

PART = both(X, R)

THEOREM = Theorem(
    says="Some pools number at most their prices plus the rest of every pool, if no price is above 1",
    given=[Given(each(p, R, weight(f, p) <= 1), needed=World(f=[1, 2]))],
    conclusion=size(PART) <= total(f, PART) + size(R) - total(f, R),
    example=World(f=[1, 0], R={0, 1}, X={0}),
    induction=R,
    base=[same(both(X, EMPTY), EMPTY)],
    steps=[
        subset(R, plus(R, x)),
        one_more.THEOREM.at(S=R),
        one_more.THEOREM.at(S=PART),
        If(member(x, X), same(both(X, plus(R, x)), plus(PART, x)), same(both(X, plus(R, x)), PART)),
    ],
)
