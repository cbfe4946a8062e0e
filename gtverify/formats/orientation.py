"""Which way round the 0s and 1s of a file are. Every grid and array but our own passes through here."""

import re
from dataclasses import replace

from gtverify.core.arguments import option
from gtverify.core.arrays import Cells
from gtverify.core.errors import InputError
from gtverify.core.orientation import Role
from gtverify.formats.cells import shown
from gtverify.formats.options import Options


def note_on_shape() -> str:
    """The note for when nothing but the shape has decided."""
    return f"each row was taken as a pool. If each is an item, give {option('rows', 'items')}"


def role_of_rows(cells: Cells, options: Options, stated: Role | None, notes: list[str]) -> Role:
    """What a row is: as the user says, or as the file has `stated`, or by the labels, or by the shape."""
    if options.rows:
        if stated not in (None, options.rows):
            notes.append(
                f"the file says that its rows are {stated}, but {option('rows', options.rows)} overrides it"
            )
        return options.rows
    rows = stated or cells.rows_by_labels()
    (height, width), (title, column_title) = cells.shape, cells.titles
    cause = ""
    if not stated and (height < width if rows == "items" else height > width):  # more pools than items
        if rows is None:
            cause = "there are more rows than columns, and no label says which are the pools"
        elif not replace(cells, titles=("", column_title)).rows_by_labels():
            # Only the corner has spoken. In "Sample, 1, 2, 3" it may name its own row, and not its column.
            numbered = re.compile(rf"(?i)({re.escape(title[0])})?[\W_]*\d+")
            if all(map(numbered.fullmatch, cells.column_labels or ())):
                cause = f"{shown(title)} would make more pools than items, and may name either side"
    if cause:
        raise InputError(
            f"{cause}. Say what one row is: {option('rows', 'pools')} reads {height} pools x {width} items, "
            f"and {option('rows', 'items')} reads {width} pools x {height} items"
        )
    if rows != "pools":
        notes.append("the labels say that each row is an item" if rows else note_on_shape())
    return rows or "pools"
