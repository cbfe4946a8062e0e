"""Recipes: a tiny language for large structured designs, in which each step carries the margin along.

margin(k) is the fewest private pools of any item against at most k others. Each step has a lemma that bounds
it from below, and its class says why that holds. So a design that a recipe rebuilds needs no search.

docs/recipes.md is the specification. Stored files hold recipes, so the expansion of a step never changes.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, fields
from functools import cached_property
from itertools import chain, combinations, count, islice
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.field import MAX_ORDER, Elements, Field
from gtverify.core.sparse import CSR

MAX_SIDE = 2**26
"""The most pools, and the most items, of any step."""
MAX_ONES = 2**28
"""The most ones of any step: a gigabyte."""

_MAX_DEPTH = 32
_MAX_DIMENSION = 32
_MAX_SUBSET_SIZE = 64

# Large designs are expanded in blocks, so that the arrays of indices stay small.
_CELLS_PER_BLOCK = 2**16
_ITEMS_PER_BLOCK = 2**13

ExplicitMargin = Callable[[CSR, int], int]
"""Gives a proved lower bound on margin(k), from the pools of each item of a small matrix, and k."""

_Size = tuple[int, int, int]
"""The number of pools, the number of items, and the most pools that any item can be in."""


class Recipe(ABC):
    """One step of a construction. Each is a frozen dataclass, whose fields are its keys in JSON."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    step: ClassVar[str]
    """The step's name in JSON."""
    shape: tuple[int, int]
    """(pools, items), which is known without building anything."""
    weight: int
    """No item is in more pools than this."""

    def __post_init__(self) -> None:
        pools, items, weight = self._check_and_measure()
        check_size(pools, items, items * weight)
        vars(self).update(shape=(pools, items), weight=weight)

    @abstractmethod
    def _check_and_measure(self) -> _Size:
        """The size of the expansion. Parameters that break a hypothesis of the lemma raise InputError."""

    @abstractmethod
    def expand(self) -> CSR:
        """The pools of each item."""

    @abstractmethod
    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        """A lower bound on margin(k) of the expansion, by this step's lemma."""

    def to_json(self) -> dict[str, Any]:
        """The recipe as plain dicts, lists and ints, which `recipe_from_json` reads back."""
        return {"step": self.step} | {key.name: _to_json(getattr(self, key.name)) for key in fields(self)}


def check_size(pools: int, items: int, ones: int) -> None:
    """Refuse a design that would not fit in memory."""
    for size, limit, noun in (pools, MAX_SIDE, "pools"), (items, MAX_SIDE, "items"), (ones, MAX_ONES, "ones"):
        if size > limit:
            raise InputError(f"the design is too large to hold: {size:,} {noun}, and the limit is {limit:,}")


def _check_numbers(name: str, values: object, below: int, *, rising: bool = False) -> None:
    """Refuse anything but a tuple of numbers in 0..below-1."""
    if not isinstance(values, tuple):
        raise InputError(f"{name} must be a list of whole numbers")
    minimum = 0
    for at, value in enumerate(values):
        if type(value) is not int or not minimum <= value < below:  # the usual case needs no message built
            whole_number(f"entry {at} of {name}", value, minimum=minimum, maximum=below - 1)
        if rising:
            minimum = value + 1


# ---- Steps that make a design from nothing


@dataclass(frozen=True, repr=False)
class Explicit(Recipe):
    """A matrix given as the pools of each item. It has no lemma, so its margin must be proved."""

    step = "explicit"
    pools: int
    columns: tuple[tuple[int, ...], ...]

    def _check_and_measure(self) -> _Size:
        whole_number("pools", self.pools, minimum=1, maximum=MAX_SIDE)
        if not isinstance(self.columns, tuple) or not self.columns:
            raise InputError("columns must be a list of one item or more")
        for item, column in enumerate(self.columns):
            _check_numbers(f"column {item}", column, self.pools, rising=True)
        return self.pools, len(self.columns), max(map(len, self.columns))

    def expand(self) -> CSR:
        return CSR.from_sequences(self.columns, self.pools)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return explicit(self.expand(), k)

    def __repr__(self) -> str:
        return f"<Explicit, {self.pools} pools x {len(self.columns)} items>"


