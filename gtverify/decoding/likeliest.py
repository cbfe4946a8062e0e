"""The set of items with the least cost, which is the likeliest: by branch and bound, then by local search.

`odds.py` defines the cost. Work is counted in links visited and never in seconds, so that the answer is
the same on every machine unless a time limit ends first.
"""

import math
from dataclasses import dataclass

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.sparse import Floats, Ints, Mask
from gtverify.decoding.beliefs import beliefs
from gtverify.decoding.odds import Suspects, pool_costs

_WORK = 20_000_000
_WORK_PER_NODE = 4000
_SHORTLIST = 48
_TIE_BREAK = 1e-6  # added to each item's cost, so that the smaller of two equally likely sets wins
_ROUNDING = 1e-7


@dataclass(frozen=True)
class Likeliest:
    """The best set that was found."""

    items: tuple[int, ...] | None
    """None if no set that was tried could have given the outcome."""
    exact: bool
    """Whether every other set was ruled out."""


def likeliest(matrix: Matrix, positive: Mask, model: Model, deadline: Deadline | None = None) -> Likeliest:
    """The likeliest set of at most `model.k` items. Failed pools must be empty in `matrix`."""
    suspects = Suspects.of(matrix, positive, model)
    search = _Search(suspects, model, deadline or Deadline())
    if len(suspects) > 4 * (size := _SHORTLIST + 2 * (model.k or suspects.positive_pools)):
        # A good set from the best few suspects lets the full search drop most others at its first step.
        merit = suspects.costs / (np.bincount(suspects.owners, minlength=len(suspects)) + 0.5)
        search.branch(suspects.only(_smallest(merit, size)), _WORK // 10)
    exact = search.branch(suspects, _WORK)
    if not exact:
        rarity = math.log(matrix.items / max(search.limit, 1)) if model.prevalence is None else 0.0
        odds = beliefs(suspects, model, rarity)
        search.improve(suspects, np.isin(suspects.items, search.best or ()))
        search.improve(suspects, _smallest(-odds, search.limit) & (odds > 0))
    return Likeliest(search.best, exact)


class _Search:
    """The best set so far, and two ways to better it."""

    def __init__(self, suspects: Suspects, model: Model, deadline: Deadline) -> None:
        self.limit = len(suspects) if model.k is None else min(model.k, len(suspects))
        self._deadline = deadline
        self._pool_costs = pool_costs(model, self.limit + 2)
        self.best: tuple[int, ...] | None = None
        self._least = math.inf
        if model.specificity == 1:
            # A finite stand-in for "impossible" keeps the sums defined. Every possible set costs far less.
            dearest = self.limit * (np.abs(suspects.costs).max(initial=0) + 1)
            self._least = dearest + suspects.positive_pools * self._pool_costs[1] + 1
            self._pool_costs[0] = 3 * self._least
        self._savings = -np.diff(self._pool_costs)

    def branch(self, everyone: Suspects, work: int) -> bool:
        """Try every set of `everyone` that might be better. Says whether `work` was enough for that."""
        stack: list[tuple[Suspects, tuple[int, ...], float, Ints]]
        stack = [(everyone, (), 0.0, np.zeros(everyone.positive_pools, np.int64))]
        while stack:
            if work < 0 or self._deadline.passed:
                return False
            suspects, chosen, spent, counts = stack.pop()
            work -= len(suspects.owners) + len(suspects) + _WORK_PER_NODE
            cost = spent + self._pool_costs[counts].sum()
            self._offer(chosen, cost)
            room = self.limit - len(chosen)
            if not room or not len(suspects):
                continue
            kept, excess = self._promising(suspects, counts, cost, room)
            if not kept.any():
                continue
            pick = _next_pick(suspects, kept, excess, counts)
            kept[pick] = False
            rest, joined = suspects.only(kept), counts.copy()
            joined[suspects.pools[suspects.owners == pick]] += 1
            stack.append((rest, chosen, spent, counts))
            price = suspects.costs[pick] + _TIE_BREAK
            stack.append((rest, (*chosen, int(suspects.items[pick])), spent + price, joined))
        return True

    def _promising(self, suspects: Suspects, counts: Ints, cost: float, room: int) -> tuple[Mask, Floats]:
        """Which suspects could be among `room` more that give a better set, and a rank for each."""
        wanted = cost - self._least + _ROUNDING
        costs = suspects.costs + _TIE_BREAK
        # Savings only shrink as items join, so no items together gain more than the sum of their gains now.
        gains = suspects.totals(self._savings[counts]) - costs
        kept = (gains > 0) & (gains + _largest_sum(gains, room - 1) > wanted)
        if _largest_sum(gains, room) <= wanted:
            return np.zeros_like(kept), gains

        # That counts an empty pool's large first saving once for each item in it. So let every item earn
        # only a price there, and grant the rest of the saving once, for nothing. Any price between the
        # pool's second saving and its first gives a bound. A good one is the least that an item in the
        # pool must earn in each of its empty pools to pay for itself.
        empty, prices = counts == 0, self._savings[np.maximum(counts, 1)]
        needs = np.maximum(costs - suspects.totals(prices), 0) / np.maximum(suspects.totals(empty), 1)
        extra = np.where(empty, self._savings[0] - self._savings[1], 0.0)
        granted = extra.sum()
        np.minimum.at(extra, suspects.pools, np.where(kept, needs, np.inf)[suspects.owners])
        excess = costs - suspects.totals(prices + extra)
        slack = granted - extra.sum() + _largest_sum(-excess[kept], room) - wanted
        return kept & (np.maximum(excess, 0) < slack), excess

    def improve(self, suspects: Suspects, chosen: Mask) -> None:
        """From `chosen`, add, drop or swap one item at a time for as long as that lowers the cost."""
        costs, settled = suspects.costs + _TIE_BREAK, False
        while not settled and not self._deadline.passed:
            before = chosen.copy()
            for leaving in [*np.flatnonzero(chosen).tolist(), *[None] * min(self.limit, _SHORTLIST)]:
                if leaving is not None:
                    chosen[leaving] = False
                gains = suspects.totals(self._savings[suspects.counts(chosen)]) - costs
                gains[chosen] = 0
                if leaving is not None:
                    gains[leaving] += _ROUNDING  # it stays unless another is truly better
                if gains.max() > 0 and chosen.sum() < self.limit:
                    chosen[gains.argmax()] = True
                elif leaving is None:
                    break
            settled = np.array_equal(before, chosen)
        cost = costs[chosen].sum() + self._pool_costs[suspects.counts(chosen)].sum()
        self._offer(tuple(suspects.items[chosen].tolist()), cost)

    def _offer(self, items: tuple[int, ...], cost: float) -> None:
        if cost < self._least - _ROUNDING:
            self.best, self._least = tuple(sorted(items)), cost


def _next_pick(suspects: Suspects, kept: Mask, excess: Floats, counts: Ints) -> int:
    """The best of the `kept` suspects in the empty pool that has fewest of them, or else the best of all."""
    holders = np.where(counts == 0, suspects.counts(kept), 0)
    choices = np.flatnonzero(kept)
    if holders.any():
        choices = suspects.owners[suspects.pools == np.where(holders > 0, holders, len(kept) + 1).argmin()]
        choices = choices[kept[choices]]
    return int(choices[excess[choices].argmin()])


def _largest_sum(values: Floats, count: int) -> float:
    """The largest sum of at most `count` of `values`."""
    positive = np.sort(values[values > 0])
    return float(positive[max(0, len(positive) - count) :].sum())


def _smallest(values: Floats, count: int) -> Mask:
    """Marks the `count` smallest of `values`. Of equal ones, the first come first."""
    marked = np.zeros(len(values), bool)
    marked[np.argsort(values, kind="stable")[:count]] = True
    return marked
