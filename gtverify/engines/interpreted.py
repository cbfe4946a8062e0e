"""Branch and bound in plain Python, so that a small design never waits for the compiler.

It is the algorithm of `kernel.py` with none of the tuning, and the place to start reading that file.
"""

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines.patterns import patterns
from gtverify.engines.question import Answers, ItemAnswer, Stop, one_by_one

_MOST_PICKS = 200  # each pick is a level of recursion


class _GaveUpError(Exception):
    """The search was cut short, which says nothing about the item."""


class Interpreted:
    """Exact while its budget lasts; after that items stay open. For one thread only."""

    method = "search"

    def __init__(self, matrix: Matrix, budget: int, allowance: int = 0) -> None:
        """It may weigh `budget` patterns, and `allowance` more for each item that it reaches."""
        self._matrix = matrix
        self._budget = budget
        self._allowance = allowance

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        def search(item: int) -> ItemAnswer:
            weight = int(self._matrix.weights[item])
            if self._budget < 0 or min(k, weight) > _MOST_PICKS:
                return "open"
            self._budget += self._allowance
            owners = patterns(self._matrix, item)
            try:
                picks = self._cover(list(owners), (1 << weight) - 1, weight - e, k, stop)
            except _GaveUpError:
                return "open"
            return "safe" if picks is None else tuple(owners[pattern] for pattern in picks)

        return one_by_one(items, stop, search)

    def _cover(self, choices: list[int], private: int, need: int, picks: int, stop: Stop) -> list[int] | None:
        """At most `picks` of `choices` that take `need` of the pools in `private`, or None if none do."""
        if need <= 0:
            return []
        self._budget -= len(choices) + 10
        if self._budget < 0 or stop.requested:
            raise _GaveUpError
        ranked = sorted(choices, key=lambda pattern: -(pattern & private).bit_count())
        gains = [(pattern & private).bit_count() for pattern in ranked]
        for at, pattern in enumerate(ranked):
            # Coverage is submodular: no r picks can add more than their r largest single gains:
            # proofs/search/counting_bound.py.
            if sum(gains[at : at + picks]) < need:
                break
            # The branches before this one have tried the earlier patterns: proofs/search/branch_on_item.py.
            rest = self._cover(ranked[at + 1 :], private & ~pattern, need - gains[at], picks - 1, stop)
            if rest is not None:
                return [pattern, *rest]
        return None
