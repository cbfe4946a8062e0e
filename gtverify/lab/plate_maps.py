"""Tables that are laid out as plates: columns 1, 2, 3, ... over rows A, B, C, ..."""

import re
from collections.abc import Callable
from dataclasses import replace

from gtverify.formats.cells import whole
from gtverify.formats.layouts import Frame, Part
from gtverify.formats.table import Row


def as_wells(frame: Frame, heading: str, expected: Callable[[str, str], bool] = lambda *_: False) -> Frame:
    """A row for each well that is filled or `expected`, as A1 or 2-A1: its plate, its name and its content.

    A plate goes by the title above it, or else by its corner or its number. With no plate, there are no rows.
    """
    count, wells, rest, title, plate = 0, [], [], "", ""
    width = frame.width
    for row in frame.body:
        if plate and re.fullmatch("[A-Pa-p]", row.cell(0)):
            for cell in (frame.table.cell(row, at) for at in range(1, width)):
                well = cell._replace(text=f"{row.cell(0)}{cell.column}")
                if cell.text or expected(well.text, f"{plate}-{well.text}"):
                    wells.append(Row.gathered([cell._replace(text=plate), well, cell]))
            continue
        rest.append(row)
        corner = row.cell(0) if whole(row.cell(0)) is None else ""
        heads = row.filled[bool(corner) :]
        if len(heads) > 1 and all(whole(word) == number for number, word in enumerate(heads, 1)):
            count += 1
            plate, title = title or corner or str(count), ""
        else:
            plate, title = "", " ".join(row.filled)
    return replace(frame.giving(Part.COMMENT, rest).recut(wells), headings=("Plate", "Well", heading))
