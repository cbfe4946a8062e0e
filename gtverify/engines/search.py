"""The compiled search as an engine: lays a matrix out for `batches.py`, and reads its answers."""

import copy
from typing import Self

import numpy as np

from gtverify.core.clock import Deadline, Progress
from gtverify.core.errors import InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines import batches, kernel, projection
from gtverify.engines.bitsets import TILE
from gtverify.engines.jit import Words, load
from gtverify.engines.question import Answers, Cover, Stop


class Search:
    """Exact branch and bound. It releases the GIL, so threads run side by side."""

    method = "search"

    def __init__(self, matrix: Matrix, bitsets: Words | None) -> None:
        """Items are projected from `bitsets`, or without them from the members of each pool."""
        self._matrix = matrix
        self._nodes = kernel.UNLIMITED
        items = matrix.by_item
        pools = matrix.by_pool if bitsets is None else items  # unread: any lists keep the types the same
        rows = np.zeros((0, 0), np.uint64) if bitsets is None else bitsets
        self._layout = projection.Layout(items.starts, items.values, pools.starts, pools.values, rows)

    def limited(self, nodes: int) -> Self:
        """The same search, which leaves an item open after `nodes` nodes and a quick look by local search."""
        limited = copy.copy(self)
        limited._nodes = nodes
        return limited

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        heaviest = int(self._matrix.weights[items].max())
        # Each useful pick is another item and takes a pool: proofs/search/few_picks.py. Past the weight,
        # every e is alike.
        k, e = min(k, heaviest, self._matrix.items - 1), min(e, heaviest)
        space = kernel.workspace(self._matrix.items, heaviest, k)
        safe, cover = np.zeros(len(items), bool), np.full(k + 1, -1, np.int64)
        batches.examine(
            self._layout, items.astype(np.int64), k, e, self._nodes, stop.flag, space, safe, cover
        )
        item, *others = cover.tolist()
        return Answers(items[safe], None if item < 0 else Cover(item, tuple(j for j in others if j >= 0)))


def load_search(deadline: Deadline, progress: Progress | None = None) -> None:
    """Read the kernel from its cache, or compile it."""

    def self_test() -> None:
        twins = Search(Matrix.from_items([[0], [0]]), None)
        if twins.answer(np.arange(1), 1, 0, Stop()).cover != Cover(0, (1,)):
            raise InternalError("the compiled search failed its self-test")

    load(batches.examine, self_test, deadline, progress)


def transposing_pays(matrix: Matrix) -> bool:
    """Whether projecting all items by bit transposes beats walking the members of each pool."""
    words = float(((matrix.weights + 63) // 64).sum()) * max(matrix.items, TILE)
    return words < 6 * float(np.square(matrix.pool_sizes, dtype=float).sum())
