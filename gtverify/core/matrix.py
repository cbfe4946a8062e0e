"""The immutable, labelled matrix of a design."""

import hashlib
import os
import sys
import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn, Protocol, Self, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

from gtverify.core import files
from gtverify.core.arguments import as_list, one_of, whole_number
from gtverify.core.arrays import Cells, cells_of
from gtverify.core.display import Readable, Report, Table
from gtverify.core.errors import InputError, OrientationWarning, import_extra
from gtverify.core.labels import printable, select_positions, validate_labels
from gtverify.core.orientation import ROLES, Role
from gtverify.core.sparse import CSR, Ints
from gtverify.core.words import format_count, format_range

if TYPE_CHECKING:
    from pandas import DataFrame
    from scipy.sparse import csr_array

    from gtverify.core.recipes import Recipe

_MAX_PRINTED_PER_AXIS = 12
_PACKAGE_FOLDER = os.path.dirname(os.path.dirname(__file__)) + os.sep


class _Sparse(Protocol):
    def tocoo(self) -> Any: ...


MatrixLike: TypeAlias = "Matrix | ArrayLike | _Sparse | str | os.PathLike[str]"


class Matrix(Readable):
    """Which items are in which pools: one row per pool and one column per item.

    It is immutable, and stores only its ones. `np.asarray(matrix)` gives booleans.

    Args:
        cells: An array, nested lists, a scipy sparse array or a pandas frame of 0s and 1s, or a path.
        rows: What one row of `cells` is: "pools" or "items". Without it, a frame's labels decide where
            they can. Otherwise rows are pools, with an `OrientationWarning` if that makes more pools than
            items.
        pool_labels, item_labels: Distinct names. The default is those of `cells`, or else 1, 2, 3, ...

    Examples:
        >>> print(gt.Matrix([[1, 1, 0], [0, 1, 1]], item_labels=["a", "b", "c"]))
        2 pools x 3 items, each item in 1 to 2 pools
        <BLANKLINE>
             a  b  c
          1  x  x  .
          2  .  x  x
    """

    by_item: CSR
    """The pools of each item."""
    pool_labels: Sequence[str]
    item_labels: Sequence[str]
    recipe: "Recipe | None"
    """How the matrix claims to have been built. It is compared with the bits before anything rests on it."""

    def __init__(
        self,
        cells: MatrixLike,
        *,
        rows: Role | None = None,
        pool_labels: Iterable[object] | None = None,
        item_labels: Iterable[object] | None = None,
    ) -> None:
        source = as_matrix(cells, rows=rows)
        relabelled = Matrix.from_lists(
            source.by_item,
            pool_labels=source.pool_labels if pool_labels is None else pool_labels,
            item_labels=source.item_labels if item_labels is None else item_labels,
            recipe=source.recipe,
        )
        vars(self).update(vars(relabelled))

    @classmethod
    def from_items(
        cls,
        items: Iterable[Iterable[int]],
        *,
        pools: int | None = None,
        pool_labels: Iterable[object] | None = None,
        item_labels: Iterable[object] | None = None,
    ) -> Self:
        """A matrix from the pools of each item.

        Args:
            items: For each item, the positions of its pools, from 0.
            pools: How many pools there are, empty ones included. The default ends at the last one used.
            pool_labels, item_labels: Distinct names. The default is 1, 2, 3, ...

        Examples:
            >>> gt.Matrix.from_items([[0, 1], [1, 2]]).shape
            (3, 2)
        """
        # Positions are stored in 32 bits.
        last = 2**31 - 2 if pools is None else whole_number("pools", pools, minimum=1) - 1
        columns = [
            sorted({whole_number(f"a pool of item {at}", pool, maximum=last) for pool in column})
            for at, column in enumerate(items)
        ]
        if pools is None:
            pools = max((column[-1] for column in columns if column), default=0) + 1
        by_item = CSR.from_sequences(columns, pools)
        return cls.from_lists(by_item, pool_labels=pool_labels, item_labels=item_labels)

    @staticmethod
    def from_codewords(words: Iterable[Iterable[object]]) -> "Matrix":
        """A matrix with an item for each codeword, and a pool for each symbol at each place.

        This is Kautz and Singleton's construction. A code is k-frameproof exactly when its matrix is
        k-disjunct. The pool "2:a" holds the words whose second symbol is a.

        Args:
            words: The codewords, all of one length: rows of an array, lists of symbols, or strings with one
                character for each symbol. The symbols are all whole numbers, or all text.

        Examples:
            >>> gt.Matrix.from_codewords(["aa", "ab", "bb"]).pool_labels
            ('1:a', '1:b', '2:a', '2:b')
        """
        if isinstance(words, str | Mapping):
            raise InputError(f"words must be a list of codewords, not a {type(words).__name__}")
        # A data frame would otherwise give the names of its columns.
        rows = np.asarray(words, object).tolist() if hasattr(words, "__array__") else words
        code = [as_list("a word", word) for word in as_list("words", rows)]
        if not code or not code[0]:
            raise InputError("a code needs at least one word, of at least one symbol")
        length, kind = len(code[0]), str if isinstance(code[0][0], str) else (int, np.integer, np.bool_)
        for at, word in enumerate(code):
            if len(word) != length:
                raise InputError(
                    f"word {at} has {format_count(len(word), 'symbol')}, but word 0 has {length}"
                )
            if odd := [symbol for symbol in word if not isinstance(symbol, kind)]:
                raise InputError(
                    f"word {at} has {odd[0]!r}, but symbols must be all whole numbers or all text"
                )
        alphabet = sorted(set().union(*code))
        rank_of = {symbol: rank for rank, symbol in enumerate(alphabet)}
        ranks = np.array([[rank_of[symbol] for symbol in word] for word in code])
        labels = [f"{place + 1}:{symbol}" for place in range(length) for symbol in alphabet]
        by_item = CSR.from_table(ranks + len(alphabet) * np.arange(length), len(labels))
        return Matrix.from_lists(by_item, pool_labels=labels)

    @classmethod
    def from_lists(
        cls,
        by_item: CSR,
        *,
        pool_labels: Iterable[object] | None = None,
        item_labels: Iterable[object] | None = None,
        recipe: "Recipe | None" = None,
    ) -> Self:
        """Internal: from the sparse form itself, without a copy."""
        pools, items = by_item.bound, len(by_item)
        if not pools or not items:
            raise InputError(f"the matrix is empty: {pools} pools x {items} items")
        # Our own subclasses, such as `Design`, need attributes that only `_extending` gives them.
        matrix = cls.__new__(Matrix if cls.__module__.startswith("gtverify.") else cls)
        vars(matrix).update(  # since `__setattr__` refuses
            by_item=by_item,
            pool_labels=validate_labels(pool_labels, pools, "pool"),
            item_labels=validate_labels(item_labels, items, "item"),
            recipe=recipe,
        )
        return matrix  # type: ignore[return-value]

    @classmethod
    def _extending(cls, matrix: "Matrix", **attributes: object) -> Self:
        """For a subclass: the bits, labels and recipe of `matrix`, and these further attributes."""
        extended = cls.__new__(cls)
        vars(extended).update(vars(Matrix(matrix)), **attributes)
        return extended

    @property
    def pools(self) -> int:
        """The number of pools."""
        return self.by_item.bound

    @property
    def items(self) -> int:
        """The number of items."""
        return len(self.by_item)

    @property
    def shape(self) -> tuple[int, int]:
        """(pools, items)."""
        return self.pools, self.items

    @property
    def weights(self) -> Ints:
        """How many pools each item is in."""
        return self.by_item.lengths

    @property
    def pool_sizes(self) -> Ints:
        """How many items each pool holds."""
        return self.by_item.counts

    @cached_property
    def by_pool(self) -> CSR:
        """The items of each pool."""
        return self.by_item.transposed()

    @cached_property
    def digest(self) -> str:
        """SHA-256 of the bits, without labels. Stored files hold it, so its definition is fixed.

        The message is pools, items and each item's weight as little-endian 64-bit integers, then each
        item's pools in rising order as little-endian 32-bit integers.
        """
        hasher = hashlib.sha256(np.array(self.shape, "<i8").data)
        hasher.update(self.weights.astype("<i8", copy=False).data)
        hasher.update(self.by_item.values.astype("<i4", copy=False).data)
        return hasher.hexdigest()

    def pools_of(self, item: int) -> frozenset[int]:
        """The positions of the pools that hold an item.

        Args:
            item: Its position, from 0.

        Examples:
            >>> gt.Matrix([[1, 1], [0, 1]]).pools_of(1)
            frozenset({0, 1})
        """
        return frozenset(self.by_item[whole_number("item", item, maximum=self.items - 1)].tolist())

    def items_of(self, pool: int) -> frozenset[int]:
        """The positions of the items in a pool.

        Args:
            pool: Its position, from 0.

        Examples:
            >>> gt.Matrix([[1, 1], [0, 1]]).items_of(1)
            frozenset({1})
        """
        return frozenset(self.by_pool[whole_number("pool", pool, maximum=self.pools - 1)].tolist())

    def select(
        self, *, pools: Iterable[int | str] | None = None, items: Iterable[int | str] | None = None
    ) -> "Matrix":
        """Some pools and items, with their labels. The recipe and guarantee of the whole do not carry over.

        Args:
            pools: The pools to keep, in the order wanted: positions from 0, labels, or a mask of booleans.
                The default is all.
            items: The same for the items.

        Examples:
            >>> part = gt.load("examples/plate.csv").select(pools=range(48), items=["S007", "S002"])
            >>> part.shape, part.item_labels
            ((48, 2), ('S007', 'S002'))
        """
        lists, pool_labels, item_labels = self.by_item, self.pool_labels, self.item_labels
        if items is not None:
            kept = select_positions(items, item_labels, "item")
            lists = lists.take(kept)
            item_labels = [item_labels[item] for item in kept]
        if pools is not None:
            kept = select_positions(pools, pool_labels, "pool")
            lists = lists.transposed().take(kept).transposed()
            pool_labels = [pool_labels[pool] for pool in kept]
        return Matrix.from_lists(lists, pool_labels=pool_labels, item_labels=item_labels)

    def to_scipy(self) -> "csr_array":
        """A new sparse array of pools x items. Its ones are 64-bit, so products count without wrapping.

        Examples:
            >>> gt.load("examples/plate.csv").to_scipy().nnz
            2688
        """
        return self.by_pool.to_scipy(np.int64(1))

    def to_pandas(self) -> "DataFrame":
        """A new frame of 0s and 1s, with the pools' labels as its index and the items' as its columns.

        Examples:
            >>> int(gt.load("examples/plate.csv").to_pandas().loc["P09", "S001"])
            1
        """
        pandas = import_extra("pandas", purpose="to_pandas", requirement="pandas")
        rows = pandas.Index(self.pool_labels[:], name="pool")
        columns = pandas.Index(self.item_labels[:], name="item")
        return pandas.DataFrame(np.asarray(self, np.int64), rows, columns)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a Matrix is sparse, so it cannot become an array without a copy")
        cells = np.zeros(self.shape, bool if dtype is None else dtype)
        cells[self.by_item.values, self.by_item.owners()] = 1
        return cells

    def __eq__(self, other: object) -> bool:
        """Equal bits and equal labels."""
        if not isinstance(other, Matrix):
            return NotImplemented
        labels = self.pool_labels == other.pool_labels and self.item_labels == other.item_labels
        return labels and self.by_item == other.by_item

    def __hash__(self) -> int:
        return hash(self.digest)

    def __setattr__(self, name: str, value: object = None) -> NoReturn:
        raise AttributeError("a Matrix is immutable")

    __delattr__ = __setattr__

    def __str__(self) -> str:
        return Report([matrix_summary(self), _top_left_corner(self)])

    def __repr__(self) -> str:
        """For a small matrix, code that rebuilds its bits."""
        if self.items + len(self.by_item.values) > 2000:
            return f"<Matrix of {self.pools} pools x {self.items} items>"
        return f"Matrix.from_items({[pools.tolist() for pools in self.by_item]}, pools={self.pools})"


