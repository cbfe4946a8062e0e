"""Exact marginals of a small factor graph: by enumeration, or by the forward-backward algorithm.

One takes time exponential in the number of items, and the other in the number of pools. Both only add and
multiply, so unlike inclusion-exclusion (Quickscore) they lose no digits to cancellation.
"""

import numpy as np

from gtverify.core.sparse import Floats
from gtverify.decoding.factor_graph import FactorGraph, logistic

_MAX_CELLS = 1 << 24
_NEAR_UNDERFLOW = 1e-250


def exact_marginals(graph: FactorGraph) -> Floats | None:
    """By the cheaper method, or None if both would take too long. The outcome must be possible."""
    forward_backward_cells, enumeration_cells = len(graph) << graph.pools, graph.pools << len(graph)
    if forward_backward_cells < min(enumeration_cells, _MAX_CELLS):
        marginals = _forward_backward(graph)
        if marginals is not None:
            return marginals
    return _enumerate_sets(graph) if enumeration_cells < 2 * _MAX_CELLS else None


def _enumerate_sets(graph: FactorGraph) -> Floats:
    """The definition itself. Bit i of a set says whether item i is positive."""
    sets, pool_costs = np.arange(1 << len(graph)), graph.pool_costs(len(graph))
    costs = np.zeros(1)
    for cost in graph.costs:
        costs = np.concatenate([costs, costs + cost])
    # The items of each pool, as a bit mask.
    for members in np.bincount(graph.edge_pools, 1 << graph.edge_items).astype(int):
        costs += pool_costs[np.bitwise_count(sets & members)]
    weights = np.exp(costs.min() - costs)
    weights /= weights.sum()
    return np.array([_split_by_bit(weights, item)[1].sum() for item in range(len(graph))])


def _forward_backward(graph: FactorGraph) -> Floats | None:
    """Take the items in turn, as a Markov chain whose state is the set of pools that have turned positive.

    The forward pass gives the chance of each state before each item. The backward pass gives the chance that
    the later items turn all the other pools positive. The result is None if floating point would underflow.
    """
    p, specificity = graph.model.p, graph.model.specificity
    if_positive, if_negative = logistic(-graph.costs), logistic(graph.costs)
    pools_of = [graph.edge_pools[graph.edge_items == item].tolist() for item in range(len(graph))]
    forward = np.ones(1)
    for _ in range(graph.pools):
        forward = np.concatenate([forward * specificity, forward * (1 - specificity)])
    forward_before = []
    for item, pools in enumerate(pools_of):
        forward_before.append(forward)
        with_item = forward * if_positive[item]
        for pool in pools:
            negative, positive = _split_by_bit(with_item, pool)
            positive += p * negative
            negative *= 1 - p
        forward = forward * if_negative[item] + with_item
    if forward[-1] < _NEAR_UNDERFLOW:
        return None

    marginals, backward = np.zeros(len(graph)), np.zeros(len(forward))
    backward[-1] = 1
    for item in reversed(range(len(graph))):
        with_item = backward * if_positive[item]
        for pool in pools_of[item]:
            negative, positive = _split_by_bit(with_item, pool)
            negative *= 1 - p
            negative += p * positive
        marginals[item] = (forward_before[item] * with_item).sum() / forward[-1]
        backward = backward * if_negative[item] + with_item
    return marginals


def _split_by_bit(values: Floats, bit: int) -> tuple[Floats, Floats]:
    """Views of the entries whose position lacks `bit`, and of their partners that have it."""
    pairs = values.reshape(-1, 2, 1 << bit)
    return pairs[:, 0], pairs[:, 1]
