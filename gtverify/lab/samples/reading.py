"""The samples in a table. Each row is a sample with a name and a place of its own, or is accounted for."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.formats.cells import ENOUGH, in_series, is_missing, is_title, name_in, shown, stem, whole
from gtverify.formats.headers import (
    columns_named,
    find_header,
    is_note,
    title_of,
    without_notes,
    without_skipped,
)
from gtverify.formats.numbering import loosely, oddities
from gtverify.formats.table import Frame, Group, Part, Row, Table
from gtverify.lab.plate_maps import as_wells
from gtverify.lab.plates import Samples
from gtverify.lab.samples.columns import Columns, SampleOptions, columns_of, place_under, well_in

_EMPTY = re.compile(r"\W*(no.?(tube|trakmate)|empty)\W*", re.IGNORECASE)
_UNREAD = re.compile(
    r"\W*(no.?(read|scan|(bar)?code|tube|trakmate)|not.?read|(decode|read|scan).?(error|fail\w*))\W*",
    re.IGNORECASE,
)
_NO_BARCODE = re.compile(r"\d[.,]\d+E\+\d+|0{6,}|error|unreadable", re.IGNORECASE)
"""A long barcode as a spreadsheet rounds it, or what a scanner may write in place of one."""
_FIGURES = re.compile(r"(.*[:=])?[\W\d]+")  # such as a date, or "Total: 96"

_Fault = tuple[Row, Group, str]
"""A row that cannot be read, the columns to blame, and the cause."""


def samples_in(table: Table, options: SampleOptions, notes: list[str]) -> Samples:
    """The samples in `table`, with every name and place checked."""
    frame = _under_header(without_skipped(table, options), options)
    if not frame.body:
        raise InputError("there are no samples here")
    columns = columns_of(frame, options)
    frame, faults = _without_footers(frame, columns, options)
    # With no wells in the sheet, leaving out an empty place would move every later sample.
    rows = [row for row in frame.body if not (columns.wells and _is_empty(row, columns))]
    faults += [(row, *fault) for row in rows if (fault := _fault_in(row, frame, columns))]
    spellings = {row: loosely(name_in(row.label(columns.names))) for row in rows}
    faults += _duplicates(table, spellings, columns.names, "name")
    if columns.wells:
        places = {
            row: (loosely(row.label(columns.plates)), well_in(row.label(columns.wells))) for row in frame.body
        }
        advice = f". If a column tells their plates apart, give {option('plate_column')}"
        faults += _duplicates(table, places, columns.wells, "well", advice)
    if faults or not rows:
        raise _refusal(table, faults, options, columns) if faults else InputError("every well is empty")
    names, wells, plates = (tuple(name_in(row.label(at)) for row in rows) for at in columns)
    notes = notes + frame.skipped(frame.rows(Part.PROSE)) + frame.notes + oddities(names, "sample")
    if len(rows) < len(frame.body):
        notes.append(f"{len(frame.body) - len(rows):,} of the wells hold no tube")
    if not frame.headings:
        notes.append(f"there is no header, so the first sample is {shown(names[0])}")
    if frame.width > 1:
        used = columns._asdict().items()
        notes.append(", ".join(f"{what} from {shown(title_of(frame, at))}" for what, at in used if at))
        notes += frame.left_out([at for at in range(frame.width) if at not in sum(columns, ())])
    wells = tuple(filter(None, map(well_in, wells)))
    return Samples(names, plates if columns.plates else None, wells or None, tuple(notes))


def _under_header(frame: Frame, options: SampleOptions) -> Frame:
    """`frame` with a row for each well of its plates, or else without its header and what is above that."""
    if options.item_column is None and (plates := as_wells(frame, "Sample")).body:
        plates.notes.append("read the names from plates, row by row")
        # The rows that count the columns are accounted for.
        rest = [
            row
            for row in plates.rows(Part.COMMENT)
            if len(row.filled) - (whole(row.cells[-1]) or -1) not in (0, 1)
        ]
        return plates.giving(Part.PROSE, rest)
    comments = [row for row in frame.body if re.match("#( |$)", row.cell(0)) and not row.cells[1:]]
    frame = frame.giving(Part.COMMENT, comments)
    choices = options.item_column, options.well_column, options.plate_column
    named = [each for each in choices if each and each != "none" and not each[0].isdecimal()]

    def is_heading(cell: str) -> object:
        place = frame.width > 1 and place_under(cell)  # in a list of names, POS and Box are names
        return is_title(cell) or place or any(columns_named([cell], each) for each in named)

    def is_data(row: Row) -> bool:
        """A row such as "Ann,patient" is as wide as the header above it. A header is wider than a title."""
        return any(len(row.cells) <= len(above.cells) for above in known[: known.index(row)])

    # Any words can be the name of a sample, so a header needs a heading that we know.
    known = [
        row
        for row in frame.body[:ENOUGH]
        if any(map(is_heading, row.cells)) and not any(map(well_in, row.cells))
    ]
    return without_notes(frame, find_header(known, is_data, is_heading), lambda _: True)


def _without_footers(frame: Frame, columns: Columns, options: SampleOptions) -> tuple[Frame, list[_Fault]]:
    """Also the rows that are in doubt, since one sample more or less would move all that follow it."""
    names = [row.label(columns.names) for row in frame.body]
    stems, numbered, width, first = Counter(map(stem, names)), in_series(names), frame.width, frame.body[0]
    by_number = (options.item_column or "").isdecimal()

    def is_numbered_alike(row: Row, least: int = 2) -> bool:
        kind = stem(row.label(columns.names))
        return "0" in kind and stems[kind] >= least

    def is_parted(row: Row) -> bool:
        return any(first.line < blank.line < row.line for blank in frame.table.blank_rows)

    def could_be_a_name(row: Row) -> bool:
        """Such as "Control: HeLa" at the end of a list, or "NTC" even after an empty line."""
        name = row.label(columns.names)
        if columns.wells or (is_note(row) and _FIGURES.fullmatch(name)):
            return False
        return 0 < len(name.split()) <= (1 if is_parted(row) else 2)

    def is_data(row: Row) -> bool:
        any_words = not (numbered or columns.wells or (width > 1 and is_note(row)))
        like_first = stem(row.cells[-1]) == stem(first.cell(len(row.cells) - 1))  # such as a sample's date
        alike = like_first or is_numbered_alike(row) or could_be_a_name(row)
        return any_words or alike or len(row.filled) > 1 or row.is_comment

    def is_like_a_sample(row: Row) -> bool:
        if first.origin:  # beside plates, which have no column of names
            return len(row.filled) > 2
        name = row.label(columns.names)
        if row is frame.header:  # such as "Ann,patient", in a sheet that has no header
            return by_number and not (is_title(name) or any(map(place_under, row.cells)))
        setting = width > 1 and name.isdecimal()  # such as "Count,96"
        numbered_alike = row.line < first.line and not setting and is_numbered_alike(row, 1)
        return numbered_alike or bool(well_in(row.label(columns.wells)))

    def is_like_a_title(row: Row) -> bool:
        """Whether the first or the last row is one cell that stands out from the names."""
        text = row.filled[0]
        if text != row.label(columns.names) or row.filled[1:] or text[0] == "'" or is_numbered_alike(row):
            return False
        if numbered or width > 1:
            alone = is_parted(row) and width > 1  # in one column, the empty line is itself refused
            return row is first or " " in text or is_note(row) or alone
        wordy = text.count(" ") > max([1, *(name.count(" ") for name in names[1:-1])])
        heading = role_of_label(text) == "items" or bool(place_under(text))
        return wordy or is_note(row) or (row is first and heading)

    frame = without_notes(frame, None, is_data)
    last, skipped = frame.body[-1], options.lines_to_skip()
    doubts = [
        (row, "this line may be a sample")
        for row in filter(is_like_a_sample, frame.rows(Part.PROSE) + frame.rows(Part.HEADER))
    ]
    if not (columns.wells or by_number):
        chooser = option("column", columns.names[0] + 1 + frame.table.indent, flag="--sample-column")
        for row in filter(is_like_a_title, [last] if frame.headings else [first, last]):
            cause = f"{shown(row.filled[0])} may be a heading or a footer. If it is a sample, give {chooser}"
            doubts.append((row, cause))
    elif not (columns.wells or frame.headings) and width > 1 and is_note(last) and is_like_a_title(last):
        # Such a sheet needs the number of its column in any case, so that says nothing about this row.
        doubts.append((last, "this may be a footer. If it is a sample, it needs an apostrophe before it"))
    for row in frame.table.blank_rows if width == 1 else ():
        if first.line < row.line < last.line and not any(row.line in lines for lines in skipped):
            doubts.append((row, "a name is blank"))
    return frame, [(row, (), cause) for row, cause in doubts]


def _is_empty(row: Row, columns: Columns) -> bool:
    """Whether a scanner found no tube. It says so in place of the name, or beside a blank one."""
    name = row.label(columns.names)
    return any(map(_EMPTY.fullmatch, [name] if name else row.cells))


def _fault_in(row: Row, frame: Frame, columns: Columns) -> tuple[Group, str] | None:
    name, well, plate = map(row.label, columns)
    if 0 < len(frame.headings) < len(row.cells) and frame.table.sheet is None:
        cause = f"this row has {len(row.cells)} cells, but the header has {len(frame.headings)}"
        return (), f"{cause}. A name with {shown(frame.table.separator)} in it needs quotes"
    if columns.wells and not well_in(well):
        remedy = f"If the sheet has none, give {option('well_column', 'none')}"
        return columns.wells, f"expected a well from A1 to P24, but found {shown(well)}. {remedy}"
    if mark := next(filter(_UNREAD.fullmatch, row.cells), None):
        cause = f"the scanner wrote {shown(mark)} for {well_in(well) or 'this place'}"
        return columns.names, f"{cause}. If a tube is there, scan the rack again"
    if not name_in(name).strip():
        return columns.names, "a name is blank"
    if is_missing(name) or is_title(name) or _NO_BARCODE.fullmatch(name):
        return columns.names, f"{shown(name)} may be no name. If it is one, it needs an apostrophe before it"
    if columns.plates and (not plate or is_missing(plate)):
        return columns.plates, f"expected a plate on every row, but found {shown(plate)}"
    return None


def _duplicates(
    table: Table, keys: Mapping[Row, object], at: Group, noun: str, advice: str = ""
) -> Iterator[_Fault]:
    seen: dict[object, Row] = {}
    for row, key in keys.items():
        if (first := seen.setdefault(key, row)) is not row:
            place = table.place(first, at[0])
            yield row, at, f"the {noun} {shown(row.label(at))} is a duplicate of that at {place}{advice}"


def _refusal(table: Table, faults: list[_Fault], options: SampleOptions, columns: Columns) -> InputError:
    """The first fault, with the option that leaves out its line and any others with the same text there."""
    row, at, cause = faults[0]
    if not row.origin:  # a line of a plate holds other samples too
        alike = sorted({other.line for other, _, _ in faults if other.label(at) == row.label(at)})
        lines = ",".join(
            map(str, filter(None, [options.skip_rows, *(alike if at == columns.names else [row.line])]))
        )
        cause += f". If there is no sample, give {option('skip_rows', lines, flag='--sample-skip-rows')}"
        cause += "" if columns.wells else ", which moves any later samples up"
    return table.error(row, at[0] if at else None, cause)
