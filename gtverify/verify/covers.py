"""The engines' question for chosen items, all of them, where `certify` stops at the first cover."""

from collections.abc import Iterable, Iterator

import numpy as np

from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InternalError, UndecidedError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Counterexample, verify_counterexample
from gtverify.engines.greedy import greedy_cover
from gtverify.engines.interpreted import Interpreted
from gtverify.engines.question import Answers, Cover, Engine, Stop
from gtverify.engines.roster import Roster
from gtverify.verify.batches import ask_in_batches

_MAX_INTERPRETED_ITEMS = 500
_INTERPRETED_BUDGET = 15_000_000
_BATCH = 128


class CoverFinder:
    """Exact answers for one matrix, from the cheapest engine that has one, and remembered.

    Every method raises `UndecidedError` once the deadline has passed.
    """

    def __init__(self, matrix: Matrix, k: int, deadline: Deadline | None = None) -> None:
        self.matrix, self.k = matrix, k
        self._deadline = deadline or Deadline()
        self._roster = Roster(matrix)
        # Plain Python spares a small design the wait for the compiled search.
        budget = _INTERPRETED_BUDGET if matrix.items <= _MAX_INTERPRETED_ITEMS else -1
        self._interpreted = Interpreted(matrix, budget)
        self._known: dict[tuple[int, int], Counterexample | None] = {}

    def for_matrix(self, matrix: Matrix) -> "CoverFinder":
        """The same for another matrix, within the same deadline."""
        return CoverFinder(matrix, self.k, self._deadline)

    def find(self, item: int, e: int) -> Counterexample | None:
        """At most k others that leave `item` e private pools or fewer, if there are any."""
        return next(self.find_all([item], e), None)

    def find_all(
        self, items: Iterable[int], e: int, progress: Progress | None = None
    ) -> Iterator[Counterexample]:
        """`of` for each of `items` that has a cover, in order, and no sooner than it is asked for."""
        waiting = list(items)
        for at, item in enumerate(waiting):
            while (item, e) not in self._known:
                if progress:
                    progress("searching item by item", at, len(waiting))
                self._advance([each for each in waiting[at : at + _BATCH] if (each, e) not in self._known], e)
            if found := self._known[item, e]:
                yield found

    def find_tightest(self, item: int) -> Counterexample:
        """The others that leave `item` the fewest private pools."""
        best = verify_counterexample(self.matrix, self.k, self.matrix.pools, item, ())
        while best.private_pools and (better := self.find(item, len(best.private_pools) - 1)):
            best = better
        return best

    def _advance(self, items: list[int], e: int) -> None:
        """Settle some of `items`. Greedy is quickest where covers abound, and a batch where they don't."""
        if self._deadline.passed:
            raise UndecidedError("the time limit ended")
        for answers in self._attempts(np.array(items), e):
            self._known.update(((item, e), None) for item in answers.safe.tolist())
            if cover := answers.cover:
                self._known[cover.item, e] = verify_counterexample(
                    self.matrix, self.k, e, cover.item, cover.others
                )
            if cover or len(answers.safe):
                return
        if not self._deadline.passed:
            raise InternalError(f"an exact engine left item {items[0]} open with time to spare")

    def _attempts(self, items: Positions, e: int) -> Iterator[Answers]:
        first = int(items[0])
        if (greedy := greedy_cover(self.matrix, first, self.k, e)) is not None:
            yield Answers(items[:0], Cover(first, greedy))
        if self._roster.has_bounds:
            yield self._roster.engine("bounds", self._deadline).answer(items, self.k, e, Stop())
        yield self._interpreted.answer(items, self.k, e, Stop())
        yield self._swept(self._roster.engine("search", self._deadline), items, e)

    def _swept(self, engine: Engine, items: Positions, e: int) -> Answers:
        safe = [items[:0]]

        def record(new: Positions, done: int) -> None:
            safe.append(new)

        cover = ask_in_batches(
            engine, items, self.k, e, jobs=1, batch_seconds=0.1, deadline=self._deadline, record=record
        )
        return Answers(np.concatenate(safe), cover)
