"""Why the search may cap k at an item's weight."""

from ..kernel import Given, Obtain, Theorem
from ..lemmas import useful_picks
from ..letters import C, M, R, S, T, e, r
from ..vocabulary import both, coverable, covers, few, minus, pools, size, subset
from ..worlds import World

THEOREM = Theorem(
    says="A cover needs no more picks than there are pools",
    given=[Given(coverable(M, R, C, r, e), needed=World(C={0}))],
    conclusion=coverable(M, R, C, size(R), e),
    example=World(M=[{0}, {0, 1}, {1}], R={0, 1}, C={0, 1, 2}, r=3, e=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        useful_picks.THEOREM.at(),
        Obtain(T, useful_picks.stands_in(T, S)),
        subset(both(R, pools(M, S)), R),
        few(T, C, size(R)),
        subset(minus(R, pools(M, T)), minus(R, pools(M, S))),
    ],
)
