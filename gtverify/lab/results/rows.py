"""Putting a result sheet in one shape: a header if there is one, and then a row for each well.

The results may run down the sheet or across it, or lie as the wells of one or more plates.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, permutations

from gtverify.core.errors import InputError
from gtverify.formats.cells import is_well, shown_all, stem, whole
from gtverify.formats.layouts import Frame, Group, Part
from gtverify.formats.table import Row, sample
from gtverify.lab.plate_maps import as_wells
from gtverify.lab.results.columns import heads_labels
from gtverify.lab.results.pool_names import Pools
from gtverify.lab.results.readings import is_reading, is_result

_SECTION = re.compile(r"\[([A-Za-z][\w ]{3,})\]")
_COMMENTED_HEADING = re.compile(r"(?i)[#%] ?(pool|test|well)\w*( id)?")
_DECIMAL = re.compile(r"[1-4]?[0-9],[0-9]+")
_CT = re.compile(r"(?i)c\(?[tqp]\b|undet|n/a$|0$")
_TWO_WORDS = re.compile(r"(?i)(not?|non) [a-z]+|[<>≤≥]=? [\d.,]+")
_MOST_JOINED = 30  # columns, among which two may make one label


def without_surroundings(frame: Frame, pools: Pools) -> Frame:
    """Without comments, an instrument's settings, and its sections other than the results."""
    table, section, rest = frame.table, "", []
    titles = {row: _SECTION.fullmatch(" ".join(row.cells)) for row in frame.body if row.cell(0)[:1] == "["}
    if any(title and title[1].lower() == "results" for title in titles.values()):
        frame.notes.append("only the [Results] section was read")
        for row in frame.body:
            section = title[1].lower() if (title := titles.get(row)) else section
            rest += [row] if title or section != "results" else []
    # Applied Biosystems software starts each of its settings with a star.
    rest += [row for row in frame.body if " ".join(row.cells[:2]).startswith("* ")]
    frame = frame.giving(Part.COMMENT, rest)
    if table.spaced and not table.bare:
        frame = frame.recut([Row.of(row.line, _rejoined(row, pools)) for row in frame.body])
    comments = (row for row in frame.body if row.is_comment and not pools.among(row.cells[:1]))
    frame = frame.giving(Part.COMMENT, [row for row in comments if not _heads(row, table.separator)])
    if table.separator == "," and _is_one_column(frame.body):
        return frame.recut([Row.of(row.line, [",".join(row.cells)]) for row in frame.body])
    return frame


def by_well(frame: Frame, pools: Pools) -> Frame:
    """`frame` with a row for each well."""
    plates = as_wells(frame, "Result", lambda *spellings: bool(pools.among(spellings)))
    if pools.among(row.label(at) for row in plates.body for at in [(1,), (0, 1)]):
        names = list(dict.fromkeys(row.cell(0) for row in plates.body))
        frame.notes.extend([f"the sheet holds the plates {shown_all(names)}"] if names[1:] else [])
        return plates
    down = max(_reach([row.label(at) for row in frame.body], pools) for at in label_groups(frame, pools))
    across = [_reach(row.cells, pools) for row in frame.body]
    if not down[0]:
        wells = sum(is_well(cell) for row in frame.body for cell in row.cells) > 1 and not pools.are_wells
        advice = ". For results by well, give the worklist in place of the design: it knows the wells"
        raise InputError(pools.unnamed + (advice if wells else ""))
    if max(across) > down:
        top = across.index(max(across))
        frame = frame.giving(
            Part.COMMENT, [row for row in frame.body[:top] if 2 * len(row.filled) <= across[top][0]]
        )
        frame = frame.recut([row for row in frame.table.turned(frame.body) if row.cells])
    return _headed(frame, pools)


