"""Each pick is worth at most t plus its excess over t, and the excess of the others is not negative."""

from z3 import If

from ..kernel import Theorem
from ..letters import C, S, f, t, x
from ..vocabulary import EMPTY, both, excess, member, plus, same, size, total
from ..worlds import World
from . import one_more

PICKS = both(S, C)

THEOREM = Theorem(
    says="A sum over picks is at most t for each, plus the excess over t of all candidates",
    conclusion=total(f, PICKS) <= size(PICKS) * t + total(excess(f, t), C),
    example=World(f=[3, 1, 2], S={0, 1}, C={0, 1, 2}, t=2),
    induction=C,
    base=[same(both(S, EMPTY), EMPTY)],
    steps=[
        one_more.THEOREM.at(S=PICKS),
        If(member(x, S), same(both(S, plus(C, x)), plus(PICKS, x)), same(both(S, plus(C, x)), PICKS)),
    ],
)
