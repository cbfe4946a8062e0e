"""How a grid writes its 0s and 1s: as numbers, as words, as x and blank, or as strings of bits."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import chain

from gtverify.formats.cells import ENOUGH, NOTATIONS, mark_of
from gtverify.formats.layouts import Notation
from gtverify.formats.table import Packed, Row, sample


def notation_of(rows: Sequence[Row]) -> Notation:
    """The one that most cells use."""
    seen: Counter[str | None] = Counter()
    for cell, count in Counter(
        chain(*(row.cells[len(row.cells) > 1 : ENOUGH] for row in sample(rows)))
    ).items():
        seen[mark_of(cell)] += count
    return Notation(max(NOTATIONS, key=lambda name: sum(seen[mark] for mark in NOTATIONS[name])))


def spelled_out(rows: Sequence[Row], *, surely: bool = False) -> tuple[list[Row], bool] | None:
    """If `rows` are strings of bits, the same with a cell for each bit, and whether labels come first.

    `surely` asks for more evidence, where 1000 and 1001 could as well be numbers in a list.
    """
    strings = [row for row in sample(rows) if _is_string(row)]
    if len(strings) <= sum(map(_ends_in_numbers, sample(rows))):
        return None
    shapes = Counter((len(row.cells), len(row.cells[-1])) for row in strings)
    (cells, length), _ = shapes.most_common(1)[0]
    if surely and (cells == 1 or length < 4 or len(shapes) > 1 or any(map(_ends_in_numbers, rows))):
        return None
    if cells == 2 and all(re.fullmatch("[01]{2,}", row.cells[0]) for row in strings):
        return None
    return [_spelled(row, cells, length) for row in rows], cells == 2


def _is_string(row: Row) -> bool:
    return 0 < len(row.cells) <= 2 and len(row.cells[-1]) > 1 and not row.cells[-1].strip("01")


def _ends_in_numbers(row: Row) -> bool:
    return not _is_string(row) and any(re.fullmatch(r"[\d.]+", cell) for cell in row.cells[-2:])


def _spelled(row: Row, cells: int, length: int) -> Row:
    """A string with a slip in it is spelled out too, so that it is refused and not taken for a title."""
    text = "".join(row.cells[cells - 1 :])
    bits = text.count("0") + text.count("1")
    if bits == len(text) > 0:
        packed = Packed(row.cells[0], text) if cells == 2 else Packed(text[0], text[1:])
        return Row(row.line, packed, len(packed))
    wordless = len(text) == length and len(row.cells) == cells and not re.search(r"[^\W\dx]{2}", text)
    if wordless or 2 * bits > max(len(text), length - 1):
        return Row.of(row.line, [*row.cells[: cells - 1], *text])
    return row
