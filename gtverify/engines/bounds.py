"""The counting bound: k others cannot cover more of an item's pools than its k largest overlaps add up to.

The overlap of two items is the number of pools that they share, so this is the union bound on what k others
cover. It proves most real designs, and it needs only numpy. See theorem search/counting_bound.
"""

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.engines.question import Decision, ItemEngine, Stop


class CountingBound(ItemEngine):
    """Finds safe items, and never a cover. It holds the matrix dense."""

    def __init__(self, matrix: Matrix) -> None:
        super().__init__(matrix)
        self._cells = np.asarray(matrix, np.uint8)

    def decide(self, item: int, k: int, e: int, stop: Stop) -> Decision:
        pools = self.matrix.by_item[item]
        need = len(pools) - e
        # No overlap exceeds the number of pools, so a type that holds that number cannot wrap.
        overlaps = self._cells.take(pools, axis=0).sum(axis=0, dtype=np.min_scalar_type(len(pools)))
        overlaps[item] = 0
        if k * overlaps.item(overlaps.argmax()) < need:  # this mostly saves sorting
            return "safe"
        largest = np.sort(overlaps, kind="stable")[::-1][:k]  # for small types this is a radix sort
        return "safe" if sum(largest.tolist()) < need else "open"
