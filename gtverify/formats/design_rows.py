"""What grids and lists share: the rows around a design, and the check of a column that is left out.

A design that has lost a row can be disjunct where the real one is not. So each row that `headers.py` leaves
out must be one that the parser could not read as data, or else the file is refused.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role, role_of_label
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_mostly_marks,
    is_title,
    role_of_heading,
    role_of_title,
    shown,
    stem,
)
from gtverify.formats.headers import (
    find_header,
    is_note,
    refuse_unless_ignored,
    without_skipped,
    without_titles_and_footers,
)
from gtverify.formats.numbering import is_numbering
from gtverify.formats.options import Options
from gtverify.formats.row_shapes import ListShapes, Shapes
from gtverify.formats.table import Frame, NoDesignError, Part, Row, Table, sample

ROSTERS: dict[str, Role] = {"# all pools": "pools", "# all items": "items"}
"""The first cells of the rows in which we list a whole side, where the list itself would not give it back."""

MAX_TITLES = 50

_LETTERS_AND_DIGITS = re.compile(r"\b[^\W\d][\w-]*\d\b")
_NAME = re.compile(r"\S*\w\S*|[^\W\d]+ [^\W\d]+|# \d+")
_NAME_BELOW = re.compile(rf"{_NAME.pattern}|[^\W\d]+ \d+")  # above the data, "Run 12" is a title
FAILURE = re.compile(
    r"(?i).*\bfailed\b|(fail(ure)?|error|skipped|aborted|not (dispensed|transferred))($|\s*[:(-])"
)
_QUANTITY = re.compile(r"(?i)(\d+(?:[.,]\d*)?)\s*(?:.?l)?")
_OUTCOME = re.compile(r"(?i)result|outcome|(?<![a-z])c[tq]\b")


class Candidate(NamedTuple):
    """One way to read a table."""

    read: Callable[[], Matrix]
    frame: Frame
    """Reading adds to its notes."""
    choice: str = ""
    """The option that picks it among several, and when to give that."""


def frame_of(table: Table, options: Options) -> Frame:
    """`table` without skipped rows, comments, rosters, and a title in the margin."""
    frame = without_skipped(table, options)
    label = re.compile(r"#\d+:?" if table.spaced else r"#(\d+:?)?")  # as in #12, under the heading #
    marked = [
        row for row in frame.body if row.is_comment and not (row.cells[1:2] and label.fullmatch(row.cells[0]))
    ]
    comments = [row for row in marked if row.cells[0] not in ROSTERS]
    if sum(" ".join(row.cells[:2]).startswith("# name:") for row in comments) > 1:
        raise InputError("this Octave file holds several variables. Save the design alone")
    frame = frame.giving(Part.ROSTER, marked).giving(Part.COMMENT, comments)
    if not any(row.cells for row in frame.body):
        raise NoDesignError("there is no design here, only comments")
    above = [row for row in comments if row.line < frame.body[0].line]
    if above and options.top is not False and (header := _uncommented(above[-1], frame.body[0], table)):
        del frame.others[above[-1]]
        frame = frame.recut([header, *frame.body])
    return _without_margin(frame)


def _uncommented(comment: Row, below: Row, table: Table) -> Row | None:
    """The row that a comment spells, if that labels the columns, as `numpy.savetxt` writes it."""
    cells = [comment.cells[0].lstrip("#%/ "), *comment.cells[1:]]
    if table.spaced and not cells[0]:
        del cells[0]
    first = below.cell(0)
    if len(cells) < 2 or is_title(first) or not first or stem(first) in {*map(stem, cells[:9])} - {"0"}:
        return None
    named = all(is_title(cell) or role_of_heading(cell) for cell in cells if cell)
    cornered = role_of_title(cells[0]) and len(cells) == len(below.cells) and not table.spaced
    numbered = (
        in_series(cells) and len(set(cells)) == len(cells) > 2 and len(below.cells) - len(cells) in (0, 1)
    )
    fits = named or ((numbered or cornered) and is_mostly_marks(below.cells))
    return Row.of(comment.line, cells) if fits else None


def _without_margin(frame: Frame) -> Frame:
    """A table may sit to the right of its title."""
    start = next((at for at, row in enumerate(frame.body) if len(row.filled) > 1), 0)
    if frame.table.bare or any(row.cell(0) for row in frame.body[start:]):
        return frame
    margin = Table.of(frame.body[start:]).indent
    titles = [row for row in frame.body[:start] if any(row.cells[:margin])]
    if any(is_mostly_marks(row.cells) for row in titles):
        return frame
    frame = frame.giving(Part.PROSE, (row for row in frame.body if titles and row.line <= titles[-1].line))
    inner = Table.of(frame.body)
    table = replace(frame.table, indent=frame.table.indent + inner.indent)
    return replace(frame, table=table, body=inner.rows)


def header_of(frame: Frame, shapes: Shapes, options: Options) -> Row | None:
    """The header, even if a row like the data stands above it."""
    if options.top is False or (frame.table.bare and not options.top):
        return None
    rows = frame.body[:MAX_TITLES]

    def is_plain_data(row: Row) -> bool:
        return shapes.is_data(row) and not shapes.fits_as_header(row)

    for at, row in enumerate(rows):
        titled = not shapes.is_data(row) and shapes.is_heading(row.cell(0)) and 2 * at < len(frame.body)
        if (not at or titled) and (
            header := find_header(rows[at:], is_plain_data, shapes.is_heading, shapes.fits_as_header)
        ):
            return header
    if not options.top:
        return None
    above = [row for row in takewhile(lambda row: not shapes.is_data(row), rows) if row.cells[1:]]
    return above[-1] if above else next((row for row in rows if row.cells[1:]), rows[0])


def split_rows(frame: Frame, header: Row | None, shapes: Shapes, options: Options) -> Frame:
    """`frame` with only its data in the body. `check_left_out` must follow, once the rows have a meaning."""
    below = [row for row in frame.body if row.line > header.line] if header else frame.body
    role = options.rows or (header and role_of_label(header.cell(0)))
    counted = role != "pools" and options.items == len(below)
    if options.items and role == "items":  # among pairs, an item has several rows
        counted = counted or options.items == len({row.cell(0) for row in below})
    complete = counted or frame.table.bare or frame.rows(Part.ROSTER)

    def is_data(row: Row) -> bool:
        return bool(complete) or row.is_comment or shapes.is_data(row)

    frame = without_titles_and_footers(frame, header, is_data)
    ends = [frame.body[::-1], *([] if header else [frame.body])] if any(map(is_data, frame.body)) else []
    unlike = [row for rows in ends for row in takewhile(lambda row: not is_data(row), rows)]
    return frame.giving(Part.PHRASE, [row for row in unlike if not shapes.is_long(row)])


def check_left_out(frame: Frame, shapes: Shapes, matrix: Matrix, options: Options, *, named: bool) -> None:
    """Refuse a row that was left out but could be part of `matrix`, and note the others.

    `named` says that a name alone on its row could be an item.
    """
    listed = isinstance(shapes, ListShapes)  # a row of a grid shows itself by its marks
    first, noted = (frame.header or frame.body[0]).line, []
    for row, part in sorted(frame.others.items(), key=lambda each: each[0].line):
        if part in (Part.PROSE, Part.PHRASE, Part.SKIPPED) or (part is Part.COMMENT and shapes.is_data(row)):
            noted.append(row)
        if part not in (Part.COMMENT, Part.PROSE, Part.PHRASE):
            continue
        text, title = " ".join(row.filled[:ENOUGH]), row.line < first
        if _may_be_row(frame, row, shapes, first):
            raise doubt(frame, row, "is unlike the other rows, but could be one", options)
        words = [] if title or row.is_comment else _LETTERS_AND_DIGITS.findall(text)
        if words and not {*matrix.pool_labels, *matrix.item_labels}.isdisjoint(words):
            raise doubt(frame, row, "names a pool or an item of the design", options)
        if (title and frame.header) or (options.items == matrix.items and not row.cells[1:]):
            continue
        # A word or two are in doubt even past an empty line, since that is how items are named.
        short = (_NAME if title else _NAME_BELOW).fullmatch(text) and not is_note(row)
        # So are words with separators after them, unless a spreadsheet has padded the empty lines too.
        typed = row.width > 1 and any(
            each.width < 2 and each.line < row.line for each in frame.table.blank_rows
        )
        name = not row.cells[1:] and (short or (typed and not row.is_comment))
        count = f"give {option('items', matrix.items + 1)}"
        if named and (name or (part is Part.PHRASE and (listed or not title))):
            cause = f"may be a {'title' if title else 'footer'}, or an item in no pool"
            raise doubt(frame, row, cause, options, "" if row.is_comment else count)
        if part is Part.PHRASE and (not title or (listed and row.cells[1:] and not shapes.spaced)):
            raise doubt(frame, row, f"may be a {'title' if title else 'footer'}, or one more row", options)
        if not row.is_comment and _fits_among_names(frame, row, shapes, matrix, named=named):
            cause = f"may be a {'title' if title else 'footer'}, or one more row"
            raise doubt(frame, row, cause, options, count if named else "")
        if named and not (title or row.is_comment):
            frame.notes.append(f"if {frame.table.place(row)} is an item in no pool, {count}")
    frame.notes[:0] = frame.skipped(noted)


def _fits_among_names(frame: Frame, row: Row, shapes: Shapes, matrix: Matrix, *, named: bool) -> bool:
    """Whether a footer is laid out as the data is, so that only its words could tell it from a row."""
    listed, first = isinstance(shapes, ListShapes), row.cell(0)
    free = listed and not in_series(matrix.item_labels)  # any word could be an item
    labels = [each.cell(0) for each in sample(frame.body)]
    if all(label.endswith(":") for label in labels):
        empty = named and row.cells[-1].endswith(":")
        return empty or (first.endswith(":") and (free or not in_series(matrix.pool_labels)))
    if frame.body and frame.body[0].origin:  # lists run down the columns, and any cell may end one
        return not is_note(row) and all(map(_NAME_BELOW.fullmatch, row.filled))
    if is_note(Row.of(row.line, [first])):
        return named and 2 * sum(is_note(Row.of(row.line, [label])) for label in labels) > len(labels)
    if shapes.spaced or not (first and row.cells[1:]) or first.endswith(":"):
        return False
    if not row.cell(1):  # an item in no pool, with a remark in its own column
        return named and bool(frame.heading(len(row.cells) - 1))
    several = listed and "," in row.cell(1)
    return (free or several) and not is_note(Row.of(row.line, row.cells[:2]))


def _may_be_row(frame: Frame, row: Row, shapes: Shapes, first: int) -> bool:
    """Whether a comment or a title is like the data. "# S4,P1,P2" among S1 to S3 was commented out."""
    if not shapes.is_data(row):
        return False
    if frame.others[row] is Part.COMMENT:
        name = row.cells[0].lstrip("#%/ ")
        kinds = {stem(each.cell(0)) for each in sample(frame.body)}
        commented_out = " " + name in row.cells[0] and stem(name) in kinds and not name.isdecimal()
        return bool(name) and not (commented_out or name in ("0", "1") or is_note(Row.of(row.line, [name])))
    # A setting such as "Plate,1" stands apart from the header.
    apart = any(row.line < blank.line < first for blank in frame.table.blank_rows)
    return not (apart and len(row.filled) == 2 and row.cells[-1].isdecimal())


def doubt(frame: Frame, row: Row, cause: str, options: Options, keep: str = "") -> InputError:
    """The error for a row that may or may not be data. `keep` says how to have it read."""
    lines = row.line if options.skip_rows is None else f"{options.skip_rows},{row.line}"
    keep = keep or "put an apostrophe before its label"
    remedy = f"If it is data, {keep}. If not, give {option('skip_rows', lines)}"
    return frame.table.error(row, None, f"{shown(frame.table.text(row))} {cause}. {remedy}")


def check_no_failure(frame: Frame, column: int, options: Options) -> None:
    """A column that is left out reports no failure and no volume of 0. A pool's result is neither."""
    heading, cells = frame.heading(column), [row.cell(column) for row in frame.body]
    values = set(cells) - {""}
    failed = set(filter(FAILURE.match, values))
    if all(map(_QUANTITY.fullmatch, values)) and not is_numbering(values):
        zeros = {value for value in values if not re.search("[1-9]", value)}
        failed = zeros if 2 * sum(map(cells.count, zeros)) <= len(cells) else failed
    if failed and not _OUTCOME.search(heading):
        rows = [row for row in frame.body if row.cell(column) in failed]
        lines = ",".join(map(str, filter(None, [options.skip_rows, *(row.line for row in rows[:ENOUGH])])))
        cause = f"{shown(rows[0].cell(column))} under {shown(heading)} may mean that this was not pipetted"
        remedy = f"If so, give {option('skip_rows', lines)}"
        refuse_unless_ignored(
            frame, column, f"{frame.table.place(rows[0], column)}: {cause}. {remedy}", options
        )
