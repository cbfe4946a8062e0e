"""Counting a set by its parts. The step takes the part over x out of R, so the claim is for every R."""

from z3 import And, ForAll, Implies

from ..kernel import Arithmetic, Theorem
from ..letters import R, X, g, w, x, y
from ..vocabulary import both, each, fibre, minus, plus, size, subset
from ..worlds import World
from . import one_more

PART = fibre(g, R, x)
REST = minus(R, PART)

THEOREM = Theorem(
    says="A set with w elements or more over each of X has w |X| or more",
    conclusion=ForAll([R], Implies(each(y, X, size(fibre(g, R, y)) >= w), size(R) >= size(X) * w)),
    example=World(g=[0, 0, 1, 1], X={0, 1}, w=2),
    induction=X,
    steps=[
        one_more.THEOREM.at(S=X),
        each(y, X, subset(fibre(g, R, y), fibre(g, REST, y))),
        each(y, X, size(fibre(g, REST, y)) >= w),
        size(REST) >= size(X) * w,
        subset(PART, both(R, PART)),
        And(size(PART) >= w, size(R) >= size(REST) + size(PART)),
        Arithmetic(size(R) >= size(plus(X, x)) * w),
    ],
)
