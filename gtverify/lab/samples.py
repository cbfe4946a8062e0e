"""Reading a sample sheet. Each row is a sample with a name and a place of its own, or is accounted for."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator
from functools import lru_cache
from itertools import combinations, groupby, product
from typing import NamedTuple

from gtverify.core.arguments import option, optional_text
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.orientation import role_of_label, words_of
from gtverify.formats import parsers
from gtverify.formats.cells import (
    MAX_SNIFFED,
    is_id_heading,
    is_missing,
    name_in,
    numbered_alike,
    pattern_of,
    quote,
    quote_all,
    role_of_id_heading,
)
from gtverify.formats.headers import (
    column_name,
    columns_named,
    is_note,
    without_notes,
    without_skipped,
)
from gtverify.formats.numbering import numbering_notes, spelling_key
from gtverify.formats.options import Options
from gtverify.formats.parsers.source import opened
from gtverify.formats.table import Frame, Group, Part, Row, Table, sample_rows
from gtverify.lab.plate_maps import as_wells
from gtverify.lab.plates import Samples

# ---- Which columns hold the names, the wells and the plates
#
# Headings are endless, so the values have a say too. A column that could hold wells or plates is used or the
# sheet is refused, since the places that we would make up in their stead would be wrong.


# Patterns for values.
_NUMBER = r"0*(2[0-4]|1\d|[1-9])"  # from 1 to 24
_WELL = rf"([A-P])[\W_]*{_NUMBER}|{_NUMBER}[\W_]*([A-P])"
# Also the forms that we do not read, such as R1-A3, (A3), Rack1A03 and R1C3.
_WELL_IN_ANY_FORM = rf"(.*[\W_])?({_WELL})\W?|[a-z]+\d+[A-H]\d\d|R\d+C\d+"
_PLATE = r"(plate|rack|box)\W?\w*\d"

# Patterns for headings, as words in lower case. The first two leave no doubt, and the others are hints.
_WELL_HEADING = (
    r"((source|sample|tube) )?(well|position|pos)( (id|name|position))?"
    r"|((well|location) )?(row|col|column)|(\w+ )?row (\w+ )?col(umn)?"
)
_PLATE_HEADING = r"((source|sample) )?(plate|rack|box)( ?(id|name|no|number|barcode))?"
_ABOUT_WELLS = r"(?!.*(dest|target|pool|type)).*\b(well|pos|position|location|spot|where|coord\w*|x|y)\b.*"
_ABOUT_PLATES = r"(?!.*(dest|target|pool|type)).*\b(plate|rack|box|tray|labware|carrier|container|slot)\b.*"
_ABOUT_SAMPLES = (
    r"(?!.*\b(well|pos|position|location|plate|rack|box|tray|slot|carrier)\b(?! type))"
    r".*\b(notes?|comments?|remarks?|type|sex|gender|age|ward|bed|group|date|day|time|status|result|pool"
    r"|project|study|operator|doctor|priority|blood|volume|vol|conc|concentration)\b.*"
)


class Columns(NamedTuple):
    """Empty for what the sheet does not give. A well may take two columns, for its letter and its number."""

    names: Group
    wells: Group
    plates: Group


class _Candidate:
    """One column, or several that make one label."""

    def __init__(self, frame: Frame, at: Group) -> None:
        self.at, self.heading = at, " ".join(map(frame.heading, at)).strip()
        self.cells = [cell for row in frame.body if (cell := row.label(at))]
        self.distinct = len(set(self.cells))

    def holds(self, pattern: str) -> bool:
        """Whether half of the values or more match. A fault in the rest is then refused, not passed over."""
        some = self.cells[:MAX_SNIFFED]
        return 2 * sum(bool(re.fullmatch(pattern, cell, re.IGNORECASE)) for cell in some) >= len(some) > 0

    def is_headed(self, pattern: str) -> bool:
        return _matches(pattern, self.heading)


def find_columns(frame: Frame, names: str | None, wells: str | None, plates: str | None) -> Columns:
    """The columns that the user chose, or else those that the sheet leaves in no doubt."""
    every = [_Candidate(frame, (at,)) for at in range(frame.width)]

    def choose(noun: str, choice: str | None, found: list[_Candidate], rivals: list[_Candidate]) -> Group:
        """The user's `choice`, or else the first of those `found`, provided that it has no `rivals`."""
        if choice is None and not rivals:
            return found[0].at if found else ()
        none = [] if noun == "name" else ["none"]  # a sheet needs no wells and no plates
        if choice in none:
            return ()
        match columns_named(frame.headings, choice or "", frame.table.indent):
            case [group] if max(group) < frame.width:
                return group
        cause = (
            f"there is no column {quote(choice)}" if choice else f"cannot tell which column holds the {noun}s"
        )
        titles = [column_name(frame, each.at) for each in (every if choice else found[:1] + rivals)]
        chooser = option(f"{noun}_column") if none else option("column", flag="--sample-column")
        raise InputError(f"{cause}. Choose with {chooser}, from {quote_all(titles + none)}")

    # Names: under a heading such as Sample, or else one such as Name or ID, or else in the only column.
    titled = [each for each in every if is_id_heading(each.heading) and not is_place_heading(each.heading)]
    found = [each for each in titled if role_of_label(each.heading) == "items"]
    found = found or [each for each in titled if each.heading != "#"] or every
    name_at = choose("name", names, found, found[1:])

    # Wells. Spaces do not part the cells of a sample sheet, so "A1 T1" may be a well and a name.
    others = [each for each in every if each.at[0] not in name_at and not each.is_headed(_ABOUT_SAMPLES)]
    found, doubtful = _find_wells(frame, [each for each in others if each not in titled])
    doubtful += [each for each in every if each.holds(rf"({_WELL})\s.+")]
    well_at = choose("well", wells, found, found[1:] if found else doubtful)

    # Plates: by heading, or else by value. Another column is a rival if it would divide one of those plates.
    others = [each for each in others if each.at[0] not in well_at]
    found = [each for each in others if each.is_headed(_PLATE_HEADING)]
    found = found or [each for each in others if each.holds(_PLATE)]
    at, count = (found[0].at, found[0].distinct) if found else ((), 1)
    rivals = [
        each
        for each in others
        if _may_be_plates(each, well_at) and _Candidate(frame, at + each.at).distinct > count
    ]
    return Columns(name_at, well_at, choose("plate", plates, found, rivals))


