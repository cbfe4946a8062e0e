"""Lines of text, cut into cells at whichever separator they use."""

import csv
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import chain

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import ENOUGH
from gtverify.formats.table import Packed, Row, Table

OUR_HEADER = re.compile(r"(?:pool|item|pool\\item|sample(?=.source_plate)|Source Plate Name)([\t,])")
"""How the tables that we write begin, whatever their labels hold."""

_SEPARATORS = "\t;,|"
_LONG = 200  # characters in a line, from which packing it saves time

_FURNITURE = re.compile(r"\s*(```\w*|\|( ?:?-{3,}:? ?\|)+)\s*")  # the fence and the rule of Markdown
_SHIELDED = re.compile(r'"[^"]*"|\[,\d+\]|\[\d+,\]')  # quoted text, and the headings that R prints
_DECIMAL_COMMA = re.compile(r"(?<![^\s;|])\d+,\d+(?:[eE][-+]?\d+)?(?![^\s;|])")
_COLON_LABEL = re.compile(r'[^:,;|\t"#%]+:(?=\s|$)')
_END_COMMENT = re.compile(r"(?<=\d) +# .*")
_SPACED_LABEL = re.compile(r"(?<!\S)([A-Za-z]+) \d")
_ASSIGNED = re.compile(r"^([A-Za-z]+[ _]?\d+) (?:=|->|-)(?= [\[{]?[A-Za-z _]*\d)")  # Pool 1 = 3, 4
_FIRST_CELL = {each: re.compile(f'(?:"([^"]*)"|([^"{each}]*))[{each}]') for each in _SEPARATORS + " "}
_AFTER_BIT = re.compile(r"[01]((?:\.0+(?:e\+00)?)?[\t;,| ] ?)")
_TOLD = re.compile(r'"?sep=([\t;,|])"?[\t;,]*')  # as Excel takes it
_QUOTED_LAST = re.compile(r'[^"]*"[^"]*"')
_GROUPS = re.compile(r" *(?:\S+ {1,2})+\S+(?: {3,}(?:\S+ {1,2})+\S+)+ *")


def table_of(lines: list[str], skipped: Sequence[range] = (), *, names: bool = False) -> Table:
    """The cells of `lines`. The `skipped` ones, by number, stay whole and have no say in the separator.

    `names` says that the cells hold names, in which spaces, colons and signs mean nothing.
    """
    whole = {
        at: lines[at - 1] for each in skipped for at in range(each.start, min(each.stop, len(lines) + 1))
    }
    lines = ["" if ("`" in line or "|" in line) and _FURNITURE.fullmatch(line) else line for line in lines]
    for at in whole:
        lines[at - 1] = ""
    if told := _TOLD.fullmatch(lines[0]):
        lines[0] = ""
    if not names and _mostly(_ASSIGNED.match, _sample(lines)):
        lines = [_ASSIGNED.sub(r"\1:", line) for line in lines]
    sample = _sample(lines)
    told = told or OUR_HEADER.match(sample[0] if sample else "")
    labelled = not (told or names) and _mostly(_COLON_LABEL.match, sample)
    separator = told[1] if told else _separator(sample, labelled, names)
    if separator == " " and not labelled:
        lines = _with_labels_joined(lines, sample)
    rows = _rows(lines, separator, labelled, names)
    if whole:
        rows = (Row.of(row.line, [whole[row.line]]) if row.line in whole else row for row in rows)
    grouped = separator == " " and _mostly(_GROUPS.fullmatch, sample)
    return replace(Table.of(rows, separator=separator), grouped=grouped)


def _mostly(test: Callable[[str], object], lines: list[str]) -> bool:
    return 2 * len(list(filter(test, lines))) > len(lines)


