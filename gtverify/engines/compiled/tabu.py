"""Tabu search for a cover of one item. It never says safe, and its covers are checked afterwards.

The first k picks are greedy. Each move after that drops the pick that is missed least, give or take some
noise, and adds the candidate that then gains most, even if fewer pools end up covered. So that the search
leaves a local optimum, it is tabu to add the pick just dropped, or to drop the one just added. A longer tabu
list finds no more covers in random designs.

The random numbers start afresh for each item, so an answer depends on neither the batch nor the thread.
"""

from gtverify.core.sparse import Ints
from gtverify.engines.compiled.jit import internal
from gtverify.engines.compiled.kernel import OPEN, UNLIMITED, Workspace, compute_gains
from gtverify.engines.compiled.simd import (
    BLOCK,
    LANES,
    atomic_load,
    broadcast,
    load,
    match_block,
    maximum,
    no_unroll,
    popcount,
    reduce_max,
    row,
    scalar_min,
    trailing_zeros,
)

_MULTIPLIER, _MODULUS = 48271, 2**31 - 1  # of Lehmer's random number generator
_NOISE_SCALE = 64  # the noise on what a pick would lose is up to 1 + need / _NOISE_SCALE pools


@internal
def find_cover(
    space: Workspace, count: int, words: int, k: int, need: int, moves: int, stop: Ints, cover: Ints
) -> int:
    """Look for at most k of the `count` patterns of level 0 that take `need` pools.

    All the patterns together must take that many. Returns OPEN after `moves` moves, or the size of a cover,
    whose places in level 0 go in `cover`.
    """
    no_unroll()
    gains, covered_once, uncovered = row(space.gains, 1), row(space.uncovered, 0), row(space.uncovered, 1)
    random, slot = 1, 0  # cover[slot] is the pick that is being made
    for turn in range(k + moves):
        if atomic_load(stop):
            break
        missing = need
        picks: int = scalar_min(turn + 1, k)  # once this turn is over
        for word in range(words):
            union = repeated = 0
            for held in range(scalar_min(turn, k)):
                pattern = row(space.patterns, 0, word)[cover[held]]
                repeated |= union & pattern
                union |= pattern
            covered_once[word], uncovered[word] = union ^ repeated, union ^ 0xFFFFFFFF
            missing -= popcount(union)

        if turn < k:
            slot, dropped = turn, count  # past the last candidate, so none is tabu
        else:
            least, newest = UNLIMITED, slot
            for held in range(k):
                random = random * _MULTIPLIER % _MODULUS
                loss = random % (_NOISE_SCALE + need)
                for word in range(words):
                    pattern = row(space.patterns, 0, word)[cover[held]]
                    loss += _NOISE_SCALE * popcount(pattern & covered_once[word])
                if loss < least and held != newest:
                    least, slot = loss, held
            dropped = cover[slot]
            for word in range(words):
                lost = row(space.patterns, 0, word)[dropped] & covered_once[word]
                uncovered[word] |= lost
                missing += popcount(lost)

        compute_gains(space, 1, 0, count, words, 0)
        gains[dropped], tops = 0, broadcast(0)
        for first in range(0, count, LANES):
            tops = maximum(tops, load(gains, first))
        # A candidate that gains nothing could be the item itself, so then the dropped pick stays. While the
        # first k are made some candidate does gain, since all of them together take `need` pools.
        top = reduce_max(tops)
        if top:
            first = random % count  # among equals, take the next from a random place on
            while not match_block(gains, first, count - first, top):
                first = first + BLOCK if first + BLOCK < count else 0
            cover[slot] = first + trailing_zeros(match_block(gains, first, count - first, top))
            if top >= missing:
                return picks
    return OPEN
