"""Lines of text, cut into cells at whichever separator they use."""

import csv
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import chain, pairwise

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import MAX_SNIFFED, mostly
from gtverify.formats.table import Packed, Row, Table

OUR_HEADER = re.compile(r"(?:pool|item|pool\\item|sample(?=.source_plate)|Source Plate Name)([\t,])")
"""How the tables that we write begin, whatever their labels hold."""

_SEPARATORS = "\t;,|"
_MIN_PACKED_LENGTH = 200  # characters in a line, from which packing it saves time

_MARKDOWN_FENCE_OR_RULE = re.compile(r"\s*(```\w*|\|( ?:?-{3,}:? ?\|)+)\s*")
_EXCEL_SEPARATOR_LINE = re.compile(r'"?sep=([\t;,|])"?[\t;,]*')
_DATA_LINE = re.compile(r'(?![#%*] |//|"\* )\s*\S')  # not blank, a comment, or an instrument's setting
_ASSIGNMENT = re.compile(r"^([A-Za-z]+[ _]?\d+) (?:=|->|-)(?= [\[{]?[A-Za-z _]*\d)")  # Pool 1 = 3, 4
_COLON_LABEL = re.compile(r'[^:,;|\t"#%]+:(?=\s|$)')  # Pool 1: 3, 4
_GROUPS = re.compile(r" *(?:\S+ {1,2})+\S+(?: {3,}(?:\S+ {1,2})+\S+)+ *")  # 1 2 3    4 5 6
_PLAIN_COMMENT = re.compile(r'(?!# all |[^"]*"[^"]*"$)[#%*] ')
"""A comment in which quotation marks mean nothing. They do count in a roster, and around a last cell."""


def table_of(lines: list[str], skipped: Sequence[range] = (), *, names: bool = False) -> Table:
    """The cells of `lines`. The `skipped` ones, by number, stay whole and have no say in the separator.

    `names` says that the cells hold names, in which spaces, colons and signs mean nothing.
    """
    verbatim = {
        at: lines[at - 1] for each in skipped for at in range(each.start, min(each.stop, len(lines) + 1))
    }
    lines = [
        "" if ("`" in line or "|" in line) and _MARKDOWN_FENCE_OR_RULE.fullmatch(line) else line
        for line in lines
    ]
    for at in verbatim:
        lines[at - 1] = ""
    if stated := _EXCEL_SEPARATOR_LINE.fullmatch(lines[0]):
        lines[0] = ""
    sample = _sample(lines)
    if not names and mostly(_ASSIGNMENT.match, sample):
        lines = [_ASSIGNMENT.sub(r"\1:", line) for line in lines]
        sample = _sample(lines)
    stated = stated or OUR_HEADER.match(sample[0] if sample else "")
    labelled = not (stated or names) and mostly(_COLON_LABEL.match, sample)
    separator = stated[1] if stated else _guess_separator(sample, labelled, names)
    quoted = _quote_numbered_labels(lines, sample) if separator == " " and not labelled else lines
    rows = _rows(quoted, separator, labelled, names)
    if verbatim:
        rows = (Row.of(row.line, [verbatim[row.line]]) if row.line in verbatim else row for row in rows)
    grouped = separator == " " and mostly(_GROUPS.fullmatch, sample)
    return replace(Table.of(rows, separator=separator), grouped=grouped, lines=lines)


