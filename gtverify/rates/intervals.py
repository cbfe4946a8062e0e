"""Intervals, and the rules by which every figure in one allows for rounding.

A chance that the user gives means the decimal that it prints as. Three facts cover all the arithmetic:

1. A sum of products of numbers that are not negative, in which no term meets more than r roundings of unit u,
   is within a factor of 1 ± 2ru of its true value, in any order of summing, while ru is below 1/2.
2. Underflow adds an absolute error. Where it can happen, `TINY` is allowed for it, which is over 10^40 times
   what it could come to. A bound is 0 only where the true value is.
3. Constants come from decimals of 60 digits or more, with no limit on the exponent that could be reached.
   They are right to 45 digits, so making a float of one counts as two roundings.
"""

import decimal
import math
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from typing import Self

import numpy as np

from gtverify.core.sparse import Floats

UNIT = 2.0**-53
TINY = 1e-150
"""Its square is still an ordinary float."""


@dataclass(frozen=True)
class Interval:
    """A figure that is proved to lie between two bounds, rounding included.

    Attributes:
        at_least: The figure is no smaller.
        at_most: The figure is no larger.

    Examples:
        >>> missed = gt.error_rates("examples/plate.csv", k=2, p=0.95, e=2).missed
        >>> 0.005 < missed.at_least <= missed.at_most < 0.006
        True
    """

    at_least: float
    at_most: float

    @classmethod
    def _around(cls, low: Fraction, high: Fraction) -> Self:
        """The nearest floats that enclose two exact bounds."""
        return cls(0 - float_above(-low), float_above(high))


def float_above(exact: Fraction) -> float:
    """The least float that is not below `exact`."""
    nearest = float(exact)
    return nearest if nearest >= exact else math.nextafter(nearest, math.inf)


def precisely(digits: int = 60) -> AbstractContextManager[decimal.Context]:
    """Within the block, decimals have this many digits and do not underflow."""
    return decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX))


def as_typed(chance: float) -> Decimal:
    """0.95 as exactly 95/100."""
    return Decimal(repr(chance))


def power(base: Decimal, exponent: int) -> Decimal:
    """`base ** exponent`, with 0 ** 0 as 1."""
    return base**exponent if exponent else Decimal(1)


def binomial(trials: int, hit: Decimal, miss: Decimal, most: int) -> list[Decimal]:
    """The chances of 0 to `most` hits. `miss` is 1 - `hit`, passed in so that nothing cancels here."""
    counts = range(min(most, trials) + 1)
    if not miss:
        return [Decimal(hits == trials) for hits in counts]
    odds, chances = hit / miss, [power(miss, trials)]
    for hits in counts[1:]:
        chances.append(chances[-1] * odds * (trials - hits + 1) / hits)
    return chances[: len(counts)]


def enclosing(constants: list[Decimal]) -> Floats:
    """A row of lower and a row of upper bounds, each 0 or at least `TINY`, so products never underflow."""
    values = np.array(constants, float)
    above = np.where(np.array(constants, bool), np.maximum(values * (1 + 8 * UNIT), TINY), 0)
    return np.array([np.where(values > 2 * TINY, values * (1 - 8 * UNIT), 0), above])
