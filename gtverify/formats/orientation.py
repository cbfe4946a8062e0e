"""Which way round the 0s and 1s of a file are. Every grid and array but our own passes through here."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.orientation import Role, rows_by_labels
from gtverify.formats.cells import shown
from gtverify.formats.options import Options


class Axes(NamedTuple):
    """All that can tell the rows from the columns."""

    shape: tuple[int, int]
    row_labels: Sequence[str] = ()
    column_labels: Sequence[str] = ()
    titles: tuple[str, str] = ("", "")


def by_shape() -> str:
    """The note for when nothing but the shape has decided."""
    return f"each row was taken as a pool. If each is an item, give {option('rows', 'items')}"


def rows_of(axes: Axes, options: Options, stated: Role | None, notes: list[str]) -> Role:
    """What a row is. `stated` is what the file says outright."""
    rows = options.rows or stated or _by_labels(axes)
    if rows is None and axes.shape[0] > axes.shape[1]:
        raise _ambiguous(axes, "there are more rows than columns, and no label says which are the pools")
    if rows is None:
        notes.append(by_shape())
    elif stated not in (None, rows):
        notes.append(f"the file says that its rows are {stated}, but {option('rows', rows)} overrides it")
    elif rows == "items" and not options.rows:
        notes.append("the labels say that each row is an item")
    return rows or "pools"


def _by_labels(axes: Axes) -> Role | None:
    shape, row_labels, column_labels, (title, column_title) = axes
    rows = rows_by_labels(row_labels, column_labels, title, column_title)
    pools, items = shape[::-1] if rows == "items" else shape
    if rows is None or pools <= items or rows_by_labels(row_labels, column_labels, "", column_title):
        return rows
    # A title alone has spoken, and for more pools than items. In "Sample, 1, 2, 3" it may name its own row.
    numbered = re.compile(rf"({re.escape(title[0])})?[\W_]*\d+", re.IGNORECASE)
    if all(map(numbered.fullmatch, column_labels)):
        raise _ambiguous(axes, f"{shown(title)} would make more pools than items, and may name either side")
    return rows


def _ambiguous(axes: Axes, cause: str) -> InputError:
    rows, columns = axes.shape
    return InputError(
        f"{cause}. Say what one row is: {option('rows', 'pools')} reads {rows} pools x {columns} items, "
        f"and {option('rows', 'items')} reads {columns} pools x {rows} items"
    )
