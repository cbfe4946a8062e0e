"""How a grid writes its 0s and 1s: as numbers, as words, as x and blank, or as strings of bits."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gtverify.formats.cells import MAX_SNIFFED, NOTATIONS, is_id_heading, mark_of, parse_whole, pattern_of
from gtverify.formats.table import Frame, Packed, Row, sample_rows

ZERO, ONE, BLANK, OTHER = range(4)
"""What a cell of a grid may be."""

_BITS = re.compile(r"[01]{2,}|[.1]{3,}")
_NUMBERS = re.compile(r"\d+([,;| ] *\d+)+")


class Notation(dict[str, int]):
    """The code of any cell, in the one of `NOTATIONS` that most cells of `rows` use."""

    def __init__(self, rows: Sequence[Row]) -> None:
        cells = Counter[str]()
        for row in sample_rows(rows):
            cells.update(row.cells[1:MAX_SNIFFED] or row.cells)  # the first of several may be a label
        self.name = max(
            NOTATIONS, key=lambda name: sum(cells[cell] for cell in cells if mark_of(cell) in NOTATIONS[name])
        )
        self.takes_blanks = "" in NOTATIONS[self.name]
        self[""] = BLANK

    def __missing__(self, cell: str) -> int:
        mark = mark_of(cell)
        self[cell] = code = int(NOTATIONS[self.name].get(mark, OTHER)) if mark else OTHER
        return code

    def codes(self, rows: Sequence[Row], width: int) -> NDArray[np.uint8]:
        """The code of each cell of `rows`, with blanks up to `width`."""
        codes = bytearray()
        for row in rows:
            if isinstance(row.cells, Packed):
                codes.append(self[row.cells.first])
                codes += (np.frombuffer(row.cells.bits.encode(), np.uint8) & 1).tobytes()  # only "1" is odd
            else:
                codes.extend(map(self.__getitem__, row.cells))
            codes += bytes([BLANK]) * (width - len(row.cells))
        return np.frombuffer(codes, np.uint8).reshape(len(rows), width)


def split_bit_strings(rows: Sequence[Row], *, could_be_numbers: bool) -> tuple[list[Row], bool] | None:
    """If `rows` are strings of bits, the same with a cell for each bit, and whether labels come first.

    `could_be_numbers` asks for more evidence, where 1000 and 1001 could as well be numbers in a list.
    """
    strings = list(filter(_is_string, sample_rows(rows)))
    if len(strings) <= sum(map(_ends_in_numbers, sample_rows(rows))):
        return None
    shapes = Counter((len(row.cells), len(row.cells[-1])) for row in strings)
    (cells, length), _ = shapes.most_common(1)[0]
    if could_be_numbers and (cells == 1 or length < 4 or len(shapes) > 1 or any(map(_ends_in_numbers, rows))):
        return None
    # Two strings of bits on every row are two numbers, and no label and its bits.
    if cells == 2 and all(_BITS.fullmatch(row.first) for row in strings):
        return None
    return [_split_bits(row, cells, length) for row in rows], cells == 2


def _is_string(row: Row) -> bool:
    return 0 < len(row.cells) <= 2 and bool(_BITS.fullmatch(row.cells[-1]))


def _ends_in_numbers(row: Row) -> bool:
    return not _is_string(row) and any(re.fullmatch(r"[\d.]+", cell) for cell in row.cells[-2:])


def _split_bits(row: Row, cells: int, length: int) -> Row:
    """`row` with a cell for each bit, where the usual row has so many `cells` and a string of that `length`.

    A string with a typo in it is split too, so that it is refused and not taken for a title.
    """
    text = "".join(row.cells[cells - 1 :])
    bits = text.count("0") + text.count("1")
    if bits == len(text) > 0:
        packed = Packed(row.first, text) if cells == 2 else Packed(text[0], text[1:])
        return Row(row.line, packed, len(packed))
    wordless = len(text) == length and len(row.cells) == cells and not re.search(r"[^\W\dx]{2}", text)
    if wordless or _BITS.fullmatch(text) or 2 * bits > max(len(text), length - 1):
        return Row.of(row.line, [*row.cells[: cells - 1], *text])
    return row


def holds_marks(frame: Frame) -> bool:
    """Whether the rows under any headings are meant as marks, if faulty ones.

    They are if most cells are marks, or if half of the rows repeat a cell, since no list repeats a member.
    """
    # Pass over titles and headers, up to the first row that has values or is labelled like the last.
    rows, start, has_corner = frame.body, 0, False
    for row in [] if frame.table.bare else rows[: min(MAX_SNIFFED, len(rows) - 1)]:
        first, rest = row.first, row.cells[1:MAX_SNIFFED]
        is_header = (not first or is_id_heading(first)) and len(set(rest)) == len(rest)
        has_values = any(
            mark_of(cell) or parse_whole(cell) is not None or _NUMBERS.fullmatch(cell) for cell in rest
        )
        if not is_header and (
            has_values or mark_of(first) or pattern_of(first) == pattern_of(rows[-1].first)
        ):
            break
        start += 1
        has_corner |= is_header and bool(rest)

    marks = others = rows_with_repeats = 0
    for row in (some := sample_rows(rows[start:])):
        first = row.first
        labelled = has_corner or (
            len(row.cells) > 1 and mark_of(first) is None and parse_whole(first) is None
        )
        cells = list(filter(None, row.cells[int(labelled) : MAX_SNIFFED]))
        for cell, times in Counter(cells).items():
            if mark_of(cell) or re.match("[01]{3,}$", cell):
                marks += times
            else:
                others += times
        members = cells if labelled else cells[1:]  # a first number may be a label too
        rows_with_repeats += len(set(members)) < len(members)
    return marks > others or 2 * rows_with_repeats >= len(some)
