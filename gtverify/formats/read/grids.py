"""The design in a grid."""

from collections import Counter

import numpy as np

from gtverify.core.arrays import Cells
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, oriented
from gtverify.core.sparse import Mask
from gtverify.core.spelling import option
from gtverify.formats.cells import UNCALCULATED, is_remark, is_title, label_of, shown, whole
from gtverify.formats.layouts import BLANK, ONE, Frame, GridLayout, Part, Use
from gtverify.formats.limits import check_shape
from gtverify.formats.numbering import oddities
from gtverify.formats.options import Options
from gtverify.formats.read.left_out import Audit
from gtverify.formats.table import Row


def matrix_in(layout: GridLayout, options: Options, notes: list[str]) -> Matrix:
    """The design, with every mark, total and label checked."""
    frame, told = layout.frame, list[str]()
    label, data, counts, unused = (
        [at for at, each in enumerate(layout.uses) if each is use]
        for use in (Use.LABEL, Use.DATA, Use.COUNT, Use.UNUSED)
    )
    ones = _ones(layout, data, options, told)
    _check_totals(layout, ones, data, counts, told)
    _check_sizes(frame, ones.shape)
    row_labels = _labels(frame, [(row, label[0]) for row in frame.body]) if label else None
    shift = len(frame.headings) - len(header.cells) if (header := frame.header) else 0
    column_labels = _labels(frame, [(header, at - shift) for at in data]) if header else None
    if isinstance(layout.rows_are, InputError):
        raise layout.rows_are
    check_shape(*ones.shape)
    matrix = oriented(Cells((len(ones), len(data)), ones, row_labels, column_labels), layout.rows_are)

    def entries(row: Row) -> list[tuple[str, bool]]:
        cells = (row.cell(at) for at in data)
        return [(cell, layout.notation[cell] <= ONE) for cell in cells if cell or not layout.blanks]

    bare = layout.blanks or layout.rows_are == "items"
    notes += Audit(frame, options, matrix, layout.rows_are, tuple(label), entries, bare).notes()
    notes += frame.left_out([at for at in unused if frame.heading(at) or not at]) + told + frame.notes
    notes += oddities(matrix.pool_labels, "pool") + oddities(matrix.item_labels, "item")
    return matrix


def _ones(layout: GridLayout, data: list[int], options: Options, notes: list[str]) -> Mask:
    codes = layout.codes if len(data) == len(layout.uses) else layout.codes.take(data, axis=1)
    worst, limit = codes.max(), BLANK if layout.blanks else ONE
    if worst > limit:
        row, column = np.unravel_index((codes > limit).argmax(), codes.shape)
        raise _bad_cell(layout, layout.frame.body[row], data[column], options)
    if worst == BLANK and not layout.notation.takes_blanks:
        notes.append("there are only 1s and blanks, so each blank was read as 0")
    return codes.view(bool) if worst <= ONE else np.asarray(codes == ONE)


def _bad_cell(layout: GridLayout, row: Row, column: int, options: Options) -> InputError:
    frame, table = layout.frame, layout.frame.table
    lengths = Counter(len(each.cells) for each in frame.body)
    usual = len(frame.headings) or max(lengths, key=lambda length: (lengths[length], length))
    if not row.cell(column) and layout.notation.takes_blanks:
        cause = "blanks can stand for 0 only in a grid with a header, row labels and separators"
        return table.error(row, column, cause)
    if column >= usual:
        row = next((each for each in (*frame.body, *frame.others) if len(each.cells) > usual), row)
    at_an_end = row is frame.body[0] or row is frame.body[-1]
    skip = f". If it is no part of the design, give {option('skip_rows', row.line)}" if at_an_end else ""
    if column >= usual or column >= row.width:
        others = "the header calls for" if frame.headings else "other rows have"
        return table.error(row, None, f"this row has {len(row.cells)} cells, but {others} {usual}{skip}")
    cause = f"expected {layout.notation.name}, but found {shown(row.cell(column))}"
    at_edge = column == 0 or (row is frame.body[0] and not frame.headings)
    if at_edge and options.labels is None and whole(row.cell(column)) is not None:
        cause += (
            f". If the first row or column holds labels, say which with {option('labels')}: top, left or both"
        )
    return table.error(row, column, cause)


def _check_totals(
    layout: GridLayout, ones: Mask, data: list[int], counts: list[int], notes: list[str]
) -> None:
    frame = layout.frame

    def check(row: Row, column: int, total: int, of: str) -> None:
        if whole(cell := row.cell(column)) != total and cell != UNCALCULATED:
            cause = f"expected {layout.notation.name}, or the total of the {of}, which is {total}"
            raise frame.table.error(row, column, f"{cause}, but found {shown(cell)}")

    for row in frame.rows(Part.TOTALS):
        for column, total in zip(data, ones.sum(axis=0).tolist(), strict=True):
            check(row, column, total, "column")
        notes.append(f"left out the totals in {frame.table.place(row)}")
    for column in counts:
        for row, total in zip(frame.body, ones.sum(axis=1).tolist(), strict=True):
            check(row, column, total, "row")
        notes.append(f"left out the totals in column {column + frame.table.indent + 1}")


def _check_sizes(frame: Frame, shape: tuple[int, ...]) -> None:
    """A line of two numbers beside the grid that gives its width must give its height too."""
    for row in frame.rows(Part.PROSE):
        sizes = [whole(cell) for cell in row.cells]
        if len(sizes) == 2 and None not in sizes and shape[1] in sizes and set(sizes) != set(shape):
            cause = f"this looks like the size of the grid, but that is {shape[0]} x {shape[1]}"
            raise frame.table.error(row, None, f"{cause}. If it is not, give {option('skip_rows', row.line)}")


def _labels(frame: Frame, places: list[tuple[Row, int]]) -> list[str]:
    table, header, seen = frame.table, frame.header, dict[str, int]()
    for at, (row, column) in enumerate(places):
        if not (cell := row.cell(column) if column >= 0 else ""):
            raise table.error(row, max(column, 0), "a label is missing")
        if is_remark(cell) or (row is header and is_title(cell)):
            cause = "may be no pool or item. If it is one, put an apostrophe before it; if not, delete it"
            raise table.error(row, column, f"{shown(cell)} {cause}")
        if (first := seen.setdefault(label_of(cell), at)) != at:
            cause = f"is a duplicate of that at {table.place(*places[first])}"
            raise table.error(row, column, f"the label {shown(cell)} {cause}")
    return list(seen)
