"""The compiled loop over a batch of items: project each, search it, and fall back on local search."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gtverify.core.sparse import Ints
from gtverify.engines import kernel, local_search, projection
from gtverify.engines.jit import entry
from gtverify.engines.lanes import BITS, Smalls, Words, as_written, is_set, row


class Layout(NamedTuple):
    """A matrix, as the pools of each item, and the items of each pool either as lists or as bitsets."""

    item_starts: Ints
    item_pools: Smalls
    pool_starts: Ints
    pool_items: Smalls
    bitsets: Words


@entry
def examine(
    layout: Layout,
    items: Ints,
    k: int,
    e: int,
    nodes: int,
    stop: Ints,
    space: kernel.Space,
    safe: NDArray[np.bool_],
    cover: Ints,
) -> tuple[int, int]:
    """Mark which of `items` are `safe`, up to the first with a cover, which goes in `cover`.

    An item stays unmarked if it takes more than `nodes` nodes, or if `stop` is set. Returns the covered item
    and the size of its cover, or else -1 and 0.
    """
    as_written()
    flag, picks, dense = row(stop), row(cover), len(layout.bitsets) > 0
    for at in range(len(items)):
        if is_set(flag):
            break
        item = items[at]
        pools = layout.item_pools[layout.item_starts[item] : layout.item_starts[item + 1]]
        need, words = len(pools) - e, (len(pools) + BITS - 1) // BITS
        if need <= 0:
            return item, 0
        found = kernel.SAFE
        reach = projection.mark_reach(layout.pool_starts, pools, row(space.masks, 1)) if k else 0
        if reach >= need:  # proofs/search/reach.py
            if dense:
                count = len(layout.item_starts) - 1
                projection.by_transposes(layout.bitsets, item, pools, words, space)
            else:
                count = projection.by_lists(layout.pool_starts, layout.pool_items, item, pools, words, space)
            found = kernel.search(space, count, words, reach, k, need, nodes, flag, picks)
            if found == kernel.OPEN:
                found = local_search.find_cover(space, count, words, k, need, flag, picks)
        if found > 0:
            for pick in range(0 if dense else found):
                picks[pick] = row(space.sources, 0)[picks[pick]]
            return item, found
        safe[at] = found == kernel.SAFE
    return -1, 0
