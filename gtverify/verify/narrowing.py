"""Narrowing the range of one margin: counterexamples lower its upper bound, and proofs raise its lower bound.

Without a time limit this is a linear search from above, as in MaxSAT: each counterexample lowers the upper
bound, until one e is proved. An item that is safe at e is safe at every smaller e, so the whole search costs
about one proof.

If that proof is cut short it gives no lower bound at all. So under a time limit, the search from above gets
only a first share. After it, tabu search lowers the upper bound, samples of the items show the largest e that
can be proved in the time left, and that e is proved. The clock only chooses which questions are asked.
"""

from bisect import bisect_left

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.errors import InternalError
from gtverify.core.matrix import private_pools
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Counterexample, Margin
from gtverify.engines.compiled import loader
from gtverify.engines.greedy import extend_greedily
from gtverify.verify.scheduler import Scheduler
from gtverify.verify.stages import ProvedBounds

# Shares of the time that is left.
_FIRST_SHARE = 0.15  # for the search from above
_TABU_SHARE = 0.05
_MAX_SHARE = 0.8  # for any one question, so that a smaller e can still be proved if it gets no answer
_MAX_CAUTIOUS_SHARE = 0.2  # for a sample in the bisection on e, so that there is time for several

# A sample keeps pace if, at its speed, all open items would be proved in this multiple of the time left.
_PACE = 0.9
_EXACT_PACE = 1.5  # for the sample at the exact margin, so that bad luck does not rule that out

_SAMPLE_STRIDE = 32  # a sample takes one in so many of the open items
_MOVES_PER_PICK = 10, 40, 160, 640, 2560  # in each pass of tabu search over the items


def narrow_margin(scheduler: Scheduler, known: Margin, deadline: Deadline) -> Margin:
    """Narrow the `known` range of a margin until its ends meet, or the deadline passes."""
    search = _MarginSearch(scheduler, known)
    if not search.descend(search.upper, deadline.share(_FIRST_SHARE), search.items):
        # A design that has not needed the compiled search must not wait for it, and z3 decides alone.
        if "search" in loader.loaded and scheduler.mode != "z3":
            search.descend_by_tabu(deadline.share(_TABU_SHARE))
        if search.keeps_pace(search.upper, _SAMPLE_STRIDE, deadline, _EXACT_PACE):
            search.prove(search.upper - 1, deadline)
    while search.lower < search.upper and not deadline.passed:
        search.prove(search.largest_e_in_time(deadline), deadline)
    if search.lower > search.upper:
        raise InternalError(
            f"margin({known.k}) was proved at least {search.lower}, and shown at most {search.upper}"
        )
    return Margin(known.k, search.lower, search.upper)


class _MarginSearch:
    """The bounds on one margin, and the ways to move them.

    Only an e below the upper bound can be proved. Given a larger one, each method uses `upper - 1`.
    """

    def __init__(self, scheduler: Scheduler, known: Margin) -> None:
        self._scheduler, self.upper = scheduler, known.at_most
        self._proved = ProvedBounds(scheduler.matrix, known.k, known.at_least)
        # The lightest items are the likeliest to have a cover.
        self.items = np.argsort(scheduler.matrix.weights, kind="stable")

    @property
    def lower(self) -> int:
        return int(self._proved.floors.min())

    def descend(self, e: int, deadline: Deadline, items: Positions) -> bool:
        """Search from e downwards until all of `items` are safe. Whether that ends in time."""
        while len(items := self._open_among(items, e)) and not deadline.passed:
            e = min(e, self.upper - 1)
            if found := self._scheduler.decide(self._proved, e, deadline, items).counterexample:
                self._lower_upper_bound(found)
        return not deadline.passed

    def descend_by_tabu(self, deadline: Deadline) -> None:
        """Lower the upper bound by passes of tabu search, each longer than the last."""
        for moves in _MOVES_PER_PICK:
            items = self.items
            while found := self._scheduler.search_by_tabu(
                self._proved, self.upper - 1, deadline, items, moves
            ):
                self._lower_upper_bound(found)
                items = items[np.argmax(items == found.item) :]  # those before it failed at a larger e

    def largest_e_in_time(self, deadline: Deadline) -> int:
        """The largest e at which a sample keeps pace, or else the smallest that is not proved."""

        def is_too_slow(e: int) -> bool:
            return not self.keeps_pace(e, _SAMPLE_STRIDE, deadline, cautious=True)

        return bisect_left(range(self.upper), True, self.lower + 1, key=is_too_slow) - 1

    def prove(self, e: int, deadline: Deadline) -> None:
        """Prove e, for half of the open items at a time.

        A sample can miss a hard item, and the machine can get busy. So whenever the work falls behind, e goes
        halfway down to the lower bound. The items that are proved by then are safe at that e too.
        """
        while len(self._open_among(self.items, e)) and not deadline.passed:
            if not self.keeps_pace(e, 2, deadline):
                e = (self.lower + e) // 2

    def keeps_pace(
        self, e: int, stride: int, deadline: Deadline, pace: float = _PACE, cautious: bool = False
    ) -> bool:
        """Try to prove e for a sample of one in `stride` open items. Whether that fits its share of the time.

        The lightest item can take far longer than any other. A `cautious` sample starts with it, and gets
        less time at most. Any other sample leaves it out, unless it is the only open item.
        """
        items = self._open_among(self.items, e)
        sample = items[0 if cautious else min(stride, len(items)) - 1 :: stride]
        share = min(pace * len(sample) / max(len(items), 1), _MAX_CAUTIOUS_SHARE if cautious else _MAX_SHARE)
        return self.descend(e, deadline.share(share), sample)

    def _open_among(self, items: Positions, e: int) -> Positions:
        return items[self._proved.floors[items] <= min(e, self.upper - 1)]

    def _lower_upper_bound(self, found: Counterexample) -> None:
        """A cover may have picks to spare, which can lower the bound further."""
        matrix = self._scheduler.matrix
        cover = extend_greedily(matrix, found.item, found.cover, self._proved.k)
        self.upper = len(private_pools(matrix, found.item, cover))
