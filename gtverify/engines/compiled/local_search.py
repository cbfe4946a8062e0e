"""A quick look for a cover of an item on which the exact search ran out of nodes. It never says safe."""

from gtverify.core.sparse import Ints
from gtverify.engines.compiled.jit import internal
from gtverify.engines.compiled.kernel import OPEN, Workspace, compute_gains
from gtverify.engines.compiled.simd import atomic_load, no_unroll, popcount, row, scalar_min


@internal
def find_cover(space: Workspace, count: int, words: int, k: int, need: int, stop: Ints, cover: Ints) -> int:
    """Pick greedily, then swap one pick at a time for the best other, until that stops helping.

    Level 0 of `space` must hold `count` patterns that together take `need` pools. Returns OPEN, or the number
    of picks in a cover, whose places in level 0 go in `cover`.
    """
    no_unroll()
    best = stale = turn = 0  # `stale` counts the turns since `best`, the most pools covered, last rose
    while stale < 2 * k and not atomic_load(stop):
        # In the first k turns a place is filled, and after that it is filled anew. `held` places are in use.
        place = turn % k
        held: int = scalar_min(turn + 1, k)
        covered = 0
        for word in range(words):
            union = 0
            for other in range(held):
                if other != place:
                    union |= row(space.patterns, 0, word)[cover[other]]
            row(space.uncovered, 1)[word] = union ^ 0xFFFFFFFF
            covered += popcount(union)
        top, _ = compute_gains(space, 1, 0, count, words, need)
        # All patterns together reach `need` and the other picks do not, so `top` is never the item's own 0.
        # Among equals, take the next after the pick that is leaving, so as to walk along a plateau.
        at = cover[place] + 1 if turn >= k else 0
        while at == count or row(space.gains, 1)[at] != top:
            at = at + 1 if at < count else 0
        cover[place] = at
        if covered + top >= need:
            return held
        # Give up after two rounds of the picks without a better total.
        best, stale = (covered + top, 0) if covered + top > best else (best, stale + 1)
        turn += 1
    return OPEN
