"""Constant-weight codes that a long search found once, so that no request has to search for them.

`catalogue.jsonl` holds one `Entry` to a line, in order of overlap, weight and pools. `tools/catalogue` writes
it. The codes of one weight and overlap are a family, in which each has more pools than the last, and more
items. A request takes the first with enough items, so one more item never takes fewer pools. Nothing here is
trusted: a design from the catalogue is certified like any other.
"""

import json
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, partial
from itertools import groupby
from pathlib import Path
from typing import Any

import numpy as np

from gtverify.core.errors import InternalError
from gtverify.core.sparse import CSR, Positions
from gtverify.designs.constructions import packings, reed_solomon
from gtverify.designs.constructions.packings import Packing
from gtverify.designs.groups import Rows, develop_blocks, generate_group
from gtverify.designs.request import Candidate, DesignRequest

PATH = Path(__file__).with_suffix(".jsonl")

SEARCHED_CLAIMS = (2, 0), (3, 0), (4, 0), (5, 0), (2, 1), (3, 1)
SEARCHED_ITEMS = 1000
"""The long search aimed at those (k, e), for every n up to this."""

FORMULAS: dict[str, Callable[..., Packing]] = {
    "arc": packings.maximal_arc,
    "inversive": packings.inversive_plane,
    "projective": packings.projective_lines,
    "reed-solomon": reed_solomon.code_packing,
    "witt": packings.witt_design,
}


@dataclass(frozen=True)
class Entry:
    """A code, stored as the orbits of a few blocks under a group, and as what it keeps of a parent code."""

    key: str
    """Weight-overlap-pools. An entry that is not offered has a serial number too."""
    name: str
    source: str
    """Where it was published, or the command that finds it again."""
    offered: bool
    """False if it is here only as the parent of other entries."""
    pools: int
    items: int
    weight: int
    overlap: int
    largest_pool: int
    parent: str | list[Any] | None
    """The key of another entry, or a key of `FORMULAS` and its arguments."""
    deleted_pools: Sequence[int]
    generators: Rows
    base_blocks: Rows

    def build_from(self, parent_blocks: Positions) -> Positions:
        """The parent's blocks that survive the deletions and clash with no orbit, and then the orbits."""
        base_blocks = np.array(self.base_blocks, int).reshape(-1, self.weight)
        own = develop_blocks(generate_group(self.generators, self.pools), base_blocks)
        inherited = delete_pools(parent_blocks, self.deleted_pools, self.weight)
        left, right = (
            CSR.from_table(each, self.pools).dense().astype(np.float32) for each in (inherited, own)
        )
        overlaps = (left @ right.T).max(axis=1, initial=0)
        return np.concatenate([inherited[overlaps <= self.overlap], own])


def offer_codes(request: DesignRequest) -> Iterator[Candidate]:
    """Codes with items to spare, for pruning."""
    return packings.offer_smallest("code", request, read_families())


def was_searched(request: DesignRequest) -> bool:
    """Whether the long search aimed at this request, so that a short one would add nothing."""
    plain = request.p is None and not request.limits_pools and request.max_pools_per_item is None
    return plain and (request.k, request.e) in SEARCHED_CLAIMS and request.n <= SEARCHED_ITEMS


@cache
def read_families(path: Path = PATH) -> list[list[Packing]]:
    """The codes of each weight and overlap. None is built until its blocks are asked for."""
    try:
        entries = {line["key"]: Entry(**line) for line in map(json.loads, path.read_bytes().splitlines())}
    except (OSError, ValueError) as error:
        raise InternalError(f"{path} cannot be read ({error}). Install gtverify again") from None

    def build(entry: Entry) -> Positions:
        match entry.parent:
            case str(key):
                return entry.build_from(build(entries[key]))
            case [formula, *arguments]:
                return entry.build_from(FORMULAS[formula](*arguments).blocks())
        return entry.build_from(np.zeros((0, entry.weight), int))

    codes = (
        Packing(x.name, x.pools, x.items, x.weight, x.overlap, partial(build, x), x.largest_pool)
        for x in entries.values()
        if x.offered
    )
    return [list(family) for _, family in groupby(codes, lambda code: (code.overlap, code.weight))]


def delete_pools(blocks: Positions, deleted: Sequence[int], weight: int) -> Positions:
    """The blocks that still have `weight` pools, each cut to its first so many, with the pools renumbered."""
    gone = np.isin(blocks, deleted)
    # Deleted pools get a number that sorts last.
    survivors = np.where(gone, 2**31, blocks.astype(int))[(~gone).sum(axis=1) >= weight]
    kept: Positions = np.sort(survivors)[:, :weight].reshape(-1, weight)
    return kept - np.searchsorted(deleted, kept)
