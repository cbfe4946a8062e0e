"""The rows and columns around a grid or a list that are no part of the design.

A design that has lost a row can be disjunct where the real one is not. So reading has two steps. `split_rows`
sets aside what looks like a title or a footer. Once the design has been read, `check_left_out` goes over
those rows again, and refuses the file if any of them could be part of that design.
"""

import re
from dataclasses import replace
from itertools import takewhile
from typing import Protocol

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role, role_of_label
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_mostly_marks,
    is_title,
    mark_of,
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
from gtverify.formats.table import Frame, NoDesignError, Part, Row, Table, sample

ROSTERS: dict[str, Role] = {"# all pools": "pools", "# all items": "items"}
"""A roster names all pools or all items. We write it where a list would lose some, or their order."""

MAX_TITLES = 50
"""A header is looked for among this many rows."""

FAILURE = re.compile(
    r"(?i).*\bfailed\b|(fail(ure)?|error|skipped|aborted|not (dispensed|transferred))($|\s*[:(-])"
)
_NUMBERED_LABEL = re.compile(r"\b[^\W\d][\w-]*\d\b")
_SHORT_NAME = re.compile(r"\S*\w\S*|[^\W\d]+ [^\W\d]+|# \d+")
_WORD_AND_NUMBER = re.compile(r"[^\W\d]+ \d+")
_VOLUME = re.compile(r"(?i)(\d+(?:[.,]\d*)?)\s*(?:.?l)?")
_RESULT_HEADING = re.compile(r"(?i)result|outcome|(?<![a-z])c[tq]\b")


class RowClassifier(Protocol):
    """What the reader of one layout can tell of a row, from what the rows of the table have in common."""

    def is_data(self, row: Row) -> bool:
        """Whether `row` belongs to the design, even if it has faults."""

    def fits_as_header(self, row: Row) -> bool:
        """Whether `row` is meant to label the columns, even if it has faults."""

    def is_heading(self, cell: str) -> bool:
        """Of several rows that fit as the header, the one with the most such cells is taken."""


def frame_of(table: Table, options: Options) -> Frame:
    """`table` without skipped rows, comments and rosters, and without the margin that a title may leave."""
    frame = without_skipped(table, options)
    # "#12" before further cells is a label, and so is the heading "#" above it.
    label = re.compile(r"#\d+:?" if table.spaced else r"#(\d+:?)?")
    marked = [
        row for row in frame.body if row.is_comment and not (row.cells[1:] and label.fullmatch(row.cell(0)))
    ]
    comments = [row for row in marked if row.cell(0) not in ROSTERS]
    if sum(table.text(row).startswith("# name:") for row in comments) > 1:
        raise InputError("this Octave file holds several variables. Save the design alone")
    frame = frame.giving(Part.ROSTER, marked).giving(Part.COMMENT, comments)
    if not any(row.cells for row in frame.body):
        raise NoDesignError("there is no design here, only comments")
    titles = list(takewhile(lambda row: len(row.cells) == 1, frame.body))
    rows = frame.body[len(titles) :]
    above = [row for row in comments if rows and row.line < rows[0].line]
    if above and options.top is not False and (header := _header_in_comment(above[-1], rows[0], table)):
        del frame.others[above[-1]]
        return frame.recut(sorted([header, *frame.body], key=lambda row: row.line))

    # A table may stand to the right of its titles, which are then all that the first column holds.
    shifted = Table.of(rows)
    if shifted.indent and not table.bare:
        table = replace(table, indent=table.indent + shifted.indent)
        return replace(frame.giving(Part.PROSE, titles), table=table, body=shifted.rows)
    return frame


def _header_in_comment(comment: Row, below: Row, table: Table) -> Row | None:
    """The header that the comment above the first row spells, if any. `numpy.savetxt` writes it so."""
    spaced = table.spaced
    cells = [comment.cell(0).lstrip("#%/ "), *comment.cells[1:]]
    if spaced and not cells[0]:
        del cells[0]
    first = below.cell(0)
    # The row below may be the header itself, or the comment a row that was commented out.
    if len(cells) < 2 or is_title(first) or not first or stem(first) in {*map(stem, cells[:9])} - {"0"}:
        return None
    of_list = all(is_title(cell) or role_of_heading(cell) for cell in cells if cell)
    missing = len(below.cells) - len(cells)
    has_corner = role_of_title(cells[0]) and not missing and not spaced
    numbered = in_series(cells) and len(set(cells)) == len(cells) > 2 and missing in (0, 1)
    of_grid = (has_corner or numbered) and is_mostly_marks(below.cells)
    return Row.of(comment.line, cells) if of_list or of_grid else None


