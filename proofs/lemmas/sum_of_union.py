"""A sum of weights is subadditive, as a count is."""

from z3 import If

from ..kernel import Given, Theorem
from ..letters import R, X, Y, f, p, x
from ..vocabulary import EMPTY, both, each, either, member, plus, same, subset, total, weight
from ..worlds import World

PARTS = either(X, Y), X, Y

THEOREM = Theorem(
    says="A sum over a union is at most the two sums, if no weight is negative",
    given=[Given(each(p, R, weight(f, p) >= 0), needed=World(f=[1, -1, 1]))],
    conclusion=total(f, both(either(X, Y), R)) <= total(f, both(X, R)) + total(f, both(Y, R)),
    example=World(f=[1, 1, 1], R={0, 1, 2}, X={0, 1}, Y={1, 2}),
    induction=R,
    base=[same(both(part, EMPTY), EMPTY) for part in PARTS],
    steps=[
        subset(R, plus(R, x)),
        *(
            If(
                member(x, part),
                same(both(part, plus(R, x)), plus(both(part, R), x)),
                same(both(part, plus(R, x)), both(part, R)),
            )
            for part in PARTS
        ),
    ],
)
