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

from gtverify.core.arguments import whole_number
from gtverify.core.clock import Deadline, Progress
from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InputError, InternalError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import OutcomeLike, as_outcome
from gtverify.core.probability import DEFAULT_FAILURE, failure_bound, least_e
from gtverify.core.verdicts import Margin, Verdict
from gtverify.decoding.pools import holders, marked, pools_among, without
from gtverify.verify.certify import certify
from gtverify.verify.margins import bracket
from gtverify.verify.recipes import recipe_margin

# The exact margin can cost far more than the guarantee, and only tells how much room is left.
_SECONDS_FOR_MARGIN = 2.0


@dataclass(frozen=True)
class Decoding(Readable, words="decoding.describe_decoding", brief="guaranteed positives k e"):
    """The distance decoder's answer for one outcome. Items and pools are positions from 0, in rising order.

    Examples:
        >>> gt.interpret(np.eye(3), [0, 1, 0], k=1, e=0)
        <Decoding guaranteed=True, positives=(1,), k=1, e=0>
    """

    k: int
    """The most positive items."""
    e: int
    """The most pools that one positive may fail to show in."""
    positives: tuple[int, ...]
    """The distance decoder's answer: the items with at most e negative pools."""
    sure: tuple[int, ...]
    """All the positives if guaranteed. Otherwise those that are the only one in some positive pool.

    Without a guarantee, one false pool can make such an item wrong. `explain` says which items are proved.
    """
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
    """The pools that were left out."""
    p: float | None
    """The chance that a positive shows in a pool, if e was derived from it."""
    failure_probability: float | None
    """Given p, at most how often one of k positives misses more than e pools."""

    @property
    def false_pools_allowed(self) -> int | None:
        """How many falsely positive pools the guarantee survives, if there is one."""
        return self.margin.at_least - 1 - self.e if self.guaranteed else None


def interpret(
    matrix: MatrixLike,
    outcome: OutcomeLike,
    k: int,
    e: int | None = None,
    *,
    p: float | None = None,
    failure: float | None = None,
    failed: Iterable[int] = (),
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Decoding:
    """Run the distance decoder, and work out whether the design guarantees its answer.

    Args:
        matrix: The design: a `Matrix`, an array of pools x items, or a path.
        outcome: One 0 or 1 for each pool, or any other outcome that `decode` takes.
        k: The most positive items.
        e: The most pools that one positive may fail to show in. Give either this or `p`.
        p: The chance that a positive shows in a pool. Then e is the least that meets `failure`. If the
            design is k-disjunct but does not tolerate that e, it is the most that the design does tolerate.
        failure: With `p`, how often some positive may be missed. The default is 0.01.
        failed: The positions of pools to leave out, besides those that `outcome` marks as failed.
        time_limit: Seconds after which the guarantee is left open.
        progress: Called now and then with what is being done, how much is done, and how much there is.

    Returns:
        The items reported, the pools that they leave unexplained, and whether the answer is guaranteed.

    Examples:
        >>> plate = gt.load("examples/plate.csv")
        >>> results = gt.load_outcome("examples/plate_results.csv", plate, positive_below=36)
        >>> gt.interpret(plate, results, k=2, e=1)
        <Decoding guaranteed=True, positives=(72, 216), k=2, e=1>
    """
    whole, k, deadline = as_matrix(matrix), whole_number("k", k, least=1), Deadline(time_limit)
    results = as_outcome(whole, outcome, failed)
    lit, design = results.positive, without(whole, results.failed)
    e = _asked_e(design, k, e, p, failure)

    margin = _Margin(design, k, deadline, progress, _inherited_margin(whole, design, k, deadline))
    if p is not None:
        e = margin.largest_tolerated(e)

    misses = design.weights - pools_among(design, lit)
    reported = misses <= e
    inside = holders(design, marked(reported))
    unexplained = lit & (inside == 0)
    guaranteed = bool(reported.sum() <= k) and margin.exceeds(e + int(unexplained.sum()))
    sure = reported if guaranteed else reported & (pools_among(design, lit & (inside == 1)) > 0)
    found = Decoding(
        k=k,
        e=e,
        positives=marked(reported),
        sure=marked(sure),
        possible=marked(reported & ~sure),
        unexplained_pools=marked(unexplained),
        near_misses=marked((misses == e + 1) & (pools_among(design, unexplained) > 0)),
        guaranteed=guaranteed,
        margin=Margin(k, margin.at_least, margin.at_most),
        failed_pools=results.failed,
        p=None if p is None else float(p),
        failure_probability=None if p is None else failure_bound(design.weights, k, e, p),
    )
    return with_context(found, design, results, failure or DEFAULT_FAILURE)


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


def _inherited_margin(whole: Matrix, design: Matrix, k: int, deadline: Deadline) -> int:
    """What the recipe of `whole` still proves of `design`: no item lost more private pools than pools."""
    if design is whole:
        return 0
    lost = int((whole.weights - design.weights).max())
    return max(0, recipe_margin(whole, k, deadline.share(0.25), wanted=lost + 1) - lost)
