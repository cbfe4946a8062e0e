"""Each suspect's chance of being positive, estimated by Gibbs sampling in many chains at once.

A chain has a row of slots, each empty or holding a positive item. A step empties one slot and fills it again
in proportion to the chance of the whole set, so one step can add, drop or swap an item. The chains start with
no regard for the positive pools and heed them more and more, and those that fall behind are replaced by
copies of others. That gives rival answers their due shares even where no short path joins them.
"""

import numpy as np

from gtverify.core.budget import Deadline
from gtverify.core.model import Model
from gtverify.core.sparse import Floats
from gtverify.decoding.odds import Suspects, pool_costs

_MIN_CHAINS = 32
_MAX_CHAINS = 512
_AGREEMENT = 0.03
_WARMING_SWEEPS = 16
_SWEEPS = 16
_MAX_WORK = 400_000_000
_IMPOSSIBLE = 30.0  # the cost that stands for infinity, so that a chain can start anywhere


def sampled_chances(suspects: Suspects, model: Model, expected: float, deadline: Deadline) -> Floats | None:
    """The estimates, or None if they would take too long. About `expected` suspects are positive.

    The number of chains doubles until the new half agrees with the old, so hard outcomes get more of them.
    """
    width = min(len(suspects), round(expected + 3 * expected**0.5 + 5))
    work = (_WARMING_SWEEPS + _SWEEPS) * width * len(suspects) * (1 + suspects.positive_pools / 100)
    most, chains, random = min(_MAX_CHAINS, _MAX_WORK / work), _MIN_CHAINS, np.random.default_rng(0)
    if 2 * chains > most:
        return None
    chances, gap = _sample(suspects, model, width, chains, random), 1.0
    while gap > _AGREEMENT and 2 * chains <= most and not deadline.passed:
        fresh = _sample(suspects, model, width, chains, random)
        chances, gap, chains = (chances + fresh) / 2, np.abs(chances - fresh).max(), 2 * chains
    return chances


def _sample(suspects: Suspects, model: Model, width: int, chains: int, random: np.random.Generator) -> Floats:
    """The estimates from `chains` chains of `width` slots."""
    count, each = len(suspects), np.arange(chains)
    warming, steps = _WARMING_SWEEPS * width, (_WARMING_SWEEPS + _SWEEPS) * width
    pools_of = np.zeros((count + 1, suspects.positive_pools), np.int64)  # the last row is the empty slot's
    pools_of[suspects.owners, suspects.pools] = 1
    links, costs = pools_of.T.astype(np.float32), np.append(suspects.costs, 0).astype(np.float32)
    cost_of = pool_costs(model, width)
    cost_of[0] = min(cost_of[0], cost_of[1] + suspects.costs.max() + _IMPOSSIBLE)
    savings = -np.diff(cost_of).astype(np.float32)

    slots, counts = np.full((chains, width), count), np.zeros((chains, suspects.positive_pools), np.int64)
    totals, heed = np.zeros(count + 1), 0.0
    for step in range(steps):
        if step < warming and step % width == 0:
            last, heed = heed, ((step + width) / warming) ** 2
            lag = (heed - last) * cost_of[counts].sum(axis=1)
            shares = np.exp(lag.min() - lag).cumsum()
            kept = np.searchsorted(shares, (each + random.random()) / chains * shares[-1])
            slots, counts = slots[kept], counts[kept]
        slot = step % width
        counts -= pools_of[slots[:, slot]]
        slots[:, slot] = count
        gains = heed * savings[counts] @ links - costs
        gains[each[:, None], slots] = -np.inf
        # A set can sit in the slots in many ways. This weight makes up for that, so each set counts once.
        gains[:, count] = np.log((slots == count).sum(axis=1))
        weights = np.exp(np.maximum(gains - gains.max(axis=1, keepdims=True), -80))
        sums = weights.cumsum(axis=1)
        slots[:, slot] = (sums >= random.random((chains, 1), np.float32) * sums[:, -1:]).argmax(axis=1)
        counts += pools_of[slots[:, slot]]
        if step >= warming:
            # Counting this slot's chances, and not its one draw, gives the rare items an estimate too.
            totals += (1 / sums[:, -1]) @ weights
    return totals[:count] / (chains * _SWEEPS)
