"""The words that statements are made of.

z3 knows each function symbol only through `axioms.py`, and a finite model runs the Python beside it.
A definition is an abbreviation, so it assumes nothing.
"""

import math
import operator
from collections.abc import Callable, Sequence
from functools import cache
from itertools import combinations, product
from typing import Any, NamedTuple

import z3
from z3 import And, Exists, ForAll, Implies, Not

from .variables import (
    C,
    Code,
    Element,
    F,
    M,
    Map,
    Matrix,
    N,
    R,
    S,
    Set,
    T,
    Weights,
    X,
    Y,
    b,
    e,
    i,
    j,
    k,
    r,
    w,
)

Term = Any
"""A z3 expression. z3 ships no types."""

OPERATORS: dict[int, Callable[..., Any]] = {
    z3.Z3_OP_TRUE: lambda: True,
    z3.Z3_OP_FALSE: lambda: False,
    z3.Z3_OP_NOT: operator.not_,
    z3.Z3_OP_AND: lambda *values: all(values),
    z3.Z3_OP_IMPLIES: lambda premise, claim: not premise or claim,
    z3.Z3_OP_OR: lambda *values: any(values),
    z3.Z3_OP_ITE: lambda test, yes, no: yes if test else no,
    z3.Z3_OP_EQ: operator.eq,
    z3.Z3_OP_DISTINCT: lambda *values: len(set(values)) == len(values),
    z3.Z3_OP_LE: operator.le,
    z3.Z3_OP_LT: operator.lt,
    z3.Z3_OP_GE: operator.ge,
    z3.Z3_OP_GT: operator.gt,
    z3.Z3_OP_ADD: lambda *values: sum(values),
    z3.Z3_OP_SUB: lambda first, *rest: first - sum(rest),
    z3.Z3_OP_MUL: lambda *values: math.prod(values),
    z3.Z3_OP_TO_REAL: lambda value: value,
}
"""All of z3's own logic and arithmetic that a formula may use."""


class Symbol(NamedTuple):
    function: Any
    meaning: Callable[..., Any]


SYMBOLS: dict[str, Symbol] = {}


def _symbol(name: str, takes: Sequence[Any], returns: Any, meaning: Callable[..., Any]) -> Any:
    SYMBOLS[name] = Symbol(z3.Function(name, *takes, returns), meaning)
    return SYMBOLS[name].function


def substitute(term: Term, variables: Sequence[Term], values: Sequence[Any]) -> Term:
    """`term` with values for its free variables. z3 numbers bound variables, so none can capture a value."""
    pairs = zip(variables, values, strict=True)
    return z3.substitute(term, *((variable, variable.sort().cast(value)) for variable, value in pairs))


def define(variables: Sequence[Term], body: Term) -> Callable[..., Term]:
    """An abbreviation for `body`, with `variables` as its parameters."""
    return lambda *values: substitute(body, variables, values)


def _union_of_columns(matrix: Sequence[frozenset[int]], items: frozenset[int]) -> frozenset[int]:
    return frozenset().union(*(matrix[item] for item in items))


@cache
def _outcomes(matrix: tuple[frozenset[int], ...], items: frozenset[int], most: int) -> set[frozenset[int]]:
    """Every outcome, by trying every way to flip up to `most` pools of each item."""
    choices = [
        [matrix[item].difference(lost) for n in range(most + 1) for lost in combinations(matrix[item], n)]
        for item in items
    ]
    return {frozenset().union(*shown) for shown in product(*choices)}


def _agreements(
    code: Sequence[Sequence[int]], points: frozenset[int], item: int
) -> tuple[frozenset[int], ...]:
    return tuple(frozenset(x for x in points if code[x][j] == code[x][item]) for j in range(len(code)))


_Bool, _Int, _Real = z3.BoolSort(), z3.IntSort(), z3.RealSort()

# Sets.
EMPTY = _symbol("empty", [], Set, frozenset)()
member = _symbol("member", [Element, Set], _Bool, lambda x, s: x in s)
subset = _symbol("subset", [Set, Set], _Bool, lambda s, t: s <= t)
singleton = _symbol("singleton", [Element], Set, lambda x: frozenset({x}))
union = _symbol("union", [Set, Set], Set, lambda s, t: s | t)
intersection = _symbol("intersection", [Set, Set], Set, lambda s, t: s & t)
difference = _symbol("difference", [Set, Set], Set, lambda s, t: s - t)
size = _symbol("size", [Set], _Int, len)

# Matrices: the pools of one item; the pools of a set of items; a matrix with some pools removed.
column = _symbol("column", [Matrix, Element], Set, lambda m, item: m[item])
pools = _symbol("pools", [Matrix, Set], Set, _union_of_columns)
delete_pools = _symbol("delete_pools", [Matrix, Set], Matrix, lambda m, gone: tuple(own - gone for own in m))

# can_give(M, S, e, Y): with positives S and up to e flips for each, the positive pools can be exactly Y.
can_give = _symbol("can_give", [Matrix, Set, _Int, Set], _Bool, lambda m, s, n, y: y in _outcomes(m, s, n))

