"""Matrices as Python, numpy, MATLAB and R print them, or as they are typed in: brackets and wrapped rows."""

import re
from collections.abc import Iterable, Iterator
from itertools import islice

from gtverify.core.errors import InputError
from gtverify.formats.cells import ENOUGH, shown
from gtverify.formats.parsers.delimited import OUR_HEADER
from gtverify.formats.table import Table, numbered

_NAME = r"(?:>+ *)?(?:[A-Za-z_][\w.]* *(?::?=|<-)\s*)?"
_OPENING = re.compile(_NAME + r"(?:[A-Za-z_][\w.]*\(\s*)*(?=[\[{](?!,))")
_FIRST_CELL = re.compile(r"""[^\[{]*[\[{][\s\[{(]*([\d'"\]}]|True|False|$)""")
_CLOSING = re.compile(r"(?:[\s,;)]|(?:dtype|shape|device) *= *(?:\([\d, ]*\)|[\w.:'\"]+))*")
_BRACKET = re.compile(r"[\[\]{}]|\([\d, ]+\)")
_SHOWN = re.compile(r"[A-Za-z]\w* =(?: *\d+[x\u00d7]\d+.*)?")
_SIZE = re.compile(r"(?:\w+ = *)?(\d{1,9})[x\u00d7](\d{1,9})\b.*")
_COLUMNS = re.compile(r"Columns? (\d{1,9})(?: (?:through|and) (\d{1,9}))?:?")
_R_COLUMNS = re.compile(r"\[,(\d{1,9})\](?:.*\[,(\d{1,9})\])?")
_R_ROW = re.compile(r"^\[\d+,\]")
_SPARSE = re.compile(r"\(\d+, ?\d+\)\s+[\d.]+")
_VECTOR = re.compile(r"(?:(?:np\.)?array\(\s*)?\[([^\[\]]*)\](?:,\s*dtype=\w+)?\s*\)?")
_ASSIGNED_ROWS = re.compile(r"[\w.]+ *(?::?=|<-) *[\[{]\s*[\[{]")
_CUT_SHORT = "the printout is cut short with '...'. Print the whole matrix, or save it to a file"
_MAX_TITLES = 4
_MAX_CODE = 30  # lines, before the rows


def vector(text: str) -> Table | None:
    """One row, if `text` is a vector as numpy prints it."""
    printed = _VECTOR.fullmatch(text)
    return _bare([_cells(printed[1].replace(";", " "))]) if printed else None


def table_of(lines: list[str], notes: list[str]) -> Table | None:
    """The rows of the matrix, if `lines` are a printout."""
    if OUR_HEADER.match(lines[0]):
        return None
    head = [text for _, text in islice(_filled(lines), _MAX_TITLES)]
    if any(map(_SPARSE.fullmatch, head)):
        raise InputError("the printout of a sparse matrix may hide empty columns. Print or save it in full")
    for at, text in enumerate(head):
        if text.endswith("("):
            break  # a record has begun
        if _OPENING.match(text) and _FIRST_CELL.match(text) and not _R_ROW.match(text):
            kept = list(_filled(lines))
            titles = [(number, text) for number, text in kept[:at] if not _SHOWN.fullmatch(text)]
            notes += [f"skipped line {number}: {shown(text)}" for number, text in titles]
            return _bare(_bracketed("\n".join(text for _, text in kept[at:])))
        if re.search(r"\d[\s,;]+\d|,.*\d|\t|^[\w ]+([,;][\w ]+)+$", text[:ENOUGH]):
            break  # a table has begun, so any brackets are within it
    if any(pattern.fullmatch(text) for text in head for pattern in (_SHOWN, _COLUMNS, _R_COLUMNS)):
        return _bare(_blocks(_filled(lines)))
    for number, text in islice(_filled(lines), _MAX_CODE):
        if _ASSIGNED_ROWS.match(text):
            raise InputError(
                f"line {number}: a list in brackets starts here, inside a record or a program that gtverify "
                "cannot read. Save that list alone, from its first bracket to its last"
            )
    return None


