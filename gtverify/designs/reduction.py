"""The paper's reduction from k to k - t."""

from collections.abc import Iterable

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix


def reduced(matrix: MatrixLike, items: Iterable[int]) -> Matrix:
    """Remove t items and every pool that holds one, which turns (k, e)-disjunct into (k - t, e)-disjunct.

    A cover in what is left, with those t items added, would be a cover in the whole.

    Args:
        matrix: The design.
        items: The positions of the items to remove.

    Returns:
        What is left, with its labels.

    Examples:
        >>> smaller = gt.designs.reduced("examples/plate.csv", [0])
        >>> smaller.shape, bool(gt.certify(smaller, k=1, e=2))
        ((49, 383), True)
    """
    whole = as_matrix(matrix)
    gone = sorted({whole_number("an item", item, maximum=whole.items - 1) for item in items})
    kept_items = np.setdiff1d(np.arange(whole.items), gone)
    kept_pools = np.setdiff1d(np.arange(whole.pools), whole.by_item.take(gone).values)
    if not len(kept_items) or not len(kept_pools):
        raise InputError(f"removing these items leaves {len(kept_pools)} pools x {len(kept_items)} items")
    return whole.select(pools=kept_pools.tolist(), items=kept_items.tolist())
