"""The rows that inferring left out. Each must be one that cannot be data, or else the file is refused.

A design without one of its rows may be disjunct where the real one is not. The guesses of `infer` are many,
and this one check stands behind them all.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from gtverify.core.matrix import Matrix
from gtverify.core.orientation import Role
from gtverify.core.spelling import option
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_count,
    is_remark,
    label_of,
    mark_of,
    shown,
    stem,
    whole,
)
from gtverify.formats.layouts import Frame, Group, Part
from gtverify.formats.options import Options
from gtverify.formats.prose import is_prose, is_setting, names_a_specimen
from gtverify.formats.table import Row

_LETTERS_AND_DIGITS = re.compile(r"\b[^\W\d][\w-]*\d\b")


@dataclass(frozen=True)
class Audit:
    """Holds the rows that were left out against the design that was read without them."""

    frame: Frame
    options: Options
    matrix: Matrix
    rows_are: Role
    label: Group
    """The columns of each row's label, if any."""
    entries: Callable[[Row], list[tuple[str, bool]]]
    """Each cell of a row that would be a mark or a member, and whether it is a valid one."""
    may_be_bare: bool
    """Whether a name with no valid entry could be a row of data."""

    def notes(self, *parts: Part) -> list[str]:
        """Say what was skipped, after checking comments, prose and the rows in `parts`."""
        frame, shown_rows = self.frame, self.frame.rows(Part.SKIPPED)
        for row in (row for part in (Part.COMMENT, Part.PROSE, *parts) for row in frame.rows(part)):
            if doubt := self._doubt(row):
                keep = (
                    "put an apostrophe before its label" if self.label else "write it as the other rows are"
                )
                remedy = f"If it is data, {keep}. If not, give {option('skip_rows', self._lines_with(row))}"
                raise frame.table.error(row, None, f"{shown(frame.table.text(row))} {doubt}. {remedy}")
            if frame.others[row] is not Part.COMMENT or self._fits(row):
                shown_rows.append(row)
        return frame.skipped(sorted(shown_rows, key=lambda row: row.line))

    def _lines_with(self, row: Row) -> str | int:
        return row.line if self.options.skip_rows is None else f"{self.options.skip_rows},{row.line}"

    def _doubt(self, row: Row) -> str | None:
        """How `row` could be data."""
        if not row.filled:
            return None
        frame, entries = self.frame, self.entries(row)
        above = row.line < min(each.line for each in (*frame.rows(Part.HEADER), *frame.body[:1]))
        name = (row.label(self.label) if self.label else "") or row.filled[0]
        text = " ".join(row.filled) if frame.table.spaced else name
        if re.match(r"[#%/]+(\s|$)|#!", name):
            return "may be a comment or a row" if self._may_be_label(row, name, above) else None
        valid = [cell for cell, fits in entries if fits]
        prose = is_prose(text.lstrip("#%/"), above=above)
        prose = prose or (len(row.filled) > 1 and (is_setting(name) or is_remark(name) or is_count(name)))
        spelled = any(whole(cell) is None and mark_of(cell) is None for cell in valid)
        setting = (
            above and is_setting(name) and not is_remark(name) and len(row.filled) == 2 and len(valid) < 2
        )
        if setting and (frame.table.spaced or not spelled):
            return None  # as in "Plate,1", where there is a pool 1
        # Half is enough, unless spaces cut the cells, where a title has one for each of its words.
        mostly = valid and 2 * len(valid) >= len(entries) + frame.table.spaced
        if spelled or self._fits(row) or (mostly and not prose):
            return "is unlike the other rows, but could be one"
        words = [] if above or row.is_comment else _LETTERS_AND_DIGITS.findall(" ".join(row.filled))
        if "0" in stem(row.cell(0)) and self._left_out[stem(row.cell(0))] > 2:
            return "starts as several other rows do, which are unlike the rest"
        if not prose and len(row.cells) == self._width and self._as_wide > len(frame.body):
            return "has the shape of a row, and more of those were left out than were read"
        if self._is_owner(name) or not self._labels.isdisjoint(words):
            return "names a pool or an item of the design"
        if prose or not self.may_be_bare or (above and frame.header) or self._counted:
            return None
        if not self._may_be_name(row, text, above):
            return None
        kind = "an item in no pool" if self.rows_are == "items" else "one more pool"
        return f"may be a {'title' if above else 'footer'}, or {kind}"

    def _may_be_name(self, row: Row, text: str, above: bool) -> bool:
        """Whether words that are not plainly prose could be the label of a row."""
        table, sides = self.frame.table, (self.matrix.pool_labels, self.matrix.item_labels)
        members = sides[self.rows_are == "pools"][:ENOUGH]
        unlike = in_series(members) if table.spaced else not self.label and all(map(str.isdecimal, members))
        if names_a_specimen(text) or (row.filled[1:] and not unlike):  # the rest may be members of its own
            return True
        if self.rows_are == "items" or (self.label and not row.label(self.label) and not above):
            return bool(self.label) or not above
        # A pool that holds nothing changes no verdict, so a title, or a footer that stands apart, may pass.
        return not above and all(blank.line != row.line - 1 for blank in table.blank_rows)

    def _fits(self, row: Row) -> bool:
        """Whether `row` would read as data without a fault."""
        entries = self.entries(row)
        return bool(entries) and all(fits for _, fits in entries)

    def _may_be_label(self, row: Row, marked: str, above: bool) -> bool:
        """Whether "# 7" is a label, and not a sentence or one of the labels commented out."""
        name = marked.lstrip("#%/ ")
        if not (name and self.label) or re.search("[:=]", name) or is_prose(name, above=True):
            return False
        inside = not (above and self.frame.header)
        if name.isdecimal():
            return inside or bool(row.cells[1:])
        return inside and self._fits(row) and stem(name) not in self._stems

    def _is_owner(self, name: str) -> bool:
        alike = "0" in stem(name) != "0" and stem(name) in self._stems
        return bool(self.label) and whole(name) is None and (alike or label_of(name) in self._owners)

    @property
    def _counted(self) -> bool:
        """Whether the user has said that there are just as many items as were read."""
        return self.rows_are == "items" and self.options.items == len(self.frame.body)

    @property
    def _owners(self) -> Sequence[str]:
        return self.matrix.item_labels if self.rows_are == "items" else self.matrix.pool_labels

    @cached_property
    def _stems(self) -> set[str]:
        return set(map(stem, (*self._owners[:ENOUGH], *self._owners[-ENOUGH:])))

    @cached_property
    def _left_out(self) -> Counter[str]:
        """How many rows of each series, such as S1, S2 and S3, were taken for prose."""
        return Counter(stem(row.cell(0)) for row in self.frame.rows(Part.PROSE) if row.cells[1:])

    @cached_property
    def _as_wide(self) -> int:
        """How many rows with the width of the table were taken for prose."""
        return sum(1 < len(row.cells) == self._width for row in self.frame.rows(Part.PROSE))

    @cached_property
    def _width(self) -> int:
        return self.frame.width

    @cached_property
    def _labels(self) -> set[str]:
        return {*self.matrix.pool_labels, *self.matrix.item_labels}
