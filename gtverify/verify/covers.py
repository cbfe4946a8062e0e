"""A cover for each of some chosen items, where `certify` stops at the first."""

from collections.abc import Iterable, Iterator

import numpy as np

from gtverify.core.budget import Budget, Deadline, Progress
from gtverify.core.matrix import Matrix
from gtverify.core.verdicts import Counterexample, verify_counterexample
from gtverify.verify.scheduler import Scheduler
from gtverify.verify.stages import ProvedBounds

_LOOK_AHEAD = 32  # how many items the scheduler is given at once. Those that stay open are asked about again


class CoverFinder:
    """Exact answers for one matrix, each worked out when it is first asked for, and then remembered.

    Every method raises `UndecidedError` if it needs to work once the deadline has passed.
    """

    def __init__(self, matrix: Matrix, k: int, deadline: Deadline | None = None) -> None:
        self.matrix, self.k, self.deadline = matrix, k, deadline or Deadline()
        self._scheduler, self._proved = Scheduler(matrix, "covers", jobs=1), ProvedBounds(matrix, k)
        self._found: dict[tuple[int, int], Counterexample] = {}  # keyed by item and e

    def find(self, item: int, e: int) -> Counterexample | None:
        """At most k others that leave `item` e private pools or fewer, if there are any."""
        return next(self.find_all([item], e), None)

    def find_all(
        self, items: Iterable[int], e: int, progress: Progress | None = None
    ) -> Iterator[Counterexample]:
        """`find` for each of `items` that has a cover, in order, and no sooner than it is asked for."""
        waiting = list(items)
        for at, item in enumerate(waiting):
            while self._proved.floors[item] <= e and (item, e) not in self._found:
                Budget(self.deadline).spend()
                if progress:
                    progress("searching item by item", at, len(waiting))
                ahead = [each for each in waiting[at : at + _LOOK_AHEAD] if (each, e) not in self._found]
                result = self._scheduler.decide(self._proved, e, self.deadline, np.array(ahead))
                if found := result.counterexample:
                    self._found[found.item, e] = found
            if found := self._found.get((item, e)):
                yield found

    def find_tightest(self, item: int) -> Counterexample:
        """The others that leave `item` the fewest private pools."""
        best = verify_counterexample(self.matrix, self.k, self.matrix.pools, item, ())
        while best.private_pools and (better := self.find(item, len(best.private_pools) - 1)):
            best = better
        return best
