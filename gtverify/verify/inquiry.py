"""Settling (k, e) for one matrix: which engines run in what order, and the ledger of what they proved.

"Proved" is decided in one place, `Inquiry.settle`, and only by the ledger: every item must have been
reported safe. A stage that ends early, for whatever reason, leaves its items open.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Literal

from gtverify.core.arguments import one_of, whole_number
from gtverify.core.clock import Deadline, Progress
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Result, Verdict, replayed
from gtverify.engines.greedy import Greedy
from gtverify.engines.inspection import identical_items
from gtverify.engines.interpreted import Interpreted
from gtverify.engines.question import Cover, Engine
from gtverify.engines.roster import Name, Roster
from gtverify.verify.ledger import Ledger
from gtverify.verify.schedule import sweep

if TYPE_CHECKING:
    from gtverify.verify.cluster import Cluster

EngineName = Literal["auto", "z3", "search"]
ENGINES: tuple[EngineName, ...] = ("auto", "z3", "search")

_SAMPLE = 2
_GREEDY_ITEMS = 32
# Plain Python gets about the half second that it costs to import the compiled search.
_SMALL_PAIRS = 300_000
_INTERPRETED_BUDGET = 1_500_000
_DOING = {"bounds": "counting overlaps", "tiny search": "trying easy cases"}


@dataclass(frozen=True)
class _Stage:
    engine: Engine
    items: Positions
    jobs: int = 1
    doing: str = "checking items"
    batch_seconds: float = 0.1


class Inquiry:
    """Questions about one matrix. Its engines are kept from one question to the next."""

    def __init__(
        self,
        matrix: Matrix,
        engine: str,
        jobs: int | None,
        progress: Progress | None = None,
        cluster: "Cluster | None" = None,
    ) -> None:
        self.matrix = matrix
        self.engine = one_of("engine", engine, ENGINES)
        self._jobs = _cores() if jobs is None else whole_number("jobs", jobs, least=1, most=4096)
        self._progress = progress
        self._cluster = cluster
        self._roster = Roster(matrix, progress)

    def settle(
        self, ledger: Ledger, e: int, deadline: Deadline, save: Callable[[], None] = lambda: None
    ) -> Result:
        """Prove or refute (ledger.k, e), adding to `ledger` and calling `save` as it grows."""
        k = ledger.k
        found, method = self._first_cover(ledger, e, deadline, save)
        counterexample = None if found is None else replayed(self.matrix, k, e, found.item, found.others)
        still_open = ledger.open_items(e)
        if counterexample is None:
            verdict = Verdict.UNKNOWN if len(still_open) else Verdict.PROVED
            if verdict is Verdict.UNKNOWN and not deadline.passed:
                raise InternalError(f"an exact engine left item {still_open[0]} open with time to spare")
            method = ledger.method if verdict is Verdict.PROVED else method
        elif counterexample.item in still_open:
            verdict = Verdict.REFUTED
        else:
            raise InternalError(f"item {counterexample.item} was both proved safe and covered")
        proved = self.matrix.items - len(still_open)
        return Result(verdict, *self.matrix.shape, k, e, method, counterexample, proved)

    def _first_cover(
        self, ledger: Ledger, e: int, deadline: Deadline, save: Callable[[], None]
    ) -> tuple[Cover | None, str]:
        inspect = self.engine == "auto" and len(ledger.open_items(e))
        if inspect and (cover := self._cover_by_inspection(ledger.k, e)):
            return cover, "inspection"
        method: str = "bounds" if self.engine == "auto" else self.engine
        for stage in self._stages(ledger, e, deadline):
            method = stage.engine.method

            def record(safe: Positions, done: int, stage: _Stage = stage) -> None:
                ledger.record(safe, e + 1, stage.engine.method)
                save()
                if self._progress:
                    self._progress(f"k = {ledger.k}, e = {e}: {stage.doing}", done, len(stage.items))

            cover = sweep(
                stage.engine,
                stage.items,
                ledger.k,
                e,
                jobs=stage.jobs,
                batch_seconds=stage.batch_seconds,
                deadline=deadline,
                record=record,
            )
            if cover:
                return cover, method
        return None, method

    def _cover_by_inspection(self, k: int, e: int) -> Cover | None:
        lightest = int(self.matrix.weights.argmin())
        if self.matrix.weights[lightest] <= e:
            return Cover(lightest, ())
        return self._twins if k else None

    def _stages(self, ledger: Ledger, e: int, deadline: Deadline) -> Iterator[_Stage]:
        """From cheap to dear. Each stage is chosen once those before it have run, and never by the clock."""

        def remaining() -> Positions:
            return ledger.open_items(e)[: 0 if deadline.passed else None]

        def named(name: Name, items: Positions) -> Iterator[_Stage]:
            if not len(items) or (name == "bounds" and not self._roster.has_bounds):
                return
            doing = _DOING.get(name, "checking items")
            if cluster := self._cluster:
                yield _Stage(cluster.engine(name), items, cluster.slots, doing, cluster.batch_seconds)
            else:
                yield _Stage(self._roster.engine(name, deadline), items, self._jobs, doing)

        def still_open(items: Positions) -> Positions:
            return items[ledger.floors[items] <= e][: 0 if deadline.passed else None]

        if self.engine == "z3":
            yield from named("z3", remaining())
            return
        if self.engine == "auto":
            # A bad design mostly fails at its lightest items, so two of them are tried before the long pass.
            sample = remaining()[:_SAMPLE]
            yield from named("bounds", sample)
            if self._roster.numpy_is_quick:
                yield _Stage(Greedy(self.matrix), still_open(sample))
            else:
                yield from named("tiny search", still_open(sample))
            yield from named("bounds", remaining())
            if len(remaining()) * self.matrix.items <= _SMALL_PAIRS and self._roster.numpy_is_quick:
                yield _Stage(Greedy(self.matrix), remaining()[:_GREEDY_ITEMS])
                # The budget is paid out item by item, so a design that would overrun it is given up early.
                allowance = _INTERPRETED_BUDGET // max(len(remaining()), 1)
                yield _Stage(Interpreted(self.matrix, _INTERPRETED_BUDGET // 20, allowance), remaining())
        # So that no hard item hides an easy counterexample, every item first gets a short search.
        sample = remaining()[:_SAMPLE]
        yield from named("short search", sample)
        # If that left one of the sample open, it would be slow on them all, and a tiny one must do.
        yield from named("tiny search" if len(still_open(sample)) else "short search", remaining())
        yield from named("search", remaining())

    @cached_property
    def _twins(self) -> Cover | None:
        return identical_items(self.matrix)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
