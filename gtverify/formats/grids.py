"""A grid: a table with one mark for each pool and item, and perhaps labels, totals and remarks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.arrays import Cells
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, matrix_from_cells
from gtverify.core.orientation import Role, opposite, role_of_label
from gtverify.core.sparse import Mask
from gtverify.formats.cells import (
    ENOUGH,
    UNCALCULATED,
    in_series,
    is_count,
    is_missing,
    is_remark,
    is_title,
    label_of,
    role_of_title,
    shown,
    stem,
    whole,
)
from gtverify.formats.design_rows import (
    FAILURE,
    Candidate,
    check_left_out,
    check_no_failure,
    doubt,
    header_of,
    split_rows,
)
from gtverify.formats.headers import is_note
from gtverify.formats.limits import MAX_TEXT_CELLS, check_shape, check_size
from gtverify.formats.marks import BLANK, ONE, OTHER, ZERO, are_marks, spelled_out
from gtverify.formats.numbering import oddities
from gtverify.formats.options import Options
from gtverify.formats.orientation import Axes, rows_of
from gtverify.formats.row_shapes import GridShapes
from gtverify.formats.table import Frame, NoDesignError, Part, Row

_RESULTS = re.compile("result|outcome|status|infected|truth", re.IGNORECASE)
_DIGIT = re.compile(r"\d")


def candidates(frame: Frame, options: Options, title: str, *, listed: bool) -> list[Candidate]:
    """The grid that the table is meant as, if any. `listed` says that it has the header of a list."""
    strings = spelled_out(frame.body, surely=listed)
    if not strings and (listed or not are_marks(frame)):
        return []
    rows, labelled = strings or (frame.body, False)
    frame = frame.recut(rows)
    shapes = GridShapes(frame)
    frame = split_rows(frame, None if strings else header_of(frame, shapes, options), shapes, options)
    if not any(map(shapes.is_data, frame.body)):
        raise NoDesignError(f"there is no grid here: found no row of {shapes.notation.name}")
    grid = _Grid(frame, shapes, options, labelled)
    return [Candidate(lambda: grid.matrix(title), frame)]


class _Grid:
    """Each column is the labels, marks, totals or a remark, and each cell is checked against that."""

    def __init__(self, frame: Frame, shapes: GridShapes, options: Options, labelled: bool) -> None:
        self.shapes, self.notation, self.options = shapes, shapes.notation, options
        self.frame, self.row_title, self.column_title = _with_titles(frame, shapes)
        width = self.frame.width
        check_size("the grid", width * len(frame.body), MAX_TEXT_CELLS, "cells")
        self.codes = self.notation.codes(self.frame.body, width)
        found = self._label_columns(labelled)
        self.label = max(found, key=lambda at: bool(role_of_title(self.frame.heading(at))), default=None)
        self.totals, remarks = self._extra_columns(found)
        self.unused = sorted(at for at in found + remarks if at != self.label)
        taken = {*found, *remarks, *self.totals}
        self.data = [at for at in range(width) if at not in taken]
        self._set_aside_totals_and_remarks()

    def matrix(self, title: str) -> Matrix:
        """The design. `title` is a name that its rows go by outside the table."""
        frame, label, options = self.frame, self.label, self.options
        if not (frame.body and self.data):
            raise NoDesignError("there are labels here, but no grid of 0s and 1s")
        frame.notes.extend(frame.left_out([at for at in self.unused if frame.heading(at) or not at]))
        for row in frame.table.blank_rows:
            if frame.body[0].line < row.line < frame.body[-1].line:
                frame.notes.append(
                    f"{frame.table.place(row)} is blank; the rows on both sides were read as one grid"
                )
                break
        ones = self._ones()
        self._check_totals(ones)
        self._check_titles(ones.shape)
        row_labels = None if label is None else _labels(frame, [(row, label) for row in frame.body])
        shift = len(frame.headings) - len(header.cells) if (header := frame.header) else 0
        column_labels = _labels(frame, [(header, at - shift) for at in self.data]) if header else None
        corner, shape = "" if label is None else frame.heading(label), (len(ones), len(self.data))
        titles = corner if is_title(corner) else self.row_title or title, self.column_title
        axes = Axes(shape, row_labels or (), column_labels or (), titles)
        rows = rows_of(axes, options, _stated(corner), frame.notes)
        check_shape(*shape)
        matrix = matrix_from_cells(Cells(shape, ones, row_labels, column_labels), rows)
        check_left_out(frame, self.shapes, matrix, options, named=label is not None and rows == "items")
        for column in self.unused:
            check_no_failure(frame, column, options)
        frame.notes.extend(oddities(matrix.pool_labels, "pool") + oddities(matrix.item_labels, "item"))
        return matrix

    def _label_columns(self, labelled: bool) -> list[int]:
        """The columns that could label the rows. One does, and the others, such as an index, are left out."""
        frame, left = self.frame, self.options.left
        told = left is not None or labelled or frame.table.bare
        found = [0] if (left or labelled if told else self._starts_with_labels()) else []
        titled = [at for at, heading in enumerate(frame.headings) if at and is_title(heading)]
        return found + [at for at in titled if left is not False and (self.codes[:, at] == OTHER).any()]

    def _starts_with_labels(self) -> bool:
        frame = self.frame
        column, corner = [row.cell(0) for row in frame.body], frame.heading(0)
        if is_title(corner) or is_count(corner) or is_remark(corner):
            return is_title(corner)
        odd = [cell for cell in column if self.notation[cell] == OTHER]
        words = [cell for cell in odd if not is_missing(cell) and not re.fullmatch(r"[-+]?[\d.,]+", cell)]
        numbers = [whole(cell) for cell in column if not is_count(cell)]
        counting = any(numbers == list(range(first, first + len(numbers))) for first in (0, 1))
        cornered = bool(frame.headings) and not corner
        apart = not _DIGIT.search(corner) and in_series(frame.headings[1:ENOUGH], every=True)
        varied = len(set(odd)) > max(2, len(column) / 2)
        numbered = varied or (counting and (cornered or apart or len(odd) > 1))
        if not (numbered or 2 * len(words) > len(column) or (cornered and odd)):
            return False
        if _DIGIT.search(corner) and stem(corner) != "0" and stem(corner) == stem(frame.headings[-1]):
            raise InputError(
                f"the label {shown(corner)} stands above the row labels: a column may be missing"
            )
        if not frame.headings and not words:
            frame.notes.append("took the numbers in the first column as labels")
        return True

    def _extra_columns(self, labels: list[int]) -> tuple[list[int], list[int]]:
        """The columns of totals, and those of remarks and spacers, as far as the header shows them."""
        frame, codes, totals, remarks = self.frame, self.codes, list[int](), list[int]()
        if not frame.headings:
            return totals, remarks
        headings, unmarked = list(map(frame.heading, range(codes.shape[1]))), codes.min(axis=0) > ONE
        usual = Counter(map(stem, headings[:ENOUGH])).most_common(1)[0][0] if in_series(headings) else None
        for at, heading in enumerate(headings):
            if at in labels or (_DIGIT.search(heading) and not unmarked[at]):
                continue
            cells = [row.cell(at) for row in frame.body if row.cell(at)] if unmarked[at] else []
            # A column with no mark in it may also be one of the rest, with its data lost.
            text = usual not in (None, stem(heading)) and not all(map(is_missing, cells))
            if is_count(heading):
                totals.append(at)
            elif not heading:
                remarks += [at] if unmarked[at] and not cells else []
            elif _is_remark_at_an_edge(headings, at) or (unmarked[at] and (text or is_remark(heading))):
                # Results may well be 0s and 1s. Notes like that could be an item, and stay to be refused.
                marks = codes[:, at].max() <= BLANK and (codes[:, at] == ONE).any()
                remarks += [at] if not marks or _RESULTS.match(heading) else []
        return totals, remarks

    def _set_aside_totals_and_remarks(self) -> None:
        """Totals with no such name come last, as a row or as a column."""
        frame, codes, rows = self.frame, self.codes, self.frame.body
        labels = [] if self.label is None else [row.cell(self.label) for row in rows]
        totals = [at for at, each in enumerate(labels) if is_count(each)]
        remarks = [at for at in range(len(labels)) if _is_remark_at_an_edge(labels, at)]
        for row in (rows[at] for at in remarks):
            cells = row.cells[1:]
            if not cells or any(self.notation[cell] <= ONE or FAILURE.match(cell) for cell in cells):
                raise doubt(frame, row, "may be a remark, or say what is in the pools", self.options)
        kept = np.ones(len(rows), bool)
        kept[totals + remarks] = False
        # One large number is more likely a slip than a total, so it takes two.
        last = codes.shape[1] - 1
        if (
            (codes[kept, last] == OTHER).sum() > 1
            and last in self.data[1:]
            and not _continues(frame.headings, last)
        ):
            self.totals.append(self.data.pop())
        large = (codes[-1, self.data] == OTHER).sum()
        if large > 1 and kept[-1] and len(kept) > 2 and not _continues(labels, len(kept) - 1):
            totals.append(len(kept) - 1)
            kept[-1] = False
        frame = frame.giving(Part.TOTALS, (rows[at] for at in totals))
        self.frame = frame.giving(Part.SKIPPED, (rows[at] for at in remarks))
        self.codes = codes if kept.all() else codes[kept]

    def _ones(self) -> Mask:
        frame, codes, takes_blanks = self.frame, self.codes, self.notation.takes_blanks
        whole_rows = all(row.width >= codes.shape[1] for row in frame.body)
        codes = codes if len(self.data) == codes.shape[1] else codes.take(self.data, axis=1)
        # Blanks are 0 only with labels on both sides, or a row of blanks could not be told from no row.
        framed = self.label is not None and frame.headings and not frame.table.spaced
        blanks = framed and (takes_blanks or (whole_rows and codes.min() != ZERO))
        worst, limit = codes.max(), BLANK if blanks else ONE
        if worst > limit:
            row, column = np.unravel_index((codes > limit).argmax(), codes.shape)
            raise self._bad_cell(frame.body[row], self.data[column])
        if worst == BLANK and not takes_blanks:
            frame.notes.append("there are only 1s and blanks, so each blank was read as 0")
        return codes.view(bool) if worst <= ONE else np.asarray(codes == ONE)

    def _bad_cell(self, row: Row, column: int) -> InputError:
        frame, table = self.frame, self.frame.table
        usual = len(frame.headings) or self.shapes.width
        if not row.cell(column) and self.notation.takes_blanks:
            cause = "blanks can stand for 0 only in a grid with a header, row labels and separators"
            return table.error(row, column, cause)
        if column >= usual:
            row = next((each for each in (*frame.body, *frame.others) if len(each.cells) > usual), row)
        at_an_end = row is frame.body[0] or row is frame.body[-1]
        skip = f". If it is no part of the design, give {option('skip_rows', row.line)}" if at_an_end else ""
        if column >= usual or column >= row.width:
            others = "the header calls for" if frame.headings else "other rows have"
            return table.error(row, None, f"this row has {len(row.cells)} cells, but {others} {usual}{skip}")
        cause = f"expected {self.notation.name}, but found {shown(row.cell(column))}"
        at_edge = column == 0 or (row is frame.body[0] and not frame.headings)
        if at_edge and self.options.labels is None and whole(row.cell(column)) is not None:
            cause += f". If the first row or column holds labels, give {option('labels')} top, left or both"
        return table.error(row, column, cause)

    def _check_totals(self, ones: Mask) -> None:
        frame = self.frame

        def check(row: Row, column: int, total: int, of: str) -> None:
            if whole(cell := row.cell(column)) != total and cell != UNCALCULATED:
                cause = f"expected {self.notation.name}, or the total of the {of}, which is {total}"
                raise frame.table.error(row, column, f"{cause}, but found {shown(cell)}")

        for row in frame.rows(Part.TOTALS):
            for column, total in zip(self.data, ones.sum(axis=0).tolist(), strict=True):
                check(row, column, total, "column")
            frame.notes.append(f"left out the totals in {frame.table.place(row)}")
        for column in self.totals:
            for row, total in zip(frame.body, ones.sum(axis=1).tolist(), strict=True):
                check(row, column, total, "row")
            frame.notes.append(f"left out the totals in column {column + frame.table.indent + 1}")

    def _check_titles(self, shape: tuple[int, ...]) -> None:
        """No title is a second header, and two numbers that give the width give the height too."""
        frame = self.frame
        for row in frame.rows(Part.PROSE) + frame.rows(Part.PHRASE):
            sizes = [whole(cell) for cell in row.cells]
            if len(sizes) == 2 and None not in sizes and shape[1] in sizes and set(sizes) != set(shape):
                cause = f"this looks like the size of the grid, but that is {shape[0]} x {shape[1]}"
                raise frame.table.error(
                    row, None, f"{cause}. If it is not, give {option('skip_rows', row.line)}"
                )
            wide = len(row.cells) > 3 or len(row.cells) == frame.width
            full = len({*row.cells[1:]} - {""}) == len(row.cells) - 1
            alike = in_series(row.cells) or not frame.table.spaced
            if (
                frame.header
                and wide
                and full
                and alike
                and self.shapes.fits_as_header(row)
                and (is_note(frame.header) or not is_note(row))
            ):
                raise doubt(
                    frame,
                    row,
                    "looks like a header or a row, but fits as neither",
                    self.options,
                    "write it as the other rows are",
                )


def _with_titles(frame: Frame, shapes: GridShapes) -> tuple[Frame, str, str]:
    """`frame` with each heading over its own column, and what its rows and its columns are called."""
    header, headings, first = frame.header, list(frame.headings), frame.body[0]
    end = (header or first).line
    above = max(
        (row for row in frame.others if row.line < end), key=lambda row: row.line, default=Row.of(0, [""])
    )
    if not header:
        return (
            frame,
            above.cell(0) if is_title(above.cell(0)) and shapes.labelled else "",
            "",
        )
    row_title = column_title = ""
    if len(first.cells) == 1 and is_title(first.cells[0]) and not shapes.notation.takes_blanks:
        frame, row_title = frame.giving(Part.TITLE, [first]), first.cells[0]  # as pandas prints
    if row_title and is_title(headings[0]) and len(headings) == shapes.width:
        column_title, headings[0] = headings[0], ""
    elif headings[0] and not is_title(headings[0]) and len(headings) == shapes.width - 1:
        headings.insert(0, "")  # as R writes it
    across = {*above.cells[1:]} - {""} if frame.others.get(above) is Part.PROSE else set()
    if len(across) == 1 and is_title(word := across.pop()):
        column_title = word  # one word, such as Pools, across the top
    return replace(frame, headings=headings), row_title, column_title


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


def _is_remark_at_an_edge(labels: Sequence[str], at: int) -> bool:
    """Whether a label heads remarks or results at an edge of the grid. "Positive" may be a control."""
    at_edge = at < 2 or at >= len(labels) - 3
    return at_edge and is_remark(labels[at]) and labels[at].lower() != "positive"


def _continues(labels: Sequence[str], at: int) -> bool:
    """Whether a label is one more of the kind before it."""
    return at < len(labels) and stem(labels[at]) == stem(labels[at - 1]) != ""


def _stated(corner: str) -> Role | None:
    r"""What a row is, going by a corner such as pool\item, which names both sides."""
    rows, _, columns = corner.partition("\\")
    role = role_of_label(rows)
    return role if role and role_of_label(columns) == opposite(role) else None
