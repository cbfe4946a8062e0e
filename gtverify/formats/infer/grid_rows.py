"""Where a grid starts and ends: its header, and the titles and footers around it."""

import re
from collections import Counter
from dataclasses import replace

from gtverify.core.orientation import role_of_labels
from gtverify.core.spelling import option
from gtverify.formats.cells import ENOUGH, in_series, is_count, is_missing, is_title, stem, whole
from gtverify.formats.layouts import ONE, OTHER, ZERO, Frame, NoDesignError, Notation, Part
from gtverify.formats.options import Options
from gtverify.formats.prose import is_prose
from gtverify.formats.table import Row, sample

Titles = tuple[str, str]
"""What the rows and the columns are called, as "Sample" and "Pools"."""


def framed(frame: Frame, notation: Notation, options: Options, labelled: bool | None) -> tuple[Frame, Titles]:
    """`frame` with the roles of its rows given. `labelled` is None unless the rows are strings of bits."""
    if frame.table.bare and not options.top:
        return frame, ("", "")
    usual = _UsualRow(frame, notation, bool(labelled))
    start = next((at for at, row in enumerate(frame.body) if usual.is_data(row)), None)
    if options.top and start == 0:
        start = 1
    if start is None or start == len(frame.body):
        raise NoDesignError(f"found no row of {notation.name}")
    above, end, titles = frame.body[:start], len(frame.body), ("", "")
    while end > start + 1 and usual.is_footer(frame.body[end - 1]):
        end -= 1
    frame = frame.giving(Part.PROSE, [*above, *frame.body[end:]])
    if labelled is None:
        frame, titles = (
            (frame, titles) if options.top is False else _with_header(frame, above, usual, options)
        )
        _refuse_a_second_header(frame, above, usual)
    elif labelled and above and is_title(above[-1].cells[0]):
        titles = above[-1].cells[0], ""
    for row in frame.table.blank_rows:
        if frame.body[0].line < row.line < frame.body[-1].line:
            frame.notes.append(
                f"{frame.table.place(row)} is blank; the rows on both sides were read as one grid"
            )
            break
    return frame, titles


def _with_header(
    frame: Frame, above: list[Row], usual: "_UsualRow", options: Options
) -> tuple[Frame, Titles]:
    """The rows between the header and the first plain row are data, however faulty."""
    fitting = [at for at, row in enumerate(above) if usual.is_header(row)]
    fitting = [at for at in fitting if _is_full(above[at])] or fitting
    if not fitting and not options.top:
        return frame, ("", "")
    at = fitting[-1] if fitting else len(above) - 1
    header, between, headings = above[at], above[at + 1 :], list(above[at].cells)
    row_title = column_title = ""
    if (
        between
        and len(between[0].cells) == 1
        and is_title(between[0].cells[0])
        and not usual.marks.takes_blanks
    ):
        frame, row_title = frame.giving(Part.TITLE, between[:1]), between.pop(0).cells[0]  # as pandas prints
    if row_title and is_title(headings[0]) and len(headings) == usual.width:
        column_title, headings[0] = headings[0], ""
    elif headings[0] and not is_title(headings[0]) and len(headings) == usual.width - 1:
        headings.insert(0, "")  # as R writes it
    across = {cell for cell in above[at - 1].cells[1:] if cell} if at else set()
    if len(across) == 1 and is_title(word := across.pop()):
        column_title = word  # one word, such as Pools, across the top
    others = {row: part for row, part in frame.others.items() if row not in between}
    frame = replace(frame, body=between + frame.body, others=others)
    return frame.headed(header, headings), (row_title, column_title)


def _refuse_a_second_header(frame: Frame, above: list[Row], usual: "_UsualRow") -> None:
    for row in above:
        rival = not frame.header or (_is_full(row) and (in_series(row.cells) or not usual.spaced))
        if frame.others.get(row) is Part.PROSE and len(row.cells) > 3 and usual.is_header(row) and rival:
            cause = "this looks like a header or a row, but fits as neither. If it is a title, give"
            raise frame.table.error(row, None, f"{cause} {option('skip_rows', row.line)}")


def _is_full(row: Row) -> bool:
    labels = row.cells[1:]
    return all(labels) and len(set(labels)) == len(labels)


