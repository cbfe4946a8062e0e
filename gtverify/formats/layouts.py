"""What inferring gives: one role for every row and every column of a table.

A row is data until it is given another role, and it stays in the frame whatever its role. So no guess can
lose a row: the reader sees each of them, and checks that it fits its role.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError
from gtverify.core.orientation import Role
from gtverify.core.spelling import option
from gtverify.formats.cells import NOTATIONS, in_series, is_well, mark_of, shown_all
from gtverify.formats.table import Frame as Frame
from gtverify.formats.table import Group as Group
from gtverify.formats.table import NoDesignError as NoDesignError
from gtverify.formats.table import Packed, Row
from gtverify.formats.table import Part as Part

ZERO, ONE, BLANK, OTHER = range(4)
"""What a cell of a grid may be."""

ROSTERS: dict[str, Role] = {"# all pools": "pools", "# all items": "items"}
"""The first cells of the rows in which we list a whole side, where the list itself would not give it back."""

_FLAG = re.compile(r"(?<=\d)\*+$")


class Use(Enum):
    """The role of a column."""

    LABEL = auto()
    DATA = auto()
    """Marks, members or results."""
    COUNT = auto()
    AMOUNT = auto()
    """Where it is 0, the row's pair does not hold."""
    UNUSED = auto()


class Notation(dict[str, int]):
    """The code of any cell, in one of `NOTATIONS`."""

    def __init__(self, name: str) -> None:
        self.name, self.takes_blanks = name, "" in NOTATIONS[name]
        self[""] = BLANK

    def __missing__(self, cell: str) -> int:
        mark = mark_of(cell)
        self[cell] = code = int(NOTATIONS[self.name].get(mark, OTHER)) if mark else OTHER
        return code

    def of(self, row: Row) -> bytes:
        """The code of each cell of `row`."""
        if isinstance(row.cells, Packed):
            bits = np.frombuffer(row.cells.bits.encode(), np.uint8) & 1  # "0" is even and "1" is odd
            return bytes([self[row.cells.first]]) + bits.tobytes()
        return bytes(map(self.__getitem__, row.cells))

    def codes(self, rows: Sequence[Row], width: int) -> NDArray[np.uint8]:
        """The codes of `rows`, with blanks up to `width`."""
        codes = bytearray()
        for row in rows:
            codes += self.of(row).ljust(width, bytes([BLANK]))
        return np.frombuffer(codes, np.uint8).reshape(len(rows), width)


@dataclass(frozen=True)
class GridLayout:
    """A table with one mark for each pool and item."""

    frame: Frame
    uses: Sequence[Use]
    notation: Notation
    codes: NDArray[np.uint8]
    """The code of each cell of the body."""
    blanks: bool
    """Whether a blank stands for 0."""
    rows_are: Role | InputError
    """If that is in doubt, the refusal. A fault in a cell is the more useful one, so this waits its turn."""


@dataclass(frozen=True)
class ListLayout:
    """A table in which each row names an owner and its members: a pool and its items, or the reverse."""

    frame: Frame
    owner: Group
    """Empty if owners go by their position."""
    members: Sequence[Group]
    rest: int | None = None
    """The column from which all cells are members too."""
    others: dict[int, Use] = field(default_factory=dict)
    """The role of each other column."""
    rows_are: Role | None = None
    """If nothing says, the reader refuses."""
    plural: bool = True
    """Whether a row may have several members, for all that the header says."""
    shared_cell: bool = False
    """Whether the members of a row may share one cell."""
    guessed: bool = False
    """Whether the columns were taken only for want of any others."""

    def member_cells(self, row: Row) -> list[str]:
        """The filled cells of `row` in the columns of members."""
        cells = [row.label(group) for group in self.members]
        if self.rest is not None:
            cells += row.cells[self.rest :]
        return list(filter(None, cells))

    def members_of(self, row: Row) -> list[str]:
        """The members that `row` names, each with any * that flags it."""
        cells = self.member_cells(row)
        if cells and cells[0][0] in "[{(" and cells[-1][-1] in "]})":
            parts = (part.strip(" '\"") for part in ",".join(cells)[1:-1].split(","))
            return [member for part in parts for member in _split(part, plural=True)]
        if self.shared_cell and len(cells) == 1 and cells[0][0] != "'" and not cells[0].isalnum():
            return _split(cells[0], plural=self.plural)
        return cells


@dataclass(frozen=True)
class ResultLayout:
    """A table in which each row names a pool and gives its result. Its other columns can only cast doubt."""

    frame: Frame
    label: Group
    result: int | None
    """None if the rows name the positive pools alone."""


@dataclass(frozen=True)
class NamedLayout:
    """A table whose columns are known by what they hold: a worklist, or a sample sheet."""

    frame: Frame
    columns: dict[str, int]

    def cell(self, row: Row, name: str) -> str:
        """The cell of `row` that holds `name`. It is blank if there is no such column."""
        return row.cell(self.columns[name]) if name in self.columns else ""

    def error(self, row: Row, name: str, message: str) -> InputError:
        """An error at that cell."""
        return self.frame.table.error(row, self.columns.get(name), message)


def which_columns(
    headings: Sequence[str], cause: str = "cannot tell which columns hold the pools and the items"
) -> InputError:
    """The error that lists the columns of a list to choose from."""
    columns = f"from {shown_all(filter(None, headings), 30)}" if headings else "by number"
    return NoDesignError(
        f"{cause}. Name them with {option('pool_column')} and {option('item_column')}, {columns}"
    )


def unflagged(member: str) -> str:
    """`member` without a * after its number."""
    return member if member[0] == "'" else _FLAG.sub("", member)


def _split(cell: str, *, plural: bool) -> list[str]:
    """The members in one cell. "S1 S2" is two, but "Sample 1" is one, and so is "Smith, J" under "name"."""
    parts = [part for part in map(str.strip, re.split("[,;|]", cell)) if part]
    if len(parts) != 1:
        return parts if plural or _alike(parts) else [cell]
    words = parts[0].split()
    short = plural and all((len(word) == 1 and word.isalpha()) or is_well(word) for word in words)
    return words if short or _alike(words) else parts


def _alike(words: list[str]) -> bool:
    return in_series(list(map(unflagged, words)), every=True)
