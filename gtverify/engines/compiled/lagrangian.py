"""Branch and bound for maximum coverage, with a Lagrangian bound at every node. It suits large k.

`kernel.py` adds up the largest gains, and so counts a pool once for each pick that is in it. Here each
uncovered pool has a multiplier f between 0 and 1, and a candidate's score is the sum of f over its pools.
Whatever the multipliers and a threshold t >= 0 are, r picks cover at most

    (the sum of 1 - f) + r t + (the sum of what the scores have in excess of t):

theorem search/scaled_lagrangian_bound. This is lowest when t is the r-th largest score. A multiplier is a
whole number of 63rds, stored as six bit planes. So a score is six population counts, and the bound is exact.

A node either takes the candidate with the largest gain as its next pick, or does without it: theorem
search/exclude_tried. Before each such choice, a round of subgradient steps lowers the bound. The steps look
only at the core, which is the few candidates that score nearly t or more. They only steer: no node is closed
until the bound has been computed for all of its candidates.

The node after d picks has its candidates in level d of the workspace, each in the place that it has in level
0, and its uncovered pools in uncovered[d + 1]. A candidate that is ruled out is left with an empty pattern.
Level k holds the core.
"""

from typing import NamedTuple

import numpy as np

from gtverify.core.sparse import Ints
from gtverify.engines.compiled.jit import inlined, internal
from gtverify.engines.compiled.kernel import OPEN, SAFE, Workspace, compute_gains, count_in
from gtverify.engines.compiled.simd import (
    LANES,
    WORD_BITS,
    Words,
    aligned_zeros,
    atomic_load,
    broadcast,
    clip,
    keep_first,
    load,
    match_lanes,
    maximum,
    no_unroll,
    popcount,
    reduce_add,
    reduce_max,
    row,
    scalar_min,
    store,
    trailing_zeros,
    unpack_bits,
)

_PLANES = 6
_ONE = 2**_PLANES - 1  # a multiplier of 1, in the units of scores and bounds

MAX_WEIGHT = 2 ** (WORD_BITS - _PLANES)
"""The most pools that an item may be in. Beyond that, a score might not fit in a word."""

# The constants below change only the speed. Each was chosen on random designs, where a quarter more or less
# hardly matters.
_FRACTION_BITS = 14  # the steps keep so many more bits of each multiplier than the bound uses
_MAX_MULTIPLIER = _ONE << _FRACTION_BITS
_ROOT_ROUNDS, _STEPS_PER_ROUND = 4, 12
_ONCE = 256  # a coverage of 1, in the units of `Relaxation.coverage`
_STEP_SCALE = (_ONCE << _FRACTION_BITS) * 3 // 16  # a step is 3/16 of Polyak's
_DAMPING = 2300  # is added to the squared length of a direction, so that a tiny one gives no huge step


class Relaxation(NamedTuple):
    """One thread's memory, beside its `Workspace`."""

    needs: Ints  # [level]: what the picks above leave to be covered
    multipliers: Words  # [level, pool]
    planes: Words  # [bit, word]: the uncovered pools whose multiplier has that bit set
    scores: Words  # [candidate]: as last computed, for a node or for its core
    places: Ints  # what `_list_at_least` last found
    coverage: Words  # [pool]: a running average of how many of the r best candidates are in it
    direction: Words  # [pool]: of the next step, as signed numbers


def make_relaxation(space: Workspace) -> Relaxation:
    levels, words, width = space.patterns.shape
    return Relaxation(
        needs=np.empty(levels, np.int64),
        multipliers=aligned_zeros(levels, words * WORD_BITS),
        planes=aligned_zeros(_PLANES, words),
        scores=aligned_zeros(width),
        places=np.empty(width, np.int64),
        coverage=aligned_zeros(words * WORD_BITS),
        direction=aligned_zeros(words * WORD_BITS),
    )


