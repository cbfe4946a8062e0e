"""From the archive to the catalogue in the package, and to the trails that find each of its codes again."""

import json
import lzma
from collections.abc import Iterator
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import numpy as np

from gtverify.core.files import atomic_write
from gtverify.designs import catalogue
from gtverify.designs.catalogue.entries import FORMULAS, Entry, cut
from gtverify.designs.request import Table
from tools.catalogue.archive import Archive, Cell
from tools.catalogue.codes import PUBLISHED, Code, Step, root
from tools.catalogue.search import POOLS

TRAILS = Path(__file__).with_name("trails.json.xz")


def write(archive: Archive, codes: Path = catalogue.PATH, trails: Path = TRAILS) -> None:
    rungs = list(_rungs(archive))
    lineage = list(dict.fromkeys(each for rung in rungs for each in rung.lineage))
    _dump(codes, codes=[asdict(entry) for entry in _entries(lineage, set(rungs))])
    numbers = {code: number for number, code in enumerate(lineage)}
    steps = [[numbers[code.parent], code.origin[1]] if code.parent else code.origin for code in lineage]
    _dump(
        trails, steps=steps, ends=[[code.weight, code.overlap, code.pools, numbers[code]] for code in rungs]
    )


def found_again(cells: list[Cell] | None = None, trails: Path = TRAILS) -> Iterator[Code]:
    """The codes of these cells, or of all, by repeating the searches that found them."""
    stored, known = json.loads(lzma.decompress(trails.read_bytes())), dict[int, Code]()

    def code(number: int) -> Code:
        if number not in known:
            first, *rest = stored["steps"][number]
            known[number] = (
                code(first).after(Step(*rest[0])) if isinstance(first, int) else root(first, *rest)
            )
        return known[number]

    return (code(end) for *cell, end in stored["ends"] if cells is None or tuple(cell) in cells)


def _dump(path: Path, **content: Any) -> None:
    text = json.dumps({"version": catalogue.VERSION, **content}, separators=(",", ":"))
    with atomic_write(path) as file:
        file.write(lzma.compress(text.encode()))


def _rungs(archive: Archive) -> Iterator[Code]:
    """The codes that hold more items than any of their kind in fewer pools."""
    most: dict[tuple[int, int], int] = {}
    for (weight, overlap, pools), code in sorted(archive.best.items()):
        wanted = pools in POOLS.get((weight, overlap), ()) or code.origin[0] == "published"
        if wanted and code.items > most.get((weight, overlap), 1):
            most[weight, overlap] = code.items
            yield code


def _entries(lineage: list[Code], rungs: set[Code]) -> list[Entry]:
    """An entry for each rung, and for the codes that it is cheapest to write them from."""
    drafts: dict[Code, tuple[Entry, Code | None]] = {}

    def price(base: Code | None) -> int:
        """The blocks that it takes to have `base` in the catalogue, if it is not there anyway."""
        if base is None or base in rungs or base.origin[0] in FORMULAS:
            return 0
        return len(draft(base)[0].blocks) + price(draft(base)[1])

    def draft(code: Code) -> tuple[Entry, Code | None]:
        if code not in drafts:
            earlier = code.lineage[:-1]
            symmetric = [each for each in earlier if len(each.group) > 1]
            bases = [None, *earlier[:1], *symmetric[-3:], *[each for each in earlier if each in rungs][-2:]]
            bases += [code] if code.origin[0] in FORMULAS else []
            options = [(_entry(code, base, code in rungs), base) for base in bases if not base or base.items]
            options.sort(key=lambda option: len(option[0].blocks) + price(option[1]))
            # Against some bases, an entry would also inherit words that the search had dropped.
            drafts[code] = next(
                (entry, base)
                for entry, base in options
                if not base or len(entry.table(base.words())) == code.items
            )
        return drafts[code]

    numbers: dict[Code, int] = {}
    entries: list[Entry] = []

    def stored(code: Code) -> int:
        if code not in numbers:
            entry, base = draft(code)
            if base:
                entry = replace(entry, base=list(base.origin) if base.origin[0] in FORMULAS else stored(base))
            numbers[code] = len(entries)
            entries.append(entry)
        return numbers[code]

    for code in filter(rungs.__contains__, lineage):
        stored(code)
    return entries


def _entry(code: Code, base: Code | None, rung: bool) -> Entry:
    """`code` as the orbits that it does not inherit from `base`, one of its lineage."""
    words, without = code.words(), _deleted(code, base) if base else []
    inherited = cut(base.words(), without, code.weight) if base else words[:0]
    have = set(map(bytes, inherited.astype(np.uint8)))
    new = [
        min(orbit)
        for block in ([] if base is code else code.blocks)
        if not have.issuperset(orbit := _images(code.group, block))
    ]
    name, source = _described(code)
    return Entry(
        name,
        source if rung or not code.parent else "a step on the way to a later entry",
        rung,
        code.pools,
        code.items,
        code.weight,
        code.overlap,
        int(np.bincount(words.ravel()).max()),
        code.generators if new else [],
        sorted(map(list, new)),
        None,
        without,
    )


def _images(group: Table, block: Table) -> list[bytes]:
    return list(map(bytes, np.sort(group[:, block], axis=1)))


def _deleted(code: Code, base: Code) -> list[int]:
    """The pools of `base` that the steps to `code` delete. New pools come after all that are left."""
    left = list(range(base.pools))
    for later in code.lineage[len(base.lineage) :]:
        left = [pool for at, pool in enumerate(left) if at not in later.origin[1].without]
    return sorted(set(range(base.pools)) - set(left))


def _described(code: Code) -> tuple[str, str]:
    """Its name, and its source."""
    kind, *arguments = code.lineage[0].origin
    first = FORMULAS[kind](*arguments).name if kind in FORMULAS else str(arguments[0])
    command = f"python -m tools.catalogue again {code.weight} {code.overlap} {code.pools}"
    if not code.parent:
        return first, PUBLISHED[first]["source"] if kind == "published" else command
    name = f"constant-weight code of length {code.pools}, weight {code.weight}, overlap {code.overlap}"
    return f"{name}, made from the {first}" if kind == "published" else name, command
