"""Which constant-weight codes to look for, in what order: a length, a weight and a group make one trial."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial

import numpy as np

from gtverify.designs.constructions.packings import MAX_BLOCKS, listed
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.designs.search import Step
from gtverify.designs.search.groups import Group, groups_on
from gtverify.designs.search.orbits import MAX_POINTS, OrbitSearch

_NEAR_MISS = 0.95
_MAX_ORBITS = 200


@dataclass
class _Trial:
    points: int
    weight: int
    overlap: int
    group: Group
    difficulty: float
    reached: int = 0
    rounds: int = 0


class CodeSearch:
    """Trials, the likeliest first. A trial that came close is worth more rounds."""

    def __init__(self, request: DesignRequest, least: int, to_beat: Callable[[], int]) -> None:
        self._request, self._to_beat = request, to_beat
        lengths = range(least, min(to_beat(), MAX_POINTS + 1)) if request.n <= MAX_BLOCKS else ()
        self._trials = [trial for points in lengths for trial in _trials(request, points)]

    @property
    def has_trials(self) -> bool:
        """Whether any trial, at any reach, could still save a pool."""
        return any(trial.points < self._to_beat() for trial in self._trials)

    def run(self, reach: float, rng: np.random.Generator) -> Iterator[Step]:
        """Steps that give codes of about n items or more. Trials harder than `reach` are left out."""
        n = self._request.n
        for trial in sorted(self._trials, key=self._rank):
            if self._rank(trial) > reach or trial.points >= self._to_beat():
                continue
            search = OrbitSearch(trial.group.permutations(), trial.weight, trial.overlap, rng)
            stale = 0
            while len(search) < n and stale <= (trial.rounds + 2 if len(search) >= 0.7 * n else 0):
                before = len(search)
                yield Step(search.improve())
                stale = 1 if len(search) > before else stale + 1
            trial.reached, trial.rounds = max(trial.reached, len(search)), trial.rounds + 1
            if _NEAR_MISS * n <= len(search) <= MAX_BLOCKS:
                yield Step(0, self._candidate(trial, search))

    def _rank(self, trial: _Trial) -> float:
        return (
            trial.difficulty
            if not trial.rounds
            else 30 * (1 - trial.reached / self._request.n) + trial.rounds
        )

    def _candidate(self, trial: _Trial, search: OrbitSearch) -> Candidate:
        table = search.table()
        return Candidate(
            "code",
            f"constant-weight code of length {trial.points}, weight {trial.weight}, overlap {trial.overlap}",
            pools=trial.points,
            items=len(table),
            weight=trial.weight,
            margin=trial.weight - self._request.k * trial.overlap,
            largest_pool=int(np.bincount(table.ravel()).max()),
            recipe=partial(listed, table, trial.points),
            overlap=trial.overlap,
            table=lambda: table,
        )


def _trials(request: DesignRequest, points: int) -> Iterator[_Trial]:
    n = request.n
    for overlap in range(1, points // 2):
        weight = request.least_weight(lost=request.k * overlap)
        if weight is None or request.fewest_pools(weight) > points:
            return
        if _most_words(points, weight, overlap) >= n:
            for group in groups_on(points):
                if n / _MAX_ORBITS <= group.order <= 20 * n:
                    yield _Trial(
                        points, weight, overlap, group, _difficulty(n, points, weight, overlap, group.order)
                    )


def _most_words(points: int, weight: int, overlap: int) -> int:
    """Johnson's two bounds. The words through one point are a code with 1 less of each parameter."""
    if overlap < 0 or weight > points:
        return 1
    most = points * _most_words(points - 1, weight - 1, overlap - 1) // weight
    surplus = weight * weight - overlap * points
    return min(most, points * (weight - overlap) // surplus) if surplus > 0 else most


def _difficulty(n: int, points: int, weight: int, overlap: int, order: int) -> float:
    """A guess at the logarithm of the tries that a code of n words takes. It only orders the trials.

    It treats a word's clashes with the n others as independent, and counts the orbits that still fit.
    """
    words = math.comb(points, weight)
    near = sum(
        math.comb(weight, j) * math.comb(points - weight, weight - j) for j in range(overlap + 1, weight + 1)
    )
    orbits = -(-n // order)
    placed = (np.arange(orbits) + 0.5) * order
    shortfalls = placed * near / words - math.log(words / order)
    return float(math.log1p(np.maximum(shortfalls, 0).sum()) + abs(math.log(n / order / 3)))
