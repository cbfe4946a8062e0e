"""Two propositional encodings of "this design is not (k, e)-disjunct", for other people's solvers.

Each asks: is there a target item that at most k others cover in all but at most e of its pools? A formula is
a list of clauses and of cardinality constraints. Variables are numbered from 1, and the literal -v is
"not v", as in DIMACS. No code of the engines is used, so a solver's answer owes nothing to ours.
"""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import count

from gtverify.core.matrix import Matrix

_MAX_LABEL_LENGTH = 100

Clause = Sequence[int]
"""Literals of which at least one is true. It is never empty."""


class Formula:
    """Clauses and cardinality constraints, over variables that each have a comment."""

    def __init__(self, form: str, legend: list[str], make_clauses: Callable[[], Iterable[Clause]]) -> None:
        """`form` names the encoding, and `legend` says what each kind of variable means.

        `make_clauses` is called for each pass over the formula, so that no encoding need store its clauses.
        """
        self.form, self.legend, self._make_clauses = form, legend, make_clauses
        self.variables = 0
        self.at_most: list[tuple[range, int]] = []
        """The cardinality constraints: some variables, and how many may be true. That is some but not all."""
        self._always_false: list[int] = []
        self._groups: list[tuple[str, Sequence[str], str]] = []

    def add_variables(self, kind: str, labels: Sequence[str], at_most: int, suffix: str = "") -> range:
        """A new variable for each of `labels`. Its comment gives `kind`, the label, and then `suffix`."""
        variables = range(self.variables + 1, self.variables + 1 + len(labels))
        self.variables += len(labels)
        self._groups.append((kind, labels, suffix))
        if at_most == 0:
            self._always_false += variables
        elif at_most < len(labels):
            self.at_most.append((variables, at_most))
        return variables

    def clauses(self) -> Iterator[Clause]:
        """All of the formula but `at_most`."""
        yield from self._make_clauses()
        for variable in self._always_false:
            yield [-variable]

    @property
    def cnf_variables(self) -> int:
        """How many variables `cnf` has, with those of its counters."""
        return self.variables + sum(len(variables) * bound for variables, bound in self.at_most)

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

    def describe_variables(self, prefix: str) -> Iterator[str]:
        """What each variable means. The file writes `prefix` before a variable's number."""
        numbers = count(1)
        for kind, labels, suffix in self._groups:
            for label in labels:
                yield f"variable {prefix}{next(numbers)} {kind} {_quote_label(label)}{suffix}"


def encode_by_item(matrix: Matrix, k: int, e: int) -> Formula:
    """Each item has a cover and private pools of its own, which bind only if it is a target.

    Solvers can finish this form, because of two reductions. An item's candidates for a cover leave out the
    others that share no pool with it, and keep only the first of those that share the very same pools with
    it. Neither kind adds anything to a cover.
    """
    legend = [
        "target: an item that is covered. There is one at least.",
        f"cover A of T: the item A is one of at most {k} that cover T, if T is a target.",
        f"private P of T: at most {e} pools. A target's other pools hold an item of its cover.",
        "Of the items that share the very same pools with T, only the first has a variable.",
    ]
    formula = Formula("by-item", legend, lambda: clauses)
    targets = formula.add_variables("target", matrix.item_labels, at_most=matrix.items)
    clauses: list[Clause] = [targets]
    for item, target in enumerate(targets):
        pools = matrix.by_item[item].tolist()
        shared_pools = defaultdict(list)
        for pool in pools:
            for other in matrix.by_pool[pool].tolist():
                shared_pools[other].append(pool)
        candidates: dict[tuple[int, ...], str] = {}  # for each set of shared pools, its first item's label
        for other in sorted(shared_pools.keys() - {item}):
            candidates.setdefault(tuple(shared_pools[other]), matrix.item_labels[other])

        suffix = f" of {_quote_label(matrix.item_labels[item])}"
        cover = formula.add_variables("cover", list(candidates.values()), k, suffix)
        private = formula.add_variables("private", [matrix.pool_labels[pool] for pool in pools], e, suffix)
        # For each pool of a target: the pool is private, or it holds an item of the cover.
        clause_of = {pool: [-target, variable] for pool, variable in zip(pools, private, strict=True)}
        for variable, shared in zip(cover, candidates, strict=True):
            for pool in shared:
                clause_of[pool].append(variable)
        clauses += clause_of.values()
    return formula


def encode_compact(matrix: Matrix, k: int, e: int) -> Formula:
    """The bare definition: one cover and one set of private pools serve whichever item is the target.

    It is as small as the matrix, but slow to solve. Its clauses are made as they are written, since this is
    the form for the largest designs.
    """

    def make_clauses() -> Iterator[Clause]:
        yield target
        for item, pools in enumerate(matrix.by_item):
            yield -target[item], -cover[item]
            for pool in pools.tolist():
                yield -target[item], reached[pool], private[pool]
        for pool, items in enumerate(matrix.by_pool):
            yield -reached[pool], *(cover[item] for item in items.tolist())

    legend = [
        f"target: the one item that is covered. cover: the others that cover it, at most {k}.",
        "reached: a pool may be marked so only if it holds an item of the cover.",
        f"private: at most {e} pools. Each pool of the target is reached or private.",
    ]
    formula = Formula("compact", legend, make_clauses)
    target = formula.add_variables("target", matrix.item_labels, at_most=1)
    cover = formula.add_variables("cover", matrix.item_labels, at_most=k)
    reached = formula.add_variables("reached", matrix.pool_labels, at_most=matrix.pools)
    private = formula.add_variables("private", matrix.pool_labels, at_most=e)
    return formula


def _quote_label(label: str) -> str:
    """`label` as a JSON string, which is printable ASCII: nothing in it can end a line, and so a comment.

    A long label is cut, since a solver with a fixed line buffer would read the rest as a line of its own.
    """
    kept = label[:_MAX_LABEL_LENGTH]
    while len(text := json.dumps(kept)) > _MAX_LABEL_LENGTH:
        kept = kept[:-1]
    return text if kept == label else f"{text}..."
