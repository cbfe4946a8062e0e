"""What an outcome says about each item, and whether that answer is guaranteed.

Suppose that at most k items are positive, each misses at most e of its pools, and b pools are falsely
positive. The decoder reports every positive. A negative item has margin(k) pools that hold no positive, and
all but b of them are negative, so it is cleared when e + b < margin(k). If the answer is right, the falsely
positive pools are exactly the unexplained ones, so an outcome with more of those than that allows gets no
guarantee.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.channels import positions, thinned
from gtverify.core.clock import Deadline, Progress
from gtverify.core.decoder import as_outcome
from gtverify.core.errors import InputError, InternalError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.probability import DEFAULT_FAILURE, failure_bound, least_e
from gtverify.core.sparse import Mask
from gtverify.core.verdicts import Margin, Verdict
from gtverify.verify.certify import certify
from gtverify.verify.margins import bracket
from gtverify.verify.recipes import recipe_margin

# The exact margin can cost far more than the guarantee, and only tells how much room is left.
_SECONDS_FOR_MARGIN = 2.0


@dataclass(frozen=True)
class Decoding:
    """The answer for one outcome. Items and pools are positions from 0, in rising order."""

    k: int
    e: int
    positives: tuple[int, ...]
    """The distance decoder's answer: the items with at most e negative pools."""
    sure: tuple[int, ...]
    """All the positives if guaranteed. Otherwise those that are the only one in some positive pool."""
    possible: tuple[int, ...]
    """The other positives."""
    unexplained_pools: tuple[int, ...]
    """The positive pools that hold none of the positives."""
    near_misses: tuple[int, ...]
    """The items in an unexplained pool that have just one negative pool too many."""
    guaranteed: bool | None
    """At most k positives, and e + unexplained pools < margin(k). None if the time limit ended first.

    The answer is then exact, provided that at most k items are positive, each missed at most e pools, and at
    most `false_pools_allowed` pools are falsely positive.
    """
    margin: Margin
    """What is proved of margin(k), without the failed pools."""
    failed_pools: tuple[int, ...]
    p: float | None
    failure_probability: float | None
    """Given p, at most how often one of k positives misses more than e pools."""

    @property
    def false_pools_allowed(self) -> int | None:
        """How many falsely positive pools the guarantee survives, if there is one."""
        return self.margin.at_least - 1 - self.e if self.guaranteed else None


def interpret(
    matrix: MatrixLike,
    outcome: ArrayLike,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    failed: Iterable[int] = (),
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Decoding:
    """Decode one 0/1 value per pool, and work out what can be relied on. Give either `e` or `p`.

    With `p`, e is the least at which a positive is missed with probability `failure` (0.01) or less. If the
    design is k-disjunct but does not tolerate that e, it is the most that the design does tolerate.
    `failed` lists the positions of pools to leave out. Their values in `outcome` are not looked at.
    """
    whole, k, deadline = as_matrix(matrix), whole_number("k", k, least=1), Deadline(time_limit)
    dropped = positions("failed", failed, whole.pools)
    lit, design = as_outcome(whole, outcome, dropped), _without(whole, dropped)
    e = _asked_e(design, k, e, p, failure)

    margin = _Margin(design, k, deadline, progress, _inherited_margin(whole, design, k, deadline))
    if p is not None:
        e = margin.largest_tolerated(e)

    ones = design.by_item
    misses = design.weights - _pools_among(design, lit)
    reported = misses <= e
    holders = np.bincount(ones.take(np.flatnonzero(reported)).values, minlength=design.pools)
    unexplained = lit & (holders == 0)
    guaranteed = bool(reported.sum() <= k) and margin.exceeds(e + int(unexplained.sum()))
    sure = reported if guaranteed else reported & (_pools_among(design, lit & (holders == 1)) > 0)
    return Decoding(
        k=k,
        e=e,
        positives=_where(reported),
        sure=_where(sure),
        possible=_where(reported & ~sure),
        unexplained_pools=_where(unexplained),
        near_misses=_where((misses == e + 1) & (_pools_among(design, unexplained) > 0)),
        guaranteed=guaranteed,
        margin=Margin(k, margin.at_least, margin.at_most),
        failed_pools=dropped,
        p=None if p is None else float(p),
        failure_probability=None if p is None else failure_bound(design.weights, k, e, p),
    )


class _Margin:
    """margin(k), narrowed only as far as the questions put to it need."""

    def __init__(
        self, matrix: Matrix, k: int, deadline: Deadline, progress: Progress | None, at_least: int
    ) -> None:
        self._matrix, self._k, self._deadline, self._progress = matrix, k, deadline, progress
        self.at_least, self.at_most = at_least, int(matrix.weights.min())
        seconds = min(_SECONDS_FOR_MARGIN, (deadline.time_limit or np.inf) / 4)
        first = bracket(matrix, k, time_limit=seconds, progress=progress)
        self._narrow(first.at_least, first.at_most)

    def exceeds(self, count: int) -> bool | None:
        """Whether margin(k) > count, or None if the time limit ends first."""
        if self.at_least <= count < self.at_most:
            limit = self._deadline.time_limit
            result = certify(self._matrix, self._k, count, time_limit=limit, progress=self._progress)
            if result.verdict is Verdict.UNKNOWN:
                return None
            found = result.counterexample
            self._narrow(*(0, len(found.private_pools)) if found else (count + 1, self.at_most))
        return count < self.at_least

    def largest_tolerated(self, e: int) -> int:
        """The largest value up to `e` that is not refuted, or `e` itself if all are."""
        lowered = e
        while self.at_most and self.exceeds(lowered) is False:
            lowered = self.at_most - 1
        return lowered if self.at_most else e

    def _narrow(self, at_least: int, at_most: int) -> None:
        self.at_least, self.at_most = max(self.at_least, at_least), min(self.at_most, at_most)
        if self.at_least > self.at_most:
            raise InternalError(f"margin({self._k}) is at least {self.at_least} and at most {self.at_most}")


def _asked_e(matrix: Matrix, k: int, e: int | None, p: float | None, failure: float | None) -> int:
    if (e is None) == (p is None):
        raise InputError(
            "give exactly one of e, the most pools that a positive may fail to show in, and p, the chance "
            "that it shows in a pool"
        )
    if p is not None:
        return least_e(matrix.weights, k, p, DEFAULT_FAILURE if failure is None else failure)
    if failure is not None:
        raise InputError("a failure rate is the target from which p derives e, so it does not go with e")
    return whole_number("e", e)


def _without(matrix: Matrix, pools: tuple[int, ...]) -> Matrix:
    """`matrix` with `pools` emptied, which says no more than deleting them and keeps every position."""
    working = np.ones(matrix.pools, bool)
    working[list(pools)] = False
    return thinned(matrix, working[matrix.by_item.values]) if pools else matrix


def _inherited_margin(whole: Matrix, design: Matrix, k: int, deadline: Deadline) -> int:
    """What the recipe of `whole` still proves of `design`: no item lost more private pools than pools."""
    if design is whole:
        return 0
    lost = int((whole.weights - design.weights).max())
    return max(0, recipe_margin(whole, k, deadline.share(0.25), wanted=lost + 1) - lost)


def _pools_among(matrix: Matrix, pools: Mask) -> NDArray[np.int64]:
    """For each item, how many of its pools are marked in `pools`."""
    return matrix.by_item.sums(pools[matrix.by_item.values])


def _where(mask: Mask) -> tuple[int, ...]:
    return tuple(np.flatnonzero(mask).tolist())
