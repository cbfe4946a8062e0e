"""The two plainest refutations: an item that is in too few pools, and two identical items."""

from hashlib import shake_128

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.engines.question import Cover


def find_obvious_cover(matrix: Matrix, k: int, e: int) -> Cover | None:
    """The lightest item, if it is in e pools or fewer. Or else the first with the pools of a later item."""
    lightest = int(matrix.weights.argmin())
    if matrix.weights[lightest] <= e:
        return Cover(lightest, ())
    if k == 0:
        return None
    # Zobrist hashing: each pool has a fixed pseudo-random key, and an item's hash is the sum of its keys.
    # Equal hashes only nominate a pair. The pools themselves are then compared.
    lists, keys = matrix.by_item, np.frombuffer(shake_128().digest(8 * matrix.pools), np.uint64)
    hashes = lists.sums(keys[lists.values], np.uint64)
    _, group, sizes = np.unique(hashes, return_inverse=True, return_counts=True)
    for item in np.flatnonzero(sizes[group] > 1).tolist():
        for other in np.flatnonzero(group == group[item]).tolist():
            if other > item and np.array_equal(lists[item], lists[other]):
                return Cover(item, (other,))
    return None
