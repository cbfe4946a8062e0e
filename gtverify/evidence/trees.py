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
"""An item, or a list of an item and then the branches below it."""

MAX_BRANCHES = 5_000_000
_MIN_SAMPLE = 32
_STANDARD_ERRORS = 5


def grow_trees(
    design: checker.Design, k: int, e: int, deadline: Deadline, progress: Progress | None
) -> list[list[Tree]]:
    """A tree for each item that the counting bound does not prove. Raises UndecidedError at a limit."""
    total_branches = 0

    def grow_branches(case: checker.Case, depth: int) -> list[Tree]:
        """Branches that close `case`. Each picks one candidate, which the branches after it leave out."""
        nonlocal total_branches
        if total_branches > MAX_BRANCHES:
            raise UndecidedError(f"its trees would pass the limit of {MAX_BRANCHES:,} branches")
        if deadline.passed:
            raise UndecidedError("the time limit ended before its evidence was complete")
        branches: list[Tree] = []
        if case.is_closed():
            return branches
        if depth == checker.MAX_TREE_DEPTH:
            raise UndecidedError(f"its trees would pass the limit of {depth} levels")
        for other in _branching_order(case):
            if other in case.others:  # an earlier split may have dropped it
                total_branches += 1
                taken, case = case.split(other)
                below = grow_branches(taken, depth + 1)
                branches.append([other, *below] if below else other)
                if case.is_closed():
                    break
        return branches

    trees = []
    sum_of_squares = 0
    # In a shuffled order, the items so far are a fair sample of the rest.
    for done, item in enumerate(np.random.default_rng(0).permutation(design.items).tolist(), 1):
        before = total_branches
        try:
            branches = grow_branches(checker.Case.of_item(design, item, k, e), depth=0)
        except checker.Refusal as refusal:
            raise InternalError(f"item {item} was proved safe, but {refusal}") from refusal
        if branches:
            trees.append([item, *branches])
            sum_of_squares += (total_branches - before) ** 2
            _check_forecast(total_branches, sum_of_squares, done, design.items)
        if progress:
            progress("writing the certificate", done, design.items)
    return sorted(trees)  # by item, which comes first in each


def _check_forecast(branches: int, squares: int, done: int, items: int) -> None:
    """Give up early if a lower confidence bound on the mean size of a tree puts the total over the limit.

    `branches` and `squares` are the sum and the sum of squares of the sizes so far.
    """
    mean = branches / done
    standard_error = math.sqrt(max(0, squares / done - mean**2) / done)
    if done >= _MIN_SAMPLE and (mean - _STANDARD_ERRORS * standard_error) * items > MAX_BRANCHES:
        raise UndecidedError(
            f"its trees would have about {mean * items:,.0f} branches, going by {done:,} of the items, "
            f"and the limit is {MAX_BRANCHES:,}"
        )


def _branching_order(case: checker.Case) -> list[int]:
    """Some candidates of which every cover must pick one, so that no other needs a branch. Best first.

    There are two ways to find such a list, and the shorter is taken.
    """
    gains = np.bitwise_count(case.patterns).sum(axis=0, dtype=np.int64)
    ranked = np.argsort(-gains, kind="stable")
    # The first way: a cover's best pick must reach the need when the next largest gains are added to its own.
    picks = min(case.picks, len(ranked))
    window_sums = np.convolve(gains[ranked], np.ones(picks))[picks - 1 :]
    strongest = ranked[window_sums >= case.need]
    # The second: set aside the `need` - 1 pools that the most candidates are in. A cover takes `need` pools,
    # so it has a pick in one of the rest. The unused bits of the words count as pools that none is in.
    cells = np.unpackbits(np.ascontiguousarray(case.patterns.T[ranked]).view(np.uint8), axis=1)
    rarest = np.argsort(cells.sum(axis=0, dtype=np.int32), kind="stable")[: cells.shape[1] - case.need + 1]
    in_rarest = ranked[cells[:, rarest].any(axis=1)]
    order: list[int] = case.others[min(strongest, in_rarest, key=len)].tolist()
    return order