@dataclass(frozen=True)
class Subsets(Recipe):
    """The first `items` subsets of `size` pools, in dictionary order. Size 1 tests every item alone.

    Two different sets of one size share all but one of their pools at most.
    """

    step = "subsets"
    pools: int
    size: int
    items: int

    def _check_and_measure(self) -> _Size:
        whole_number("pools", self.pools, minimum=1, maximum=MAX_SIDE)
        whole_number("size", self.size, minimum=1, maximum=min(self.pools, _MAX_SUBSET_SIZE))
        whole_number("items", self.items, minimum=1, maximum=math.comb(self.pools, self.size))
        return self.pools, self.items, self.size

    def expand(self) -> CSR:
        return CSR.from_table(_first_subsets(self.pools, self.size, self.items), self.pools)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return max(0, self.size - k * (self.size - 1))


def _first_subsets(pools: int, size: int, items: int) -> NDArray[np.int32]:
    """One subset to a row."""
    # The first `items` subsets reach no further than this, and `combinations` holds its whole range.
    subsets = combinations(range(min(pools, size + items - 1)), size)
    return np.fromiter(chain.from_iterable(islice(subsets, items)), np.int32).reshape(items, size)


@dataclass(frozen=True)
class ReedSolomon(Recipe):
    """Kautz and Singleton's design: an item is a polynomial over GF(q), and a pool is a point with a value.

    Two polynomials of degree below d agree at d - 1 points at most. That stays true with the point at
    infinity, where the value is the coefficient of x^(d-1): if they agree there, their difference has a
    lower degree.

    Item i, with digits c_0, c_1, ... in base q, is the polynomial c_0 g(x) + c_1 x + c_2 x^2 + ..., where
    g is 1 + twist[0] x + twist[1] x^2 + ... Any twist gives the same q^d polynomials, in another order. Where
    g is not zero, each run of q items takes every value once, so the first `items` fill those pools evenly.
    """

    step = "reed-solomon"
    prime: int
    modulus: tuple[int, ...]
    dimension: int
    length: int
    items: int
    twist: tuple[int, ...]

    @cached_property
    def field(self) -> Field:
        return Field(self.prime, self.modulus)

    def _check_and_measure(self) -> _Size:
        _check_numbers("modulus", self.modulus, MAX_ORDER)
        q = self.field.order
        whole_number("dimension", self.dimension, minimum=1, maximum=_MAX_DIMENSION)
        whole_number("length", self.length, minimum=1, maximum=q + 1)
        whole_number("items", self.items, minimum=1, maximum=q**self.dimension)
        _check_numbers("twist", self.twist, q)
        if len(self.twist) != self.dimension - 1:
            raise InputError(f"twist must have dimension - 1 entries, not {len(self.twist)}")
        return q * self.length, self.items, self.length

    def expand(self) -> CSR:
        field, q = self.field, self.field.order
        table = np.zeros((self.items, self.length), np.int32)
        rows_per_block = max(1, _CELLS_PER_BLOCK // self.length)
        # The code is linear: an item's values are those of the item without its top digit, plus that
        # digit's multiple of one row of the generator matrix.
        for place in range(self.dimension):
            unit, stop = q**place, min(q ** (place + 1), self.items)
            if unit >= stop:
                break
            generator_row = self._codeword((0,) * place + (1,) if place else (1, *self.twist))
            for first in range(unit, stop, rows_per_block):
                top, rest = np.divmod(np.arange(first, min(first + rows_per_block, stop)), unit)
                multiples = field.multiply(np.arange(top[0], top[-1] + 1)[:, None], generator_row)
                table[first : first + len(top)] = field.add(table[rest], multiples[top - top[0]])
        table += np.arange(self.length, dtype=np.int32) * q  # each point has q pools of its own
        return CSR.from_table(table, q * self.length)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return max(0, self.length - k * (self.dimension - 1))

    def _codeword(self, coefficients: tuple[int, ...]) -> Elements:
        """The values of a polynomial at the first `length` points. Infinity comes last."""
        finite = self.field.evaluate(coefficients, np.arange(min(self.length, self.field.order)))
        at_infinity = coefficients[-1] if len(coefficients) == self.dimension else 0
        return np.append(finite, at_infinity)[: self.length]


# ---- Steps that build on another recipe


@dataclass(frozen=True)
class Concatenate(Recipe):
    """Each point of `outer` gets its own copy of `inner`, and the value s there becomes inner's item s.

    At each point where an item's value differs from those of k others, it keeps inner's margin of pools.
    """

    step = "concatenate"
    outer: ReedSolomon
    inner: Recipe

    def _check_and_measure(self) -> _Size:
        if not isinstance(self.outer, ReedSolomon):
            raise InputError("outer must be a reed-solomon step")
        pools, items = self.inner.shape
        if items < self.outer.field.order:
            raise InputError(f"inner needs {self.outer.field.order} items or more, not {items}")
        return self.outer.length * pools, self.outer.items, self.outer.length * self.inner.weight

    def expand(self) -> CSR:
        outer, inner = self.outer.expand(), self.inner.expand()
        lengths, values = [], []
        for first in range(0, len(outer), _ITEMS_PER_BLOCK):
            block = outer.take(np.arange(first, min(first + _ITEMS_PER_BLOCK, len(outer))))
            points, symbols = np.divmod(block.values, self.outer.field.order)
            parts = inner.take(symbols)
            lengths.append(block.sums(parts.lengths))
            values.append(parts.values + np.repeat(points * inner.bound, parts.lengths))
        return CSR.from_lengths(np.concatenate(lengths), np.concatenate(values), self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        points = self.outer.margin(k, explicit)
        return points and points * self.inner.margin(k, explicit)  # inner's margin may cost a search


@dataclass(frozen=True)
class Repeat(Recipe):
    """Each pool becomes `times` pools in a row. So does each private pool."""

    step = "repeat"
    of: Recipe
    times: int

    def _check_and_measure(self) -> _Size:
        whole_number("times", self.times, minimum=1, maximum=MAX_SIDE)
        pools, items = self.of.shape
        return pools * self.times, items, self.of.weight * self.times

    def expand(self) -> CSR:
        once = self.of.expand()
        values = np.add.outer(once.values * self.times, np.arange(self.times, dtype=np.int32))
        return CSR(once.starts * self.times, values.ravel(), self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return self.times * self.of.margin(k, explicit)


@dataclass(frozen=True)
class Double(Recipe):
    """Each item gets a twin in the same pools, for k <= 2. New pools tell twins apart.

    Item i takes the i-th half of the new pools, and its twin takes the rest. Against its twin and an item of
    its own side it keeps a new pool, since neither of two halves holds the other. Against two items of the
    other side it keeps the tag pool of its side, or, when its half is the larger, a pool of that half.
    """

    step = "double"
    of: Recipe

    @staticmethod
    def new_pools(items: int) -> tuple[int, int]:
        """How many pools are split into halves, and how many tag pools follow, to double `items` items."""
        width = next(s for s in count(2) if math.comb(s, s // 2) >= items)
        return width, 2 - width % 2

    def _check_and_measure(self) -> _Size:
        pools, items = self.of.shape
        width, tags = self.new_pools(items)
        return pools + width + tags, 2 * items, self.of.weight + width // 2 + 1

    def expand(self) -> CSR:
        old = self.of.expand()
        items = len(old)
        width, tags = self.new_pools(items)
        # The new pools of the items and then of their twins: a half, and the tag of the side. Where the
        # twins' half is the larger, they need no tag, and the last column is cut off.
        cells = np.zeros((2 * items, width + 2), bool)
        np.put_along_axis(cells[:items], _first_subsets(width, width // 2, items), True, axis=1)
        cells[items:, :width] = ~cells[:items, :width]
        cells[:items, width] = cells[items:, width + 1] = True
        new = CSR.from_dense(cells[:, : width + tags])
        # Each item's new pools go after its old ones.
        lengths = np.tile(old.lengths, 2)
        ends = np.repeat(np.cumsum(lengths), new.lengths)
        values = np.insert(np.tile(old.values, 2), ends, new.values + old.bound)
        return CSR.from_lengths(lengths + new.lengths, values, self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return min(1, self.of.margin(k, explicit)) if k <= 2 else 0


@dataclass(frozen=True)
class Delete(Recipe):
    """Delete `pools` with every item that is in one of them, and keep the first `items` that are left.

    An item that stays has all the pools that it had, and no more others to be covered by.
    """

    step = "delete"
    of: Recipe
    pools: tuple[int, ...]
    items: int

    def _check_and_measure(self) -> _Size:
        pools, items = self.of.shape
        _check_numbers("pools", self.pools, pools, rising=True)
        whole_number("items", self.items, minimum=1, maximum=items)
        if len(self.pools) == pools:
            raise InputError("one pool at least must be left")
        return pools - len(self.pools), self.items, self.of.weight

    def expand(self) -> CSR:
        whole = self.of.expand()
        deleted = np.zeros(whole.bound, bool)
        deleted[list(self.pools)] = True
        left = np.flatnonzero(~whole.sums(deleted[whole.values], np.bool_))  # a sum of booleans is "any"
        if len(left) < self.items:
            raise InputError(f"a delete step keeps {self.items:,} items, but only {len(left):,} are left")
        kept = np.zeros(len(whole), bool)
        kept[left[: self.items]] = True
        lengths, values = whole.lengths[kept], whole.values[np.repeat(kept, whole.lengths)]
        del whole  # it may be most of the memory in use
        renumbered = np.cumsum(~deleted, dtype=np.int32) - 1
        return CSR.from_lengths(lengths, renumbered[values], self.shape[0])

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return self.of.margin(k, explicit)


# ---- JSON

_STEPS: dict[str, type[Recipe]] = {
    kind.step: kind for kind in (ReedSolomon, Subsets, Explicit, Concatenate, Repeat, Double, Delete)
}


def recipe_from_json(data: object, place: str = "recipe") -> Recipe:
    """The recipe that `to_json` gave as `data`, which nobody vouches for. Nothing is expanded here.

    Anything else is an InputError that names the place, as in "recipe.of.inner".
    """
    if place.count(".") >= _MAX_DEPTH:
        raise InputError(f"the recipe is nested more than {_MAX_DEPTH} steps deep")
    if not isinstance(data, dict) or not isinstance(data.get("step"), str) or data["step"] not in _STEPS:
        raise InputError(f"{place} must be an object whose step is one of {', '.join(_STEPS)}")
    kind = _STEPS[data["step"]]
    keys = [key.name for key in fields(kind)]
    if data.keys() != {"step", *keys}:
        raise InputError(f"{place}: a {kind.step} step has exactly the keys step, {', '.join(keys)}")
    values = {}
    for key in keys:
        parse = recipe_from_json if key in ("of", "outer", "inner") else _numbers_from_json
        values[key] = parse(data[key], f"{place}.{key}")
    try:
        return kind(**values)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def _numbers_from_json(data: object, place: str, max_depth: int = 2) -> Any:
    """A whole number, a list of them or a list of lists, with each list made a tuple."""
    if type(data) is int and abs(data) < 2**63:
        return data
    if isinstance(data, list) and max_depth:
        return tuple(_numbers_from_json(part, place, max_depth - 1) for part in data)
    raise InputError(f"{place} holds something other than a whole number of ordinary size")


def _to_json(value: Any) -> Any:
    if isinstance(value, Recipe):
        return value.to_json()
    return list(map(_to_json, value)) if isinstance(value, tuple) else int(value)
