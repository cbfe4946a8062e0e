"""The second half of the paper's proposition.

If k - 1 items S leave i at most e private pools, then i can hide: S with i gives the outcome of S alone.
"""

from z3 import Implies

from ..kernel import Given, Theorem
from ..lemmas import no_flips, outcome_sufficient
from ..letters import M, N, S, e, i, j, k
from ..vocabulary import (
    EMPTY,
    disjunct,
    each,
    few,
    gives,
    plus,
    pools,
    private,
    size,
    subset,
    unambiguous,
)
from ..worlds import World

WITH_I = plus(S, i)
HIDES = size(private(M, i, S)) <= e

THEOREM = Theorem(
    says="An unambiguous matrix is (k - 1, e)-disjunct",
    given=[Given(unambiguous(M, N, k, e), needed=World(M=[{0, 1}, {1, 2}]))],
    conclusion=disjunct(M, N, k - 1, e),
    example=World(M=[{0, 1}, {2, 3}], N={0, 1}, k=2, e=1),
    steps=[
        few(WITH_I, N, k),
        subset(pools(M, S), pools(M, WITH_I)),
        each(j, S, subset(private(M, j, S), EMPTY)),
        outcome_sufficient.THEOREM.at(S=WITH_I, Y=pools(M, S)),
        Implies(HIDES, gives(M, WITH_I, e, pools(M, S))),
        no_flips.THEOREM.at(),
    ],
)
