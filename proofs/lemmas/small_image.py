"""A map makes no set larger."""

from ..kernel import Theorem
from ..letters import S, g, x
from ..vocabulary import EMPTY, apply, image, plus, size, subset
from ..worlds import World
from . import one_more

THEOREM = Theorem(
    says="An image is no larger than its set",
    conclusion=size(image(g, S)) <= size(S),
    example=World(g=[1, 1, 0], S={0, 1, 2}),
    induction=S,
    base=[subset(image(g, EMPTY), EMPTY)],
    steps=[one_more.THEOREM.at(), subset(image(g, plus(S, x)), plus(image(g, S), apply(g, x)))],
)
