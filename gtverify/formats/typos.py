"""Warnings about likely typing errors: the few items and pools that break the pattern of a regular design.

A typo can leave the design disjunct, or make it look better, so no verdict is sure to point to it.
"""

from collections.abc import Iterator

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.formats.cells import quote, quote_all

_MAX_TYPOS = 6
_MIN_ITEMS_PER_TYPO = 20
_MIN_POOLS_PER_TYPO = 5
_MAX_TINY_POOL = 2
_MIN_RATIO_TO_TINY = 4


def find_typos(matrix: Matrix) -> Iterator[str]:
    """A note on items in an unusual number of pools, and one on unusually small pools."""
    # An item that is dropped from a pool, or typed in place of another, is in a pool too few or too many.
    weights = matrix.weights
    usual = np.bincount(weights).argmax()
    odd = np.flatnonzero(weights != usual).tolist()
    if 0 < len(odd) <= min(_MAX_TYPOS, matrix.items // _MIN_ITEMS_PER_TYPO):
        names = ", ".join(f"{quote(matrix.item_labels[item])} is in {weights[item]:,}" for item in odd)
        yield f"nearly every item is in {usual:,} pool{'' if usual == 1 else 's'}, but {names}"

    # A mistyped pool reads as a new one, and gives its item a private pool that nobody has pipetted.
    sizes = matrix.pool_sizes
    is_tiny, others = (sizes > 0) & (sizes <= _MAX_TINY_POOL), sizes[sizes > _MAX_TINY_POOL]
    are_few = 0 < is_tiny.sum() <= min(_MAX_TYPOS, len(others) // _MIN_POOLS_PER_TYPO)
    if are_few and others.min() >= _MIN_RATIO_TO_TINY * sizes[is_tiny].max():
        suspects = []
        for pool in np.flatnonzero(is_tiny).tolist():
            items = matrix.by_pool[pool]
            if not is_tiny[matrix.by_item.take(items).values].all():  # or its items are just tested alone
                names = quote_all(matrix.item_labels[item] for item in items)
                suspects.append(f"pool {quote(matrix.pool_labels[pool])} holds only {names}")
        if suspects:
            yield (
                f"warning: {'; '.join(suspects)}. Most pools hold {others.min():,} items or more, "
                "so is a label mistyped?"
            )
