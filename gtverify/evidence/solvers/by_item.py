"""One small question for each item, and a clause that one of them has a yes. Solvers can finish this form.

It makes two reductions. An item's candidates leave out the others that share no pool with it, and have only
the first of those that share the very same pools with it. Neither kind adds anything to a cover.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import CSR
from gtverify.evidence.solvers.question import Clause, Question, quoted


class _Part(NamedTuple):
    candidates: list[int]
    holders: CSR
    """For each pool of the item, the places in `candidates` of those that are in it."""
    cover: range
    private: range


class ByItem(Question):
    """Each item has a cover and private pools of its own, which bind only if it is a target."""

    form = "by-item"

    def __init__(self, matrix: Matrix, k: int, e: int) -> None:
        super().__init__(matrix, k, e)
        self._target = self._new(matrix.items)
        self._parts = [self._part(item) for item in range(matrix.items)]

    def _part(self, item: int) -> _Part:
        members = self.matrix.by_pool.take(self.matrix.by_item[item])
        shared: dict[int, list[int]] = {}
        for place, others in enumerate(members):
            for other in others[others != item].tolist():
                shared.setdefault(other, []).append(place)
        first: dict[tuple[int, ...], int] = {}
        for other in sorted(shared):
            first.setdefault(tuple(shared[other]), other)
        places = np.array([place for each in first for place in each], np.int32)
        holders = CSR.from_lengths([len(each) for each in first], places, len(members)).transposed()
        cover, private = self._new(len(first), most=self.k), self._new(len(members), most=self.e)
        return _Part(list(first.values()), holders, cover, private)

    def _clauses(self) -> Iterator[Clause]:
        yield self._target
        for target, part in zip(self._target, self._parts, strict=True):
            for private, holders in zip(part.private, part.holders, strict=True):
                yield -target, private, *(part.cover[at] for at in holders.tolist())

    def _legend(self) -> Iterator[str]:
        yield "target: an item that is covered. There is one at least."
        yield f"cover A of T: the item A is one of at most {self.k} that cover T, if T is a target."
        yield f"private P of T: at most {self.e} pools. A target's other pools hold an item of its cover."
        yield "Of the items that share the very same pools with T, only the first has a variable."

    def _meanings(self) -> Iterator[tuple[int, str]]:
        items, pools = list(map(quoted, self.matrix.item_labels)), list(map(quoted, self.matrix.pool_labels))
        yield from zip(self._target, (f"target {label}" for label in items), strict=True)
        for label, own, part in zip(items, self.matrix.by_item, self._parts, strict=True):
            yield from zip(part.cover, (f"cover {items[j]} of {label}" for j in part.candidates), strict=True)
            yield from zip(part.private, (f"private {pools[p]} of {label}" for p in own), strict=True)
