"""How to name the items of a cover of two: j, and y, which is j again if there is no other."""

from z3 import And, Exists, Or

from ..kernel import Given, Obtain, Theorem
from ..letters import S, j, y, z
from ..vocabulary import each, member, plus, single, size, subset
from ..worlds import World
from . import no_smaller, one_more

THEOREM = Theorem(
    says="A set of two at most is any of its elements and one more",
    given=[Given(member(j, S), needed=World(j=2)), Given(size(S) <= 2, needed=World(S={0, 1, 2}))],
    conclusion=Exists([y], And(member(y, S), each(z, S, Or(z == j, z == y)))),
    example=World(S={0, 1}, j=0),
    steps=[
        Obtain(y, And(member(y, S), Or(y != j, subset(S, single(j))))),
        one_more.THEOREM.at(S=single(j), x=y),
        Or(y == j, subset(plus(single(j), y), S)),
        no_smaller.THEOREM.at(S=plus(single(j), y), T=S),
        each(z, S, Or(z == j, z == y)),
    ],
)
