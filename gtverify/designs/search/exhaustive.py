"""The fewest pools, by z3: is there any (k, e)-disjunct matrix of this shape?

The formula is the definition, with one constraint for each item and each set of k others. It breaks symmetry
by double-lex ordering: the rows and the columns of any matrix can be sorted into dictionary order at once, so
z3 is asked only about matrices that are.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise

from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError
from gtverify.core.recipes import Explicit
from gtverify.designs.request import Candidate, DesignRequest

_MAX_TERMS = 250_000


def find_design(request: DesignRequest, pools: int, deadline: Deadline) -> Candidate | None:
    """A design in this many pools, or None if there is none. Raises `UndecidedError` if time runs out."""
    from gtverify.engines.solver import solve_in_time

    others = min(request.k, request.n - 1)
    if others > 64 or request.n * math.comb(request.n - 1, others) * pools > _MAX_TERMS:
        raise InputError(
            f"{request} is too large for z3, which lists every set of k items. Use the method auto"
        )
    columns = [[f"x{item}_{pool}" for pool in range(pools)] for item in range(request.n)]
    ones = solve_in_time("\n".join(_formula(request, columns, others)), deadline)
    if ones is None:
        return None
    found = Explicit(pools, tuple(tuple(x for x in range(pools) if column[x] in ones) for column in columns))
    return Candidate(
        "z3",
        "matrix found by z3",
        *found.shape,
        found.weight,
        request.e + 1,
        request.pool_limit,
        lambda: found,
    )


def _formula(request: DesignRequest, columns: list[list[str]], others: int) -> Iterator[str]:
    """Lines of SMT-LIB. `columns` names the variable of each cell."""
    rows = list(zip(*columns, strict=True))
    for column in columns:
        for cell in column:
            yield f"(declare-const {cell} Bool)"
    # Each list of terms starts with `false`, which changes nothing and keeps it from being empty.
    for cover in combinations(range(request.n), others):
        covered = [f"(or false {' '.join(row[other] for other in cover)})" for row in rows]
        for item, column in enumerate(columns):
            if item not in cover:
                private = " ".join(map("(and {} (not {}))".format, column, covered))
                yield f"(assert ((_ at-least {request.e + 1}) false {private}))"
    for lines, limit in (rows, request.pool_limit), (columns, request.weight_limit):
        if limit < len(lines[0]):
            for line in lines:
                yield f"(assert ((_ at-most {limit}) false {' '.join(line)}))"
    for lines in columns, rows:
        for first, second in pairwise(lines):
            yield f"(assert {_lex_at_least(first, second)})"


def _lex_at_least(first: Sequence[str], second: Sequence[str]) -> str:
    """`first` is `second` or more, in dictionary order."""
    rest = "true"
    for a, b in zip(reversed(first), reversed(second), strict=True):
        rest = f"(and (or {a} (not {b})) (or (and {a} (not {b})) {rest}))"
    return rest