@lru_cache(maxsize=4096)
def parse_well(text: str) -> str | None:
    """The well from A1 to P24 that `text` names, as A1 for a01, A-1 or 1A."""
    match = re.fullmatch(_WELL, text.upper())
    return match and (match[1] or match[4]) + (match[2] or match[3])


def is_place_heading(heading: str) -> bool:
    """Whether `heading` is one that we know for wells or for plates. "Rack 2" is none."""
    return _matches(f"{_WELL_HEADING}|{_PLATE_HEADING}", heading) and not re.search(r"\d", heading)


def _matches(pattern: str, heading: str) -> bool:
    return bool(re.fullmatch(pattern, " ".join(words_of(heading))))


def _find_wells(frame: Frame, columns: list[_Candidate]) -> tuple[list[_Candidate], list[_Candidate]]:
    """The columns that give the wells, one for each different answer, and those that might."""
    letters = [each for each in columns if each.holds("[A-P]")]
    numbers = [each for each in columns if each.holds(_NUMBER)]
    # A column of letters and a column of numbers may make wells together.
    columns = columns + [_Candidate(frame, row.at + column.at) for row, column in product(letters, numbers)]
    headed = [each for each in columns if each.is_headed(_WELL_HEADING)]
    # P1, P2, ... are pools or plates, and F or M beside a number is a sex.
    columns = [
        each for each in columns if not (each.holds(r"P\d+|[FMN]-\d+") or each.is_headed(_PLATE_HEADING))
    ]
    hinted = [each for each in columns if each.is_headed(_ABOUT_WELLS)]
    # A letter and a number could be anything, so a hint is enough only for a single column.
    likely = [each for each in columns if not each.at[1:] and (each in hinted or not each.heading)]
    found = [each for each in headed if each.holds(_WELL)] or [each for each in likely if each.holds(_WELL)]
    doubtful = [
        each
        for each in columns
        if each.holds(_WELL_IN_ANY_FORM) or (each in hinted and each.holds(r"[a-z]{0,2}\d{1,4}"))
    ]
    # Two small numbers that tell the samples apart only together are coordinates.
    for x, y in combinations(numbers, 2):
        if max(x.distinct, y.distinct) < len(x.cells) == (pair := _Candidate(frame, x.at + y.at)).distinct:
            doubtful.append(pair)
    # Columns that give the same wells are no rivals.
    answers = {tuple(map(parse_well, each.cells)): each for each in found or headed}
    return list(answers.values()), doubtful


def _may_be_plates(column: _Candidate, wells: Group) -> bool:
    """Beside wells, plates may be any values that repeat, if they are codes or come in runs."""
    if column.is_headed(_ABOUT_PLATES) or column.holds(_PLATE):
        return True
    if not wells or column.holds(r"[FM]|\d+([-/.:])\d+\1\d+.*"):  # a sex, a date or a time
        return False
    in_runs = len(list(groupby(column.cells))) == column.distinct
    return 2 * column.distinct <= len(column.cells) + 1 and (in_runs or column.holds(r".*\d.*"))


