"""Exact branch and bound on bitsets, compiled with numba. `interpreted.py` is the same idea in 20 lines.

For one item, every other item becomes a pattern: the bits of that item's pools that it is in. The search
looks for a cover: at most k patterns that take `need` bits. A candidate's gain is the number of bits that it
would take and no earlier pick has. Level d of the tree lists the candidates for pick d side by side, a row
per word, so that they are weighed a vector at a time. The lists are lazy. The best of r picks must gain
need / r, its share, so a node weighs just the head of its parent's list, and most nodes close there.

Between nodes, these invariants hold at each level d from 1 to the current one:

1. Order. The list runs by falling gain, and ends[d, g] counts those that gain g or more, for each g from the
   level's horizon up to its top gain.
2. Horizon. The list holds every candidate that gains the horizon or more. The candidates are those after the
   pick of level d - 1, listed there or not. No horizon is lower than that of the level above, or higher than
   the share that is left after the level's best pick, and so after any other.
3. Exclusion. The pick is the candidate just before NEXT. No cover that extends the picks above has a
   candidate from before the pick.
4. Need. NEED is what the picks above leave to be taken. It is positive, and no single candidate gains it.
5. Gains. weighed[d] has the gain of each candidate that stands before WEIGHED in the list of level d - 1.

So the last pick is never listed, and no level past k is touched. Level 0 is not sorted. It meets invariant 2
with a horizon of 0, by counting all of its patterns under every gain. A vector may run past the end of a
list, into rubbish, and those lanes are always cleared.

Each rule that leaves part of the tree out names its theorem, as in proofs/search/branch_on_item.py, which
lets a branch do without the candidates before its pick. A cover needs no theorem, since it is replayed.
"""

from typing import NamedTuple

import numpy as np

from gtverify.core.sparse import Ints
from gtverify.engines import index
from gtverify.engines.jit import inlined, step
from gtverify.engines.lanes import (
    BITS,
    BLOCK,
    LANES,
    TILE,
    Smalls,
    Words,
    aligned,
    as_written,
    byte_ones,
    equal_bits,
    equal_lanes,
    head,
    is_set,
    larger,
    largest,
    least,
    load,
    lowest,
    row,
    share_of,
    spread,
    store,
    total,
)

UNLIMITED = 2**62

SAFE, OPEN = -1, -2  # any other result of a search is the number of picks in a cover
_NEED, _NEXT, _HORIZON, _WEIGHED = range(4)  # the columns of `Space.frames`
_MIN_INDEXED = 128  # a shorter list is weighed sooner than it is indexed
_WORDS_AT_ONCE = 7  # so many words have fewer than 256 bits, so their count fits in a byte


class Space(NamedTuple):
    """One thread's memory. Level 0 is the projection; level d holds the candidates for pick d."""

    patterns: Words  # [level, word, candidate]
    sources: Smalls  # [level, candidate]: its place in the level above, or at level 0 the item that it is
    sums: Ints  # [level, candidate]: the sum of the gains before it
    ends: Ints  # [level, gain]: how many candidates gain that much or more
    masks: Words  # [level, word]: the pools that are within reach, and that no pick above takes
    weighed: Words  # [level, candidate of the level above]: its gain under the mask
    frames: Ints  # [level, column]
    holders: Words  # [word]: the list of level k - 1, as a bitset for each pool


