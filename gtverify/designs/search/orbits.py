"""Search for constant-weight codes with a prescribed automorphism group, on up to 64 pools.

Such a code is a union of orbits, so one choice places many words. Finding the largest is a maximum-weight
clique problem on the orbits. `OrbitSearch` attacks it for one group, and `list_targets` chooses the groups.

This is the short search, for requests that the catalogue was not made for. It takes any overlap, and needs no
compiler. `tools/catalogue` has the long one, and benchmarks/code_searches.py compares the two.
"""

import math
from collections.abc import Callable, Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from gtverify.core.sparse import Mask, Positions
from gtverify.designs.constructions.packings import MAX_LISTED_ITEMS, Packing
from gtverify.designs.groups import cyclic_group, standard_groups
from gtverify.designs.request import Candidate, DesignRequest
from gtverify.designs.search import NUMPY_CALL, Step

Words = NDArray[np.uint64]
"""A word is a bit mask of pools. An orbit is the row of a word's images under each element of the group."""

MAX_POOLS = 64
_MAX_ORBITS = 200
"""A group is too small to help if the code would take more orbits than this."""
_NEAR_MISS = 0.95
"""A code with this share of n items is worth handing on, since repacking may add the rest."""
_BEAM_CELLS = 1 << 17
_MAX_BEAM_WIDTH = 3000
_SHORT_ORBIT_TRIES = 3
_TABU_PATIENCE = 60


