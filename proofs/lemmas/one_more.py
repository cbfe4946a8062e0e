"""The step of every induction that counts."""

from z3 import Not

from ..kernel import Given, Theorem
from ..letters import S, x
from ..vocabulary import EMPTY, both, member, plus, single, size, subset
from ..worlds import World

THEOREM = Theorem(
    says="A new element adds one to the size",
    given=[Given(Not(member(x, S)), needed=World(x=0))],
    conclusion=size(plus(S, x)) == size(S) + 1,
    example=World(S={0, 1}, x=2),
    steps=[subset(both(S, single(x)), EMPTY)],
)
