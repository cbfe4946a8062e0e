"""The z3 engine of `explain`. It is complete, and shares no reasoning with the search."""

from collections.abc import Iterator, Sequence

from gtverify.core.budget import Budget
from gtverify.core.errors import UndecidedError
from gtverify.decoding.covering import Covering
from gtverify.engines.smt import cover_formula
from gtverify.engines.solver import solve_in_time


def solve(question: Covering, budget: Budget) -> Iterator[Sequence[int]]:
    """A `Finder` that asks z3 afresh each time. It heeds only the budget's deadline."""
    try:
        while (model := solve_in_time(_formula(question), budget.deadline)) is not None:
            yield [item for item in question.patterns if f"pick{item}" in model]
    except UndecidedError:
        raise UndecidedError from None


def _formula(question: Covering) -> str:
    cover = cover_formula(question.patterns, question.picks, question.need)
    if question.one_of is None:
        return cover
    return f"{cover}\n(assert (or false {' '.join(f'pick{item}' for item in sorted(question.one_of))}))"
