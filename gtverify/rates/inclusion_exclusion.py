"""How many of an item's pools are dark, by inclusion-exclusion. A pool is dark if no other item shows in it.

The chance that a set of pools is all dark depends only on its tally: how many other items are in 0, 1, 2, ...
of them. The sums of these chances over all sets of each size give the law of the number of dark pools.
Every function here returns lower and upper bounds on the chance of fewer than d, for d = 1 to the weight.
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
from gtverify.core.sparse import Floats

MAX_WEIGHT = 20
MAX_PICKS = 200
"""No number in `_all_dark` passes e^picks, so that floats neither overflow nor magnify an underflow much."""

Counts = NDArray[np.int32]
_Numbers = NDArray[Any]
"""Floats, or else decimals."""


def from_patterns(patterns: Counts, model: Model, picks: list[int | None]) -> Floats:
    """Bounds of shape (2, picks, items, weight).

    `patterns[s, i]` counts the other items that are in exactly the set s of the pools of item i, as a bit
    mask. Each of `picks` is a number of other items that are positive, or None for the model's prevalence.
    """
    weight = len(patterns).bit_length() - 1
    tallies = _tallies(patterns, weight)
    chosen, copies = distinct_columns(tallies[::-1])
    tallies = tallies.take(chosen, axis=1)
    bounds = []
    for count in picks:
        with precisely():
            chances, roundings = _all_dark(tallies, model, count, float)
        sums = _sums_by_size(chances[copies].reshape(patterns.shape))
        bounds.append(_fewer_than(sums, (roundings + weight) * UNIT, UNIT, float))
    return np.stack(bounds, axis=1)


def of_whole_code(q: int, dimension: int, length: int, model: Model, picks: list[int | None]) -> Floats:
    """The same for all q^dimension words of a Reed-Solomon code, as one item, since all are alike.

    Any `dimension` places take each value equally often. So all sets of one size have the same tally, which
    is the weight distribution of the code cut down to those places.
    """

    def others(size: int, shared: int) -> int:
        terms = range(min(size, dimension - 1) - shared + 1)
        return math.comb(size, shared) * sum(
            (-1) ** j * math.comb(size - shared, j) * (q ** (dimension - shared - j) - 1) for j in terms
        )

    sizes, digits, bounds = range(length + 1), 60 + length, []
    tallies = np.array([[others(size, shared) for size in sizes] for shared in range(dimension)])
    for count in picks:
        with precisely(digits):
            chances, roundings = _all_dark(tallies, model, count, Decimal)
            sums = chances * np.array([math.comb(length, size) for size in sizes], object)
            unit = Decimal(10) ** (15 - digits)  # what a constant is right to
            bounds.append(_fewer_than(sums[:, None], (roundings + 1) * unit, unit, Decimal))
    return np.stack(bounds, axis=1)


def distinct_columns(table: NDArray[Any]) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
    """The position of each distinct column of counts, in dictionary order, and every column's rank."""
    keys, room = np.zeros(table.shape[1], np.int64), 1
    for row in table:
        base = int(row.max()) + 1
        if room * base >= 2**63:
            keys, room = np.unique(keys, return_inverse=True)[1], len(keys)
        keys, room = keys * base + row, room * base
    distinct, copies = np.unique(keys, return_inverse=True)
    chosen = np.empty(len(distinct), np.intp)
    chosen[copies] = np.arange(len(keys))
    return chosen, copies


def _tallies(patterns: Counts, weight: int) -> Counts:
    """Row a counts, for each set and item, the other items that are in exactly a pools of the set."""
    sizes = np.bitwise_count(np.arange(len(patterns)))
    deepest = int(sizes[patterns.any(axis=1)].max(initial=0))
    in_all = patterns.copy()
    for pool in range(weight):
        halves = in_all.reshape(2 ** (weight - pool - 1), 2, -1)
        halves[:, 0] += halves[:, 1]
    # The sieve: in exactly a pools of S is the sum, over T within S, of ±C(|T|, a) times those in all of T.
    # Integers that wrap round on the way still end at the true count, which fits.
    signs = [[(-1) ** (t + a) * math.comb(t, a) for t in range(weight + 1)] for a in range(deepest + 1)]
    tallies: Counts = np.multiply(np.array(signs, np.int32)[:, sizes, None], in_all, order="C")
    for pool in range(weight):
        halves = tallies.reshape(len(tallies) * 2 ** (weight - pool - 1), 2, -1)
        halves[:, 1] += halves[:, 0]
    return tallies.reshape(len(tallies), -1)


