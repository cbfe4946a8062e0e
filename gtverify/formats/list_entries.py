"""A list as numbers: the owner and the members of each row, before any label is trusted."""

import re
from array import array
from collections import defaultdict
from itertools import count

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.sparse import Positions
from gtverify.formats.list_columns import ListLayout
from gtverify.formats.row_shapes import unflagged
from gtverify.formats.table import Row

_WORD = re.compile(r"[\w-]+")


class Entries:
    """The rows of `layout`. Each distinct cell has a number, in the order of its first use."""

    def __init__(self, layout: ListLayout) -> None:
        self.layout, self.frame, self.table, self.rows = (
            layout,
            layout.frame,
            layout.frame.table,
            layout.frame.body,
        )
        self.flagged = False
        """Whether some member was marked with a *."""
        self.owners: dict[str, int] = defaultdict(count().__next__)
        self.members: dict[str, int] = defaultdict(count().__next__)
        owners = (self.owners[row.label(layout.owner)] for row in self.rows)
        self.owner_ids = np.fromiter(owners, np.int32) if layout.owner else np.arange(len(self.rows))
        self.member_ids, self.lengths = self._plain_pairs() or self._lists()
        self.longest = int(self.lengths.max(initial=0))
        self.paired = bool(layout.owner) and len(self.owners) < len(self.rows)
        """Whether an owner has several rows."""

    def row_of(self, entry: int) -> Row:
        """The row in which `member_ids[entry]` stands."""
        return self.rows[np.searchsorted(np.cumsum(self.lengths), entry, "right")]

    def blame(self, cell: str, message: str) -> InputError:
        """An error at the first place where `cell` is an owner or a member."""
        row = next(row for row in self.rows if cell in (row.label(self.layout.owner), *self._members_of(row)))
        return self.table.error(row, list(row.cells).index(cell) if cell in row.cells else None, message)

    def _lists(self) -> tuple[Positions, Positions]:
        member_ids, lengths = array("i"), array("i")
        for members in map(self._members_of, self.rows):
            member_ids.extend(map(self.members.__getitem__, members))
            lengths.append(len(members))
        return np.asarray(member_ids), np.asarray(lengths)

    def _plain_pairs(self) -> tuple[Positions, Positions] | None:
        """As `_lists`, but several times faster, where each row has one member of one word."""
        columns, width = [at for group in self.layout.members for at in group], len(self.frame.headings)
        if len(columns) != 1 or columns[0] >= width or {len(row.cells) for row in self.rows} != {width}:
            return None
        cells = [row.cells[columns[0]] for row in self.rows]
        if not all(map(_WORD.fullmatch, set(cells))):
            return None
        return np.fromiter(map(self.members.__getitem__, cells), np.int32), np.ones(len(cells), np.int32)

    def _members_of(self, row: Row) -> list[str]:
        members = self.layout.members_of(row)
        if "*" in "".join(members) and (plain := list(map(unflagged, members))) != members:
            self.flagged = True
            return plain
        return members
