"""Settling (k, e) for one matrix: which engines run in what order, and the ledger of what they proved.

"Proved" is decided in one place, `Inquiry.settle`, and only by the ledger: every item must have been
reported safe. A stage that ends early, for whatever reason, leaves its items open.
"""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Literal

import numpy as np

from gtverify.core.arguments import one_of, whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Result, Verdict, verify_counterexample
from gtverify.engines.bounds import Bounds
from gtverify.engines.greedy import Greedy
from gtverify.engines.inspection import identical_items
from gtverify.engines.interpreted import Interpreted
from gtverify.engines.question import Cover, Engine
from gtverify.engines.roster import Name, Roster
from gtverify.verify.batches import ask_in_batches, at_once
from gtverify.verify.ledger import Ledger

if TYPE_CHECKING:
    from gtverify.verify.cluster import Cluster

EngineName = Literal["auto", "z3", "search"]
ENGINES: tuple[EngineName, ...] = ("auto", "z3", "search")

_SAMPLE = 2
_PROBES = 32
_FIRST_BATCH = 32
_MIN_COUNTED = 0.25  # counting costs about this part of the shortest search
# In words that `Interpreted` reads. The whole is about a second, a few times what importing numba takes.
_PLAIN_WORK, _PLAIN_WORK_EACH = 120_000_000, 2_000_000
_BRIEF_CELLS = 10**8  # numpy counts so many in a few hundredths of a second
_DOING = {"bounds": "counting overlaps", "tiny search": "trying easy cases"}


@dataclass(frozen=True)
class _Stage:
    engine: Engine
    items: Positions
    jobs: int = 1
    doing: str = "checking items"
    batch_seconds: float = 0.1
    first_size: int = 1
    sooner: Deadline | None = None
    brief: bool = False
    second_opinions: tuple[Engine, ...] = ()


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
        self._jobs = _cores() if jobs is None else whole_number("jobs", jobs, minimum=1, maximum=4096)
        self._progress = progress
        self._cluster = cluster
        self._roster = Roster(matrix, progress)

    def settle(
        self, ledger: Ledger, e: int, deadline: Deadline, save: Callable[[], None] = lambda: None
    ) -> Result:
        """Prove or refute (ledger.k, e), adding to `ledger` and calling `save` as it grows."""
        k = ledger.k
        found, method = self._first_cover(ledger, e, deadline, save)
        counterexample = (
            None if found is None else verify_counterexample(self.matrix, k, e, found.item, found.others)
        )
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
            method, cover = stage.engine.method, self._run(stage, ledger, e, deadline, save)
            for engine in stage.second_opinions:
                left = stage.items[ledger.floors[stage.items] <= e]
                if preferred := self._run(_Stage(engine, left), ledger, e, deadline, save):
                    return preferred, engine.method
            if cover:
                return cover, method
        return None, method

    def _run(
        self, stage: _Stage, ledger: Ledger, e: int, deadline: Deadline, save: Callable[[], None]
    ) -> Cover | None:
        def record(safe: Positions, done: int) -> None:
            ledger.record(safe, e + 1, stage.engine.method)
            save()
            if self._progress:
                self._progress(f"k = {ledger.k}, e = {e}: {stage.doing}", done, len(stage.items))

        if stage.brief:
            answers = at_once(stage.engine, stage.items, ledger.k, e)
            record(answers.safe, len(stage.items))
            return answers.cover
        return ask_in_batches(
            stage.engine,
            stage.items,
            ledger.k,
            e,
            jobs=stage.jobs,
            batch_seconds=stage.batch_seconds,
            deadline=stage.sooner or deadline,
            record=record,
            first_size=stage.first_size,
        )

    def _cover_by_inspection(self, k: int, e: int) -> Cover | None:
        lightest = int(self.matrix.weights.argmin())
        if self.matrix.weights[lightest] <= e:
            return Cover(lightest, ())
        return self._twins if k else None

    def _stages(self, ledger: Ledger, e: int, deadline: Deadline) -> Iterator[_Stage]:
        """From cheap to dear. Each stage is chosen once those before it have run, and never by the clock."""

        def remaining() -> Positions:
            return ledger.open_items(e)[: 0 if deadline.passed else None]

        def still_open(items: Positions) -> Positions:
            return items[ledger.floors[items] <= e][: 0 if deadline.passed else None]

        def named(name: Name, items: Positions) -> Iterator[_Stage]:
            if len(items) and (name != "bounds" or self._roster.has_bounds):
                yield self._stage(name, items, deadline)

        def limited(name: Name, items: Positions, *plain: Callable[[float], Engine]) -> Iterator[_Stage]:
            """The `plain` engines go first if the search would have to be loaded, and may save doing that.

            No answer depends on whether they do. They are asked again about what the search leaves, with no
            less to spend on each item. So a cover that they would find first is found then, and preferred.
            """
            if self.engine != "auto" or not self._roster.numpy_is_quick:
                plain = ()
            for build in plain if len(items) and not self._roster.search_is_loaded else ():
                # Half of a time limit is kept for compiling, so that a run that is repeated gets further.
                yield _Stage(build(_PLAIN_WORK / len(items)), still_open(items), sooner=deadline.share(0.5))
            for stage in named(name, still_open(items)):
                yield replace(stage, second_opinions=tuple(build(_PLAIN_WORK) for build in plain))

        def interpreted(allowance: float) -> Engine:
            # The work is paid out item by item, so a design that would overrun it is given up early.
            return Interpreted(self.matrix, _PLAIN_WORK / 8, allowance, _PLAIN_WORK_EACH)

        if self.engine == "z3":
            yield from named("z3", remaining())
            return
        # A bad design mostly fails at its lightest items, so two of them are tried before any long pass.
        items, sample = remaining(), remaining()[:0]
        if self.engine == "auto":
            probes = items[:: len(items) // _PROBES + 1]
            yield from named("bounds", np.union1d(items[:_SAMPLE], probes))
            counting_pays = len(still_open(probes)) < (1 - _MIN_COUNTED) * len(probes)
            sample = still_open(items[:_SAMPLE])
            yield from limited("short search", sample, lambda _: Greedy(self.matrix), interpreted)
            if counting_pays:
                yield from named("bounds", remaining())
        if not len(sample):
            sample = remaining()[:_SAMPLE]
            yield from limited("short search", sample, lambda _: Greedy(self.matrix), interpreted)
        # So that no hard item hides an easy counterexample, every item first gets a limited search. If the
        # sample was hard, a tiny one must do. If not, it is long enough that few are searched twice.
        if len(still_open(sample)):
            yield from named("tiny search", remaining())
        else:
            yield from limited("longer search", remaining(), interpreted)
        yield from named("search", remaining())

    def _stage(self, name: Name, items: Positions, deadline: Deadline) -> _Stage:
        doing = _DOING.get(name, "checking items")
        size = 1 if name in ("search", "z3") else _FIRST_BATCH  # only these two may take long over one item
        if cluster := self._cluster:
            return _Stage(cluster.engine(name), items, cluster.slots, doing, cluster.batch_seconds, size)
        cells = Bounds.work(self.matrix) * len(items) / self.matrix.items
        engine, brief = self._roster.engine(name, deadline), name == "bounds" and cells <= _BRIEF_CELLS
        return _Stage(engine, items, self._jobs, doing, first_size=size, brief=brief)

    @cached_property
    def _twins(self) -> Cover | None:
        return identical_items(self.matrix)


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
