"""One outcome under the random model, as a cost for each set of items: minus the log of its chance.

A pool with t positive items is negative with chance specificity * (1 - p)^t. So the negative pools and the
prevalence charge each item a fixed cost, whatever else is positive. Only the positive pools tie items
together: each costs less the more positive items it holds, and each further item saves less than the last.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from gtverify.core.matrix import Matrix
from gtverify.core.model import Model
from gtverify.core.sparse import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class Suspects:
    """Items that may be positive, each with its fixed cost and its links to the positive pools.

    Link j joins suspect `owners[j]` to positive pool `pools[j]`. Both are numbered from 0 among their kind.
    """

    items: Ints
    """The position of each suspect in the matrix."""
    costs: Floats
    owners: Ints
    pools: Ints
    positive_pools: int

    @classmethod
    def of(cls, matrix: Matrix, positive: Mask, model: Model) -> Self:
        """The items that `model` allows to be positive. Failed pools must be empty in `matrix`."""
        lit = np.flatnonzero(positive)
        owners = np.concatenate([np.zeros(0, np.int64), *(matrix.by_pool[pool] for pool in lit.tolist())])
        pools = np.repeat(np.arange(len(lit)), matrix.pool_sizes[lit])
        flips = matrix.weights - np.bincount(owners, minlength=matrix.items)
        rarity = (
            0.0 if model.prevalence is None else math.log1p(-model.prevalence) - math.log(model.prevalence)
        )
        costs = rarity - flips * (math.log1p(-model.p) if model.p < 1 else 0.0)
        everyone = cls(np.arange(matrix.items), costs, owners, pools, len(lit))
        return everyone if model.p < 1 else everyone.only(flips == 0)

    def __len__(self) -> int:
        return len(self.items)

    def only(self, kept: Mask) -> Self:
        """The suspects marked in `kept`."""
        links = np.flatnonzero(kept[self.owners])
        owners = (kept.cumsum() - 1)[self.owners[links]]
        return type(self)(self.items[kept], self.costs[kept], owners, self.pools[links], self.positive_pools)

    def groups(self) -> Iterator[Self]:
        """The suspects in groups that no positive pool joins, each with only its own pools."""
        waiting = self.totals(np.ones(self.positive_pools)) > 0
        while waiting.any():
            group, size = np.arange(len(self)) == waiting.argmax(), 0
            while size < (size := int(group.sum())):
                group = self.totals(self.counts(group)) > 0
            waiting &= ~group
            part = self.only(group)
            used, pools = np.unique(part.pools, return_inverse=True)
            yield type(self)(part.items, part.costs, part.owners, pools, len(used))

    def totals(self, per_pool: NDArray[np.generic]) -> Floats:
        """For each suspect, the sum of `per_pool` over its positive pools."""
        return np.bincount(self.owners, per_pool[self.pools], len(self)).astype(np.float64, copy=False)

    def counts(self, chosen: Mask | None = None) -> Ints:
        """For each positive pool, how many of the `chosen` suspects it holds. The default is all."""
        pools = self.pools if chosen is None else self.pools[chosen[self.owners]]
        return np.bincount(pools, minlength=self.positive_pools)


def pool_costs(model: Model, most: int) -> Floats:
    """The cost of a positive pool that holds 0, 1, ..., `most` positive items. It may be infinite at 0."""
    with np.errstate(divide="ignore"):
        shown = -np.expm1(np.arange(1, most + 1) * np.log1p(-model.p))
        costs: Floats = -np.log(1 - model.specificity + model.specificity * np.append(0.0, shown))
    return costs


def logistic(log_odds: Floats) -> Floats:
    """The chances that have these log odds."""
    chances: Floats = np.exp(-np.logaddexp(0, -log_odds))
    return chances
