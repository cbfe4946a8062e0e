"""The cheapest screen: pools first, and then a test of its own for each item that they report.

An approximate formula proposes sizes. Designs of those sizes and of sizes near
them are then built, and only the proved rates of a built design are compared or shown.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from gtverify.core.arguments import option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model, checked_model
from gtverify.core.probability import chance
from gtverify.core.recipes.base import from_table
from gtverify.core.sparse import Floats
from gtverify.designs.balanced import balanced
from gtverify.designs.request import checked_limits, limits_in_words
from gtverify.rates.masking import MAX_CO_OCCURRENCES
from gtverify.rates.proved import ErrorAnalysis

DEFAULT_MISSED = 0.01
_MAX_ITEMS = 10**6
_MAX_SUBSETS = 2**25
_SIZES_ESTIMATED = 150
_WEIGHTS_SHOWN = 4
_WORK = 6 * 10**7
"""Sizes are refined until this much is done. A unit is about the work on one set of an item's pools."""


@dataclass(frozen=True)
class ScreenCost:
    """The proved figures of one way to screen.

    Attributes:
        pools: The number of pools.
        pools_per_item: How many of them each item is in.
        pool_size: The most items in one pool.
        e: Items with at most this many negative pools are retested.
        expected_tests: At most the expected number of pools and retests.
        missed_share: At most the share of positive items that are not retested.

    Examples:
        >>> dorfman = gt.designs.screen(100, 0.01).dorfman
        >>> dorfman.pools, dorfman.pool_size, round(dorfman.expected_tests, 1)
        (10, 10, 19.6)
    """

    pools: int
    pools_per_item: int
    pool_size: int
    e: int
    expected_tests: float
    missed_share: float


@dataclass(frozen=True)
class _Findings:
    model: Model
    missed: float
    choices: tuple[ScreenCost, ...]
    dorfman: ScreenCost
    timed_out: bool


class Screen(Matrix, words="screens.describe", brief="pools items e expected_tests missed_share"):
    """A `Matrix` for a first round of tests, with its proved cost. `screen` makes one.

    Examples:
        >>> screen = gt.designs.screen(100, 0.01)
        >>> gt.decode(screen, gt.noiseless(screen, [7]), screen.e)
        [7]
    """

    _findings: _Findings

    @property
    def e(self) -> int:
        """Retest the items with at most this many negative pools."""
        return self.choices[0].e

    @property
    def expected_tests(self) -> float:
        """At most the expected number of pools and retests."""
        return self.choices[0].expected_tests

    @property
    def missed_share(self) -> float:
        """At most the share of positive items that are not retested."""
        return self.choices[0].missed_share

    @property
    def choices(self) -> tuple[ScreenCost, ...]:
        """This screen, and then the best with other numbers of pools per item. All keep to the limits."""
        return self._findings.choices

    @property
    def dorfman(self) -> ScreenCost:
        """The cheapest screen with each item in one pool, however many positives it misses."""
        return self._findings.dorfman

    @property
    def timed_out(self) -> bool:
        """Whether the time limit ended the search. The figures hold, but a cheaper screen may exist."""
        return self._findings.timed_out

    @property
    def recommended(self) -> Literal["screen", "dorfman", "individual"]:
        """The cheapest that was found: every item alone, or this screen, which may be Dorfman's pooling."""
        if self.items <= self.expected_tests:
            return "individual"
        return "dorfman" if self.choices[0].pools_per_item == 1 else "screen"


