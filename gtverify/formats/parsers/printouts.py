"""Matrices as Python, numpy, MATLAB and R print them, or as they are typed in: brackets and wrapped rows."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from gtverify.core.errors import InputError
from gtverify.formats.cells import MAX_SNIFFED, quote
from gtverify.formats.parsers.delimited import OUR_HEADER
from gtverify.formats.table import Table, number_rows

# A matrix in brackets, as in `>>> A = np.array([[1, 0], [0, 1]], dtype=int)`.
_OPENING = r"(?:>+ *)?(?:[A-Za-z_][\w.]* *(?::?=|<-)\s*)?(?:[A-Za-z_][\w.]*\(\s*)*(?=[\[{](?!,|\d+,\]))"
_ROW = r"[\[{][^\[\]{}]*[\]}]|\([\d, ]+\)"
_ROWS = rf"(?:(?:{_ROW})[\s,;]*)++"
_CLOSING = r"(?:[\s,;)]|(?:dtype|shape|device) *= *(?:\([\d, ]*\)|[\w.:'\"]+))*+"
_BRACKETS_START = re.compile(rf"""{_OPENING}[\s\[{{(]+([\d'"\]}}]|True|False|$)""")
_BRACKETS = re.compile(rf"{_OPENING}(?:[\[{{]\s*(?P<nested>{_ROWS})[\]}}]|(?P<flat>{_ROWS})){_CLOSING}")
_VECTOR = re.compile(r"(?:(?:np\.)?array\(\s*)?\[([^\[\]]*)\](?:,\s*dtype=\w+)?\s*\)?")

# A matrix in blocks of columns. MATLAB shows `A =`, a size and `Columns 1 through 8`; R shows `[,1]`.
_VARIABLE = re.compile(r"[A-Za-z]\w* =(?: *\d+[x\u00d7]\d+.*)?")
_SIZE = re.compile(r"(?:\w+ = *)?(\d{1,9})[x\u00d7](\d{1,9})\b")
_COLUMNS = re.compile(r"(?:Columns? |\[,)(\d{1,9})(?:(?: through | and |\].*\[,)(\d{1,9}))?[:\]]?")

_TABLE_OR_RECORD = re.compile(r"\d[\s,;]+\d|,.*\d|\t|^[\w ]+([,;][\w ]+)+$|\($")
_SPARSE_ENTRY_OR_FIELD = re.compile(r"\(\d+, ?\d+\)\s+[\d.]+$|[\w.]+ *(?::?=|<-) *[\[{]\s*[\[{]")

_MAX_TITLE_LINES = 4
_MAX_CODE_LINES = 30


def vector(text: str) -> Table | None:
    """One row, if `text` is a vector as numpy prints it."""
    printed = _VECTOR.fullmatch(text)
    return _table([_cells(printed[1].replace(";", " "))]) if printed else None


def table_of(lines: list[str], notes: list[str]) -> Table | None:
    """The rows of the matrix, if `lines` are a printout."""
    if OUR_HEADER.match(lines[0]):
        return None
    head = list(islice(_filled_lines(lines), _MAX_CODE_LINES))
    titles: list[str] = []
    for number, text in head[:_MAX_TITLE_LINES]:
        if _BRACKETS_START.match(text):
            notes += titles
            return _table(_rows_in_brackets(lines, number))
        if _TABLE_OR_RECORD.search(text[:MAX_SNIFFED]):
            break  # any brackets are within it
        if not _VARIABLE.fullmatch(text):
            titles.append(f"skipped line {number}: {quote(text)}")
    for number, text in head:
        if _SPARSE_ENTRY_OR_FIELD.match(text):
            raise InputError(
                f"line {number}: gtverify cannot read a list in brackets inside a record or a program, "
                "nor the printout of a sparse matrix, which may hide empty columns. "
                "Save the whole matrix or list alone"
            )
    if any(_VARIABLE.fullmatch(text) or _COLUMNS.fullmatch(text) for _, text in head[:_MAX_TITLE_LINES]):
        return _table(_rows_in_blocks(_filled_lines(lines)))
    return None


def _filled_lines(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The number and the text of each line that is more than a comment."""
    for number, line in enumerate(lines, 1):
        if text := line.partition("#")[0].partition("%")[0].strip():
            yield number, text


def _table(rows: list[list[str]]) -> Table:
    if any("..." in row or "⋮" in row for row in rows):
        raise InputError("the printout is cut short with '...'. Print the whole matrix, or save it to a file")
    return Table(number_rows(rows), separator=" ", line_word="row", bare=True)


def _cells(text: str) -> list[str]:
    """Quoted texts and words. Two commas with nothing between them give a blank."""
    return list(map("".join, re.findall(r"""'([^']*)'|"([^"]*)"|([^\s,]+)|,\s*,""", text)))


def _rows_in_brackets(lines: list[str], first: int) -> list[list[str]]:
    """The rows in [[1, 0], [0, 1]] or [1 0; 0 1], or in one pair of brackets each, from line `first`."""
    matrix = _BRACKETS.fullmatch("\n".join(text for _, text in _filled_lines(lines[first - 1 :])))
    if not matrix:
        raise InputError(
            f"line {first}: the brackets that open here do not hold one matrix. They must be closed, "
            "the rows must not be cut short with '...', and nothing may stand outside the rows"
        )
    rows = [row[1:-1] for row in re.findall(_ROW, matrix["nested"] or matrix["flat"])]
    if matrix["flat"] and len(rows) == 1:
        # MATLAB ends a row at a semicolon or a line, unless ... runs it on.
        rows = list(filter(str.strip, re.split("[;\n]", rows[0].replace("...\n", " "))))
    return list(map(_cells, rows))


def _rows_in_blocks(lines: Iterable[tuple[int, str]]) -> list[list[str]]:
    """The rows of a printout that shows some of the columns at a time."""
    blocks: list[list[list[str]]] = []
    size, width, last_column = None, None, 0
    for number, text in lines:
        heading, cells = _COLUMNS.fullmatch(text), re.sub(r"^\[\d+,\]", "", text).split()
        if heading and int(heading[1]) == last_column + 1 and (width or not blocks):
            width = int(heading[2] or heading[1]) - last_column
            last_column += width
            blocks.append([])
        elif not blocks and (_VARIABLE.fullmatch(text) or _SIZE.match(text) or text[0] == ">"):
            size = _SIZE.match(text) or size
        elif text.strip(">"):  # more than a prompt
            if heading or "=" in text or width not in (None, len(cells)):
                raise InputError(f"line {number}: {quote(text)} does not continue the matrix above it")
            blocks = blocks or [[]]
            blocks[-1].append(cells)
    if len(set(map(len, blocks))) > 1:
        raise InputError("the blocks of columns do not all have the same number of rows")
    rows = [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]
    if size and rows and (int(size[1]), int(size[2])) != (len(rows), len(rows[0])):
        raise InputError(f"the printout says {size[1]} x {size[2]}, but shows {len(rows)} x {len(rows[0])}")
    return rows
