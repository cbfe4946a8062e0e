"""Marginals of a factor graph, estimated by Gibbs sampling in many chains at once.

A chain has a row of slots, each empty or holding a positive item. A step empties one slot and fills it again
in proportion to the posterior of the whole set, so one step can add, drop or swap an item.

The burn-in is population annealing, a kind of sequential Monte Carlo. The pools' costs are scaled by an
inverse temperature that rises from 0 to 1, and at each rise the chains are resampled by their importance
weights. That gives rival answers their due shares even where no short path joins them.
"""

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.sparse import Floats
from gtverify.decoding.factor_graph import FactorGraph

_MIN_CHAINS = 32
_MAX_CHAINS = 512
_MAX_DISAGREEMENT = 0.03
_BURN_IN_SWEEPS = 16
_SWEEPS = 16
_MAX_WORK = 400_000_000
_IMPOSSIBLE = 30.0  # the cost that stands for infinity, so that a chain can start anywhere


def sample_marginals(graph: FactorGraph, rough: Floats, deadline: Deadline) -> Floats:
    """Better estimates than `rough`, or `rough` itself if sampling would take too long.

    The number of chains doubles until the new half agrees with the old, so hard outcomes get more of them.
    """
    expected = rough.sum()
    # The number of slots. More positives than this, three standard deviations above the mean, are rare.
    width = min(len(graph), round(expected + 3 * expected**0.5 + 5))
    work_per_chain = (_BURN_IN_SWEEPS + _SWEEPS) * width * len(graph) * (1 + graph.pools / 100)
    max_chains, chains = min(_MAX_CHAINS, _MAX_WORK / work_per_chain), _MIN_CHAINS
    if 2 * chains > max_chains:
        return rough
    random = np.random.default_rng(0)
    marginals, gap = _run_chains(graph, width, chains, random), 1.0
    while gap > _MAX_DISAGREEMENT and 2 * chains <= max_chains and not deadline.passed:
        fresh = _run_chains(graph, width, chains, random)
        marginals, gap, chains = (marginals + fresh) / 2, abs(marginals - fresh).max(), 2 * chains
    return marginals


def _run_chains(graph: FactorGraph, width: int, chains: int, random: np.random.Generator) -> Floats:
    """The estimates from `chains` chains of `width` slots."""
    empty = len(graph)  # an empty slot holds this extra item, which costs nothing and is in no pool
    pools_of = np.zeros((empty + 1, graph.pools), int)
    pools_of[graph.edge_items, graph.edge_pools] = 1
    incidence, costs = pools_of.T.astype(np.float32), np.append(graph.costs, 0).astype(np.float32)
    pool_costs = graph.pool_costs(width)
    pool_costs[0] = min(pool_costs[0], pool_costs[1] + graph.costs.max() + _IMPOSSIBLE)
    savings = -np.diff(pool_costs).astype(np.float32)

    slots, each_chain = np.full((chains, width), empty), np.arange(chains)
    counts = np.zeros((chains, graph.pools), int)  # of the positive items in each pool
    totals, beta = np.zeros(empty + 1), 0.0  # beta is the inverse temperature
    for sweep in range(_BURN_IN_SWEEPS + _SWEEPS):
        if sweep < _BURN_IN_SWEEPS:
            previous, beta = beta, ((sweep + 1) / _BURN_IN_SWEEPS) ** 2
            added_costs = (beta - previous) * pool_costs[counts].sum(axis=1)
            # Systematic resampling: one random offset, and then evenly spaced draws.
            shares = np.exp(added_costs.min() - added_costs).cumsum()
            kept = np.searchsorted(shares, (each_chain + random.random()) / chains * shares[-1])
            slots, counts = slots[kept], counts[kept]
        for slot in slots.T:  # a view of one slot in every chain
            counts -= pools_of[slot]
            slot[:] = empty
            gains = beta * savings[counts] @ incidence - costs
            gains[each_chain[:, None], slots] = -np.inf  # no item may sit in two slots
            # A set can sit in the slots in many ways. This weight makes up for that, so each set counts once.
            gains[:, empty] = np.log((slots == empty).sum(axis=1))
            # Draw in proportion to exp(gains). The floor of -80 keeps float32 from underflowing.
            weights = np.exp(np.maximum(gains - gains.max(axis=1, keepdims=True), -80))
            sums = weights.cumsum(axis=1)
            slot[:] = (sums >= random.random((chains, 1), np.float32) * sums[:, -1:]).argmax(axis=1)
            counts += pools_of[slot]
            if sweep >= _BURN_IN_SWEEPS:
                # Rao-Blackwellisation: counting the chances, and not the one draw, estimates rare items too.
                totals += (1 / sums[:, -1]) @ weights
    return totals[:empty] / (chains * _SWEEPS)
