"""Runs the table of `stages.py` on one matrix, and turns what the engines prove into verdicts.

"Proved" is decided in one place, `Scheduler.decide`, and only when every item has been reported safe. A stage
that ends early, for whatever reason, leaves its items open.
"""

import os
from functools import partial
from typing import TYPE_CHECKING, Literal, get_args

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.core.verdicts import Counterexample, Result, Verdict, verify_counterexample
from gtverify.engines.compiled import loader
from gtverify.engines.factory import EngineFactory
from gtverify.engines.greedy import Greedy
from gtverify.engines.inspection import find_obvious_cover
from gtverify.engines.numpy_search import RationedSearch
from gtverify.engines.question import Cover
from gtverify.verify.batches import ask_in_batches
from gtverify.verify.stages import OpenItems, ProvedBounds, Stage, stages_for

if TYPE_CHECKING:  # only a run on a cluster needs that file
    from gtverify.verify.cluster import Cluster

EngineName = Literal["auto", "z3", "search"]
ENGINES: tuple[EngineName, ...] = get_args(EngineName)

_MAX_BRIEF_CELLS = 10**8  # the counting bound reads this many cells in a few hundredths of a second
# What the numpy search may spend to save loading the compiled one, in words read. A stage gets about a
# second, which is a few times what importing numba takes.
_NUMPY_WORK_PER_STAGE, _NUMPY_WORK_PER_ITEM = 120_000_000, 2_000_000


class Scheduler:
    """Answers questions about one matrix, by the stages of one `mode`. It keeps its engines between them."""

    def __init__(
        self,
        matrix: Matrix,
        mode: str,
        jobs: int | None,
        progress: Progress | None = None,
        cluster: "Cluster | None" = None,
    ) -> None:
        self.matrix, self.mode, self._progress, self._cluster = matrix, mode, progress, cluster
        self._jobs = _cores() if jobs is None else whole_number("jobs", jobs, minimum=1, maximum=4096)
        self._factory = EngineFactory(matrix, progress)
        # These always run on this thread: they hold the GIL, and heed the deadline by themselves.
        self._python_engines = {"greedy": Greedy(matrix), "numpy search": RationedSearch(matrix)}

    def decide(
        self, proved: ProvedBounds, e: int, deadline: Deadline, items: Positions | None = None
    ) -> Result:
        """Prove or refute (proved.k, e), adding to `proved` on the way.

        If `items` are given, only those are searched, in that order. Inspection and the verdict are still on
        the whole matrix.
        """
        matrix, k = self.matrix, proved.k
        # The lightest items are the likeliest to have a cover.
        open_items = OpenItems(
            proved, e, np.argsort(matrix.weights, kind="stable") if items is None else items
        )
        stages = stages_for(self.mode, k)
        cover, method = None, stages[0].method
        if self.mode == "auto" and len(open_items.all()) and (cover := find_obvious_cover(matrix, k, e)):
            method = "inspection"
        for stage in stages:
            if cover or deadline.passed:
                break
            if stage.only_if(open_items) and len(chosen := stage.items(open_items)):
                cover, method = self._run_with_shortcuts(stage, chosen, open_items, deadline)

        safe, left = int((proved.floors > e).sum()), open_items.all()
        verdict, counterexample = Verdict.UNKNOWN, None
        if cover:
            verdict = Verdict.REFUTED
            counterexample = verify_counterexample(matrix, k, e, cover.item, cover.others)
            if proved.floors[cover.item] > e:
                raise InternalError(f"item {cover.item} was both proved safe and covered")
        elif safe == matrix.items:
            verdict, method = Verdict.PROVED, proved.method
        elif len(left) and not deadline.passed:
            raise InternalError(f"an exact engine left item {left[0]} open with time to spare")
        return Result(verdict, *matrix.shape, k, e, method, counterexample, safe)

    def search_by_tabu(
        self, proved: ProvedBounds, e: int, deadline: Deadline, items: Positions, moves_per_pick: int
    ) -> Counterexample | None:
        """A counterexample for the first of `items` for which tabu search finds one. None proves nothing."""
        stage = Stage("tabu", max_nodes=moves_per_pick, doing="looking for covers")
        cover = self._run(stage, items, OpenItems(proved, e, items), deadline)
        return verify_counterexample(self.matrix, proved.k, e, cover.item, cover.others) if cover else None

    def _run_with_shortcuts(
        self, stage: Stage, items: Positions, open_items: OpenItems, deadline: Deadline
    ) -> tuple[Cover | None, str]:
        """The first cover among `items`, and the method that found it.

        If the compiled search is not loaded yet, the stage's shortcuts go first, and may save loading it. No
        answer may depend on whether they did. So they are also asked afterwards, about what the stage has
        left open, and with at least as much work for each item. Any cover that they would have found by going
        first is found then, and wins over the stage's own.
        """

        def try_shortcuts(until: Deadline, allowance: float) -> tuple[Cover, str] | None:
            for shortcut in stage.shortcuts if self._factory.suits_numpy else ():
                fresh = RationedSearch(self.matrix, _NUMPY_WORK_PER_ITEM, allowance=allowance)
                self._python_engines["numpy search"] = fresh
                if cover := self._run(shortcut, items, open_items, until):
                    return cover, shortcut.method
            return None

        if "search" not in loader.loaded:
            # Half of a time limit is kept for compiling, so that a run that is repeated gets further.
            early = try_shortcuts(deadline.share(0.5), _NUMPY_WORK_PER_STAGE / len(items))
            if early:
                return early
        cover = self._run(stage, items, open_items, deadline)
        return try_shortcuts(deadline, _NUMPY_WORK_PER_ITEM) or (cover, stage.method)

    def _run(self, stage: Stage, items: Positions, open_items: OpenItems, deadline: Deadline) -> Cover | None:
        """Ask the stage's engine about those of `items` that are open, and record which of them are safe."""
        proved, e, items = open_items.proved, open_items.e, open_items.among(items)
        if not len(items) or deadline.passed:
            return None

        def record(safe: Positions, done: int) -> None:
            proved.record(safe, e + 1, stage.method)
            if self._progress:
                self._progress(f"k = {proved.k}, e = {e}: {stage.doing}", done, len(items))

        ask = partial(ask_in_batches, items=items, k=proved.k, e=e, deadline=deadline, record=record)
        if stage.engine in self._python_engines:
            return ask(self._python_engines[stage.engine], jobs=0)
        if cluster := self._cluster:
            remote = cluster.build(stage.engine, stage.max_nodes)
            return ask(remote, jobs=cluster.slots, batch_seconds=cluster.batch_seconds)
        engine = self._factory.build(stage.engine, stage.max_nodes, deadline)
        is_brief = (
            stage.engine == "bounds" and len(items) * len(self.matrix.by_item.values) <= _MAX_BRIEF_CELLS
        )
        return ask(engine, jobs=0 if is_brief else self._jobs) if engine else None


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
