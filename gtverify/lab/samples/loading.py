"""Reading a sample sheet. Each row is a sample with a name and a place of its own, or is accounted for."""

import re
from collections import Counter
from collections.abc import Iterable, Iterator

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.files import PathLike
from gtverify.core.orientation import role_of_label
from gtverify.formats import parsers
from gtverify.formats.cells import (
    ENOUGH,
    in_series,
    is_missing,
    is_title,
    name_in,
    role_of_title,
    shown,
    shown_all,
    stem,
)
from gtverify.formats.headers import (
    columns_named,
    find_header,
    is_note,
    title_of,
    without_notes,
    without_skipped,
)
from gtverify.formats.numbering import loosely, oddities
from gtverify.formats.options import Options
from gtverify.formats.parsers.source import opened
from gtverify.formats.table import Frame, Group, Part, Row, Table
from gtverify.lab.plate_maps import as_wells
from gtverify.lab.plates import Samples
from gtverify.lab.samples.columns import Columns, columns_of, is_place_heading, well_in

_EMPTY = re.compile(r"(?i)\W*(no.?(tube|trakmate)|empty)\W*")
_NOT_SCANNED = re.compile(
    r"(?i)\W*(no.?(read|scan|(bar)?code|tube|trakmate)|not.?read|(decode|read|scan).?(error|fail\w*))\W*"
)
# A long barcode as a spreadsheet rounds it, or what a scanner may write in place of one.
_NO_BARCODE = re.compile(r"(?i)\d[.,]\d+E\+\d+|0{6,}|\W*(error|fail(ed|ure)?|unreadable|empty)\W*")
# One word or two, as in "Control: HeLa". A date and "Total: 96" are only figures.
_SHORT_NAME = re.compile(r"(?!(.*[:=])?[\W\d]+$)\S+( \S+)?")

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
    page, *choices = (
        None if each is None else str(each) for each in (sheet, column, well_column, plate_column)
    )
    options, notes = Options(skip_rows=skip_rows), list[str]()
    with opened(path) as data:
        tables = parsers.samples_in(data, page, options.lines_to_skip(), notes)
        table = _sheet_among(tables)
        if tables[1:]:
            notes.append(f"from the sheet {shown(table.sheet or '')}")
        return _samples_in(table, options, choices, notes)


def _sheet_among(tables: list[Table]) -> Table:
    """The only sheet whose name or whose header speaks of samples, unless another may hold a second rack."""
    named = [each for each in tables if role_of_label(each.sheet or "") == "items"]
    headed = [each for each in tables if "items" in map(role_of_title, _cells_of(each))]
    chosen, *rivals = named or headed or tables
    ours, our_rows = _cells_of(chosen), {row.cells for row in chosen.rows}
    series = {each for each in map(stem, ours) if re.search("[a-z].*0", each)}
    for other in tables:
        # A second rack has the same header, or new names that are numbered in the same way.
        has_same_row = any(row.cells in our_rows for row in other.rows)
        if other is not chosen and (
            rivals or has_same_row or series.intersection(map(stem, _cells_of(other) - ours))
        ):
            names = shown_all(each.sheet or "" for each in tables)
            chooser = option("sheet", flag="--sample-sheet")
            raise InputError(f"cannot tell which sheet holds the samples: {names}. Choose with {chooser}")
    return chosen


def _cells_of(table: Table) -> set[str]:
    return {cell for row in table.rows for cell in row.cells}


def _samples_in(table: Table, options: Options, choices: list[str | None], notes: list[str]) -> Samples:
    """`choices` are the user's columns of names, of wells and of plates."""
    frame = _under_header(without_skipped(table, options), choices)
    if not frame.body:
        raise InputError("there are no samples here")
    columns = columns_of(frame, *choices)
    frame = _without_footers(frame, columns)
    # With no wells in the sheet, leaving out an empty place would move every later sample.
    rows = [row for row in frame.body if not (columns.wells and _is_empty(row, columns))]
    if not rows:
        raise InputError("every well is empty")
    by_number = (choices[0] or "").isdecimal()  # whether the user gave the column of names by its number
    doubts = *_lost_samples(frame, columns, by_number), *_doubtful_samples(frame, columns, options, by_number)
    if faults := [*doubts, *_faults(frame, rows, columns)]:
        raise _refusal(table, faults, options, columns)
    names, wells, plates = (tuple(name_in(row.label(at)) for row in rows) for at in columns)
    notes += frame.skipped(frame.rows(Part.PROSE)) + oddities(names, "sample")
    if len(rows) < len(frame.body):
        notes.append(f"{len(frame.body) - len(rows):,} of the wells hold no tube")
    if not frame.headings:
        notes.append(f"there is no header, so the first sample is {shown(names[0])}")
    if frame.width > 1:
        used = columns._asdict().items()
        notes.append(", ".join(f"{what} from {shown(title_of(frame, at))}" for what, at in used if at))
    wells = tuple(filter(None, map(well_in, wells)))
    return Samples(names, plates if columns.plates else None, wells or None, tuple(notes))


