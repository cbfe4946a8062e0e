"""A quick look for a cover of an item on which the exact search ran out of nodes. It never says safe."""

import numpy as np

from gtverify.engines.jit import Ints, is_set, ones, step
from gtverify.engines.kernel import OPEN, Space, weigh


@step
def find_cover(space: Space, count: int, words: int, k: int, need: int, stop: Ints) -> int:
    """Pick greedily, then swap one pick at a time for the best other, until that stops helping.

    Level 0 of `space` must hold `count` patterns that together take `need` pools. Returns OPEN, or the number
    of picks in a cover, which it leaves in `space.picks`.
    """
    patterns, picks = space.patterns[0], space.picks
    best = stale = turn = 0
    while stale < 2 * k and not is_set(stop):
        place, held = turn % k, min(turn + 1, k)
        taken = 0
        for word in range(words):
            union = np.uint64(0)
            for other in range(held):
                if other != place:
                    union |= patterns[word, picks[other]]
            space.masks[1, word] = ~union
            taken += ones(union)
        top, _ = weigh(space, np.int64(1), np.int64(0), count, words, need)
        # All patterns together reach `need` and the other picks do not, so `top` is never the item's own 0.
        # Among equals, take the next after the pick that is leaving, so as to walk along a plateau.
        at = (picks[place] + 1) % count if turn >= k else 0
        while space.weighed[1, at] != top:
            at = (at + 1) % count
        picks[place] = at
        if taken + top >= need:
            for other in range(held):
                picks[other] = space.owners[0, picks[other]]
            return held
        best, stale = (taken + top, 0) if taken + top > best else (best, stale + 1)
        turn += 1
    return OPEN
