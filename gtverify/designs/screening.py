"""The planner of two-stage screens: pools first, and then a test of its own for each item that they report.

For each weight, an approximate formula proposes a number of pools. Hill climbing then tries sizes near the
best few. It builds each design, and only the proved rates of a built design are compared or shown.
So the figures hold, though a cheaper screen may exist. A tie with the limit on misses fails, except at 0.
"""

import math
from dataclasses import dataclass, field
from decimal import ROUND_CEILING
from operator import attrgetter
from typing import Literal

import numpy as np

from gtverify.core.arguments import option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import Report, Table
from gtverify.core.errors import InputError
from gtverify.core.intervals import TINY
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model, checked_model, describe_weak_samples
from gtverify.core.probability import chance
from gtverify.core.sparse import CSR, Floats
from gtverify.core.words import format_count, format_rounded, format_upper_bound, paragraph
from gtverify.designs.balanced import make_balanced
from gtverify.designs.plans import describe_shape
from gtverify.designs.request import DesignRequest
from gtverify.rates.error_rates import ErrorAnalysis, describe_model, format_found
from gtverify.rates.masking import MAX_CO_OCCURRENCES

DEFAULT_MISSED = 0.01
_HEADINGS = "", "pools", "per item", "largest pool", "e", "tests", "missed", "found"
_MAX_ITEMS = 10**6
_MAX_WEIGHT = 16
_MAX_SUBSETS = 2**25
"""The proved rates look at every subset of each item's pools."""
_SIZES_ESTIMATED = 150
_MAX_CHOICES = 4
_MAX_WORK = 6 * 10**7
"""Sizes are refined until this much is done. A unit is about the work on one subset of an item's pools."""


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
        found_share: At least the share of positive items that are retested and then test positive.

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
    found_share: float = 0.0


class Screen(Matrix, brief="pools items e expected_tests missed_share"):
    """A `Matrix` for a first round of tests, with its proved cost. `screen` makes one.

    Examples:
        >>> screen = gt.designs.screen(100, 0.01)
        >>> gt.decode(screen, gt.noiseless(screen, [7]), screen.e)
        [7]
    """

    e: int
    """Retest the items with at most this many negative pools."""
    expected_tests: float
    """At most the expected number of pools and retests."""
    missed_share: float
    """At most the share of positive items that are not retested."""
    found_share: float
    """At least the share of positive items that are retested and then test positive."""
    choices: tuple[ScreenCost, ...]
    """This screen, and then the best with other numbers of pools per item. All keep to the limits."""
    dorfman: ScreenCost
    """The cheapest screen with each item in one pool, however many positives it misses."""
    timed_out: bool
    """Whether the time limit ended the search. The figures hold, but a cheaper screen may exist."""
    _model: Model

    @property
    def recommended(self) -> Literal["screen", "dorfman", "individual"]:
        """The cheapest that was found: every item alone, or this screen, which may be Dorfman's pooling."""
        if self.items <= self.expected_tests:
            return "individual"
        return "dorfman" if self.choices[0].pools_per_item == 1 else "screen"

    def __str__(self) -> str:
        own = _format_row("this screen", self.choices[0])
        *_, tests, missed, found = own
        negative = f"at most {format_count(self.e, 'negative pool')}" if self.e else "no negative pool"
        rows = [
            _HEADINGS,
            own,
            _format_row("Dorfman's pooling", self.dorfman),
            ["every item alone", "", "", "", "", f"{self.items:,}", "", format_found(self._model.p)],
        ]
        return Report(
            [
                f"{describe_shape(self)}\n"
                f"PROVED  at most {tests} tests on average, with at most {missed} of positives missed",
                paragraph(
                    f"Test the pools, and then retest alone each item that has {negative}. The tests count "
                    "both rounds. A positive is missed if it gets no retest. Retests err too: at least "
                    f"{found} of positives are found, with a retest that is positive."
                ),
                paragraph(f"The figures hold when {describe_model(self._model)}"),
                paragraph(describe_weak_samples(self._model.p, self._model.weak_share)),
                Table(rows, align="<>>>>>>>"),
                paragraph(self._advise()),
                paragraph(
                    "The time limit ended the search. The figures hold, but more time may find a "
                    "cheaper screen."
                    if self.timed_out
                    else ""
                ),
            ]
        )

    def _describe_runners_up(self) -> str:
        rows = [_format_row("runner-up", other) for other in self.choices[1:]]
        return Table([_HEADINGS, *rows], align="<>>>>>>>") if rows else ""

    def _advise(self) -> str:
        if self.recommended == "individual":
            return (
                "Test every item alone instead. No screen that was tried saves tests, and each takes two "
                "rounds."
            )
        if self.recommended == "dorfman":
            return (
                "Dorfman's pooling, with each item in one pool, is the cheapest found, so it is this screen."
            )
        if self.dorfman.expected_tests < self.expected_tests:
            return "Dorfman's pooling takes fewer tests, but it misses more positives than is allowed."
        return ""


