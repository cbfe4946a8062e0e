"""Limits as clauses. Each becomes a sequential counter, with helper variables of its own.

Helper c of a variable is forced true when more than c of the variables up to it are true, and a variable must
be false once those before it have used up the limit. Within the limit, the true counts satisfy every clause.
"""

from collections.abc import Iterator

from gtverify.core.errors import InputError
from gtverify.evidence.solvers.question import Clause, Limit, Question

MAX_HELPERS = 10**8
"""Several gigabytes of counters."""


def helpers(question: Question) -> int:
    """How many variables the counters add."""
    return sum(map(_helpers, question.limits()))


class Clauses:
    """A question as clauses alone."""

    def __init__(self, question: Question) -> None:
        if (added := helpers(question)) > MAX_HELPERS:
            raise InputError(
                f"counting to k and e would take {added:,} helper variables, and the limit is "
                f"{MAX_HELPERS:,}. Write .opb, which needs none"
            )
        self._question, self.variables = question, question.variables + added
        self.count = sum(1 for _ in self)

    def __iter__(self) -> Iterator[Clause]:
        yield from self._question.clauses()
        unused = self._question.variables + 1
        for limit in self._question.limits():
            yield from _counter(limit, unused)
            unused += _helpers(limit)

    def comments(self, prefix: str) -> Iterator[str]:
        """The question's comments, and one on the helpers."""
        yield from self._question.comments(prefix)
        yield f"Any variable past {prefix}{self._question.variables} only counts."


def _helpers(limit: Limit) -> int:
    return len(limit.variables) * limit.most


def _counter(limit: Limit, unused: int) -> Iterator[Clause]:
    before = range(0)
    for variable in limit.variables:
        here = range(unused, unused + limit.most)
        yield -variable, here[0]
        for count, earlier in enumerate(before):
            yield -earlier, here[count]
            yield (-variable, -earlier, here[count + 1]) if count + 1 < limit.most else (-variable, -earlier)
        before, unused = here, here.stop
