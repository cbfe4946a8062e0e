"""The best design of each method for a request: what the constructions offer, improved by a few searches.

The searches run as a portfolio. They take turns, on one allowance of work, and the likeliest get the most.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator
from itertools import count

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.designs.constructions import catalogue, direct, recursive, reed_solomon
from gtverify.designs.lower_bounds import lower_bound_for
from gtverify.designs.request import MAX_SEARCHED_ONES, Candidate, DesignRequest
from gtverify.designs.search import Step
from gtverify.designs.search.orbits import CodeSearch
from gtverify.designs.search.pruning import Pruner, expected_pools, prune_by_averaging
from gtverify.designs.search.repacking import repack

EXACT_SIZE = direct.EXACT_SIZE | {
    "kautz-singleton": reed_solomon.offer_square,
    "repetition": recursive.offer_repetitions,
    "doubling": recursive.offer_doubling,
    "extension": recursive.offer_extensions,
}
OVERSIZED = direct.OVERSIZED | {"concatenation": recursive.offer_concatenations}

DEFAULT_WORK = 4 * 10**8
"""What one portfolio gets without extra effort: about a second."""

_MAX_PARENTS_SEARCHED = 6
_MAX_EXPECTED_EXCESS = 1.12
"""A parent is searched only if random pruning would leave at most this many times the pools of the best."""
_PRUNING_PATIENCE = 100
_REPACKING_PATIENCE = 150
_MAX_FIRST_DIFFICULTY = 7.0


class Portfolio:
    """The best candidate so far of one method, or with "auto" of each. It starts with no search done."""

    def __init__(self, request: DesignRequest, method: str) -> None:
        self._request, self._method = request, method
        self.best: dict[str, Candidate] = {}
        self._parents = direct.collect_offers(request, OVERSIZED, method)
        self._consider(direct.collect_offers(request, EXACT_SIZE, method))
        self._consider(prune_by_averaging(request, parent) for parent in self._parents)

    def fewest_pools(self) -> int:
        return min((candidate.pools for candidate in self.best.values()), default=2**62)

    def search(
        self,
        seed: int,
        *,
        enough: int = 0,
        effort: Deadline | None = None,
        on_step: Callable[[], None] = lambda: None,
    ) -> None:
        """Search for `DEFAULT_WORK`, and on until `effort` ends, or until `enough` pools are reached."""
        request, is_auto = self._request, self._method == "auto"
        lightest = request.min_weight()
        if not lightest or self.fewest_pools() <= enough:
            return
        if is_auto and not effort and catalogue.was_searched(request):
            return
        bound = lower_bound_for(request, request.e_for(lightest))
        work = 0
        for lap, step in self._steps(bound, np.random.default_rng(seed), repeat=bool(effort)):
            self._consider([step.found] if step.found else [])
            work += step.work
            default_is_done = lap or work >= DEFAULT_WORK
            if self.fewest_pools() <= max(bound, enough) or (
                default_is_done and (not effort or effort.passed)
            ):
                break
            on_step()
        if is_auto:
            # So that naming a method does not beat "auto", each that comes close gets its own portfolio.
            # Codes do not, since theirs is the dearest, and it has had the largest share of this one.
            close = [
                each.method for each in self._parents if each.method != "code" and self._is_promising(each)
            ]
            for method in dict.fromkeys(close) if self.fewest_pools() > enough else ():
                alone = Portfolio(request, method)
                alone.search(seed, enough=enough)
                self._consider(alone.best.values())

    def _consider(self, candidates: Iterable[Candidate]) -> None:
        for candidate in filter(self._request.is_met_by, candidates):
            held = self.best.get(candidate.method, candidate)
            self.best[candidate.method] = min(held, candidate, key=Candidate.cost)

    def _is_promising(self, parent: Candidate) -> bool:
        return (
            parent.items * parent.weight <= MAX_SEARCHED_ONES
            and expected_pools(self._request, parent) <= _MAX_EXPECTED_EXCESS * self.fewest_pools() + 1
        )

    def _steps(self, bound: int, rng: np.random.Generator, *, repeat: bool) -> Iterator[tuple[int, Step]]:
        """The steps of all searches, with the number of the lap. Each lap restarts them, more patient."""
        request = self._request
        parents = sorted(
            filter(self._is_promising, self._parents),
            key=lambda parent: (expected_pools(request, parent), parent.items * parent.weight),
        )[:_MAX_PARENTS_SEARCHED]
        codes = CodeSearch(request, bound, self.fewest_pools) if self._method in ("auto", "code") else None
        for lap in count():
            searches = [
                (1.0 + place, _shrink(request, parent, 3**lap, rng)) for place, parent in enumerate(parents)
            ]
            if codes:
                found = codes.run(_MAX_FIRST_DIFFICULTY + 3 * lap, rng)
                searches.append((0.5, _shrink_each(request, found, 3**lap, rng)))
            for step in _interleave(searches):
                yield lap, step
            if not repeat or not (parents or (codes and codes.can_improve())):
                return


def _interleave(searches: list[tuple[float, Iterator[Step]]]) -> Iterator[Step]:
    """Stride scheduling: the search goes next whose work so far, times its stride, is least."""
    queue = [(0.0, number) for number in range(len(searches))]
    while queue:
        spent, number = heapq.heappop(queue)
        stride, steps = searches[number]
        if step := next(steps, None):
            heapq.heappush(queue, (spent + stride * step.work, number))
            yield step


def _shrink(
    request: DesignRequest, parent: Candidate, patience: int, rng: np.random.Generator
) -> Iterator[Step]:
    """Prune `parent`, and then repack what is left. One that is short of n items is only repacked."""
    if parent.blocks and parent.items < request.n:
        yield from repack(request, parent, parent.blocks(), patience * _REPACKING_PATIENCE, rng)
        return
    pruner = Pruner(request, parent)
    yield from pruner.search(0, rng)
    yield (step := pruner.offer(greedy := pruner.best))
    yield from pruner.search(patience * _PRUNING_PATIENCE, rng)
    if (deleted := pruner.best) != greedy:
        yield (step := pruner.offer(deleted))
    undone = 1
    while step.found and step.found.largest_pool > request.pool_limit and deleted:
        # Fewer deletions leave the pools more room.
        deleted, undone = deleted[:-undone], 2 * undone
        yield (step := pruner.offer(deleted))
    if step.found and request.is_met_by(step.found):
        yield from repack(
            request, step.found, pruner.surviving_blocks(deleted), patience * _REPACKING_PATIENCE, rng
        )


def _shrink_each(
    request: DesignRequest, steps: Iterator[Step], patience: int, rng: np.random.Generator
) -> Iterator[Step]:
    for step in steps:
        yield from _shrink(request, step.found, patience, rng) if step.found else [step]
