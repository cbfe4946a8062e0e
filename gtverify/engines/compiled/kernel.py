"""Branch and bound for maximum coverage, on bitsets. Read `../numpy_search.py` first: it is the plain form.

For one item, every other item becomes a pattern: the bits of that item's pools that it is in. The search
looks for a cover: at most k patterns whose union has `need` bits. A candidate's gain is the number of bits
that it would add to the picks so far. Level d of the tree lists the candidates for pick d side by side, a row
for each word, so that the gains of 16 candidates are computed with one vector.

Gains are evaluated lazily, as in the lazy greedy algorithm. Coverage is submodular, so a gain can only fall
as picks are added. The best of r picks must gain need / r, which is the node's threshold. So a node computes
new gains only for the head of its parent's list, whose old gains reach the threshold, and most nodes close
there. A list is bucket sorted by gain, and filled in only down to the gain that is called its horizon. The
horizon is lowered when a node further down needs weaker candidates.

Between nodes, these invariants hold at each level d from 1 to the current one:

1. Order. The list runs by falling gain, and bucket_ends[d, g] counts those that gain g or more, for each g
   from the level's horizon up to its top gain.
2. Horizon. The list holds every candidate that gains the horizon or more. The candidates are those after the
   pick of level d - 1, listed there or not. No horizon is lower than that of the level above, or higher than
   the threshold of the node below the level's best pick, and so below any other.
3. Exclusion. The pick is the candidate just before NEXT. No cover that extends the picks above has a
   candidate from before the pick.
4. Need. NEED is what the picks above leave to be covered. It is positive, and no single candidate gains it.
5. Gains. gains[d] has the gain of each candidate that stands before COMPUTED in the list of level d - 1.

So the last pick is never listed, and no level past k is touched. Level 0 is not sorted. It meets invariant 2
with a horizon of 0, by counting all of its patterns under every gain. A vector may run past the end of a
list, into leftover memory, and those lanes are always cleared.

Each rule that prunes the tree names its theorem in proofs/. So search/branch_on_item lets a branch
do without the candidates before its pick. A cover needs no theorem, since it is checked afterwards.
"""

from typing import NamedTuple

import numpy as np

from gtverify.core.sparse import Ints
from gtverify.engines.compiled import index
from gtverify.engines.compiled.jit import inlined, internal
from gtverify.engines.compiled.simd import (
    BLOCK,
    LANES,
    TILE,
    WORD_BITS,
    Int32s,
    Words,
    aligned_zeros,
    atomic_load,
    broadcast,
    ceil_div,
    keep_first,
    load,
    match_block,
    match_lanes,
    maximum,
    no_unroll,
    popcount_bytes,
    reduce_add,
    reduce_max,
    row,
    scalar_min,
    store,
    trailing_zeros,
)

UNLIMITED = 2**62

SAFE, OPEN = -1, -2  # any other result of a search is the number of picks in a cover
_NEED, _NEXT, _HORIZON, _COMPUTED = range(4)  # the columns of `Workspace.frames`, as in the invariants
_MIN_INDEXED = 128  # a shorter list is scanned sooner than it is indexed
_WORDS_AT_ONCE = 7  # so many words have fewer than 256 bits, so their count fits in a byte


class Workspace(NamedTuple):
    """One thread's memory. Level 0 is the projection; level d holds the candidates for pick d."""

    patterns: Words  # [level, word, candidate]
    origins: Int32s  # [level, candidate]: its place in the level above, or at level 0 the item that it is
    prefix_sums: Ints  # [level, candidate]: the sum of the gains before it
    bucket_ends: Ints  # [level, gain]: how many candidates gain that much or more
    uncovered: Words  # [level, word]: the pools that some pattern covers, and no pick above does
    gains: Words  # [level, candidate of the level above]: how many uncovered pools it is in
    frames: Ints  # [level, column]: the stack of the depth-first search
    by_pool: Words  # [word]: the inverted index of the list of level k - 1


