"""A design as rows of cells, in each layout, such that loading gives the same design back."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.labels import Numbering
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import ROLES, role_of_labels
from gtverify.formats.cells import cell_of
from gtverify.formats.left_out import ROSTERS
from gtverify.formats.loading import design_of
from gtverify.formats.numbering import is_plain_series, natural_key
from gtverify.formats.options import Options
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.table import Table, number_rows

_MAX_LABELS_IN_ROSTER_ROW = 1000

_Rows = Iterator[list[Any]]


def rows_of(matrix: Matrix, layout: Layout, workbook: bool) -> _Rows:
    """The header and then each row, for a `workbook` or else for text."""
    return _grid(matrix, workbook) if layout == "grid" else _list(matrix, layout, workbook)


def _grid(matrix: Matrix, workbook: bool) -> _Rows:
    """A row for each pool. In a workbook, the marks are numbers."""
    # The corner names both sides wherever the shape or the labels might suggest the other reading.
    misleading = (
        matrix.pools > matrix.items
        or role_of_labels(matrix.pool_labels) == "items"
        or role_of_labels(matrix.item_labels) == "pools"
    )
    yield ["pool\\item" if misleading else "pool", *_cells(matrix.item_labels, workbook)]
    for pool, bits in zip(_cells(matrix.pool_labels, workbook), np.asarray(matrix, np.uint8), strict=True):
        yield [pool, *(bits.tolist() if workbook else (bits + ord("0")).tobytes().decode())]


def _list(matrix: Matrix, layout: Layout, workbook: bool) -> _Rows:
    """A row for each pool, item or pair, and then any rosters: rows that name all pools or all items."""
    labels = {"pools": matrix.pool_labels, "items": matrix.item_labels}
    cells = {role: _cells(labels[role], workbook) for role in ROLES}

    def rows(rosters: Sequence[str]) -> _Rows:
        owners, members = ROLES[::-1] if layout == "items" else ROLES
        yield ["pool", "item"] if layout == "pairs" else [owners.removesuffix("s"), members]
        lists = matrix.by_item if layout == "items" else matrix.by_pool
        for owner, positions in zip(cells[owners], lists, strict=True):
            named = [cells[members][position] for position in positions.tolist()]
            yield from ([owner, each] for each in named) if layout == "pairs" else [[owner, *(named or [""])]]
        for start, role in ROSTERS.items():
            if role in rosters:
                for at in range(0, len(cells[role]), _MAX_LABELS_IN_ROSTER_ROW):
                    yield [start, *cells[role][at : at + _MAX_LABELS_IN_ROSTER_ROW]]

    # A list shows neither the order of its members nor any that are in nothing, so those need a roster.
    uses = {"pools": matrix.pool_sizes, "items": matrix.weights}
    needed = [role for role in ROLES if role != layout and not (all(uses[role]) and _is_sorted(labels[role]))]
    # Labels other than S1, S2, ... may mislead the reader in many ways, so it is asked.
    plain = all(role in needed or is_plain_series(labels[role]) for role in ROLES)
    return rows(needed if plain or _reads_back(rows(needed), matrix) else ROLES)


def _reads_back(rows: _Rows, matrix: Matrix) -> bool:
    try:
        return design_of(Table.of(number_rows(rows), separator=","), Options(), [], lambda *_: None) == matrix
    except InputError:
        return False


def _is_sorted(labels: Sequence[str]) -> bool:
    return isinstance(labels, Numbering) or list(labels) == sorted(labels, key=natural_key)


def _cells(labels: Sequence[str], workbook: bool) -> list[str]:
    return [cell_of(label, formulas=not workbook) for label in labels]
