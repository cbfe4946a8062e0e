"""What the parsers give: rows of text cells that know their place, with any titles and comments."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import partial
from itertools import chain
from typing import NamedTuple, Self, overload

from gtverify.core.errors import InputError
from gtverify.formats.cells import MAX_SNIFFED, Labels, is_missing, quote, quote_all

Group = tuple[int, ...]
"""One column, or several that make one label."""

_MAX_SHOWN = 5


class Packed(Sequence[str]):
    """The cells of a long row, one of any kind and then only 0s and 1s, at a byte each."""

    def __init__(self, first: str, bits: str) -> None:
        self.first, self.bits = first, bits

    def __len__(self) -> int:
        return 1 + len(self.bits)

    def __iter__(self) -> Iterator[str]:
        return chain([self.first], self.bits)

    @overload
    def __getitem__(self, index: int) -> str: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[str]: ...
    def __getitem__(self, index: int | slice) -> Sequence[str]:
        at = range(len(self))[index]
        if isinstance(at, int):
            return self.bits[at - 1] if at else self.first
        if at.step != 1 or not at:
            return [self[each] for each in at]
        if at.start == 0:
            return Packed(self.first, self.bits[: at.stop - 1])
        return self.bits[at.start - 1 : at.stop - 1]  # a string is itself a sequence of one-character cells


class Cell(NamedTuple):
    """The text of a cell, and where the file has it."""

    text: str
    table: "Table"
    line: int
    column: int

    @property
    def place(self) -> str:
        """As in "line 3, column 2"."""
        column = self.column + self.table.indent
        place = f"{self.table.line_word} {self.line}, column {column + 1}"
        if self.table.sheet is None:
            return place
        from xlsxwriter.utility import xl_col_to_name

        return f"{place} (cell {xl_col_to_name(column)}{self.line})"

    def error(self, message: str) -> InputError:
        """An error that names its place."""
        return InputError(f"{self.place}: {message}")


@dataclass(slots=True, eq=False)
class Row:
    """One line of a file or row of a sheet, or cells from several that were put in a row."""

    line: int
    """From 1."""
    cells: Sequence[str]
    """Without the space around each, and without blank cells at the end."""
    width: int
    """How many cells there were, with the blank ones at the end."""
    origin: Callable[[int], Cell] | None = None
    """Where the cell in each column came from, if the file has no such row."""

    @classmethod
    def of(cls, line: int, cells: Iterable[str], origin: Callable[[int], Cell] | None = None) -> Self:
        """From cells as they were written."""
        kept = list(map(str.strip, cells))
        width = len(kept)
        while kept and not kept[-1]:
            kept.pop()
        return cls(line, tuple(kept), width, origin)

    @classmethod
    def from_cells(cls, cells: Sequence[Cell]) -> Self:
        """A new row of `cells`, which keep their places."""
        return cls.of(cells[0].line, (cell.text for cell in cells), cells.__getitem__)

    def cell(self, column: int) -> str:
        """The cell at `column`, from 0. It is blank past the end of the row."""
        return self.cells[column] if column < len(self.cells) else ""

    def label(self, columns: Sequence[int]) -> str:
        """The label in `columns`. Several, such as a plate and a well, make one: 1-A1."""
        if len(columns) == 1:
            return self.cells[columns[0]] if columns[0] < len(self.cells) else ""  # as `cell`, but faster
        parts = [self.cell(column) for column in columns]
        return "-".join(parts) if all(parts) else ""

    @property
    def first(self) -> str:
        """The first cell, where a label would be."""
        return self.cells[0] if self.cells else ""

    @property
    def rest(self) -> Sequence[str]:
        """The cells after the first."""
        return self.cells[1:]

    @property
    def filled(self) -> list[str]:
        """The cells that are not blank."""
        return list(filter(None, self.cells))

    @property
    def is_comment(self) -> bool:
        """Whether it starts as comments do. So may a label, such as #12."""
        return bool(self.cells) and self.cells[0].startswith(("#", "%", "//")) and not is_missing(self.first)


