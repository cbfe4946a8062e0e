"""The distribution of an item's number of unmasked pools, by inclusion-exclusion.

The chance that all pools of a set are unmasked depends only on the set's tally: how many other items are in
0, 1, 2, ... of its pools. Summing these chances over all sets of each size gives the binomial moments of the
number of unmasked pools, and the Schuette-Nesbitt formula turns those into its distribution.

Both entry points take one model of the other items for each state of the item, and return bounds in the
shape of `MaskingBounds.cdf`. Rounding is allowed for by the rules in `core/intervals.py`.
"""

import math
from collections.abc import Callable
from decimal import Decimal, getcontext
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gtverify.core.intervals import TINY, UNIT, as_typed, power, precisely
from gtverify.core.model import Model
from gtverify.core.recipes import ReedSolomon
from gtverify.core.sparse import Floats, Ints

MAX_WEIGHT = 20
MAX_POSITIVES = 200
"""The numbers in `_chance_all_unmasked` stay below exp(k). Up to this k, none overflows, and none magnifies
an underflow beyond what `TINY` allows for."""

_Array = NDArray[Any]
_Number = Callable[[Any], Any]
"""The arithmetic to compute in: `float` or `Decimal`."""


def bound_from_patterns(patterns: _Array, states: list[Model]) -> Floats:
    """`patterns[s, i]` counts the others that are in exactly the set s (a bit mask) of item i's pools."""
    # There is a row for each of the 2^weight sets.
    weight, bounds = len(patterns).bit_length() - 1, []
    sizes = np.bitwise_count(np.arange(len(patterns)))[:, None]
    largest_overlap = ((patterns > 0) * sizes).max(axis=0).astype(int)

    # `tallies[a, s, i]` counts the others that are in exactly a pools of s. By the sieve formula, that is the
    # sum, over the subsets t of s, of ±C(|t|, a) times the number that are in all of t. Integers that wrap
    # round on the way still end at the true count, which fits.
    signs = [
        [(-1) ** (t + a) * math.comb(t, a) for t in range(weight + 1)]
        for a in range(largest_overlap.max() + 1)
    ]
    in_all = _sum_over_subsets(patterns[::-1], weight)[::-1]  # in reverse order, subsets become supersets
    tallies = _sum_over_subsets(np.array(signs, np.int32)[:, sizes] * in_all, weight).reshape(len(signs), -1)
    chosen, copies = distinct_columns(tallies[::-1])
    tallies = tallies.take(chosen, axis=1)

    for model in states:
        with precisely():
            chances, roundings = _chance_all_unmasked(tallies, model, float)
        moments = _sum_by_size(chances[copies].reshape(patterns.shape))
        cdf = _cdf_from_moments(moments, roundings + weight, UNIT, float)
        # Where the positives share too few pools with the item to mask so many, the chance is exactly 0.
        most_masked = largest_overlap[:, None] * (weight if model.k is None else model.k)
        # At most d unmasked pools means at least weight - d masked ones.
        cdf[1] *= np.arange(weight, 0, -1) <= most_masked
        bounds.append(cdf)
    return np.stack(bounds, axis=1)


def bound_whole_code(code: ReedSolomon, states: list[Model]) -> Floats:
    """The bounds for all the words of a Reed-Solomon code, as one class, since all are alike.

    Any `dimension` places take each value equally often. So all sets of one size have the same tally, which
    is the weight distribution of an MDS code: this one, punctured to those places.
    """

    def count_others(size: int, shared: int) -> int:
        return math.comb(size, shared) * sum(
            (-1) ** j * math.comb(size - shared, j) * (code.field.order ** (code.dimension - shared - j) - 1)
            for j in range(code.dimension - shared)
            if j <= size - shared
        )

    sizes, digits, bounds = range(code.length + 1), 60 + code.length, []
    tallies = np.array([[count_others(size, shared) for size in sizes] for shared in range(code.dimension)])
    for model in states:
        with precisely(digits):
            chances, roundings = _chance_all_unmasked(tallies, model, Decimal)
            moments = chances * np.array([math.comb(code.length, size) for size in sizes], object)
            unit = Decimal(10) ** (15 - digits)  # the relative error of a constant, with 15 digits to spare
            bounds.append(_cdf_from_moments(moments[:, None], roundings + 1, unit, Decimal))
    return np.stack(bounds, axis=1)


def distinct_columns(table: _Array) -> tuple[Ints, Ints]:
    """The position of each distinct column of counts, in dictionary order, and every column's rank.

    This is `np.unique(table, axis=1)`, but far quicker, since each column is packed into one integer.
    """
    keys, key_range = np.zeros(table.shape[1], np.int64), 1
    for row in table:
        base = int(row.max()) + 1
        if key_range * base >= 2**63:  # ranks keep the order of the keys, and are small
            keys, key_range = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, key_range = keys * base + row, key_range * base
    distinct, copies = np.unique(keys, return_inverse=True)
    chosen = np.empty_like(distinct)
    chosen[copies] = np.arange(len(keys))
    return chosen, copies


