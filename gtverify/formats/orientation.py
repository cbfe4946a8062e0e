"""Which way round the 0s and 1s of a file are. Every grid and array but our own passes through here."""

import re
from dataclasses import replace

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.arrays import Cells
from gtverify.core.errors import InputError
from gtverify.core.matrix import Matrix, matrix_from_cells
from gtverify.core.orientation import Role
from gtverify.formats.cells import quote


def orient(cells: Cells, asked: Role | None, stated: Role | None, notes: list[str]) -> tuple[Matrix, Role]:
    """The design in `cells`, and what a row is.

    That is what the user `asked` for, or what the file has `stated`, or what the labels or the shape suggest.
    """
    if asked and stated not in (None, asked):
        notes.append(f"the file says that its rows are {stated}, but {option('rows', asked)} overrides it")
    rows = asked or stated or _guess_rows(cells)
    matrix = matrix_from_cells(cells, rows or "pools")
    if rows is None:
        notes.append(f"each row was taken as a pool. If each is an item, give {option('rows', 'items')}")
        if np.ptp(matrix.weights) and not np.ptp(matrix.pool_sizes):
            notes.append(
                f"warning: every row has {matrix.pool_sizes[0]:,} ones but the columns differ, "
                f"as if each row were an item. If each is a pool, give {option('rows', 'pools')}"
            )
    elif rows == "items" and not asked:
        notes.append("the labels say that each row is an item")
    return matrix, rows or "pools"


def _guess_rows(cells: Cells) -> Role | None:
    """What the labels say that a row is. A design with more pools than items needs plain evidence."""
    rows = cells.rows_by_labels()
    (height, width), (title, column_title) = cells.shape, cells.titles
    if height >= width if rows == "items" else height <= width:
        return rows
    cause = "there are more rows than columns, and no label says which are the pools"
    if rows:
        # In the header "Sample, 1, 2, 3" the corner may name its own row, and not its column.
        numbered = re.compile(rf"(?i)({re.escape(title[:1])})?[\W_]*\d+")
        without_corner = replace(cells, titles=("", column_title))
        if without_corner.rows_by_labels() or not all(map(numbered.fullmatch, cells.column_labels or ())):
            return rows
        cause = f"{quote(title)} would make more pools than items, and may name either side"
    raise InputError(
        f"{cause}. Say what one row is: {option('rows', 'pools')} reads {height} pools x {width} items, "
        f"and {option('rows', 'items')} reads {width} pools x {height} items"
    )
