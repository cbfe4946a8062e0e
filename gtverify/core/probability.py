"""The proved chance that decoding fails, binomial tails in floating point, and the paper's Chernoff bounds.

The `log_` functions round to nearest, so they may guide a search but prove nothing. Union bounds multiply
tails far below the smallest float by counts far above the largest, so they give natural logarithms.
"""

import math
from bisect import bisect_left
from collections import Counter
from decimal import Decimal
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from gtverify.core.arguments import is_number, whole_number
from gtverify.core.errors import InputError
from gtverify.core.intervals import MAX_TRIALS, as_typed, chance_above, lower_tail, precisely

DEFAULT_FAILURE = 0.01
"""How often decoding may be wrong, unless the user says otherwise."""

_NEAR_UNDERFLOW = 1e-280


def chance(name: str, value: object, *, zero: bool = False, one: bool = True) -> float:
    """`value` as a probability. `zero` and `one` say whether those ends are allowed."""
    if is_number(value):
        number = float(value)
        if 0 < number < 1 or (zero and number == 0) or (one and number == 1):
            return number
    limits = f"{'at least' if zero else 'above'} 0 and {'at most' if one else 'below'} 1"
    raise InputError(f"{name} must be a probability {limits}, not {value!r}")


def log_lower_tail(trials: int, p: float, count: int) -> float:
    """ln P(Binomial(trials, p) <= count), to the accuracy of floating point.

    Args:
        trials: How many independent trials there are.
        p: The chance that one succeeds.
        count: The number of successes at which the tail is cut.

    Examples:
        >>> print(round(np.exp(gt.designs.log_lower_tail(4, 0.5, 1)), 4))
        0.3125
    """
    return _log_tail(trials, p, count, upper=False)


def log_upper_tail(trials: int, p: float, count: int) -> float:
    """ln P(Binomial(trials, p) > count), to the accuracy of floating point.

    Args:
        trials: How many independent trials there are.
        p: The chance that one succeeds.
        count: The number of successes at which the tail is cut.

    Examples:
        >>> print(round(np.exp(gt.designs.log_upper_tail(4, 0.5, 1)), 4))
        0.6875
    """
    return _log_tail(trials, p, count, upper=True)


def log_chernoff_lower(trials: int, p: float, count: int) -> float:
    """The paper's bound on `log_lower_tail`: -(μ - count)² / 2μ, where μ is the mean.

    Args:
        trials: How many independent trials there are.
        p: The chance that one succeeds.
        count: The number of successes at which the tail is cut.

    Examples:
        >>> print(round(gt.designs.log_chernoff_lower(100, 0.5, 40), 4))
        -1.0
    """
    mean = whole_number("trials", trials) * chance("p", p, zero=True)
    return -((mean - count) ** 2) / (2 * mean) if whole_number("count", count) < mean else 0.0


def log_chernoff_upper(trials: int, p: float, count: int) -> float:
    """The paper's bound on `log_upper_tail`: -δ²μ / 4, where count = (1 + δ)μ.

    The paper asks for a small δ. Its form follows from Chernoff's -δ²μ / (2 + δ) up to δ = 2, and is false
    for large δ, so beyond 2 this is Chernoff's.

    Args:
        trials: How many independent trials there are.
        p: The chance that one succeeds.
        count: The number of successes at which the tail is cut.

    Examples:
        >>> print(round(gt.designs.log_chernoff_upper(100, 0.5, 60), 4))
        -0.5
    """
    mean = whole_number("trials", trials) * chance("p", p, zero=True)
    excess = max(0.0, whole_number("count", count) - mean)
    return -(excess**2) / max(4 * mean, 2 * mean + excess) if mean else -math.inf


def failure_bound(weights: ArrayLike, k: int, e: int, p: float) -> float:
    """At most how often the distance decoder errs on a (k, e)-disjunct matrix whose items have `weights`.

    It errs only when a positive loses more than e pools. Items lose pools independently, and the k heaviest
    are the likeliest to. The bound is rounded up, so 0 means never. It holds for `p` as a float, and for the
    decimal that `p` prints as.

    Args:
        weights: How many pools each item is in, as `Matrix.weights` gives it.
        k: The most positive items.
        e: The most pools that one positive may fail to show in.
        p: The chance that a positive shows in a pool.

    Examples:
        >>> round(gt.designs.failure_bound([7] * 384, k=2, e=2, p=0.95), 4)
        0.0075
    """
    return _bound_failure(_count_heaviest(weights, k), whole_number("e", e), chance("p", p))


