"""The rows and columns around a grid or a list that are no part of the design.

A design that has lost a row can be disjunct where the real one is not. So reading has two steps. `split_rows`
sets aside what looks like a title or a footer. Once the design has been read, `check_left_out` goes over
those rows again, and refuses the file if any of them could be part of that design.
"""

import re
from dataclasses import replace
from itertools import filterfalse, takewhile
from typing import Protocol

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role, role_of_label
from gtverify.formats.cells import (
    MAX_SNIFFED,
    UNCALCULATED,
    is_id_heading,
    is_missing,
    mark_of,
    mostly,
    numbered_alike,
    parse_whole,
    pattern_of,
    quote,
    role_of_heading,
    role_of_id_heading,
)
from gtverify.formats.headers import (
    column_name,
    find_header,
    is_note,
    refuse_unless_ignored,
    without_skipped,
    without_titles_and_footers,
)
from gtverify.formats.numbering import is_numbering
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, NoDesignError, Part, Row, Table, sample_rows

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
_VOLUME = re.compile(r"(?i)([-+]?[.,]?\d+[.,]?\d*)(e[-+]?\d+)?\s*(.?l|\w*lit(er|re)s?)?")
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
    marked = [row for row in frame.body if row.is_comment and not (row.rest and label.fullmatch(row.first))]
    comments = [row for row in marked if row.first not in ROSTERS]
    if sum(table.text(row).startswith("# name:") for row in comments) > 1:
        raise InputError("this Octave file holds several variables. Save the design alone")
    frame = frame.with_part(Part.ROSTER, marked).with_part(Part.COMMENT, comments)
    if not any(row.cells for row in frame.body):
        raise NoDesignError("there is no design here, only comments")
    titles = list(takewhile(lambda row: len(row.cells) == 1, frame.body))
    rows = frame.body[len(titles) :]
    above = [row for row in comments if rows and row.line < rows[0].line]
    if above and options.top is not False and (header := _header_in_comment(above[-1], rows[0], table)):
        del frame.others[above[-1]]
        return frame.with_body(sorted([header, *frame.body], key=lambda row: row.line))

    # A table may stand to the right of its titles, which are then all that the first column holds.
    shifted = Table.of(rows)
    if shifted.indent and not table.bare:
        table = replace(table, indent=table.indent + shifted.indent)
        return replace(frame.with_part(Part.PROSE, titles), table=table, body=shifted.rows)
    return frame


def _header_in_comment(comment: Row, below: Row, table: Table) -> Row | None:
    """The header that the comment above the first row spells, if any. `numpy.savetxt` writes it so."""
    spaced = table.spaced
    cells = [comment.first.lstrip("#%/ "), *comment.rest]
    if spaced and not cells[0]:
        del cells[0]
    first = below.first
    # The row below may be the header itself, or the comment a row that was commented out.
    if (
        len(cells) < 2
        or is_id_heading(first)
        or not first
        or pattern_of(first) in {*map(pattern_of, cells[:9])} - {"0"}
    ):
        return None
    # A list's header is all known headings. A grid's has a corner, or numbered labels, and marks below it.
    of_list = all(is_id_heading(cell) or role_of_heading(cell) for cell in cells if cell)
    missing = len(below.cells) - len(cells)
    has_corner = role_of_id_heading(cells[0]) and not missing and not spaced
    numbered = numbered_alike(cells) and len(set(cells)) == len(cells) > 2 and missing in (0, 1)
    of_grid = (has_corner or numbered) and mostly(mark_of, below.filled[:MAX_SNIFFED])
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
        if at == 0 or (classifier.is_heading(row.first) and not classifier.is_data(row)):
            header = find_header(rows[at:], is_plainly_data, classifier.is_heading, classifier.fits_as_header)
            if header:
                return header
    return next((row for row in rows if row.rest), rows[0]) if options.top else None


