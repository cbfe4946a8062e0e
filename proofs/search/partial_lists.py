"""Why the compiled search need not compute the gain of every candidate.

A node sorts its candidates by gain, but lists them only down to a cutoff h, which is called its horizon.
A candidate that is not listed gains at most h - 1, and that is all that the bounds need to know of it.
"""

from z3 import And, If, Implies, Not, Or

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Obtain, Theorem
from ..lemmas import sets, sums
from ..variables import C, H, M, N, P, R, S, T, e, h, i, j, r
from ..vocabulary import (
    EMPTY,
    column,
    coverable,
    covers,
    define,
    difference,
    equal_sets,
    excess,
    for_all,
    gains,
    intersection,
    member,
    size,
    subset,
    sum_over,
    weight,
)
from . import bounds

# Why a node finds all its strong candidates in the head of its parent's list.
#
# The parent has the pools P and the candidates N, and the node has R and C. The head H holds all that gain h
# or more in the parent: its list is complete down to the horizon h.
complete = define(
    [H, R, C, h], for_all(j, C, Implies(size(intersection(R, column(M, j))) >= h, member(j, H)))
)
"""H holds every candidate of C that gains h or more of the pools R."""

horizon_inherited = Theorem(
    says="Gains only fall, so a list that is complete down to a horizon is so for every node below",
    given=[
        Given(complete(H, P, N, h), countermodel=FiniteModel(H={0})),
        Given(subset(R, P), countermodel=FiniteModel(R={3, 4})),
        Given(subset(C, N), countermodel=FiniteModel(N={0}, H={0})),
    ],
    conclusion=complete(H, R, C, h),
    example=FiniteModel(
        M=[{0, 1}, {2, 3}, {3, 4}], P={0, 1, 2, 3}, N={0, 1, 2}, H={0, 1}, h=2, R={2, 3}, C={1, 2}
    ),
    steps=[subset(intersection(R, column(M, j)), intersection(P, column(M, j)))],
)


# When a node is closed by the gains of the head H of its parent's list alone.
#
# It is `threshold_bound` at h - 1, over which a candidate below the horizon has no excess. For h the search
# takes the least that the best pick must gain: the pools still to cover, over r, rounded up.
# `horizon_inherited` gives the first hypothesis.
COVERABLE, EXCESS = coverable(M, R, C, r, e), excess(gains(M, R), h - 1)

horizon_threshold = Theorem(
    says="There is no cover if h - 1 for each pick, plus the excess of a list complete to h, falls short",
    given=[
        Given(complete(H, R, C, h), countermodel=FiniteModel(H=set(), r=2)),
        Given(h >= 1, countermodel=FiniteModel(H={0, 1, 2}, h=0, r=9)),
        Given(
            r * (h - 1) + sum_over(EXCESS, intersection(H, C)) < size(R) - e, countermodel=FiniteModel(r=2)
        ),
    ],
    conclusion=Not(COVERABLE),
    example=FiniteModel(M=[{0, 1, 2}, {3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, H={0}, h=2, r=1, e=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S), provided=COVERABLE),
        for_all(j, difference(C, H), size(intersection(R, column(M, j))) <= h - 1),
        for_all(j, difference(C, H), weight(EXCESS, j) == 0),
        sums.sum_of_support.instance(f=EXCESS),
        bounds.threshold_bound.instance(t=h - 1),
    ],
)


# When a level gives up on its remaining candidates C, having listed only those, H, that gain h or more.
#
# T is the next r of the list, or all of it if it is shorter. Each pick beyond it is then worth h - 1 at most.
# With r listed this is `counting_bound`, and with fewer it is `threshold_bound` at h - 1.
GAIN = gains(M, R)
GAIN_OF_J, FEWER_THAN_R = size(intersection(R, column(M, j))), size(T) < r

horizon_largest = Theorem(
    says="There is no cover if the r largest listed gains, with h - 1 for each one missing, fall short",
    given=[
        Given(
            for_all(j, C, member(j, H) == (h <= GAIN_OF_J)),
            countermodel=FiniteModel(H=set(), T=set(), e=1),
        ),
        Given(h >= 1, countermodel=FiniteModel(H={0, 1, 2}, T={0, 1, 2}, h=0, r=9)),
        Given(
            subset(T, intersection(H, C)),
            countermodel=FiniteModel(M=[{0, 1}, {2}, {3}, set()], T={0, 3}, e=2),
        ),
        Given(
            Or(size(T) == r, And(FEWER_THAN_R, subset(intersection(H, C), T))),
            countermodel=FiniteModel(T=set(), e=1),
        ),
        Given(
            for_all(i, T, for_all(j, difference(intersection(H, C), T), weight(GAIN, j) <= weight(GAIN, i))),
            countermodel=FiniteModel(H={0, 1, 2}, T={1, 2}, h=1, e=2),
        ),
        Given(sum_over(GAIN, T) + (r - size(T)) * (h - 1) < size(R) - e, countermodel=FiniteModel(e=1)),
    ],
    conclusion=Not(COVERABLE),
    example=FiniteModel(M=[{0, 1, 2}, {3}, {4}], R={0, 1, 2, 3, 4}, C={0, 1, 2}, H={0}, T={0}, h=2, r=2, e=0),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S), provided=COVERABLE),
        equal_sets(intersection(T, C), T),
        bounds.RANKED,
        bounds.largest_gains.instance(),
        Arithmetic(Or(FEWER_THAN_R, sum_over(GAIN, T) < size(R) - e)),
        Implies(COVERABLE, FEWER_THAN_R),
        for_all(j, difference(C, H), h - 1 >= GAIN_OF_J),
        Implies(
            FEWER_THAN_R, for_all(j, C, If(member(j, T), weight(GAIN, j) >= h - 1, weight(GAIN, j) <= h - 1))
        ),
        sums.sum_at_threshold.instance(f=GAIN, t=h - 1),
        bounds.threshold_bound.instance(t=h - 1),
    ],
)


# Why the search may look for its last pick among the candidates that are in every pool that is left.
#
# R leaves out the pools that no candidate is in, and none of the rest can be spared.
POOLS_OF_J = intersection(R, column(M, j))

last_pick = Theorem(
    says="One pick cannot take every pool unless some candidate is in them all",
    given=[
        Given(size(R) >= 1, countermodel=FiniteModel(R=set(), C=set())),
        Given(for_all(j, C, Not(subset(R, column(M, j)))), countermodel=FiniteModel(R={0, 1})),
    ],
    conclusion=Not(coverable(M, R, C, 1, 0)),
    example=FiniteModel(M=[{0, 1}, {2}], R={0, 1, 2}, C={0, 1}),
    steps=[
        sets.subset_of_equal_size.instance(S=POOLS_OF_J, T=R).for_all(j, C),
        for_all(j, C, subset(POOLS_OF_J, R)),
        for_all(j, C, Not(subset(R, POOLS_OF_J))),
        for_all(j, C, size(POOLS_OF_J) < size(R)),
        equal_sets(intersection(EMPTY, C), EMPTY),
        sum_over(excess(gains(M, R), size(R) - 1), intersection(EMPTY, C)) == 0,
        horizon_threshold.instance(H=EMPTY, h=size(R), r=1, e=0),
    ],
)