def make_workspace(items: int, max_weight: int, k: int) -> Workspace:
    """Room to search for k picks among `items` items, for an item in at most `max_weight` pools."""
    width, words, levels = -(-items // TILE) * TILE + BLOCK + LANES, max_weight // WORD_BITS + 1, k + 1
    return Workspace(
        patterns=aligned_zeros(levels, words, width),
        origins=np.empty((levels, width), np.int32),
        prefix_sums=np.empty((levels, width), np.int64),
        bucket_ends=np.empty((levels, max_weight + 2), np.int64),
        uncovered=np.empty((levels, words), np.uint32),
        gains=aligned_zeros(levels, width),
        frames=np.empty((levels, 4), np.int64),
        by_pool=aligned_zeros(words, width),
    )


@internal
def search(
    space: Workspace,
    count: int,
    words: int,
    coverable: int,
    k: int,
    need: int,
    max_nodes: int,
    stop: Ints,
    cover: Ints,
) -> int:
    """Depth first through every way to cover `need` pools with at most k of the `count` patterns.

    uncovered[1] must hold the `coverable` pools that are in any pattern, which are `need` or more. Returns
    SAFE, OPEN if it gave up, or the size of a cover, and puts in `cover` the places of its picks in level 0.
    """
    no_unroll()
    needs_all, level, frame, indexed = coverable == need, 0, row(space.frames, 0), False
    frame[_NEXT] = frame[_HORIZON] = 0
    for gain in range(coverable + 1):
        row(space.bucket_ends, 0)[gain] = count
    while True:
        # The node: `level` picks are made, and the rest come from the candidates after the last one picked.
        picks = k - level
        threshold = ceil_div(need, picks)
        start, end = frame[_NEXT], row(space.bucket_ends, level)[threshold]
        # If no pool can be spared, the last pick must hold all that are left: theorem search/last_pick.
        if (
            picks > 1
            or not indexed
            or index.has_superset(space.by_pool, start, end, words, row(space.uncovered, k))
        ):
            top, excess = compute_gains(space, level + 1, start, end, words, threshold - 1)
            # Each pick gains at most threshold - 1, plus the excess of its own gain over that. Only the head
            # of the list can have an excess: theorem search/horizon_threshold.
            if picks * (threshold - 1) + excess >= need:
                if top >= need:
                    return _trace_cover(space, level, top, cover)
                if level == 0 or not _is_dominated(space, level, words):
                    level += 1  # the node stays open, so list its candidates
                    frame = row(space.frames, level)
                    frame[_NEED], frame[_NEXT], frame[_HORIZON], frame[_COMPUTED] = need, 0, top + 1, end
                    row(space.bucket_ends, level)[top + 1] = row(space.prefix_sums, level)[0] = 0
                    _lower_horizons(space, level, words, ceil_div(need - top, picks - 1))
                    listed = row(space.bucket_ends, level)[frame[_HORIZON]]
                    indexed = picks == 2 and needs_all and listed >= _MIN_INDEXED
                    if indexed:
                        index.build(space.by_pool, space.patterns[level], listed, words)
        # The branch has no cover, so its pick is excluded: theorem search/exclude_tried. A level with no
        # pick left closes the branch above it: theorem search/exclude_rest.
        while level and _gain_bound(space, level, k - level + 1) < frame[_NEED]:
            level -= 1
            frame = row(space.frames, level)
        if level == 0:
            return SAFE
        max_nodes -= 1
        if max_nodes < 0 or atomic_load(stop):
            return OPEN
        pick, sums = frame[_NEXT], row(space.prefix_sums, level)
        frame[_NEXT], need = pick + 1, frame[_NEED] - (sums[pick + 1] - sums[pick])
        for word in range(words):
            left = row(space.uncovered, level)[word] & ~row(space.patterns, level, word)[pick]
            row(space.uncovered, level + 1)[word] = left


@inlined
def compute_gains(
    space: Workspace, level: int, start: int, end: int, words: int, floor: int
) -> tuple[int, int]:
    """Compute the gains of candidates start..end of the level above.

    Returns the top gain, and the sum of what the gains have in excess of `floor`.
    """
    no_unroll()
    top, excess = broadcast(0), broadcast(0)
    while start < end:
        gains = keep_first(count_in(space, level - 1, start, words, row(space.uncovered, level)), end - start)
        store(row(space.gains, level), start, gains)
        top = maximum(top, gains)
        excess += maximum(gains, broadcast(floor)) - broadcast(floor)
        start += LANES
    return reduce_max(top), reduce_add(excess)


@inlined
def count_in(space: Workspace, level: int, first: int, words: int, pools: Words) -> Words:
    """For a vector of a level's candidates from `first` on, how many of `pools` each is in."""
    no_unroll()
    total: Words = broadcast(0)
    word = 0
    while True:  # there is at least one word
        counts, last = broadcast(0), scalar_min(word + _WORDS_AT_ONCE, words)
        while True:
            counts += popcount_bytes(load(row(space.patterns, level, word), first) & broadcast(pools[word]))
            word += 1
            if word == last:
                break
        total += counts * broadcast(0x01010101) >> broadcast(24)  # the sum of the four bytes
        if word == words:
            return total


@inlined
def _lower_horizons(space: Workspace, deepest: int, words: int, horizon: int) -> None:
    """Make the levels down to `deepest` complete for gains of `horizon` or more.

    Gains only fall, so a candidate that gains g is among those that gain g or more in the level above:
    theorem search/horizon_inherited.
    """
    no_unroll()
    highest = deepest
    while row(space.frames, highest - 1)[_HORIZON] > horizon:
        highest -= 1
    for level in range(highest, deepest + 1):
        frame = row(space.frames, level)
        ends, sums = row(space.bucket_ends, level), row(space.prefix_sums, level)
        start, above = row(space.frames, level - 1)[_NEXT], row(space.bucket_ends, level - 1)
        compute_gains(space, level, frame[_COMPUTED], above[horizon], words, 0)
        gains, origins, count = row(space.gains, level), row(space.origins, level), ends[frame[_HORIZON]]
        gain, summed = frame[_HORIZON], sums[count]
        # Append one bucket for each gain: the candidates of the level above that have exactly that gain.
        while gain > horizon:
            gain, first, end = gain - 1, start, above[gain - 1]
            while first < end:
                found = match_block(gains, first, end - first, gain)
                while found:
                    origin, found, summed = first + trailing_zeros(found), found & found - 1, summed + gain
                    for word in range(words):
                        row(space.patterns, level, word)[count] = row(space.patterns, level - 1, word)[origin]
                    origins[count], sums[count + 1] = origin, summed
                    count += 1
                first += BLOCK
            ends[gain] = count
        frame[_HORIZON], frame[_COMPUTED] = horizon, above[horizon]


@inlined
def _gain_bound(space: Workspace, level: int, picks: int) -> int:
    """A bound on what `picks` of a level's candidates from NEXT on can cover.

    Coverage is submodular: no r picks can add more than their r largest single gains. One that is not listed
    gains less than the horizon: theorem search/horizon_largest.
    """
    frame, sums = row(space.frames, level), row(space.prefix_sums, level)
    first, horizon = frame[_NEXT], frame[_HORIZON]
    listed = scalar_min(picks, row(space.bucket_ends, level)[horizon] - first)
    bound: int = sums[first + listed] - sums[first] + (picks - listed) * (horizon - 1)
    return bound


@inlined
def _is_dominated(space: Workspace, level: int, words: int) -> bool:
    """Whether an earlier candidate covers all that the pick of `level` does.

    That one is excluded, and could stand in for the pick in any cover: theorem search/exclude_dominated.
    """
    no_unroll()
    covered = row(space.uncovered, 0)  # scratch: level 0 has no use for this row
    for word in range(words):
        covered[word] = row(space.uncovered, level)[word] ^ row(space.uncovered, level + 1)[word]
    patterns, low = row(space.patterns, level, 0), broadcast(covered[0])
    end = row(space.frames, level)[_NEXT] - 1
    for first in range(0, end, LANES):  # the first word alone rules out most candidates
        supersets = match_lanes(load(patterns, first) & low, low)
        if supersets:
            for word in range(1, words):
                wanted = broadcast(covered[word])
                supersets &= match_lanes(load(row(space.patterns, level, word), first) & wanted, wanted)
            if supersets and first + trailing_zeros(supersets) < end:
                return True
    return False


@internal
def _trace_cover(space: Workspace, deepest: int, gain: int, cover: Ints) -> int:
    """Put in `cover` the picks, and the first candidate that gains `gain` after them, and count them."""
    no_unroll()
    last = row(space.frames, deepest)[_NEXT]
    while row(space.gains, deepest + 1)[last] != gain:
        last += 1
    cover[deepest] = last
    for level in range(deepest, 0, -1):  # each pass turns places in one level into places in the level above
        cover[level - 1] = row(space.frames, level)[_NEXT] - 1
        for pick in range(level - 1, deepest + 1):
            cover[pick] = row(space.origins, level)[cover[pick]]
    return deepest + 1
