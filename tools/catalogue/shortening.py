"""Which pools to delete from a code, so that the most words keep enough of theirs."""

import numpy as np

from gtverify.designs.constructions.packings import Packing
from gtverify.designs.request import DesignRequest, Table
from gtverify.designs.search.pruning import Pruner
from tools.catalogue.codes import Code
from tools.catalogue.kernel import Ints, below, compiled

_TRIES = 30
_PATIENCE = 100


def pruned_to(code: Code, items: int, weight: int, rng: np.random.Generator) -> list[int]:
    """The most pools that the planner's own pruning can delete and leave `items` words.

    It starts greedily, and so finds sets with a structure that annealing misses.
    """
    whole = Packing("", code.pools, code.items, code.weight, code.overlap, code.words).candidate("code", 1)
    steps = Pruner(DesignRequest(items, 1, weight - code.overlap - 1), whole).search(_PATIENCE, rng)
    while True:
        try:
            next(steps)
        except StopIteration as end:
            return list(end.value)


def best_without(words: Table, group: Table, count: int, weight: int, rng: np.random.Generator) -> list[int]:
    """`count` pools, or a few more if it takes that to make up whole orbits of the group."""
    pools, spare = group.shape[1], words.shape[1] - weight
    if not count:
        return []
    if len(group) == 1:
        order = np.argsort(words.ravel(), kind="stable")
        starts = np.searchsorted(words.ravel()[order], np.arange(pools + 1))
        # A start in order deletes whole points of a Reed-Solomon code, which annealing seldom finds.
        ranking = rng.permutation(pools) if rng.random() < 0.7 else np.arange(pools)[::-1].copy()
        moves = min(count**2 * 400, 2 * 10**7 * pools // words.size // 4)
        state, lives = rng.integers(2**62, size=1), np.full(len(words), spare)
        heat = rng.uniform(0.1, 0.6) * np.sqrt(words.size / pools / (1 + count / 4))
        return sorted(_annealed(order // words.shape[1], starts, lives, ranking, count, moves, heat, state))
    orbit_of, options = group.min(axis=0), []
    for _ in range(_TRIES):
        gone = np.zeros(pools, bool)
        for orbit in rng.permutation(np.unique(orbit_of)):
            if gone.sum() < count and (gone | (orbit_of == orbit)).sum() <= count + 1:
                gone |= orbit_of == orbit
        if gone.sum() >= count:
            options.append((int((gone[words].sum(axis=1) <= spare).sum()), np.flatnonzero(gone).tolist()))
    return max(options)[1] if options else list(range(pools))


@compiled
def _annealed(
    members: Ints, starts: Ints, lives: Ints, ranking: Ints, count: int, moves: int, heat: float, state: Ints
) -> list[int]:
    """The first `count` of `ranking` are deleted. `lives` is how many more pools each word can lose."""

    def shift(pool: int, change: int) -> int:
        gained = 0
        for at in range(starts[pool], starts[pool + 1]):
            gained -= lives[members[at]] >= 0
            lives[members[at]] += change
            gained += lives[members[at]] >= 0
        return gained

    score = 0
    for at in range(count):
        score += shift(ranking[at], -1)
    best, most = ranking[:count].copy(), score
    for move in range(moves):
        back, out = below(state, count), count + below(state, len(ranking) - count)
        gain = shift(ranking[back], 1) + shift(ranking[out], -1)
        if gain >= heat * (1 - move / moves) * np.log((1 + below(state, 10**6)) / 10**6):
            ranking[back], ranking[out] = ranking[out], ranking[back]
            score += gain
            if score > most:
                best, most = ranking[:count].copy(), score
        else:
            shift(ranking[out], 1)
            shift(ranking[back], -1)
    return list(best)