# ---- The rows

_EMPTY = re.compile(r"(?i)\W*(no.?(tube|trakmate)|empty)\W*")
_NOT_SCANNED = re.compile(
    r"(?i)\W*(no.?(read|scan|(bar)?code|tube|trakmate)|not.?read|(decode|read|scan).?(error|fail\w*))\W*"
)
# A long barcode as a spreadsheet rounds it, or what a scanner may write in place of one.
_NO_BARCODE = re.compile(r"(?i)\d[.,]\d+E\+\d+|0{6,}|\W*(error|fail(ed|ure)?|unreadable|empty)\W*")
# One word or two, as in "Water control". A date and "Total: 96" are only figures.
_SHORT_NAME = re.compile(r"(?!(.*[:=])?[\W\d]+$)\S+( \S+)?")
_KEY_AND_VALUE = re.compile(r"[^\W\d]\D*(: | ?= ?)\S")

_Fault = tuple[Row, Group, str]
"""A row that cannot be read, the columns to blame, and the cause."""


def load_samples(
    path: PathLike,
    *,
    column: str | int | None = None,
    sheet: str | int | None = None,
    well_column: str | int | None = None,
    plate_column: str | int | None = None,
    skip_rows: str | int | Iterable[int] | None = None,
) -> Samples:
    """Read a sample sheet. A name that is blank or repeated is an InputError that gives its place.

    Args:
        path: A text file or a workbook: one name to a row, perhaps with its well, or plates of names.
        column: The column of names, by heading or by number from 1.
        sheet: The sheet of a workbook, by name or by number from 1.
        well_column: The column of wells, or two as in "Row+Column". "none" says that no column holds them.
        plate_column: The column of plates, or "none".
        skip_rows: Lines that hold no sample, by number from 1, as in "1-3,12".

    Examples:
        >>> samples = gt.load_samples("examples/samples.csv")
        >>> named = gt.Matrix("examples/plate.csv", item_labels=samples.names)
        >>> named.item_labels[1], samples.wells[1]
        ('W12-0002', 'B1')
    """
    sheet, *choices = map(optional_text, [sheet, column, well_column, plate_column])
    options, notes = Options(skip_rows=skip_rows), list[str]()
    with opened(path) as data:
        tables = parsers.samples_in(data, sheet, options.lines_to_skip(), notes)
        table = _choose_sheet(tables, notes) if tables[1:] else tables[0]
        return _read_samples(table, options, choices, notes)


def _choose_sheet(tables: list[Table], notes: list[str]) -> Table:
    """The only sheet whose name or whose header speaks of samples, unless another may hold a second rack."""
    named = [each for each in tables if role_of_label(each.sheet or "") == "items"]
    headed = [each for each in tables if "items" in map(role_of_id_heading, _cells_of(each))]
    chosen, *rivals = named or headed or tables
    # A second rack has the same header, or new names of the same series. The stem of S12 is "s0".
    cells, rows = _cells_of(chosen), {row.cells for row in chosen.rows}
    other_rows = {row.cells for other in tables if other is not chosen for row in other.rows}
    new_stems = {pattern_of(cell) for row in other_rows for cell in row if cell not in cells}
    shared_stems = new_stems.intersection(map(pattern_of, cells))
    if rivals or rows & other_rows or any(re.search("[a-z].*0", each) for each in shared_stems):
        names = quote_all(each.sheet or "" for each in tables)
        chooser = option("sheet", flag="--sample-sheet")
        raise InputError(f"cannot tell which sheet holds the samples: {names}. Choose with {chooser}")
    notes.append(f"from the sheet {quote(chosen.sheet or '')}")
    return chosen


def _cells_of(table: Table) -> set[str]:
    return {cell for row in table.rows for cell in row.cells}


