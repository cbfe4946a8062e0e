"""Lemmas on how many of the pools R some items S cover.

The gain of an item is how many pools of R it is in. The items of S are called picks.
"""

from z3 import And, Exists, If

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Obtain, Theorem
from ..variables import M, R, S, T, X, a, d, f, j, p, v, x
from ..vocabulary import (
    EMPTY,
    column,
    define,
    equal_sets,
    for_all,
    gains,
    insert,
    intersection,
    member,
    pools,
    size,
    small_subset,
    subset,
    sum_over,
    union,
    weight,
)
from . import sets, sums

# Coverage is subadditive. Every pruning bound starts here.
union_bound = Theorem(
    says="Picks cover at most the sum of their single gains",
    conclusion=size(intersection(R, pools(M, S))) <= sum_over(gains(M, R), S),
    example=FiniteModel(M=[{0, 1}, {1, 2}], R={0, 1, 2}, S={0, 1}),
    induction=S,
    base=[subset(intersection(R, pools(M, EMPTY)), EMPTY)],
    steps=[
        subset(
            intersection(R, pools(M, insert(S, x))),
            union(intersection(R, pools(M, S)), intersection(R, column(M, x))),
        )
    ],
)


# The union bound when one number bounds every gain.
uniform_union_bound = Theorem(
    says="Picks that each gain at most a cover at most a for each pick",
    given=[Given(for_all(j, S, size(intersection(R, column(M, j))) <= a), countermodel=FiniteModel(a=1))],
    conclusion=size(intersection(R, pools(M, S))) <= size(S) * a,
    example=FiniteModel(M=[{0, 1}, {1, 2}], R={0, 1, 2}, S={0, 1}, a=2),
    induction=S,
    base=[subset(intersection(R, pools(M, EMPTY)), EMPTY)],
    steps=[
        sets.size_of_insert.instance(),
        subset(
            intersection(R, pools(M, insert(S, x))),
            union(intersection(R, pools(M, S)), intersection(R, column(M, x))),
        ),
    ],
)


# Keep a pick only if it covers a pool of R that those before it left.
BEFORE, AFTER = intersection(R, pools(M, S)), intersection(R, pools(M, insert(S, x)))

is_subcover = define([T, S], And(small_subset(T, S, size(BEFORE)), subset(BEFORE, pools(M, T))))

small_subcover = Theorem(
    says="What some picks cover, a subset with no more than one pick per pool covers too",
    conclusion=Exists([T], is_subcover(T, S)),
    example=FiniteModel(M=[{0}, {0, 1}, {1}], R={0, 1}, S={0, 1, 2}),
    induction=S,
    base=[is_subcover(EMPTY, EMPTY)],
    steps=[
        Obtain(T, is_subcover(T, S)),
        subset(BEFORE, AFTER),
        sets.subset_of_equal_size.instance(S=BEFORE, T=AFTER),
        And(
            subset(T, insert(S, x)), subset(insert(T, x), insert(S, x)), subset(AFTER, pools(M, insert(T, x)))
        ),
        If(BEFORE == AFTER, is_subcover(T, insert(S, x)), is_subcover(insert(T, x), insert(S, x))),
    ],
)


# `union_bound` with a weight f on each pool. The score v of an item is at least the weight of its pools in R.
WEIGHTED_EXAMPLE = FiniteModel(M=[{0, 1}, {1, 2}], R={0, 1, 2, 3}, S={0, 1}, f=[1, 0, 1, 1], v=[1, 1])
WEIGHTED_HYPOTHESES = [
    Given(for_all(p, R, weight(f, p) >= 0), countermodel=FiniteModel(f=[1, -1, 1, 1], v=[0, 0])),
    Given(
        for_all(j, S, weight(v, j) >= sum_over(f, intersection(column(M, j), R))),
        countermodel=FiniteModel(v=[0, 0]),
    ),
]

weighted_union_bound = Theorem(
    says="The scores of picks add up to at least the weight of the pools that they cover",
    given=WEIGHTED_HYPOTHESES,
    conclusion=sum_over(f, intersection(pools(M, S), R)) <= sum_over(v, S),
    example=WEIGHTED_EXAMPLE,
    induction=S,
    base=[equal_sets(intersection(pools(M, EMPTY), R), EMPTY)],
    steps=[
        subset(S, insert(S, x)),
        member(x, insert(S, x)),
        equal_sets(pools(M, insert(S, x)), union(pools(M, S), column(M, x))),
        sums.sum_of_union.instance(X=pools(M, S), Y=column(M, x)),
    ],
)


# Each pool of X counts d, which is f + (d - f). Adding d - f for the other pools of R can only raise the sum.
COVERED, COVERED_AFTER = intersection(X, R), intersection(X, insert(R, x))

size_by_multipliers = Theorem(
    says="If no multiplier f is above d, d |X| <= the sum of f over X + the sum of d - f over all pools",
    given=[Given(for_all(p, R, weight(f, p) <= d), countermodel=FiniteModel(f=[2, 3]))],
    conclusion=d * size(COVERED) <= sum_over(f, COVERED) + d * size(R) - sum_over(f, R),
    example=FiniteModel(f=[2, 0], R={0, 1}, X={0}, d=2),
    induction=R,
    base=[equal_sets(intersection(X, EMPTY), EMPTY)],
    steps=[
        subset(R, insert(R, x)),
        sets.size_of_insert.instance(S=R),
        sets.size_of_insert.instance(S=COVERED),
        If(member(x, X), equal_sets(COVERED_AFTER, insert(COVERED, x)), equal_sets(COVERED_AFTER, COVERED)),
        size(COVERED_AFTER) == size(COVERED) + If(member(x, X), 1, 0),
        Arithmetic(d * size(COVERED_AFTER) == d * size(COVERED) + If(member(x, X), d, 0)),
        Arithmetic(d * size(insert(R, x)) == d * size(R) + d),
    ],
)
