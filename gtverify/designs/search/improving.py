"""Sharing work among the searches, and keeping the best design of each method."""

import heapq
from collections.abc import Iterable, Iterator
from itertools import count

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.designs.request import MAX_SEARCHED, Candidate, DesignRequest
from gtverify.designs.search import Step
from gtverify.designs.search.codes import CodeSearch
from gtverify.designs.search.filling import repacked
from gtverify.designs.search.pruning import Pruner, expected_pools

WORK = 4 * 10**8
"""What a request gets without extra effort: about a second."""

_FINALISTS = 6
_NEAR = 1.12
_PRUNING_PATIENCE = 100
_FILLING_PATIENCE = 150
_REACH = 7.0


class Standings:
    """The best candidate of each method that meets the request."""

    def __init__(self, request: DesignRequest) -> None:
        self.request = request
        self._best: dict[str, Candidate] = {}

    def enter(self, candidates: Iterable[Candidate]) -> None:
        for candidate in filter(self.request.is_met_by, candidates):
            held = self._best.get(candidate.method)
            if held is None or candidate.cost < held.cost:
                self._best[candidate.method] = candidate

    @property
    def ranking(self) -> list[Candidate]:
        """Among equals, the first entered leads."""
        return sorted(self._best.values(), key=lambda candidate: candidate.cost)

    def fewest_pools(self) -> int:
        return min((candidate.pools for candidate in self._best.values()), default=2**62)


def improve(
    standings: Standings,
    wholes: list[Candidate],
    *,
    codes: bool,
    least: int,
    seed: int,
    effort: Deadline | None,
) -> Iterator[None]:
    """Search for designs until `WORK` is done, and on until `effort` ends. It pauses between steps.

    It stops early on reaching `least` pools.
    """
    request, rng = standings.request, np.random.default_rng(seed)
    chosen = finalists(standings, wholes)
    search = CodeSearch(request, least, standings.fewest_pools) if codes else None
    work = 0
    for lap in count():
        tasks = [(1.0 + place, _shrunk(request, whole, 3**lap, rng)) for place, whole in enumerate(chosen)]
        if search:
            tasks.append((0.5, _shrunk_codes(request, search.run(_REACH + 3 * lap, rng), 3**lap, rng)))
        before = work
        for step in _shared(tasks):
            standings.enter([step.found] if step.found else [])
            work += step.work
            if standings.fewest_pools() <= least or ((lap or work >= WORK) and (not effort or effort.passed)):
                return
            yield
        if not effort or (work == before and not (search and search.has_trials)):
            return


def finalists(standings: Standings, wholes: list[Candidate]) -> list[Candidate]:
    """The few of `wholes` that pruning is likeliest to bring below the best so far."""
    request = standings.request
    by_size = sorted(wholes, key=lambda whole: whole.items * whole.weight)
    small = [(expected_pools(request, x), x) for x in by_size if x.items * x.weight <= MAX_SEARCHED]
    near = [entry for entry in small if entry[0] <= _NEAR * standings.fewest_pools() + 1]
    return [whole for _, whole in sorted(near, key=lambda entry: entry[0])[:_FINALISTS]]


def _shared(tasks: list[tuple[float, Iterator[Step]]]) -> Iterator[Step]:
    """The steps of all tasks. The one goes next whose work so far, times its price, is least."""
    queue = [(0.0, number) for number in range(len(tasks))]
    while queue:
        spent, number = heapq.heappop(queue)
        price, steps = tasks[number]
        if step := next(steps, None):
            heapq.heappush(queue, (spent + price * step.work, number))
            yield step


def _shrunk(
    request: DesignRequest, whole: Candidate, patience: int, rng: np.random.Generator
) -> Iterator[Step]:
    """Prune `whole`, and then repack what is left."""
    if whole.table and whole.items < request.n:
        yield from repacked(request, whole, whole.table(), patience * _FILLING_PATIENCE, rng)
        return
    pruner = Pruner(request, whole)
    greedy = yield from pruner.search(0, rng)
    yield (step := pruner.offer(greedy))
    deleted = yield from pruner.search(patience * _PRUNING_PATIENCE, rng)
    if deleted != greedy:
        yield (step := pruner.offer(deleted))
    undone = 1
    while step.found and step.found.largest_pool > request.pool_limit and deleted:
        # Fewer deletions leave the pools more room.
        deleted, undone = deleted[:-undone], 2 * undone
        yield (step := pruner.offer(deleted))
    if step.found and request.is_met_by(step.found):
        yield from repacked(request, step.found, pruner.left(deleted), patience * _FILLING_PATIENCE, rng)


def _shrunk_codes(
    request: DesignRequest, codes: Iterator[Step], patience: int, rng: np.random.Generator
) -> Iterator[Step]:
    for step in codes:
        yield from _shrunk(request, step.found, patience, rng) if step.found else [step]
