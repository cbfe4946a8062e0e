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

from gtverify.core.arguments import option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import Readable, with_context
from gtverify.core.errors import InputError, InternalError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import Outcome, OutcomeLike, as_outcome
from gtverify.core.probability import DEFAULT_FAILURE, failure_bound, least_e
from gtverify.core.verdicts import Margin, Verdict
from gtverify.decoding.pools import holders, marked, pools_among, without
from gtverify.verify.certify import certify
from gtverify.verify.margins import bound_margin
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
    whole, deadline = as_matrix(matrix), Deadline(time_limit)
    interpreter = Interpreter(whole, as_outcome(whole, outcome, failed), k, e, p, failure, progress)
    interpreter.bracket_margin(deadline)
    return interpreter.decode(interpreter.tolerated_e(deadline), deadline)


class Interpreter:
    """The distance decoder on one outcome, with margin(k) narrowed only as far as its guarantee needs."""

    def __init__(
        self,
        whole: Matrix,
        results: Outcome,
        k: int,
        e: int | None,
        p: float | None,
        failure: float | None,
        progress: Progress | None,
    ) -> None:
        self._whole, self._p, self._progress = whole, p, progress
        self.matrix, self.results = without(whole, results.failed), results
        self.k = whole_number("k", k, minimum=1)
        self.e = _asked_e(self.matrix, self.k, e, p, failure)
        self._failure = failure or DEFAULT_FAILURE
        self._at_least, self._at_most = 0, int(self.matrix.weights.min())

    def bracket_margin(self, deadline: Deadline) -> None:
        """Spend a small part of the time on the exact margin."""
        inherited = _inherited_margin(self._whole, self.matrix, self.k, deadline)
        seconds = min(_SECONDS_FOR_MARGIN, (deadline.time_limit or np.inf) / 4)
        found = bound_margin(self.matrix, self.k, time_limit=seconds, progress=self._progress)
        self._narrow(max(inherited, found.at_least), found.at_most)

    def tolerated_e(self, deadline: Deadline) -> int:
        """The e that was given. If p gave it, the largest up to it that is not refuted, unless all are."""
        lowered = self.e
        while self._p is not None and self._at_most and self._margin_exceeds(lowered, deadline) is False:
            lowered = self._at_most - 1
        return lowered if self._at_most else self.e

    def is_final(self, e: int) -> bool:
        """Whether no amount of time would change `e`, which `tolerated_e` gave."""
        return self._p is None or e < self._at_least or not self._at_most

    def decode(self, e: int, deadline: Deadline) -> Decoding:
        """The answer at `e`. Its guarantee is left open if the deadline comes first."""
        matrix, lit, k, p = self.matrix, self.results.positive, self.k, self._p
        misses = matrix.weights - pools_among(matrix, lit)
        reported = misses <= e
        inside = holders(matrix, marked(reported))
        unexplained = lit & (inside == 0)
        guaranteed = bool(reported.sum() <= k) and self._margin_exceeds(e + int(unexplained.sum()), deadline)
        sure = reported if guaranteed else reported & (pools_among(matrix, lit & (inside == 1)) > 0)
        found = Decoding(
            k=k,
            e=e,
            positives=marked(reported),
            sure=marked(sure),
            possible=marked(reported & ~sure),
            unexplained_pools=marked(unexplained),
            near_misses=marked((misses == e + 1) & (pools_among(matrix, unexplained) > 0)),
            guaranteed=guaranteed,
            margin=Margin(k, self._at_least, self._at_most),
            failed_pools=self.results.failed,
            p=None if p is None else float(p),
            failure_probability=None if p is None else failure_bound(matrix.weights, k, e, p),
        )
        return with_context(found, matrix, self.results, self._failure)

    def _margin_exceeds(self, count: int, deadline: Deadline) -> bool | None:
        """Whether margin(k) > count, or None if the deadline comes first."""
        if self._at_least <= count < self._at_most:
            limit = deadline.time_limit
            result = certify(self.matrix, self.k, count, time_limit=limit, progress=self._progress)
            if result.verdict is Verdict.UNKNOWN:
                return None
            found = result.counterexample
            self._narrow(*(0, len(found.private_pools)) if found else (count + 1, self._at_most))
        return count < self._at_least

    def _narrow(self, at_least: int, at_most: int) -> None:
        self._at_least, self._at_most = max(self._at_least, at_least), min(self._at_most, at_most)
        if self._at_least > self._at_most:
            raise InternalError(f"margin({self.k}) is at least {self._at_least} and at most {self._at_most}")


def _asked_e(matrix: Matrix, k: int, e: int | None, p: float | None, failure: float | None) -> int:
    if (e is None) == (p is None):
        raise InputError(
            f"give either {option('e')}, the most pools that one positive may fail to show in, or "
            f"{option('p')}, the chance that it shows in a pool. {option('e', 0)} says that the test never "
            "misses"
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
