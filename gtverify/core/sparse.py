"""The ones of a 0/1 matrix, as one sorted list of positions per row or per column."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtverify.core.errors import InternalError

if TYPE_CHECKING:
    from scipy.sparse import csr_array

Positions = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]
Ints = NDArray[np.int64]
Floats = NDArray[np.float64]

_CELLS_PER_BLOCK = 2**18


@dataclass(frozen=True, eq=False)
class CSR:
    """Compressed sparse rows (CSR), with no values but 1.

    List i is `values[starts[i]:starts[i + 1]]`: strictly rising positions below `bound`.

    The engines index memory with these numbers unchecked and count on no position being repeated,
    so every instance is validated. It takes over the arrays that it is given, and freezes them.
    """

    starts: Ints
    values: NDArray[np.int32]
    bound: int

    def __post_init__(self) -> None:
        starts, values = np.ascontiguousarray(self.starts, np.int64), np.asarray(self.values)
        if starts[0] != 0 or starts[-1] != len(values) or (starts[1:] < starts[:-1]).any():
            raise InternalError("sparse lists do not partition their values")
        if len(values) and not 0 <= values.min() <= values.max() < min(self.bound, 2**31):
            raise InternalError("a sparse list holds a position out of range")
        rises = np.ones(len(values) + 1, bool)
        np.greater(values[1:], values[:-1], out=rises[1:-1])
        rises[starts] = True  # the first value of a list may be below the last of the one before
        if not rises.all():
            raise InternalError("a sparse list is not strictly rising")
        values = np.ascontiguousarray(values, np.int32)
        vars(self).update(starts=_freeze(starts), values=_freeze(values), bound=int(self.bound))

    @classmethod
    def from_lengths(cls, lengths: ArrayLike, values: ArrayLike, bound: int) -> Self:
        """Lists of the given lengths, cut from `values` in order."""
        return cls(np.append(0, np.cumsum(lengths, dtype=np.int64)), np.asarray(values), bound)

    @classmethod
    def from_sequences(cls, lists: Sequence[Sequence[int]], bound: int) -> Self:
        """From lists that are each in rising order already."""
        return cls.from_lengths(
            list(map(len, lists)), np.fromiter(chain.from_iterable(lists), np.int32), bound
        )

    @classmethod
    def from_table(cls, table: NDArray[Any], bound: int) -> Self:
        """The lists that are the rows of `table`, and so are equally long."""
        return cls(np.arange(len(table) + 1) * table.shape[1], table.ravel(), bound)

    @classmethod
    def from_pairs(cls, owners: ArrayLike, values: ArrayLike, count: int, bound: int) -> Self:
        """`count` lists, with values[j] in list owners[j]. Pairs may repeat and come in any order."""
        owner, value = np.asarray(owners, np.int64), np.asarray(values, np.int64)
        if ((owner < 0) | (owner >= count) | (value < 0) | (value >= bound)).any():
            raise InternalError("a pair is out of range")
        # Sort the pairs as single numbers, and drop repeats. np.unique would be several times slower.
        keys = np.sort(owner * bound + value)
        keys = keys[np.diff(keys, prepend=-1) > 0]
        return cls.from_lengths(np.bincount(keys // bound, minlength=count), keys % bound, bound)

    @classmethod
    def from_dense(cls, cells: Mask) -> Self:
        """One list per row of `cells`. Rows are taken in blocks, which fit in the processor's cache."""
        count, bound = cells.shape
        step = max(64, _CELLS_PER_BLOCK // max(bound, 1))
        lengths, values = [np.zeros(0, np.int64)], [np.zeros(0, np.int32)]
        for first in range(0, count, step):
            # The copy keeps the order of memory. For a transposed view, it turns round far faster.
            block = cells[first : first + step].copy("K")
            flat = np.flatnonzero(block)
            edges = np.arange(len(block) + 1) * bound  # where each row starts in the flattened block
            lengths.append(np.diff(np.searchsorted(flat, edges)))
            values.append((flat - np.repeat(edges[:-1], lengths[-1])).astype(np.int32))
        return cls.from_lengths(np.concatenate(lengths), np.concatenate(values), bound)

    def __len__(self) -> int:
        return len(self.starts) - 1

    def __getitem__(self, index: int) -> NDArray[np.int32]:
        if not 0 <= index < len(self):
            raise IndexError(f"position {index} is not in 0..{len(self) - 1}")
        return self.values[self.starts[index] : self.starts[index + 1]]

    def __iter__(self) -> Iterator[NDArray[np.int32]]:
        return map(self.__getitem__, range(len(self)))

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, CSR)
            and self.bound == other.bound
            and np.array_equal(self.starts, other.starts)
            and np.array_equal(self.values, other.values)
        )

    def __reduce__(self) -> tuple[Any, ...]:
        """A copy or a pickle is validated and frozen anew."""
        return type(self), (self.starts, self.values, self.bound)

    @cached_property
    def lengths(self) -> Ints:
        """The length of each list."""
        return _freeze(np.diff(self.starts))

    @cached_property
    def counts(self) -> Ints:
        """How many lists hold each position."""
        counts = np.zeros(self.bound, np.int64)
        np.add.at(counts, self.values, 1)  # bincount would first copy the values into 64 bits
        return _freeze(counts)

    def owners(self) -> NDArray[np.int32]:
        """For each entry of `values`, the list that it is in."""
        return np.repeat(np.arange(len(self), dtype=np.int32), self.lengths)

    def sums(self, entries: NDArray[Any], dtype: type[np.generic] = np.int64) -> NDArray[Any]:
        """The sum over each list of `entries`, which runs along `values`."""
        filled = self.lengths > 0  # reduceat cannot add up an empty list
        totals = np.zeros(len(self), dtype)
        totals[filled] = np.add.reduceat(entries, self.starts[:-1][filled], dtype=dtype)
        return totals

    def take(self, indices: ArrayLike) -> "CSR":
        """The lists at `indices`, in that order."""
        chosen = np.asarray(indices, np.int64)
        lengths = self.lengths[chosen]
        # Each value is as far past the start of its old list as it will be past that of its new one.
        at = np.repeat(self.starts[chosen] - (np.cumsum(lengths) - lengths), lengths)
        at += np.arange(len(at))
        return CSR.from_lengths(lengths, self.values[at], self.bound)

    def transposed(self) -> "CSR":
        """For each position, the lists that hold it."""
        keys = self.values.astype(np.uint16) if self.bound <= 2**16 else self.values  # 16 bits sort by radix
        return CSR.from_lengths(self.counts, self.owners()[np.argsort(keys, kind="stable")], len(self))

    def dense(self) -> Mask:
        """One row of booleans per list."""
        cells = np.zeros((len(self), self.bound), bool)
        cells[self.owners(), self.values] = True
        return cells

    def to_scipy(self, entries: ArrayLike) -> "csr_array":
        """A new sparse array with one row per list. `entries` is one number, or runs along `values`."""
        from scipy.sparse import csr_array

        data = np.broadcast_to(entries, len(self.values))
        return csr_array((data, self.values, self.starts), (len(self), self.bound), copy=True)


def _freeze(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array
