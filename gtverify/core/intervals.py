"""The interval arithmetic behind every proved probability, and the rules by which it allows for rounding.

A chance that the user gives means the decimal that it prints as. A bound holds both as a float and as the
decimal that it prints as. No exp, log or tail is ever taken in floats, so three facts cover everything:

1. A sum of products of numbers that are not negative, in which no term meets more than r roundings of unit u,
   is within a factor of 1 ± 2ru of its true value, in any order of summing, while ru is below 1/2.
2. Underflow adds an absolute error. Where it can happen, `TINY` is allowed for it, which is over 10^40 times
   what it could come to. A bound is 0 only where the true value is.
3. Constants come from decimals of 60 digits or more, with no limit on the exponent that could be reached.
   They are right to 22 digits or more, so making a float of one counts as two roundings.

This trusts Python's `decimal` and `fractions`, and numpy's IEEE 754 sums, products and quotients.
"""

import decimal
import math
import sys
from contextlib import AbstractContextManager
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

import numpy as np

from gtverify.core.sparse import Floats

UNIT = 2.0**-53
"""The unit roundoff of a float: the largest relative error of one operation."""
TINY = 1e-150
"""The allowance for underflow. Its square is still an ordinary float."""
MAX_TRIALS = 10**15
"""Up to here, a power of any float is within the range of a decimal, and keeps 40 digits."""

_DECIMAL_ERROR = Decimal("1e-20")
_MAX_TERMS = 100_000
_MAX_EXACT_COEFFICIENT = 200
_TWO_PI = Decimal("6.283185307179586476925286766559")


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


def round_outward(low: Fraction, high: Fraction) -> Interval:
    """The nearest floats that enclose two exact bounds."""
    return Interval(0 - float_above(-low), float_above(high))  # unlike -x, 0 - x never gives -0.0


def float_above(exact: Fraction) -> float:
    """The least float that is not below `exact`, and does not print as a decimal that is.

    So a bound is still one in JSON, and `bound <= limit` proves the limit that the user typed.
    """
    bound = float(exact)
    while bound < exact or as_typed(bound) < exact:
        bound = math.nextafter(bound, math.inf)
    return bound


def chance_above(computed: Decimal) -> float:
    """An upper bound on a chance that was computed in the current `precisely` block.

    It is widened only if some step rounded, so that 0.1 squared still meets a limit of 0.01.
    """
    if decimal.getcontext().flags[decimal.Inexact]:
        computed *= 1 + _DECIMAL_ERROR
    return min(float_above(Fraction(max(computed, Decimal(sys.float_info.min)))), 1.0) if computed else 0.0


def precisely(digits: int = 60) -> AbstractContextManager[decimal.Context]:
    """Within the block, decimals have this many digits and do not underflow."""
    return decimal.localcontext(decimal.Context(digits, Emin=decimal.MIN_EMIN, Emax=decimal.MAX_EMAX))


def as_typed(chance: float) -> Decimal:
    """0.95 as exactly 95/100."""
    return Decimal(repr(chance))


def power(base: Decimal, exponent: int) -> Decimal:
    """`base ** exponent`, with 0 ** 0 as 1."""
    return base**exponent if exponent else Decimal(1)


def lower_tail(trials: int, hit: Decimal, miss: Decimal, max_hits: int) -> Decimal:
    """At least the chance of `max_hits` hits or fewer, but for rounding.

    Each trial is a hit with chance `hit`. `miss` is 1 - `hit`, passed in so that nothing cancels here. The
    result is sharp, and so a lower bound too, while the standard deviation is below about 10^4.
    """
    if not 0 <= max_hits < trials:
        return Decimal(max_hits >= 0)
    if max_hits < trials * hit:
        largest, rest = _tail_below_mean(trials, hit, miss, max_hits)
        return min(largest + rest, Decimal(1))
    # This is a half or more, so the subtraction loses no digits.
    return 1 - _tail_below_mean(trials, miss, hit, trials - max_hits - 1)[0]


def choose(n: int, k: int) -> Decimal:
    """C(n, k). A large one comes from Stirling's series, which errs by less than the first term left out."""
    if min(k, n - k) <= _MAX_EXACT_COEFFICIENT:
        return Decimal(math.comb(n, k))
    whole, part, rest = Decimal(n), Decimal(k), Decimal(n - k)
    leading = (whole / part) ** k * (whole / rest) ** (n - k) * (whole / (_TWO_PI * part * rest)).sqrt()
    return leading * (_stirling_series(whole) - _stirling_series(part) - _stirling_series(rest)).exp()


def enclose(constants: list[Decimal]) -> Floats:
    """A row of lower and a row of upper bounds, each 0 or at least `TINY`, so products never underflow."""
    values = np.array(constants, float)
    above = np.where(np.array(constants, bool), np.maximum(values * (1 + 8 * UNIT), TINY), 0)
    return np.array([np.where(values > 2 * TINY, values * (1 - 8 * UNIT), 0), above])


def _tail_below_mean(trials: int, hit: Decimal, miss: Decimal, max_hits: int) -> tuple[Decimal, Decimal]:
    """The sum of the largest terms of a lower tail, and at least the sum of the rest."""
    total, term = Decimal(0), choose(trials, max_hits) * power(hit, max_hits) * power(miss, trials - max_hits)
    negligible, hits = term * _DECIMAL_ERROR, max_hits
    while term > negligible and max_hits - hits < _MAX_TERMS:
        total += term
        term = term * hits * miss / ((trials - hits + 1) * hit)
        hits -= 1
    # The ratio of one term to the last only falls from here, so a geometric series bounds the rest.
    # A term of 0 is not divided, since the ratio may then be undefined.
    return total, term and term / (1 - hits * miss / ((trials - hits + 1) * hit))


def _stirling_series(n: Decimal) -> Decimal:
    """ln n! - ln(sqrt(2πn) (n/e)^n), to within 1 / (1188 n^9)."""
    return 1 / (12 * n) - 1 / (360 * n**3) + 1 / (1260 * n**5) - 1 / (1680 * n**7)
