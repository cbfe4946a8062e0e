"""Two propositional encodings of "this design is not (k, e)-disjunct", for other people's solvers.

Each asks: is there a target item that at most k others cover in all but at most e of its pools? A formula is
a list of clauses and of cardinality constraints. Variables are numbered from 1, and the literal -v is
"not v", as in DIMACS. No code of the engines is used, so a solver's answer owes nothing to ours.
"""

import json
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from gtverify.core.arguments import whole_number
from gtverify.core.matrix import Matrix

_MAX_LABEL_LENGTH = 100

Clause = Sequence[int]
"""Literals of which at least one is true. It is never empty."""


class Formula(ABC):
    """What the two encodings share: their variables, cardinality constraints and comments."""

    form: str
    """The name of the encoding."""
    legend: list[str]
    """What each kind of variable means."""

    def __init__(self, matrix: Matrix, k: int, e: int) -> None:
        self.matrix, self.k, self.e = matrix, whole_number("k", k), whole_number("e", e)
        self.variables = 0
        self.at_most: list[tuple[range, int]] = []
        """The cardinality constraints: some variables, and how many may be true. That is some but not all."""
        self._false: list[int] = []
        self._groups: list[tuple[str, Sequence[str], str]] = []

    def _add_variables(
        self, kind: str, labels: Sequence[str], at_most: int | None = None, suffix: str = ""
    ) -> range:
        """A new variable for each of `labels`. Its comment gives `kind`, the label, and then `suffix`."""
        variables = range(self.variables + 1, self.variables + 1 + len(labels))
        self.variables += len(labels)
        self._groups.append((kind, labels, suffix))
        if at_most == 0:
            self._false += variables
        elif at_most and at_most < len(labels):
            self.at_most.append((variables, at_most))
        return variables

    @abstractmethod
    def _own_clauses(self) -> Iterable[Clause]:
        """The clauses that are particular to the encoding."""

    def clauses(self) -> Iterator[Clause]:
        """All of the formula but `at_most`."""
        yield from self._own_clauses()
        for variable in self._false:
            yield [-variable]

    @property
    def counter_variables(self) -> int:
        """How many auxiliary variables `cnf` adds."""
        return sum(len(variables) * bound for variables, bound in self.at_most)

    def cnf(self) -> Iterator[Clause]:
        """The whole formula as clauses, with Sinz's sequential counter for each cardinality constraint.

        Each constrained variable gets a register of `bound` auxiliary variables, which counts in unary: its
        bit c is forced true when more than c of the variables so far are true. A variable must be false once
        the register before it is full. Within the bound, the true counts satisfy every clause.
        """
        yield from self.clauses()
        unused = self.variables + 1
        for variables, bound in self.at_most:
            previous = range(0)
            for variable in variables:
                register = range(unused, unused + bound)
                yield -variable, register[0]
                for bit, earlier in enumerate(previous):
                    yield -earlier, register[bit]
                    # The variable adds one to the count. At the last bit the slice is empty: no overflow.
                    yield -variable, -earlier, *register[bit + 1 : bit + 2]
                previous, unused = register, register.stop

    def comments(self, prefix: str) -> Iterator[str]:
        """What the file asks, and what each variable means. The file writes `prefix` before its number."""
        yield f"Satisfiable exactly when this design is NOT ({self.k}, {self.e})-disjunct."
        yield f"{self.matrix.pools} pools x {self.matrix.items} items, digest {self.matrix.digest}"
        yield f"Written by gtverify, in the {self.form} form."
        yield from self.legend
        numbers = count(1)
        for kind, labels, suffix in self._groups:
            for label in labels:
                yield f"variable {prefix}{next(numbers)} {kind} {_quote_label(label)}{suffix}"


class ByItem(Formula):
    """Each item has a cover and private pools of its own, which bind only if it is a target.

    Solvers can finish this form, because of two reductions. An item's candidates for a cover leave out the
    others that share no pool with it, and keep only the first of those that share the very same pools with
    it. Neither kind adds anything to a cover.
    """

    form = "by-item"

    def __init__(self, matrix: Matrix, k: int, e: int) -> None:
        super().__init__(matrix, k, e)
        self.legend = [
            "target: an item that is covered. There is one at least.",
            f"cover A of T: the item A is one of at most {k} that cover T, if T is a target.",
            f"private P of T: at most {e} pools. A target's other pools hold an item of its cover.",
            "Of the items that share the very same pools with T, only the first has a variable.",
        ]
        targets = self._add_variables("target", matrix.item_labels)
        self._clauses: list[Clause] = [targets]
        for item, target in enumerate(targets):
            self._clauses += self._encode_item(item, target)

    def _encode_item(self, item: int, target: int) -> Iterable[Clause]:
        """For each pool of a target: the pool is private, or it holds an item of the cover."""
        matrix = self.matrix
        pools = matrix.by_item[item].tolist()
        shared_pools = defaultdict(list)
        for pool in pools:
            for other in matrix.by_pool[pool].tolist():
                shared_pools[other].append(pool)
        candidates: dict[tuple[int, ...], str] = {}  # for each set of shared pools, its first item's label
        for other in sorted(shared_pools.keys() - {item}):
            candidates.setdefault(tuple(shared_pools[other]), matrix.item_labels[other])

        suffix = f" of {_quote_label(matrix.item_labels[item])}"
        cover = self._add_variables("cover", list(candidates.values()), self.k, suffix)
        private = self._add_variables("private", [matrix.pool_labels[pool] for pool in pools], self.e, suffix)
        clauses = {pool: [-target, variable] for pool, variable in zip(pools, private, strict=True)}
        for variable, shared in zip(cover, candidates, strict=True):
            for pool in shared:
                clauses[pool].append(variable)
        return clauses.values()

    def _own_clauses(self) -> Iterable[Clause]:
        return self._clauses


class Compact(Formula):
    """The bare definition: one cover and one set of private pools serve whichever item is the target.

    It is as small as the matrix, but slow to solve. Its clauses are made as they are written, since this is
    the form for the largest designs.
    """

    form = "compact"

    def __init__(self, matrix: Matrix, k: int, e: int) -> None:
        super().__init__(matrix, k, e)
        self.legend = [
            f"target: the one item that is covered. cover: the others that cover it, at most {k}.",
            "reached: a pool may be marked so only if it holds an item of the cover.",
            f"private: at most {e} pools. Each pool of the target is reached or private.",
        ]
        self._target = self._add_variables("target", matrix.item_labels, 1)
        self._cover = self._add_variables("cover", matrix.item_labels, self.k)
        self._reached = self._add_variables("reached", matrix.pool_labels)
        self._private = self._add_variables("private", matrix.pool_labels, self.e)

    def _own_clauses(self) -> Iterable[Clause]:
        yield self._target
        for item, pools in enumerate(self.matrix.by_item):
            yield -self._target[item], -self._cover[item]
            for pool in pools.tolist():
                yield -self._target[item], self._reached[pool], self._private[pool]
        for pool, items in enumerate(self.matrix.by_pool):
            yield -self._reached[pool], *(self._cover[item] for item in items.tolist())


def _quote_label(label: str) -> str:
    """`label` as a JSON string, which is printable ASCII: nothing in it can end a line, and so a comment.

    A long label is cut, since a solver with a fixed line buffer would read the rest as a line of its own.
    """
    kept = label[:_MAX_LABEL_LENGTH]
    while len(text := json.dumps(kept)) > _MAX_LABEL_LENGTH:
        kept = kept[:-1]
    return text if kept == label else f"{text}..."
