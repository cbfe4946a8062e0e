"""The distance decoder's answer for one outcome, and whether the design guarantees it.

Suppose that at most k items are positive, each misses at most e of its pools, and b pools are falsely
positive. The decoder reports every positive. A negative item has margin(k) pools that hold no positive, and
all but b of them are negative, so it is cleared when e + b < margin(k). If the answer is right, the falsely
positive pools are exactly the unexplained ones, so an outcome with more of those than that allows gets no
guarantee.
"""

from collections.abc import Callable
from dataclasses import dataclass

from gtverify.core.arguments import option, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.display import ReadableWith
from gtverify.core.errors import InputError, InternalError
from gtverify.core.probability import DEFAULT_FAILURE, failure_bound, least_e
from gtverify.core.verdicts import Margin, Verdict
from gtverify.decoding.run import Run, nonzero
from gtverify.verify.certify import certify
from gtverify.verify.margins import bound_margin, recipe_margin

# The exact margin can cost far more than the guarantee, and only tells how much room is left.
_SECONDS_FOR_MARGIN = 2.0


@dataclass(frozen=True)
class Decoding(ReadableWith[Callable[["Decoding"], str]], brief="guaranteed positives k e"):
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

    def _describe(self, describe: Callable[["Decoding"], str]) -> str:
        """Advice on what to retest takes a whole diagnosis, so `interpret` supplies the function for that."""
        return describe(self)


class DistanceDecoder:
    """Decodes one run. It keeps bounds on margin(k), and narrows them only as far as a guarantee needs."""

    def __init__(
        self,
        run: Run,
        k: int,
        e: int | None,
        p: float | None,
        failure: float | None,
        progress: Progress | None,
    ) -> None:
        self.run, self._k, self._p, self._progress = run, whole_number("k", k, minimum=1), p, progress
        # What is proved so far of margin(k).
        self._at_least, self._at_most = 0, int(run.matrix.weights.min())
        if (e is None) == (p is None):
            raise InputError(
                f"give either {option('e')}, the most pools that one positive may fail to show in, or "
                f"{option('p')}, the chance that it shows in a pool. {option('e', 0)} says that the test "
                "never misses"
            )
        if p is None and failure is not None:
            raise InputError("a failure rate is the target from which p derives e, so it does not go with e")
        self.failure = DEFAULT_FAILURE if failure is None else failure
        self.asked_e = whole_number("e", e) if p is None else least_e(run.matrix.weights, k, p, self.failure)
        """The e that was given, or else the least that meets the `failure` rate."""

    def choose_e(self, deadline: Deadline) -> tuple[int, bool]:
        """The e to decode at, and whether it is final, so that no amount of time would change it.

        An e that was given stands. One that p gave is lowered to the largest that the design tolerates,
        unless it tolerates none.
        """
        self._bound_margin(deadline)
        e = self.asked_e
        while self._p is not None and self._at_most:
            tolerated = self._margin_exceeds(e, deadline)
            if tolerated is not False:  # it is True, or else None because time ran out
                return e, bool(tolerated)
            e = self._at_most - 1
        return self.asked_e, True

    def decode(self, e: int, deadline: Deadline) -> Decoding:
        """The answer at `e`. Its guarantee is left open if the deadline comes first."""
        run, k, p = self.run, self._k, self._p
        reported = run.negative_counts <= e
        positives = nonzero(reported)
        reported_in_pool = run.count_per_pool(positives)
        unexplained = run.positive & (reported_in_pool == 0)
        guaranteed = len(positives) <= k and self._margin_exceeds(e + int(unexplained.sum()), deadline)
        # Without a guarantee, "sure" is the rule of the DD (definite defectives) decoder.
        alone_in_a_pool = run.count_per_item(run.positive & (reported_in_pool == 1)) > 0
        sure = reported if guaranteed else reported & alone_in_a_pool
        return Decoding(
            k=k,
            e=e,
            positives=positives,
            sure=nonzero(sure),
            possible=nonzero(reported & ~sure),
            unexplained_pools=nonzero(unexplained),
            near_misses=nonzero((run.negative_counts == e + 1) & (run.count_per_item(unexplained) > 0)),
            guaranteed=guaranteed,
            margin=Margin(k, self._at_least, self._at_most),
            failed_pools=run.failed,
            p=None if p is None else float(p),
            failure_probability=None if p is None else failure_bound(run.matrix.weights, k, e, p),
        )

    def _bound_margin(self, deadline: Deadline) -> None:
        """Spend a small part of the time on the exact margin."""
        run = self.run
        if run.failed:
            # The recipe is that of the whole design. No item is in more than `lost` failed pools, so the
            # margin is lower by that much at most.
            lost = int((run.design.weights - run.matrix.weights).max())
            proved = recipe_margin(run.design, self._k, deadline.share(0.25), wanted=lost + 1)
            self._narrow(proved - lost, self._at_most)
        seconds = min(_SECONDS_FOR_MARGIN, deadline.share(0.25).time_limit or _SECONDS_FOR_MARGIN)
        found = bound_margin(run.matrix, self._k, time_limit=seconds, progress=self._progress)
        self._narrow(found.at_least, found.at_most)

    def _margin_exceeds(self, count: int, deadline: Deadline) -> bool | None:
        """Whether margin(k) > count, or None if the deadline comes first."""
        if self._at_least <= count < self._at_most:
            limit = deadline.time_limit
            result = certify(self.run.matrix, self._k, count, time_limit=limit, progress=self._progress)
            if result.verdict is Verdict.UNKNOWN:
                return None
            if result.counterexample:
                self._narrow(0, len(result.counterexample.private_pools))
            else:
                self._narrow(count + 1, self._at_most)
        return count < self._at_least

    def _narrow(self, at_least: int, at_most: int) -> None:
        self._at_least, self._at_most = max(self._at_least, at_least), min(self._at_most, at_most)
        if self._at_least > self._at_most:
            raise InternalError(f"margin({self._k}) is at least {self._at_least} and at most {self._at_most}")
