"""Reads a grid: a table with one mark for each pool and item, and perhaps labels, totals and remarks."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import option
from gtverify.core.arrays import Cells
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import opposite, role_of_label, role_of_labels
from gtverify.core.sparse import Mask
from gtverify.formats.cells import (
    MAX_SNIFFED,
    is_count,
    is_id_heading,
    is_missing,
    is_remark,
    label_of,
    mark_of,
    numbered_alike,
    parse_whole,
    pattern_of,
    quote,
    role_of_id_heading,
)
from gtverify.formats.headers import ignored_columns, is_note
from gtverify.formats.left_out import (
    FAILURE,
    check_left_out,
    check_no_failure,
    check_total,
    header_of,
    row_in_doubt,
    split_rows,
)
from gtverify.formats.limits import MAX_TEXT_CELLS, check_shape, check_size
from gtverify.formats.list_layouts import has_list_header
from gtverify.formats.marks import BLANK, ONE, OTHER, ZERO, Notation, holds_marks, split_bit_strings
from gtverify.formats.numbering import counts_up, numbering_notes
from gtverify.formats.options import Options
from gtverify.formats.orientation import orient
from gtverify.formats.table import Frame, NoDesignError, Part, Row

_RESULT_HEADING = re.compile("(?i)result|outcome|status|infected|truth")
_DIGIT = re.compile(r"\d")
_BROKEN_MARK = re.compile(r"(?i)-?0[.,]0*[1-9]\d*|nan|#\S+[!?]|#n/a")
"""What a program may leave in place of a mark."""
_VALUE = re.compile(rf"{_BROKEN_MARK.pattern}|na|[-+]?\d[\d.,e+]*")
_MAX_SAMPLED_ROWS = 40


def read_grid(frame: Frame, options: Options, title: str) -> Matrix | None:
    """The design in a grid, or None if the table is not meant as one.

    `title` is what the file calls its rows outside the table.
    """
    headed_as_list = has_list_header(frame)
    strings = split_bit_strings(frame.body, could_be_numbers=headed_as_list)
    if not strings and (headed_as_list or not holds_marks(frame)):
        return None
    rows, labelled = strings or (frame.body, False)
    frame = frame.with_body(rows)
    classifier = _GridRows(frame)
    frame = split_rows(frame, None if strings else header_of(frame, classifier, options), classifier, options)
    if not any(map(classifier.is_data, frame.body)):
        raise NoDesignError(f"there is no grid here: found no row of {classifier.notation.name}")
    return _GridReader(frame, classifier, options, labelled).read(title)


class _GridRows:
    """Classifies the rows of a grid. A row is data if it is mostly marks, or labelled like such rows."""

    def __init__(self, frame: Frame) -> None:
        self.notation, self._spaced = Notation(frame.body), frame.table.spaced
        # The typical rows are those of a sample that are mostly marks. They show the width and the labels.
        some = frame.body[:: 1 + len(frame.body) // _MAX_SAMPLED_ROWS]
        some = [row for row in some if not is_id_heading(row.first)] or frame.body
        codes = {row: [self.notation[cell] for cell in self._entries(row)] for row in some}
        typical = [row for row in some if 2 * codes[row].count(OTHER) < len(codes[row])] or some
        widths = sorted((len(row.cells) for row in typical), reverse=True)
        self._ragged = self.notation.takes_blanks or not any(ZERO in codes[row] for row in typical)
        """Whether blanks stand for 0, so that a row may end before the last column."""
        self.width = widths[0] if self._ragged else max(widths, key=widths.count)
        labels = [row.first for row in typical if self.notation[row.first] > ONE]
        self.labelled = 2 * len(labels) > len(typical)
        numbered = self.labelled and numbered_alike(labels, least=1)
        self._stem = pattern_of(labels[len(labels) // 2]) if numbered else None
        """The pattern of the row labels, if they are numbered. It is "0" for plain numbers."""

    def _entries(self, row: Row) -> list[str]:
        """The first filled cells of `row`, without its label."""
        start = 1 if self.notation[row.first] == OTHER else 0
        return list(filter(None, row.cells[start:MAX_SNIFFED]))

    def is_data(self, row: Row) -> bool:
        first, entries = row.first, self._entries(row)
        others = [cell for cell in entries if self.notation[cell] == OTHER]
        words = [cell for cell in others if not _VALUE.fullmatch(cell)]
        if (
            pattern_of(first) == self._stem and self._stem != "0"
        ):  # P7 among P1, P2, ..., unless it starts a header
            return not numbered_alike(words)
        if not entries:  # a value alone is a broken row, and an apostrophe marks a label
            return bool(_VALUE.fullmatch(first)) or (self.labelled and first.startswith("'"))
        if self._numbers_the_columns(row, entries, len(others)) and not is_count(first):
            return False
        if 2 * len(row.cells) <= self.width and first[:2].isalpha() and not self._ragged:
            return False  # a setting, such as "Version,1"
        # At most half of it is words, and it has a mark or else the full width.
        return 2 * len(words) <= len(entries) and (len(others) < len(entries) or len(row.cells) >= self.width)

    def _numbers_the_columns(self, row: Row, entries: list[str], others: int) -> bool:
        """Whether a row such as ",0,1,2" is a header, though 0 and 1 are marks.

        `others` is how many of its `entries` are no marks.
        """
        first = row.first
        if len(set(entries)) < len(entries) or not row.rest:
            return False
        if is_id_heading(first):
            return others > 0 or len(entries) + 1 >= self.width
        if any(map(_BROKEN_MARK.fullmatch, entries)):
            return False
        if not first and (others or entries in (["0"], ["1"], ["0", "1"])):
            return True
        # One number that is no mark is more likely a typo.
        several = others > 1 or (others == 1 and self._stem == "0" and parse_whole(first) is None)
        return several and (len(row.cells) > 3 or (parse_whole(first) or 0) < 2)

    def fits_as_header(self, row: Row) -> bool:
        cells, missing = row.filled, self.width - len(row.cells)
        if len(row.cells) < 2 or self.is_data(row):
            return False
        if len(cells) <= 3 and row.first and None not in map(parse_whole, cells) and missing > self.labelled:
            return False  # sizes or parameters
        if numbered_alike(cells) and (2 * len(cells) >= self.width or role_of_labels(cells)):
            return True
        # Other labels must span the grid, though the corner may be missing.
        if self._spaced:
            return self.labelled and 0 <= missing <= 1
        return missing <= self.labelled or len(cells) > max(2, self.width / 2)

    def is_heading(self, cell: str) -> bool:
        return True  # any label may head a column, so the fullest row is the header


class _GridReader:
    """Gives each column one use (labels, marks, totals or remarks), and checks its cells against that."""

    def __init__(self, frame: Frame, classifier: _GridRows, options: Options, labelled: bool) -> None:
        self.classifier, self.notation, self.options = classifier, classifier.notation, options
        self.frame, self.row_title, self.column_title = _align_headings(frame, classifier)
        frame, width = self.frame, self.frame.width
        check_size("the grid", width * len(frame.body), MAX_TEXT_CELLS, "cells")
        self.codes = self.notation.codes(frame.body, width)

        # Several columns may label the rows. One is used, and the others, such as an index, are left out.
        may_guess = options.left is None and not frame.table.bare
        labels = [0] if labelled or options.left or (may_guess and self._starts_with_labels()) else []
        for at, heading in enumerate(frame.headings if options.left is not False else ()):
            if at and is_id_heading(heading) and OTHER in self.codes[:, at]:
                labels.append(at)
        self.label = max(labels, key=lambda at: bool(role_of_id_heading(frame.heading(at))), default=None)
        self.unused = {*labels, *self._remark_columns(), *ignored_columns(frame, options)} - {self.label}
        others = sorted(set(range(width)) - self.unused - {self.label})
        self.total_columns = [at for at in others if is_count(frame.heading(at))]
        self.data = sorted(set(others) - set(self.total_columns))
        """The columns of marks."""
        self._set_aside_totals_and_remarks()

    def _set_aside_totals_and_remarks(self) -> None:
        """Take such rows out of `frame` and `codes`, and a last column of unnamed totals out of `data`."""
        frame, codes, body = self.frame, self.codes, self.frame.body
        names = [] if self.label is None else frame.column(self.label)
        remarks = [body[at] for at in range(len(names)) if _is_remark_at_an_edge(names, at)]
        for row in remarks:
            cells = row.rest
            if not cells or any(self.notation[cell] <= ONE or FAILURE.match(cell) for cell in cells):
                raise row_in_doubt(frame, row, "may be a remark, or say what is in the pools", self.options)
        frame = frame.with_part(Part.SKIPPED, remarks).with_part(
            Part.TOTALS, compress(body, map(is_count, names))
        )
        kept = [row not in frame.others for row in body]
        if (
            self.data[1:]
            and self.data[-1] == codes.shape[1] - 1
            and _are_totals(frame.headings, codes[kept, -1])
        ):
            self.total_columns.append(self.data.pop())
        if frame.body[2:] and kept[-1] and _are_totals(names, codes[-1, self.data]):
            frame, kept[-1] = frame.with_part(Part.TOTALS, body[-1:]), False
        self.frame, self.codes = frame, codes if all(kept) else codes[kept]

    def read(self, title: str) -> Matrix:
        frame, label, options = self.frame, self.label, self.options
        if not (frame.body and self.data):
            raise NoDesignError("there are labels here, but no grid of 0s and 1s")
        unused = sorted(self.unused)
        frame.notes.extend(frame.left_out([at for at in unused if frame.heading(at) or not at]))
        for row in frame.inner_blank_rows[:1]:
            frame.notes.append(
                f"{frame.table.place(row)} is blank; the rows on both sides were read as one grid"
            )
        ones, shape = self._read_marks(), (len(frame.body), len(self.data))
        self._check_totals(ones)
        self._check_titles(shape)
        check_shape(*shape)

        row_labels = None if label is None else _read_labels(frame, [(row, label) for row in frame.body])
        column_labels = None
        if header := frame.header:
            shift = len(frame.headings) - len(header.cells)  # 1 if a corner was put in
            column_labels = _read_labels(frame, [(header, at - shift) for at in self.data])
        corner = "" if label is None else frame.heading(label)
        titles = corner if is_id_heading(corner) else self.row_title or title, self.column_title
        cells = Cells(shape, ones, row_labels, column_labels, titles)
        # A corner such as pool\item says outright what the rows are.
        of_rows, _, of_columns = map(role_of_label, corner.partition("\\"))
        stated = of_rows if of_rows and of_columns == opposite(of_rows) else None
        matrix, rows = orient(cells, options.rows, stated, frame.notes)

        names_are_items = label is not None and rows == "items"
        check_left_out(
            frame, self.classifier, matrix, options, names_are_items=names_are_items, is_list=False
        )
        for column in unused:
            check_no_failure(frame, column, options)
        frame.notes.extend(
            numbering_notes(matrix.pool_labels, "pool") + numbering_notes(matrix.item_labels, "item")
        )
        return matrix

    def _starts_with_labels(self) -> bool:
        """Whether the first column holds labels. Numbers may be typos, so they need more evidence."""
        frame = self.frame
        column, corner = frame.column(0), frame.heading(0)
        if is_id_heading(corner) or is_count(corner) or is_remark(corner):
            return is_id_heading(corner)
        others = [cell for cell in column if self.notation[cell] == OTHER]
        words = [cell for cell in others if not is_missing(cell) and not re.fullmatch(r"[-+]?[\d.,]+", cell)]
        numbers_rows = counts_up(cell for cell in column if not is_count(cell))
        blank_corner = bool(frame.headings) and not corner
        corner_differs = not _DIGIT.search(corner) and numbered_alike(
            frame.headings[1:MAX_SNIFFED], every=True
        )
        if not (
            2 * len(words) > len(column)
            or len(set(others)) > max(2, len(column) / 2)
            or (blank_corner and others)
            or (numbers_rows and (blank_corner or corner_differs or len(others) > 1))
        ):
            return False
        if (
            _DIGIT.search(corner)
            and parse_whole(corner) is None
            and pattern_of(corner) == pattern_of(frame.headings[-1])
        ):
            raise InputError(
                f"the label {quote(corner)} stands above the row labels: a column may be missing"
            )
        if not frame.headings and not words:
            frame.notes.append("took the numbers in the first column as labels")
        return True

    def _remark_columns(self) -> list[int]:
        """The columns of remarks, of results, and of nothing, as far as the header shows them."""
        frame, codes, found = self.frame, self.codes, []
        headings = list(map(frame.heading, range(codes.shape[1]))) if frame.headings else []
        usual = (
            Counter(map(pattern_of, headings[:MAX_SNIFFED])).most_common(1)[0][0]
            if numbered_alike(headings)
            else None
        )
        unmarked = codes.min(axis=0) > ONE
        for at, heading in enumerate(headings):
            if unmarked[at] and not is_count(heading):
                cells = set(frame.column(at)) - {""}
                # It may also be one more pool or item, with its marks lost, or written in another notation.
                is_text = usual not in (None, pattern_of(heading)) and not all(
                    is_missing(cell) or mark_of(cell) for cell in cells
                )
                if (heading and is_text) or is_remark(heading) or not (heading or cells):
                    found.append(at)
            elif _is_remark_at_an_edge(headings, at):
                # Results may well be 0s and 1s. Notes like that could be an item, and stay to be refused.
                only_marks = codes[:, at].max() <= BLANK and (codes[:, at] == ONE).any()
                if _RESULT_HEADING.match(heading) or not only_marks:
                    found.append(at)
        return found

    def _read_marks(self) -> Mask:
        frame, codes, takes_blanks = self.frame, self.codes, self.notation.takes_blanks
        full_rows = all(row.width >= codes.shape[1] for row in frame.body)
        codes = codes if len(self.data) == codes.shape[1] else codes.take(self.data, axis=1)
        # Blanks are 0 only with labels on both sides, or a row of blanks could not be told from no row.
        framed = self.label is not None and frame.headings and not frame.table.spaced
        # They must also be part of the notation, or else be all that there is beside the 1s.
        allowed = BLANK if framed and (takes_blanks or (full_rows and codes.min() != ZERO)) else ONE
        highest = codes.max()
        if highest > allowed:
            row, column = np.unravel_index((codes > allowed).argmax(), codes.shape)
            raise self._error_at_cell(frame.body[row], self.data[column])
        if highest == BLANK and not takes_blanks:
            frame.notes.append("there are only 1s and blanks, so each blank was read as 0")
        return codes.view(bool) if highest <= ONE else np.asarray(codes == ONE)

    def _error_at_cell(self, row: Row, column: int) -> InputError:
        """The error for a cell that is no mark, with the likeliest remedy."""
        frame, table, cell = self.frame, self.frame.table, row.cell(column)
        usual = len(frame.headings) or self.classifier.width
        if not cell and self.notation.takes_blanks:
            cause = "blanks can stand for 0 only in a grid with a header, row labels and separators"
            return table.error(row, column, cause)
        if column >= usual:  # the fault is in a row that is too long, which has padded this one
            row = next((each for each in (*frame.body, *frame.others) if len(each.cells) > usual), row)
        if column >= min(usual, row.width):
            others = "the header calls for" if frame.headings else "other rows have"
            remedy = f"If it is no part of the design, give {self.options.skipping(row.line)}"
            return table.error(
                row, None, f"this row has {len(row.cells)} cells, but {others} {usual}. {remedy}"
            )
        cause = f"expected {self.notation.name}, but found {quote(cell)}"
        at_edge = column == 0 or (row is frame.body[0] and not frame.headings)
        if at_edge and self.options.labels is None and parse_whole(cell) is not None:
            cause += f". If the first row or column holds labels, give {option('labels')} top, left or both"
        elif frame.headings and self.codes[:, column].min() > ONE:
            cause += (
                f". If the column does not matter, give {option('ignore_column', column + table.indent + 1)}"
            )
        return table.error(row, column, cause)

    def _check_totals(self, ones: Mask) -> None:
        frame = self.frame
        for row in frame.rows(Part.TOTALS):
            for column, total in zip(self.data, ones.sum(axis=0), strict=True):
                check_total(frame, row, column, total)
            frame.notes.append(f"left out the totals in {frame.table.place(row)}")
        for column in self.total_columns:
            for row, total in zip(frame.body, ones.sum(axis=1), strict=True):
                check_total(frame, row, column, total)
            frame.notes.append(f"left out the totals in column {column + frame.table.indent + 1}")

    def _check_titles(self, shape: tuple[int, int]) -> None:
        """No title is a second header, and two numbers that give the width give the height too."""
        frame, header = self.frame, self.frame.header
        for row in frame.rows(Part.PROSE, Part.PHRASE):
            cells, sizes = row.cells, set(map(parse_whole, row.cells))
            if len(cells) == 2 and None not in sizes and shape[1] in sizes and sizes != set(shape):
                cause = f"looks like the size of the grid, but that is {shape[0]} x {shape[1]}"
                raise frame.table.error(
                    row, None, f"this {cause}. If not, give {self.options.skipping(row.line)}"
                )
            is_wide = len(cells) > 3 or len(cells) == frame.width
            has_labels = len({*cells[1:]} - {""}) == len(cells) - 1 and (
                numbered_alike(cells) or not frame.table.spaced
            )
            is_rival = header and (is_note(header) or not is_note(row))
            if is_rival and is_wide and has_labels and self.classifier.fits_as_header(row):
                raise row_in_doubt(
                    frame, row, "looks like a header or a row, but fits as neither", self.options
                )


def _align_headings(frame: Frame, classifier: _GridRows) -> tuple[Frame, str, str]:
    """`frame` with each heading over its own column, and what its rows and its columns are called."""
    header, headings, first = frame.header, list(frame.headings), frame.body[0]
    above = [row for row in frame.others if row.line < (header or first).line]
    title = max(above, key=lambda row: row.line, default=Row.of(0, []))  # the nearest row above
    if not header:
        return frame, title.first if is_id_heading(title.first) and classifier.labelled else "", ""
    row_title = column_title = ""
    # pandas prints the name of the rows on a line of its own, and that of the columns in the corner.
    if len(first.cells) == 1 and is_id_heading(first.first) and not classifier.notation.takes_blanks:
        frame, row_title = frame.with_body(frame.body[1:]), first.first
    if row_title and is_id_heading(headings[0]) and len(headings) == classifier.width:
        column_title, headings[0] = headings[0], ""
    elif headings[0] and not is_id_heading(headings[0]) and len(headings) == classifier.width - 1:
        headings.insert(0, "")  # R writes no corner
    across = {*title.rest} - {""} if frame.others.get(title) is Part.PROSE else set()
    if len(across) == 1 and is_id_heading(word := across.pop()):
        column_title = word  # one word, such as Pools, across the top
    return replace(frame, headings=headings), row_title, column_title


def _read_labels(frame: Frame, places: list[tuple[Row, int]]) -> list[str]:
    """The labels at `places`, each a row and a column. None may be missing, repeated, or a mere heading."""
    table, header, seen = frame.table, frame.header, dict[str, int]()
    for at, (row, column) in enumerate(places):
        if not (cell := row.cell(column) if column >= 0 else ""):
            raise table.error(row, max(column, 0), "a label is missing")
        if is_remark(cell) or (row is header and is_id_heading(cell)):
            cause = "may be no pool or item. If it is one, put an apostrophe before it; if not, delete it"
            raise table.error(row, column, f"{quote(cell)} {cause}")
        if (first := seen.setdefault(label_of(cell), at)) != at:
            cause = f"is a duplicate of that at {table.place(*places[first])}"
            raise table.error(row, column, f"the label {quote(cell)} {cause}")
    return list(seen)


def _is_remark_at_an_edge(labels: Sequence[str], at: int) -> bool:
    """Whether a label heads remarks or results at an edge of the grid. "Positive" may be a control."""
    at_edge = at < 2 or at >= len(labels) - 3
    return at_edge and is_remark(labels[at]) and labels[at].lower() != "positive"


def _are_totals(labels: Sequence[str], codes: NDArray[np.uint8]) -> bool:
    """Whether the last row or column, which has these codes, holds totals, though its label does not say so.

    One large number is more likely a typo than a total, so it takes two.
    """
    continues_series = len(labels) > 1 and pattern_of(labels[-1]) == pattern_of(labels[-2])
    return bool(np.count_nonzero(codes == OTHER) > 1) and not continues_series
