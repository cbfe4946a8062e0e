"""The fewest pools, by z3: is there any (k, e)-disjunct matrix of this shape?

The formula is the definition, with one constraint for each item and each set of k others. Rows and columns of
any matrix can be sorted into dictionary order at once, so z3 is asked only about matrices that are.
"""

import math
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import Literal

from gtverify.core.budget import Deadline
from gtverify.core.errors import InputError, UndecidedError
from gtverify.core.recipes import Explicit
from gtverify.designs.request import Candidate, DesignRequest

_MAX_TERMS = 250_000


def solve(
    request: DesignRequest, pools: int, deadline: Deadline
) -> Explicit | Literal["impossible", "unknown"]:
    """A design for the request in this many pools, if there is one."""
    from gtverify.engines.solver import solve_in_time

    others = min(request.k, request.n - 1)
    if others > 64 or request.n * math.comb(request.n - 1, others) * pools > _MAX_TERMS:
        raise InputError(
            f"{request} is too large for z3, which lists every set of k items. Use the method auto"
        )
    if deadline.passed:
        return "unknown"
    try:
        ones = solve_in_time("\n".join(_formula(request, pools, others)), deadline)
    except UndecidedError:
        return "unknown"
    if ones is None:
        return "impossible"
    columns = (tuple(pool for pool in range(pools) if _cell(item, pool) in ones) for item in range(request.n))
    return Explicit(pools, tuple(columns))


def candidate(request: DesignRequest, found: Explicit) -> Candidate:
    largest = int(found.expand().counts.max())
    return Candidate(
        "z3", "matrix found by z3", *found.shape, found.weight, request.e + 1, largest, lambda: found
    )


def _cell(item: int, pool: int) -> str:
    return f"x{item}_{pool}"


def _formula(request: DesignRequest, pools: int, others: int) -> Iterator[str]:
    columns = [[_cell(item, pool) for pool in range(pools)] for item in range(request.n)]
    rows = list(zip(*columns, strict=True))
    yield from (f"(declare-const {cell} Bool)" for column in columns for cell in column)
    for cover in combinations(range(request.n), others):
        taken = [f"(or false {' '.join(row[other] for other in cover)})" for row in rows]
        for item in sorted(set(range(request.n)) - set(cover)):
            private = " ".join(
                f"(and {row[item]} (not {lost}))" for row, lost in zip(rows, taken, strict=True)
            )
            yield f"(assert ((_ at-least {request.e + 1}) false {private}))"
    if request.limits_pools:
        yield from (f"(assert ((_ at-most {request.pool_limit}) false {' '.join(row)}))" for row in rows)
    if request.weight_limit < pools:
        yield from (f"(assert ((_ at-most {request.weight_limit}) false {' '.join(own)}))" for own in columns)
    for lines in columns, rows:
        yield from (f"(assert {_not_before(first, second)})" for first, second in pairwise(lines))


def _not_before(first: Sequence[str], second: Sequence[str]) -> str:
    """`first` is `second` or more, in dictionary order."""
    rest = "true"
    for a, b in zip(reversed(first), reversed(second), strict=True):
        rest = f"(and (or {a} (not {b})) (or (and {a} (not {b})) {rest}))"
    return rest
