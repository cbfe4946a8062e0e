"""The best design of each method for a request: what the constructions offer, improved by a few searches.

A *parent* is a design with items to spare, from which pools are then deleted. The searches run as an
algorithm portfolio: they take turns, on one allowance of work, and the likeliest get the most.
"""

from collections.abc import Callable, Iterable, Iterator
from itertools import count

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.designs.constructions import catalogue, direct, recursive, reed_solomon
from gtverify.designs.lower_bounds import lower_bound_for
from gtverify.designs.request import MAX_SEARCHED_ONES, Candidate, DesignRequest
from gtverify.designs.search import Step
from gtverify.designs.search.orbits import MAX_POOLS, Target, list_targets
from gtverify.designs.search.pruning import Pruner, expected_pools, prune_by_averaging
from gtverify.designs.search.repacking import repack

EXACT_SIZE = direct.DIRECT_EXACT_SIZE | {
    "kautz-singleton": reed_solomon.offer_square,
    "repetition": recursive.offer_repetitions,
    "doubling": recursive.offer_doubling,
    "extension": recursive.offer_extensions,
}
"""By method, every construction that gives n items."""

OVERSIZED = direct.DIRECT_OVERSIZED | {"concatenation": recursive.offer_concatenations}
"""By method, every construction that gives parents."""

DEFAULT_WORK = 4 * 10**8
"""What one portfolio gets without extra effort: about a second."""

_MAX_PARENTS_SEARCHED = 6
_MAX_EXPECTED_EXCESS = 1.12
"""A parent is searched only if random pruning would leave at most this many times the pools of the best."""
_PRUNING_PATIENCE = 100
_REPACKING_PATIENCE = 150
"""In the first lap, those two searches give up after so many moves without a gain."""
_MAX_FIRST_DIFFICULTY = 7.0
"""The first lap tries no code that is guessed to be harder. See `_difficulty` in `orbits.py`."""


class Portfolio:
    """The candidates that meet a request, by one method or with "auto" by all. At first no search is done."""

    def __init__(self, request: DesignRequest, method: str) -> None:
        self._request, self._method = request, method
        self.found: list[Candidate] = []
        self.fewest_pools = 2**62
        self._parents = direct.collect_offers(request, OVERSIZED, method)
        self._consider(direct.collect_offers(request, EXACT_SIZE, method))
        self._consider(prune_by_averaging(request, parent) for parent in self._parents)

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
        if not lightest or self.fewest_pools <= enough:
            return
        if is_auto and not effort and catalogue.was_searched(request):
            return
        bound = lower_bound_for(request, request.e_for(lightest))
        work = 0
        for step in self._steps(bound, np.random.default_rng(seed)):
            if step.found:
                self._consider([step.found])
            if self.fewest_pools <= max(bound, enough):
                return
            work += step.work
            if work >= DEFAULT_WORK and (not effort or effort.passed):
                break
            on_step()
        if is_auto:
            # So that naming a method does not beat "auto", each that comes close gets its own portfolio.
            # Codes do not, since theirs is the dearest, and it has had the largest share of this one.
            for method in dict.fromkeys(parent.method for parent in self._promising_parents()):
                if method != "code":
                    alone = Portfolio(request, method)
                    alone.search(seed, enough=enough)
                    self._consider(alone.found)

    def _consider(self, candidates: Iterable[Candidate]) -> None:
        for candidate in filter(self._request.is_met_by, candidates):
            self.found.append(candidate)
            self.fewest_pools = min(self.fewest_pools, candidate.pools)

    def _promising_parents(self) -> list[Candidate]:
        """The parents that are small enough to search, and likely to come near the best design so far."""
        return [
            parent
            for parent in self._parents
            if parent.items * parent.weight <= MAX_SEARCHED_ONES
            and expected_pools(self._request, parent) <= _MAX_EXPECTED_EXCESS * self.fewest_pools + 1
        ]

    def _steps(self, bound: int, rng: np.random.Generator) -> Iterator[Step]:
        """The steps of all searches. When all have ended, the next lap restarts them with more patience."""
        request = self._request
        parents = sorted(
            self._promising_parents(),
            key=lambda parent: (expected_pools(request, parent), parent.items * parent.weight),
        )[:_MAX_PARENTS_SEARCHED]
        lengths = range(bound, min(self.fewest_pools, MAX_POOLS + 1))
        targets = list(list_targets(request, lengths)) if self._method in ("auto", "code") else []
        for lap in count():
            strides = {
                _shrink(request, parent, lap, rng): 1.0 + place for place, parent in enumerate(parents)
            }
            strides[self._search_codes(targets, lap, rng)] = 0.5
            # Stride scheduling: the search goes next whose work so far, times its stride, is least.
            spent = dict.fromkeys(strides, 0.0)
            while spent:
                search = min(spent, key=spent.__getitem__)
                if step := next(search, None):
                    spent[search] += strides[search] * step.work
                    yield step
                else:
                    del spent[search]
            yield Step(DEFAULT_WORK)  # so that only extra effort pays for another lap
            if not parents and all(target.pools >= self.fewest_pools for target in targets):
                return

    def _search_codes(self, targets: list[Target], lap: int, rng: np.random.Generator) -> Iterator[Step]:
        """One try at each code that would save a pool, easiest first. Each lap admits harder ones."""
        for target in sorted(targets, key=lambda target: target.difficulty):
            if target.difficulty <= _MAX_FIRST_DIFFICULTY + 3 * lap and target.pools < self.fewest_pools:
                code = yield from target.attempt(self._request, rng)
                if code:
                    yield from _shrink(self._request, code, lap, rng)


def _shrink(request: DesignRequest, parent: Candidate, lap: int, rng: np.random.Generator) -> Iterator[Step]:
    """Prune `parent`, and then repack what is left. One that is short of n items is only repacked."""
    patience = _REPACKING_PATIENCE * 3**lap
    if parent.blocks and parent.items < request.n:
        yield from repack(request, parent, parent.blocks(), patience, rng)
        return
    pruner = Pruner(request, parent)
    yield from pruner.search(0, rng)
    # The greedy result is offered at once, since the work may run out during the tabu search.
    deleted = pruner.best
    yield (step := pruner.offer(deleted))
    yield from pruner.search(_PRUNING_PATIENCE * 3**lap, rng)
    if pruner.best != deleted:
        deleted = pruner.best
        yield (step := pruner.offer(deleted))
    undone = 1
    while step.found and step.found.largest_pool > request.pool_limit and deleted:
        # Fewer deletions leave the pools more room.
        deleted, undone = deleted[:-undone], 2 * undone
        yield (step := pruner.offer(deleted))
    if step.found and request.is_met_by(step.found):
        yield from repack(request, step.found, pruner.surviving_blocks(deleted), patience, rng)
