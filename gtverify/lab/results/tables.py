"""Results in a table: down the sheet, across it, or on maps of plates. Each gives a row for each well."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise, takewhile, zip_longest

from gtverify.formats.cells import is_well, pattern_of
from gtverify.formats.headers import find_header
from gtverify.formats.table import Cell, Frame, Part, Row, Table
from gtverify.lab.plate_maps import as_wells
from gtverify.lab.plates import well_in
from gtverify.lab.results.calls import is_reading, is_result
from gtverify.lab.results.columns import LabelColumn, heads_labels, possible_labels
from gtverify.lab.results.pool_names import PoolNames, are_wells

_SECTION = re.compile(r"\[([a-z][\w ]{3,})\]")
_PLATE_TITLE = re.compile(r"(?i)\W*plate \w+")
# What spaces must not cut: "not detected", "> 40" and "Well #".
_PHRASE = re.compile(r"(?i)(not?|non) [a-z]+|[<>≤≥]=? [\d.,]+|[a-z]+ #|well (no\.?|number|id|position)")
# One heading in a line of text. Where single spaces part the headings, only a few words can be a second word.
_HEADING = re.compile(r"(?i)\S+( (id|name|no\.?|number|#|value|count|\(\S+\))(?!\S))?")
_HEADING_AMONG_WIDE_GAPS = re.compile(r"\S+( \S+)*")
# One column of Ct values with decimal commas: every comma cuts such a number, and some line is not cut.
_CT_WITH_COMMA = re.compile(r"[^,]*|[1-4]?[0-9],[0-9]+")
_CT_WITHOUT_COMMA = re.compile(r"(?i)(c\(?[tqp]\b|undet)[^,]*|n/a|0")


def frame_of(table: Table, pools: PoolNames) -> Frame:
    """The rows of `table` without comments and other sections, and with no value cut in two."""
    has_sections = any(row.first.lower() == "[results]" for row in table.rows)
    rows, comments, section = [], [], ""
    for row in table.rows:
        text = " ".join(row.cells)
        title = _SECTION.fullmatch(text.lower())
        section = title[1] if title else section
        # Applied Biosystems software starts each of its settings with a star.
        if (has_sections and (title or section != "results")) or text.startswith("* "):
            comments.append(row)
            continue
        cut = Row.of(row.line, _join_phrases(row.cells, pools)) if table.spaced and not table.bare else row
        # What looks like a comment may be a pool called #1, or a header such as "# pool,result".
        is_header = cut.rest and heads_labels(cut.first) and not (table.spaced and cut.first == "#")
        if row.is_comment and not (is_header or pools.among(cut.cells[:1])):
            comments.append(cut)
        else:
            rows.append(cut)
    lines = [",".join(row.cells) for row in rows]
    is_one_column = all(map(_CT_WITH_COMMA.fullmatch, lines)) and any(map(_CT_WITHOUT_COMMA.fullmatch, lines))
    if table.separator == "," and is_one_column and len(rows) > 2:
        rows = [Row.of(row.line, [",".join(row.cells)]) for row in rows]
    notes = ["only the [Results] section was read"] if has_sections else []
    return Frame(table, rows, notes=notes).with_part(Part.COMMENT, comments)


def _join_phrases(cells: Sequence[str], pools: PoolNames) -> Iterator[str]:
    """The `cells` of a line that was cut at spaces, with "Pool 3" and "not detected" whole again."""
    start = 0
    while start < len(cells):
        for length in 4, 3, 2, 1:
            phrase = " ".join(cells[start : start + length])
            if pools.among([phrase]) or _PHRASE.fullmatch(phrase):
                break
        yield phrase
        start += length


def out_of_line(cells: list[Cell], frame: Frame, pools: PoolNames) -> Iterator[Cell]:
    """Those of `cells` that may have taken the place of a blank, where spaces separate the cells.

    A blank leaves only a wider gap. So on a line with fewer cells than the fullest, a cell that follows a
    wide gap must start or end where the fullest line has it.
    """
    lines = dict(enumerate(frame.table.lines, 1))
    spans = {cell.line: list(_spans(lines[cell.line], pools)) for cell in cells}
    if header := frame.header:
        heading = _HEADING_AMONG_WIDE_GAPS if "  " in lines[header.line].strip() else _HEADING
        spans[header.line] = [match.span() for match in heading.finditer(lines[header.line])]
    fullest = max(spans, key=lambda line: len(spans[line]), default=0)
    # Only a wide gap in the fullest line or the header shows that numbers may be aligned on the right.
    is_padded = any("  " in lines.get(line, "") for line in (fullest, header.line if header else 0))
    for cell in cells:
        if cell.column < len(spans[cell.line]) < len(spans[fullest]):
            start, end = spans[cell.line][cell.column]
            usual_start, usual_end = spans[fullest][cell.column]
            is_in_line = start == usual_start or (is_padded and end == usual_end)
            if "  " in f" {lines[cell.line][:start]}" and not is_in_line:
                yield cell


def heading_above(cells: list[Cell], frame: Frame, pools: PoolNames) -> str:
    """The heading that all of `cells` are aligned with, if wide gaps set out the table, or a blank."""
    lines = frame.table.lines
    header = lines[frame.header.line - 1] if frame.header else ""
    spans = [
        span
        for cell in cells
        for at, span in enumerate(_spans(lines[cell.line - 1], pools))
        if at == cell.column and "  " in lines[cell.line - 1]
    ]
    for match in _HEADING_AMONG_WIDE_GAPS.finditer(header):
        is_above = all(start == match.start() or end == match.end() for start, end in spans)
        if spans and is_above and match[0] != header.strip():
            return match[0]
    return ""


def _spans(line: str, pools: PoolNames) -> Iterator[tuple[int, int]]:
    """Where each cell of a line starts and ends."""
    end = 0
    for phrase in _join_phrases(line.split(), pools):
        start = line.index(phrase.split()[0], end)
        end = start + len(phrase)
        yield start, end


def plate_height(table: Table) -> int:
    """How many rows of a plate the wells of the sheet reach."""
    rows = as_wells(Frame(table, table.rows), "", lambda *_: True).body or table.rows
    columns = zip_longest(*(row.cells for row in rows), fillvalue="")
    wells = [set(filter(None, map(well_in, column))) for column in columns]
    most_wells = max(filter(are_wells, wells), key=len, default=None)
    return ord(max(most_wells)[0]) - ord("A") + 1 if most_wells else 0


def by_well(frame: Frame, namings: list[PoolNames], result_column: str | None) -> Frame:
    """`frame` with a row for each well, under a header if it has one.

    Maps of plates are read if there are any, unless `result_column` is a heading that only a table has.
    Otherwise the table runs whichever way gives the best column of labels.
    """

    def is_pool(*spellings: str) -> bool:
        return any(pools.among(spellings) for pools in namings)

    # A comment such as "# Plate 2" is the title of the plate under it.
    titles = [row for row in frame.rows(Part.COMMENT) if _PLATE_TITLE.fullmatch(" ".join(row.cells))]
    plates = as_wells(
        frame.with_body(sorted(frame.body + titles, key=lambda row: row.line)), "Result", is_pool
    )
    # Rows such as "Pool,1,2,3" over "A,0,1,0" are a plate only if its wells are pools, or may be: the design
    # has Tecan's positions, or each well has a second line that may name its pool.
    may_be_pools = namings[0].are_positions or plates.width > 3
    is_map = any(may_be_pools or is_pool(row.cell(1), row.label((0, 1))) for row in plates.body)
    other_headings = {cell for row in plates.rows(Part.PROSE) for cell in row.rest} - {*plates.headings}
    if is_map and result_column not in other_headings:
        return plates

    choices = list(possible_labels(frame, namings))
    if any(len(pools.among(row.cells)) >= min(2, len(pools)) for pools in namings for row in frame.body):
        too_short = takewhile(lambda row: 2 * len(row.filled) <= len(namings[0]), frame.body[:-1])
        across = frame.with_part(Part.COMMENT, too_short)
        choices += possible_labels(across.with_body(frame.table.transpose(across.body)), namings)
    labels = max(choices, key=_label_score)
    return _under_header(labels) if labels.found else frame


def _label_score(labels: LabelColumn) -> tuple[int, int, bool]:
    """How likely a column is to hold the labels. Readings can pass for numbered pools, so ties are broken."""
    top = next(filter(None, labels.cells.values()), "")
    return labels.count, len(labels.spelled), heads_labels(top)


def _under_header(labels: LabelColumn) -> Frame:
    """Without the titles and the headers. A header that comes again starts another block of results."""
    frame, rows, at, found = labels.frame, labels.frame.body, labels.at[-1], labels.found
    # The data start at the first name of a pool, or at two numbers of pools in a row. A lone number may be
    # part of a title, as in "Plate, 1".
    starts = (
        labels.spelled[:1] + [row for row, below in pairwise(rows) if row in found and below in found][:1]
    )
    start, end = min(map(rows.index, starts or found)), rows.index([*found][-1])
    first, first_label = rows[start], rows[start].cell(at)

    def is_data(row: Row) -> bool:
        """Whether `row` has a label like the first pool's, or has a pool or a result and no heading."""
        label, words = row.cell(at), row.filled
        # Alike are two wells, or two of one series such as P1 and P9, but not two bare numbers.
        is_alike = (is_well(label) and is_well(first_label)) or pattern_of(label) == pattern_of(
            first_label
        ) != "0"
        has_heading = words[1:] and any(map(heads_labels, words)) and not is_reading(words[0])
        return row is first or is_alike or ((row in found or any(map(is_result, words))) and not has_heading)

    for header in reversed(rows[:start]):
        # pandas writes a blank over the labels, and then any heading.
        is_blank = at < header.width and not header.cell(at) and any(header.cells[:2])
        if find_header([header, first], is_data, bool if is_blank else heads_labels):
            break
    else:
        return frame
    headers = [header]
    for row in rows[start:end]:
        if row.filled == header.filled or (row.rest and heads_labels(row.cell(at)) and not is_data(row)):
            headers.append(row)
    frame = frame.with_part(Part.PROSE, rows[: rows.index(header)]).with_part(Part.HEADER, headers)
    return replace(frame, headings=_aligned(header, first, at, frame.table.spaced))


def _aligned(header: Row, first: Row, labels_at: int, spaced: bool) -> Sequence[str]:
    """The headings, each over the column that it belongs to in the `first` row. Empty if that is lost."""
    missing, shifted = len(first.cells) - len(header.cells), Row.of(0, ["", *header.cells])
    # R writes no heading over its row names.
    if missing == 1 and heads_labels(shifted.cell(labels_at)) and not heads_labels(header.cell(labels_at)):
        return shifted.cells
    # Between spaces, a heading of two words or a blank cell leaves it open which heading is whose.
    if spaced and missing:
        return shifted.cells if missing == 1 and not heads_labels(header.first) else ()
    return [header.cell(at) for at in range(max(len(header.cells), labels_at + 1))]
