"""The roles that grids and lists share: skipped rows, comments, rosters, and a title in the margin."""

import re
from dataclasses import replace

from gtverify.core.errors import InputError
from gtverify.formats.cells import in_series, is_mostly_marks, is_title, role_of_heading, role_of_title, stem
from gtverify.formats.headers import without_skipped as without_skipped
from gtverify.formats.layouts import ROSTERS, Frame, Part
from gtverify.formats.options import Options
from gtverify.formats.table import Row, Table


def frame_of(table: Table, options: Options) -> Frame:
    """`table`, with those roles given."""
    return _without_margin(_without_comments(without_skipped(table, options), options))


def _without_comments(frame: Frame, options: Options) -> Frame:
    label = re.compile(r"#\d+:?" if frame.table.spaced else r"#(\d+:?)?")  # as in #12, under the heading #
    marked = [
        row for row in frame.body if row.is_comment and not (row.cells[1:2] and label.fullmatch(row.cells[0]))
    ]
    comments = [row for row in marked if row.cells[0] not in ROSTERS]
    if sum(" ".join(row.cells[:2]).startswith("# name:") for row in comments) > 1:
        raise InputError("this Octave file holds several variables. Save the design alone")
    frame = frame.giving(Part.ROSTER, marked).giving(Part.COMMENT, comments)
    above = [row for row in comments if frame.body and row.line < frame.body[0].line]
    if above and options.top is not False and (header := _header_in(above[-1], frame.body[0], frame.table)):
        others = {row: part for row, part in frame.others.items() if row is not above[-1]}
        return replace(frame, body=[header, *frame.body], others=others)
    return frame


def _header_in(comment: Row, below: Row, table: Table) -> Row | None:
    """The header that a comment spells, as numpy.savetxt writes one."""
    cells = [comment.cells[0].lstrip("#%/ "), *comment.cells[1:]]
    if table.spaced and not cells[0]:
        del cells[0]
    if is_title(below.cell(0)) or not below.cell(0) or not cells:
        return None
    if any(stem(cell) == stem(below.cell(0)) != "0" for cell in cells[:9]):
        return None  # one more row like the next, commented out
    named = len(cells) > 1 and all(is_title(cell) or role_of_heading(cell) for cell in cells if cell)
    cornered = role_of_title(cells[0]) and len(cells) == len(below.cells) and not table.spaced
    numbered = (
        in_series(cells) and len(set(cells)) == len(cells) > 2 and len(below.cells) - len(cells) in (0, 1)
    )
    return (
        Row.of(comment.line, cells)
        if named or ((numbered or cornered) and is_mostly_marks(below.cells))
        else None
    )


def _without_margin(frame: Frame) -> Frame:
    """A table may sit to the right of its title."""
    start = next((at for at, row in enumerate(frame.body) if len(row.filled) > 1), 0)
    if frame.table.bare or not frame.body or any(row.cell(0) for row in frame.body[start:]):
        return frame
    margin = Table.of(frame.body[start:]).indent
    titles = [row for row in frame.body[:start] if any(row.cells[:margin])]
    if any(is_mostly_marks(row.cells) for row in titles):
        return frame
    frame = frame.giving(Part.PROSE, (row for row in frame.body if titles and row.line <= titles[-1].line))
    inner = Table.of(frame.body)
    return replace(
        frame, table=replace(frame.table, indent=frame.table.indent + inner.indent), body=inner.rows
    )
