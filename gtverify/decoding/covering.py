"""The one question behind `explain`, and the exact search that answers it.

A candidate is an item in at most e negative pools, and its pattern is the set of its positive pools. An
explanation is then any k candidates or fewer whose patterns leave few enough positive pools uncovered.
"""

from collections.abc import Callable, Sequence, Set
from dataclasses import dataclass

from gtverify.core.clock import Deadline

_ROUNDING = 1e-6


class OutOfTimeError(Exception):
    """The deadline passed. It is an exception so that nobody can take it for "there is no explanation"."""


@dataclass(frozen=True)
class Covering:
    """Pick at most `picks` candidates whose patterns cover at least `need` pools."""

    patterns: dict[int, int]
    """For each candidate, its positive pools as the bits of a number."""
    picks: int
    need: int
    one_of: Set[int] | None = None
    """If given, at least one of these must be picked."""


Finder = Callable[[Covering, Deadline], Sequence[int] | None]
"""Gives the picks of a solution, or None once it has shown that there is none."""


def search(question: Covering, deadline: Deadline) -> Sequence[int] | None:
    """Branch and bound. Each step picks one candidate or gives it up for good, so no set is skipped."""
    patterns = question.patterns
    stack: list[tuple[tuple[int, ...], list[int], int, Set[int] | None]]
    stack = [((), list(patterns), 0, question.one_of)]
    while stack:
        if deadline.passed:
            raise OutOfTimeError
        chosen, candidates, covered, owed = stack.pop()
        need, picks = question.need - covered.bit_count(), question.picks - len(chosen)
        if need <= 0 and owed is None:
            return chosen
        left = _useful({item: patterns[item] & ~covered for item in candidates}, picks, need)
        debts = None if owed is None else [item for item in left if item in owed]
        if not left or debts == []:
            continue
        pick = debts[0] if debts and (need <= 0 or len(debts) == 1) else _in_scarcest_pool(left)
        rest = [item for item in left if item != pick]
        stack.append((chosen, rest, covered, owed))
        stack.append(((*chosen, pick), rest, covered | left[pick], None if owed and pick in owed else owed))
    return None


def _useful(patterns: dict[int, int], picks: int, need: int) -> dict[int, int]:
    """Those of `patterns` that may be among `picks` that cover `need` pools, with the largest first."""
    if not picks:
        return {}
    ranked = sorted(patterns.items(), key=lambda entry: -entry[1].bit_count())
    # Coverage is submodular: the other picks add no more than their largest single gains.
    least = need - sum(pattern.bit_count() for _, pattern in ranked[: picks - 1])
    useful = {item: pattern for item, pattern in ranked if pattern.bit_count() >= least}
    # Let a pool cost 1/g, where g is the size of the largest pattern that holds it. No pick covers pools that
    # cost more than 1 in all, so the cheapest `need` pools must cost no more than there are picks.
    cost, reached = 0.0, 0
    for pattern in useful.values():
        if need > 0 and (fresh := (pattern & ~reached).bit_count()):
            cost += min(fresh, need) / pattern.bit_count()
            need, reached = need - fresh, reached | pattern
    return useful if need <= 0 and cost <= picks + _ROUNDING else {}


def _in_scarcest_pool(patterns: dict[int, int]) -> int:
    """The first candidate in a pool that has the fewest. Any choice is sound, and this one fails soonest."""
    digits: list[int] = []  # bit j of digits[d] is binary digit d of the number of candidates in pool j
    scarcest = 0
    for carry in patterns.values():
        scarcest |= carry
        for place, digit in enumerate(digits):
            digits[place], carry = digit ^ carry, digit & carry
            if not carry:
                break
        if carry:
            digits.append(carry)
    for digit in reversed(digits):
        scarcest = scarcest & ~digit or scarcest
    return next(item for item, pattern in patterns.items() if pattern & scarcest)
