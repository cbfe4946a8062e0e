"""Why a sum may leave out what weighs nothing."""

from z3 import If

from ..kernel import Given, Theorem
from ..letters import C, H, f, j, x
from ..vocabulary import EMPTY, both, each, member, minus, plus, same, subset, total, weight
from ..worlds import World

PART = both(H, C)

THEOREM = Theorem(
    says="A sum is that over a part, if all the rest weighs nothing",
    given=[Given(each(j, minus(C, H), weight(f, j) == 0), needed=World(H={0}))],
    conclusion=total(f, C) == total(f, PART),
    example=World(f=[3, 0, 2], C={0, 1, 2}, H={0, 2}),
    induction=C,
    base=[same(both(H, EMPTY), EMPTY)],
    steps=[
        subset(minus(C, H), minus(plus(C, x), H)),
        member(x, minus(plus(C, x), H)) != member(x, H),
        If(member(x, H), same(both(H, plus(C, x)), plus(PART, x)), same(both(H, plus(C, x)), PART)),
    ],
)
