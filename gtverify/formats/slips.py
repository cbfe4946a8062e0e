"""The marks that a slip of the hand leaves in a design that is otherwise regular.

A slip can leave the design disjunct, or make it look better, so no verdict is sure to point to it.
"""

import numpy as np

from gtverify.core.matrix import Matrix
from gtverify.formats.cells import shown, shown_all

_MAX_SLIPS = 6
_ITEMS_PER_SLIP = 20
_POOLS_PER_SLIP = 5
_TINY_POOL = 2
_TIMES_TINY = 4


def slips(matrix: Matrix) -> list[str]:
    """Notes on the few items and pools that break a pattern which all the others keep."""
    return list(filter(None, [_uneven_items(matrix), _tiny_pools(matrix)]))


def transposed(matrix: Matrix) -> list[str]:
    """A warning, for where the shape alone made the rows pools, if they look more like items."""
    weights, sizes = matrix.weights, matrix.pool_sizes
    if sizes.min() != sizes.max() or weights.min() == weights.max():
        return []
    cause = (
        f"every row has {sizes[0]:,} ones but the columns differ, which is usual where each row is an item"
    )
    return [f"warning: {cause}"]


def _uneven_items(matrix: Matrix) -> str:
    """An item that is dropped from a pool, or typed in place of another, is in a pool too few or too many."""
    weights = matrix.weights
    usual = int(np.bincount(weights).argmax())
    odd = np.flatnonzero(weights != usual)
    if not 0 < len(odd) <= min(_MAX_SLIPS, matrix.items // _ITEMS_PER_SLIP):
        return ""
    names = ", ".join(f"{shown(matrix.item_labels[item])} is in {weights[item]:,}" for item in odd.tolist())
    return f"nearly every item is in {usual:,} pool{'' if usual == 1 else 's'}, but {names}"


def _tiny_pools(matrix: Matrix) -> str:
    """A mistyped pool reads as a new one, and gives its item a private pool that nobody has pipetted."""
    sizes = matrix.pool_sizes
    tiny, others = (sizes > 0) & (sizes <= _TINY_POOL), sizes[sizes > _TINY_POOL]
    pools = np.flatnonzero(tiny).tolist()
    if not 0 < len(pools) <= min(_MAX_SLIPS, len(others) // _POOLS_PER_SLIP):
        return ""
    if others.min() < _TIMES_TINY * sizes[tiny].max():
        return ""
    held = [
        f"{shown(matrix.pool_labels[pool])} holds only {shown_all(matrix.item_labels[at] for at in items)}"
        for pool, items in zip(pools, (matrix.by_pool[pool].tolist() for pool in pools), strict=True)
        if not tiny[matrix.by_item.take(items).values].all()  # an item that is in no other is tested alone
    ]
    usual = f"Most pools hold {others.min():,} items or more, so is a label mistyped?"
    return f"warning: pool {'; pool '.join(held)}. {usual}" if held else ""
