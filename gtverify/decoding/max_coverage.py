"""The maximum coverage problem behind `explain`, and two exact solvers: branch and bound, and z3.

A candidate is an item in at most e negative pools, and its pattern is the set of its positive pools. An
explanation is then any k candidates or fewer whose patterns cover enough of the positive pools.

Each solver is a generator. It yields the picks of one solution after another, and ends once it has shown that
there is no more. Between two solutions, the caller must take the picks out of the problem's `one_of`. It may
take others out too, but must add none. If the budget runs out, the solver raises `UndecidedError`.

The engines that certify a design solve the same kind of problem, and stop at the first solution. An outcome
needs a solution for each of many candidates. This search can resume after one, and needs no compiler.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass

import numpy as np

from gtverify.core.budget import Budget
from gtverify.core.sparse import Floats
from gtverify.decoding.lagrangian import prune_by_relaxation

_WORK_PER_NODE = 10
_WORK_PER_RELAXATION = 500
_MAX_RELAXED_CELLS = 1 << 20


@dataclass(frozen=True)
class CoverageProblem:
    """Pick at most `picks` candidates whose patterns cover at least `need` pools."""

    patterns: dict[int, int]
    """For each candidate, its positive pools as the bits of a number."""
    picks: int
    need: int
    one_of: Set[int]
    """At least one of these must be picked."""


def solve_with_z3(problem: CoverageProblem, budget: Budget) -> Iterator[Sequence[int]]:
    """Ask z3 afresh for each solution. It heeds only the deadline, and shares nothing with the search."""
    from gtverify.engines.smt import cover_formula
    from gtverify.engines.solver import solve_in_time

    while True:
        formula = cover_formula(problem.patterns, problem.picks, problem.need)
        formula += f"\n(assert (or false {' '.join(f'pick{item}' for item in sorted(problem.one_of))}))"
        model = solve_in_time(formula, budget.deadline)
        if model is None:
            return
        yield [item for item in problem.patterns if f"pick{item}" in model]


def branch_and_bound(problem: CoverageProblem, budget: Budget) -> Iterator[Sequence[int]]:
    """Depth first. Each node either picks one candidate or gives it up for good, so no set is skipped.

    A branch without a solution gains none when `one_of` shrinks, so the search never has to start again.
    """
    patterns, one_of = problem.patterns, problem.one_of
    pools = max(patterns.values(), default=0).bit_length()
    # A node has its picks, its other candidates, the pools that it covers, and its parent's multipliers.
    stack: list[tuple[tuple[int, ...], list[int], int, Floats]]
    stack = [((), list(patterns), 0, np.full(pools, 0.5))]
    while stack:
        chosen, candidates, covered, multipliers = stack.pop()
        budget.spend(len(candidates) + _WORK_PER_NODE)
        need, picks = problem.need - covered.bit_count(), problem.picks - len(chosen)
        # The caller shrinks `one_of` at each yield, until these picks no longer meet it.
        while need <= 0 and not one_of.isdisjoint(chosen):
            yield chosen

        # The candidates that are left, each with the pools that it would add.
        left = _prune_by_counting({item: patterns[item] & ~covered for item in candidates}, picks, need)
        # With few picks or few candidates, branching is quicker than the relaxation.
        if need > 0 and 3 < picks < len(left) / 2 and len(left) * pools <= _MAX_RELAXED_CELLS:
            budget.spend(_WORK_PER_RELAXATION + len(left) * pools // 10)
            left, multipliers = prune_by_relaxation(left, picks, need, multipliers)
        reachable = shared = 0  # the pools that at least one of them would add, and at least two
        for pattern in left.values():
            shared |= reachable & pattern
            reachable |= pattern
        if not left or reachable.bit_count() < need:
            continue

        # Any choice is sound. If a pool has only one candidate, the branch without that one soon fails.
        forced = [item for item, pattern in left.items() if pattern & ~shared]
        pick = next(iter(forced or left))
        if one_of.isdisjoint(chosen):
            required = [item for item in left if item in one_of]
            if not required:
                continue
            if need <= 0 or len(required) == 1:
                pick = required[0]
        rest = [item for item in left if item != pick]
        stack.append((chosen, rest, covered, multipliers))
        stack.append(((*chosen, pick), rest, covered | left[pick], multipliers))


def _prune_by_counting(patterns: dict[int, int], picks: int, need: int) -> dict[int, int]:
    """Those of `patterns` that may be among `picks` that cover `need` pools, with the largest first."""
    if not picks:
        return {}
    ranked = sorted(patterns.items(), key=lambda entry: -entry[1].bit_count())
    # Coverage is submodular: the other picks add no more than their largest single gains.
    min_size = need - sum(pattern.bit_count() for _, pattern in ranked[: picks - 1])
    return {item: pattern for item, pattern in ranked if pattern.bit_count() >= min_size}
