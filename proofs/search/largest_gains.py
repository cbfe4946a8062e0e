"""The pruning bound by the r largest gains, which are those of the candidates T.

It is `threshold_bound` at the largest gain that T leaves out.
"""

from z3 import And, If, Not, Or

from ..kernel import Arithmetic, Given, Obtain, Theorem
from ..lemmas import heaviest, sum_at_threshold
from ..letters import C, M, R, S, T, i, j, r, t, y
from ..vocabulary import (
    EMPTY,
    both,
    define,
    each,
    gains,
    member,
    minus,
    pools,
    size,
    subset,
    total,
    weight,
)
from ..worlds import World
from . import threshold_bound

GAIN, TOP, OTHERS = gains(M, R), both(T, C), minus(C, T)
THRESHOLD = If(member(y, OTHERS), weight(GAIN, y), 0)
SUM = total(GAIN, TOP)
ENOUGH = Or(size(TOP) >= r, subset(C, T))
RANKED = each(i, TOP, each(j, OTHERS, weight(GAIN, j) <= weight(GAIN, i)))

are_largest = define([r], And(ENOUGH, RANKED))
"""T has the r candidates of largest gain, or all if there are fewer."""

THEOREM = Theorem(
    says="r picks cover at most the sum of the r largest single gains",
    given=[
        Given(subset(S, C), needed=World(C={2}, T={2})),
        Given(size(S) <= r, needed=World(r=1, T={0})),
        Given(ENOUGH, needed=World(T={0})),
        Given(RANKED, needed=World(T={0, 2})),
    ],
    conclusion=size(both(R, pools(M, S))) <= SUM,
    example=World(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, S={0, 1}, T={0, 1}, r=2),
    steps=[
        heaviest.THEOREM.at(f=GAIN, S=OTHERS),
        Obtain(y, heaviest.is_heaviest(y, GAIN, OTHERS), provided=Not(subset(OTHERS, EMPTY))),
        Obtain(t, t == THRESHOLD),
        each(j, C, If(member(j, T), weight(GAIN, j) >= t, weight(GAIN, j) <= t)),
        And(t >= 0, Or(size(TOP) >= r, t == 0)),
        Arithmetic(r * t <= size(TOP) * t),
        sum_at_threshold.THEOREM.at(f=GAIN),
        threshold_bound.THEOREM.at(),
    ],
)
