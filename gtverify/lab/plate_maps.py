"""Tables that are laid out as plates: columns 1, 2, 3, ... over rows A, B, C, ..."""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from gtverify.formats.cells import is_count, parse_whole, quote_all
from gtverify.formats.headers import is_note
from gtverify.formats.table import Frame, Part, Row


class _PlateRow(NamedTuple):
    plate: str
    letter: str
    columns: range
    """The columns of the table that stand under 1, 2, 3, ..."""
    lines: dict[str, Row]
    """By what stands beside the wells, such as Sample and Cq. Most maps have one line, and nothing there."""


def as_wells(frame: Frame, heading: str, expected: Callable[[str, str], bool] = lambda *_: False) -> Frame:
    """A row for each well that is filled or `expected`, as A1 or 2-A1: its plate, its name and its content.

    A plate goes by the title above it, or else by its corner or its number. With no plate, there are no rows.
    A map with several lines to a row, such as Sample and Cq, gives a column for each in place of `heading`.
    """
    rows, wells = _plate_rows(frame), []
    fields = list(rows[0].lines) if rows else [""]
    for plate, letter, columns, lines in rows:
        first = next(iter(lines.values()))
        # A number past the last column may have been pushed there by a decimal comma.
        is_pushed = frame.table.separator == "," and first.cell(columns.stop).isdecimal()
        if is_pushed or list(lines) != fields:
            cause = f"{quote_all(lines)} in row {letter} stands under no column number"
            raise frame.table.error(first, None, f"{cause}, and the rows of a plate must be laid out alike")
        for number, at in enumerate(columns, 1):
            well, cells = f"{letter}{number}", [frame.table.cell(line, at) for line in lines.values()]
            if any(cell.text for cell in cells) or expected(well, f"{plate}-{well}"):
                place = [cells[0]._replace(text=text) for text in (plate, well)]
                wells.append(Row.from_cells(place + cells))
    used = {line for row in rows for line in row.lines.values()}
    frame = frame.with_part(Part.COMMENT, filter(_numbered_columns, frame.body))
    frame = frame.with_part(Part.PROSE, [row for row in frame.body if row not in used])
    return replace(frame, body=wells, headings=["Plate", "Well", *(field or heading for field in fields)])


def _plate_rows(frame: Frame) -> list[_PlateRow]:
    """Each line of the sheet numbers the columns of a new plate, holds wells, or is a title."""
    found: list[_PlateRow] = []
    titles: list[str] = []  # of each plate so far
    plate, title, letter, columns, last_line = "", "", "", range(0), 0
    hangs_below = False  # whether a line of text has followed a plate that an empty line parts from the next
    for row, below in zip_longest(frame.body, frame.body[1:]):
        first, is_adjoining = row.first, found and row.line == last_line + 1
        has_letter = columns and re.fullmatch("[A-Pa-p]", first)
        if not has_letter and (numbered := _numbered_columns(row)):
            titles.append(title)
            corner = first if first != "1" else ""
            plate, title, columns = title or corner or str(len(titles)), "", numbered
        elif has_letter or (is_adjoining and _continues_plate(row, below)):
            if re.fullmatch(r"\d+( \d+)+", title):
                raise frame.table.error(row, None, "the columns above this row must count 1, 2, 3, ...")
            letter, title = first or letter, ""
            field = " ".join(cell for at, cell in enumerate(row.cells) if at and cell and at not in columns)
            if not found or found[-1][:2] != (plate, letter) or field in found[-1].lines:
                found.append(_PlateRow(plate, letter, columns, {}))
            found[-1].lines[field] = row
        elif _has_text(row):
            title = " ".join(row.filled)
            hangs_below |= bool(
                is_adjoining and below and below.line > row.line + 1 and _numbered_columns(below)
            )
            continue
        last_line = row.line
    # Titles that stand below their plates would each be taken for that of the next plate. The last is then
    # left over, and either the first plate has none or some title lies nearer to the plate above it.
    if found and title and any(titles[1:]) and (hangs_below or not titles[0]):
        cause = "the titles may stand below their plates. Put each directly above its plate"
        raise frame.table.error(frame.body[-1], None, cause)
    return found


def _numbered_columns(row: Row) -> range:
    """Where `row` counts 1, 2, 3, ..., if it holds no more than that and a corner."""
    count = parse_whole(row.cells[-1]) or 0
    start = len(row.cells) - count
    if count < 2 or start < 0 or any(row.cells[1:start]):
        return range(0)
    if any(parse_whole(cell) != number for number, cell in enumerate(row.cells[start:], 1)):
        return range(0)
    start = max(start, 1)  # R writes no corner
    return range(start, start + count)


def _continues_plate(row: Row, below: Row | None) -> bool:
    """Whether a line with no letter, directly under a plate, could hold wells."""
    is_remark = row.is_comment or is_count(row.first) or (row.first[2:] and is_note(row))
    is_title = below and _numbered_columns(below)
    return len(row.cells) > 1 and _has_text(row) and not (is_remark or is_title)


def _has_text(row: Row) -> bool:
    """Whether `row` is more than a ruled line."""
    return any(map(str.isalnum, "".join(row.cells)))
