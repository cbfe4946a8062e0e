"""The finite field GF(q), on arrays.

An element is a number below q = p^r. Its digits in base p, lowest first, are the coefficients of a polynomial
over the integers modulo p. Elements add and multiply as polynomials, modulo an irreducible one of degree r.
Plain arithmetic modulo q is a field only when r = 1.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gtverify.core.arguments import whole_number
from gtverify.core.errors import InputError

MAX_ORDER = 2**20

Elements = NDArray[np.int64]


@lru_cache(maxsize=4096)
def prime_power(number: int) -> tuple[int, int] | None:
    """(p, r) with p prime and p^r = number, if there are such."""
    if number < 2:
        return None
    # The least factor above 1 is a prime.
    prime = next((p for p in range(2, math.isqrt(number) + 1) if number % p == 0), number)
    degree = round(math.log(number, prime))
    return (prime, degree) if prime**degree == number else None


def prime_powers(minimum: int = 2) -> Iterator[int]:
    """The orders of the fields that we can build, from `minimum` up."""
    return filter(prime_power, range(minimum, MAX_ORDER + 1))


@dataclass(frozen=True)
class Field:
    """Polynomials modulo `prime` and `modulus`, whose coefficients are given lowest first."""

    prime: int
    modulus: tuple[int, ...]

    def __post_init__(self) -> None:
        if prime_power(whole_number("prime", self.prime, minimum=2, maximum=MAX_ORDER)) != (self.prime, 1):
            raise InputError(f"{self.prime} is not a prime")
        if not 1 <= self.degree <= MAX_ORDER.bit_length() or self.order > MAX_ORDER:
            raise InputError(f"the modulus must give a field of 2 to {MAX_ORDER:,} elements")
        for coefficient in self.modulus:
            whole_number("a coefficient of the modulus", coefficient, maximum=self.prime - 1)
        if self.modulus[-1] != 1 or not _is_irreducible(self.modulus, self.prime):
            raise InputError(f"{list(self.modulus)} is not monic and irreducible modulo {self.prime}")

    @property
    def degree(self) -> int:
        return len(self.modulus) - 1

    @property
    def order(self) -> int:
        """The number of elements, q."""
        return int(self.prime**self.degree)

    def add(self, left: ArrayLike, right: ArrayLike) -> Elements:
        """Sums, with numpy's broadcasting."""
        a, b = np.asarray(left, np.int64), np.asarray(right, np.int64)
        if self.prime == 2:
            return a ^ b  # the digits are bits, and add with no carry
        return self._element([x + y for x, y in zip(self._digits(a), self._digits(b), strict=True)])

    def multiply(self, left: ArrayLike, right: ArrayLike) -> Elements:
        """Products, with numpy's broadcasting."""
        a, b = self._digits(np.asarray(left, np.int64)), self._digits(np.asarray(right, np.int64))
        total = [x * b[-1] for x in a]
        for digit in reversed(b[:-1]):
            # Horner's rule: shift up, take away the multiple of the modulus that overflows, and add.
            top, shifted = total[-1] % self.prime, [0, *total[:-1]]
            total = [shifted[j] - top * self.modulus[j] + a[j] * digit for j in range(self.degree)]
        return self._element(total)

    def evaluate(self, coefficients: Sequence[int], points: ArrayLike) -> Elements:
        """The values at `points` of the polynomial with these coefficients, lowest first."""
        values = np.zeros(np.shape(points), np.int64)
        for coefficient in reversed(coefficients):
            values = self.add(self.multiply(values, points), coefficient)
        return values

    def _digits(self, elements: Elements) -> list[Elements]:
        if self.degree == 1:
            return [elements]
        return [elements // self.prime**j % self.prime for j in range(self.degree)]

    def _element(self, digits: list[Elements]) -> Elements:
        """The inverse of `_digits`, which also reduces each digit modulo the prime."""
        elements = digits[-1] % self.prime
        for digit in reversed(digits[:-1]):
            elements = elements * self.prime + digit % self.prime
        return elements


@cache
def field_of_order(q: int) -> Field:
    """GF(q), with the first modulus that is irreducible."""
    factors = prime_power(whole_number("q", q, minimum=2, maximum=MAX_ORDER))
    if factors is None:
        raise InputError(f"q must be a prime power, not {q}. The next one is {next(prime_powers(q))}")
    prime, degree = factors
    return Field(prime, next(f for f in _monic_polynomials(degree, prime) if _is_irreducible(f, prime)))


def _monic_polynomials(degree: int, prime: int) -> Iterator[tuple[int, ...]]:
    """All of this degree, in rising order when their coefficients are read as digits."""
    return ((*reversed(digits), 1) for digits in product(range(prime), repeat=degree))


def _is_irreducible(polynomial: Sequence[int], prime: int) -> bool:
    """By trial division. If there is a factor, then there is one of at most half the degree."""
    for degree in range(1, (len(polynomial) - 1) // 2 + 1):
        if any(_divides(factor, polynomial, prime) for factor in _monic_polynomials(degree, prime)):
            return False
    return True


def _divides(monic: Sequence[int], polynomial: Sequence[int], prime: int) -> bool:
    """By long division."""
    rest = list(polynomial)
    for shift in reversed(range(len(rest) - len(monic) + 1)):
        top = rest[shift + len(monic) - 1]
        for j, coefficient in enumerate(monic, shift):
            rest[j] = (rest[j] - top * coefficient) % prime
    return not any(rest)