def _sample(lines: list[str]) -> list[str]:
    """The start of some lines from both ends, without comments unless there is nothing else."""
    data = list(filter(_DATA_LINE.match, lines)) or list(filter(str.strip, lines))
    del data[MAX_SNIFFED // 2 : -MAX_SNIFFED // 2]
    return [line[: 10 * MAX_SNIFFED] for line in data]


def _guess_separator(sample: list[str], labelled: bool, names: bool) -> str:
    """The one that most lines have. Another may separate the members of a list within one cell."""
    lines = list(map(_hide_other_commas, sample))

    def rank(separator: str) -> tuple[int, bool, int]:
        """Ties go to a tab, and then to the one that comes earliest in the lines."""
        places = [line.find(separator) for line in lines if separator in line]
        return len(places), separator == "\t", -sum(places)

    best = max(_SEPARATORS, key=rank)
    count = rank(best)[0]
    if names:  # some in a list may be written as "Lee, Ann", and a short table may have many titles
        cut = sum(best in line.replace(", ", "") for line in lines) > 1 or 2 * count > len(lines)
        return best if cut else "\t"
    # Lines of one word suit any separator, so only lines that spaces alone would cut count against it.
    bodies = [line.partition(":")[2] if labelled else line for line in lines if best not in line]
    spaced = sum(bool(re.search(r"\S\s+\S|^ *[01]+ *$", line)) for line in bodies)
    return best if count > spaced or count == spaced > 1 else " "


def _hide_other_commas(line: str) -> str:
    """`line` without quoted text, headings such as [,1] that R prints, and decimal commas."""
    line = re.sub(r'"[^"]*"|\[,\d+\]|\[\d+,\]', "_", line)
    decimals = len(re.findall(r"(?<![^\s;|])\d+,\d+(?:[eE][-+]?\d+)?(?![^\s;|])", line))
    return line.replace(",", ".") if decimals >= max(2, line.count(",") - 1) else line


def _quote_numbered_labels(lines: list[str], sample: list[str]) -> list[str]:
    """Quote the labels Pool 1, Pool 2, ... so that spaces do not cut them. They must count up by one."""
    words = {
        word for line in sample if '"' not in line for word in re.findall(r"(?<!\S)[A-Za-z]+(?= \d)", line)
    }
    for word in sorted(filter(role_of_label, words))[:4]:
        label = re.compile(rf"(?<!\S){word} (\d{{1,9}})(?!\S)")
        numbers = list(map(int, label.findall("\n".join(lines))))
        if {second - first for first, second in pairwise(numbers)} == {1}:
            lines = [label.sub(r'"\g<0>"', line) for line in lines]
    return lines


def _rows(lines: list[str], separator: str, labelled: bool, names: bool) -> Iterator[Row]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if "#" in line and '"' not in line and not names:
            uncommented = re.sub(r"(?<=\d) +# .*", "", line)
            if separator == " " or separator in uncommented:  # in a first cell, "Plate 1 # 2" is a label
                line = uncommented
        if separator == " ":
            line = line.replace("\t", " ").strip()
        if labelled and (label := _COLON_LABEL.match(line)):
            rest = line[label.end() :].strip(" ").removeprefix(separator)
            yield Row.of(number, [label[0], *_cells(rest, number, separator, numbered)])
        elif len(line) > _MIN_PACKED_LENGTH and (packed := _pack(line, separator)):
            yield Row(number, packed, len(packed) + line.endswith(separator))
        else:
            yield Row.of(number, _cells(line, number, separator, numbered))


def _pack(line: str, separator: str) -> Packed | None:
    """The cells of `line`, if all after the first are 0 or 1 and are written alike. It saves time."""
    first_cell = f'("[^"]*"|[^"{separator}]*)[{separator}]'
    start = re.match(rf"{first_cell}(?=[01]((?:\.0+(?:e\+00)?)?[{separator}] ?))", line)
    if not start:
        return None
    rest, gap = line[start.end() :], start[2]  # the gap is all between one bit and the next, such as ".0, "
    bits = rest[:: 1 + len(gap)]
    # With each 1 made a 0, the line must be one cell over and over. Its last gap may be cut short.
    zeros, expected = rest.replace("1", "0"), ("0" + gap) * len(bits)
    if zeros not in (expected, expected.rstrip(), expected.rstrip(separator + " ")):
        return None
    if "0" in gap and rest.count("1") > bits.count("1"):  # such as 0.1
        return None
    return Packed(start[1].strip('"').strip(), bits)


def _cells(line: str, number: int, separator: str, following: Iterator[tuple[int, str]]) -> list[str]:
    """The cells of one line. A quoted cell may run on into the `following` lines."""
    if '"' not in line or _PLAIN_COMMENT.match(line):
        return line.split(None if separator == " " else separator)
    if separator != " ":  # csv allows no space after a closing quotation mark
        line = re.sub(f'(?<=[^"{separator}]") +(?=[{separator}]|$)', "", line)
    feed = chain([line + "\n"], (text + "\n" for _, text in following))
    try:
        cells = next(csv.reader(feed, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(f"line {number}: a quoted cell is not closed properly ({error})") from error
    if any("\n" in cell and separator in cell for cell in cells):
        raise InputError(f"line {number}: a quotation mark swallows the next line. Is it a stray one?")
    return [cell.replace("\n", " ") for cell in cells]