def _sample(lines: list[str]) -> list[str]:
    """The start of some lines from both ends, without comments and an instrument's settings."""
    filled = [line for line in lines if line and not line.isspace()]
    plain = [line for line in filled if not line.startswith(("# ", "% ", "//", "* ", '"* '))] or filled
    ends = plain if len(plain) <= ENOUGH else plain[: ENOUGH // 2] + plain[-ENOUGH // 2 :]
    return [line[: 10 * ENOUGH] for line in ends]


def _separator(sample: list[str], labelled: bool, names: bool) -> str:
    """The one that most lines have. Another may separate the members of a list within one cell."""
    lines = [_SHIELDED.sub("_", line) for line in sample]
    lines = [line.replace(",", ".") if _has_decimal_commas(line) else line for line in lines]

    def merit(separator: str) -> tuple[int, bool, int]:
        places = [line.find(separator) for line in lines if separator in line]
        return len(places), separator == "\t", -sum(places)

    best = max(_SEPARATORS, key=merit)
    if names:  # some in a list may be written as "Lee, Ann", and a short table may have many titles
        cut = sum(best in line.replace(", ", "") for line in lines) > 1 or 2 * merit(best)[0] > len(lines)
        return best if cut else "\t"
    # Lines of one word suit any separator, so only lines that spaces alone would cut count against it.
    bodies = [line.partition(":")[2] if labelled else line for line in lines if best not in line]
    rivals = sum(len(line.split()) > 1 or line.strip("01 ") == "" for line in bodies if line.strip())
    return best if merit(best)[0] > rivals or merit(best)[0] == rivals > 1 else " "


def _has_decimal_commas(line: str) -> bool:
    numbers = _DECIMAL_COMMA.findall(line)
    return len(numbers) > 1 and len(numbers) >= line.count(",") - 1


def _with_labels_joined(lines: list[str], sample: list[str]) -> list[str]:
    """Quote the labels Pool 1, Pool 2, ... so that spaces do not cut them. They must count up by one."""
    words = {match[1] for line in sample if '"' not in line for match in _SPACED_LABEL.finditer(line)}
    for word in sorted(filter(role_of_label, words))[:4]:
        label = re.compile(rf"(?<!\S){word} (\d{{1,9}})(?!\S)")
        numbers = [int(number) for line in lines for number in label.findall(line)]
        if len(numbers) > 1 and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
            lines = [label.sub(r'"\g<0>"', line) for line in lines]
    return lines


def _rows(lines: list[str], separator: str, labelled: bool, names: bool) -> Iterator[Row]:
    numbered = enumerate(lines, 1)
    for number, line in numbered:
        if "#" in line and '"' not in line and not names:
            line = _without_end_comment(line, separator)
        if separator == " ":
            line = line.replace("\t", " ").strip()
        if labelled and (label := _COLON_LABEL.match(line)):
            rest = line[label.end() :].strip(" ").removeprefix(separator)
            yield Row.of(number, [label[0], *_cells(rest, number, separator, numbered)])
        elif len(line) > _LONG and (packed := _packed(line, separator)):
            yield Row(number, packed, len(packed) + line.endswith(separator))
        else:
            yield Row.of(number, _cells(line, number, separator, numbered))


def _without_end_comment(line: str, separator: str) -> str:
    """In a first cell, such as "Plate 1 # 2", a # is part of the label."""
    kept = _END_COMMENT.sub("", line)
    return line if separator != " " and separator not in kept else kept


def _packed(line: str, separator: str) -> Packed | None:
    """The cells of `line`, if all after the first are 0 or 1 and are written alike."""
    first = _FIRST_CELL[separator].match(line)
    after = first and _AFTER_BIT.match(line, first.end())
    if not first or not after or after[1].lstrip(".0e+") not in (separator, separator + " "):
        return None
    rest, gap = line[first.end() :], after[1]
    bits = rest[:: 1 + len(gap)]
    # With each 1 made a 0, the line must be one cell over and over. Its last gap may be cut short.
    zeros, expected = rest.replace("1", "0"), ("0" + gap) * len(bits)
    if zeros not in (expected, expected.rstrip(), expected.rstrip().rstrip(separator)):
        return None
    if "0" in gap and rest.count("1") > bits.count("1"):  # such as 0.1
        return None
    return Packed((first[1] or first[2] or "").strip(), bits)


def _has_stray_quotes(line: str) -> bool:
    """A comment may hold any quotation marks. A roster, though, has quoted labels."""
    comment = line.startswith(("# ", "% ", "* ")) and not line.startswith("# all ")
    return comment and not _QUOTED_LAST.fullmatch(line)


def _cells(line: str, number: int, separator: str, following: Iterator[tuple[int, str]]) -> list[str]:
    """The cells of one line. A quoted cell may run on into the `following` lines."""
    if '"' not in line or _has_stray_quotes(line):
        return line.split(None if separator == " " else separator)
    if separator != " ":
        line = re.sub(f'(?<=[^"{separator}]") +(?=[{separator}]|$)', "", line)
    feed = chain([line + "\n"], (text + "\n" for _, text in following))
    try:
        cells = next(csv.reader(feed, delimiter=separator, skipinitialspace=True, strict=True))
    except csv.Error as error:
        raise InputError(f"line {number}: a quoted cell is not closed properly ({error})") from error
    if any("\n" in cell and separator in cell for cell in cells):
        raise InputError(f"line {number}: a quotation mark swallows the next line. Is it a stray one?")
    return [cell.replace("\n", " ") for cell in cells]
