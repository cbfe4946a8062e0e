"""Upper bounds on what r picks can cover, by which branch and bound closes a node.

All rest on subadditivity: picks cover no more than the sum of their single gains.
"""

from z3 import And, If, Not, Or

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Obtain, Theorem
from ..lemmas import coverage, sums
from ..variables import C, M, N, R, S, T, a, e, i, j, k, r, t, w, y
from ..vocabulary import (
    EMPTY,
    column,
    coverable,
    covers,
    define,
    difference,
    disjunct,
    equal_sets,
    excess,
    for_all,
    for_all_pairs,
    gains,
    intersection,
    member,
    pools,
    size,
    subset,
    sum_over,
    weight,
)

# The overlap bound, with a for the most pools that two items share. Its induction is `uniform_union_bound`.
overlap = Theorem(
    says="If items have w pools or more and no two share more than a, margin(k) >= w - k a",
    given=[
        Given(for_all(i, N, size(column(M, i)) >= w), countermodel=FiniteModel(w=3)),
        Given(
            for_all_pairs(i, j, N, size(intersection(column(M, i), column(M, j))) <= a),
            countermodel=FiniteModel(a=0),
        ),
        Given(a >= 0, countermodel=FiniteModel(N={0}, a=-1)),
    ],
    conclusion=disjunct(M, N, k, w - k * a - 1),
    example=FiniteModel(M=[{0, 1}, {1, 2}, {0, 2}], N={0, 1, 2}, w=2, a=1, k=1),
    steps=[
        coverage.uniform_union_bound.instance(R=column(M, i)),
        size(intersection(column(M, i), pools(M, S))) <= size(S) * a,
        Arithmetic(size(S) * a <= k * a),
    ],
)


# The pruning bound that needs no sorting. R is the pools still private, C the candidates, S the picks.
GAIN = gains(M, R)

threshold_bound = Theorem(
    says="For any t >= 0, r picks cover at most r t + the sum of max(gain - t, 0)",
    given=[
        Given(subset(S, C), countermodel=FiniteModel(C={2})),
        Given(size(S) <= r, countermodel=FiniteModel(r=1, t=2)),
        Given(t >= 0, countermodel=FiniteModel(r=9, t=-1)),
    ],
    conclusion=size(intersection(R, pools(M, S))) <= r * t + sum_over(excess(GAIN, t), C),
    example=FiniteModel(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, S={0, 1}, r=2, t=1),
    steps=[
        coverage.union_bound.instance(),
        sums.sum_below_threshold.instance(f=GAIN),
        equal_sets(intersection(S, C), S),
        Arithmetic(size(S) * t <= r * t),
    ],
)


# The pruning bound by the r largest gains, which are those of the candidates T.
#
# It is `threshold_bound` at the largest gain that T leaves out.
TOP = intersection(T, C)
OTHERS = difference(C, T)
THRESHOLD = If(member(y, OTHERS), weight(GAIN, y), 0)
SUM_OF_LARGEST = sum_over(GAIN, TOP)
TOP_HAS_R_OR_ALL = Or(size(TOP) >= r, subset(C, T))
RANKED = for_all(i, TOP, for_all(j, OTHERS, weight(GAIN, j) <= weight(GAIN, i)))

are_largest = define([r], And(TOP_HAS_R_OR_ALL, RANKED))
"""T has the r candidates of largest gain, or all if there are fewer."""

largest_gains = Theorem(
    says="r picks cover at most the sum of the r largest single gains",
    given=[
        Given(subset(S, C), countermodel=FiniteModel(C={2}, T={2})),
        Given(size(S) <= r, countermodel=FiniteModel(r=1, T={0})),
        Given(TOP_HAS_R_OR_ALL, countermodel=FiniteModel(T={0})),
        Given(RANKED, countermodel=FiniteModel(T={0, 2})),
    ],
    conclusion=size(intersection(R, pools(M, S))) <= SUM_OF_LARGEST,
    example=FiniteModel(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, S={0, 1}, T={0, 1}, r=2),
    steps=[
        sums.argmax_exists.instance(f=GAIN, S=OTHERS),
        Obtain(y, sums.is_argmax(y, GAIN, OTHERS), provided=Not(subset(OTHERS, EMPTY))),
        Obtain(t, t == THRESHOLD),
        for_all(j, C, If(member(j, T), weight(GAIN, j) >= t, weight(GAIN, j) <= t)),
        And(t >= 0, Or(size(TOP) >= r, t == 0)),
        Arithmetic(r * t <= size(TOP) * t),
        sums.sum_at_threshold.instance(f=GAIN),
        threshold_bound.instance(),
    ],
)


# When a node of the search is closed. At the root, R is an item's pools and its gains are its overlaps.
COVERABLE = coverable(M, R, C, r, e)

counting_bound = Theorem(
    says="There is no cover if the r largest gains add up to less than is needed",
    given=[
        Given(are_largest(r), countermodel=FiniteModel(r=2)),
        Given(size(R) - e > SUM_OF_LARGEST, countermodel=FiniteModel(e=2)),
    ],
    conclusion=Not(COVERABLE),
    example=FiniteModel(M=[{0, 1}, {2, 3}, {0}], R={0, 1, 2, 3}, C={0, 1, 2}, T={0}, r=1, e=1),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S), provided=COVERABLE),
        largest_gains.instance(),
    ],
)


# A node is closed if all its candidates together would leave too many pools.
uncoverable_pools = Theorem(
    says="If there is a cover, at most e pools are out of every candidate's reach",
    given=[Given(coverable(M, R, C, r, e), countermodel=FiniteModel(e=0))],
    conclusion=size(difference(R, pools(M, C))) <= e,
    example=FiniteModel(M=[{0, 1}, {1}], R={0, 1, 2}, C={0, 1}, r=1, e=1),
    steps=[
        Obtain(S, covers(M, R, C, r, e, S)),
        subset(difference(R, pools(M, C)), difference(R, pools(M, S))),
    ],
)
