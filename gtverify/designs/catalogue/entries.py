"""How the catalogue stores a code: as the orbits of a few blocks, and what it keeps of another code."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np

from gtverify.designs.catalogue.symmetry import Rows, developed, generated
from gtverify.designs.constructions import arcs, inversive, planes, reed_solomon, witt
from gtverify.designs.constructions.packings import Packing
from gtverify.designs.request import Table

FORMULAS: dict[str, Callable[..., Packing]] = {
    "arc": arcs.denniston,
    "inversive": inversive.plane,
    "projective": planes.projective,
    "reed-solomon": reed_solomon.packing,
    "witt": witt.derived,
}


@dataclass(frozen=True)
class Entry:
    name: str
    source: str
    """Where it was published, or the command that finds it again."""
    rung: bool
    """False if it is here only for later entries to build on."""
    pools: int
    items: int
    weight: int
    overlap: int
    largest_pool: int
    generators: Rows
    blocks: Rows
    """The code has every image of these under the group of `generators`."""
    base: int | list[Any] | None
    """The number of an earlier entry, or a key of `FORMULAS` and its arguments."""
    without: Sequence[int]
    """The code also has each word of `base` that outlives these pools, and clashes with no such image."""

    def table(self, base: Table) -> Table:
        blocks = np.array(self.blocks, int).reshape(-1, self.weight)
        own = developed(generated(self.generators, self.pools), blocks)
        inherited = cut(base, self.without, self.weight)
        shared = _cells(inherited, self.pools) @ _cells(own, self.pools).T
        return np.concatenate([inherited[shared.max(axis=1, initial=0) <= self.overlap], own])


def packings(entries: Sequence[Entry]) -> list[Packing]:
    def table(entry: Entry) -> Table:
        match entry.base:
            case int(number):
                return entry.table(table(entries[number]))
            case [formula, *arguments]:
                return entry.table(FORMULAS[formula](*arguments).table())
        return entry.table(np.zeros((0, entry.weight), int))

    return [
        Packing(x.name, x.pools, x.items, x.weight, x.overlap, partial(table, x), x.largest_pool)
        for x in entries
    ]


def cut(table: Table, without: Sequence[int], weight: int) -> Table:
    """The words that keep `weight` pools when these go, each in its first so many, with pools renumbered."""
    gone = np.isin(table, without)
    rows = np.where(gone, np.iinfo(np.int64).max, table.astype(np.int64))[(~gone).sum(axis=1) >= weight]
    rows = np.sort(rows, axis=1)[:, :weight]
    renumbered: Table = rows - np.searchsorted(without, rows)
    return renumbered.reshape(-1, weight)


def _cells(table: Table, pools: int) -> Any:
    cells = np.zeros((len(table), pools), np.float32)
    np.put_along_axis(cells, table, 1, axis=1)
    return cells
