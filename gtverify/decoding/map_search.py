"""The MAP (maximum a posteriori) set of positives: by branch and bound, and failing that by local search.

It is the set with the least cost, as `factor_graph.py` defines that. Work is counted in edges visited and
never in seconds, so that the answer is the same on every machine unless a time limit ends first.
"""

import math

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError
from gtverify.core.model import Model
from gtverify.core.sparse import Floats, Ints, Mask
from gtverify.decoding.factor_graph import FactorGraph, build_graph, propagate_beliefs
from gtverify.decoding.run import Run

_MAX_WORK = 20_000_000
_WORK_PER_NODE = 4000
_SHORTLIST = 48
_TIE_BREAK = 1e-6  # added to each item's cost, so that the smaller of two equally probable sets wins
_TOLERANCE = 1e-7


def find_map(run: Run, model: Model, deadline: Deadline) -> tuple[tuple[int, ...] | None, bool]:
    """The best set of at most `model.k` items that was found, and whether every other set was ruled out.

    The set is None if the search ended before it found one that could have given the outcome. An outcome that
    no set could give is refused.
    """
    graph = build_graph(run, model)
    search = _MapSearch(graph, deadline)
    shortlist = _SHORTLIST + 2 * (model.k or graph.pools)
    if len(graph) > 4 * shortlist:
        # A good incumbent from the best few items lets the full search drop most others at its root.
        # Adding 0.5 avoids dividing by zero for an item that is in no positive pool.
        cost_per_pool = graph.costs / (np.bincount(graph.edge_items, minlength=len(graph)) + 0.5)
        search.branch_and_bound(graph.subgraph(_mark_smallest(cost_per_pool, shortlist)), _MAX_WORK // 10)
    exact = search.branch_and_bound(graph, _MAX_WORK)
    if exact and search.best is None:
        raise InputError(
            f"these results are impossible with {option('k', model.k)}: no set that small could reach every "
            f"positive pool. Allow more positives, or false pools with {option('specificity')} below 1"
        )
    if not exact:
        # Belief propagation knows no limit on the positives, so a prior that expects that many stands in.
        prior_cost = 0.0 if model.prevalence else math.log(run.design.items / max(search.max_size, 1))
        log_odds = propagate_beliefs(graph, prior_cost)
        search.climb(graph, np.isin(graph.items, search.best or ()))
        search.climb(graph, _mark_smallest(-log_odds, search.max_size) & (log_odds > 0))
    return search.best, exact


class _MapSearch:
    """The best set so far (the incumbent), and two ways to better it."""

    def __init__(self, graph: FactorGraph, deadline: Deadline) -> None:
        self.max_size = len(graph) if graph.model.k is None else min(graph.model.k, len(graph))
        self.best: tuple[int, ...] | None = None
        self._best_cost, self._deadline = math.inf, deadline
        self._pool_costs = graph.pool_costs(self.max_size + 2)
        if graph.model.specificity == 1:
            # A finite stand-in for "impossible" (a big M) keeps the sums defined. Possible sets cost less.
            max_item_costs = self.max_size * (abs(graph.costs).max(initial=0) + 1)
            self._best_cost = max_item_costs + graph.pools * self._pool_costs[1] + 1
            self._pool_costs[0] = 3 * self._best_cost
        self._savings = -np.diff(self._pool_costs)
        """Entry t is what one more positive item saves in a pool that holds t."""

    def branch_and_bound(self, graph: FactorGraph, work: int) -> bool:
        """Try every set in `graph` that might be better. Says whether `work` was enough for that."""
        # A node has its undecided items, its chosen ones, their fixed costs, and their count in each pool.
        stack: list[tuple[FactorGraph, tuple[int, ...], float, Ints]]
        stack = [(graph, (), 0.0, np.zeros(graph.pools, int))]
        while stack:
            if work < 0 or self._deadline.passed:
                return False
            graph, chosen, item_costs, counts = stack.pop()
            work -= len(graph.edge_items) + len(graph) + _WORK_PER_NODE
            cost = item_costs + self._pool_costs[counts].sum()
            self._offer(chosen, cost)
            room = self.max_size - len(chosen)
            if not room or not len(graph):
                continue
            kept, reduced_costs = self._prune(graph, counts, cost, room)
            if not kept.any():
                continue
            pick = _choose_branch(graph, kept, reduced_costs, counts)
            kept[pick] = False
            rest, with_pick = graph.subgraph(kept), counts.copy()
            with_pick[graph.edge_pools[graph.edge_items == pick]] += 1
            stack.append((rest, chosen, item_costs, counts))
            item_costs += graph.costs[pick] + _TIE_BREAK
            stack.append((rest, (*chosen, int(graph.items[pick])), item_costs, with_pick))
        return True

    def _prune(self, graph: FactorGraph, counts: Ints, cost: float, room: int) -> tuple[Mask, Floats]:
        """Which items could be among `room` more that give a better set, and their reduced costs."""
        needed = cost - self._best_cost + _TOLERANCE  # what they must gain to beat the incumbent
        costs = graph.costs + _TIE_BREAK
        # The savings are submodular: no items together gain more than the sum of their single gains now.
        gains = graph.sum_per_item(self._savings[counts]) - costs
        kept = (gains > 0) & (gains + _sum_largest(gains, room - 1) > needed)
        if _sum_largest(gains, room) <= needed:
            return np.zeros_like(kept), gains

        # That counts an empty pool's large first saving once for each item in it. A Lagrangian relaxation is
        # sharper: let each item save only a multiplier there, and grant the rest of the saving once, for
        # nothing. Any multiplier between the pool's second saving and its first gives a bound. A good one is
        # the least at which some item in the pool would break even, if all its empty pools had the same.
        empty, second_savings = counts == 0, self._savings[np.maximum(counts, 1)]
        shortfalls = np.maximum(costs - graph.sum_per_item(second_savings), 0)
        break_even = shortfalls / np.maximum(graph.sum_per_item(empty), 1)
        extra = np.where(empty, self._savings[0] - self._savings[1], 0.0)  # multiplier - second saving
        max_extra = extra.sum()
        np.minimum.at(extra, graph.edge_pools, np.where(kept, break_even, np.inf)[graph.edge_items])
        reduced_costs = costs - graph.sum_per_item(second_savings + extra)
        # How far the bound on the gain exceeds what is needed. An item that costs more than that is out.
        slack = max_extra - extra.sum() + _sum_largest(-reduced_costs[kept], room) - needed
        return kept & (np.maximum(reduced_costs, 0) < slack), reduced_costs

    def climb(self, graph: FactorGraph, chosen: Mask) -> None:
        """Hill climbing: from `chosen`, drop, swap or add one item at a time while that lowers the cost."""
        costs = graph.costs + _TIE_BREAK

        def add_best(just_dropped: int | None = None) -> bool:
            gains = graph.sum_per_item(self._savings[graph.count_per_pool(chosen)]) - costs
            gains[chosen] = 0
            if just_dropped is not None:
                gains[just_dropped] += _TOLERANCE  # it comes back unless another is truly better
            if gains.max() <= 0 or chosen.sum() >= self.max_size:
                return False
            chosen[gains.argmax()] = True
            return True

        while not self._deadline.passed:
            before = chosen.copy()
            for item in np.flatnonzero(before).tolist():
                chosen[item] = False
                add_best(item)
            for _ in range(min(self.max_size, _SHORTLIST)):
                if not add_best():
                    break
            if np.array_equal(before, chosen):
                break
        cost = costs[chosen].sum() + self._pool_costs[graph.count_per_pool(chosen)].sum()
        self._offer(tuple(graph.items[chosen].tolist()), cost)

    def _offer(self, items: tuple[int, ...], cost: float) -> None:
        if cost < self._best_cost - _TOLERANCE:
            self.best, self._best_cost = tuple(sorted(items)), cost


def _choose_branch(graph: FactorGraph, kept: Mask, reduced_costs: Floats, counts: Ints) -> int:
    """The best of the `kept` items in the empty pool that has fewest of them, or else the best of all."""
    sizes = np.where(counts == 0, graph.count_per_pool(kept), 0)
    choices = np.flatnonzero(kept)
    if sizes.any():
        choices = graph.edge_items[graph.edge_pools == np.where(sizes > 0, sizes, np.inf).argmin()]
        choices = choices[kept[choices]]
    return int(choices[reduced_costs[choices].argmin()])


def _sum_largest(values: Floats, count: int) -> float:
    """The largest sum of at most `count` of `values`."""
    return float(np.sort(values[values > 0])[::-1][:count].sum())


def _mark_smallest(values: Floats, count: int) -> Mask:
    """Marks the `count` smallest of `values`. Of equal ones, the first come first."""
    ranks = values.argsort(kind="stable").argsort()
    return ranks < count