def _all_dark(
    tallies: Counts, model: Model, picks: int | None, number: Callable[[Any], Any]
) -> tuple[_Numbers, int]:
    """For each column of `tallies`, the chance that its set is all dark. Also the most roundings in one."""
    if picks is None:
        chances = np.full(tallies.shape[1], number(1))
        for shared, row in enumerate(tallies[1:], 1):
            counts, copies = np.unique(row, return_inverse=True)
            factors = [
                _none_shows(model, shared, count, number, getcontext().prec) for count in counts.tolist()
            ]
            chances *= np.array(factors)[copies]
        return chances, 3 * len(tallies)
    hidden = [power(1 - as_typed(model.p), shared) for shared in range(len(tallies))]
    # The coefficient of x^picks in the product of (1 + hidden * x) over all others, with x scaled down.
    # A run of columns whose deeper rows agree shares the product so far.
    others = int(tallies[:, 0].sum())
    scale, starts = Decimal(picks) / max(others, 1), np.arange(tallies.shape[1]) == 0
    product = np.array([[number(degree == 0)] for degree in range(picks + 1)])
    for shared in reversed(range(len(tallies))):
        row, runs = tallies[shared], np.cumsum(starts) - 1
        starts[1:] |= row[1:] != row[:-1]
        counts, before = row[starts].astype(product.dtype), product.take(runs[starts], axis=1)
        product = np.full(before.shape, number(1))
        for taken in range(picks):
            product[taken + 1] = (
                product[taken] * (counts - taken) * number(hidden[shared] * scale / (taken + 1))
            )
        for degree in range(picks, -1, -1) if shared else [picks]:
            product[degree] = np.einsum("ij,ij->j", product[degree::-1], before[: degree + 1])
    ways = math.comb(others, picks) * power(scale, picks)
    return product[picks, np.cumsum(starts) - 1] / number(ways), 4 * picks + len(tallies) * (picks + 1) + 3


@lru_cache(maxsize=1 << 15)
def _none_shows(model: Model, shared: int, count: int, number: Callable[[Any], Any], digits: int) -> Any:
    """The chance that none of `count` items shows in any of the `shared` pools that each is in."""
    with precisely(digits):
        rate = as_typed(model.prevalence or 0.0)
        return number(power(1 - rate + rate * power(1 - as_typed(model.p), shared), count))


def _sums_by_size(chances: Floats) -> Floats:
    """Row t sums the rows whose position has t bits. A term meets one addition for each bit."""
    sums = chances[None]
    while sums.shape[1] > 1:
        without, within = np.split(sums, 2, axis=1)
        sums = np.concatenate([without[:1], without[1:] + within[:-1], within[-1:]])
    return sums[:, 0]


def _fewer_than(sums: _Numbers, error: Any, unit: Any, number: Callable[[Any], Any]) -> Floats:
    """Bounds of shape (2, items, weight), from sums whose roundings come to `error`.

    d or more pools are dark with chance the sum over t >= d of (-1)^(t - d) C(t - 1, d - 1) sums[t]. The
    terms cancel, so the error is reckoned from the sum of their sizes.
    """
    sizes = range(1, len(sums))
    signed = np.array([[number((-1) ** (t + d) * math.comb(t - 1, d - 1)) for d in sizes] for t in sizes])
    value = 1 - sums[1:].T @ signed
    # Doubling the error covers its second order, and the roundings in the next two lines.
    doubt = 2 * (error + (len(sums) + 4) * unit) * (1 + sums[1:].T @ abs(signed))
    low, high = (value - doubt).astype(float), (value + doubt).astype(float)
    return np.array([np.nextafter(low, -1) - TINY, np.nextafter(high, 2) + TINY]).clip(0, 1)
