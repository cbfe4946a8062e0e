"""Upper bounds by Lagrangian relaxation, on how many of the pools R some picks S cover.

Each pool of R has a multiplier f. The score v of a pick is at least the sum of the multipliers of its pools.
Any multipliers in range give a true bound, so whatever chooses them need not be trusted.
"""

from z3 import And, Implies, Not

from ..finite_models import FiniteModel
from ..kernel import Arithmetic, Given, Theorem
from ..lemmas import coverage, sets, sums
from ..variables import C, M, R, S, d, e, f, j, p, r, t, v
from ..vocabulary import (
    Term,
    column,
    covers,
    equal_sets,
    excess,
    for_all,
    insert,
    intersection,
    member,
    pools,
    positive_part,
    remove,
    size,
    subset,
    sum_over,
    weight,
)

COVERED = size(intersection(pools(M, S), R))

# The bound that `explain` prunes with.
lagrangian_bound = Theorem(
    says="With multipliers f from 0 to 1, picks cover at most their scores plus the sum of 1 - f",
    given=[
        *coverage.WEIGHTED_HYPOTHESES,
        Given(for_all(p, R, weight(f, p) <= 1), countermodel=FiniteModel(f=[1, 0, 1, 2])),
    ],
    conclusion=size(intersection(pools(M, S), R)) <= sum_over(v, S) + size(R) - sum_over(f, R),
    example=coverage.WEIGHTED_EXAMPLE,
    steps=[
        coverage.weighted_union_bound.instance(),
        coverage.size_by_multipliers.instance(X=pools(M, S), d=1),
    ],
)


# The search keeps to whole numbers, so its multipliers run from 0 to a scale d. It has r picks among the
# candidates C, and bounds the sum of their scores at any threshold t, as `threshold_bound` does for gains.
BOUND = d * size(R) - sum_over(f, R) + r * t + sum_over(excess(v, t), C)
NEED = size(R) - e

# Here the bound is tight: candidates 0 and 1 cover 4 pools, and the bound is 4 d.
EXAMPLE = FiniteModel(
    M=[{0, 1}, {2, 3}, {0}],
    R={0, 1, 2, 3},
    C={0, 1, 2},
    S={0, 1},
    f=[2, 2, 2, 1],
    v=[4, 3, 2],
    d=2,
    r=2,
    t=3,
    e=0,
)
HYPOTHESES = [
    Given(d > 0, countermodel=FiniteModel(d=-1, R=set(), e=9)),
    Given(
        for_all(p, R, weight(f, p) >= 0),
        countermodel=FiniteModel(M=[{0, 1}, {0, 2, 3}], f=[-1, 2, 2, 2], v=[1, 3], t=0),
    ),
    Given(for_all(p, R, weight(f, p) <= d), countermodel=FiniteModel(R={0, 1, 2, 3, 4}, f=[2, 2, 2, 1, 3])),
    Given(
        for_all(j, C, weight(v, j) >= sum_over(f, intersection(column(M, j), R))),
        countermodel=FiniteModel(v=[3, 3, 2]),
    ),
    Given(subset(S, C), countermodel=FiniteModel(C={1, 2})),
    Given(size(S) <= r, countermodel=FiniteModel(r=1)),
    Given(t >= 0, countermodel=FiniteModel(r=9, t=-1)),
]


def _covers_at_most(bound: Term) -> Term:
    """S covers at most bound / d pools, so it is no cover if that is fewer than are needed."""
    return And(d * COVERED <= bound, Implies(bound < d * NEED, Not(covers(M, R, C, r, e, S))))


FROM_SCORES_TO_COVER = [
    coverage.weighted_union_bound.instance(),
    coverage.size_by_multipliers.instance(X=pools(M, S)),
    d * COVERED <= sum_over(v, S) + d * size(R) - sum_over(f, R),
    Arithmetic(size(S) * t <= r * t),
    equal_sets(intersection(pools(M, S), R), intersection(R, pools(M, S))),
    Arithmetic(Implies(COVERED >= NEED, d * COVERED >= d * NEED)),
]
"""The steps that both proofs share. Each must still bound the sum of the scores."""

scaled_lagrangian_bound = Theorem(
    says="r picks cover at most B / d, where B = the sum of d - f + r t + the sum of max(score - t, 0)",
    given=HYPOTHESES,
    conclusion=_covers_at_most(BOUND),
    example=EXAMPLE,
    steps=[
        *FROM_SCORES_TO_COVER,
        sums.sum_below_threshold.instance(f=v),
        equal_sets(intersection(S, C), S),
    ],
)


# The bound allows t for each pick, so a pick j that scores less takes the difference off it.
OTHER_PICKS, OTHER_CANDIDATES = remove(S, j), remove(C, j)

reduced_cost_fixing = Theorem(
    says="r picks that include j cover at most (B - max(t - the score of j, 0)) / d",
    given=[*HYPOTHESES, Given(member(j, S), countermodel=FiniteModel(j=2))],
    conclusion=_covers_at_most(BOUND - positive_part(t - weight(v, j))),
    example=EXAMPLE | FiniteModel(j=1),
    steps=[
        *FROM_SCORES_TO_COVER,
        sums.sum_below_threshold.instance(f=v, S=OTHER_PICKS, C=OTHER_CANDIDATES),
        equal_sets(intersection(OTHER_PICKS, OTHER_CANDIDATES), OTHER_PICKS),
        And(equal_sets(insert(OTHER_PICKS, j), S), equal_sets(insert(OTHER_CANDIDATES, j), C)),
        sets.size_of_insert.instance(S=OTHER_PICKS, x=j),
        size(S) == size(OTHER_PICKS) + 1,
        Arithmetic(size(S) * t == size(OTHER_PICKS) * t + t),
    ],
)
