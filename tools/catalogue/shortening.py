"""Which pools to delete from a code, so that the most words keep enough of theirs."""

import numpy as np

from gtverify.core.sparse import Positions
from gtverify.designs.constructions.packings import Packing
from gtverify.designs.request import DesignRequest
from gtverify.designs.search.pruning import Pruner
from tools.catalogue.codes import Code
from tools.catalogue.kernel import Ints, compiled, random_below

_TRIES = 30
_PATIENCE = 100


def prune_greedily(code: Code, items: int, weight: int, rng: np.random.Generator) -> list[int]:
    """The most pools that the planner's own pruning can delete and leave `items` words.

    It starts greedily, and so finds sets with a structure that annealing misses.
    """
    packing = Packing("", code.pools, code.items, code.weight, code.overlap, code.words)
    pruner = Pruner(DesignRequest(items, 1, weight - code.overlap - 1), packing.as_candidate("code", 1))
    for _ in pruner.search(_PATIENCE, rng):
        pass
    return pruner.best


def choose_deletions(
    words: Positions, group: Positions, count: int, weight: int, rng: np.random.Generator
) -> list[int]:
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
        state, spare_pools = rng.integers(2**62, size=1), np.full(len(words), spare)
        temperature = rng.uniform(0.1, 0.6) * np.sqrt(words.size / pools / (1 + count / 4))
        return sorted(
            _anneal(order // words.shape[1], starts, spare_pools, ranking, count, moves, temperature, state)
        )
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
def _anneal(
    members: Ints,
    starts: Ints,
    spare_pools: Ints,
    ranking: Ints,
    count: int,
    moves: int,
    temperature: float,
    state: Ints,
) -> list[int]:
    """Simulated annealing on which pools to delete: the first `count` of `ranking`.

    `spare_pools` is how many more pools each word can lose.
    """

    def shift(pool: int, change: int) -> int:
        gained = 0
        for at in range(starts[pool], starts[pool + 1]):
            gained -= spare_pools[members[at]] >= 0
            spare_pools[members[at]] += change
            gained += spare_pools[members[at]] >= 0
        return gained

    score = 0
    for at in range(count):
        score += shift(ranking[at], -1)
    best, most = ranking[:count].copy(), score
    for move in range(moves):
        back, out = random_below(state, count), count + random_below(state, len(ranking) - count)
        gain = shift(ranking[back], 1) + shift(ranking[out], -1)
        if gain >= temperature * (1 - move / moves) * np.log((1 + random_below(state, 10**6)) / 10**6):
            ranking[back], ranking[out] = ranking[out], ranking[back]
            score += gain
            if score > most:
                best, most = ranking[:count].copy(), score
        else:
            shift(ranking[out], 1)
            shift(ranking[back], -1)
    return list(best)
