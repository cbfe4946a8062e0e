"""When x joins a set, the heaviest is x or the one that was before."""

from z3 import And, Exists, Not, Or

from ..kernel import Given, Obtain, Theorem
from ..letters import S, f, j, x, y
from ..vocabulary import EMPTY, define, each, member, plus, subset, weight
from ..worlds import World

is_heaviest = define([y, f, S], And(member(y, S), each(j, S, weight(f, j) <= weight(f, y))))

THEOREM = Theorem(
    says="A set that is not empty has a heaviest element",
    given=[Given(Not(subset(S, EMPTY)), needed=World(S=set()))],
    conclusion=Exists([y], is_heaviest(y, f, S)),
    example=World(f=[3, 1, 2], S={1, 2}),
    induction=S,
    steps=[
        Obtain(y, is_heaviest(y, f, S), provided=Not(subset(S, EMPTY))),
        Or(is_heaviest(x, f, plus(S, x)), is_heaviest(y, f, plus(S, x))),
    ],
)