def as_matrix(value: MatrixLike, *, rows: Role | None = None, refuse_tall: bool = False) -> Matrix:
    """The one entry for anything that stands for a matrix, a path included.

    An array with more rows than columns may be the wrong way round. Unless `rows` or its labels say what a
    row is, it gets a warning, or with `refuse_tall` an error.
    """
    role = None if rows is None else one_of("rows", rows, ROLES)
    if isinstance(value, Matrix):
        if role == "items":
            raise InputError('the rows of a Matrix are always pools, so rows="items" does not apply to one')
        return value
    if isinstance(value, str | os.PathLike):
        return as_matrix(files.load_design(value, role))
    cells = cells_of(value)
    role = role or cells.rows_by_labels()
    height, width = cells.shape
    if role is None and height > width:
        ambiguity = f"this array could be {height} pools x {width} items or {width} pools x {height} items"
        if refuse_tall:
            raise InputError(f'{ambiguity}. Say what one row is with rows="pools" or rows="items"')
        _warn_of_orientation(
            f'{ambiguity}, and was taken as the first. Say which with gtverify.Matrix(array, rows="pools") '
            'or rows="items"'
        )
    return matrix_from_cells(cells, role or "pools")


def _warn_of_orientation(message: str) -> None:
    """Issue a warning that points at the user's own line: the innermost one outside this package."""
    frame, stacklevel = sys._getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith(_PACKAGE_FOLDER):
        frame, stacklevel = frame.f_back, stacklevel + 1
    warnings.warn(message, OrientationWarning, stacklevel)


