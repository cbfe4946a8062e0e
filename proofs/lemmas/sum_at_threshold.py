"""`sum_below_threshold` is an equality for the candidates T that reach t, when no other passes it."""

from z3 import If

from ..kernel import Given, Theorem
from ..letters import C, T, f, j, t, x
from ..vocabulary import EMPTY, both, each, excess, member, plus, same, size, total, weight
from ..worlds import World
from . import one_more

TOP = both(T, C)

THEOREM = Theorem(
    says="The threshold form is exact when t separates the picks from the rest",
    given=[Given(each(j, C, If(member(j, T), weight(f, j) >= t, weight(f, j) <= t)), needed=World(t=0))],
    conclusion=total(f, TOP) == size(TOP) * t + total(excess(f, t), C),
    example=World(f=[3, 1, 2], T={0, 2}, C={0, 1, 2}, t=1),
    induction=C,
    base=[same(both(T, EMPTY), EMPTY)],
    steps=[
        one_more.THEOREM.at(S=TOP),
        If(member(x, T), same(both(T, plus(C, x)), plus(TOP, x)), same(both(T, plus(C, x)), TOP)),
    ],
)
