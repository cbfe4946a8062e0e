"""Why the search sees only the items that hold a pool that is still private."""

from ..kernel import Given, Obtain, Theorem
from ..letters import C, M, R, S, e, j, r
from ..vocabulary import EMPTY, both, column, coverable, covers, few, less, minus, pools, subset
from ..worlds import World

REST = less(S, j)

THEOREM = Theorem(
    says="A candidate that gains nothing may be dropped",
    given=[
        Given(coverable(M, R, C, r, e), needed=World(r=0)),
        Given(subset(both(R, column(M, j)), EMPTY), needed=World(j=0)),
    ],
    conclusion=coverable(M, R, less(C, j), r, e),
    example=World(M=[{0, 1}, {2}], R={0, 1}, C={0, 1}, r=1, e=0, j=1),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        few(REST, less(C, j), r),
        subset(minus(R, pools(M, REST)), minus(R, pools(M, S))),
    ],
)