def workspace(items: int, heaviest: int, k: int) -> Space:
    """Room to search for k picks among `items` items, for an item in at most `heaviest` pools."""
    width, words, levels = -(-items // TILE) * TILE + BLOCK + LANES, heaviest // BITS + 1, k + 1
    return Space(
        patterns=aligned(levels, words, width),
        sources=np.empty((levels, width), np.int32),
        sums=np.empty((levels, width), np.int64),
        ends=np.empty((levels, heaviest + 2), np.int64),
        masks=np.empty((levels, words), np.uint32),
        weighed=aligned(levels, width),
        frames=np.empty((levels, 4), np.int64),
        holders=aligned(words, width),
    )


@step
def search(
    space: Space, count: int, words: int, reach: int, k: int, need: int, nodes: int, stop: Ints, cover: Ints
) -> int:
    """Depth first through every way to take `need` pools with at most k of the `count` patterns.

    masks[1] must hold the `reach` pools that any pattern takes, which are `need` or more. Returns SAFE,
    OPEN if it gave up, or the size of a cover, and puts in `cover` the places of its picks in level 0.
    """
    as_written()
    needs_all, level, frame, indexed = reach == need, 0, row(space.frames, 0), False
    frame[_NEXT] = frame[_HORIZON] = 0
    for gain in range(reach + 1):
        row(space.ends, 0)[gain] = count
    while True:
        # The node: `level` picks are made, and the rest come from the candidates after the last one picked.
        picks = k - level
        share = share_of(need, picks)
        start, end = frame[_NEXT], row(space.ends, level)[share]
        # If no pool can be spared, the last pick must hold all that are left: proofs/search/last_pick.py.
        if picks > 1 or not indexed or index.may_hold(space.holders, start, end, words, row(space.masks, k)):
            top, excess = weigh(space, level + 1, start, end, words, share - 1)
            # Each pick gains at most share - 1, plus whatever its own gain has over that. Only the head that
            # was weighed can have any over: proofs/search/horizon_threshold.py.
            if picks * (share - 1) + excess >= need:
                if top >= need:
                    return _trace(space, level, top, cover)
                if level == 0 or not _is_dominated(space, level, words):
                    level += 1
                    frame = row(space.frames, level)
                    frame[_NEED], frame[_NEXT], frame[_HORIZON], frame[_WEIGHED] = need, 0, top + 1, end
                    row(space.ends, level)[top + 1] = row(space.sums, level)[0] = 0
                    _lower_horizons(space, level, words, share_of(need - top, picks - 1))
                    listed = row(space.ends, level)[frame[_HORIZON]]
                    indexed = picks == 2 and needs_all and listed >= _MIN_INDEXED
                    if indexed:
                        index.build(space.holders, space.patterns[level], listed, words)
        # The branch has no cover, so its pick is excluded: proofs/search/exclude_tried.py. A level with no
        # pick left closes the branch above it: proofs/search/exclude_rest.py.
        while level and _most_gain(space, level, k - level + 1) < frame[_NEED]:
            level -= 1
            frame = row(space.frames, level)
        if level == 0:
            return SAFE
        nodes -= 1
        if nodes < 0 or is_set(stop):
            return OPEN
        pick, sums = frame[_NEXT], row(space.sums, level)
        frame[_NEXT], need = pick + 1, frame[_NEED] - (sums[pick + 1] - sums[pick])
        for word in range(words):
            left = row(space.masks, level)[word] & ~row(space.patterns, level, word)[pick]
            row(space.masks, level + 1)[word] = left


@inlined
def weigh(space: Space, level: int, start: int, end: int, words: int, floor: int) -> tuple[int, int]:
    """Weigh candidates start..end of the level above. Returns the top gain, and the sum over `floor`."""
    as_written()
    top, excess = spread(0), spread(0)
    while start < end:
        gains, word = spread(0), 0
        while True:  # there is at least one word
            counts, last = spread(0), least(word + _WORDS_AT_ONCE, words)
            while True:
                patterns = load(row(space.patterns, level - 1, word), start)
                counts += byte_ones(patterns & spread(row(space.masks, level)[word]))
                word += 1
                if word == last:
                    break
            gains += counts * spread(0x01010101) >> spread(24)  # the sum of the four bytes
            if word == words:
                break
        gains = head(gains, end - start)
        store(row(space.weighed, level), start, gains)
        top = larger(top, gains)
        excess += larger(gains, spread(floor)) - spread(floor)
        start += LANES
    return largest(top), total(excess)


@inlined
def _lower_horizons(space: Space, deepest: int, words: int, horizon: int) -> None:
    """Make the levels down to `deepest` complete for gains of `horizon` or more.

    Gains only fall, so a candidate that gains g is among those that gain g or more in the level above:
    proofs/search/horizon_inherited.py.
    """
    as_written()
    highest = deepest
    while row(space.frames, highest - 1)[_HORIZON] > horizon:
        highest -= 1
    for level in range(highest, deepest + 1):
        frame, ends, sums = row(space.frames, level), row(space.ends, level), row(space.sums, level)
        start, above = row(space.frames, level - 1)[_NEXT], row(space.ends, level - 1)
        weigh(space, level, frame[_WEIGHED], above[horizon], words, 0)
        weighed, sources, count = row(space.weighed, level), row(space.sources, level), ends[frame[_HORIZON]]
        gain, summed = frame[_HORIZON], sums[count]
        while gain > horizon:
            gain, first, end = gain - 1, start, above[gain - 1]
            while first < end:
                found = equal_bits(weighed, first, end - first, gain)
                while found:
                    source, found, summed = first + lowest(found), found & found - 1, summed + gain
                    for word in range(words):
                        row(space.patterns, level, word)[count] = row(space.patterns, level - 1, word)[source]
                    sources[count], sums[count + 1] = source, summed
                    count += 1
                first += BLOCK
            ends[gain] = count
        frame[_HORIZON], frame[_WEIGHED] = horizon, above[horizon]


@inlined
def _most_gain(space: Space, level: int, picks: int) -> int:
    """A bound on what `picks` of a level's candidates from NEXT on can take.

    Coverage is submodular: no r picks can add more than their r largest single gains. One that is not listed
    gains less than the horizon: proofs/search/horizon_largest.py.
    """
    frame, sums = row(space.frames, level), row(space.sums, level)
    first, horizon = frame[_NEXT], frame[_HORIZON]
    listed = least(picks, row(space.ends, level)[horizon] - first)
    most: int = sums[first + listed] - sums[first] + (picks - listed) * (horizon - 1)
    return most


@inlined
def _is_dominated(space: Space, level: int, words: int) -> bool:
    """Whether an earlier candidate takes all that the pick of `level` does.

    That one is excluded, and could stand in for the pick in any cover: proofs/search/exclude_dominated.py.
    """
    as_written()
    taken = row(space.masks, 0)  # level 0 has no mask of its own
    for word in range(words):
        taken[word] = row(space.masks, level)[word] ^ row(space.masks, level + 1)[word]
    patterns, low, end = row(space.patterns, level, 0), spread(taken[0]), row(space.frames, level)[_NEXT] - 1
    for first in range(0, end, LANES):
        holders = equal_lanes(load(patterns, first) & low, low)
        if holders:
            for word in range(1, words):
                wanted = spread(taken[word])
                holders &= equal_lanes(load(row(space.patterns, level, word), first) & wanted, wanted)
            if holders and first + lowest(holders) < end:
                return True
    return False


@step
def _trace(space: Space, deepest: int, gain: int, cover: Ints) -> int:
    """Put in `cover` the picks, and the first candidate that gains `gain` after them, and count them."""
    as_written()
    last = row(space.frames, deepest)[_NEXT]
    while row(space.weighed, deepest + 1)[last] != gain:
        last += 1
    cover[deepest] = last
    for level in range(deepest, 0, -1):
        cover[level - 1] = row(space.frames, level)[_NEXT] - 1
        for pick in range(level - 1, deepest + 1):
            cover[pick] = row(space.sources, level)[cover[pick]]
    return deepest + 1