def _sum_over_subsets(counts: _Array, weight: int) -> _Array:
    """The fast zeta transform: entry `[..., s, i]` sums the entries `[..., t, i]` for all subsets t of s."""
    sums = counts.copy()
    for pool in range(weight):
        halves = sums.reshape(-1, 2, counts.shape[-1] << pool)
        halves[:, 1] += halves[:, 0]
    return sums


def _chance_all_unmasked(tallies: _Array, model: Model, number: _Number) -> tuple[_Array, int]:
    """For each column of `tallies`, the chance that no other item shows in any pool of its set.

    The second result is the most roundings that any of these chances has met. Call it within `precisely`.
    """
    k, columns = model.k, tallies.shape[1]
    if k is None:
        chances = np.full(columns, number(1))
        for shared, row in enumerate(tallies[1:], 1):
            counts, copies = np.unique(row, return_inverse=True)
            factors = [
                number(_chance_none_shows(model, shared, count, getcontext().prec))
                for count in counts.tolist()
            ]
            chances *= np.array(factors)[copies]
        return chances, 3 * len(tallies)

    # A positive in a pools of the set shows in none of them with chance h = (1 - p)^a. The sum over all ways
    # to pick k positives is the coefficient of x^k in the generating function, which is the product of
    # (1 + hx) over all others. x is scaled down to keep the coefficients small. The product is built one row
    # of the tallies at a time, from the last, and a run of columns that agree so far shares one product.
    others = int(tallies[:, 0].sum())
    scale, starts_run = Decimal(k) / max(others, 1), np.arange(columns) == 0
    product = np.array([[number(degree == 0)] for degree in range(k + 1)])
    for shared in reversed(range(len(tallies))):
        # `starts_run` marks the first column of each run, and `runs` has the number of each column's run.
        row, runs = tallies[shared], np.cumsum(starts_run) - 1
        starts_run[1:] |= row[1:] != row[:-1]
        counts, before = row[starts_run].astype(product.dtype), product.take(runs[starts_run], axis=1)
        # Expand (1 + hx)^count by the binomial theorem, and multiply it by the product so far.
        product, hidden = np.full(before.shape, number(1)), power(1 - as_typed(model.p), shared)
        for degree in range(k):
            product[degree + 1] = product[degree] * (counts - degree) * number(hidden * scale / (degree + 1))
        for degree in range(k, -1, -1) if shared else [k]:  # at the end, only x^k is needed
            product[degree] = np.einsum("ij,ij->j", product[degree::-1], before[: degree + 1])
    ways = math.comb(others, k) * power(scale, k)
    return product[k, np.cumsum(starts_run) - 1] / number(ways), 4 * k + len(tallies) * (k + 1) + 3


@lru_cache(maxsize=1 << 15)
def _chance_none_shows(model: Model, shared: int, count: int, digits: int) -> Decimal:
    """The chance that none of `count` items shows in any of the `shared` pools that each is in."""
    with precisely(digits):
        prevalence = model.strong_prevalence
        return power(1 - prevalence + prevalence * power(1 - model.strong_p, shared), count)


def _sum_by_size(chances: Floats) -> Floats:
    """Row t sums the rows whose position has t bits. Summing pairwise, a term meets one rounding per bit."""
    sums = chances[None]
    while sums.shape[1] > 1:
        without, within = np.split(sums, 2, axis=1)
        sums = np.concatenate([without[:1], without[1:] + within[:-1], within[-1:]])
    return sums[:, 0]


def _cdf_from_moments(moments: _Array, roundings: int, unit: Any, number: _Number) -> Floats:
    """Bounds of shape (2, items, weight), from binomial moments that have met so many roundings of `unit`.

    d or more pools are unmasked with chance the sum over t >= d of (-1)^(t - d) C(t - 1, d - 1) moments[t].
    The terms cancel, so the error is reckoned from the sum of their absolute values.
    """
    sizes = range(1, len(moments))
    signed = np.array([[number((-1) ** (t + d) * math.comb(t - 1, d - 1)) for d in sizes] for t in sizes])
    value = 1 - moments[1:].T @ signed
    # Doubling the error covers its second order, and the roundings in the next two lines.
    error = 2 * (roundings + len(moments) + 4) * unit * (1 + moments[1:].T @ abs(signed))
    low, high = (value - error).astype(float), (value + error).astype(float)
    return np.array([np.nextafter(low, -1) - TINY, np.nextafter(high, 2) + TINY]).clip(0, 1)
