"""The planner of designs for `most_likely`. Their failure rate is measured, and nothing here is proved.

Wald's sequential test chooses a size, and drops a bad one within a few failures. The figure that is reported
is a Clopper-Pearson limit from fresh trials, whose number is fixed beforehand. If they miss the rate, a
larger size gets fresh trials of its own. The attempts split the error probability alpha between them (alpha
spending), so the last limit is still a 99% one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import NamedTuple

import numpy as np

from gtverify.core.arguments import option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import Report
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model, checked_model
from gtverify.core.probability import DEFAULT_FAILURE
from gtverify.core.words import format_upper_bound, paragraph
from gtverify.designs.balanced import make_balanced
from gtverify.designs.plans import describe_shape
from gtverify.designs.request import DesignRequest
from gtverify.rates.error_rates import describe_model
from gtverify.rates.sampling import likely_failures
from gtverify.rates.statistics import SequentialTest, clopper_pearson

CONFIDENCE = 0.99
MAX_ITEMS, MAX_POSITIVES, MIN_FAILURE = 100_000, 30, 1e-4

_MAX_DENSE_POOLS = 20_000
_ALPHA_SHARE = 0.6
"""Each attempt spends this share of the alpha that is left."""


class _Precision(NamedTuple):
    """How closely a search approaches the failure rate. A finer one saves pools and takes more trials."""

    good: float
    bad: float
    """The sequential test tells these two shares of the failure rate apart, at odds of 9 to 1."""
    final_failures: int
    """The final trials are so many that a design just at the rate would fail this often."""
    resolution: int
    """The size is settled to one part in this many."""


_FINE, _COARSE = _Precision(0.25, 0.65, 40, 50), _Precision(0.1, 0.5, 20, 30)


@dataclass(frozen=True)
class Measured:
    """What the final trials of a design found.

    Attributes:
        trials: The number of trials with exactly k positive items.
        failures: In how many of them the likeliest answer was wrong.
        at_most: A 99% upper confidence limit on the chance of a wrong answer. It covers each smaller number
            of positives too, which had trials of its own.

    Examples:
        >>> measured = gt.designs.for_likely(30, 1, failure=0.2).measured
        >>> measured.failures / measured.trials < measured.at_most <= 0.2
        True
    """

    trials: int
    failures: int
    at_most: float


class MeasuredDesign(Matrix, brief="pools items k measured"):
    """A `Matrix` to decode with `most_likely`, with its measured failure rate. `for_likely` makes one.

    Examples:
        >>> design = gt.designs.for_likely(30, 1, failure=0.2)
        >>> gt.most_likely(design, gt.noiseless(design, [7]), k=design.k, p=1)
        [7]
    """

    k: int
    """The most positive items."""
    measured: Measured
    """What the final trials found."""
    _model: Model

    def __str__(self) -> str:
        found = self.measured
        return Report(
            [
                f"{describe_shape(self)}\nMEASURED  the most likely answer is wrong at most "
                f"{format_upper_bound(found.at_most)} of the time, with {CONFIDENCE:.0%} confidence",
                paragraph(
                    f"It was wrong in {found.failures:,} of {found.trials:,} fresh trials, in which "
                    f"{describe_model(self._model)} The limit covers fewer positives too, which had trials "
                    "of their own."
                ),
                paragraph(
                    "This is no proof, and some sets of positives may always be decoded wrongly. Decode with "
                    "the most likely answer, since the distance decoder needs more pools."
                ),
            ]
        )


def for_likely(
    n: int,
    k: int,
    p: float = 1.0,
    *,
    specificity: float = 1.0,
    failure: float = DEFAULT_FAILURE,
    max_pool_size: int | None = None,
    max_pools_per_item: int | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> MeasuredDesign:
    """Make a design with few pools on which `most_likely` is measured to be seldom wrong.

    Args:
        n: The number of items, up to 100,000.
        k: The most positive items, up to 30. They are taken to fall at random.
        p: The chance that a positive shows in each of its pools.
        specificity: The chance that a pool does not turn positive by itself.
        failure: How often the answer may be wrong, from 0.0001 up. The trials grow as 1 / failure.
        max_pool_size: The most items in one pool.
        max_pools_per_item: The most pools that one item is in.
        seed: Seeds the choice of pools, the order of the items and the trials.
        time_limit: Seconds for the whole search.
        progress: Called with what is being done, how much is done and how much there is.

    Returns:
        The design, with a 99% upper confidence limit on its failure rate that is within `failure`.

    Raises:
        UndecidedError: The time limit ended first.

    Examples:
        >>> design = gt.designs.for_likely(60, 2, 0.9, failure=0.2)
        >>> design.pools < gt.designs.plan(60, 2, p=0.9, failure=0.2).pools
        True
    """
    n = whole_number("n", n, minimum=1, maximum=MAX_ITEMS)
    k = whole_number("k", k, minimum=1, maximum=MAX_POSITIVES)
    model = checked_model(n, k=k, prevalence=None, p=p, specificity=specificity)
    request = DesignRequest.from_arguments(n, k, None, p, failure, max_pool_size, max_pools_per_item)
    if request.failure < MIN_FAILURE:
        raise InputError(
            f"a failure rate below {MIN_FAILURE:g} takes too many trials. A proved design can meet it"
        )
    return _SizeSearch(request, model, whole_number("seed", seed), Deadline(time_limit), progress).run()


def estimate_pools(request: DesignRequest) -> int:
    """A rule of thumb: the bits that name the positives, and some for safety, over the bits in one pool."""
    needed, p = math.log2(math.comb(request.n, request.k)), request.p or 1
    bits = max(needed, 1.8 * needed + 1.5 * math.log2(DEFAULT_FAILURE / request.failure), 1)
    # A pool is a Z-channel: a 1 may turn into a 0, but never the reverse. This is its capacity in bits.
    capacity = math.log2(1 + p * (1 - p) ** ((1 - p) / p))
    return math.ceil(bits / max(capacity, 1e-9))


@dataclass
class _SizeSearch:
    """The search for the number of pools. Each number stands for one balanced design."""

    request: DesignRequest
    model: Model
    seed: int
    deadline: Deadline
    progress: Progress | None

    def __post_init__(self) -> None:
        request, p, self._rng = self.request, self.model.p, np.random.default_rng(self.seed)
        n, failure = request.n, request.failure
        # In a larger design, trials are too slow for the fine search.
        self._precision = _FINE if n * request.k < 20_000 else _COARSE
        self._final_trials = math.ceil(self._precision.final_failures / failure)
        # Testing every item alone this often is ample, so the search ends there.
        ample = math.ceil(min(8 * math.log(4 * n / failure) / p, _MAX_DENSE_POOLS))
        self._max_weight = min(request.weight_limit, ample)
        self._max_pools = min(n * self._max_weight, 16 * n + _MAX_DENSE_POOLS)
        self._refusal = InputError(f"no design was found for {request}. Allow more with {option('failure')}")
        if (1 - p) ** self._max_weight > failure or estimate_pools(request) > _MAX_DENSE_POOLS:
            raise self._refusal

    def run(self) -> MeasuredDesign:
        pools, alpha, attempts = self._smallest_promising(), _ALPHA_SHARE * (1 - CONFIDENCE), 0
        while True:
            matrix = self._make_matrix(pools)
            if measured := self._confirm(matrix, alpha):
                return MeasuredDesign._extending(
                    matrix, k=self.request.k, measured=measured, _model=self.model
                )
            alpha *= 1 - _ALPHA_SHARE
            attempts += 1
            pools = self._enlarge(pools, 1 + attempts * pools // self._precision.resolution)

    def _make_matrix(self, pools: int) -> Matrix:
        n = self.request.n
        # At this weight about half of the pools are positive, so that each tells the most. No pool is empty.
        ideal = max(round(pools / (1.2 * self.request.k + 1)), -(-pools // n))
        weight = min(ideal, self._max_weight, pools * self.request.pool_limit // n)
        return make_balanced(n, pools, weight, np.random.default_rng([self.seed, 1, pools]))

    def _smallest_promising(self) -> int:
        """Step away from the estimate until `high` is promising and `low` is not, and then bisect."""
        low = self.request.min_pools(1) - 1
        high = min(max(estimate_pools(self.request), low + 1), self._max_pools)
        # Until some size has failed, `low` is only a floor, and bisecting towards it would waste trials.
        bracketed, step = False, 1 + high // 12
        while not self._is_promising(high):
            low, high, step, bracketed = high, self._enlarge(high, step), 2 * step, True
        while high - low > max(1, high // self._precision.resolution):
            pools = (low + high) // 2 if bracketed else max(high - 1 - high // 12, low + 1)
            if self._is_promising(pools):
                high = pools
            else:
                low, bracketed = pools, True
        return high

    def _enlarge(self, pools: int, step: int) -> int:
        if pools == self._max_pools:
            raise self._refusal
        return min(pools + step, self._max_pools)

    def _is_promising(self, pools: int) -> bool:
        """Wald's test. If it runs long, it is cut short in favour of the likelier side."""
        good, bad = self._precision.good * self.request.failure, self._precision.bad * self.request.failure
        test = SequentialTest(good, bad, wrong_pass=1 / 9, wrong_reject=1 / 9)
        for failed in self._run_trials(
            "trying", self._make_matrix(pools), self.request.k, self._final_trials // 2
        ):
            test.record(failed=failed)
            if test.passed or test.rejected:
                break
        return test.log_ratio < 0

    def _confirm(self, matrix: Matrix, alpha: float) -> Measured | None:
        """Fresh trials at each number of positives, unless one of them misses the rate.

        The largest of the confidence limits is too low only if the limit for the number that really fails
        most often is too low. So each number may use all of alpha. Numbers below k seldom fail, so each first
        gets a short run that passes only with no failure, and then a full one. Each run has half of alpha.
        """
        k, full, half = self.request.k, self._final_trials, alpha / 2
        short = math.ceil(math.log(half) / math.log1p(-self.request.failure))
        found = self._measure(matrix, k, full, alpha)
        if not found:
            return None
        limit = found.at_most
        for positives in reversed(range(k)):
            fewer = self._measure(matrix, positives, short, half) or self._measure(
                matrix, positives, full, half
            )
            if not fewer:
                return None
            limit = max(limit, fewer.at_most)
        return Measured(full, found.failures, limit)

    def _measure(self, matrix: Matrix, positives: int, trials: int, alpha: float) -> Measured | None:
        """What the trials find, or None as soon as their upper limit is sure to miss the rate."""
        failures, limit = 0, clopper_pearson(trials, 0, alpha)[1]
        for failed in self._run_trials("confirming", matrix, positives, trials):
            if failed:
                failures += 1
                limit = clopper_pearson(trials, failures, alpha)[1]
            if limit > self.request.failure:
                return None
        return Measured(trials, failures, limit)

    def _run_trials(self, verb: str, matrix: Matrix, positives: int, trials: int) -> Iterator[bool]:
        """Whether each trial fails."""
        doing = f"{verb} {matrix.pools:,} pools, with {positives} positive"
        failures = likely_failures(matrix, self.model, self._rng, positives=positives)
        for done, failed in enumerate(islice(failures, trials)):
            if self.deadline.passed:
                raise UndecidedError(f"the time limit ended while {doing}")
            if self.progress:
                self.progress(doing, done, trials)
            yield failed