def header_of(frame: Frame, classifier: RowClassifier, options: Options) -> Row | None:
    """The header of a design, if it has one."""
    if options.top is False or (frame.table.bare and not options.top):
        return None

    def is_plainly_data(row: Row) -> bool:
        return classifier.is_data(row) and not classifier.fits_as_header(row)

    # A row like the data may stand above the header. The header is still found, and that row is refused.
    rows = frame.body[:MAX_TITLES]
    for at, row in enumerate(rows[: len(frame.body) // 2 + 1]):
        if at == 0 or (classifier.is_heading(row.cell(0)) and not classifier.is_data(row)):
            header = find_header(rows[at:], is_plainly_data, classifier.is_heading, classifier.fits_as_header)
            if header:
                return header
    return next((row for row in rows if row.cells[1:]), rows[0]) if options.top else None


def split_rows(frame: Frame, header: Row | None, classifier: RowClassifier, options: Options) -> Frame:
    """`frame` with only its data in the body. `check_left_out` must follow, once the design is read."""
    below = [row for row in frame.body if row.line > header.line] if header else frame.body
    role = options.rows or (header and role_of_label(header.cell(0)))
    # If the user's count of items needs every row, then every row is data. Among pairs an item has several.
    counts = {len(below), len({row.cell(0) for row in below})} if role == "items" else {len(below)}
    all_data = bool(
        (role != "pools" and options.items in counts) or frame.table.bare or frame.rows(Part.ROSTER)
    )

    def is_data(row: Row) -> bool:
        return all_data or row.is_comment or classifier.is_data(row)

    frame = without_titles_and_footers(frame, header, is_data)
    if not any(map(is_data, frame.body)):
        return frame
    ends = [frame.body[::-1]] if header else [frame.body[::-1], frame.body]
    unlike = [row for rows in ends for row in takewhile(lambda row: not is_data(row), rows)]
    # A row of three cells or more is no phrase. It stays, to be read or refused.
    return frame.giving(Part.PHRASE, [row for row in unlike if frame.table.spaced or not row.cells[2:]])


def check_left_out(
    frame: Frame, classifier: RowClassifier, matrix: Matrix, options: Options, *, named: bool, listed: bool
) -> None:
    """Refuse a row that was left out but could be part of `matrix`, and note the others.

    `named` says that a name alone on its row could be an item, and `listed` that the design is a list.
    """
    first, noted = (frame.header or frame.body[0]).line, frame.rows(Part.SKIPPED)
    for row in frame.rows(Part.COMMENT, Part.PROSE, Part.PHRASE):
        above, comment = row.line < first, frame.others[row] is Part.COMMENT
        recount = f"give {option('items', matrix.items + 1)}" if named and not comment else ""
        excused = _was_commented_out(frame, row) if comment else _is_setting(frame, row, first)
        in_doubt = classifier.is_data(row) and not excused
        if not (above or comment) and _names_a_label(row, matrix):
            in_doubt = True
        # Nothing else is in doubt above a header, nor is a name alone once the user has counted the items.
        settled = (above and frame.header) or (options.items == matrix.items and not row.cells[1:])
        if not settled and named and _could_be_item(frame, row, above=above):
            in_doubt = True
        if not settled and _could_be_row(frame, row, matrix, above=above, named=named, listed=listed):
            in_doubt = True
        if in_doubt:
            other = "an item in no pool" if named and not row.cells[1:] else "one more row"
            cause = f"may be a {'title' if above else 'footer'}, or {other}"
            raise row_in_doubt(frame, row, cause, options, recount)
        if recount and not settled:
            frame.notes.append(f"if {frame.table.place(row)} is an item in no pool, {recount}")
        if not comment or classifier.is_data(row):
            noted.append(row)
    frame.notes[:0] = frame.skipped(sorted(noted, key=lambda row: row.line))


def _is_setting(frame: Frame, row: Row, first: int) -> bool:
    """Whether `row` is like "Plate,1", with an empty line between it and the table at line `first`."""
    apart = any(row.line < blank.line < first for blank in frame.table.blank_rows)
    return apart and len(row.filled) == 2 and row.cells[-1].isdecimal() and not row.is_comment


def _was_commented_out(frame: Frame, comment: Row) -> bool:
    """Among S1 to S3, "# S4,P1,P2" was commented out, but "#spare,P1,P2" and "# 4,P1,P2" may be labels."""
    name = comment.cell(0).lstrip("#%/ ")
    like_the_labels = stem(name) in {stem(row.cell(0)) for row in sample(frame.body)} - {"0"}
    no_label = not name or mark_of(name) in ("0", "1") or _is_note(name)
    return no_label or (like_the_labels and f" {name}" in comment.cell(0))


def _names_a_label(row: Row, matrix: Matrix) -> bool:
    """Whether a footer may add to the design, as "Added by hand: P1 P2" does."""
    words = _NUMBERED_LABEL.findall(" ".join(row.filled[:ENOUGH]))
    return bool(words) and not {*matrix.pool_labels, *matrix.item_labels}.isdisjoint(words)


def _could_be_item(frame: Frame, row: Row, *, above: bool) -> bool:
    """Whether `row` could be an item in no pool, even if an empty line or a date marks it as a note."""
    name, labels = row.cell(0), [each.cell(0) for each in sample(frame.body)]
    if row.cells[-1].endswith(":") and labels[0].endswith(":") and not row.is_comment:
        return True
    if row.cells[1:]:  # a name may have a remark, under the heading for those
        return not (row.is_comment or row.cell(1)) and bool(frame.heading(len(row.cells) - 1))
    # Separators after the name were typed, unless a spreadsheet has padded the empty lines too.
    unpadded = any(blank.width < 2 for blank in frame.table.blank_rows)
    if row.width > 1 and unpadded and not row.is_comment:
        return True
    if _is_note(name):  # items may all be named so, as in "Ann 2024-03-01"
        return 2 * sum(map(_is_note, labels)) > len(labels)
    return bool(_SHORT_NAME.fullmatch(name) or (_WORD_AND_NUMBER.fullmatch(name) and not above))


def _could_be_row(frame: Frame, row: Row, matrix: Matrix, *, above: bool, named: bool, listed: bool) -> bool:
    """Whether only its words could tell `row` from the data."""
    spaced = frame.table.spaced
    if frame.others[row] is Part.PHRASE:  # nothing marks it as a note, but a title differs in its cells
        if listed:
            return not above or named or (len(row.cells) > 1 and not spaced)
        return not above or (len(row.cells) == frame.width > 1 and not (spaced and row.cells[-1].isalpha()))
    if row.is_comment or not listed or not frame.body:
        return False
    if frame.body[0].origin:  # lists run down the columns, and any name may end one
        return not is_note(row) and all(len(cell.split()) < 3 for cell in row.filled)
    # Where the labels are not numbered, any word could be one.
    any_word = not in_series(matrix.item_labels)
    if frame.body[0].cell(0).endswith(":"):
        return row.cell(0).endswith(":") and (any_word or not in_series(matrix.pool_labels))
    has_members = row.cell(1) and not spaced and (any_word or "," in row.cell(1))
    return bool(has_members) and not _is_note(f"{row.cell(0)} {row.cell(1)}".replace(", ", ","))


def _is_note(text: str) -> bool:
    return is_note(Row.of(0, [text]))


def row_in_doubt(frame: Frame, row: Row, cause: str, options: Options, or_else: str = "") -> InputError:
    """The error for a row that may or may not be data. `or_else` is a second way to have it read."""
    keep = " or ".join(filter(None, ["put an apostrophe before its label", or_else]))
    remedy = f"If it is data, {keep}. If not, give {options.skipping(row.line)}"
    return frame.table.error(row, None, f"{shown(frame.table.text(row))} {cause}. {remedy}")


def check_no_failure(frame: Frame, column: int, options: Options) -> None:
    """A column that is left out reports no failure and no volume of 0. A pool's result is neither."""
    heading, cells = frame.heading(column), [row.cell(column) for row in frame.body]
    values = set(cells) - {""}
    failed = set(filter(FAILURE.match, values))
    if all(map(_VOLUME.fullmatch, values)) and not is_numbering(values):
        zeros = {value for value in values if not re.search("[1-9]", value)}
        failed = zeros if 2 * sum(map(cells.count, zeros)) <= len(cells) else failed
    if failed and not _RESULT_HEADING.search(heading):
        rows = [row for row in frame.body if row.cell(column) in failed][:ENOUGH]
        cell, skip = frame.table.cell(rows[0], column), options.skipping(*(row.line for row in rows))
        complaint = (
            f"{cell.place}: {shown(cell.text)} under {shown(heading)} may mean that this was not pipetted. "
            f"If so, give {skip}"
        )
        refuse_unless_ignored(frame, column, complaint, options)
