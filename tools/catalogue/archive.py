"""The best codes so far, in a file that only grows, so that a search can stop at any time and go on."""

import json
from collections import defaultdict
from pathlib import Path

import numpy as np

from tools.catalogue.codes import Code, Step, root_code

Cell = tuple[int, int, int]
"""A weight, an overlap and a number of pools."""

_SYMMETRIC_KEPT = 5


class Archive:
    def __init__(self, path: Path) -> None:
        self.best: dict[Cell, Code] = {}
        self.symmetric: dict[Cell, list[Code]] = defaultdict(list)
        """The largest few that still have a symmetry, which their subgroups may improve on."""
        self._path, self._numbers = path, dict[Code, int]()
        codes: list[Code] = []
        with path.open("a+b") as file:
            file.seek(0)
            *lines, cut_short = file.read().split(b"\n")
            file.truncate(file.tell() - len(cut_short))
        for line in lines:
            match json.loads(line):
                case [int(parent), fields, items, blocks]:
                    before, step = codes[parent], Step(*fields)
                    generators = before.generators if step.generators is None else step.generators
                    table = np.frombuffer(bytes.fromhex(blocks), np.uint8).reshape(-1, step.weight)
                    codes.append(Code(step.pools, before.overlap, generators, table, items, (before, step)))
                case arguments:
                    codes.append(root_code(*arguments))
            self._numbers[codes[-1]] = len(codes) - 1
            self._place(codes[-1])

    def items(self, cell: Cell) -> int:
        return self.best[cell].items if cell in self.best else 0

    def enter(self, code: Code) -> None:
        """Keep `code` if it is among the best of its cell."""
        if self._place(code):
            for each in code.lineage:
                if each not in self._numbers:
                    self._write(each)

    def _place(self, code: Code) -> bool:
        cell = code.weight, code.overlap, code.pools
        if code.items > self.items(cell):
            self.best[cell] = code
        others = self.symmetric[cell]
        if code.items and code.generators and all(other.items != code.items for other in others):
            others[:] = sorted([*others, code], key=lambda each: -each.items)[:_SYMMETRIC_KEPT]
        return code in others or code is self.best.get(cell)

    def _write(self, code: Code) -> None:
        line = code.origin
        if code.parent:
            line = self._numbers[code.parent], code.origin[1], code.items, code.blocks.tobytes().hex()
        with self._path.open("a", encoding="utf-8") as file:
            file.write(json.dumps(line, separators=(",", ":")) + "\n")
        self._numbers[code] = len(self._numbers)
