"""Of two different sets of one size, neither holds the other."""

from z3 import And, Not, Or

from ..kernel import Given, Obtain, Theorem
from ..letters import S, T, x
from ..vocabulary import member, plus, size, subset
from ..worlds import World
from . import one_more

THEOREM = Theorem(
    says="A subset that is no smaller is the whole set",
    given=[Given(subset(S, T), needed=World(S={1, 2})), Given(size(S) >= size(T), needed=World(S={0}))],
    conclusion=S == T,
    example=World(S={0, 1}, T={0, 1}),
    steps=[
        Obtain(x, And(member(x, T), Not(member(x, S))), provided=Not(subset(T, S))),
        Or(subset(T, S), subset(plus(S, x), T)),
        one_more.THEOREM.at(),
    ],
)
