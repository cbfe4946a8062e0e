"""Results in a table: down the sheet, across it, or on maps of plates. Each gives a row for each well."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import filterfalse, pairwise, takewhile, zip_longest

from gtverify.formats.cells import is_well, shown_all, stem
from gtverify.formats.headers import find_header
from gtverify.formats.table import Frame, Part, Row, Table
from gtverify.lab.plate_maps import as_wells
from gtverify.lab.plates import well_in
from gtverify.lab.results.calls import is_reading, is_result
from gtverify.lab.results.columns import Labels, heads_labels, possible_labels
from gtverify.lab.results.pool_names import Pools, are_wells

_SECTION = re.compile(r"\[([A-Za-z][\w ]{3,})\]")
_PLATE_TITLE = re.compile(r"(?i)\W*plate \w+")
_DECIMAL = re.compile(r"[1-4]?[0-9],[0-9]+")
_CT = re.compile(r"(?i)c\(?[tqp]\b|undet|n/a$|0$")
_TWO_WORDS = re.compile(r"(?i)(not?|non) [a-z]+|[<>≤≥]=? [\d.,]+")


def frame_of(table: Table, pools: Pools) -> Frame:
    """The rows of `table`, or of its [Results] section, with the cells whole that the separator cut."""
    frame, section, outside = Frame(table, table.rows), "", []
    for row in table.rows:
        title = _SECTION.fullmatch(" ".join(row.cells))
        section = title[1].lower() if title else section
        if title or section != "results":
            outside.append(row)
    if any(row.cell(0).lower() == "[results]" for row in outside):
        frame = frame.giving(Part.COMMENT, outside)
        frame.notes.append("only the [Results] section was read")
    if table.spaced and not table.bare:
        return frame.recut([Row.of(row.line, _joined_words(row, pools)) for row in frame.body])
    if table.separator == "," and _is_one_column(frame.body):
        return frame.recut([Row.of(row.line, [",".join(row.cells)]) for row in frame.body])
    return frame


def plate_height(table: Table) -> int:
    """How many rows of a plate the wells of `table` reach."""
    rows = as_wells(Frame(table, table.rows), "", lambda *_: True).body or table.rows
    columns = zip_longest(*(row.cells for row in rows), fillvalue="")
    wells = [set(filter(None, map(well_in, column))) for column in columns]
    most = max(filter(are_wells, wells), key=len, default=None)
    return ord(max(most)[0]) - ord("A") + 1 if most else 0


def by_well(frame: Frame, ways: list[Pools], result_column: str | None) -> Frame:
    """`frame` with a row for each well, under a header if it has one.

    Maps of plates are read if there are any, unless `result_column` is a heading that only a table has.
    """

    def is_pool(*spellings: str) -> bool:
        return any(pools.among(spellings) for pools in ways)

    bare = without_comments(frame, ways[0])
    # A comment such as "# Plate 2" is the title of the plate under it.
    kept = {row for row in frame.body if _PLATE_TITLE.fullmatch(" ".join(row.cells))}.union(bare.body)
    plates = as_wells(bare.recut([row for row in frame.body if row in kept]), "Result", is_pool)
    # Rows such as "Pool,1,2,3" over "A,0,1,0" are a plate only if that names pools, or has fields that may.
    by_wells = ways[0].are_positions or plates.width > 3
    headings = {cell for row in plates.rows(Part.PROSE) for cell in row.cells[1:]}.difference(plates.headings)
    if result_column not in headings and any(
        by_wells or is_pool(row.cell(1), row.label((0, 1))) for row in plates.body
    ):
        if (names := list(dict.fromkeys(row.cell(0) for row in plates.body)))[1:]:
            frame.notes.append(f"the sheet holds the plates {shown_all(names)}")
        return plates
    choices = list(possible_labels(frame, ways))
    if any(len(pools.among(row.cells)) > 1 for pools in ways for row in frame.body):
        titles = takewhile(lambda row: 2 * len(row.filled) <= len(ways[0]), frame.body[:-1])
        across = without_comments(frame.giving(Part.COMMENT, titles), ways[0])
        turned = [row for row in frame.table.turned(across.body or frame.body) if row.cells]
        choices += possible_labels(across.recut(turned), ways)
    return _under_header(max(choices, key=_label_score))


def without_comments(frame: Frame, pools: Pools) -> Frame:
    """Without comments, and the settings that Applied Biosystems software starts with a star."""

    def is_comment(row: Row) -> bool:
        # The label of a pool may start with #, and a cell of its own may head the numbers of the lines.
        cell = pools.among(row.cells[:1]) or (row.cell(0) == "#" and row.cells[1:] and not frame.table.spaced)
        return (row.is_comment and not cell) or " ".join(row.cells[:2]).startswith("* ")

    return frame.giving(Part.COMMENT, filter(is_comment, frame.body))


def _label_score(labels: Labels) -> tuple[int, int, bool]:
    """How likely a column is to hold the labels. Readings can pass for numbered pools, so ties are broken."""
    words = filter(None, (row.label(labels.at) for row in labels.frame.body))
    return labels.count, len(labels.spelled), heads_labels(next(words, ""))


def _under_header(labels: Labels) -> Frame:
    """Without the titles and the headers. A header that comes again starts another block of results."""
    rows, at, frame = labels.frame.body, labels.at[-1], without_comments(labels.frame, labels.pools)
    naming = labels.found.keys() & frame.body
    # A lone number may be part of a title, as in "Plate, 1". A label is not.
    starts = {row for row, below in pairwise(frame.body) if {row, below} <= naming}.union(labels.spelled)
    first = next((row for row in frame.body if row in (starts or naming)), None)
    if not first:
        return frame
    usual = first.cell(at)

    def is_data(row: Row) -> bool:
        """Whether `row` has a label like the first pool's, or has a pool or a result and no heading."""
        label, words = row.cell(at), row.filled
        alike = (is_well(label) and is_well(usual)) or stem(label) == stem(usual) != "0"
        titled = len(words) > 1 and any(map(heads_labels, words)) and not is_reading(words[0])
        return row is first or alike or ((row in naming or any(map(is_result, words))) and not titled)

    def is_header(row: Row) -> bool:
        if row.is_comment and frame.table.spaced:
            return False  # spaces have cut its words into cells
        # pandas writes a blank over the labels, and then any heading.
        is_heading = bool if row.cell(1) and not row.cell(0) else heads_labels
        return find_header([row, first], is_data, is_heading) is row

    above = rows[: rows.index(first)]
    header = next(filter(is_header, reversed(above)), None)
    if not header:
        return frame.giving(Part.PROSE, filterfalse(is_data, frame.body[: frame.body.index(first)]))
    # Another header repeats the first, or has a heading for the labels and a pool under it.
    again = [
        row
        for row, below in zip_longest(rows[len(above) :], rows[len(above) + 1 :])
        if row.filled == header.filled
        or (row.cells[1:] and row.cell(at) == header.cell(at) != "")
        or (row.cells[1:] and below in naming and heads_labels(row.cell(at)) and not is_data(row))
    ]
    titles = set(above[: above.index(header)]).intersection(frame.body)
    frame = frame.giving(Part.PROSE, titles).giving(Part.HEADER, [header, *again])
    return replace(frame, headings=_aligned(header.cells, first, at, spaced=frame.table.spaced))


