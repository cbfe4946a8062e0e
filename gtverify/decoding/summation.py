"""Each suspect's exact chance of being positive, by one of two sums. Both only add, so nothing cancels."""

import numpy as np

from gtverify.core.model import Model
from gtverify.core.sparse import Floats
from gtverify.decoding.odds import Suspects, logistic, pool_costs

_MAX_CELLS = 1 << 24
_NEAR_UNDERFLOW = 1e-250


def exact_chances(suspects: Suspects, model: Model) -> Floats | None:
    """By the cheaper sum, or None if both are too long. The outcome must be possible."""
    count, pools = len(suspects), suspects.positive_pools
    if count << pools < min(pools << count, _MAX_CELLS):
        chances = _over_sets_of_pools(suspects, model)
        if chances is not None:
            return chances
    return _over_sets_of_items(suspects, model) if pools << count < 2 * _MAX_CELLS else None


def _over_sets_of_items(suspects: Suspects, model: Model) -> Floats:
    """The definition itself. Bit i of a set says whether suspect i is positive."""
    sets, cost_of = np.arange(1 << len(suspects)), pool_costs(model, len(suspects))
    costs = np.zeros(1)
    for cost in suspects.costs:
        costs = np.concatenate([costs, costs + cost])
    for members in np.bincount(suspects.pools, 1 << suspects.owners).astype(np.int64):
        costs += cost_of[np.bitwise_count(sets & members)]
    weights = np.exp(costs.min() - costs)
    weights /= weights.sum()
    return np.array([_halves(weights, bit)[1].sum() for bit in range(len(suspects))])


def _over_sets_of_pools(suspects: Suspects, model: Model) -> Floats | None:
    """Let the suspects act in turn, and track the chance of each set of pools having turned positive.

    A pass forwards gives that chance before each suspect, and a pass backwards the chance that the later
    ones do the rest. The result is None if the outcome is too unlikely for floating point.
    """
    p, yes, no = model.p, logistic(-suspects.costs), logistic(suspects.costs)
    pools_of = [suspects.pools[suspects.owners == at].tolist() for at in range(len(suspects))]
    reached = np.ones(1)
    for _ in range(suspects.positive_pools):
        reached = np.concatenate([reached * model.specificity, reached * (1 - model.specificity)])
    before = []
    for at, pools in enumerate(pools_of):
        before.append(reached)
        acted = reached * yes[at]
        for dark, lit in (_halves(acted, pool) for pool in pools):
            lit += p * dark
            dark *= 1 - p
        reached = reached * no[at] + acted
    if reached[-1] < _NEAR_UNDERFLOW:
        return None

    chances, finishes = np.zeros(len(suspects)), np.zeros(len(reached))
    finishes[-1] = 1
    for at in reversed(range(len(suspects))):
        acted = finishes * yes[at]
        for dark, lit in (_halves(acted, pool) for pool in pools_of[at]):
            dark *= 1 - p
            dark += p * lit
        chances[at] = (before[at] * acted).sum() / reached[-1]
        finishes = finishes * no[at] + acted
    return chances


def _halves(values: Floats, bit: int) -> tuple[Floats, Floats]:
    """Views of the entries whose position lacks `bit`, and of their partners that have it."""
    pairs = values.reshape(-1, 2, 1 << bit)
    return pairs[:, 0], pairs[:, 1]
