"""The overlap bound, with a for the most pools that two items share. Its induction is `equal_gains`."""

from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import equal_gains
from ..letters import M, N, S, a, i, j, k, w
from ..vocabulary import both, column, disjunct, each, each_pair, pools, size
from ..worlds import World

THEOREM = Theorem(
    says="If items have w pools or more and no two share more than a, margin(k) >= w - k a",
    given=[
        Given(each(i, N, size(column(M, i)) >= w), needed=World(w=3)),
        Given(each_pair(i, j, N, size(both(column(M, i), column(M, j))) <= a), needed=World(a=0)),
        Given(a >= 0, needed=World(N={0}, a=-1)),
    ],
    conclusion=disjunct(M, N, k, w - k * a - 1),
    example=World(M=[{0, 1}, {1, 2}, {0, 2}], N={0, 1, 2}, w=2, a=1, k=1),
    steps=[
        equal_gains.THEOREM.at(R=column(M, i)),
        size(both(column(M, i), pools(M, S))) <= size(S) * a,
        Arithmetic(size(S) * a <= k * a),
    ],
)
