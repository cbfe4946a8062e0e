"""Keep a pick only if it takes a pool of R that those before it left."""

from z3 import And, Exists, If

from ..kernel import Obtain, Theorem
from ..letters import M, R, S, T, x
from ..vocabulary import EMPTY, both, define, few, plus, pools, size, subset
from ..worlds import World
from . import no_smaller

BEFORE, AFTER = both(R, pools(M, S)), both(R, pools(M, plus(S, x)))

stands_in = define([T, S], And(few(T, S, size(BEFORE)), subset(BEFORE, pools(M, T))))

THEOREM = Theorem(
    says="What some picks cover, a subset with no more than one pick per pool covers too",
    conclusion=Exists([T], stands_in(T, S)),
    example=World(M=[{0}, {0, 1}, {1}], R={0, 1}, S={0, 1, 2}),
    induction=S,
    base=[stands_in(EMPTY, EMPTY)],
    steps=[
        Obtain(T, stands_in(T, S)),
        subset(BEFORE, AFTER),
        no_smaller.THEOREM.at(S=BEFORE, T=AFTER),
        And(subset(T, plus(S, x)), subset(plus(T, x), plus(S, x)), subset(AFTER, pools(M, plus(T, x)))),
        If(BEFORE == AFTER, stands_in(T, plus(S, x)), stands_in(plus(T, x), plus(S, x))),
    ],
)