def split_rows(frame: Frame, header: Row | None, classifier: RowClassifier, options: Options) -> Frame:
    """`frame` with only its data in the body. `check_left_out` must follow, once the design is read."""
    below = [row for row in frame.body if row.line > header.line] if header else frame.body
    role = options.rows or (header and role_of_label(header.first))
    # If the user's count of items needs every row, then every row is data. Among pairs an item has several.
    counts = {len(below), len({row.first for row in below})} if role == "items" else {len(below)}
    all_data = bool(
        (role != "pools" and options.items in counts) or frame.table.bare or frame.rows(Part.ROSTER)
    )

    def is_data(row: Row) -> bool:
        return all_data or row.is_comment or classifier.is_data(row)

    frame = without_titles_and_footers(frame, header, is_data)
    if not any(map(is_data, frame.body)):
        return frame
    # What still differs from the data, at its bottom or at a top with no header, is a phrase.
    ends = [frame.body[::-1]] if header else [frame.body[::-1], frame.body]
    unlike = [row for rows in ends for row in takewhile(lambda row: not is_data(row), rows)]
    # A row of three cells or more is no phrase. It stays, to be read or refused.
    return frame.with_part(Part.PHRASE, [row for row in unlike if frame.table.spaced or not row.cells[2:]])


def check_left_out(
    frame: Frame,
    classifier: RowClassifier,
    matrix: Matrix,
    options: Options,
    *,
    names_are_items: bool,
    is_list: bool,
) -> None:
    """Refuse a row that was left out but could be part of `matrix`, and note the others.

    `names_are_items` says that a name alone on its row could be an item.
    """
    first, noted = (frame.header or frame.body[0]).line, frame.rows(Part.SKIPPED)
    for row in frame.rows(Part.COMMENT, Part.PROSE, Part.PHRASE):
        above, comment = row.line < first, frame.others[row] is Part.COMMENT
        like_data = classifier.is_data(row)
        explained = _was_commented_out(frame, row) if comment else _is_setting(frame, row, first)
        in_doubt = (like_data and not explained) or (not (above or comment) and _names_a_label(row, matrix))

        # Nothing else is in doubt above a header, nor is a name alone once the user has counted the items.
        recount = f"give {option('items', matrix.items + 1)}" if names_are_items and not comment else ""
        if not ((above and frame.header) or (options.items == matrix.items and not row.rest)):
            in_doubt |= names_are_items and _could_be_item(frame, row, above)
            if frame.others[row] is Part.PHRASE:
                in_doubt |= not above or _could_be_first_row(frame, row, names_are_items, is_list)
            elif is_list:
                in_doubt |= _could_be_list(frame, row, matrix)
            if recount:
                frame.notes.append(f"if {frame.table.place(row)} is an item in no pool, {recount}")
        if in_doubt:
            other = "an item in no pool" if names_are_items and not row.rest else "one more row"
            raise row_in_doubt(
                frame, row, f"may be a {'title' if above else 'footer'}, or {other}", options, recount
            )
        if like_data or not comment:
            noted.append(row)
    frame.notes[:0] = frame.skipped(sorted(noted, key=lambda row: row.line))


def _is_setting(frame: Frame, row: Row, first: int) -> bool:
    """Whether `row` is like "Plate,1", with an empty line between it and the table at line `first`."""
    apart = any(row.line < blank.line < first for blank in frame.table.blank_rows)
    return apart and len(row.filled) == 2 and row.cells[-1].isdecimal() and not row.is_comment


def _was_commented_out(frame: Frame, comment: Row) -> bool:
    """Among S1 to S3, "# S4,P1,P2" was commented out, but "#spare,P1,P2" and "# 4,P1,P2" may be labels."""
    name = comment.first.lstrip("#%/ ")
    like_the_labels = pattern_of(name) in {pattern_of(row.first) for row in sample_rows(frame.body)} - {"0"}
    no_label = not name or mark_of(name) in ("0", "1") or _is_note(name)
    return no_label or (like_the_labels and f" {name}" in comment.first)


def _names_a_label(row: Row, matrix: Matrix) -> bool:
    """Whether a footer may add to the design, as "Added by hand: P1 P2" does."""
    words = _NUMBERED_LABEL.findall(" ".join(row.filled[:MAX_SNIFFED]))
    return bool(words) and not {*matrix.pool_labels, *matrix.item_labels}.isdisjoint(words)


