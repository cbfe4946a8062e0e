"""The z3 engine of `explain`. It is complete, and shares no reasoning with the search."""

from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, wait

from gtverify.core.clock import Deadline
from gtverify.decoding.covering import Budget, Covering, OutOfTimeError
from gtverify.engines.patterns import bits
from gtverify.engines.question import Stop
from gtverify.engines.solver import Solver

_POLL_SECONDS = 0.05


def solve(question: Covering, budget: Budget) -> Iterator[Sequence[int]]:
    """A `Finder` that asks z3 afresh each time. It heeds only the budget's deadline."""
    while (picks := _solution(question, budget.deadline)) is not None:
        yield picks


def _solution(question: Covering, deadline: Deadline) -> Sequence[int] | None:
    """Ask z3 on another thread, so that this one can keep the deadline and take Ctrl-C."""
    stop = Stop()
    with ThreadPoolExecutor(1, thread_name_prefix="gtverify") as thread:
        answer = thread.submit(Solver(stop).model_of, _formula(question))
        try:
            while not deadline.passed:
                if wait([answer], min(_POLL_SECONDS, deadline.left)).done:
                    model = answer.result()
                    return None if model is None else [i for i in question.patterns if f"pick{i}" in model]
            raise OutOfTimeError
        finally:
            while not answer.done():  # z3 forgets an interrupt that comes while it is reading its formula
                stop.request()
                wait([answer], _POLL_SECONDS)


def _formula(question: Covering) -> str:
    """The question in SMT-LIB. Candidate i is picked when `pick{i}` is true."""
    holders: dict[int, list[str]] = {}
    for item, pattern in question.patterns.items():
        for pool in bits(pattern):
            holders.setdefault(pool, []).append(f"pick{item}")
    picked, covered = [f"pick{item}" for item in question.patterns], [f"covered{pool}" for pool in holders]
    lines = [
        *(f"(declare-const {name} Bool)" for name in picked + covered),
        *(f"(assert (or (not covered{pool}) {' '.join(names)}))" for pool, names in holders.items()),
        f"(assert ((_ at-most {min(question.picks, len(picked))}) false {' '.join(picked)}))",
        f"(assert ((_ at-least {max(question.need, 0)}) false {' '.join(covered)}))",
    ]
    if question.one_of is not None:
        lines.append(f"(assert (or false {' '.join(f'pick{item}' for item in sorted(question.one_of))}))")
    return "\n".join(lines)
