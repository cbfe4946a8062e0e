"""What the long search tries next. A cell is a weight, an overlap and a number of pools.

Each turn takes a cell whose code is near a published record, and draws a source of codes in proportion to
how well it has done there, as a multi-armed bandit does. The new code then races: it gets more work only
while it stays close to the best.
"""

import math
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from gtverify.designs.groups import Rows, generate_group
from tools.catalogue.archive import Archive, Cell
from tools.catalogue.codes import PUBLISHED, Code, Step, root_code
from tools.catalogue.groups import Group, affine_groups, random_group, random_subgroup
from tools.catalogue.shortening import choose_deletions, prune_greedily

POOLS = {
    (3, 1): range(3, 16),
    (4, 1): range(4, 36),
    (5, 1): range(5, 62),
    (6, 1): range(6, 97),
    (5, 2): range(10, 32),
    (6, 2): range(12, 47),
    (7, 2): range(30, 76),
    (8, 2): range(34, 86),
    (9, 2): range(50, 97),
    (11, 2): range(80, 115),
    (7, 3): range(19, 61),
    (8, 3): range(41, 65),
}
"""For each weight and overlap, the numbers of pools at which such a code may be the best design."""

ROOTS = [
    *(("published", name) for name in PUBLISHED),
    *(("projective", q, 2) for q in (3, 4, 5, 7, 8, 9)),
    *(("inversive", q) for q in (4, 5, 7, 8, 9, 11)),
    *(("reed-solomon", q, 2, length) for q, length in [(7, 6), (8, 6), (9, 6), (11, 6)]),
    *(("reed-solomon", q, 3, length) for q in (7, 8, 9, 11) for length in range(7, min(q + 2, 12))),
    *(("reed-solomon", q, 4, length) for q in (7, 8) for length in range(7, q + 2)),
    ("flats", "cosets of 77 subspaces of GF(2)^6"),
    ("witt", 1),
    ("witt", 2),
    ("arc", 16, 8),
]

_RECORDS = Path(__file__).parents[2] / "benchmarks" / "records.toml"
_FIRST_WORK, _SECOND_WORK, _THIRD_WORK = 10**6, 8 * 10**6, 6 * 10**7
"""The work that a code gets at first, and then twice more if it comes close to the best."""
_GROUPS_PER_TURN = 25

Source = str | Code
"""A root, fresh "groups", or the codes of the "same" cell or of a "longer" or "shorter" one."""


