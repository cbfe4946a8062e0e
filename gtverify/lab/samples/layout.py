"""The layout of a sample sheet: a column of names, perhaps with plates and wells, or plates of names."""

import re
from collections import Counter

from gtverify.core.errors import InputError
from gtverify.core.orientation import role_of_label
from gtverify.core.plates import well_in
from gtverify.core.spelling import option
from gtverify.formats.cells import ENOUGH, in_series, is_title, plain, role_of_title, shown, shown_all, stem
from gtverify.formats.headers import columns_named
from gtverify.formats.layouts import Frame, NamedLayout, Part
from gtverify.formats.prose import is_prose
from gtverify.formats.table import Row, Table
from gtverify.lab.plate_maps import as_wells

_PLACES = {
    "plate": re.compile(r"((source|sample) )?(plate|rack|box)( (id|name|no|number|barcode))?"),
    "well": re.compile(r"((source|sample) )?(well|position|pos)( (id|name|position))?"),
    "row": re.compile(r"(well )?row"),
    "column": re.compile(r"(well )?col(umn)?"),
}
_FROM_PLATES = {"plate": 0, "well": 1, "name": 2}


def sheet_among(tables: list[Table]) -> Table:
    """The only sheet, or the only one whose name or whose header speaks of samples."""
    named = [each for each in tables if role_of_label(each.sheet or "") == "items"]
    headed = [
        each for each in tables if "items" in {role_of_title(cell) for row in each.rows for cell in row.cells}
    ]
    for choices in tables, named, headed:
        if len(choices) == 1:
            return choices[0]
    names, chooser = shown_all(each.sheet or "" for each in tables), option("sheet", flag="--sample-sheet")
    raise InputError(f"cannot tell which sheet holds the samples: {names}. Choose with {chooser}")


def layout_of(table: Table, column: str | None) -> NamedLayout:
    """The layout of `table`. `column` is the user's choice for the names."""
    frame = Frame(table, table.rows)
    if column is None and (plates := as_wells(frame, "Sample")).body:
        words = [row for row in plates.rows(Part.COMMENT) if not row.filled[-1].isdecimal()]
        frame.notes.append("read the names from plates, row by row")
        return NamedLayout(plates.giving(Part.PROSE, words), _FROM_PLATES)
    frame = frame.giving(
        Part.COMMENT, [row for row in frame.body if re.match("#( |$)", row.cell(0)) and not row.cells[1:]]
    )
    fitting = [row for row in frame.body[:ENOUGH] if _is_header(row, column)]
    # A title such as "Samples" may stand above the header, but is narrower than the rows.
    wide = [row for row in fitting if 2 * len(row.cells) > len(frame.body[len(frame.body) // 2].cells)]
    if header := next(iter(wide or fitting), None):
        frame = frame.giving(Part.PROSE, [row for row in frame.body if row.line < header.line]).headed(header)
    footers = []
    for row in reversed(frame.body):
        if len(row.filled) > 1 or not is_prose(row.filled[0], above=False):
            break
        footers.append(row)
    frame = frame.giving(Part.PROSE, footers)
    if not frame.body:
        raise InputError("there are no samples here")
    return NamedLayout(frame, _columns(frame, column))


def _heading(cell: str) -> str:
    return plain(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", cell))


def _is_place(cell: str) -> bool:
    return any(kind.fullmatch(_heading(cell)) for kind in _PLACES.values())


def _is_header(row: Row, column: str | None) -> bool:
    if column is not None and not column.isdecimal():
        return bool(columns_named(row.cells, column))
    named = any(is_title(cell) or _is_place(cell) for cell in row.filled)
    return named and not any(map(well_in, row.filled))


def _columns(frame: Frame, column: str | None) -> dict[str, int]:
    headings, chooser = list(map(_heading, frame.headings)), option("column", flag="--sample-column")
    columns: dict[str, int] = {}
    for name, kind in _PLACES.items():
        found = [at for at, heading in enumerate(headings) if kind.fullmatch(heading)]
        found = [at for at in found if name == "well" and well_in(frame.body[0].cell(at))] or found
        if found[1:]:
            raise InputError(
                f"several columns could give the {name}: {shown_all(frame.headings[at] for at in found)}"
            )
        columns |= {name: found[0]} if found else {}
    titled = [
        at for at, each in enumerate(frame.headings) if is_title(each) and not _is_place(each) and each != "#"
    ]
    names = [at for at in titled if role_of_label(frame.headings[at]) == "items"] or titled
    if column is not None:
        names = [at for group in columns_named(frame.headings, column, frame.table.indent) for at in group]
    elif not frame.headings:
        _check_first_name(frame, chooser)
        names = list(range(frame.width))
    if len(names) != 1 or names[0] >= frame.width:
        choices = shown_all(frame.heading(at) or str(at + 1) for at in range(frame.width))
        cause = (
            "cannot tell which column holds the names"
            if column is None
            else f"there is no column {shown(column)}"
        )
        raise InputError(f"{cause}. Choose with {chooser}, from {choices}")
    return columns | {"name": names[0]}


def _check_first_name(frame: Frame, chooser: str) -> None:
    """With no header that we know, the first row may still be one."""
    first, *rest = (row.cell(0) for row in frame.body[:ENOUGH])
    unlike = in_series(rest) and stem(first) != Counter(map(stem, rest)).most_common(1)[0][0]
    if not first.startswith("'") and (unlike or is_prose(first, above=True)):
        remedy = f"Give it as {chooser} if it is a heading, or put an apostrophe before it if it is a sample"
        raise frame.table.error(frame.body[0], None, f"{shown(first)} may be a heading or a sample. {remedy}")
    frame.notes.append(f"there is no header, so the first sample is {shown(first)}")
