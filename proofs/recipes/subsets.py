"""The subsets step: different sets of w pools share w - 1 at most, and the overlap bound does the rest."""

from ..kernel import Given, Theorem
from ..lemmas import no_smaller
from ..letters import M, N, S, i, j, k, w, x, y
from ..search import overlap
from ..vocabulary import at_least_zero, both, column, each, each_pair, margin_at_least, private, size
from ..worlds import World

BOUND = at_least_zero(w - k * (w - 1))
SHARED = both(column(M, x), column(M, y))

THEOREM = Theorem(
    says="subsets: different sets of w pools have margin(k) >= w - k (w - 1)",
    given=[
        Given(each(j, N, size(column(M, j)) == w), needed=World(M=[{0, 1}, {0, 1, 2}])),
        Given(each_pair(i, j, N, column(M, i) != column(M, j)), needed=World(M=[{0, 1}, {0, 1}])),
        Given(w >= 1, needed=World(M=[set()], N={0}, w=0)),
    ],
    conclusion=margin_at_least(M, N, k, BOUND),
    example=World(M=[{0, 1}, {0, 2}], N={0, 1}, w=2, k=1),
    steps=[
        no_smaller.THEOREM.at(S=SHARED, T=column(M, x)).for_each(x, N).for_each(y, N),
        no_smaller.THEOREM.at(S=SHARED, T=column(M, y)).for_each(x, N).for_each(y, N),
        each_pair(x, y, N, size(SHARED) <= w - 1),
        overlap.THEOREM.at(a=w - 1),
        size(private(M, i, S)) >= w - k * (w - 1),
    ],
)