def _aligned(header: Sequence[str], row: Row, labels: int, *, spaced: bool) -> Sequence[str]:
    """`header` over the columns that it belongs to. Empty if spaces have cut it up."""
    short, shifted = len(row.cells) - len(header), Row.of(0, ["", *header])
    if short == 1 and heads_labels(shifted.cell(labels)) and not heads_labels(shifted.cell(labels + 1)):
        return shifted.cells  # R writes no heading over its row names
    if short and spaced:
        return shifted.cells if short == 1 and not heads_labels(header[0]) else ()
    return header


def _is_one_column(rows: list[Row]) -> bool:
    """Whether every comma is a decimal comma: each cuts a number, and a heading or a result has none."""
    cut = [",".join(row.cells) for row in rows if len(row.cells) > 1 and not row.is_comment]
    alone = [row.cells[0] for row in rows if len(row.cells) == 1]
    return len(rows) > 2 and all(map(_DECIMAL.fullmatch, cut)) and any(map(_CT.match, alone))


def _joined_words(row: Row, pools: Pools) -> Iterator[str]:
    """The cells of a line that was cut at spaces, with "Pool 3" and "not detected" whole again."""
    cells = list(row.cells)
    while cells:
        phrases = {length: " ".join(cells[:length]) for length in (4, 3, 2)}
        known = (n for n, text in phrases.items() if pools.among([text]) or _TWO_WORDS.fullmatch(text))
        length = next(known, 1)
        yield " ".join(cells[:length])
        del cells[:length]
