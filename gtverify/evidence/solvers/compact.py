"""The bare definition, with no reduction at all. It is as small as the matrix, but slow to solve."""

from collections.abc import Iterator

from gtverify.core.matrix import Matrix
from gtverify.evidence.solvers.question import Clause, Question, quoted


class Compact(Question):
    """One cover and one set of private pools serve whichever item is the target."""

    form = "compact"

    def __init__(self, matrix: Matrix, k: int, e: int) -> None:
        super().__init__(matrix, k, e)
        self._target, self._cover = self._new(matrix.items, most=1), self._new(matrix.items, most=self.k)
        self._reached, self._private = self._new(matrix.pools), self._new(matrix.pools, most=self.e)

    def _clauses(self) -> Iterator[Clause]:
        yield self._target
        for item, pools in enumerate(self.matrix.by_item):
            yield -self._target[item], -self._cover[item]
            for pool in pools.tolist():
                yield -self._target[item], self._reached[pool], self._private[pool]
        for pool, items in enumerate(self.matrix.by_pool):
            yield -self._reached[pool], *(self._cover[item] for item in items.tolist())

    def _legend(self) -> Iterator[str]:
        yield f"target: the one item that is covered. cover: the others that cover it, at most {self.k}."
        yield "reached: a pool may be marked so only if it holds an item of the cover."
        yield f"private: at most {self.e} pools. Each pool of the target is reached or private."

    def _meanings(self) -> Iterator[tuple[int, str]]:
        for kind, variables, labels in (
            ("target", self._target, self.matrix.item_labels),
            ("cover", self._cover, self.matrix.item_labels),
            ("reached", self._reached, self.matrix.pool_labels),
            ("private", self._private, self.matrix.pool_labels),
        ):
            yield from zip(variables, (f"{kind} {quoted(label)}" for label in labels), strict=True)