class Search:
    def __init__(self, archive: Archive, seed: int) -> None:
        self._archive, self._rng = archive, np.random.default_rng(seed)
        self._records = {
            tuple(map(int, claim.split(","))): {int(pools): items for pools, items in steps.items()}
            for claim, steps in tomllib.loads(_RECORDS.read_text("utf-8")).items()
        }
        self._roots = [root_code(*arguments) for arguments in ROOTS]
        for code in self._roots:
            archive.enter(code)
        self._cells = [(*family, pools) for family, span in POOLS.items() for pools in span]
        self._work = {cell: _SECOND_WORK + 1000 * math.comb(cell[2], cell[1] + 1) for cell in self._cells}
        """The work spent on each cell. It starts at about one turn's, so that cheap cells go first."""
        self._reached: dict[tuple[Cell, Source], tuple[int, int]] = {}
        """The most items that a source has given a cell, and its number of turns."""
        self._affine: dict[Cell, Iterator[Rows]] = {}
        self._groups: list[Group] = []
        self._good_groups: dict[tuple[int, int], list[tuple[int, Group]]] = defaultdict(list)

    def turn(self, cells: list[Cell] | None = None) -> None:
        """Work on the most urgent of `cells`, or of all."""
        priorities = self._priorities()
        cell = max(cells or self._cells, key=lambda cell: priorities[cell] / self._work[cell])
        sources = self._sources(cell)
        weights = np.array([self._source_weight(cell, source) for source in sources])
        source = sources[self._rng.choice(len(sources), p=weights / weights.sum())]
        before = self._archive.items(cell)
        items = self._from_groups(cell) if source == "groups" else self._from_code(cell, source)
        most, turns = self._reached.get((cell, source), (0, 0))
        self._reached[cell, source] = max(most, items), 1 if items > before else turns + 1
        self._work[cell] += _SECOND_WORK
        if self._archive.items(cell) > before:
            self._spread(cell)

    def losses(self) -> dict[tuple[int, ...], int]:
        """For each (k, e), the pools by which the codes alone miss the records."""
        return {
            claim: sum(
                len(self._unmet(claim, pools, items)) for pools, items in enumerate(self._most_items(claim))
            )
            for claim in self._records
        }

    def _most_items(self, claim: tuple[int, ...]) -> list[int]:
        """The most items for each number of pools."""
        k, e = claim
        families = [(weight, overlap) for weight, overlap in POOLS if weight - k * overlap > e]
        most = [[self._archive.items((*family, pools)) for family in families] for pools in range(128)]
        return list(np.maximum.accumulate(np.max(most, axis=1, initial=0)))

    def _unmet(self, claim: tuple[int, ...], pools: int, items: int) -> list[int]:
        """The sizes of the records, in this many pools or fewer, that are above `items`."""
        return [n for known, n in self._records[claim].items() if known <= pools <= 64 and n > items]

    def _priorities(self) -> dict[Cell, float]:
        """Each cell's share of the work. It is greatest just short of a record."""
        priorities = dict.fromkeys(self._cells, 0.0)
        for k, e in self._records:
            most_items = self._most_items((k, e))
            for cell in self._cells:
                weight, overlap, pools = cell
                if weight - k * overlap == e + 1:
                    priorities[cell] += self._priority(cell, (k, e), most_items[pools])
        return priorities

    def _priority(self, cell: Cell, claim: tuple[int, int], leading: int) -> float:
        """`leading` is the most items that any code for this claim has in as many pools."""
        items, pools = self._archive.items(cell), cell[2]
        if not items:
            return 1
        # Small codes are soon as good as they can be, and those far behind another weight do not matter.
        priority = 0.002 + 0.03 * min(1, (items / 40) ** 2) * (items / leading) ** 4
        for n in self._unmet(claim, pools, leading) if items >= 0.8 * leading else []:
            # A large record at its own length is the end of a far longer search than ours.
            remote = n > 400 and n == self._records[claim].get(pools)
            priority += (0.3 + math.exp(-15 * (1 - items / n))) * (0.15 if remote else 1)
        return priority

    def _sources(self, cell: Cell) -> list[Source]:
        """Where a code for this cell may come from. A root must be of about the right length."""
        weight, overlap, pools = cell
        fitting = [
            code
            for code in self._roots
            if code.overlap == overlap
            and code.weight >= weight
            and code.pools - 6 <= pools * (code.weight / weight + 0.35)
            and pools <= code.pools + 6
        ]
        return ["longer", "shorter", "same", *fitting, *(["groups"] if pools > 8 and weight < 9 else [])]

    def _source_weight(self, cell: Cell, source: Source) -> float:
        """Its share of the turns: high if it has come close, and falling while it gains nothing."""
        most, turns = self._reached.get((cell, source), (0, 0))
        best = self._archive.items(cell) or 1
        if source == "groups":
            return 0.05 + 4 * (most / best) ** 8 if turns else 3
        if turns:
            return (0.002 + (most / best) ** 20) / turns
        leader = self._archive.best.get(cell)
        return 0.3 if isinstance(source, str) else 0.7 if leader and leader.lineage[0] is source else 0.06

    def _from_code(self, cell: Cell, source: Source) -> int:
        """Search on from a root, or from a good code in this cell or one nearby."""
        if isinstance(source, str):
            distance = int(self._rng.geometric(0.5)) * {"longer": 1, "same": 0, "shorter": -1}[source]
            near = cell[0], cell[1], cell[2] + distance
            if near not in self._archive.best:
                return 0
            codes = [self._archive.best[near]] * 3 + self._archive.symmetric[near]
            source = codes[self._rng.integers(len(codes))]
        if source.pools > cell[2] and self._rng.random() < 0.25:
            without = prune_greedily(source, self._archive.items(cell) + 1, cell[0], self._rng)
            if len(without) >= source.pools - cell[2]:
                return self._race(
                    self._take_step(source, sorted(without[: source.pools - cell[2]]), cell, [], _SECOND_WORK)
                )
        symmetric = source.generators and self._rng.random() < 0.6
        return self._race(
            self._move(source, cell, random_subgroup(source.group, self._rng) if symmetric else [])
        )

    def _move(self, code: Code, cell: Cell, generators: Rows) -> Code:
        """`code` in another cell, under a subgroup if that can be kept."""
        weight, _, pools = cell
        group = generate_group(generators, code.pools)
        without = choose_deletions(code.words(), group, max(0, code.pools - pools), weight, self._rng)
        kept = np.delete(np.arange(code.pools), without)
        if not len(kept):
            return self._move(code, cell, [])
        images = [np.searchsorted(kept, np.array(each)[kept]).tolist() for each in generators]
        padded = [[*each, *range(len(kept), pools)] for each in images if each != sorted(each)]
        return self._take_step(code, without, cell, padded, _FIRST_WORK + 10**4 * code.items)

    def _from_groups(self, cell: Cell) -> int:
        """Search from nothing under several groups. The affine ones are few and often good, so go first."""
        weight, overlap, pools = cell
        target, most = self._archive.items(cell) or pools, 0
        if cell not in self._affine:
            self._affine[cell] = affine_groups(pools, target // 20, 3 * target, self._rng)
        for _ in range(_GROUPS_PER_TURN):
            group, generators = None, next(self._affine[cell], None)
            if not generators:
                group = self._random_group(cell, target)
                generators = group.acting_on(pools, self._rng).tolist()
            elements = generate_group(generators, pools)
            # A group with an element that fixes many points leaves room for few words.
            fixed_points = (elements[1:] == elements[0]).sum(axis=1)
            self._work[cell] += _FIRST_WORK // 2
            if (
                len(elements) * 40 > target
                and len(fixed_points)
                and fixed_points.max() <= pools * (overlap + 1) / 7 + 1
            ):
                code = self._take_step(root_code("empty", overlap), [], cell, generators, _FIRST_WORK)
                items = self._race(code)
                most = max(most, items)
                if group and items >= 0.95 * target:
                    self._good_groups[weight, overlap].append((pools, group))
        return most

    def _random_group(self, cell: Cell, target: int) -> Group:
        """One that did well nearby, or any of a fitting order."""
        good = [group for pools, group in self._good_groups[cell[:2]][-300:] if abs(pools - cell[2]) <= 4]
        if good and self._rng.random() < min(0.3, len(good) / 30):
            return good[self._rng.integers(len(good))]
        while True:
            fitting = [group for group in self._groups if target / 25 <= group.order <= 4 * target + 8]
            if self._rng.random() > 0.02 + 2 / (len(fitting) + 1):
                return fitting[self._rng.integers(len(fitting))]
            self._groups.append(random_group(self._rng))

    def _race(self, code: Code) -> int:
        """Give `code` more work, and then less symmetry, for as long as it is close to the best."""
        cell = code.weight, code.overlap, code.pools
        best = self._archive.items(cell)
        for work, symmetric_share, plain_share in (_SECOND_WORK, 0.8, 0.93), (_THIRD_WORK, 0.92, 0.98):
            # If the words so far fill whole orbits, the next gain may be a whole one too.
            leap = len(code.group) if code.items % len(code.group) == 0 or work == _SECOND_WORK else 0
            close = code.items + 1 >= (symmetric_share if code.generators else plain_share) * best
            if not close and not (
                code.items and code.items + leap >= (1 if work == _THIRD_WORK else 0.82) * best
            ):
                break
            later = self._take_step(code, [], cell, None, work * (code.overlap + 1) // 5)
            if later.items > code.items:
                code = later
            elif not code.generators:
                break
        self._archive.enter(code)
        while code.generators and code.items + 2 >= 0.95 * best:
            generators = random_subgroup(code.group, self._rng)
            if not 1 < len(generate_group(generators, code.pools)) < len(code.group):
                generators = []
            code = self._take_step(code, [], cell, generators, _SECOND_WORK // 3 + 10**4 * best)
            self._archive.enter(code)
        return code.items

    def _spread(self, cell: Cell) -> None:
        """Carry a new best code to the cells on both sides, for as long as it improves them."""
        for direction in -1, 1:
            source = cell
            while (near := (*cell[:2], source[2] + direction))[2] in POOLS[cell[:2]]:
                before, code = self._archive.items(near), self._move(self._archive.best[source], near, [])
                self._archive.enter(code)
                if code.items <= before or (direction > 0 and near[2] > cell[2] + 1):
                    break
                source = near

    def _take_step(
        self, code: Code, without: list[int], cell: Cell, generators: Rows | None, work: int
    ) -> Code:
        weight, overlap, pools = cell
        self._work[cell] += work + 30 * math.comb(pools, overlap + 1)
        return code.apply(Step(without, pools, weight, generators, int(self._rng.integers(10**6)), work))
