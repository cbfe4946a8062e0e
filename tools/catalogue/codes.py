"""A code that the search has reached, with the trail that leads to it: a root, and then steps."""

import tomllib
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gtverify.core.sparse import Positions
from gtverify.designs.constructions.catalogue import FORMULAS, delete_pools
from gtverify.designs.groups import Rows, develop_blocks, field_tables, generate_group
from tools.catalogue.flats import cosets
from tools.catalogue.kernel import improve_code

PUBLISHED: dict[str, dict[str, Any]] = tomllib.loads(
    Path(__file__).with_name("published.toml").read_text("utf-8")
)


class Step(NamedTuple):
    """Delete the pools `without`, add new ones up to `pools`, cut words to `weight`, and search on."""

    without: list[int]
    pools: int
    weight: int
    generators: Rows | None
    """The symmetry to keep to. None is that of the code before."""
    seed: int
    work: int


@dataclass(frozen=True, eq=False)
class Code:
    pools: int
    overlap: int
    generators: Rows
    blocks: Positions
    """A word or more of each orbit."""
    items: int
    origin: "tuple[Code, Step] | tuple[Any, ...]" = field(repr=False)
    """The code and the step before, or the arguments of `root_code`."""

    @property
    def weight(self) -> int:
        return int(self.blocks.shape[1])

    @property
    def parent(self) -> "Code | None":
        return self.origin[0] if isinstance(self.origin[0], Code) else None

    @property
    def lineage(self) -> "list[Code]":
        """Every code from the root to this one."""
        codes = [self]
        while parent := codes[-1].parent:
            codes.append(parent)
        return codes[::-1]

    @cached_property
    def group(self) -> Positions:
        return generate_group(self.generators, self.pools)

    def words(self) -> Positions:
        return develop_blocks(self.group[:1] if len(self.blocks) == self.items else self.group, self.blocks)

    def apply(self, step: Step) -> "Code":
        generators = self.generators if step.generators is None else step.generators
        words = delete_pools(
            self.blocks if step.generators is None else self.words(), step.without, step.weight
        )
        blocks, items = improve_code(
            generate_group(generators, step.pools), words, self.overlap, step.seed, step.work
        )
        return Code(step.pools, self.overlap, generators, np.sort(blocks), int(items), (self, step))


@cache
def root_code(kind: str, *arguments: Any) -> Code:
    """A design of `FORMULAS`, of `PUBLISHED` or of `flats.py`, or the empty code of some overlap."""
    origin = kind, *arguments
    if kind == "empty":
        return Code(1, arguments[0], [], np.zeros((0, 1), int), 0, origin)
    if kind == "flats":
        return _of_orbits(*cosets(), 2, origin)
    if kind == "published":
        entry = PUBLISHED[arguments[0]]
        orbits = _by_cycles(entry) if "cycles" in entry else _by_differences(entry)
        return _of_orbits(*orbits, entry.get("overlap", 1), origin)
    packing = FORMULAS[kind](*arguments)
    generators = list(_symmetries(arguments[0], arguments[2])) if kind == "reed-solomon" else []
    return Code(packing.pools, packing.overlap, generators, packing.blocks(), packing.items, origin)


def _of_orbits(generators: Rows, blocks: Positions, overlap: int, origin: tuple[Any, ...]) -> Code:
    pools = len(generators[0])
    items = len(develop_blocks(generate_group(generators, pools), blocks))
    return Code(pools, overlap, generators, blocks, items, origin)


def _by_cycles(entry: dict[str, Any]) -> tuple[Rows, Positions]:
    points = max(map(max, entry["blocks"]))
    moves = [
        {point: cycle[(at + 1) % len(cycle)] for cycle in cycles for at, point in enumerate(cycle)}
        for cycles in entry["cycles"]
    ]
    generators = [[move.get(point, point) - 1 for point in range(1, points + 1)] for move in moves]
    return generators, np.array(entry["blocks"]) - 1


def _by_differences(entry: dict[str, Any]) -> tuple[Rows, Positions]:
    moduli, blocks = entry["moduli"], np.array(entry["blocks"])
    numbers = np.arange(np.prod(moduli)).reshape(moduli)
    fixed = [numbers.size] if entry.get("fixed") else []
    generators = [
        [*np.roll(numbers, shift, range(len(moduli))).ravel().tolist(), *fixed]
        for shift in entry.get("shifts", np.eye(len(moduli), dtype=int))
    ]
    return generators, numbers[tuple(np.moveaxis(blocks, 2, 0))] if blocks.ndim == 3 else blocks


def _symmetries(q: int, length: int) -> Iterator[list[int]]:
    """Maps of a Reed-Solomon code's pools: f -> af + b, and x -> ax + b if every finite point is there."""
    add, times = field_tables(q)
    point, symbol = np.divmod(np.arange(q * length), q)
    finite = point < q
    for a in range(1, q):
        yield (q * point + times[a, symbol]).tolist()
        yield (q * point + np.where(finite, add[a, symbol], symbol)).tolist()
        if length >= q:
            yield (q * np.where(finite, add[a, point % q], q) + symbol).tolist()
