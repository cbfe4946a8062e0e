"""Constant-weight codes with a symmetry: unions of orbits of a group, so that one choice places many words.

Orbits that fit are grown a few points at a time, and a tabu search picks among them. Later rounds keep part
of the best pick and grow the rest anew. A word is a bit mask, and an orbit is the row of its images.
"""

import numpy as np
from numpy.typing import NDArray

from gtverify.designs.request import Table
from gtverify.designs.search import CALL
from gtverify.designs.search.groups import powers_of

Words = NDArray[np.uint64]

MAX_POINTS = 64

_BEAM_CELLS = 1 << 17
_WIDEST_BEAM = 3000
_SHORT_ORBIT_TRIES = 3
_PATIENCE = 60


class OrbitSearch:
    """Words of one weight, no two sharing more than `overlap` points, that the group maps to each other."""

    def __init__(self, group: Table, weight: int, overlap: int, rng: np.random.Generator) -> None:
        self._group, self._weight, self._overlap, self._rng = group, weight, overlap, rng
        self._points: Words = np.uint64(1) << group.T.astype(np.uint64, order="C")
        self._orbits: list[Words] = []
        self._work = 0

    def __len__(self) -> int:
        return sum(map(len, self._orbits))

    def table(self) -> Table:
        """The points of each word of the best code so far."""
        bits = self._words(self._orbits)[:, None] & self._points[:, 0]
        return np.nonzero(bits)[1].reshape(-1, self._weight)

    def improve(self) -> int:
        """One round of search. Returns the work that it took."""
        self._work = 4 * self._points.size
        share = int(len(self._orbits) * self._rng.uniform(0.2, 1))
        kept = [self._orbits[at] for at in self._rng.permutation(len(self._orbits))[:share]]
        for _ in range(3):
            choices = self._fitting(self._words(kept))
            kept += [np.unique(choices[at]) for at in self._pick(choices)]
            if len(choices) < 200:  # so few that hardly any can have been missed
                break
        if sum(map(len, kept)) >= len(self):
            self._orbits = kept
        return self._work

    def _words(self, orbits: list[Words]) -> Words:
        return np.concatenate([np.zeros(0, np.uint64), *orbits])

    def _fitting(self, words: Words) -> Words:
        """Different orbits that could each join `words`, in random order."""
        found = [self._grown(self._points, words, _BEAM_CELLS)]
        # A short orbit is one whose word some element fixes. Single points seldom add up to one.
        for _ in range(_SHORT_ORBIT_TRIES if len(self._group) > 1 else 0):
            found.append(self._grown(self._cycles(), words, _BEAM_CELLS // 8))
        orbits = np.concatenate(found)
        distinct: Words = orbits[np.unique(orbits.min(axis=1), return_index=True)[1]]
        return self._rng.permutation(distinct)

    def _cycles(self) -> Words:
        """The images of each cycle of a random power of a random element."""
        powers = powers_of(self._group[self._rng.integers(1, len(self._group))])
        steps = [step for step in range(1, len(powers)) if len(powers) % step == 0]
        subgroup = powers[:: steps[self._rng.integers(len(steps))]]
        self._work += 4 * CALL * len(powers) + subgroup.size * len(self._group)
        cycles: Words = np.bitwise_or.reduce(self._points[subgroup[:, subgroup.min(axis=0) == powers[0]]])
        return cycles

    def _grown(self, parts: Words, words: Words, cells: int) -> Words:
        """Orbits whose word is a union of `parts`, by a beam search that samples when the beam is full."""
        width = 2 * max(4, min(_WIDEST_BEAM, cells // (len(self._group) + len(words))))
        beam, done = np.zeros((1, len(self._group)), np.uint64), []
        while len(beam):
            unions = beam[:, :1] | parts[:, 0]
            at = np.flatnonzero((unions != beam[:, :1]) & (np.bitwise_count(unions) <= self._weight))
            at = self._rng.choice(at, width, replace=False) if len(at) > width else at
            self._work += 40 * CALL + unions.size + len(at) * (len(words) + 30)
            at = at[
                np.bitwise_count(unions.reshape(-1, 1)[at] & words).max(axis=1, initial=0) <= self._overlap
            ]
            images = beam[at // len(parts)] | parts[at % len(parts)]
            self._work += 3 * images.size
            shared = np.bitwise_count(images & images[:, :1])
            images = images[((shared <= self._overlap) | (shared == shared[:, :1])).all(axis=1)]
            names = images.min(axis=1) if parts is self._points else images[:, 0]
            images = images[np.unique(names, return_index=True)[1]]
            full = np.bitwise_count(images[:, 0]) == self._weight
            done.append(images[full])
            beam = images[~full]
        return np.concatenate(done)

    def _pick(self, orbits: Words) -> list[int]:
        """Orbits that do not clash and hold many words. Each move takes one in and drops those in its way."""
        count, firsts = len(orbits), orbits[:, 0].copy()
        sizes = len(self._group) // (orbits == orbits[:, :1]).sum(axis=1)
        gains, barred = sizes.astype(float), np.zeros(count)
        noise, shifts = self._rng.random(2 * count), self._rng.integers(max(count, 1), size=97)
        chosen: dict[int, NDArray[np.bool_]] = {}
        best: list[int] = []
        words = most = move = last_gain = 0
        while (move := move + 1) - last_gain <= min(2 * count, _PATIENCE):
            shift = int(shifts[move % len(shifts)])
            taken = int(np.where(barred > move, -np.inf, gains + noise[shift : shift + count]).argmax())
            if barred[taken] > move:
                break
            clashes = np.bitwise_count(orbits[taken, :, None] & firsts).max(axis=0) > self._overlap
            for dropped in [other for other in chosen if clashes[other]]:
                gains += chosen.pop(dropped) * sizes[dropped]
                words, barred[dropped] = words - sizes[dropped], move + 5 + shift % 7
            gains -= clashes * sizes[taken]
            chosen[taken], words, barred[taken] = clashes, words + sizes[taken], np.inf
            self._work += 25 * CALL + orbits.size + 6 * count + 30 * len(chosen)
            if words > most:
                best, most, last_gain = list(chosen), words, move
        return best
