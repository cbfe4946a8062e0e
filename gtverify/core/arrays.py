"""Arrays, nested lists, scipy sparse arrays and pandas frames, checked cell by cell."""

from collections.abc import Sized
from dataclasses import dataclass
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtverify.core.errors import InputError
from gtverify.core.orientation import Role, rows_by_labels
from gtverify.core.sparse import CSR, Mask


@dataclass(frozen=True)
class Cells:
    """A two-dimensional 0/1 value whose rows are not yet known to be pools or items."""

    shape: tuple[int, int]
    ones: Mask | tuple[NDArray[Any], NDArray[Any]]
    """Dense, or the row and the column of each 1."""
    row_labels: list[str] | None = None
    column_labels: list[str] | None = None
    titles: tuple[str, str] = ("", "")
    """What the rows are called, and the columns, such as "pool" and "sample"."""

    def rows_by_labels(self) -> Role | None:
        """What the labels say that one row is."""
        return rows_by_labels(self.row_labels or (), self.column_labels or (), *self.titles)

    def by_item(self, rows: Role) -> CSR:
        """The pools of each item, given what one row is."""
        if isinstance(self.ones, tuple):
            items, pools = self.ones if rows == "items" else self.ones[::-1]
            count, bound = self.shape if rows == "items" else self.shape[::-1]
            return CSR.from_pairs(items, pools, count, bound)
        if rows == "pools" and 16 * np.count_nonzero(self.ones) < self.ones.size:
            return CSR.from_dense(self.ones).transposed()  # few ones turn round faster than all the cells
        return CSR.from_dense(self.ones if rows == "items" else self.ones.T)


@dataclass(frozen=True)
class Entries:
    """A sparse array as a file gives it: values at places, which are known to be within the shape."""

    shape: tuple[int, int]
    row: NDArray[Any]
    col: NDArray[Any]
    data: NDArray[Any]


def cells_of(value: Any) -> Cells:
    """Check anything that may stand for a matrix. scipy and pandas are recognised without being imported."""
    if isinstance(value, Entries):
        return _sparse_cells(value)
    if hasattr(value, "tocoo"):  # a scipy sparse array
        entries = value.tocoo(copy=True)
        entries.sum_duplicates()
        return _sparse_cells(entries)
    if isinstance(value, list | tuple) and all(isinstance(row, Sized) for row in value):
        for at, row in enumerate(value):
            if len(row) != len(value[0]):
                raise InputError(
                    f"row {at} of the matrix has {len(row)} cells, but row 0 has {len(value[0])}"
                )
    array = as_array(value, "the matrix")
    shape, ones = _check_shape(array.shape), zeros_and_ones(array, "the matrix")
    if hasattr(value, "iloc"):  # a pandas frame
        titles = str(value.index.name or ""), str(value.columns.name or "")
        return Cells(shape, ones, _labels(value.index), _labels(value.columns), titles)
    return Cells(shape, ones)


def as_array(value: Any, what: str) -> NDArray[Any]:
    """As `np.asarray`, which would drop a mask in silence. `what` is what a message calls the value."""
    if isinstance(value, np.ndarray) and np.any(getattr(value, "mask", False)):
        raise InputError(f"{what} has masked values, but every value must be 0 or 1")
    try:
        return np.asarray(value)
    except ValueError as error:
        raise InputError(f"{what} is not an array of 0s and 1s") from error


def zeros_and_ones(array: NDArray[Any], what: str) -> Mask:
    """`array` as booleans. Any value but 0 and 1 is refused, with its position."""
    if array.dtype == bool:
        return array
    if array.dtype.kind in "iufc":
        good = (array == 0) | (array == 1)
    else:
        good = np.array([isinstance(x, Number | np.bool_) and x in (0, 1) for x in array.flat], bool)
    if not good.all():
        at = tuple(map(int, np.unravel_index(good.argmin(), array.shape)))
        raise _bad_value(what, array[at], at)
    return np.asarray(array == 1)


def _sparse_cells(entries: Entries) -> Cells:
    shape = _check_shape(entries.shape)
    bad = np.flatnonzero((entries.data != 0) & (entries.data != 1))
    if len(bad):
        raise _bad_value("the matrix", entries.data[bad[0]], (entries.row[bad[0]], entries.col[bad[0]]))
    ones = entries.data == 1
    return Cells(shape, (entries.row[ones], entries.col[ones]))


def _check_shape(shape: tuple[int, ...]) -> tuple[int, int]:
    if 0 in shape:
        raise InputError(f"the matrix is empty: its shape is {shape}")
    if len(shape) != 2:
        raise InputError(f"a matrix has two dimensions, but this value has the shape {shape}")
    return int(shape[0]), int(shape[1])


def _labels(axis: Any) -> list[str] | None:
    """The labels on one axis of a frame. The default index holds positions, which are not labels."""
    labels = [str(label) for label in axis]
    positions = type(axis).__name__ == "RangeIndex" and labels == list(map(str, range(len(labels))))
    return None if positions else labels


def _bad_value(what: str, value: object, at: tuple[int, ...]) -> InputError:
    shown = value.item() if isinstance(value, np.generic) else value  # 2, and not np.int64(2)
    place = f"row {at[0]}, column {at[1]}" if len(at) == 2 else f"position {', '.join(map(str, at))}"
    return InputError(f"{what} holds {shown!r} at {place} (counting from 0), but only 0 and 1 are allowed")
