"""Bounds on the chance of fewer than d dark pools, for items where inclusion-exclusion costs too much.

They hold however the other items lie, given only the sizes of the pools, or how many pools each other shares.
"""

from decimal import Decimal
from functools import lru_cache

import numpy as np

from gtverify.core.intervals import TINY, UNIT, as_typed, binomial, enclosing, power, precisely
from gtverify.core.model import Model
from gtverify.core.sparse import Floats


def from_pool_sizes(
    weight: int, smallest: int, largest: int, items: int, model: Model, picks: int | None
) -> Floats:
    """Lower and upper bounds for d = 1 to `weight`, by Markov's inequality on the dark and the lit pools."""

    def dark(size: int) -> Decimal:
        if picks is None:
            assert model.prevalence is not None
            return power(1 - as_typed(model.prevalence) * p, size - 1)
        # Each pick is in the pool with a chance between these two, whatever the picks before it were.
        return power(1 - p * min(size - 1, items - picks) / (items - picks), picks)

    def dark_at_most(size: int) -> Decimal:
        return power(1 - p * max(0, size - picks) / (items - picks), picks) if picks else dark(size)

    with precisely(800):  # so that 1 - (1 - xy) keeps 45 digits at any floats x and y
        p = as_typed(model.p)
        most_dark, most_lit = weight * dark_at_most(smallest), weight * (1 - dark(largest))
        dark_bound, lit_bound = enclosing([most_dark, most_lit])[1]
    d, spare = np.arange(1, weight + 1), 1 + 4 * UNIT
    return np.array([1 - dark_bound * spare / d - 2 * UNIT, lit_bound * spare / (weight - d + 1)]).clip(0, 1)


def from_overlaps(weight: int, sharing: tuple[int, ...], model: Model, picks: int | None) -> Floats:
    """Upper bounds for d = 1 to `weight`, when `sharing[a]` other items are in exactly a of the item's pools.

    No more pools are lit than there are showings of other items in them, and the showings of one item are
    binomial. A law here is the chances of 0 to `weight` showings, where the last stands for that many or
    more.
    """
    others, showings = sum(sharing), _showings(weight, model.p, len(sharing))
    if picks is None:
        assert model.prevalence is not None
        law, steps = np.ones(1), others
        for shared, count in enumerate(sharing[1:], 1):
            law = _added(law, _by_prevalence(weight, model.p, model.prevalence, shared, count), weight)
    else:
        # Whatever was picked before, the next pick is no likelier to share much than one drawn from all the
        # others but the picks - 1 that share least. So independent draws from those give a bound.
        kept = np.diff(np.maximum(np.cumsum(sharing) - max(picks - 1, 0), 0), prepend=0)
        law, steps = _repeated(kept / max(kept.sum(), 1) @ showings, picks, weight), picks
    lit = np.cumsum(np.pad(law, (0, weight + 1 - len(law)))[::-1])[:weight]
    # A step has weight + 6 roundings of its own and an addition has 2 * weight + 2, with one for each step.
    error = (steps + len(sharing) + 1) * (3 * weight + 8) * UNIT
    bound = np.minimum(lit * (1 + 2 * error) + TINY, 1) if error < 0.5 else np.ones(weight)
    return np.where(np.arange(weight, 0, -1) > _most_shared(sharing, picks), 0.0, bound)


def _most_shared(sharing: tuple[int, ...], picks: int | None) -> int:
    """The sum of the `picks` largest overlaps, or of them all."""
    at_least = np.cumsum(sharing[:0:-1], dtype=np.int64)
    return int((at_least if picks is None else np.minimum(at_least, picks)).sum())


@lru_cache(maxsize=64)
def _showings(weight: int, p: float, rows: int) -> Floats:
    """Row a is the law for one positive item that shares a pools."""
    return np.array([np.pad(_one_item(p, 1.0, shared), (0, weight - shared)) for shared in range(rows)])


@lru_cache(maxsize=4096)
def _by_prevalence(weight: int, p: float, prevalence: float, shared: int, count: int) -> Floats:
    return _repeated(_one_item(p, prevalence, shared), count, weight)


@lru_cache(maxsize=1024)
def _one_item(p: float, prevalence: float, shared: int) -> Floats:
    with precisely():
        shows, rate = as_typed(p), as_typed(prevalence)
        law = [rate * chance for chance in binomial(shared, shows, 1 - shows, shared)]
        return np.array([law[0] + (1 - rate), *law[1:]], float)


def _added(first: Floats, second: Floats, weight: int) -> Floats:
    law = np.convolve(first, second)
    return np.append(law[:weight], law[weight:].sum()) if len(law) > weight else law


def _repeated(law: Floats, times: int, weight: int) -> Floats:
    total = np.ones(1)
    for bit in f"{times:b}":
        total = _added(total, total, weight)
        if bit == "1":
            total = _added(total, law, weight)
    return total
