"""A node is closed if all its candidates together would leave too many pools."""

from ..kernel import Given, Obtain, Theorem
from ..letters import C, M, R, S, e, r
from ..vocabulary import coverable, covers, minus, pools, size, subset
from ..worlds import World

THEOREM = Theorem(
    says="If there is a cover, at most e pools are out of every candidate's reach",
    given=[Given(coverable(M, R, C, r, e), needed=World(e=0))],
    conclusion=size(minus(R, pools(M, C))) <= e,
    example=World(M=[{0, 1}, {1}], R={0, 1, 2}, C={0, 1}, r=1, e=1),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        subset(minus(R, pools(M, C)), minus(R, pools(M, S))),
    ],
)
