"""The heart of Kautz and Singleton's argument, for any code U on the points X.

For a Reed-Solomon code, `FEW_AGREEMENTS` is the textbook bound on the roots of a polynomial. As in the paper,
that is taken as known; `checks/bounded.py` checks it on small fields.
"""

from z3 import And, Not

from ..kernel import Arithmetic, Given, Theorem
from ..letters import N, S, U, X, d, i, j, k
from ..vocabulary import (
    agreements,
    at_least_zero,
    both,
    column,
    each,
    each_pair,
    few,
    member,
    minus,
    pools,
    size,
    subset,
)
from ..worlds import World
from . import equal_gains

FEW_AGREEMENTS = each_pair(i, j, N, size(column(agreements(U, X, i), j)) <= d - 1)
CLEAR = minus(X, pools(agreements(U, X, i), S))
"""The points at which the symbol of i is that of none of S."""
BOUND = at_least_zero(size(X) - k * (d - 1))

THEOREM = Theorem(
    says="Against k others, a codeword has L - k (d - 1) points or more to itself",
    given=[
        Given(FEW_AGREEMENTS, needed=World(d=1)),
        Given(d >= 1, needed=World(N={0}, S=set(), d=0)),
        Given(And(member(i, N), few(S, N, k), Not(member(i, S))), needed=World(S={0})),
    ],
    conclusion=size(CLEAR) >= BOUND,
    example=World(U=[[0, 0], [0, 1]], X={0, 1}, N={0, 1}, d=2, k=1, i=0, S={1}),
    steps=[
        each(j, S, subset(both(X, column(agreements(U, X, i), j)), column(agreements(U, X, i), j))),
        equal_gains.THEOREM.at(M=agreements(U, X, i), R=X, a=d - 1),
        Arithmetic(size(S) * (d - 1) <= k * (d - 1)),
    ],
)
