"""The pruning bound that needs no sorting. R is the pools still private, C the candidates, S the picks."""

from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import sum_below_threshold, union_bound
from ..letters import C, M, R, S, r, t
from ..vocabulary import both, excess, gains, pools, same, size, subset, total
from ..worlds import World

GAIN = gains(M, R)

THEOREM = Theorem(
    says="For any t >= 0, r picks cover at most r t + the sum of max(gain - t, 0)",
    given=[
        Given(subset(S, C), needed=World(C={2})),
        Given(size(S) <= r, needed=World(r=1, t=2)),
        Given(t >= 0, needed=World(r=9, t=-1)),
    ],
    conclusion=size(both(R, pools(M, S))) <= r * t + total(excess(GAIN, t), C),
    example=World(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, S={0, 1}, r=2, t=1),
    steps=[
        union_bound.THEOREM.at(),
        sum_below_threshold.THEOREM.at(f=GAIN),
        same(both(S, C), S),
        Arithmetic(size(S) * t <= r * t),
    ],
)