def matrix_from_cells(cells: Cells, rows: Role) -> Matrix:
    """The matrix of `cells`, given what one row is."""
    labels = cells.row_labels, cells.column_labels
    pool_labels, item_labels = labels[::-1] if rows == "items" else labels
    return Matrix.from_lists(cells.by_item(rows), pool_labels=pool_labels, item_labels=item_labels)


def private_pools(matrix: Matrix, item: int, others: Collection[int]) -> frozenset[int]:
    """The pools of `item` that hold none of `others`."""
    return matrix.pools_of(item).difference(*map(matrix.pools_of, others))


def matrix_summary(matrix: Matrix) -> str:
    """As in "48 pools x 384 items, each item in 6 pools"."""
    weights = format_range(int(matrix.weights.min()), int(matrix.weights.max()), "pool")
    return (
        f"{format_count(matrix.pools, 'pool')} x {format_count(matrix.items, 'item')}, each item in {weights}"
    )


def _top_left_corner(matrix: Matrix) -> Table:
    """The first pools and items, with an x where the item is in the pool."""
    limit = _MAX_PRINTED_PER_AXIS
    columns = [matrix.pools_of(item) for item in range(matrix.items)[:limit]]
    rows = [["", *map(printable, matrix.item_labels[:limit])]]
    for pool, label in enumerate(matrix.pool_labels[:limit]):
        rows.append([printable(label), *("x" if pool in column else "." for column in columns)])
    if matrix.items > limit:
        rows = [[*row, "..."] for row in rows]
    if matrix.pools > limit:
        rows.append(["...", *[""] * (len(rows[0]) - 1)])
    return Table(rows, align="<".ljust(len(rows[0]), "^"))