def _read_samples(table: Table, options: Options, choices: list[str | None], notes: list[str]) -> Samples:
    """`choices` are the user's columns of names, of wells and of plates."""
    frame = _under_header(without_skipped(table, options), choices)
    if not frame.body:
        raise InputError("there are no samples here")
    columns = find_columns(frame, *choices)
    by_number = (choices[0] or "").isdecimal()  # whether the user gave the column of names by its number
    frame = _without_footers(frame, columns, by_number)
    if faults := [*_doubts(frame, columns, options, by_number), *_faults(frame, columns)]:
        raise _refusal(table, faults, options, columns)
    rows = [row for row in frame.body if not _is_empty(row, columns)]
    if not rows:
        raise InputError("every well is empty")
    names, wells, plates = (tuple(name_in(row.label(at)) for row in rows) for at in columns)
    notes += frame.skipped(frame.rows(Part.PROSE)) + numbering_notes(names, "sample")
    if len(rows) < len(frame.body):
        notes.append(f"{len(frame.body) - len(rows):,} of the wells hold no tube")
    if not frame.headings:
        notes.append(f"there is no header, so the first sample is {quote(names[0])}")
    if frame.width > 1:
        used = columns._asdict().items()
        notes.append(", ".join(f"{what} from {quote(column_name(frame, at))}" for what, at in used if at))
    wells = tuple(filter(None, map(parse_well, wells)))
    return Samples(names, plates if columns.plates else None, wells or None, tuple(notes))


def _under_header(frame: Frame, choices: list[str | None]) -> Frame:
    """`frame` with a row for each well of its plates, or else without its header and what is above that."""
    if choices[0] is None and (plates := as_wells(frame, "Sample")).body:
        return plates
    frame = frame.with_body([row for row in frame.body if row.rest or not re.match("#( |$)", row.first)])
    chosen_headings = [each for each in choices if each and not re.match(r"\d|none$", each)]
    width = frame.width

    def may_be_header(row: Row) -> bool:
        """Any words can name a sample, so a header needs a heading that we know. In a list, Box is a name."""
        is_known = any(is_id_heading(cell) or (width > 1 and is_place_heading(cell)) for cell in row.cells)
        is_chosen = any(columns_named(row.cells, each) for each in chosen_headings)
        return (is_known or is_chosen) and not any(map(parse_well, row.cells))

    def rank(row: Row) -> tuple[bool, bool]:
        """A title such as "Samples" is narrow, and one such as "Rack ID,R9" has no heading for names."""
        return 2 * len(row.cells) > width, any(map(is_id_heading, row.cells))

    # Of equals, `max` takes the first. A later one is a sample, such as "Ann,patient".
    header = max(filter(may_be_header, frame.body[:MAX_SNIFFED]), key=rank, default=None)
    frame = without_notes(frame, header, is_data=lambda _: True)
    # Where most lines have one cell, the comma in "Lee,Ann" is a part of the name.
    cut = sum(len(row.cells) > 1 for row in frame.body)
    if frame.table.separator == "," and not frame.headings[1:] and 0 < 2 * cut <= len(frame.body):
        return frame.with_body([Row.of(row.line, [",".join(row.cells)]) for row in frame.body])
    return frame


def _without_footers(frame: Frame, columns: Columns, by_number: bool) -> Frame:
    """A footer has one cell, which is unlike the others in its column and is not the name of a sample."""
    first = frame.body[0]
    any_words = frame.width == 1 and not numbered_alike(frame.column(0))
    after_gap = {row.line + 1 for row in frame.table.blank_rows}

    def is_data(row: Row) -> bool:
        if row.filled[1:] or row.is_comment:
            return True
        at, name = len(row.cells) - 1, row.label(columns.names)
        if any(
            other is not row and pattern_of(other.cell(at)) == pattern_of(row.cell(at))
            for other in sample_rows(frame.body)
        ):
            return True
        # A sample with no well is only its name. "Operator: Ann" is a footer, unless the first name has that
        # form too, or the user has numbered the column to keep such lines.
        is_setting = _KEY_AND_VALUE.match(name) and not (by_number or _KEY_AND_VALUE.match(first.cell(at)))
        is_short = _SHORT_NAME.fullmatch(name) and not (" " in name and row.line in after_gap)
        return not (columns.wells or is_setting) and bool(is_short or any_words or row is first)

    return without_notes(frame, None, is_data)


