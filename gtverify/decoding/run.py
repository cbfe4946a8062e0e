"""One run: a design together with the results of its pools. Every decoder in this folder starts from it."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from gtverify.core.channels import keep_ones
from gtverify.core.matrix import Matrix, MatrixLike, as_matrix
from gtverify.core.outcomes import OutcomeLike, as_outcome
from gtverify.core.sparse import Ints, Mask
from gtverify.core.words import join_labels

_MAX_NAMED_ITEMS = 400


@dataclass(frozen=True, eq=False)
class Run:
    """A design and its outcome."""

    design: Matrix
    positive: Mask
    """For each pool, whether it is positive. A failed pool is False."""
    failed: tuple[int, ...] = ()

    @cached_property
    def matrix(self) -> Matrix:
        """The design with its failed pools emptied. That is as good as deleting them, and keeps positions."""
        if not self.failed:
            return self.design
        return keep_ones(self.design, ~np.isin(self.design.by_item.values, self.failed))

    @cached_property
    def negative_counts(self) -> Ints:
        """For each item, how many of its pools are negative."""
        return self.count_per_item(~self.positive)

    def count_per_item(self, pools: Mask) -> Ints:
        """For each item, how many of `pools` it is in."""
        return self.matrix.by_item.sums(pools[self.matrix.by_item.values])

    def count_per_pool(self, items: Sequence[int]) -> Ints:
        """For each pool, how many of `items` it holds."""
        return self.matrix.by_item.take(items).counts

    def name_items(self, items: Sequence[int]) -> str:
        """The items by label, all of them unless there are hundreds."""
        cut = " (--json lists all)" if len(items) > _MAX_NAMED_ITEMS else ""
        return join_labels(self.design.item_labels, items, "item", _MAX_NAMED_ITEMS) + cut

    def name_pools(self, pools: Iterable[int], max_shown: int = 30) -> str:
        return join_labels(self.design.pool_labels, pools, "pool", max_shown)

    def name_positives(self, items: Sequence[int]) -> str:
        """As in "S01 and S07 are positive"."""
        return f"{self.name_items(items) or 'no item'} {is_or_are(len(items))} positive"


def as_run(matrix: MatrixLike, outcome: OutcomeLike, failed: Iterable[int]) -> Run:
    """The run that a caller's arguments stand for, once they are checked."""
    design = as_matrix(matrix)
    results = as_outcome(design, outcome, failed)
    return Run(design, results.positive, results.failed)


def nonzero(mask: Mask) -> tuple[int, ...]:
    """The positions at which `mask` is true."""
    return tuple(np.flatnonzero(mask).tolist())


def is_or_are(count: int) -> str:
    return "are" if count > 1 else "is"