def screen(
    n: int,
    prevalence: float,
    p: float = 1.0,
    *,
    specificity: float = 1.0,
    missed: float = DEFAULT_MISSED,
    max_pool_size: int | None = None,
    max_pools_per_item: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Screen:
    """Make the screen with the fewest expected tests that can be found, counting pools and retests.

    Args:
        n: The number of items, up to a million.
        prevalence: The chance that each item is positive.
        p: The chance that a positive shows in each of its pools.
        specificity: The chance that a pool does not turn positive by itself.
        missed: The largest share of positive items that may go without a retest.
        max_pool_size: The most items in one pool.
        max_pools_per_item: The most pools that one item is in.
        seed: Seeds the choice of pools.
        time_limit: Seconds after which the search takes the best screen that it has, once it has one.
        progress: Called with what is being done, how much is done and how much there is.

    Returns:
        The design, with proved bounds on its tests and its misses.

    Examples:
        >>> screen = gt.designs.screen(384, 0.01, 0.95, specificity=0.99, max_pool_size=32)
        >>> screen.expected_tests < 78, screen.missed_share < 0.01
        (True, True)
    """
    n = whole_number("n", n, minimum=1, maximum=_MAX_ITEMS)
    model = checked_model(
        n, k=None, prevalence=chance("prevalence", prevalence, one=False), p=p, specificity=specificity
    )
    missed, limits = (
        chance("missed", missed, zero=True, one=False),
        checked_limits(max_pool_size, max_pools_per_item),
    )
    search = _Search(
        n, model, min(n, limits[0] or n), whole_number("seed", seed), Deadline(time_limit), progress
    )
    heaviest = min(limits[1] or math.inf, math.log2(_MAX_SUBSETS / n), 16)
    proposals = sorted(x for w in range(1, int(heaviest) + 1) for x in search.proposal(w, missed))
    choices: list[ScreenCost] = []
    for _, weight, pools in proposals:
        if not choices or (len(choices) < _WEIGHTS_SHOWN and search.can_afford(weight, pools, 0.5)):
            choices += search.near(weight, pools, missed, refine=False)
    if not choices:
        raise InputError(
            f"no screen of n = {n:,}{limits_in_words(*limits)} misses at most {missed:g} of the positives at "
            f"p = {model.p:g}. Allow more with {option('missed')}"
        )
    choices.sort(key=lambda each: each.expected_tests)  # the best are refined first
    choices = [search.near(each.pools_per_item, each.pools, missed)[0] for each in choices]
    choices.sort(key=lambda each: each.expected_tests)
    [(_, _, pools)] = search.proposal(1, 1.0)
    [dorfman] = search.near(1, pools, 1.0)
    best = search.matrix(choices[0].pools_per_item, choices[0].pools)
    findings = _Findings(model, missed, tuple(choices), dorfman, search.timed_out)
    return Screen._extending(best, _findings=findings)


class _Search:
    def __init__(
        self, n: int, model: Model, pool_limit: int, seed: int, deadline: Deadline, progress: Progress | None
    ) -> None:
        self._n, self._model, self._pool_limit, self._seed = n, model, pool_limit, seed
        self._deadline, self._progress, self._work = deadline, progress, 0
        self._costs: dict[tuple[int, int], list[ScreenCost]] = {}
        self.timed_out = False

    def can_afford(self, weight: int, pools: int, share: float = 1) -> bool:
        if self._work + self._price(weight, pools) > share * _WORK:
            return False
        self.timed_out = self._deadline.passed
        return not self.timed_out

    def proposal(self, weight: int, missed: float) -> Iterator[tuple[float, int, int]]:
        """The estimated tests, the weight and the pools of the cheapest size that seems to be allowed."""
        sizes = self._sizes(weight)
        pools = np.unique(np.geomspace(sizes[0], sizes[-1], _SIZES_ESTIMATED).round())
        tests, lost = _estimates(self._n, self._model, weight, pools)
        tests = np.where(lost <= missed, tests, np.inf).min(axis=0)
        if np.isfinite(tests.min()):
            yield float(tests.min()), weight, int(pools[tests.argmin()])

    def near(self, weight: int, pools: int, missed: float, *, refine: bool = True) -> list[ScreenCost]:
        """The best screen near this size, if any misses few enough. It goes downhill in shrinking steps.

        Without `refine`, it stops at the first that does.
        """

        def best_of(size: int) -> ScreenCost:
            return min(self._proved(weight, size), key=rank)

        def rank(cost: ScreenCost) -> tuple[float, float]:
            return cost.missed_share if cost.missed_share > missed else 0, cost.expected_tests

        best, step = best_of(pools), 1 + pools // 12
        while step and (rank(best)[0] or (refine and self.can_afford(weight, pools))):
            sides = (best.pools + step, best.pools - step)
            better = min([best, *(best_of(size) for size in sides if size in self._sizes(weight))], key=rank)
            best, step = better, step // 2 if better is best else step
        return [] if rank(best)[0] else [best]

    def matrix(self, weight: int, pools: int) -> Matrix:
        if weight == 1:  # neighbours share a pool, which is the easiest to pipette
            return Matrix.from_lists(from_table(np.arange(self._n)[:, None] * pools // self._n, pools))
        return balanced(self._n, pools, weight, np.random.default_rng([self._seed, weight, pools]))

    def _sizes(self, weight: int) -> range:
        """The numbers of pools at which none is empty, over the limit, or too full for sharp bounds."""
        ones = self._n * weight
        fullest = self._pool_limit if weight == 1 else min(self._pool_limit, MAX_CO_OCCURRENCES // ones)
        return range(-(-ones // fullest), ones + 1)

    def _price(self, weight: int, pools: int) -> int:
        return self._n * ((1 << weight) + weight * (200 + self._n * weight // pools // 8))

    def _proved(self, weight: int, pools: int) -> list[ScreenCost]:
        """The proved figures at each e."""
        if (weight, pools) not in self._costs:
            matrix = self.matrix(weight, pools)
            analysis, size = ErrorAnalysis(matrix, self._model, Deadline()), int(matrix.pool_sizes.max())
            self._work += self._price(weight, pools)
            if self._progress:
                self._progress("comparing screens", min(self._work, _WORK) * 100 // _WORK, 100)
            self._costs[weight, pools] = [
                ScreenCost(pools, weight, size, e, *analysis.screening(e)) for e in range(weight)
            ]
        return self._costs[weight, pools]


def _estimates(n: int, model: Model, weight: int, pools: Floats) -> tuple[Floats, Floats]:
    """About the expected tests and the share missed, with a row for each e and a column for each size.

    An item's pools would be independent if no other item were in two of them. Where some must be, a Poisson
    number of positives falls on all its pools at random, with the mean that gives them the right covariance.
    """
    from scipy.special import bdtr, gammaln, softmax, xlogy

    rate, density, e = model.prevalence or 0.0, weight / pools, np.arange(weight)[:, None, None]
    neighbours = n * density - 1
    in_both = np.maximum(n * density * (weight - 1) / np.maximum(pools - 1, 1) - 1, 0)
    mean = rate * np.minimum(in_both / density, neighbours) / density
    counts = np.maximum(mean - 5 * mean**0.5, 0) // 1 + np.arange(24)[:, None] * (1 + mean**0.5 // 2)
    chances = softmax(xlogy(counts, mean) - gammaln(counts + 1), axis=0)
    dark = (1 - rate * model.p) ** (neighbours - mean * density / rate) * (1 - density * model.p) ** counts
    negative = np.minimum(model.specificity * dark, 1)
    found, alarms = ((bdtr(e, weight, negative * own) * chances).sum(axis=1) for own in (1 - model.p, 1))
    return pools + n * (rate * found + (1 - rate) * alarms), np.maximum(1 - found - 1e-12, 0)