def _under_header(frame: Frame, choices: list[str | None]) -> Frame:
    """`frame` with a row for each well of its plates, or else without its header and what is above that."""
    if choices[0] is None and (plates := as_wells(frame, "Sample")).body:
        return plates
    frame = frame.recut([row for row in frame.body if row.cells[1:] or not re.match("#( |$)", row.cells[0])])
    named = [each for each in choices if each and not re.match(r"\d|none$", each)]
    is_wide = frame.width > 1

    def is_heading(cell: str) -> bool:
        """In a list of names, POS and Box are names."""
        is_chosen = any(columns_named([cell], each) for each in named)
        return is_chosen or is_title(cell) or (is_wide and is_place_heading(cell))

    def is_data(row: Row) -> bool:
        """A row such as "Ann,patient" is as wide as the header above it. A header is wider than a title."""
        return any(len(row.cells) <= len(above.cells) for above in known[: known.index(row)])

    # Any words can be the name of a sample, so a header needs a heading that we know.
    known = [
        row
        for row in frame.body[:ENOUGH]
        if any(map(is_heading, row.cells)) and not any(map(well_in, row.cells))
    ]
    frame = without_notes(frame, find_header(known, is_data, is_heading), lambda _: True)
    # Where most lines have one cell, the comma in "Lee,Ann" is a part of the name.
    cut = sum(len(row.cells) > 1 for row in frame.body)
    if frame.table.separator == "," and not frame.headings[1:] and 0 < 2 * cut <= len(frame.body):
        return frame.recut([Row.of(row.line, [",".join(row.cells)]) for row in frame.body])
    return frame


def _without_footers(frame: Frame, columns: Columns) -> Frame:
    """A footer has one cell, which is unlike the others in its column and is not the name of a sample."""
    stems = Counter((at, stem(cell)) for row in frame.body for at, cell in enumerate(row.cells))
    any_words = frame.width == 1 and not in_series([row.cells[0] for row in frame.body])
    after_gap = {row.line + 1 for row in frame.table.blank_rows}

    def is_data(row: Row) -> bool:
        name = row.label(columns.names)
        is_short = _SHORT_NAME.fullmatch(name) and not (" " in name and row.line in after_gap)
        # A sample with no well is only its name, and the first gives all the others their wells.
        may_be_name = not columns.wells and (any_words or is_short or row is frame.body[0])
        is_alike = stems[len(row.cells) - 1, stem(row.cells[-1])] > 1
        return bool(may_be_name or is_alike or row.filled[1:] or row.is_comment)

    return without_notes(frame, None, is_data)


def _lost_samples(frame: Frame, columns: Columns, by_number: bool) -> Iterator[_Fault]:
    """The titles, footers and headers that look like samples."""
    names, first, header = [row.label(columns.names) for row in frame.body], frame.body[0], frame.header
    stems = set(map(stem, names))
    for row in frame.rows(Part.PROSE) + frame.rows(Part.HEADER):
        name = row.label(columns.names)
        if first.origin:  # beside plates, which have no column of names
            is_alike = len(row.filled) > 2
        elif row is header:  # such as "Ann,patient", in a sheet that has no header
            is_alike = by_number and not (is_title(name) or any(map(is_place_heading, row.cells)))
        elif "0" in stem(name):  # a numbered name, though "Count,96" is a setting
            is_alike = (
                row.line < first.line and stem(name) in stems and not (row.cells[1:] and name.isdecimal())
            )
        elif header and row.line + 1 == header.line:  # such as Ann, above a sample that is called "patient"
            is_prose = is_title(name) or is_note(row) or len(row.cells) < len(header.cells)
            is_alike = not (is_prose or in_series(names))
        else:
            is_alike = False
        if is_alike or well_in(row.label(columns.wells)):
            yield row, (), "this may be a sample. A name that passes for a heading needs an apostrophe first"


