"""The counting bound: k others cannot cover more of an item's pools than its k largest overlaps add up to.

It proves most real designs, and it needs only numpy. Its theorem is proofs/search/counting_bound.py.
"""

import numpy as np
from numpy.typing import NDArray

from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Positions
from gtverify.engines.question import Answers, Stop

_CELLS_AT_ONCE = 1 << 20


class Bounds:
    """Finds safe items, and never a cover. It holds the matrix dense, and reads `work(matrix)` cells."""

    method = "bounds"

    def __init__(self, matrix: Matrix) -> None:
        self._matrix = matrix
        # The extra row is an empty pool, which pads the lighter items of a batch.
        self._cells = np.zeros((matrix.pools + 1, matrix.items), np.uint8)
        self._cells[matrix.by_item.values, matrix.by_item.owners()] = 1

    @staticmethod
    def work(matrix: Matrix) -> int:
        """The cells read to bound every item."""
        return len(matrix.by_item.values) * matrix.items

    def answer(self, items: Positions, k: int, e: int, stop: Stop) -> Answers:
        weights = self._matrix.weights[items]
        step = max(1, _CELLS_AT_ONCE // (self._matrix.items * int(weights.max(initial=1))))
        safe = np.zeros(len(items), bool)
        for first in range(0, len(items), step):
            if stop.requested:
                break
            part = slice(first, first + step)
            safe[part] = _top_sums_below(self._overlaps(items[part]), k, weights[part] - e)
        return Answers(items[safe])

    def _overlaps(self, items: Positions) -> NDArray[np.unsignedinteger]:
        """For each of `items`, how many pools it shares with each other item."""
        lists, weights = self._matrix.by_item, self._matrix.weights[items]
        places = np.arange(weights.max())
        filled = places < weights[:, None]
        pools = np.full(filled.shape, self._matrix.pools)
        pools[filled] = lists.values[(lists.starts[items, None] + places)[filled]]
        # No overlap exceeds the weight, so a type that holds the weight cannot wrap.
        overlaps: NDArray[np.unsignedinteger] = self._cells[pools].sum(1, np.min_scalar_type(len(places)))
        overlaps[np.arange(len(items)), items] = 0
        return overlaps


def _top_sums_below(rows: NDArray[np.unsignedinteger], k: int, limits: Positions) -> NDArray[np.bool_]:
    """Whether the k largest entries of each row add up to less than its limit."""
    k = min(k, rows.shape[1])
    below: NDArray[np.bool_] = k * rows.max(axis=1).astype(np.int64) < limits
    if not below.all():
        ranked = np.sort(rows[~below].astype(np.int32), axis=1)
        below[~below] = ranked[:, ranked.shape[1] - k :].sum(axis=1, dtype=np.int64) < limits[~below]
    return below
