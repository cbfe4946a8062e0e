"""The compiled loop over a batch of items: project each, search it, and fall back on local search."""

import numpy as np
from numpy.typing import NDArray

from gtverify.engines import kernel, local_search, projection
from gtverify.engines.jit import Ints, entry, is_set


@entry
def examine(
    layout: projection.Layout,
    items: Ints,
    k: int,
    e: int,
    nodes: int,
    stop: Ints,
    space: kernel.Space,
    safe: NDArray[np.bool_],
    cover: Ints,
) -> None:
    """Mark which of `items` are `safe`, up to the first with a cover: that item and its cover go in `cover`.

    An item stays unmarked if it takes more than `nodes` nodes, or if `stop` is set.
    """
    for at in range(len(items)):
        if is_set(stop):
            return
        item = items[at]
        first = layout.item_starts[item]
        weight = layout.item_starts[item + 1] - first
        if weight <= e:
            found = 0
        elif k == 0:
            found = kernel.SAFE
        else:
            words = (weight + 63) // 64
            if len(layout.bitsets):
                count = projection.by_transposes(layout, item, first, weight, words, space)
            else:
                count = projection.by_lists(layout, item, first, weight, words, space)
            found = kernel.search(space, count, words, weight, k, weight - e, nodes, stop)
            if found == kernel.OPEN and not is_set(stop):
                found = local_search.find_cover(space, count, words, k, weight - e, stop)
        safe[at] = found == kernel.SAFE
        if found >= 0:
            cover[0] = item
            for pick in range(found):
                cover[pick + 1] = space.picks[pick]
            return
