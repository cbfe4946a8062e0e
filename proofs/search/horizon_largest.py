"""When a level gives up on its remaining candidates C, having listed only those, H, that gain h or more.

T is the next r of the list, or all of it if it is shorter. Each pick beyond it is then worth h - 1 at most.
With r listed this is `counting_bound`, and with fewer it is `threshold_bound` at h - 1.
"""

from z3 import And, If, Implies, Not, Or

from ..kernel import Arithmetic, Given, Obtain, Theorem
from ..lemmas import sum_at_threshold
from ..letters import C, H, M, R, S, T, e, h, i, j, r
from ..vocabulary import (
    both,
    column,
    coverable,
    covers,
    each,
    gains,
    member,
    minus,
    same,
    size,
    subset,
    total,
    weight,
)
from ..worlds import World
from . import largest_gains, threshold_bound

COVERABLE, GAIN = coverable(M, R, C, r, e), gains(M, R)
OWN, SHORT = size(both(R, column(M, j))), size(T) < r

THEOREM = Theorem(
    says="There is no cover if the r largest listed gains, with h - 1 for each one missing, fall short",
    given=[
        Given(
            each(j, C, member(j, H) == (h <= OWN)),
            needed=World(H=set(), T=set(), e=1),
        ),
        Given(h >= 1, needed=World(H={0, 1, 2}, T={0, 1, 2}, h=0, r=9)),
        Given(subset(T, both(H, C)), needed=World(M=[{0, 1}, {2}, {3}, set()], T={0, 3}, e=2)),
        Given(Or(size(T) == r, And(SHORT, subset(both(H, C), T))), needed=World(T=set(), e=1)),
        Given(
            each(i, T, each(j, minus(both(H, C), T), weight(GAIN, j) <= weight(GAIN, i))),
            needed=World(H={0, 1, 2}, T={1, 2}, h=1, e=2),
        ),
        Given(total(GAIN, T) + (r - size(T)) * (h - 1) < size(R) - e, needed=World(e=1)),
    ],
    conclusion=Not(COVERABLE),
    example=World(M=[{0, 1, 2}, {3}, {4}], R={0, 1, 2, 3, 4}, C={0, 1, 2}, H={0}, T={0}, h=2, r=2, e=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S), provided=COVERABLE),
        same(both(T, C), T),
        largest_gains.RANKED,
        largest_gains.THEOREM.at(),
        Arithmetic(Or(SHORT, total(GAIN, T) < size(R) - e)),
        Implies(COVERABLE, SHORT),
        each(j, minus(C, H), h - 1 >= OWN),
        Implies(SHORT, each(j, C, If(member(j, T), weight(GAIN, j) >= h - 1, weight(GAIN, j) <= h - 1))),
        sum_at_threshold.THEOREM.at(f=GAIN, t=h - 1),
        threshold_bound.THEOREM.at(t=h - 1),
    ],
)
