"""Exact branch and bound on bitsets, compiled with numba. `interpreted.py` is the same idea in 15 lines.

For one item, every other item becomes a pattern: the bits of that item's pools that it is in. The search
looks for a cover: at most k patterns that take `need` bits. A candidate's gain is the number of bits that it
would take and no earlier pick has. Level d of the tree lists the candidates for pick d side by side, a row
per 64-bit word. The lists are lazy. The best of r picks must gain need / r, so a node weighs just the head of
its parent's list, and most nodes close there.

Between nodes, these invariants hold at each level d from 1 to the current one:

1. Order. The list runs by falling gain, and ends[d, g] counts those that gain g or more, for each g from the
   level's horizon up to its top gain.
2. Horizon. The list holds every candidate that gains the horizon or more. The candidates are those after the
   pick of level d - 1, listed there or not. No horizon is lower than that of the level above.
3. Exclusion. The pick is the candidate just before NEXT. No cover that extends the picks above has a
   candidate from before the pick.
4. Need. NEED is what the picks above leave to be taken. It is positive, and no single candidate gains it.

So the last pick is never listed, and no level past k is touched. Level 0 is not sorted. It meets invariant 2
with a horizon of 0, by counting all of its patterns under every gain.

Each rule that leaves part of the tree out names its theorem, as in proofs/search/branch_on_item.py, which
lets a branch do without the candidates before its pick. A cover needs no theorem, since it is replayed.
"""

from typing import NamedTuple

import numpy as np

from gtverify.engines.bitsets import TILE
from gtverify.engines.jit import BLOCK, Ints, Smalls, Words, equal_bits, inlined, is_set, lowest, ones, step

UNLIMITED = 2**62

SAFE, OPEN = -1, -2  # any other result of a search is the number of picks in a cover
_NEED, _NEXT, _HORIZON = range(3)  # the columns of `Space.frames`
_DOMINANCE_PICKS = 3  # a smaller subtree costs less than the test that might skip it

_at = np.uint64  # an unsigned index cannot wrap round, which lets a loop vectorise
_ONE = np.uint64(1)


class Space(NamedTuple):
    """One thread's memory. Level 0 is the projection; level d holds the candidates for pick d."""

    patterns: Words  # [level, word, candidate], less the pools that earlier picks took
    gains: Smalls  # [level, candidate]
    owners: Smalls  # [level, candidate]: the item that each pattern belongs to
    ends: Ints  # [level, gain]: how many candidates gain that much or more
    masks: Words  # [level, word]: all but the pools that the pick above took
    weighed: Smalls  # [level, candidate of the level above]: its gain under the mask
    frames: Ints  # [level, column]
    slots: Smalls  # [item]: its place in level 0
    picks: Ints