def _filled(lines: list[str]) -> Iterator[tuple[int, str]]:
    """The number and the text of each line that is more than a comment."""
    texts = (line.partition("#")[0].partition("%")[0].strip() for line in lines)
    return (each for each in enumerate(texts, 1) if each[1])


def _bare(rows: list[list[str]]) -> Table:
    if any("..." in row or "⋮" in row for row in rows):
        raise InputError(_CUT_SHORT)
    return Table(numbered(rows), separator=" ", line_word="row", bare=True)


def _cells(text: str) -> list[str]:
    quoted = re.findall(r"""'([^']*)'|"([^"]*)"|([^\s,]+)|(,\s*,)""", text)
    return ["".join(groups[:3]) for groups in quoted]


def _bracketed(text: str) -> list[list[str]]:
    """The rows in [[1, 0], [0, 1]] or [1 0; 0 1], or in one pair of brackets each."""
    opening = _OPENING.match(text)
    at = opening.end() if opening else 0
    groups: list[str] = []
    depths: set[int] = set()
    depth = wholes = 0
    innermost = False
    for bracket in _BRACKET.finditer(text, at):
        between, at = text[at : bracket.start()], bracket.end()
        if bracket[0] in "]}" and innermost:
            groups.append(between)
            depths.add(depth)
        elif between.strip(" \t\n,;"):
            raise _stray(between.strip(" \t\n,;"))
        if bracket[0][0] == "(":
            groups.append(bracket[0][1:-1])
            depths.add(depth + 1)
        innermost = bracket[0] in "[{"
        depth += innermost - (bracket[0] in "]}")
        wholes += depth == 0
        if not 0 <= depth <= 2 or len(depths) > 1 or (wholes > 1 and depths != {1}):
            raise InputError("the brackets do not hold one matrix of rows and columns")
        if depth == 0 and _CLOSING.fullmatch(text, at):
            break
    else:
        raise InputError("a bracket is not closed") if depth else _stray(text[at:].strip())
    if len(groups) == 1 and depths == {1}:
        # MATLAB ends a row at a semicolon or a line, unless ... runs it on.
        groups = [row for row in re.split("[;\n]", groups[0].replace("...\n", " ")) if row.strip()]
    return list(map(_cells, groups))


def _stray(text: str) -> InputError:
    return InputError(_CUT_SHORT if "..." in text else f"found {shown(text)} outside the rows of the matrix")


def _blocks(lines: Iterable[tuple[int, str]]) -> list[list[str]]:
    """The rows of a printout that shows some of the columns at a time."""
    blocks: list[list[list[str]]] = []
    size, width, last = None, None, 0
    for number, text in lines:
        if heading := _COLUMNS.fullmatch(text) or _R_COLUMNS.fullmatch(text):
            if int(heading[1]) != last + 1 or (blocks and width is None):
                raise InputError(
                    f"line {number}: expected columns from {last + 1} on, but found {shown(text)}"
                )
            last = int(heading[2] or heading[1])
            width = last + 1 - int(heading[1])
            blocks.append([])
        elif not blocks and (_SHOWN.fullmatch(text) or _SIZE.fullmatch(text) or text[0] == ">"):
            size = _SIZE.fullmatch(text) or size
        elif text not in (">>", ">"):
            cells = _R_ROW.sub("", text).split()
            if width not in (None, len(cells)) or "=" in text:
                raise InputError(
                    f"line {number}: expected a row of {width or 'the same'} columns, but found {shown(text)}"
                )
            blocks = blocks or [[]]
            blocks[-1].append(cells)
    if len(set(map(len, blocks))) > 1:
        raise InputError("the blocks of columns do not all have the same number of rows")
    rows = [[cell for part in parts for cell in part] for parts in zip(*blocks, strict=True)]
    if size and rows and (int(size[1]), int(size[2])) != (len(rows), len(rows[0])):
        raise InputError(f"the printout says {size[1]} x {size[2]}, but shows {len(rows)} x {len(rows[0])}")
    return rows