def _doubts(frame: Frame, columns: Columns, options: Options, by_number: bool) -> Iterator[_Fault]:
    """The lines that were left out but may be samples, and the reverse.

    In a sheet with no wells, one line too few or too many would move every later sample.
    """
    names = [row.label(columns.names) for row in frame.body]
    stems, is_numbered = Counter(map(pattern_of, names)), numbered_alike(names)
    header, first, last = frame.header, frame.body[0], frame.body[-1]
    for row in *frame.rows(Part.PROSE), *frame.rows(Part.HEADER):
        name = row.label(columns.names)
        if first.origin:  # the sheet is a map of plates, which has no column of names
            is_alike = len(row.filled) > 2
        elif row is header:  # such as "Ann,patient", in a sheet that has no header
            is_alike = by_number and not (is_id_heading(name) or any(map(is_place_heading, row.cells)))
        elif "0" in pattern_of(name):  # a numbered name, though "Count,96" is a setting
            is_alike = pattern_of(name) in stems and not (row.rest and name.isdecimal())
        elif header and row.line + 1 == header.line:  # such as Ann, above a sample that is called "patient"
            is_alike = not (
                is_numbered or is_id_heading(name) or is_note(row) or len(row.cells) < len(header.cells)
            )
        else:
            is_alike = False
        if is_alike or parse_well(row.label(columns.wells)):
            yield row, (), "this may be a sample. A name that passes for a heading needs an apostrophe first"

    is_list = frame.width == 1
    gaps = {row.line: row for row in frame.inner_blank_rows}
    for line, row in gaps.items():
        if is_list and not any(line in skipped for skipped in options.lines_to_skip()):
            yield row, (), "a name is blank"

    # Numbering the column says that every line is a sample, unless the sheet needs the number in any case.
    if columns.wells or (by_number and (header or is_list)):
        return
    max_spaces = 0 if is_numbered else max([1, *(name.count(" ") for name in names[1:-1])])
    for row in [last] if header else [first, last]:
        name = row.label(columns.names)
        is_phrase = name.count(" ") > max_spaces or is_note(row)
        stands_out = is_phrase or (row is first and is_numbered) or (not is_list and row.line - 1 in gaps)
        if stands_out and row.filled == [name] and name[0] != "'" and stems[pattern_of(name)] == 1:
            number = option("column", columns.names[0] + 1 + frame.table.indent, flag="--sample-column")
            remedy = "it needs an apostrophe before it" if by_number else f"give {number}"
            yield row, (), f"{quote(name)} may be a heading or a footer. If it is a sample, {remedy}"


def _is_empty(row: Row, columns: Columns) -> bool:
    """Whether a scanner found no tube in a well. It says so in place of the name, or beside a blank one.

    With no wells in the sheet, leaving out an empty place would move every later sample.
    """
    name = row.label(columns.names)
    return bool(columns.wells) and any(map(_EMPTY.fullmatch, [name] if name else row.cells))


def _faults(frame: Frame, columns: Columns) -> Iterator[_Fault]:
    """The first fault in each row. An empty well must not repeat either: that shows a second rack."""
    table, seen = frame.table, dict[object, Row]()
    for row in frame.body:
        name, cell, plate = map(row.label, columns)
        well = parse_well(cell)
        if well and (first := seen.setdefault((spelling_key(plate), well), row)) is not row:
            remedy = f"If a column tells their plates apart, give {option('plate_column')}"
            yield (
                row,
                columns.wells,
                f"the well {quote(cell)} is a duplicate of that at {table.place(first)}. {remedy}",
            )
        elif _is_empty(row, columns):
            continue
        elif 0 < len(frame.headings) < len(row.cells) and table.sheet is None:
            yield row, (), "this row has more cells than the header. A name with a separator needs quotes"
        elif columns.wells and not well:
            remedy = f"If the sheet has none, give {option('well_column', 'none')}"
            yield row, columns.wells, f"expected a well from A1 to P24, but found {quote(cell)}. {remedy}"
        elif mark := next(filter(_NOT_SCANNED.fullmatch, row.cells), None):
            cause = f"the scanner wrote {quote(mark)} for {well or 'this place'}"
            yield row, columns.names, f"{cause}. If a tube is there, scan the rack again"
        elif not name_in(name).strip():
            yield row, columns.names, "a name is blank"
        elif is_missing(name) or is_id_heading(name) or _NO_BARCODE.fullmatch(name):
            yield row, columns.names, f"{quote(name)} may be no name. If it is, put an apostrophe before it"
        elif columns.plates and (not plate or is_missing(plate)):
            yield row, columns.plates, f"expected a plate on every row, but found {quote(plate)}"
        elif (first := seen.setdefault(spelling_key(name_in(name)), row)) is not row:
            yield row, columns.names, f"the name {quote(name)} is a duplicate of that at {table.place(first)}"


def _refusal(table: Table, faults: list[_Fault], options: Options, columns: Columns) -> InputError:
    """The first fault, with the option that leaves out its line and any other faulty one of that name."""
    row, at, cause = faults[0]
    if not row.origin:  # a line of a plate holds other samples too
        name = row.label(columns.names)
        alike = {other.line for other, _, _ in faults if other.label(columns.names) == name}
        lines = ",".join(map(str, filter(None, [options.skip_rows, *sorted(alike)])))
        cause += f". If there is no sample, give {option('skip_rows', lines, flag='--sample-skip-rows')}"
        cause += "" if columns.wells else ", which moves any later samples up"
    return table.error(row, min(at, default=None), cause)
