"""The Reed-Solomon step: an item is a polynomial over GF(q), and a pool is a point with a value there.

Two polynomials of degree below d agree at d - 1 points at most. That stays true with the point at infinity,
where the value is the coefficient of x^(d-1): if they agree there, their difference has a lower degree.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError
from gtverify.core.field import MAX_ORDER, Elements, Field
from gtverify.core.recipes.base import MAX_SIDE, ExplicitMargin, Recipe, check_numbers, from_table
from gtverify.core.sparse import CSR

MAX_DIMENSION = 32
_CELLS_PER_BLOCK = 1 << 16


@dataclass(frozen=True)
class ReedSolomon(Recipe):
    """Item i, with digits c_0, c_1, ... in base q, is the polynomial c_0 g(x) + c_1 x + c_2 x^2 + ...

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

    def _check(self) -> None:
        check_numbers("modulus", self.modulus, MAX_ORDER)
        q = self.field.order
        whole_number("dimension", self.dimension, minimum=1, maximum=MAX_DIMENSION)
        whole_number("length", self.length, minimum=1, maximum=q + 1)
        whole_number("items", self.items, minimum=1, maximum=min(q**self.dimension, MAX_SIDE))
        check_numbers("twist", self.twist, q)
        if len(self.twist) != self.dimension - 1:
            raise InputError(f"twist must have dimension - 1 entries, not {len(self.twist)}")

    @cached_property
    def field(self) -> Field:
        return Field(self.prime, self.modulus)

    @property
    def shape(self) -> tuple[int, int]:
        return self.field.order * self.length, self.items

    @property
    def weight(self) -> int:
        return self.length

    def expand(self) -> CSR:
        field, q = self.field, self.field.order
        table = np.zeros((self.items, self.length), np.int32)
        rows_per_block = max(1, _CELLS_PER_BLOCK // self.length)
        # The code is linear: an item's values are those of the item without its top digit, plus that
        # digit's multiple of one basic codeword.
        for place in range(self.dimension):
            unit, stop = q**place, min(q ** (place + 1), self.items)
            if unit >= stop:
                break
            basic = self._codeword((0,) * place + (1,) if place else (1, *self.twist))
            for first in range(unit, stop, rows_per_block):
                top, rest = np.divmod(np.arange(first, min(first + rows_per_block, stop)), unit)
                multiples = field.multiply(np.arange(top[0], top[-1] + 1)[:, None], basic)
                table[first : first + len(top)] = field.add(table[rest], multiples[top - top[0]])
        table += np.arange(self.length, dtype=np.int32) * q
        return from_table(table, q * self.length)

    def margin(self, k: int, explicit: ExplicitMargin) -> int:
        return max(0, self.length - k * (self.dimension - 1))

    def _codeword(self, coefficients: tuple[int, ...]) -> Elements:
        finite = self.field.evaluate(coefficients, np.arange(min(self.length, self.field.order)))
        at_infinity = coefficients[-1] if len(coefficients) == self.dimension else 0
        return np.append(finite, at_infinity)[: self.length]
