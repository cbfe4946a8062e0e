"""The fewest pools at which the likeliest answer is seldom wrong. Nothing here is proved: it is measured.

Sequential tests choose a size, and drop a bad one within a few failures. The figure that is reported comes
from fresh trials, whose number is fixed beforehand. If they miss the rate, the next size gets fresh trials of
its own. The attempts share one allowance of doubt, so the last limit is still a 99% one.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice

import numpy as np

from gtverify.core.arguments import option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model, checked_model
from gtverify.core.probability import DEFAULT_FAILURE, chance
from gtverify.designs.balanced import balanced
from gtverify.designs.request import checked_limits, limits_in_words
from gtverify.rates.sampling import likely_failures
from gtverify.rates.statistics import SequentialTest, clopper_pearson

CONFIDENCE = 0.99
MAX_ITEMS, MAX_POSITIVES, MIN_FAILURE = 100_000, 30, 1e-4

_MAX_DENSE_POOLS = 20_000
_FIRST_DOUBT = 0.6
"""Each attempt uses this share of the doubt that is left."""


@dataclass(frozen=True)
class _Pace:
    """How closely a search approaches the failure rate. A closer one saves pools and takes more trials."""

    good: float
    bad: float
    """The sequential test tells these two shares of the failure rate apart, at odds of 9 to 1."""
    final_failures: int
    """The final trials are so many that a design just at the rate would fail this often."""
    steps: int
    """The size is settled to one part in this many."""


_CLOSE, _BRISK = _Pace(0.25, 0.65, 40, 50), _Pace(0.1, 0.5, 20, 30)
_SLOW_TRIALS = 20_000
"""From this n times k on, trials are slow enough to call for the brisk pace."""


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


class MeasuredDesign(Matrix, words="measured.describe", brief="pools items k measured"):
    """A `Matrix` to decode with `most_likely`, with its measured failure rate. `for_likely` makes one.

    Examples:
        >>> design = gt.designs.for_likely(30, 1, failure=0.2)
        >>> gt.most_likely(design, gt.noiseless(design, [7]), k=design.k, p=1)
        [7]
    """

    _model: Model
    measured: Measured
    """What the final trials found."""

    @property
    def k(self) -> int:
        """The most positive items."""
        return self._model.k or 0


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
    if (failure := chance("failure", failure, one=False)) < MIN_FAILURE:
        raise InputError(
            f"a failure rate below {MIN_FAILURE:g} takes too many trials. A proved design can meet it"
        )
    limits = checked_limits(max_pool_size, max_pools_per_item)
    search = _Search(n, model, failure, limits, whole_number("seed", seed), Deadline(time_limit), progress)
    pools = search.smallest_promising()
    attempt = 0
    while True:
        matrix, doubt = search.matrix(pools), (1 - CONFIDENCE) * _FIRST_DOUBT * (1 - _FIRST_DOUBT) ** attempt
        if measured := search.confirmed(matrix, doubt):
            return MeasuredDesign._extending(matrix, _model=model, measured=measured)
        attempt += 1
        pools = search.larger(pools, 1 + attempt * pools // search.pace.steps)


def estimated_pools(n: int, k: int, p: float, failure: float) -> int:
    """A rule of thumb: the bits that name the positives, and some for safety, over the bits in one pool."""
    needed = math.log2(math.comb(n, k))
    bits = max(needed, 1.8 * needed + 1.5 * math.log2(DEFAULT_FAILURE / failure), 1)
    return math.ceil(bits / max(math.log2(1 + p * (1 - p) ** min((1 - p) / p, 1e9)), 1e-9))


class _Search:
    def __init__(
        self,
        n: int,
        model: Model,
        failure: float,
        limits: tuple[int | None, int | None],
        seed: int,
        deadline: Deadline,
        progress: Progress | None,
    ) -> None:
        self._n, self._k, self._model, self._failure, self._limits = n, model.k or 0, model, failure, limits
        self._seed, self._deadline, self._progress = seed, deadline, progress
        self._random = np.random.default_rng(seed)
        self.pace = _CLOSE if n * self._k < _SLOW_TRIALS else _BRISK
        self._final_trials = math.ceil(self.pace.final_failures / failure)
        self._pool_limit = min(n, limits[0] or n)
        # Testing every item alone this often is ample, so the search ends there.
        ample = math.ceil(min(8 * math.log(4 * n / failure) / model.p, _MAX_DENSE_POOLS))
        self._heaviest = min(limits[1] or ample, ample)
        self._sizes = range(-(-n // self._pool_limit), min(n * self._heaviest, 16 * n + _MAX_DENSE_POOLS) + 1)
        if (1 - model.p) ** self._heaviest > failure or estimated_pools(
            n, self._k, model.p, failure
        ) > _MAX_DENSE_POOLS:
            raise self._hopeless()

    def matrix(self, pools: int) -> Matrix:
        """At this density about half of the pools are positive, so that each tells the most."""
        dense = round(pools / (1.2 * self._k + 1))
        weight = min(max(dense, -(-pools // self._n)), self._heaviest, pools * self._pool_limit // self._n)
        return balanced(self._n, pools, weight, np.random.default_rng([self._seed, 1, pools]))

    def smallest_promising(self) -> int:
        """Step away from the estimate until one size is promising and another is not, and then bisect."""
        low, high = self._sizes[0] - 1, estimated_pools(self._n, self._k, self._model.p, self._failure)
        high = min(max(high, self._sizes[0]), self._sizes[-1])
        bracketed, step = False, 1 + high // 12
        while not self._is_promising(high):
            low, high, step, bracketed = high, self.larger(high, step), 2 * step, True
        while high - low > max(1, high // self.pace.steps):
            trial = (low + high) // 2 if bracketed else max(high - 1 - high // 12, low + 1)
            low, high, bracketed = (
                (low, trial, bracketed) if self._is_promising(trial) else (trial, high, True)
            )
        return high

    def larger(self, pools: int, step: int) -> int:
        if pools == self._sizes[-1]:
            raise self._hopeless()
        return min(pools + step, self._sizes[-1])

    def confirmed(self, matrix: Matrix, doubt: float) -> Measured | None:
        """Fresh trials at each number of positives, unless one of them misses the rate.

        The largest of the limits is wrong only if the limit of the worst number is, so each may use all the
        doubt. Fewer positives seldom fail, so those share it between a short run with no failure and a full
        one.
        """
        full = self._final_trials
        short = math.ceil(math.log(doubt / 2) / math.log1p(-self._failure))
        found = self._run(matrix, self._k, full, doubt)
        for positives in reversed(range(self._k)):
            if not found:
                break
            fewer = self._run(matrix, positives, short, doubt / 2) or self._run(
                matrix, positives, full, doubt / 2
            )
            found = fewer and Measured(found.trials, found.failures, max(found.at_most, fewer.at_most))
        return found

    def _run(self, matrix: Matrix, positives: int, trials: int, doubt: float) -> Measured | None:
        doing, failures = f"confirming {matrix.pools:,} pools, with {positives} positive", 0
        for failed in islice(self._trials(matrix, positives, doing, trials), trials):
            failures += failed
            if failed and clopper_pearson(trials, failures, doubt)[1] > self._failure:
                return None
        limit = clopper_pearson(trials, failures, doubt)[1]
        return Measured(trials, failures, limit) if limit <= self._failure else None

    def _is_promising(self, pools: int) -> bool:
        """Wald's sequential test, which ends early in favour of the likelier side if it runs long."""
        good, bad = self.pace.good * self._failure, self.pace.bad * self._failure
        test, most = SequentialTest(good, bad, wrong_pass=1 / 9, wrong_reject=1 / 9), self._final_trials // 2
        for failed in islice(
            self._trials(self.matrix(pools), self._k, f"trying {pools:,} pools", most), most
        ):
            test.record(failed=failed)
            if test.passed or test.rejected:
                break
        return test.log_ratio < 0

    def _trials(self, matrix: Matrix, positives: int, doing: str, total: int) -> Iterator[bool]:
        for done, failed in enumerate(
            likely_failures(matrix, self._model, self._random, positives=positives)
        ):
            if self._deadline.passed:
                raise UndecidedError(f"the time limit ended while {doing}")
            if self._progress:
                self._progress(doing, done, total)
            yield failed

    def _hopeless(self) -> InputError:
        return InputError(
            f"no design of n = {self._n:,}{limits_in_words(*self._limits)} was found that meets a failure "
            f"rate of {self._failure:g} at k = {self._k} and p = {self._model.p:g}. "
            f"Allow more with {option('failure')}"
        )