def _format_row(name: str, cost: ScreenCost) -> list[str]:
    counts = (f"{count:,}" for count in (cost.pools, cost.pools_per_item, cost.pool_size, cost.e))
    tests = format_rounded(cost.expected_tests, 4, ROUND_CEILING)
    return [name, *counts, tests, format_upper_bound(cost.missed_share), format_found(cost.found_share)]


def screen(
    n: int,
    prevalence: float,
    p: float = 1.0,
    *,
    specificity: float = 1.0,
    weak_share: float = 0.0,
    missed: float = DEFAULT_MISSED,
    max_pools: int | None = None,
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
        weak_share: The share of the assay's misses that come from positives too weak to show in any pool.
        missed: The largest share of positive items that may go without a retest.
        max_pools: The most pools in the first round.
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
    model = checked_model(n, None, prevalence, p, specificity, weak_share)
    missed = chance("missed", missed, zero=True, one=False)
    # A design could miss fewer only by retesting so many negative items that it takes in weak ones too.
    if missed < float(model.weak):
        raise InputError(
            f"{format_upper_bound(float(model.weak))} of the positives are too weak to show in any pool. "
            "They get a retest only by luck, as negative items do, so that is the best possible share of "
            f"misses to plan for. Allow at least that with {option('missed')}"
        )
    # Only the limits of this request are used, since a screen has no k.
    limits = DesignRequest.from_arguments(
        n, 1, max_pool_size=max_pool_size, max_pools_per_item=max_pools_per_item
    )
    max_pools = n * _MAX_WEIGHT if max_pools is None else whole_number("max_pools", max_pools, minimum=1)
    search = _ScreenSearch(
        n, model, limits.pool_limit, max_pools, whole_number("seed", seed), Deadline(time_limit), progress
    )
    max_weight = int(min(limits.weight_limit, math.log2(_MAX_SUBSETS / n), _MAX_WEIGHT))
    weights = [weight for weight in range(1, max_weight + 1) if search.sizes(weight)]
    if not weights:
        raise InputError(
            f"at this pool size, the items need {search.sizes(1).start:,} pools or more. Allow more with "
            f"{option('max_pools')} or {option('max_pool_size')}"
        )

    # First make sure of a few screens that miss few enough, on half of the work. Then refine the best first.
    allowed: list[ScreenCost] = []
    refused: list[ScreenCost] = []
    for share, _, weight, pools in sorted(search.propose(weight, missed) for weight in weights):
        hopeless = share > missed  # by the estimate, and then so are all that follow
        if hopeless and (allowed or refused):
            break
        if not allowed or (len(allowed) < _MAX_CHOICES and search.can_afford(weight, pools, share=0.5)):
            # If all are hopeless, the best is still tried, so that the refusal can name its share.
            found = search.climb(weight, pools, missed, insist=not hopeless, refine=hopeless)
            (allowed if found.missed_share <= missed else refused).append(found)
    if not allowed:
        closest = min(refused, key=attrgetter("missed_share"))
        when = " before the time limit ended" if search.timed_out else ""
        raise InputError(
            f"no screen was found that keeps to the limits and misses at most {missed:g} of the positives. "
            f"The best share found{when} is {format_upper_bound(closest.missed_share)}, with about "
            f"{closest.expected_tests:,.0f} tests. Allow more with {option('missed')}"
        )
    by_tests = attrgetter("expected_tests")
    refined = (
        search.climb(each.pools_per_item, each.pools, missed) for each in sorted(allowed, key=by_tests)
    )
    choices = sorted(refined, key=by_tests)
    # Dorfman's pooling is the weight 1. It is shown whatever share it misses.
    *_, weight, pools = search.propose(weight=1, missed=1)
    dorfman = search.climb(weight, pools, missed=1)
    if dorfman.missed_share <= missed and dorfman.expected_tests < choices[0].expected_tests:
        choices.insert(0, dorfman)  # the search was cut short before it came to this
    best = choices[0]
    return Screen._extending(
        search.make_matrix(best.pools_per_item, best.pools),
        e=best.e,
        expected_tests=best.expected_tests,
        missed_share=best.missed_share,
        found_share=best.found_share,
        choices=tuple(choices),
        dorfman=dorfman,
        timed_out=search.timed_out,
        _model=model,
    )


@dataclass
class _ScreenSearch:
    """Each weight and number of pools stands for one design. This keeps their figures and counts work."""

    n: int
    model: Model
    pool_limit: int
    max_pools: int
    seed: int
    deadline: Deadline
    progress: Progress | None
    costs: dict[tuple[int, int], list[ScreenCost]] = field(default_factory=dict)
    """The figures proved so far, by weight and pools."""
    work: int = 0
    timed_out: bool = False

    def can_afford(self, weight: int, pools: int, share: float = 1) -> bool:
        """Whether one more proof of this size fits in `share` of the work, and in the time limit."""
        if self.work + self._work_to_prove(weight, pools) > share * _MAX_WORK:
            return False
        self.timed_out = self.deadline.passed
        return not self.timed_out

    def propose(self, weight: int, missed: float) -> tuple[float, float, int, int]:
        """The estimated share missed, tests, weight and pools of the best size, ranked as in `climb`."""
        sizes = self.sizes(weight)
        pools = np.unique(np.geomspace(sizes[0], sizes[-1], _SIZES_ESTIMATED).round())
        tests, shares = _estimate_costs(self.n, self.model, weight, pools)
        share = max(shares.min(), missed)
        tests = np.where(shares <= share, tests, np.inf).min(axis=0)
        return share, tests.min(), weight, int(pools[tests.argmin()])

    def climb(
        self, weight: int, pools: int, missed: float, *, insist: bool = True, refine: bool = True
    ) -> ScreenCost:
        """Hill climbing in shrinking steps: first to miss few enough, and then to save tests.

        With `insist`, it goes on at any cost while too many are missed. With `refine`, it also goes on while
        it can afford to.
        """

        def rank(cost: ScreenCost) -> tuple[float, float]:
            """All screens that miss few enough tie on the first part, so their tests decide."""
            return max(cost.missed_share, missed), cost.expected_tests

        best, step = min(self._prove_costs(weight, pools), key=rank), 1 + pools // 12
        while step and (
            (insist and best.missed_share > missed) or (refine and self.can_afford(weight, pools))
        ):
            start = best
            for size in start.pools + step, start.pools - step:
                if size in self.sizes(weight):
                    best = min(best, *self._prove_costs(weight, size), key=rank)
            if best is start:
                step //= 2
        return best

    def make_matrix(self, weight: int, pools: int) -> Matrix:
        if weight == 1:  # neighbours share a pool, which is the easiest to pipette
            return Matrix.from_lists(CSR.from_table(np.arange(self.n)[:, None] * pools // self.n, pools))
        return make_balanced(self.n, pools, weight, np.random.default_rng([self.seed, weight, pools]))

    def sizes(self, weight: int) -> range:
        """The allowed numbers of pools at which none is empty, too large, or too full for sharp bounds."""
        ones = self.n * weight
        largest_pool = self.pool_limit if weight == 1 else min(self.pool_limit, MAX_CO_OCCURRENCES // ones)
        return range(-(-ones // largest_pool), min(ones, self.max_pools) + 1)

    def _work_to_prove(self, weight: int, pools: int) -> int:
        return self.n * ((1 << weight) + weight * (200 + self.n * weight // pools // 8))

    def _prove_costs(self, weight: int, pools: int) -> list[ScreenCost]:
        """The proved figures at each e."""
        if (weight, pools) not in self.costs:
            matrix = self.make_matrix(weight, pools)
            analysis, size = ErrorAnalysis(matrix, self.model, Deadline()), int(matrix.pool_sizes.max())
            self.work += self._work_to_prove(weight, pools)
            if self.progress:
                self.progress("comparing screens", min(100 * self.work // _MAX_WORK, 100), 100)
            self.costs[weight, pools] = [
                ScreenCost(pools, weight, size, e, *analysis.bound_screen_cost(e)) for e in range(weight)
            ]
        return self.costs[weight, pools]


def _estimate_costs(n: int, model: Model, weight: int, pools: Floats) -> tuple[Floats, Floats]:
    """About the expected tests and the share missed, with a row for each e and a column for each size.

    An item's pools would be independent if no other item were in two of them. Where some must be, a Poisson
    number of positives falls on all its pools at random, with the mean that gives them the right covariance.
    """
    from scipy.special import bdtr, gammaln, softmax, xlogy

    rate, p, weak = float(model.strong_prevalence), float(model.strong_p), float(model.weak)
    density, e = weight / pools, np.arange(weight)[:, None, None]
    pool_mates = np.maximum(n * density - 1, 0)  # rounding can take it below 0
    # The items that share two given pools with this one, if the design spreads its pairs of pools evenly.
    in_two_pools = np.maximum(n * density * (weight - 1) / np.maximum(pools - 1, 1) - 1, 0)
    mean = rate * np.minimum(in_two_pools / density, pool_mates) / density
    # The Poisson law is sampled at 24 counts, from five standard deviations below its mean.
    counts = np.maximum(mean - 5 * mean**0.5, 0) // 1 + np.arange(24)[:, None] * (1 + mean**0.5 // 2)
    chances = softmax(xlogy(counts, mean) - gammaln(counts + 1), axis=0)
    # The chance that no other item shows in a pool, and that the pool is then negative but for this item.
    none_shows = (1 - rate * p) ** (pool_mates - mean * density / rate) * (1 - density * p) ** counts
    negative = np.minimum(model.specificity * none_shows, 1)
    # An item is retested if e of its pools or fewer are negative. `own` is the chance that it does not show
    # in a pool itself: 1 - p if it is positive and not weak, and else 1.
    found, alarms = ((bdtr(e, weight, negative * own) * chances).sum(axis=1) for own in (1 - p, 1))
    missed = 1 - (1 - weak) * found - weak * alarms
    least = 0 if model.p == 1 else TINY  # every screen misses some, unless the assay never does
    return pools + n * (rate * found + (1 - rate) * alarms), np.maximum(missed - 1e-12, least)