@internal
def search(
    space: Workspace,
    dual: Relaxation,
    count: int,
    words: int,
    k: int,
    need: int,
    max_rounds: int,
    stop: Ints,
    cover: Ints,
) -> int:
    """As `kernel.search`, but it gives up after `max_rounds` rounds, and it overwrites level 0."""
    no_unroll()
    for pool in range(0, words * WORD_BITS, LANES):
        store(row(dual.multipliers, 0), pool, broadcast(_MAX_MULTIPLIER // 2))
        store(row(dual.coverage), pool, broadcast(_ONCE))
    needs, scores, places = row(dual.needs), row(dual.scores), row(dual.places)
    level, rounds, needs[0] = 0, _ROOT_ROUNDS, need  # `rounds` counts those left before the next pick
    while level >= 0:
        picks, need = k - level, needs[level]
        gap, threshold = _compute_gap(space, dual, level, level, count, words, picks)
        if gap >= 0 and rounds:
            max_rounds, rounds = max_rounds - 1, rounds - 1
            if max_rounds < 0 or atomic_load(stop):
                return OPEN
            _improve_multipliers(space, dual, level, count, words, k, threshold)
            continue

        rounds, top = 1, 0  # a negative gap leaves no candidate, and so no gain
        if gap >= 0:
            _remove_weak(space, dual, level, count, words, threshold - scalar_min(gap, threshold))
            top, _ = compute_gains(space, level + 1, 0, count, words, 0)
        # Close the node by theorem search/counting_bound. With one pick left, either this test or the one for
        # a cover holds, so the search never goes down to level k.
        if picks * top < need:
            level -= 1
            continue

        # Of the candidates with the top gain, pick the one that scores most.
        equals = _list_at_least(row(space.gains, level + 1), count, top, places)
        pick = places[0]
        for at in range(equals):
            if scores[places[at]] > scores[pick]:
                pick = places[at]
        cover[level] = pick
        if top >= need:
            return level + 1
        for word in range(words):
            patterns = row(space.patterns, level, word)
            row(space.uncovered, level + 2)[word] = row(space.uncovered, level + 1)[word] & ~patterns[pick]
            patterns[pick] = 0  # if the search comes back to this node, no cover has the pick
        for pool in range(0, words * WORD_BITS, LANES):
            store(row(dual.multipliers, level + 1), pool, load(row(dual.multipliers, level), pool))
        level += 1
        needs[level] = need - top
    return SAFE


@internal
def _compute_gap(
    space: Workspace, dual: Relaxation, level: int, source: int, count: int, words: int, picks: int
) -> tuple[int, int]:
    """By how much the bound exceeds what the node of `level` needs, and the threshold t.

    The candidates are the first `count` of level `source`, which is `level` for all of the node's, or k for
    its core. Their scores are left in `dual`.
    """
    no_unroll()
    gap = -row(dual.needs)[level] * _ONE
    multipliers, scores, places = row(dual.multipliers, level), row(dual.scores), row(dual.places)
    for word in range(words):
        uncovered = row(space.uncovered, level + 1)[word]
        low, high = load(multipliers, word * WORD_BITS), load(multipliers, word * WORD_BITS + LANES)
        for plane in range(_PLANES):
            bit = broadcast(1 << _FRACTION_BITS + plane)
            pools = uncovered & (match_lanes(low & bit, bit) | match_lanes(high & bit, bit) << LANES)
            row(dual.planes, plane)[word] = pools
            gap += popcount(uncovered ^ pools) << plane  # 1 - f has just the bits that f lacks

    tops = broadcast(0)
    for first in range(0, count, LANES):
        total = broadcast(0)
        for plane in range(_PLANES - 1, -1, -1):  # Horner's rule
            total += total + count_in(space, source, first, words, row(dual.planes, plane))
        total = keep_first(total, count - first)
        store(scores, first, total)
        tops = maximum(tops, total)

    # Bisect for the highest score that `picks` candidates reach, or else 0.
    threshold, too_high = 0, reduce_max(tops) + 1
    while too_high - threshold > 1:
        middle, reached = (threshold + too_high) // 2, 0
        for first in range(0, count, LANES):
            reached += popcount(_match_at_least(scores, first, middle))
        threshold, too_high = (middle, too_high) if reached >= picks else (threshold, middle)

    for at in range(_list_at_least(scores, count, threshold + 1, places)):
        gap += int(scores[places[at]]) - threshold
    return gap + picks * threshold, threshold


@inlined
def _remove_weak(space: Workspace, dual: Relaxation, level: int, count: int, words: int, floor: int) -> None:
    """Rule out the candidates that score less than `floor`, and copy the level to the one below it.

    A pick that scores less than t takes the difference off the bound. So no cover has one that falls short of
    t by more than the gap: theorem search/reduced_cost_fixing.
    """
    no_unroll()
    for first in range(0, count, LANES):
        kept = unpack_bits(_match_at_least(row(dual.scores), first, floor))
        for word in range(words):
            patterns = load(row(space.patterns, level, word), first) * kept
            store(row(space.patterns, level, word), first, patterns)
            store(row(space.patterns, level + 1, word), first, patterns)


@internal
def _improve_multipliers(
    space: Workspace, dual: Relaxation, level: int, count: int, words: int, k: int, threshold: int
) -> None:
    """One round of steps on the multipliers of `level`, for the candidates that score over 7/8 of t."""
    no_unroll()
    scores, places, picks = row(dual.scores), row(dual.places), k - level
    core = _list_at_least(scores, count, threshold * 7 // 8 + 1, places)
    for word in range(words):
        for at in range(core):
            row(space.patterns, k, word)[at] = row(space.patterns, level, word)[places[at]]
    for _ in range(_STEPS_PER_ROUND):
        gap, threshold = _compute_gap(space, dual, level, k, core, words, picks)
        if gap < 0:
            break
        # List the r best, by dropping some of those that tie at the threshold.
        best, at = _list_at_least(scores, core, threshold or 1, places), 0
        while best > picks:
            if scores[places[at]] == threshold:
                best -= 1
                places[at] = places[best]
            else:
                at += 1
        _step(space, dual, level, words, k, best, gap)


@inlined
def _step(space: Workspace, dual: Relaxation, level: int, words: int, k: int, best: int, gap: int) -> None:
    """Raise the multiplier of a pool that is in none of the best candidates, and lower it if in several.

    Those candidates are in the core, at the first `best` of `dual.places`. As in the volume algorithm, the
    direction comes from a running average of their coverage, since the subgradient alone zigzags. The length
    is by Polyak's rule, and aims at a bound of half a pool below the need.
    """
    no_unroll()
    multipliers, squares = row(dual.multipliers, level), broadcast(0)
    for pool in range(0, words * WORD_BITS, LANES):
        word, shift, hits = pool // WORD_BITS, pool % WORD_BITS, broadcast(0)
        for at in range(best):
            hits += unpack_bits(row(space.patterns, k, word)[row(dual.places)[at]] >> shift)
        # The old average counts for 13/16, and the new hits for 3/16.
        average = load(row(dual.coverage), pool) * broadcast(13) + hits * broadcast(3 * _ONCE) >> broadcast(4)
        store(row(dual.coverage), pool, average)
        # A multiplier does not move past an end of its range, or once its pool is covered.
        now = load(multipliers, pool)
        direction = clip(now + broadcast(_ONCE) - average, _MAX_MULTIPLIER) - now
        direction *= unpack_bits(row(space.uncovered, level + 1)[word] >> shift)
        store(row(dual.direction), pool, direction)
        squares += direction * direction
    excess = scalar_min(gap, 3 * _ONE) + _ONE // 2  # a large gap says little about how far to go
    length = broadcast(excess * _STEP_SCALE // (reduce_add(squares) + _DAMPING))
    for pool in range(0, words * WORD_BITS, LANES):
        moved = load(multipliers, pool) + length * load(row(dual.direction), pool)
        store(multipliers, pool, clip(moved, _MAX_MULTIPLIER))


@inlined
def _list_at_least(values: Words, count: int, floor: int, places: Ints) -> int:
    """Put in `places` those of the first `count` values that reach the positive `floor`, and count them.

    The rest of the last vector must be zeros.
    """
    no_unroll()
    listed = 0
    for first in range(0, count, LANES):
        found = _match_at_least(values, first, floor)
        while found:
            places[listed], found = first + trailing_zeros(found), found & found - 1
            listed += 1
    return listed


@inlined
def _match_at_least(values: Words, first: int, floor: int) -> int:
    """Bit b says whether values[first + b] reaches `floor`, which must not be negative."""
    vector = load(values, first)
    lanes: int = match_lanes(maximum(vector, broadcast(floor)), vector)
    return lanes