# Sums. gains(M, R) weighs each item by how many pools of R it is in; excess(f, t) is max(f - t, 0).
weight = _symbol("weight", [Weights, Element], _Real, lambda f, x: f[x])
sum_over = _symbol("sum_over", [Weights, Set], _Real, lambda f, s: sum(f[x] for x in s))
gains = _symbol("gains", [Matrix, Set], Weights, lambda m, s: tuple(len(s & own) for own in m))
excess = _symbol("excess", [Weights, _Real], Weights, lambda f, t: tuple(max(v - t, 0) for v in f))

# Maps, for recipes that number pools and items anew. fibre(g, S, y) is the part of S that g sends to y.
apply = _symbol("apply", [Map, Element], Element, lambda g, x: g[x])
image = _symbol("image", [Map, Set], Set, lambda g, s: frozenset(g[x] for x in s))
fibre = _symbol("fibre", [Map, Set, Element], Set, lambda g, s, y: frozenset(x for x in s if g[x] == y))

# Codes. Column j of agreements(U, X, i) is the points of X at which the items i and j have the same symbol.
symbols_at = _symbol("symbols_at", [Code, Element], Map, lambda code, x: code[x])
agreements = _symbol("agreements", [Code, Set, Element], Matrix, _agreements)


def for_all(variable: Term, among: Term, claim: Term) -> Term:
    """`claim` holds for every `variable` in the set `among`."""
    return ForAll([variable], Implies(member(variable, among), claim))


def for_all_pairs(first: Term, second: Term, among: Term, claim: Term) -> Term:
    """`claim` holds for every two different elements of the set `among`."""
    different = And(member(first, among), member(second, among), first != second)
    return ForAll([first, second], Implies(different, claim))


def insert(elements: Term, element: Term) -> Term:
    return union(elements, singleton(element))


def remove(elements: Term, element: Term) -> Term:
    return difference(elements, singleton(element))


def code_symbol(code: Term, point: Term, item: Term) -> Term:
    """The symbol that the codeword of `item` has at `point`."""
    return apply(symbols_at(code, point), item)


def positive_part(number: Term) -> Term:
    return z3.If(number > 0, number, 0)


equal_sets = define([S, T], And(subset(S, T), subset(T, S)))
"""S = T, in the form in which it is proved."""

small_subset = define([S, N, k], And(subset(S, N), size(S) <= k))
"""S is at most k of the items N."""

private = define([M, i, S], difference(column(M, i), pools(M, S)))
"""The pools of i that hold none of S."""

disjunct = define(
    [M, N, k, e],
    ForAll(
        [i, S],
        Implies(And(member(i, N), small_subset(S, N, k), Not(member(i, S))), size(private(M, i, S)) > e),
    ),
)
"""The columns N of M are (k, e)-disjunct: the paper's definition."""

margin_at_least = define([M, N, k, w], disjunct(M, N, k, w - 1))
"""margin(k) >= w."""

decodes = define([M, N, Y, e, S], for_all(i, N, (size(difference(column(M, i), Y)) <= e) == member(i, S)))
"""From the outcome Y, the distance decoder at threshold e reports exactly S."""

unambiguous = define(
    [M, N, k, e],
    ForAll(
        [S, T, Y],
        Implies(
            And(small_subset(S, N, k), small_subset(T, N, k), can_give(M, S, e, Y), can_give(M, T, e, Y)),
            S == T,
        ),
    ),
)
"""No outcome comes from two sets of positives: M solves the paper's adversarial problem."""

separable = define(
    [M, N, k, e],
    ForAll(
        [S, T, Y],
        Implies(
            And(
                subset(S, N),
                subset(T, N),
                size(S) == k,
                size(T) == k,
                can_give(M, S, e, Y),
                can_give(M, T, e, Y),
            ),
            S == T,
        ),
    ),
)
"""No outcome comes from two sets of exactly k positives."""

explains = define(
    [M, N, k, e, b, F, Y, S],
    And(
        small_subset(S, N, k),
        for_all(j, S, size(difference(difference(column(M, j), F), Y)) <= e),
        size(difference(difference(Y, F), pools(M, S))) <= b,
    ),
)
"""S is an explanation of the positive pools Y, with b false pools allowed, when the pools F have failed.

It is at most k items, each in at most e negative pools, and at most b positive pools hold none of them.
"""

covers = define([M, R, C, r, e, S], And(small_subset(S, C, r), size(difference(R, pools(M, S))) <= e))
"""S is a cover: at most r of the candidates C, which leave at most e of the pools R."""

excluded = define(
    [M, R, C, r, e, X], ForAll([S], Implies(covers(M, R, C, r, e, S), subset(S, difference(C, X))))
)
"""No cover picks any of X."""

coverable = define([M, R, C, r, e], Exists([S], covers(M, R, C, r, e, S)))
"""The search's question: can at most r of the candidates C leave at most e of the pools R?"""
