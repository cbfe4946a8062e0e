"""Coverage is subadditive. Every pruning bound starts here."""

from ..kernel import Theorem
from ..letters import M, R, S, x
from ..vocabulary import EMPTY, both, column, either, gains, plus, pools, size, subset, total
from ..worlds import World

THEOREM = Theorem(
    says="Picks cover at most the sum of their single gains",
    conclusion=size(both(R, pools(M, S))) <= total(gains(M, R), S),
    example=World(M=[{0, 1}, {1, 2}], R={0, 1, 2}, S={0, 1}),
    induction=S,
    base=[subset(both(R, pools(M, EMPTY)), EMPTY)],
    steps=[subset(both(R, pools(M, plus(S, x))), either(both(R, pools(M, S)), both(R, column(M, x))))],
)
