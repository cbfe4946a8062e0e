"""Titles above a list and remarks below it, told from its rows by what their words have in common."""

import re
from collections import Counter
from functools import cached_property

from gtverify.formats.cells import ENOUGH, in_series, stem
from gtverify.formats.layouts import Frame, Part
from gtverify.formats.prose import is_prose, is_setting
from gtverify.formats.table import Row

_WORD = re.compile(r"[^\s,;|*:\[\]{}()]+")
_MOST = 20  # rows of prose at each end


def without_prose(frame: Frame, *, top: bool) -> Frame:
    """`frame` without the remarks at the end, nor, with `top`, the titles at the start."""
    rows = frame.body
    if frame.table.bare or len(rows) < 3:
        return frame
    usual, start, end = _UsualRow(frame), 0, len(rows)
    while top and start < min(_MOST, end - 2) and usual.is_unlike(rows[start], rows[start + 1]):
        start += 1
    while end > max(start + 2, len(rows) - _MOST) and usual.is_unlike(rows[end - 1], rows[end - 2]):
        end -= 1
    return frame.giving(Part.PROSE, rows[:start] + rows[end:])


class _UsualRow:
    """The look of the rows in the middle of a list."""

    def __init__(self, frame: Frame) -> None:
        self.rows, self.spaced = frame.body, frame.table.spaced
        self.blank = {row.line for row in frame.table.blank_rows}
        third = len(self.rows) // 3
        middle = self.rows[third : third + min(ENOUGH, third + 1)]
        plain = [row for row in middle if not (is_prose(row.cell(0), above=False) or is_setting(row.cell(0)))]
        self.middle = plain or self.rows[-2:-1]
        firsts = [row.cell(0) for row in self.middle]
        self.numbered, self.longest = in_series(firsts, least=1), max(len(first.split()) for first in firsts)
        self.labels = set(map(stem, firsts))
        self.starts = {stem(word) for first in firsts for word in _WORD.findall(first)[:1]}
        self.kinds = {stem(word) for row in self.middle for word in _words(row) if re.search(r"\d", word)}

    @cached_property
    def uses(self) -> Counter[str]:
        """In how many rows each word stands."""
        return Counter(word for row in self.rows for word in set(_words(row)))

    def is_unlike(self, row: Row, inner: Row) -> bool:
        """Whether `row` seems no part of the list. `inner` is the next row towards its middle."""
        words, first, above = _words(row), row.cell(0), row.line < inner.line
        alike = words and stem(words[0]) in self.starts and (self.spaced or len(words) < 3 or row.cells[1:])
        if first.startswith("'") or alike or stem(first) in self.labels:
            return False
        known = [self._is_known(word) for cell in row.cells[1:] for word in _WORD.findall(cell)]
        if above and is_setting(first) and len(first) > 1 and len(known) == 1:
            return True
        if known and all(known):
            return False
        if is_prose(" ".join(row.cells) if self.spaced else first, above=above) or (
            known and is_setting(first)
        ):
            return True
        if not re.match(r"[^\W\d]{2}", first) or self._is_known(words[0]) or 2 * sum(known) > len(known):
            return False
        # Among names, one more name is a row. Only a sentence, a date or a gap before it says otherwise.
        lone = len(row.cells) == 1
        sentence = (
            len(words) > max(2, self.longest) and (self.spaced or lone) and any(map(str.islower, words[1:]))
        )
        dated = any(re.search(r"\d", word) and stem(word) not in self.kinds for word in words[1:])
        apart = row.line + (1 if above else -1) in self.blank
        title = above and lone and (self.starts == {"0"} or all(len(each.cells) > 1 for each in self.middle))
        return sentence or dated or apart or title or (self.numbered and len(words) > 1)

    def _is_known(self, word: str) -> bool:
        return stem(word) in self.kinds or self.uses[word] > 1


def _words(row: Row) -> list[str]:
    return _WORD.findall(" ".join(row.cells))
