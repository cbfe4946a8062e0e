"""The compiled search as an engine: lays a matrix out for `batches.py`, and reads its answers."""

import copy
from typing import Self

import numpy as np

from gtverify.core.errors import InputError, InternalError
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines import batches, kernel
from gtverify.engines.lanes import BITS, TILE, Words
from gtverify.engines.question import Answers, Cover, Stop


class Search:
    """Exact branch and bound. It releases the GIL, so threads run side by side."""

    method = "search"

    def __init__(self, matrix: Matrix, bitsets: Words | None) -> None:
        """Items are projected from `bitsets`, or without them from the members of each pool."""
        if len(matrix.by_item.values) >= 2**BITS:  # the kernel adds gains up in a word
            raise InputError(f"the search takes a matrix of fewer than {2**BITS:,} ones")
        self._matrix = matrix
        self._nodes = kernel.UNLIMITED
        items = matrix.by_item
        starts = np.concatenate([[0], matrix.pool_sizes.cumsum()])
        members = (matrix.by_pool if bitsets is None else items).values  # unread, any lists keep the type
        rows = np.zeros((0, 0), np.uint32) if bitsets is None else bitsets
        self._layout = batches.Layout(items.starts, items.values, starts, members, rows)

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
        safe, cover = np.zeros(len(items), bool), np.empty(k, np.int64)
        item, picks = batches.examine(
            self._layout, items.astype(np.int64), k, e, self._nodes, stop.flag, space, safe, cover
        )
        return Answers(items[safe], None if item < 0 else Cover(item, tuple(cover[:picks].tolist())))


def self_test() -> None:
    """The first call of the compiled code, which reads it from its cache or compiles it."""
    twins = Search(Matrix.from_items([[0], [0]]), None)
    if twins.answer(np.arange(1), 1, 0, Stop()).cover != Cover(0, (1,)):
        raise InternalError("the compiled search failed its self-test")


def transposing_pays(matrix: Matrix) -> bool:
    """Whether projecting all items by bit transposes beats walking the members of each pool."""
    words = float(((matrix.weights + 63) // 64).sum()) * max(matrix.items, TILE)
    return words < 6 * float(np.square(matrix.pool_sizes, dtype=float).sum())
