"""Which rows of a design look like its data and which like a header, going by what they have in common."""

import re
from collections import Counter
from collections.abc import Sequence

from gtverify.core.orientation import ROLES, role_of_labels
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_count,
    is_plural,
    is_remark,
    is_title,
    is_well,
    role_of_heading,
    role_of_title,
    stem,
    whole,
)
from gtverify.formats.headers import DATE, columns_named, is_note
from gtverify.formats.marks import ONE, OTHER, ZERO, Notation
from gtverify.formats.options import Options
from gtverify.formats.table import Frame, Row

_FLAG = re.compile(r"(?<=\d)\*+$")
_DIGIT = re.compile(r"\d")
_SPOILT = re.compile(r"(?i)-?0[.,]0*[1-9]\d*|nan|#\S+[!?]|#n/a")
"""What a program may leave in place of a mark."""
_VALUE = re.compile(rf"{_SPOILT.pattern}|na|[-+]?\d[\d.,e+]*")
_MAX_SAMPLED = 40  # rows of a grid
_OUR_HEADERS = ("pool", "items"), ("item", "pools"), ("pool", "item")


class ListShapes:
    """A row is data if other rows have its label or its members, or ones that are numbered alike."""

    def __init__(self, frame: Frame, options: Options) -> None:
        self.spaced, rows = frame.table.spaced, frame.body
        self.rows = rows if len(rows) <= ENOUGH else rows[: ENOUGH // 2] + rows[-ENOUGH // 2 :]
        self.middle = self.rows[len(self.rows) // 2].line
        self.ours = rows[0].cells in _OUR_HEADERS and not frame.table.blank_rows[1:]
        given = filter(None, (options.pool_column, options.item_column))
        self.names = [each for each in given if not re.fullmatch(r"[\d,+ ]+", each)]
        plain = {row for row in self.rows if not DATE.search(" ".join(row.cells[:ENOUGH]))}
        self.counted = plain if 2 * len(plain) > len(self.rows) else set(self.rows)
        """The rows that vouch for others. A date in a title does not vouch for one in a footer."""
        self.uses = Counter(key for row in self.counted for key in _keys(row))

    def _is_known(self, part: str, row: Row) -> bool:
        # A number above the data may be any setting, so it must be a member itself.
        key = part if part.isdecimal() and row.line < self.middle else ("any", stem(part))
        return self.uses[key] > (row in self.counted)

    def has_members(self, row: Row) -> bool:
        """Whether other rows have most of what follows the first cell. Words cut at spaces need more."""
        known = [self._is_known(part, row) for part in _parts(row.cells[1:])]
        return any(known) and (all(known) or 2 * sum(known) >= len(known) + 2 * self.spaced)

    def is_data(self, row: Row) -> bool:
        """Whether `row` belongs to the list, even if it has faults."""
        first, rest = row.cell(0), row.filled[1:]
        if first.startswith("'") or self.has_members(row):
            return True
        if row.is_comment or self.fits_as_header(row):
            return False
        if not first and row.line > self.middle and not is_note(row):
            return True  # a member with no owner, or the end of a list that runs down its column
        label = "".join(_parts([first])[:1])
        if max(self.uses[label], self.uses["first", stem(label)]) > (row in self.counted):
            return not (self.spaced and rest and first.isalpha())
        # We write an item in no pool as its label and a separator.
        written = self.ours and row.width > 1 and not (rest and is_note(row))
        return written or bool(rest and is_count(first))

    def is_long(self, row: Row) -> bool:
        """Whether a row that is unlike the others has too many cells for a phrase, so that it is read."""
        return not self.spaced and len(row.cells) > 2

    def fits_as_header(self, row: Row) -> bool:
        """Whether `row` has the columns that the user named, or headings, or words over numbers."""
        if self.names:
            return all(columns_named(row.cells, name) for name in self.names)
        cells, below = row.cells[:ENOUGH], [each for each in self.rows if each.line > row.line]
        body = [each for each in below if each.cells[1:]] or below  # one cell alone may be a footer
        if len(cells) < 2 or (self.spaced and not _are_headings(cells, body)):
            return False
        if is_title(cells[0]) or set(map(role_of_title, cells)) >= set(ROLES):
            return True
        unique = bool(body) and not any(self._is_known(part, row) for part in _parts(cells))
        if _DIGIT.search("".join(cells)):
            return unique and all(map(role_of_heading, cells[1:]))  # as in "pool 1, pool 2"
        numbers = all(_DIGIT.search("".join(each.cells[:9])) for each in body)
        covers = is_plural(cells[-1]) or all(len(each.cells) <= len(cells) for each in body)
        return any(map(is_title, cells)) or (unique and numbers and covers)

    def is_heading(self, cell: str) -> bool:
        """Whether `cell` names a kind of thing."""
        return is_title(cell) or cell in self.names


class GridShapes:
    """A row is data if it is mostly marks, or if its label is numbered like those of the rows that are."""

    def __init__(self, frame: Frame) -> None:
        self.notation, self.spaced = Notation(frame.body), frame.table.spaced
        rows = [
            row for row in frame.body[:: 1 + len(frame.body) // _MAX_SAMPLED] if not is_title(row.cell(0))
        ] or frame.body
        plain = [row for row in rows if 2 * self._others(row) < len(self._entries(row))] or rows
        widths = sorted((len(row.cells) for row in plain), reverse=True)
        self.sparse = self.notation.takes_blanks or not any(ZERO in self._codes(row) for row in plain)
        """Whether a row may end before the last column."""
        self.width = widths[0] if self.sparse else max(widths, key=widths.count)
        labels = [row.cell(0) for row in plain if self.notation[row.cell(0)] > ONE]
        self.labelled = 2 * len(labels) > len(plain)
        self.kind = stem(labels[len(labels) // 2]) if self.labelled and in_series(labels, least=1) else None

    def _entries(self, row: Row) -> list[str]:
        """The first filled cells of `row`, without its label."""
        return list(filter(None, row.cells[self.notation[row.cell(0)] == OTHER : ENOUGH]))

    def _codes(self, row: Row) -> list[int]:
        return list(map(self.notation.__getitem__, self._entries(row)))

    def _others(self, row: Row) -> int:
        return self._codes(row).count(OTHER)

    def is_data(self, row: Row) -> bool:
        """Whether `row` belongs to the grid, even if it has faults."""
        first, entries, others = row.cell(0), self._entries(row), self._others(row)
        words = [cell for cell in entries if self.notation[cell] > ONE and not _VALUE.fullmatch(cell)]
        if stem(first) == self.kind != "0":
            return not in_series(words)
        if not entries:
            return (
                stem(first) == self.kind
                or bool(_VALUE.fullmatch(first))
                or (self.labelled and first[:1] == "'")
            )
        spoilt = any(map(_SPOILT.fullmatch, entries)) and not is_title(first)
        if len(set(entries)) == len(entries) and row.cells[1:] and not spoilt:
            # A 0 and a 1 may only start the numbers of the columns.
            titled = is_title(first) and (others or len(entries) + 1 >= self.width)
            cornered = not first and (others or entries in (["0"], ["1"], ["0", "1"]))
            larger = others > 1 or (others and self.kind == "0" and whole(first) is None)
            if titled or cornered or (larger and (len(row.cells) > 3 or (whole(first) or 0) < 2)):
                return False
        if 2 * len(row.cells) <= self.width and first[:2].isalpha() and not self.sparse:
            return False  # a setting, such as "Version,1"
        marks = len(entries) - others
        return 2 * len(words) <= len(entries) and (marks > 0 or len(row.cells) >= self.width)

    def is_long(self, row: Row) -> bool:
        """Whether a row that is unlike the others has too many cells for a phrase, so that it is read."""
        full = len(row.cells) == self.width and not (self.spaced and row.cells[-1].isalpha())
        return len(row.cells) > 1 and (full or is_remark(row.cell(0)))

    def fits_as_header(self, row: Row) -> bool:
        """Whether `row` is meant to label the columns, even if it does not fit them."""
        cells, short = row.filled, self.width - len(row.cells)
        if len(row.cells) < 2 or self.is_data(row):
            return False
        if len(cells) <= 3 and row.cell(0) and None not in map(whole, cells) and short > self.labelled:
            return False  # sizes or parameters
        if in_series(cells) and (2 * len(cells) >= self.width or role_of_labels(cells)):
            return True
        if self.spaced:
            return self.labelled and 0 <= short <= 1
        return short <= self.labelled or len(cells) > max(2, self.width / 2)

    def is_heading(self, cell: str) -> bool:
        """Any label may head a column, so the fullest row is the header."""
        return True


Shapes = ListShapes | GridShapes


def _keys(row: Row) -> set[str | tuple[str, str]]:
    """Each part of `row`, and the stems of the first and of any of them."""
    parts = _parts(row.cells)
    return {*parts, *(("any", stem(part)) for part in parts), *(("first", stem(part)) for part in parts[:1])}


def _parts(cells: Sequence[str]) -> list[str]:
    """The first labels in `cells`, without brackets and the like."""
    parts = (
        part for cell in cells[: ENOUGH // 4] for part in split(cell[:ENOUGH].strip("[]{}()"), plural=True)
    )
    return list(filter(None, (part.strip("'\":*") for part in parts)))


def _are_headings(words: Sequence[str], body: list[Row]) -> bool:
    """Where spaces separate cells, a title such as "Samples in each pool" has cells too."""
    if all(role_of_heading(word) or is_count(word) or is_remark(word) for word in words):
        return True
    if len(words) == 2 and words[0].lower() in ("id", "name") and is_plural(words[1]):
        return True
    aligned = all(len(row.cells) == len(words) for row in body)
    joined = {"in", "of", "per", "by", "to", "for"} & {word.lower() for word in words}
    return aligned and not joined and any(map(role_of_heading, words[:2]))


def unflagged(member: str) -> str:
    """`member` without a * after its number."""
    return member if member[:1] == "'" else _FLAG.sub("", member)


def split(cell: str, *, plural: bool) -> list[str]:
    """The members in one cell. "S1 S2" is two, but "Sample 1" is one, and so is "Smith, J" under "name"."""
    if cell.isalnum():
        return [cell]
    parts = [part for part in map(str.strip, re.split("[,;|]", cell)) if part]
    if len(parts) != 1:
        return parts if plural or _alike(parts) else [cell]
    words = parts[0].split()
    short = plural and all((len(word) == 1 and word.isalpha()) or is_well(word) for word in words)
    return words if short or _alike(words) else parts


def _alike(words: list[str]) -> bool:
    return in_series(list(map(unflagged, words)), every=True)