def label_groups(frame: Frame, pools: Pools) -> list[Group]:
    """The columns that could name the pools: single ones, or else pairs such as a plate and a well."""
    if any(pools.among(row.cells) for row in frame.body):
        return [(at,) for at in range(frame.width)]
    pairs = permutations(range(min(frame.width, _MOST_JOINED)), 2)
    return [at for at in pairs if pools.among(row.label(at) for row in sample(frame.body))] or [(0,)]


def _reach(cells: Sequence[str], pools: Pools) -> tuple[int, int, bool]:
    """How likely `cells` are to be the labels. Readings can pass for numbered pools, so ties are broken."""
    words = [cell for cell in cells if cell]
    spelled = pools.among(word for word in words if whole(word) is None)
    return len(pools.among(words)), len(spelled), any(map(heads_labels, words[:1]))


def _headed(frame: Frame, pools: Pools) -> Frame:
    """With the header found, if there is one. What is above it is a preamble."""
    rows = frame.body
    at = max(label_groups(frame, pools), key=lambda at: _reach([row.label(at) for row in rows], pools))
    naming = [number for number, row in enumerate(rows) if pools.find(row.label(at)) is not None]
    # A lone number may be part of the preamble, as in "Plate, 1". A label is not.
    runs = [number for number, below in pairwise(naming) if below == number + 1]
    top = first = min(runs + [number for number in naming if whole(rows[number].label(at)) is None] or naming)
    for number in reversed(range(first)):
        row, label = rows[number], rows[number].cell(at[-1])
        words, usual = row.filled, rows[first].cell(at[-1])
        alike = (is_well(label) and is_well(usual)) or stem(label) == stem(usual) != "0"
        titled = len(words) > 1 and any(map(heads_labels, words)) and not is_reading(words[0])
        if alike or ((number in naming or any(map(is_result, words))) and not titled):
            top = number
        elif len(words) > 1 or not label or heads_labels(label):
            again = [each for each in rows[number + 1 :] if each.filled == words]
            frame = frame.giving(Part.COMMENT, rows[:number] + again).headed(row)
            return replace(
                frame, headings=_aligned(row.cells, rows[first], at[-1], spaced=frame.table.spaced)
            )
    return frame.giving(Part.COMMENT, rows[:top])


def _aligned(header: Sequence[str], row: Row, labels: int, *, spaced: bool) -> Sequence[str]:
    """`header` over the columns that it belongs to. Empty if spaces have cut it up."""
    short, (before, over) = (
        len(row.cells) - len(header),
        ["", *header, *[""] * labels, ""][labels : labels + 2],
    )
    if short == 1 and not heads_labels(over) and heads_labels(before):
        return ["", *header]  # R writes no heading over its row names
    if short and spaced:
        return ["", *header] if short == 1 and not heads_labels(header[0]) else ()
    return header


def _heads(row: Row, separator: str) -> bool:
    """Whether a comment is a header: as numpy writes one, or with "#" over a column of numbers."""
    numbered = row.cells[0] == "#" and separator != " "
    return len(row.cells) > 1 and (numbered or bool(_COMMENTED_HEADING.fullmatch(row.cells[0])))


def _is_one_column(rows: list[Row]) -> bool:
    """Whether every comma is a decimal comma: each cuts a number, and a heading or a result has none."""
    cut = [",".join(row.cells) for row in rows if len(row.cells) > 1]
    alone = [row.cells[0] for row in rows if len(row.cells) == 1]
    return len(cut) + len(alone) > 2 and all(map(_DECIMAL.fullmatch, cut)) and any(map(_CT.match, alone))


def _rejoined(row: Row, pools: Pools) -> Iterator[str]:
    """The cells of a line that was cut at spaces, with "Pool 3" and "not detected" whole again."""
    cells, at = list(row.cells), 0
    while at < len(cells):
        phrases = [" ".join(cells[at : at + length]) for length in (4, 3, 2) if at + length <= len(cells)]
        known = (each for each in phrases if pools.find(each) is not None or _TWO_WORDS.fullmatch(each))
        phrase = next(known, "")
        yield phrase or cells[at]
        at += len(phrase.split()) or 1
