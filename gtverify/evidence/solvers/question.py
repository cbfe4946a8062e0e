"""A question for a solver: clauses and counts over true-or-false variables, numbered from 1. -v is "not v".

No form of the question uses code of the engines, so a solver's answer is evidence that owes nothing to ours.
"""

import json
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

from gtverify.core.arguments import whole_number
from gtverify.core.matrix import Matrix

_MAX_LABEL_LENGTH = 100

Clause = Sequence[int]
"""One of these at least is true. It is never empty."""


class Limit(NamedTuple):
    """At most `most` of the variables are true."""

    variables: range
    most: int


@dataclass(frozen=True)
class Encoding:
    """A solver's input. `lines` can be read once."""

    variables: int
    constraints: int
    lines: Iterator[str]


class Question(ABC):
    """Is there a target item that a cover of at most k others leaves at most e private pools?"""

    form: ClassVar[str]

    def __init__(self, matrix: Matrix, k: int, e: int) -> None:
        self.matrix, self.k, self.e = matrix, whole_number("k", k), whole_number("e", e)
        self.variables = 0
        self._limits: list[Limit] = []

    @abstractmethod
    def _clauses(self) -> Iterator[Clause]:
        """All but the limits."""

    @abstractmethod
    def _legend(self) -> Iterator[str]:
        """What each kind of variable means."""

    @abstractmethod
    def _meanings(self) -> Iterator[tuple[int, str]]:
        """Each variable, with its kind and the labels that it stands for."""

    def _new(self, count: int, *, most: int | None = None) -> range:
        """`count` new variables, of which at most `most` may be true."""
        variables = range(self.variables + 1, self.variables + 1 + count)
        self.variables += count
        if most is not None and most < count:
            self._limits.append(Limit(variables, most))
        return variables

    def clauses(self) -> Iterator[Clause]:
        """The clauses, with those that a limit of 0 amounts to."""
        yield from self._clauses()
        yield from ((-variable,) for limit in self._limits if not limit.most for variable in limit.variables)

    def limits(self) -> list[Limit]:
        """The other limits. Each allows some of its variables, and not all."""
        return [limit for limit in self._limits if limit.most]

    def comments(self, prefix: str) -> Iterator[str]:
        """What the file asks, and what each variable means. Variable v is called `prefix` and v."""
        matrix = self.matrix
        yield f"Satisfiable exactly when this design is NOT ({self.k}, {self.e})-disjunct."
        yield f"{matrix.pools} pools x {matrix.items} items, digest {matrix.digest}"
        yield f"Written by gtverify, in the {self.form} form."
        yield from self._legend()
        yield from (f"variable {prefix}{variable} {meaning}" for variable, meaning in self._meanings())


def quoted(label: str) -> str:
    """`label` as a JSON string, which is printable ASCII: nothing in it can end a line, and so a comment.

    A long label is cut, since a solver with a fixed line buffer would read the rest as a line of its own.
    """
    kept = label[:_MAX_LABEL_LENGTH]
    while len(text := json.dumps(kept)) > _MAX_LABEL_LENGTH:
        kept = kept[:-1]
    return text if kept == label else f"{text}..."