class _UsualRow:
    """The look of the rows that are plainly data, against which the others are judged."""

    def __init__(self, frame: Frame, notation: Notation, labelled: bool) -> None:
        self.marks, self.spaced = notation, frame.table.spaced
        rows = [row for row in sample(frame.body) if not is_title(row.cell(0))] or frame.body
        plain = [row for row in rows if (counts := self._counts(row))[0] > counts[1]] or rows
        plain = [row for row in plain if 2 * len(row.cells) > len(plain[-1].cells)] or plain
        self.width = Counter(len(row.cells) for row in reversed(plain)).most_common(1)[0][0]
        if notation.takes_blanks:
            self.width = max(len(row.cells) for row in plain)
        labels = [row.cell(0) for row in plain if notation[row.cell(0)] > ONE and not is_count(row.cell(0))]
        self.labelled = 2 * len(labels) > len(plain) or labelled
        self.kind = stem(labels[len(labels) // 2]) if self.labelled and in_series(labels, least=1) else None

    def _counts(self, row: Row) -> tuple[int, int, bool]:
        """How many marks and how many other cells there are, without a label, and whether a mark repeats."""
        codes = self.marks.of(row)
        codes = codes[1:] if codes[:1] == bytes([OTHER]) else codes
        zeros, ones = codes.count(ZERO), codes.count(ONE)
        return zeros + ones, codes.count(OTHER), max(zeros, ones) > 1

    def _is_labelled_alike(self, row: Row) -> bool:
        return self.kind not in (None, "0") and stem(row.cell(0)) == self.kind

    def _is_spoilt(self, row: Row) -> bool:
        """Whether `row` has the width of the grid, and NaN or fractions in place of its marks."""
        cells = row.cells[self.labelled : ENOUGH]
        lost = (is_missing(cell) or (re.fullmatch(r"-?0[.,]\d+", cell) and not whole(cell)) for cell in cells)
        return len(row.cells) == self.width and bool(cells) and all(lost) and not is_title(row.cells[0])

    def is_data(self, row: Row) -> bool:
        """Whether `row` belongs to the grid, even if it has faults."""
        first, (marks, others, repeats) = row.cell(0), self._counts(row)
        names = [cell for cell in row.cells[1:ENOUGH] if whole(cell) is None]
        if self._is_spoilt(row) or (self._is_labelled_alike(row) and not in_series(names)):
            return True
        if len(row.cells) > 1 and not repeats and (is_title(first) or (not first and self._counts_up(row))):
            return False
        if self.kind == "0" and whole(first) is None and list(row.cells[1:4]) in (list("012"), list("123")):
            return False
        if not repeats and len(row.cells) > 1 and None not in map(whole, row.cells):
            if len(row.cells) == self.width <= 3 and whole(first) not in (0, 1):
                return True  # too few numbers to trust as a header
            if others > 1:
                return False
        return marks > 0 and (marks >= others or repeats) and not self._is_words(row)

    def _counts_up(self, row: Row) -> bool:
        return list(row.cells[1:3]) in (["0"], ["1"], ["0", "1"]) or self._counts(row)[1] > 0

    def _is_words(self, row: Row) -> bool:
        """Whether `row` is words, which no slip could have made out of a row of the grid."""
        first, (marks, others, _) = row.cell(0), self._counts(row)
        if not re.search(r"[^\W\d]{2}", first) or self.marks[first] <= ONE or is_count(first):
            return False
        if self._is_labelled_alike(row) or (self.labelled and self.kind is None and marks >= max(others, 1)):
            return False
        if self._is_spoilt(row) or (self.marks.takes_blanks and marks > others):
            return False
        if self.labelled and len(row.cells) == 1 and " " not in first:
            return False  # a label whose row is lost
        return (marks < others and self.spaced) or 2 * marks + 1 < self.width > len(row.cells)

    def is_footer(self, row: Row) -> bool:
        """As `_is_words`, below the grid. Where blanks may stand for 0, a lone label is a row of them."""
        marks, others, _ = self._counts(row)
        if marks and marks >= others:
            return False
        text = " ".join(row.filled[:ENOUGH])
        if not marks and is_prose(text, above=False) and not self._is_labelled_alike(row):
            return True
        unlike = len(text.split()) > 2 or (self.kind is not None and not self.marks.takes_blanks)
        return (unlike or not self.labelled) and self._is_words(row)

    def is_header(self, row: Row) -> bool:
        """Whether `row` is meant to label the columns, even if it does not fit them."""
        cells, first = row.filled, row.cell(0)
        short = self.width - len(row.cells)
        if len(row.cells) < 2:
            return False
        if len(cells) <= 3 and first and None not in map(whole, cells) and short > self.labelled:
            return False  # sizes or parameters
        if in_series(cells) and (2 * len(cells) >= self.width or role_of_labels(cells)):
            return True
        if self.spaced:
            return self.labelled and 0 <= short <= self.labelled
        return short <= self.labelled or len(cells) > max(2, self.width / 2)
