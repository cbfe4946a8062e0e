"""From the archive to the catalogue in the package, and to the trails that find each of its codes again."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import asdict, replace
from functools import cache
from pathlib import Path

import numpy as np

from gtverify.core.files import atomic_write
from gtverify.core.sparse import Positions
from gtverify.designs.constructions import catalogue
from gtverify.designs.constructions.catalogue import FORMULAS, Entry, delete_pools
from tools.catalogue.archive import Archive, Cell
from tools.catalogue.codes import PUBLISHED, Code, Step, root_code
from tools.catalogue.search import POOLS

TRAILS = Path(__file__).with_name("trails.jsonl")


def write(archive: Archive, codes: Path = catalogue.PATH, trails: Path = TRAILS) -> None:
    """Both files have one code to a line. A trail's line names the number of the line before it, from 0."""
    offered = list(_offered_codes(archive))
    lineage = list(dict.fromkeys(each for code in offered for each in code.lineage))
    _write_lines(codes, map(asdict, _entries(lineage, set(offered))))
    numbers = {code: number for number, code in enumerate(lineage)}
    lines = []
    for code in lineage:
        cell = (code.weight, code.overlap, code.pools) if code in offered else None
        how = (
            {"after": numbers[code.parent], "step": code.origin[1]} if code.parent else {"root": code.origin}
        )
        lines.append({"cell": cell, **how})
    _write_lines(trails, lines)


def replay_trails(cells: list[Cell] | None = None, trails: Path = TRAILS) -> Iterator[Code]:
    """The codes of these cells, or of all, by repeating the searches that found them."""
    lines = list(map(json.loads, trails.read_bytes().splitlines()))

    @cache
    def replay(number: int) -> Code:
        line = lines[number]
        return (
            root_code(*line["root"]) if "root" in line else replay(line["after"]).apply(Step(*line["step"]))
        )

    for number, line in enumerate(lines):
        if line["cell"] and (cells is None or tuple(line["cell"]) in cells):
            yield replay(number)


def _write_lines(path: Path, lines: Iterable[object]) -> None:
    with atomic_write(path) as file:
        for line in lines:
            file.write(json.dumps(line, separators=(",", ":")).encode() + b"\n")


def _offered_codes(archive: Archive) -> Iterator[Code]:
    """The codes that hold more items than any of their kind in fewer pools."""
    most: dict[tuple[int, int], int] = {}
    for (weight, overlap, pools), code in sorted(archive.best.items()):
        wanted = pools in POOLS.get((weight, overlap), ()) or code.origin[0] == "published"
        if wanted and code.items > most.get((weight, overlap), 1):
            most[weight, overlap] = code.items
            yield code


def _entries(lineage: list[Code], offered: set[Code]) -> list[Entry]:
    """An entry for each offered code, and for the codes that it is cheapest to write them from."""
    drafts: dict[Code, tuple[Entry, Code | None]] = {}

    def extra_blocks(parent: Code | None) -> int:
        """The blocks that it takes to have `parent` in the catalogue, if it is not there anyway."""
        if parent is None or parent in offered or parent.origin[0] in FORMULAS:
            return 0
        return len(draft(parent)[0].base_blocks) + extra_blocks(draft(parent)[1])

    def draft(code: Code) -> tuple[Entry, Code | None]:
        if code not in drafts:
            earlier = code.lineage[:-1]
            symmetric = [each for each in earlier if len(each.group) > 1]
            parents = [
                None,
                *earlier[:1],
                *symmetric[-3:],
                *[each for each in earlier if each in offered][-2:],
            ]
            parents += [code] if code.origin[0] in FORMULAS else []
            options = [
                (_entry(code, parent, code in offered), parent)
                for parent in parents
                if not parent or parent.items
            ]
            options.sort(key=lambda option: len(option[0].base_blocks) + extra_blocks(option[1]))
            # Against some parents, an entry would also inherit words that the search had dropped.
            drafts[code] = next(
                (entry, parent)
                for entry, parent in options
                if not parent or len(entry.build_from(parent.words())) == code.items
            )
        return drafts[code]

    entries: dict[Code, Entry] = {}
    parents_in_cell = Counter[str]()

    def store(code: Code) -> str:
        """Enter `code` after its parents, and return its key."""
        if code not in entries:
            entry, parent = draft(code)
            if parent:
                entry = replace(
                    entry, parent=list(parent.origin) if parent.origin[0] in FORMULAS else store(parent)
                )
            if not entry.offered:
                parents_in_cell[entry.key] += 1
                entry = replace(entry, key=f"{entry.key}.{parents_in_cell[entry.key]}")
            entries[code] = entry
        return entries[code].key

    for code in filter(offered.__contains__, lineage):
        store(code)
    return sorted(entries.values(), key=lambda entry: (entry.overlap, entry.weight, entry.pools, entry.key))


def _entry(code: Code, parent: Code | None, is_offered: bool) -> Entry:
    """`code` as the orbits that it does not inherit from `parent`, one of its lineage."""
    words, without = code.words(), _deleted(code, parent) if parent else []
    inherited = delete_pools(parent.words(), without, code.weight) if parent else words[:0]
    have = set(map(bytes, inherited.astype(np.uint8)))
    new = [
        min(orbit)
        for block in ([] if parent is code else code.blocks)
        if not have.issuperset(orbit := _images(code.group, block))
    ]
    name, source = _name_and_source(code)
    return Entry(
        f"{code.weight}-{code.overlap}-{code.pools}",
        name,
        source if is_offered or not code.parent else "a step on the way to another entry",
        is_offered,
        code.pools,
        code.items,
        code.weight,
        code.overlap,
        int(np.bincount(words.ravel()).max()),
        parent=None,
        deleted_pools=without,
        generators=code.generators if new else [],
        base_blocks=sorted(map(list, new)),
    )


def _images(group: Positions, block: Positions) -> list[bytes]:
    return list(map(bytes, np.sort(group[:, block], axis=1)))


def _deleted(code: Code, parent: Code) -> list[int]:
    """The pools of `parent` that the steps to `code` delete. New pools come after all that are left."""
    left = list(range(parent.pools))
    for later in code.lineage[len(parent.lineage) :]:
        left = [pool for at, pool in enumerate(left) if at not in later.origin[1].without]
    return sorted(set(range(parent.pools)) - set(left))


def _name_and_source(code: Code) -> tuple[str, str]:
    """Its name, and its source."""
    kind, *arguments = code.lineage[0].origin
    first = FORMULAS[kind](*arguments).name if kind in FORMULAS else str(arguments[0])
    command = f"python -m tools.catalogue again {code.weight} {code.overlap} {code.pools}"
    if not code.parent:
        return first, PUBLISHED[first]["source"] if kind == "published" else command
    name = f"constant-weight code of length {code.pools}, weight {code.weight}, overlap {code.overlap}"
    return f"{name}, made from the {first}" if kind == "published" else name, command
