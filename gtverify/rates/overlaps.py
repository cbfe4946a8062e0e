"""Bounds on an item's chance of at most d unmasked pools, where inclusion-exclusion would cost too much.

They hold however the other items lie, given only the sizes of the item's pools, or how many of those pools
each other item shares. `model` is that of the other items, and d runs from 0 to the item's weight less one.
"""

from decimal import Decimal
from functools import lru_cache

import numpy as np

from gtverify.core.intervals import TINY, UNIT, as_typed, enclose, power, precisely
from gtverify.core.model import Model
from gtverify.core.sparse import Floats, Positions


def bound_from_pool_sizes(weight: int, smallest: int, largest: int, items: int, model: Model) -> Floats:
    """Lower and upper bounds, by Markov's inequality on the numbers of unmasked and of masked pools."""
    with precisely(800):  # so that 1 - (1 - xy) keeps 45 digits at any floats x and y
        p, k = as_typed(model.p), model.k
        # One pool is unmasked with a chance between `low` and `high`.
        if k is None:
            absent = 1 - as_typed(model.prevalence or 0) * p  # the same with weak positives as without
            low, high = power(absent, largest - 1), power(absent, smallest - 1)
        else:
            # Draw the k positives in turn. Whatever was drawn before, the chance that the next one is in the
            # pool lies between these two fractions.
            low = power(1 - p * min(largest - 1, items - k) / (items - k), k)
            high = power(1 - p * max(0, smallest - k) / (items - k), k)
        mean_unmasked, mean_masked = enclose([weight * high, weight * (1 - low)])[1] * (1 + 4 * UNIT)
    d = np.arange(weight)
    return np.array([1 - mean_unmasked / (d + 1) - 2 * UNIT, mean_masked / (weight - d)]).clip(0, 1)


def bound_from_overlaps(histogram: Positions, model: Model) -> Floats:
    """Upper bounds, when `histogram[a]` other items are in exactly a of the item's pools.

    No more pools are masked than there are hits, which are the times that another item shows in one of them.
    The hits of one positive are binomial, so those of all follow by convolution. A `pmf` in this file is the
    chances of 0 to `weight` hits, where the last stands for that many or more.
    """
    weight, k = len(histogram) - 1, model.k
    # The histogram without its trailing zeros.
    sharing = histogram[: np.flatnonzero(histogram).max(initial=0) + 1].tolist()
    if k is None:
        pmf, draws = np.ones(1), sum(sharing)
        for shared, count in enumerate(sharing[1:], 1):
            pmf = _convolve(pmf, _hits_by_prevalence(model, shared, count, weight), weight)
    else:
        # Stochastic dominance: whatever was drawn before, the next positive is no likelier to share much than
        # one drawn from all the others but the k - 1 that share least. So independent draws from those give
        # a bound.
        kept = np.diff(np.maximum(np.cumsum(sharing) - max(k - 1, 0), 0), prepend=0)
        one_draw = kept / max(kept.sum(), 1) @ _hits_by_overlap(model.p, len(sharing), weight)
        pmf, draws = _convolution_power(one_draw, k, weight), k
    # Entry d is the chance of weight - d hits or more.
    tails = np.cumsum(np.pad(pmf, (0, weight + 1 - len(pmf)))[::-1])[:weight]
    # A draw has weight + 6 roundings of its own, and one convolution, which has 2 * weight + 2.
    error = (draws + len(sharing) + 1) * (3 * weight + 8) * UNIT
    bound = np.minimum(tails * (1 + 2 * error) + TINY, 1) if error < 0.5 else 1.0
    # There cannot be more hits than the sum of the largest overlaps, one for each positive. That sum counts,
    # for each a from 1 up, the positives that share a pools or more.
    most_hits = np.minimum(np.cumsum(sharing[:0:-1]), draws).sum()
    return np.where(np.arange(weight, 0, -1) > most_hits, 0.0, bound)


@lru_cache(maxsize=64)
def _hits_by_overlap(p: float, rows: int, weight: int) -> Floats:
    """Row a is the pmf for one positive item that shares a pools."""
    return np.array(
        [
            np.pad(_hits_of_one(as_typed(p), Decimal(1), shared), (0, weight - shared))
            for shared in range(rows)
        ]
    )


@lru_cache(maxsize=4096)
def _hits_by_prevalence(model: Model, shared: int, count: int, weight: int) -> Floats:
    """The pmf for `count` items that each share `shared` pools."""
    return _convolution_power(_hits_of_one(model.strong_p, model.strong_prevalence, shared), count, weight)


@lru_cache(maxsize=1024)
def _hits_of_one(shows: Decimal, positive: Decimal, shared: int) -> Floats:
    """The pmf for one item that shares `shared` pools, and has these chances to be positive and to show."""
    with precisely():
        # Each binomial term from the one above it, since p may be 1 but is never 0.
        pmf, odds_against = [positive * shows**shared], (1 - shows) / shows
        for hits in range(shared, 0, -1):
            pmf.append(pmf[-1] * odds_against * hits / (shared - hits + 1))
        pmf[-1] += 1 - positive
        return np.array(pmf[::-1], float)


def _convolve(first: Floats, second: Floats, weight: int) -> Floats:
    """The pmf of the sum of two independent counts."""
    pmf = np.convolve(first, second)
    return np.append(pmf[:weight], pmf[weight:].sum()) if len(pmf) > weight else pmf


def _convolution_power(pmf: Floats, times: int, weight: int) -> Floats:
    """The pmf of the sum of so many independent counts, by repeated squaring."""
    total = np.ones(1)
    for bit in f"{times:b}":
        total = _convolve(total, total, weight)
        if bit == "1":
            total = _convolve(total, pmf, weight)
    return total