@dataclass
class OrbitSearch:
    """Large neighbourhood search for words of one weight, no two of which share more than `overlap` pools.

    Each round keeps some orbits of the best code, lists orbits that fit beside them by beam search, and picks
    among those by tabu search.
    """

    group: Positions
    weight: int
    overlap: int
    rng: np.random.Generator
    items: int = 0
    """The words of the best code so far."""

    def __post_init__(self) -> None:
        self._single_pools: Words = np.uint64(1) << self.group.T.astype(np.uint64, order="C")
        """The orbit of each word of one pool."""
        self._orbits: list[Words] = []

    def blocks(self) -> Positions:
        """The pools of each word of the best code so far."""
        bits = _all_words(self._orbits)[:, None] & self._single_pools[:, 0]
        return np.nonzero(bits)[1].reshape(-1, self.weight)

    def improve(self) -> Step:
        """One round."""
        self._work = 4 * self._single_pools.size
        count = int(len(self._orbits) * self.rng.uniform(0.2, 1))
        kept = [self._orbits[at] for at in self.rng.permutation(len(self._orbits))[:count]]
        for _ in range(3):
            choices = self._compatible_orbits(_all_words(kept))
            kept += [np.unique(choices[at]) for at in self._heavy_clique(choices)]
            if len(choices) < 200:  # so few that hardly any can have been missed
                break
        if (items := sum(map(len, kept))) >= self.items:
            self._orbits, self.items = kept, items
        return Step(self._work)

    def _compatible_orbits(self, words: Words) -> Words:
        """Different orbits that could each join `words`, in random order."""
        found = [self._beam_search(self._single_pools, words, _BEAM_CELLS)]
        # A short orbit is one whose word some element fixes. Single pools seldom add up to such a word, but
        # the cycles of that element always do.
        for _ in range(_SHORT_ORBIT_TRIES if len(self.group) > 1 else 0):
            found.append(self._beam_search(self._random_cycles(), words, _BEAM_CELLS // 8))
        orbits = np.concatenate(found)
        return self.rng.permutation(_distinct(orbits, orbits.min(axis=1)))

    def _random_cycles(self) -> Words:
        """The orbit of each cycle of a random power of a random element."""
        powers = cyclic_group(self.group[self.rng.integers(1, len(self.group))])
        divisors = [step for step in range(1, len(powers)) if len(powers) % step == 0]
        subgroup = powers[:: self.rng.choice(divisors)]
        self._work += 4 * NUMPY_CALL * len(powers) + subgroup.size * len(self.group)
        # Each column of `subgroup` runs through a cycle. Keep the one that starts at the cycle's least pool.
        cycles = subgroup[:, subgroup.min(axis=0) == powers[0]]
        orbits: Words = np.bitwise_or.reduce(self._single_pools[cycles])
        return orbits

    def _beam_search(self, parts: Words, words: Words, cells: int) -> Words:
        """Orbits that fit beside `words`, grown one of `parts` at a time. A full beam is sampled."""
        width = 2 * max(4, min(_MAX_BEAM_WIDTH, cells // (len(self.group) + len(words))))
        beam, complete = np.zeros((1, len(self.group)), np.uint64), []
        while len(beam):
            # Each extension is a position in `unions`, which pairs a word of the beam with a part.
            unions = beam[:, :1] | parts[:, 0]
            extensions = np.flatnonzero((unions != beam[:, :1]) & (np.bitwise_count(unions) <= self.weight))
            if len(extensions) > width:
                extensions = self.rng.choice(extensions, width, replace=False)
            self._work += 40 * NUMPY_CALL + unions.size + len(extensions) * (len(words) + 30)
            shared = np.bitwise_count(unions.reshape(-1, 1)[extensions] & words)
            extensions = extensions[shared.max(axis=1, initial=0) <= self.overlap]
            orbits = beam[extensions // len(parts)] | parts[extensions % len(parts)]
            self._work += 3 * orbits.size
            # Within an orbit, each image must be the word itself or keep to the overlap.
            shared = np.bitwise_count(orbits & orbits[:, :1])
            orbits = orbits[((shared <= self.overlap) | (shared == shared[:, :1])).all(axis=1)]
            # An image of a union of cycles is no such union, so there only equal words are duplicates.
            orbits = _distinct(orbits, orbits.min(axis=1) if parts is self._single_pools else orbits[:, 0])
            full = np.bitwise_count(orbits[:, 0]) == self.weight
            complete.append(orbits[full])
            beam = orbits[~full]
        return np.concatenate(complete)

    def _heavy_clique(self, orbits: Words) -> list[int]:
        """The positions of orbits that do not clash and hold many words, by tabu search.

        An orbit's gain is its words, less those of the chosen orbits that it clashes with. Each move takes in
        the orbit of most gain and drops those in its way, which may not return for a few moves.
        """
        count, representatives = len(orbits), orbits[:, 0].copy()
        sizes = len(self.group) // (orbits == orbits[:, :1]).sum(axis=1)  # the orbit-stabiliser theorem
        gains, tabu_until = sizes.astype(float), np.zeros(count)
        # Ties are broken by a window that slides over noise drawn once.
        noise, shifts = self.rng.random(2 * count), self.rng.integers(max(count, 1), size=97).tolist()
        chosen: dict[int, Mask] = {}  # for each, the orbits that it clashes with
        best: list[int] = []
        words = most_words = move = last_gain = 0
        while move - last_gain < min(2 * count, _TABU_PATIENCE):
            move += 1
            shift = shifts[move % len(shifts)]
            taken = int(np.where(tabu_until > move, -np.inf, gains + noise[shift : shift + count]).argmax())
            if tabu_until[taken] > move:
                break
            clashes = np.bitwise_count(orbits[taken, :, None] & representatives).max(axis=0) > self.overlap
            for dropped in [other for other in chosen if clashes[other]]:
                gains += chosen.pop(dropped) * sizes[dropped]
                words -= sizes[dropped]
                tabu_until[dropped] = move + 5 + shift % 7
            gains -= clashes * sizes[taken]
            words += sizes[taken]
            chosen[taken], tabu_until[taken] = clashes, np.inf
            self._work += 25 * NUMPY_CALL + orbits.size + 6 * count + 30 * len(chosen)
            if words > most_words:
                best, most_words, last_gain = list(chosen), words, move
        return best


def _all_words(orbits: list[Words]) -> Words:
    return np.concatenate([np.zeros(0, np.uint64), *orbits])


def _distinct(orbits: Words, keys: Words) -> Words:
    return orbits[np.unique(keys, return_index=True)[1]]


@dataclass
class Target:
    """The parameters of a code to look for, and a group to look under."""

    pools: int
    weight: int
    overlap: int
    group: Callable[[], Positions]
    difficulty: float
    """A guess at first. After a try, it says how far short the tries have fallen, and how many there were."""
    most_items: int = 0
    tries: int = 0

    def attempt(
        self, request: DesignRequest, rng: np.random.Generator
    ) -> Generator[Step, None, Candidate | None]:
        """Search for the code once more. It is returned if it has about n items or more."""
        n, search, stale = request.n, OrbitSearch(self.group(), self.weight, self.overlap, rng), 0
        # Only a first round that comes fairly close earns more.
        while search.items < n and stale <= (self.tries + 2 if search.items >= 0.7 * n else 0):
            before = search.items
            yield search.improve()
            stale = 1 if search.items > before else stale + 1
        self.most_items = max(self.most_items, search.items)
        self.tries += 1
        self.difficulty = 30 * (1 - self.most_items / n) + self.tries
        if not _NEAR_MISS * n <= search.items <= MAX_LISTED_ITEMS:
            return None
        name = f"constant-weight code of length {self.pools}, weight {self.weight}, overlap {self.overlap}"
        # Its pools may be uneven. Pruning or repacking comes next, and finds the largest.
        code = Packing(name, self.pools, search.items, self.weight, self.overlap, search.blocks)
        return code.as_candidate("code", request.k)


def list_targets(request: DesignRequest, lengths: range) -> Iterator[Target]:
    """Every code on one of these numbers of pools that would meet the request, under every fitting group."""
    n = request.n
    for pools in lengths if n <= MAX_LISTED_ITEMS else ():
        for overlap in range(1, pools // 2):
            weight = request.min_weight(overlap)
            if not weight or request.min_pools(weight) > pools:
                break
            if _johnson_bound(pools, weight, overlap) < n:
                continue
            for order, group in standard_groups(pools):
                if n / _MAX_ORBITS <= order <= 20 * n:
                    yield Target(pools, weight, overlap, group, _difficulty(n, pools, weight, overlap, order))


def _johnson_bound(pools: int, weight: int, overlap: int) -> int:
    """The most words that a code can have, by the lesser of Johnson's two bounds."""
    if overlap < 0 or weight > pools:
        return 1
    # The words through one pool are a code with 1 less of each parameter.
    bound = pools * _johnson_bound(pools - 1, weight - 1, overlap - 1) // weight
    denominator = weight * weight - overlap * pools
    return min(bound, pools * (weight - overlap) // denominator) if denominator > 0 else bound


def _difficulty(n: int, pools: int, weight: int, overlap: int, order: int) -> float:
    """A guess at the logarithm of the tries that a code of n words takes. It only orders the targets.

    It treats a word's clashes with the words placed so far as independent, and adds up by how much too few
    orbits then fit. It favours groups under which the code has about three orbits.
    """
    words = math.comb(pools, weight)
    clashing = sum(
        math.comb(weight, j) * math.comb(pools - weight, weight - j) for j in range(overlap + 1, weight + 1)
    )
    placed = (np.arange(-(-n // order)) + 0.5) * order
    shortfalls = placed * clashing / words - math.log(words / order)
    return math.log1p(np.maximum(shortfalls, 0).sum()) + abs(math.log(n / order / 3))