@dataclass(frozen=True)
class Table:
    """The rows of a text file, of one sheet, or of one value in JSON."""

    rows: list[Row]
    blank_rows: list[Row] = field(default_factory=list)
    separator: str = ""
    """A space stands for any run of spaces, so that no cell can be blank. A sheet has none."""
    sheet: str | None = None
    indent: int = 0
    """How many blank columns were cut from the left."""
    line_word: str = "line"
    """What the user calls a row of this table."""
    bare: bool = False
    """Whether the syntax shows that every row is data, with no header and no labels, as in [[1, 2], []]."""
    labels: Labels | None = None
    """Where the syntax has put labels, as the keys of JSON do."""
    grouped: bool = False
    """Whether wide gaps set the cells of every line apart in groups."""
    lines: Sequence[str] = ()
    """The text that was cut into cells, if the table came from text."""

    @classmethod
    def of(cls, rows: Iterable[Row], *, separator: str = "", sheet: str | None = None) -> Self:
        """With blank rows set aside and the blank margin cut."""
        filled: list[Row] = []
        blank: list[Row] = []
        for row in rows:
            (filled if row.cells else blank).append(row)
        indent = 0
        if not any(row.first for row in filled):
            indent = min((next(at for at, cell in enumerate(row.cells) if cell) for row in filled), default=0)
            filled = [Row(row.line, row.cells[indent:], row.width - indent) for row in filled]
        return cls(filled, blank, separator, sheet, indent, "line" if sheet is None else "row")

    @property
    def spaced(self) -> bool:
        """Whether spaces separate the cells, so that each word of a title is a cell too."""
        return self.separator == " "

    def cell(self, row: Row, column: int) -> Cell:
        """The cell of `row` at `column`, with its place."""
        if row.origin:
            return row.origin(min(column, row.width - 1))._replace(text=row.cell(column))
        return Cell(row.cell(column), self, row.line, column)

    def transpose(self, rows: Sequence[Row], first: int = 0) -> list[Row]:
        """A row for each column of `rows`, from the column `first` on."""

        def origin(column: int, at: int) -> Cell:
            return self.cell(rows[at], column)

        return [
            Row.of(rows[0].line, (row.cell(column) for row in rows), partial(origin, column))
            for column in range(first, max(len(row.cells) for row in rows))
        ]

    def place(self, row: Row, column: int | None = None) -> str:
        """As in "line 3" or, for a `column` from 0, "line 3, column 2"."""
        if column is None and not row.origin:
            return f"{self.line_word} {row.line}"
        return self.cell(row, column or 0).place

    def error(self, row: Row, column: int | None, message: str) -> InputError:
        """An error that names its place."""
        return InputError(f"{self.place(row, column)}: {message}")

    def text(self, row: Row) -> str:
        """The start of `row` as it was typed, without blank cells."""
        return (self.separator or " ").join(filter(None, row.cells[:20]))


class NoDesignError(InputError):
    """A table that does not look like a design at all, as against a design with a fault in it."""


class Part(Enum):
    """The role of a row that is not data."""

    HEADER = auto()
    TOTALS = auto()
    ROSTER = auto()
    """A row that names all pools or all items of a list."""
    COMMENT = auto()
    PROSE = auto()
    """A title, a footer or a setting."""
    PHRASE = auto()
    """Words next to the data that nothing marks as a title or a footer."""
    SKIPPED = auto()
    """Left out by an option."""


@dataclass(frozen=True)
class Frame:
    """A table whose rows are sorted into the data and the other parts. Its copies share one list of notes."""

    table: Table
    body: list[Row]
    """The rows of data."""
    others: dict[Row, Part] = field(default_factory=dict)
    headings: Sequence[str] = ()
    """The cells of the header, each over its own column."""
    notes: list[str] = field(default_factory=list)
    """What was assumed."""

    def with_part(self, part: Part, rows: Iterable[Row]) -> Self:
        """With `rows` in the role `part`."""
        given = dict.fromkeys(rows, part)
        body = [row for row in self.body if row not in given] if given else self.body
        return replace(self, body=body, others=self.others | given)

    def with_body(self, rows: list[Row]) -> Self:
        """With the cells of the body put into other rows, as when it is turned round."""
        return replace(self, body=rows)

    @property
    def inner_blank_rows(self) -> list[Row]:
        """The blank rows between the first row of data and the last."""
        return [row for row in self.table.blank_rows if self.body[0].line < row.line < self.body[-1].line]

    def column(self, column: int) -> list[str]:
        """The cell of each row of data."""
        return [row.cell(column) for row in self.body]

    def rows(self, *parts: Part) -> list[Row]:
        """The rows in any of these roles, from the top."""
        return sorted((row for row, part in self.others.items() if part in parts), key=lambda row: row.line)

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
            f"skipped {self.table.place(row)}: {quote(self.table.text(row))}" for row in rows[:_MAX_SHOWN]
        ]
        return [*notes, f"skipped {len(rows) - _MAX_SHOWN:,} more like these"] if rows[_MAX_SHOWN:] else notes

    def left_out(self, columns: Sequence[int]) -> list[str]:
        """The note that says that `columns` were left out, if there are any."""
        names = quote_all(self.heading(at) or str(at + 1) for at in columns)
        return [f"left out the column{'s' if columns[1:] else ''} {names}"] if columns else []


def number_rows(rows: Iterable[Iterable[str]]) -> list[Row]:
    """`rows` of cells, as lines 1, 2, 3, ..."""
    return [Row.of(*each) for each in enumerate(rows, 1)]


def sample_rows(rows: Sequence[Row]) -> Sequence[Row]:
    """A few hundred rows, spread evenly: enough to guess from, whatever the size of the file."""
    return rows[:: max(1, len(rows) // MAX_SNIFFED)]
