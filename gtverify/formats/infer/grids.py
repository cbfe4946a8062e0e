"""Tables with one cell for each pool and item: whether a table is one, and its labels, totals and remarks."""

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError
from gtverify.core.orientation import Role, opposite, role_of_label
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_count,
    is_missing,
    is_remark,
    is_title,
    label_of,
    mark_of,
    role_of_title,
    shown,
    stem,
    whole,
)
from gtverify.formats.infer.grid_rows import framed
from gtverify.formats.infer.notation import notation_of, spelled_out
from gtverify.formats.infer.orientation import Axes, rows_of
from gtverify.formats.layouts import BLANK, ONE, OTHER, ZERO, Frame, GridLayout, NoDesignError, Part, Use
from gtverify.formats.limits import MOST_TEXT_CELLS, check_size
from gtverify.formats.options import Options
from gtverify.formats.table import Row, sample

_Codes = NDArray[np.uint8]
_BITS = re.compile("[01]{3,}")
_RESULTS = re.compile("result|outcome|status|infected|truth", re.IGNORECASE)
_DIGIT = re.compile(r"\d")


def fits(frame: Frame, *, listed: bool) -> bool:
    """Whether the table is meant as a grid, if a faulty one. `listed` says that it has a list's header."""
    if spelled_out(frame.body, surely=listed):
        return True
    if listed:
        return False
    rows, labelled = (frame.body, False) if frame.table.bare else _below_headings(frame.body)
    marks = others = repeating = 0
    for row in sample(rows):
        first = row.cell(0)
        named = labelled or (len(row.cells) > 1 and mark_of(first) is None and whole(first) is None)
        cells = [cell for cell in row.cells[named:ENOUGH] if cell]
        found = sum(cells.count(cell) for cell in set(cells) if mark_of(cell) or _BITS.fullmatch(cell))
        marks, others = marks + found, others + len(cells) - found
        repeating += len(set(cells[not named :])) < len(cells[not named :])
    return marks > others or 2 * repeating >= len(sample(rows))  # no list repeats a member


def layout_of(frame: Frame, options: Options, title: str) -> GridLayout:
    """The layout of a table that `fits`."""
    rows, labelled = spelled_out(frame.body) or (frame.body, None)
    notation = notation_of(rows)
    frame, (row_title, column_title) = framed(frame.recut(rows), notation, options, labelled)
    width = frame.width
    check_size("the grid", width * len(frame.body), MOST_TEXT_CELLS, "cells")
    codes, uses = notation.codes(frame.body, width), [Use.DATA] * width
    label = _give_labels(frame, codes, uses, options, bool(labelled))
    _give_extra_columns(frame, codes, uses)
    frame, codes = _without_extra_rows(frame, codes, uses, label)
    data = [at for at, use in enumerate(uses) if use is Use.DATA]
    if not (frame.body and data):
        raise NoDesignError("there are labels here, but no grid of 0s and 1s")
    corner = "" if label is None else frame.heading(label)
    axes = Axes(
        (len(frame.body), len(data)),
        [] if label is None else [label_of(row.cell(label)) for row in frame.body],
        [label_of(frame.heading(at)) for at in data] if frame.headings else [],
        (corner if is_title(corner) else row_title or title, column_title),
    )
    rows_are: Role | InputError
    try:
        rows_are = rows_of(axes, options, _stated(corner), frame.notes)
    except InputError as doubt:
        rows_are = doubt
    # Only with labels on both sides: otherwise a row of blanks could not be told from no row.
    blanks = label is not None and bool(frame.headings) and not frame.table.spaced
    blanks = blanks and (notation.takes_blanks or _is_ones_and_blanks(frame, codes, data))
    return GridLayout(frame, uses, notation, codes, blanks, rows_are)


def _below_headings(rows: list[Row]) -> tuple[list[Row], bool]:
    """Without the first rows that are words or a header, and whether that header has a corner."""
    start, cornered = 0, False
    for row in rows[: min(ENOUGH, len(rows) - 1)]:
        first, rest = row.cell(0), row.cells[1:ENOUGH]
        header = (not first or is_title(first)) and len(set(rest)) == len(rest)
        wordy = mark_of(first) is None and not any(map(_is_entry, rest))
        if not (header or (wordy and stem(first) != stem(rows[-1].cell(0)))):
            break
        start, cornered = start + 1, cornered or (header and bool(rest))
    return rows[start:], cornered


def _is_entry(cell: str) -> bool:
    """Whether `cell` is a mark, or one number or several, as in a list."""
    return bool(mark_of(cell) or whole(cell) is not None or re.fullmatch(r"\d+([,;| ] *\d+)+", cell))


