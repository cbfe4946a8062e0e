"""A design as rows of cells, in each layout, such that loading gives the same design back."""

from collections.abc import Iterator, Sequence

import numpy as np

from gtverify.core.errors import InputError
from gtverify.core.labels import Numbering
from gtverify.core.matrix import Matrix
from gtverify.core.orientation import ROLES, Role, role_of_labels
from gtverify.formats.cells import cell_of
from gtverify.formats.design_rows import ROSTERS
from gtverify.formats.loading import design_of
from gtverify.formats.numbering import is_plain_series, natural
from gtverify.formats.options import Options
from gtverify.formats.parsers.own_formats import Layout
from gtverify.formats.table import Table, numbered

_HEADERS = {"pools": ["pool", "items"], "items": ["item", "pools"], "pairs": ["pool", "item"]}
_PER_ROSTER_ROW = 1000


def rows_of(matrix: Matrix, layout: Layout, *, formulas: bool) -> Iterator[Sequence[str]]:
    """The header and then each row. `formulas` is as in `cell_of`."""
    labels: dict[Role, Sequence[str]] = {"pools": matrix.pool_labels, "items": matrix.item_labels}
    cells = {role: _cells(labels[role], formulas) for role in ROLES}
    if layout == "grid":
        return _grid(matrix, cells)
    # A list shows neither the order of its members nor any that are in nothing, so those need a roster.
    uses = {"pools": matrix.pool_sizes, "items": matrix.weights}
    listed = [
        role for role in ROLES if role != layout and not (uses[role].all() and _is_sorted(labels[role]))
    ]
    if not all(role in listed or is_plain_series(labels[role]) for role in ROLES):
        listed = listed if _reads_back(_list(matrix, layout, cells, listed), matrix) else list(ROLES)
    return _list(matrix, layout, cells, listed)


def _grid(matrix: Matrix, cells: dict[Role, Sequence[str]]) -> Iterator[Sequence[str]]:
    yield [_corner(matrix), *cells["items"]]
    for pool, members in zip(cells["pools"], matrix.by_pool, strict=True):
        bits = np.full(matrix.items, ord("0"), np.uint8)
        bits[members] = ord("1")
        yield [pool, *bits.tobytes().decode()]


def _list(
    matrix: Matrix, layout: Layout, cells: dict[Role, Sequence[str]], rosters: list[Role]
) -> Iterator[Sequence[str]]:
    owners, members = (cells[role] for role in (ROLES[::-1] if layout == "items" else ROLES))
    yield _HEADERS[layout]
    for owner, positions in zip(owners, matrix.by_item if layout == "items" else matrix.by_pool, strict=True):
        named = [members[position] for position in positions.tolist()]
        yield from ([owner, each] for each in named) if layout == "pairs" else [[owner, *(named or [""])]]
    for start, role in ROSTERS.items():
        for at in range(0, len(cells[role]), _PER_ROSTER_ROW) if role in rosters else ():
            yield [start, *cells[role][at : at + _PER_ROSTER_ROW]]


def _reads_back(rows: Iterator[Sequence[str]], matrix: Matrix) -> bool:
    table = Table.of(numbered(rows), separator=",")
    try:
        return design_of(table, Options(), [], lambda *_: None) == matrix
    except InputError:
        return False


def _is_sorted(labels: Sequence[str]) -> bool:
    return isinstance(labels, Numbering) or list(labels) == sorted(labels, key=natural)


def _cells(labels: Sequence[str], formulas: bool) -> Sequence[str]:
    return (
        labels[:] if isinstance(labels, Numbering) else [cell_of(each, formulas=formulas) for each in labels]
    )


def _corner(matrix: Matrix) -> str:
    """The corner names both sides wherever the shape or the labels might suggest the other reading."""
    misleading = (
        role_of_labels(matrix.pool_labels) == "items" or role_of_labels(matrix.item_labels) == "pools"
    )
    return "pool\\item" if misleading or matrix.pools > matrix.items else "pool"
