"""What inferring gives: one role for every row and every column of a table.

A row is data until it is given another role, and it stays in the frame whatever its role. So no guess can
lose a row: the reader sees each of them, and checks that it fits its role.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError
from gtverify.core.orientation import Role
from gtverify.core.spelling import option
from gtverify.formats.cells import NOTATIONS, in_series, is_well, mark_of, shown, shown_all
from gtverify.formats.table import Packed, Row, Table

ZERO, ONE, BLANK, OTHER = range(4)
"""What a cell of a grid may be."""

ROSTERS: dict[str, Role] = {"# all pools": "pools", "# all items": "items"}
"""The first cells of the rows in which we list a whole side, where the list itself would not give it back."""

Group = tuple[int, ...]
"""One column, or several that make one label."""

_FLAG = re.compile(r"(?<=\d)\*+$")
_MOST_SHOWN = 5


class NoDesignError(InputError):
    """A table that does not look like a design at all, as against a design with a fault in it."""


class Part(Enum):
    """The role of a row that is not data."""

    HEADER = auto()
    TITLE = auto()
    """What the rows are called, on a row of its own below the header."""
    TOTALS = auto()
    ROSTER = auto()
    COMMENT = auto()
    PROSE = auto()
    """A title, a footer or a setting."""
    SKIPPED = auto()
    """By the user's own word."""
    CONTROL = auto()
    OMITTED = auto()
    """By the instrument's word."""


class Use(Enum):
    """The role of a column."""

    LABEL = auto()
    DATA = auto()
    """Marks, members or results."""
    COUNT = auto()
    AMOUNT = auto()
    """Where it is 0, the row's pair does not hold."""
    UNUSED = auto()


@dataclass(frozen=True)
class Frame:
    """A table whose rows each have one role."""

    table: Table
    body: list[Row]
    """The rows of data."""
    others: dict[Row, Part] = field(default_factory=dict)
    headings: Sequence[str] = ()
    """The cells of the header, each over its own column."""
    notes: list[str] = field(default_factory=list)
    """What was assumed."""

    def giving(self, part: Part, rows: Iterable[Row]) -> Self:
        """With `rows` in the role `part`."""
        given = dict.fromkeys(rows, part)
        body = [row for row in self.body if row not in given] if given else self.body
        return replace(self, body=body, others=self.others | given)

    def headed(self, header: Row, headings: Sequence[str] | None = None) -> Self:
        """With `header` as the header."""
        return replace(self.giving(Part.HEADER, [header]), headings=headings or header.cells)

    def recut(self, rows: list[Row]) -> Self:
        """With the cells of the body put into other rows, as when it is turned round."""
        return replace(self, body=rows)

    def rows(self, part: Part) -> list[Row]:
        """The rows in the role `part`, from the top."""
        return sorted((row for row, each in self.others.items() if each is part), key=lambda row: row.line)

    @property
    def header(self) -> Row | None:
        """The row that labels the columns."""
        return next(reversed(self.rows(Part.HEADER)), None)

    @property
    def width(self) -> int:
        """How many columns there are."""
        return max(len(self.headings), max((len(row.cells) for row in self.body), default=0))

    def heading(self, column: int) -> str:
        """Blank past the end of the header."""
        return self.headings[column] if column < len(self.headings) else ""

    def skipped(self, rows: Sequence[Row]) -> list[str]:
        """Notes that say that `rows` were left out."""
        notes = [
            f"skipped {self.table.place(row)}: {shown(self.table.text(row))}" for row in rows[:_MOST_SHOWN]
        ]
        return (
            [*notes, f"skipped {len(rows) - _MOST_SHOWN:,} more like these"] if rows[_MOST_SHOWN:] else notes
        )

    def left_out(self, columns: Sequence[int]) -> list[str]:
        """The note that says that `columns` were left out, if there are any."""
        names = shown_all(self.heading(at) or str(at + 1) for at in columns)
        return [f"left out the column{'s' if columns[1:] else ''} {names}"] if columns else []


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