def _give_labels(
    frame: Frame, codes: _Codes, uses: list[Use], options: Options, labelled: bool
) -> int | None:
    """The column that labels the rows. Others like it, such as an index, are left out."""
    told = options.left is not None or labelled or frame.table.bare
    found = [0] if (options.left or labelled if told else _starts_with_labels(frame, codes)) else []
    if options.left is not False:
        titled = [at for at, heading in enumerate(frame.headings) if at and is_title(heading)]
        found += [at for at in titled if (codes[:, at] == OTHER).any()]
    chosen = next((at for at in found if role_of_title(frame.heading(at))), found[0] if found else None)
    for at in found:
        uses[at] = Use.LABEL if at == chosen else Use.UNUSED
    return chosen


def _starts_with_labels(frame: Frame, codes: _Codes) -> bool:
    column, corner = [row.cell(0) for row in frame.body], frame.heading(0)
    if is_title(corner) or is_count(corner) or is_remark(corner):
        return is_title(corner)
    odd = [cell for cell, code in zip(column, codes[:, 0], strict=True) if code == OTHER]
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
        raise InputError(f"the label {shown(corner)} stands above the row labels: a column may be missing")
    if not frame.headings and not words:
        frame.notes.append("took the numbers in the first column as labels")
    return True


def _give_extra_columns(frame: Frame, codes: _Codes, uses: list[Use]) -> None:
    """Totals, remarks and spacers, as far as the header shows them."""
    if not frame.headings:
        return
    headings, unmarked = list(map(frame.heading, range(len(uses)))), codes.min(axis=0) > ONE
    usual = Counter(map(stem, headings[:ENOUGH])).most_common(1)[0][0] if in_series(headings) else None

    def is_text(at: int) -> bool:
        """Whether a column with no mark in it is unlike the rest, and not one of them with its data lost."""
        cells = filter(None, (row.cell(at) for row in frame.body))
        unlike = usual not in (None, stem(headings[at])) and not all(map(is_missing, cells))
        return unlike or is_remark(headings[at])

    for at, heading in enumerate(headings):
        if uses[at] is not Use.DATA or (_DIGIT.search(heading) and not unmarked[at]):
            continue
        if not heading:
            uses[at] = Use.UNUSED if (codes[:, at] == BLANK).all() else Use.DATA
        elif is_count(heading):
            uses[at] = Use.COUNT
        elif _is_remark_at_an_edge(headings, at) or (unmarked[at] and is_text(at)):
            # Results may well be 0s and 1s. Notes of 0s and 1s could be an item, so they stay to be refused.
            marks = codes[:, at].max() <= BLANK and (codes[:, at] == ONE).any()
            uses[at] = Use.DATA if marks and not _RESULTS.match(heading) else Use.UNUSED


def _without_extra_rows(
    frame: Frame, codes: _Codes, uses: list[Use], label: int | None
) -> tuple[Frame, _Codes]:
    """Totals and remarks. Totals with no such name come last, as a row or as a column."""
    labels = [] if label is None else [row.cell(label) for row in frame.body]
    totals = [at for at, each in enumerate(labels) if is_count(each)]
    remarks = [at for at in range(len(labels)) if _is_remark_at_an_edge(labels, at)]
    kept = np.ones(len(frame.body), bool)
    kept[totals + remarks] = False
    # One large number is more likely a slip than a total, so it takes two.
    in_last_row = (codes[-1, [use is Use.DATA for use in uses]] == OTHER).sum()
    in_last_column = (codes[kept, -1] == OTHER).sum()
    if in_last_row > 1 and kept[-1] and len(kept) > 2 and not _continues(labels):
        totals.append(len(kept) - 1)
        kept[-1] = False
    if (
        in_last_column > 1
        and uses[-1] is Use.DATA
        and not _continues([*map(frame.heading, range(len(uses)))])
    ):
        uses[-1] = Use.COUNT
    rows = frame.body
    frame = frame.giving(Part.TOTALS, (rows[at] for at in totals)).giving(
        Part.PROSE, (rows[at] for at in remarks)
    )
    return frame, codes if kept.all() else codes[kept]


def _is_ones_and_blanks(frame: Frame, codes: _Codes, data: list[int]) -> bool:
    whole_rows = all(row.width >= codes.shape[1] for row in frame.body)
    return whole_rows and not any((row[data] == ZERO).any() for row in codes)


def _is_remark_at_an_edge(labels: Sequence[str], at: int) -> bool:
    """Whether a label heads remarks or results at an edge of the grid. "Positive" may be a control."""
    at_edge = at < 2 or at >= len(labels) - 3
    return at_edge and is_remark(labels[at]) and labels[at].lower() != "positive"


def _continues(labels: Sequence[str]) -> bool:
    """Whether the last label is one more of the same kind."""
    return len(labels) > 1 and bool(labels[-1]) and stem(labels[-1]) == stem(labels[-2])


def _stated(corner: str) -> Role | None:
    r"""What a row is, going by a corner such as pool\item, which names both sides."""
    rows, _, columns = corner.partition("\\")
    role = role_of_label(rows)
    return role if role and role_of_label(columns) == opposite(role) else None