def workspace(items: int, heaviest: int, k: int) -> Space:
    """Room to search for k picks among `items` items, for an item in at most `heaviest` pools."""
    width, words, levels = -(-items // TILE) * TILE + BLOCK, heaviest // 64 + 1, k + 1
    return Space(
        patterns=np.empty((levels, words, width), np.uint64),
        gains=np.empty((levels, width), np.int32),
        owners=np.empty((levels, width), np.int32),
        ends=np.empty((levels, heaviest + 2), np.int64),
        masks=np.empty((levels, words), np.uint64),
        weighed=np.empty((levels, width), np.int32),
        frames=np.empty((levels, 3), np.int64),
        slots=np.empty(items, np.int32),
        picks=np.empty(levels, np.int64),
    )


@step
def search(
    space: Space, count: int, words: int, weight: int, k: int, need: int, nodes: int, stop: Ints
) -> int:
    """Depth first through every way to take `need` pools with at most k of the `count` patterns.

    Returns SAFE, OPEN if it gave up, or the number of picks in a cover, which it leaves in `space.picks`.
    """
    if _reach(space, count, words) < need:  # proofs/search/reach.py
        return SAFE
    frames = space.frames
    frames[0, _NEXT] = frames[0, _HORIZON] = 0
    for gain in range(weight + 1):
        space.ends[0, _at(gain)] = count
    for word in range(words):
        space.masks[1, _at(word)] = ~_at(0)
    level = 0
    while True:
        # The node: `level` picks are made, and the rest come from the candidates after the last one picked.
        picks = k - level
        share = (need + picks - 1) // picks
        if frames[_at(level), _HORIZON] > share:
            _lower_horizons(space, level, words, share)
        start = frames[_at(level), _NEXT]
        top, excess = weigh(space, level + 1, start, space.ends[_at(level), _at(share)], words, share - 1)
        if top >= need:
            for above in range(1, level + 1):
                space.picks[above - 1] = space.owners[above, frames[above, _NEXT] - 1]
            space.picks[level] = space.owners[level, _first_with(space.weighed[level + 1], start, top)]
            return level + 1
        # Each pick gains at most share - 1, plus whatever its own gain has over that. Only the head that was
        # weighed can have any over: proofs/search/horizon_threshold.py.
        if picks * (share - 1) + excess >= need:
            level += 1
            frames[_at(level), _NEED], frames[_at(level), _NEXT] = need, 0
            frames[_at(level), _HORIZON] = top + 1
            space.ends[_at(level), _at(top + 1)] = 0
            _list_down_to(space, level, words, share)
        # The branch has no cover, so its pick is excluded: proofs/search/exclude_tried.py. A level with no
        # pick left closes the branch above it: proofs/search/exclude_rest.py.
        while level and not _advance(space, level, words, k - level + 1):
            level -= 1
        if level == 0:
            return SAFE
        nodes -= 1
        if nodes < 0 or is_set(stop):
            return OPEN
        pick = _at(frames[_at(level), _NEXT] - 1)
        for word in range(words):
            space.masks[_at(level + 1), _at(word)] = ~space.patterns[_at(level), _at(word), pick]
        need = frames[_at(level), _NEED] - space.gains[_at(level), pick]


@inlined
def _reach(space: Space, count: int, words: int) -> int:
    """How many pools all the patterns take together."""
    reach = 0
    for word in range(words):
        union = _at(0)
        for at in range(count):
            union |= space.patterns[0, _at(word), _at(at)]
        reach += ones(union)
    return reach


@inlined
def weigh(space: Space, level: int, start: int, end: int, words: int, floor: int) -> tuple[int, int]:
    """Weigh candidates start..end of the level above. Returns the top gain, and the sum over `floor`."""
    patterns = space.patterns[_at(level - 1)]
    weighed, mask = space.weighed[_at(level)], space.masks[_at(level)]
    first, last = _at(start), _at(end)
    top = excess = 0
    if words == 1:
        low = mask[0]
        for at in range(first, last):
            gain = ones(patterns[0, at] & low)
            weighed[at] = gain
            top, excess = max(top, gain), excess + max(gain - floor, 0)
        return top, excess
    low, high = mask[0], mask[1]
    if words == 2:
        for at in range(first, last):
            gain = ones(patterns[0, at] & low) + ones(patterns[1, at] & high)
            weighed[at] = gain
            top, excess = max(top, gain), excess + max(gain - floor, 0)
        return top, excess
    for at in range(first, last):
        weighed[at] = ones(patterns[0, at] & low) + ones(patterns[1, at] & high)
    for word in range(2, words):
        high = mask[_at(word)]
        for at in range(first, last):
            weighed[at] += ones(patterns[_at(word), at] & high)
    for at in range(first, last):
        top, excess = max(top, weighed[at]), excess + max(weighed[at] - floor, 0)
    return top, excess


@inlined
def _first_with(values: Smalls, at: int, wanted: int) -> int:
    while values[_at(at)] != wanted:
        at += 1
    return at


@inlined
def _lower_horizons(space: Space, deepest: int, words: int, horizon: int) -> None:
    """Make the levels down to `deepest` complete for gains of `horizon` or more."""
    frames, first = space.frames, deepest
    while frames[_at(first - 1), _HORIZON] > horizon:
        first -= 1
    for level in range(first, deepest + 1):
        ends = space.ends[_at(level - 1)]
        weigh(space, level, ends[_at(frames[_at(level), _HORIZON])], ends[_at(horizon)], words, 0)
        _list_down_to(space, level, words, horizon)


@inlined
def _list_down_to(space: Space, level: int, words: int, horizon: int) -> None:
    """Append to a level its weighed candidates that gain less than its horizon, down to the new `horizon`.

    Gains only fall, so one that gains g here is among those that gain g or more in the level above:
    proofs/search/horizon_inherited.py.
    """
    here, above = _at(level), _at(level - 1)
    weighed, start, old = space.weighed[here], space.frames[above, _NEXT], space.frames[here, _HORIZON]
    count = _at(space.ends[here, _at(old)])
    for gain in range(old - 1, horizon - 1, -1):
        end = space.ends[above, _at(gain)]
        for first in range(start, end, BLOCK):
            found = equal_bits(weighed, first, gain) & ((_ONE << _at(min(end - first, BLOCK))) - _ONE)
            while found:
                source = _at(first + lowest(found))
                found &= found - _ONE
                for word in range(words):
                    pattern = space.patterns[above, _at(word), source] & space.masks[here, _at(word)]
                    space.patterns[here, _at(word), count] = pattern
                space.gains[here, count], space.owners[here, count] = gain, space.owners[above, source]
                count += _ONE
        space.ends[here, _at(gain)] = count
    space.frames[here, _HORIZON] = horizon


@inlined
def _advance(space: Space, level: int, words: int, picks: int) -> bool:
    """Pick the next candidate of a level that could start a cover, if there is one."""
    frame, gains = space.frames[_at(level)], space.gains[_at(level)]
    count = space.ends[_at(level), _at(frame[_HORIZON])]
    for pick in range(frame[_NEXT], count):
        # Coverage is submodular: no r picks can add more than their r largest single gains. One that is
        # not listed gains less than the horizon: proofs/search/horizon_largest.py.
        listed = min(picks, count - pick)
        best = (picks - listed) * (frame[_HORIZON] - 1)
        for at in range(pick, pick + listed):
            best += gains[_at(at)]
        if best < frame[_NEED]:
            break
        if picks < _DOMINANCE_PICKS or not _dominated(space.patterns[_at(level)], words, pick):
            frame[_NEXT] = pick + 1
            return True
    return False


@inlined
def _dominated(patterns: Words, words: int, pick: int) -> bool:
    """Whether an earlier candidate takes all that `pick` does.

    That one is excluded, and could stand in for `pick` in any cover: proofs/search/exclude_dominated.py.
    """
    low, holders = patterns[0, _at(pick)], 0
    for at in range(pick):
        holders += patterns[0, _at(at)] & low == low
    for at in range(pick if holders else 0):
        missed = _at(0)
        for word in range(words):
            missed |= patterns[_at(word), _at(pick)] & ~patterns[_at(word), _at(at)]
        if not missed:
            return True
    return False
