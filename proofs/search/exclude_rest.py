"""Why a bound on the candidates that are left closes the whole node."""

from z3 import Not

from ..kernel import Given, Theorem
from ..letters import C, M, R, X, e, r
from ..vocabulary import coverable, excluded, minus
from ..worlds import World

THEOREM = Theorem(
    says="A node has no cover if the candidates that are not excluded have none",
    given=[
        Given(excluded(M, R, C, r, e, X), needed=World(M=[{0, 1}, {1}])),
        Given(Not(coverable(M, R, minus(C, X), r, e)), needed=World(M=[{0}, {0, 1}])),
    ],
    conclusion=Not(coverable(M, R, C, r, e)),
    example=World(M=[{0}, {1}], R={0, 1}, C={0, 1}, r=1, e=0, X={0}),
)