def _doubtful_samples(frame: Frame, columns: Columns, options: Options, by_number: bool) -> Iterator[_Fault]:
    """In a sheet with no wells, the lines that may be no samples. One too many would move all that follow."""
    names = [row.label(columns.names) for row in frame.body]
    first, last, is_list = frame.body[0], frame.body[-1], frame.width == 1
    gaps = {row.line: row for row in frame.table.blank_rows if first.line < row.line < last.line}
    for line, row in gaps.items():
        if is_list and not any(line in skipped for skipped in options.lines_to_skip()):
            yield row, (), "a name is blank"
    # Numbering the column says that every line is a sample, unless the sheet needs the number in any case.
    if columns.wells or (by_number and (frame.header or is_list)):
        return
    stems, is_numbered = Counter(map(stem, names)), in_series(names)
    max_spaces = 0 if is_numbered else max([1, *(name.count(" ") for name in names[1:-1])])
    for row in [last] if frame.header else [first, last]:
        name = row.label(columns.names)
        is_phrase = name.count(" ") > max_spaces or is_note(row)
        stands_out = is_phrase or (row is first and is_numbered) or (not is_list and row.line - 1 in gaps)
        if stands_out and row.filled == [name] and name[0] != "'" and stems[stem(name)] == 1:
            number = option("column", columns.names[0] + 1 + frame.table.indent, flag="--sample-column")
            remedy = "it needs an apostrophe before it" if by_number else f"give {number}"
            yield row, (), f"{shown(name)} may be a heading or a footer. If it is a sample, {remedy}"


def _is_empty(row: Row, columns: Columns) -> bool:
    """Whether a scanner found no tube. It says so in place of the name, or beside a blank one."""
    name = row.label(columns.names)
    return any(map(_EMPTY.fullmatch, [name] if name else row.cells))


def _faults(frame: Frame, rows: list[Row], columns: Columns) -> Iterator[_Fault]:
    """The faults in the `rows` of samples."""
    table, seen = frame.table, dict[object, Row]()
    for row in rows:
        name, well, plate = map(row.label, columns)
        if 0 < len(frame.headings) < len(row.cells) and table.sheet is None:
            yield row, (), "this row has more cells than the header. A name with a separator needs quotes"
        elif columns.wells and not well_in(well):
            remedy = f"If the sheet has none, give {option('well_column', 'none')}"
            yield row, columns.wells, f"expected a well from A1 to P24, but found {shown(well)}. {remedy}"
        elif mark := next(filter(_NOT_SCANNED.fullmatch, row.cells), None):
            cause = f"the scanner wrote {shown(mark)} for {well_in(well) or 'this place'}"
            yield row, columns.names, f"{cause}. If a tube is there, scan the rack again"
        elif not name_in(name).strip():
            yield row, columns.names, "a name is blank"
        elif is_missing(name) or is_title(name) or _NO_BARCODE.fullmatch(name):
            yield row, columns.names, f"{shown(name)} may be no name. If it is, put an apostrophe before it"
        elif columns.plates and (not plate or is_missing(plate)):
            yield row, columns.plates, f"expected a plate on every row, but found {shown(plate)}"
        elif (first := seen.setdefault(loosely(name_in(name)), row)) is not row:
            yield row, columns.names, f"the name {shown(name)} is a duplicate of that at {table.place(first)}"
    # An empty well counts too: if it also holds a sample, there are two racks.
    for row in frame.body if columns.wells else ():
        _, well, plate = map(row.label, columns)
        if (first := seen.setdefault((loosely(plate), well_in(well)), row)) is not row:
            cause = f"the well {shown(well)} is a duplicate of that at {table.place(first)}"
            yield (
                row,
                columns.wells,
                f"{cause}. If a column tells their plates apart, give {option('plate_column')}",
            )


def _refusal(table: Table, faults: list[_Fault], options: Options, columns: Columns) -> InputError:
    """The first fault, with the option that leaves out its line and any other faulty one of that name."""
    row, at, cause = faults[0]
    if not row.origin:  # a line of a plate holds other samples too
        alike = {
            other.line for other, _, _ in faults if other.label(columns.names) == row.label(columns.names)
        }
        lines = ",".join(map(str, filter(None, [options.skip_rows, *sorted(alike)])))
        cause += f". If there is no sample, give {option('skip_rows', lines, flag='--sample-skip-rows')}"
        cause += "" if columns.wells else ", which moves any later samples up"
    return table.error(row, min(at, default=None), cause)
