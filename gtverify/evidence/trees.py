"""Branching trees for a certificate, grown after the verdict, so that the search pays nothing for them.

Cases are split and closed by the checker's own rules. This file only chooses branches, and needs no trust.
"""

import math
from typing import TypeAlias

import numpy as np

from gtverify import checker
from gtverify.core.budget import Deadline, Progress
from gtverify.core.errors import InternalError, UndecidedError

Tree: TypeAlias = "int | list[Tree]"

MAX_BRANCHES = 5_000_000
_MIN_SAMPLE = 32
_STANDARD_ERRORS = 5


def grow_trees(
    design: checker.Design, k: int, e: int, deadline: Deadline, progress: Progress | None
) -> list[Tree]:
    """A tree for each item that counting does not prove. Raises UndecidedError if a limit is reached."""
    grower, trees, squares = _Grower(deadline), {}, 0
    # In a shuffled order, the items so far are a fair sample of the rest.
    for done, item in enumerate(np.random.default_rng(0).permutation(design.items).tolist(), 1):
        grower.check_limits()
        before = grower.branches
        try:
            branches = grower.closing(checker.Case.of_item(design, item, k, e), depth=0)
        except checker.Refusal as refusal:
            raise InternalError(f"item {item} was proved safe, but {refusal}") from refusal
        if branches:
            trees[item] = _tree(item, branches)
            squares += (grower.branches - before) ** 2
            _check_forecast(grower.branches, squares, done, design.items)
        if progress:
            progress("writing the certificate", done, design.items)
    return [trees[item] for item in sorted(trees)]


def _check_forecast(branches: int, squares: int, done: int, items: int) -> None:
    """Give up early if the sizes of the trees so far, by their sum and sum of squares, leave no doubt."""
    mean = branches / done
    error = math.sqrt(max(0, squares / done - mean**2) / done)
    if done >= _MIN_SAMPLE and (mean - _STANDARD_ERRORS * error) * items > MAX_BRANCHES:
        rounded = float(f"{mean * items:.2g}")
        raise UndecidedError(
            f"its trees would have about {rounded:,.0f} branches, going by {done:,} of the items, "
            f"and the limit is {MAX_BRANCHES:,}"
        )


class _Grower:
    def __init__(self, deadline: Deadline) -> None:
        self._deadline = deadline
        self.branches = 0

    def check_limits(self) -> None:
        if self.branches > MAX_BRANCHES:
            raise UndecidedError(f"its trees would pass the limit of {MAX_BRANCHES:,} branches")
        if self._deadline.passed:
            raise UndecidedError("the time limit ended before its evidence was complete")

    def closing(self, case: checker.Case, depth: int) -> list[Tree]:
        """Branches that close `case`."""
        branches: list[Tree] = []
        if case.is_closed():
            return branches
        if depth == checker.MAX_TREE_DEPTH:
            raise UndecidedError(f"its trees would pass the limit of {checker.MAX_TREE_DEPTH} levels")
        for other in _branching_order(case):
            if other in case.others:
                self.branches += 1
                self.check_limits()
                taken, case = case.split(other)
                branches.append(_tree(other, self.closing(taken, depth + 1)))
                if case.is_closed():
                    break
        return branches


def _branching_order(case: checker.Case) -> list[int]:
    """Candidates, by falling gain, without which the case is closed: the shorter of two such lists."""
    gains = np.bitwise_count(case.patterns).sum(axis=0, dtype=np.int64)
    ranked = np.argsort(-gains, kind="stable")
    # Drop the largest gains, until the largest that are left fall short.
    sums = np.concatenate([[0], gains[ranked].cumsum()])
    ends = np.minimum(np.arange(len(ranked)) + min(case.picks, len(ranked)), len(ranked))
    largest = ranked[: np.count_nonzero(sums[ends] - sums[:-1] >= case.need)]
    # Or drop all that hold the rarest pools, until too few pools are within reach.
    cells = np.unpackbits(np.ascontiguousarray(case.patterns.T[ranked]).view(np.uint8), axis=1)
    rarest = np.argsort(cells.sum(axis=0, dtype=np.int32), kind="stable")[: cells.shape[1] - case.need + 1]
    order: list[int] = case.others[min(largest, ranked[cells[:, rarest].any(axis=1)], key=len)].tolist()
    return order


def _tree(item: int, branches: list[Tree]) -> Tree:
    return [item, *branches] if branches else item