def least_e(weights: ArrayLike, k: int, p: float, failure: float) -> int:
    """The least e at which `failure_bound` is `failure` or less. It may be more than the matrix tolerates.

    An exact tie counts, unless the float of `p` or of `failure` is below the decimal that was typed, as for
    0.95 and 1e-6. Then e is one higher.

    Args:
        weights: How many pools each item is in, as `Matrix.weights` gives it.
        k: The most positive items.
        p: The chance that a positive shows in a pool.
        failure: How often decoding may be wrong.

    Examples:
        >>> gt.designs.least_e([7] * 384, k=2, p=0.95, failure=0.01)
        2
    """
    heaviest, p, failure = _count_heaviest(weights, k), chance("p", p), chance("failure", failure, one=False)
    choices = range(max(heaviest, default=0) + 1)
    return bisect_left(choices, True, key=lambda e: _bound_failure(heaviest, e, p) <= failure)


def uniform_failure_bound(weight: int, k: int, e: int, p: float) -> float:
    """`failure_bound` for k items of one weight. It checks nothing, since planners call it in loops."""
    return _bound_failure({weight: k}, e, p)


@lru_cache(maxsize=1 << 14)
def uniform_least_e(weight: int, k: int, p: float, failure: float) -> int:
    """`least_e` for k items of one weight, unchecked.

    Planners ask about hundreds of weights. The estimate is never too high and nearly always right, so most
    answers take one proved bound where a bisection would take a dozen.
    """
    e = estimate_least_e(weight, k, p, failure)
    while uniform_failure_bound(weight, k, e, p) > failure:  # which ends, since the bound is 0 at e = weight
        e += 1
    return e


def estimate_least_e(weight: int, k: int, p: float, failure: float) -> int:
    """`uniform_least_e` in floating point, which proves nothing but stays quick at weights of billions.

    Near a tie it takes the smaller e.
    """
    # The failure rate that each of the k items may have: 1 - (1 - failure)^(1/k), and a little more.
    each = -math.expm1(math.log1p(-failure) / k) * (1 + 1e-9)
    return bisect_left(
        range(weight), True, key=lambda e: _float_tail(weight, p, weight - e - 1, upper=False) <= each
    )


def _count_heaviest(weights: ArrayLike, k: int) -> dict[int, int]:
    """How many of the k heaviest items have each weight."""
    values = np.asarray(weights)
    if values.ndim != 1 or values.dtype.kind not in "iu" or not len(values) or values.min() < 0:
        raise InputError("weights must be a list of whole numbers: how many pools each item is in")
    if values.max() > MAX_TRIALS:
        raise InputError(f"weights must be at most {MAX_TRIALS:,}, not {values.max():,}")
    return Counter(np.sort(values)[::-1][: whole_number("k", k)].tolist())


def _bound_failure(heaviest: dict[int, int], e: int, p: float) -> float:
    with precisely():
        shows, failure = min(Decimal(p), as_typed(p)), Decimal(0)  # the lower p fails more often
        for weight, items in heaviest.items():
            # One item fails if it shows in fewer than weight - e pools. Then add the chance that no earlier
            # item failed, and that not all the items of this weight succeed.
            one_fails = lower_tail(weight, shows, 1 - shows, weight - e - 1)
            failure += (1 - failure) * lower_tail(items, 1 - one_fails, one_fails, items - 1)
        return chance_above(failure)


def _float_tail(trials: int, p: float, count: int, *, upper: bool) -> float:
    from scipy import special

    return float((special.betainc if upper else special.betaincc)(count + 1, trials - count, p))


def _log_tail(trials: int, p: float, count: int, *, upper: bool) -> float:
    trials, p = whole_number("trials", trials), chance("p", p, zero=True)
    count = whole_number("count", count, minimum=-1)
    if 0 <= count < trials and (tail := _float_tail(trials, p, count, upper=upper)) > _NEAR_UNDERFLOW:
        return math.log(tail)
    with precisely():  # decimals are slower, but they do not underflow
        hit, miss = Decimal(p), 1 - Decimal(p)
        if upper:
            hit, miss, count = miss, hit, trials - count - 1
        return float(lower_tail(trials, hit, miss, count).ln())
