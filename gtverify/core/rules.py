"""The limits within which an adversary acts, and so within which an outcome is explained."""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Self

import numpy as np

from gtverify.core.arguments import whole_number
from gtverify.core.matrix import Matrix
from gtverify.core.sparse import Mask


@dataclass(frozen=True)
class AdversaryLimits:
    """What a run may hold: at most k positives, e flips of each, and `false_pools` false pools."""

    k: int
    e: int
    false_pools: int = 0

    @classmethod
    def checked(cls, k: object, e: object, false_pools: object) -> Self:
        return cls(whole_number("k", k), whole_number("e", e), whole_number("false_pools", false_pools))

    @property
    def level(self) -> int:
        """The e at which a design must be disjunct to withstand both kinds of error.

        An item with this many private pools or fewer can be made to look positive.
        """
        return self.e + self.false_pools

    def explains(self, matrix: Matrix, items: Collection[int], outcome: Mask) -> bool:
        """Whether `items`, as the positives, could have given `outcome`."""
        if len(items) > self.k:
            return False
        unexplained = outcome.copy()
        for item in items:
            if np.count_nonzero(~outcome[matrix.by_item[item]]) > self.e:
                return False
            unexplained[matrix.by_item[item]] = False
        return bool(np.count_nonzero(unexplained) <= self.false_pools)