def _could_be_item(frame: Frame, row: Row, above: bool) -> bool:
    """Whether `row` could be an item in no pool, even if an empty line or a date marks it as a note."""
    name, labels = row.first, [each.first for each in sample_rows(frame.body)]
    if row.cells[-1].endswith(":") and labels[0].endswith(":") and not row.is_comment:
        return True
    if row.rest:  # a name may have a remark, under the heading for those
        return not (row.is_comment or row.cell(1)) and bool(frame.heading(len(row.cells) - 1))
    # Separators after the name were typed, unless a spreadsheet has padded the empty lines too.
    unpadded = any(blank.width < 2 for blank in frame.table.blank_rows)
    if row.width > 1 and unpadded and not row.is_comment:
        return True
    if _is_note(name):  # items may all be named so, as in "Ann 2024-03-01"
        return mostly(_is_note, labels)
    return bool(_SHORT_NAME.fullmatch(name) or (_WORD_AND_NUMBER.fullmatch(name) and not above))


def _could_be_first_row(frame: Frame, row: Row, names_are_items: bool, is_list: bool) -> bool:
    """Whether a phrase directly above data with no header is cut into cells as the data is."""
    spaced = frame.table.spaced
    if is_list:
        return names_are_items or (len(row.cells) > 1 and not spaced)
    return len(row.cells) == frame.width > 1 and not (spaced and row.cells[-1].isalpha())


def _could_be_list(frame: Frame, row: Row, matrix: Matrix) -> bool:
    """Whether a row that has the structure of a note is also laid out as the rows of the list are."""
    if row.is_comment or not frame.body:
        return False
    if frame.body[0].origin:  # lists run down the columns, and any name may end one
        return not is_note(row) and all(len(cell.split()) < 3 for cell in row.filled)
    # Where the labels are not numbered, any word could be one.
    any_word = not numbered_alike(matrix.item_labels)
    if frame.body[0].first.endswith(":"):
        return row.first.endswith(":") and (any_word or not numbered_alike(matrix.pool_labels))
    has_members = row.cell(1) and not frame.table.spaced and (any_word or "," in row.cell(1))
    return bool(has_members) and not _is_note(f"{row.first} {row.cell(1)}".replace(", ", ","))


def _is_note(text: str) -> bool:
    return is_note(Row.of(0, [text]))


def row_in_doubt(frame: Frame, row: Row, cause: str, options: Options, or_else: str = "") -> InputError:
    """The error for a row that may or may not be data. `or_else` is a second way to have it read."""
    keep = " or ".join(filter(None, ["put an apostrophe before its label", or_else]))
    remedy = f"If it is data, {keep}. If not, give {options.skipping(row.line)}"
    return frame.table.error(row, None, f"{quote(frame.table.text(row))} {cause}. {remedy}")


def check_total(frame: Frame, row: Row, column: int, total: int) -> None:
    """A cell that seems to hold a total, and so is no data, holds the right one."""
    cell = row.cell(column)
    if parse_whole(cell) != total and cell != UNCALCULATED:
        raise frame.table.error(row, column, f"{quote(cell)} is no data, nor the total, which is {total}")


def is_zero(cell: str) -> bool:
    """Whether `cell` is a volume of 0, as 0, 0.0e+00 and 0 µl are."""
    volume = _VOLUME.fullmatch(cell)
    return volume is not None and not volume[1].strip("+-.,0")


def check_no_failure(frame: Frame, column: int, options: Options) -> None:
    """A column that is left out reports no failure and no volume of 0. A pool's result is neither."""
    heading, cells = column_name(frame, (column,)), frame.column(column)
    values = set(filterfalse(is_missing, set(cells))) - {""}
    failed = set(filter(FAILURE.match, values))
    # An index may start at 0, and a column that is mostly 0 holds something other than volumes.
    if all(map(_VOLUME.fullmatch, values)) and not is_numbering(values):
        zeros = set(filter(is_zero, values))
        failed = zeros if 2 * sum(map(cells.count, zeros)) <= len(cells) else failed
    if failed and not _RESULT_HEADING.search(heading):
        rows = [row for row in frame.body if row.cell(column) in failed][:MAX_SNIFFED]
        cell, skip = frame.table.cell(rows[0], column), options.skipping(*(row.line for row in rows))
        complaint = (
            f"{cell.place}: {quote(cell.text)} under {quote(heading)} may mean that this was not pipetted. "
            f"If so, give {skip}"
        )
        refuse_unless_ignored(frame, column, complaint, options)
