"""The posterior of one run as a factor graph (a noisy-OR network), and belief propagation on it.

The cost of a set of positives is its negative log-posterior, up to a constant. A pool with t positive items
is negative with chance specificity * (1 - p)^t, and that is a product over items. So the negative pools and
the prior charge each item a fixed cost, whatever else is positive. Only the positive pools tie items
together, and they are the factors. Each costs less the more positive items it holds, and each further item
saves less than the last.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from gtverify.core.arguments import option
from gtverify.core.errors import InputError
from gtverify.core.model import Model
from gtverify.core.sparse import Floats, Ints, Mask
from gtverify.decoding.run import Run, nonzero

_ITERATIONS = 40
_DAMPING = 0.5  # undamped messages oscillate on designs with short cycles
_NEARLY_ONE = 1 - 1e-12  # keeps the logarithms finite


@dataclass(frozen=True, eq=False)
class FactorGraph:
    """The items that may be positive, the positive pools, and an edge from each pool to each of its items.

    Edge j joins item `edge_items[j]` to pool `edge_pools[j]`. Both are numbered from 0 within this graph.
    """

    model: Model
    items: Ints
    """The position of each item in the design."""
    costs: Floats
    """The fixed cost of each item's being positive."""
    pools: int
    edge_items: Ints
    edge_pools: Ints

    def __len__(self) -> int:
        return len(self.items)

    def subgraph(self, kept: Mask) -> Self:
        """The items that are marked in `kept`, with all the pools."""
        edges = np.flatnonzero(kept[self.edge_items])
        edge_items = (kept.cumsum() - 1)[self.edge_items[edges]]  # numbered from 0 again
        return type(self)(
            self.model, self.items[kept], self.costs[kept], self.pools, edge_items, self.edge_pools[edges]
        )

    def components(self) -> Iterator[Self]:
        """The connected components that have a pool, by breadth-first search."""
        unvisited = self.sum_per_item(np.ones(self.pools)) > 0
        while unvisited.any():
            reached, size = np.arange(len(self)) == unvisited.argmax(), 0
            while reached.sum() > size:
                size = reached.sum()
                # From the items to their pools, and on to all the items of those.
                reached = self.sum_per_item(self.count_per_pool(reached)) > 0
            unvisited &= ~reached
            component = self.subgraph(reached)
            pools, edge_pools = np.unique(component.edge_pools, return_inverse=True)
            yield replace(component, pools=len(pools), edge_pools=edge_pools)

    def sum_per_item(self, values: Floats | Ints | Mask) -> Floats:
        """For each item, the sum of `values` over its pools."""
        return np.bincount(self.edge_items, values[self.edge_pools], len(self)).astype(float, copy=False)

    def count_per_pool(self, chosen: Mask) -> Ints:
        """For each pool, how many of the `chosen` items it holds."""
        return np.bincount(self.edge_pools[chosen[self.edge_items]], minlength=self.pools)

    def pool_costs(self, max_count: int) -> Floats:
        """The cost of a pool that holds 0, 1, ..., `max_count` positive items. It may be infinite at 0."""
        specificity = self.model.specificity
        with np.errstate(divide="ignore"):
            some_shows = -np.expm1(np.arange(1, max_count + 1) * np.log1p(-self.model.p))
            costs: Floats = -np.log(1 - specificity + specificity * np.append(0.0, some_shows))
        return costs


def build_graph(run: Run, model: Model) -> FactorGraph:
    """The factor graph of `run`. It refuses a positive pool that nothing could have turned positive."""
    matrix, pools = run.matrix, nonzero(run.positive)
    edge_items = np.concatenate([np.zeros(0, np.int64), *(matrix.by_pool[pool] for pool in pools)])
    edge_pools = np.repeat(np.arange(len(pools)), matrix.pool_sizes[run.positive])
    negative_counts = matrix.weights - np.bincount(edge_items, minlength=matrix.items)
    prior_cost = math.log1p(-model.prevalence) - math.log(model.prevalence) if model.prevalence else 0.0
    costs = prior_cost - negative_counts * (math.log1p(-model.p) if model.p < 1 else 0.0)
    graph = FactorGraph(model, np.arange(matrix.items), costs, len(pools), edge_items, edge_pools)
    possible = (negative_counts == 0) | (model.p < 1)  # at p = 1, a negative pool clears all of its items
    if model.specificity == 1 and not (sizes := graph.count_per_pool(possible)).all():
        pool = pools[sizes.argmin()]
        cause, remedy = "it holds no item", f"Allow false pools with {option('specificity')} below 1"
        if matrix.pool_sizes[pool]:
            cause = "each of its items is in a negative pool"
            remedy += f", or misses with {option('p')} below 1"
        raise InputError(
            f"these results are impossible under the model: {run.name_pools([pool])} is positive, but "
            f"{cause}. {remedy}"
        )
    return graph if model.p < 1 else graph.subgraph(possible)


def propagate_beliefs(graph: FactorGraph, extra_cost: float = 0.0) -> Floats:
    """Each item's log odds of being positive, if it costs `extra_cost` more than the graph says.

    This is loopy belief propagation (sum-product). It is exact on a tree, and otherwise only a quick guess.
    """
    items, pools, p = graph.edge_items, graph.edge_pools, graph.model.p
    log_odds = prior = -graph.costs - extra_cost
    messages = np.zeros(len(items))  # on each edge, the log likelihood ratio that the pool sends to the item
    for _ in range(_ITERATIONS):
        # On each edge: the chance that the item is positive, by all the evidence except this pool.
        chance = (1 + np.tanh((log_odds[items] - messages) / 2)) / 2
        log_hidden = np.log1p(-p * _NEARLY_ONE * chance)  # that it does not show in the pool
        others_hidden = np.exp(np.bincount(pools, log_hidden)[pools] - log_hidden)
        # The chance that the pool would be negative without this item.
        negative = graph.model.specificity * _NEARLY_ONE * np.minimum(others_hidden, 1)
        messages += (1 - _DAMPING) * (np.log1p(-(1 - p) * negative) - np.log1p(-negative) - messages)
        log_odds = prior + np.bincount(items, messages, len(graph))
    return log_odds


def logistic(log_odds: Floats) -> Floats:
    """The chances that have these log odds."""
    chances: Floats = np.exp(-np.logaddexp(0, -log_odds))
    return chances
