"""Why there is a margin at all, and why it never rises with k."""

from ..kernel import Given, Theorem
from ..letters import M, N, a, e, k, r
from ..vocabulary import disjunct
from ..worlds import World

THEOREM = Theorem(
    says="A (k, e)-disjunct matrix is disjunct for every smaller k and e",
    given=[
        Given(disjunct(M, N, k, e), needed=World(M=[{0}, {0}])),
        Given(r <= k, needed=World(k=0, e=1, a=1)),
        Given(a <= e, needed=World(a=2)),
    ],
    conclusion=disjunct(M, N, r, a),
    example=World(M=[{0, 1}, {1, 2}], N={0, 1}, k=1, e=0, r=1, a=0),
)
