"""The samples in a sample sheet. Each row of data must have a name, and a well, that no other row has."""

import re
from itertools import pairwise

from gtverify.core.plates import Samples, smallest_plate, well_in
from gtverify.formats.cells import in_series, is_missing, is_title, name_in, shown, stem
from gtverify.formats.layouts import NamedLayout, Part
from gtverify.formats.numbering import loosely, oddities
from gtverify.formats.table import Row


def samples_in(layout: NamedLayout, notes: list[str]) -> Samples:
    """The samples, with every name and well checked."""
    frame, rows = layout.frame, layout.frame.body
    seen: dict[object, Row] = {}

    def check_new(key: object, row: Row, column: str, what: str) -> None:
        if (first := seen.setdefault(key, row)) is not row:
            place = frame.table.place(first, layout.columns.get(column))
            raise layout.error(row, column, f"{what} is a duplicate of that at {place}")

    names = [_name(layout, row) for row in rows]
    plates = tuple(_plate(layout, row) for row in rows) if "plate" in layout.columns else None
    wells = (
        tuple(_well(layout, row) for row in rows)
        if layout.columns.keys() & {"well", "row", "column"}
        else None
    )
    for at, row in enumerate(rows):
        check_new(loosely(names[at]), row, "name", f"the name {shown(names[at])}")
        if wells:
            check_new((plates and plates[at], wells[at]), row, "well", f"the well {wells[at]}")
    if frame.width == 1:  # where wells follow from the order, a lost row would move every later sample
        gaps = {row.line for row in frame.table.blank_rows}
        for line in (one.line + 1 for one, _ in pairwise(rows) if one.line + 1 in gaps):
            raise frame.table.error(Row.of(line, ()), None, "a name is blank. Fill it in, or delete the line")
    _check_left_out(layout, names)
    notes = notes + frame.skipped(frame.rows(Part.PROSE)) + frame.notes + oddities(names, "sample")
    if len(frame.headings) > 1:
        taken = (f"{name}s from {shown(frame.heading(at))}" for name, at in reversed(layout.columns.items()))
        notes.append(", ".join(taken))
    return Samples(tuple(names), plates, wells, tuple(notes))


def _name(layout: NamedLayout, row: Row) -> str:
    cell, frame = layout.cell(row, "name"), layout.frame
    if frame.headings and len(row.cells) > len(frame.headings) and frame.table.sheet is None:
        cause = f"this row has {len(row.cells)} cells, but the header has {len(frame.headings)}"
        raise frame.table.error(
            row, None, f"{cause}. Put quotes round a name with {shown(frame.table.separator)} in it"
        )
    if not name_in(cell).strip():
        raise layout.error(row, "name", "a name is blank. Fill it in, or delete the row")
    # A spreadsheet shows a long barcode as 1.23E+11, and saves it so.
    if is_missing(cell) or is_title(cell) or re.fullmatch(r"\d[.,]\d+E\+\d+", cell, re.IGNORECASE):
        raise layout.error(
            row, "name", f"{shown(cell)} may be no name. If it is one, put an apostrophe before it"
        )
    return name_in(cell)


def _plate(layout: NamedLayout, row: Row) -> str:
    if not (cell := layout.cell(row, "plate")) or is_missing(cell):
        raise layout.error(row, "plate", f"expected a plate, but found {shown(cell)}. Repeat it on every row")
    return name_in(cell)


def _well(layout: NamedLayout, row: Row) -> str:
    column = "well" if "well" in layout.columns else "row"
    cell = (
        layout.cell(row, "well") if column == "well" else layout.cell(row, "row") + layout.cell(row, "column")
    )
    if not (well := well_in(cell)) or not smallest_plate([well]):
        raise layout.error(row, column, f"expected a well from A1 to P24, but found {shown(cell)}")
    return well


def _check_left_out(layout: NamedLayout, names: list[str]) -> None:
    """A title or a footer must be unlike a sample. Among free names with nothing beside them, none is."""
    frame, kinds = layout.frame, set(map(stem, names))
    for row in frame.rows(Part.PROSE):
        cell, below = layout.cell(row, "name"), row.line > frame.body[0].line
        alike = (
            "0" in stem(cell) and stem(cell) in kinds and (below or not cell.isdecimal() or frame.width == 1)
        )
        placed = well_in(layout.cell(row, "well")) or (frame.body[0].origin and len(row.filled) > 2)
        if alike or placed or (below and frame.width == 1 and not in_series(names)):
            remedy = "Move it among the samples with an apostrophe before it, or else delete it"
            raise frame.table.error(row, None, f"{shown(frame.table.text(row))} may be a sample. {remedy}")
