"""Running a z3 formula on real sets, with no solver.

A world has the elements 0..n-1, every subset of them, and a value for each free letter. Symbols take the
Python meanings in `vocabulary.py`, and quantifiers are loops.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import cache
from itertools import combinations, product
from typing import Any

import z3

from .syntax import free_letters, is_forall, is_letter, is_number, opened, remembered
from .vocabulary import OPERATORS, SYMBOLS, Term

_Run = Callable[[Mapping[str, Any], int, tuple[Any, ...]], Any]
"""A term's value, from the free letters, the number of elements and the bound letters, innermost first."""

_ENTRIES = {"Matrix": "Set", "Weights": "Real", "Map": "Element", "Code": "Map"}
"""The sorts whose values have an entry for each element, and the sort of the entries."""
_REALS = (-1, 0, Fraction(1, 2), 2)


class World:
    """Values for letters, by name. A set is any collection; all else that goes by element is a list."""

    def __init__(self, **values: Any) -> None:
        self.values = values

    def __or__(self, changes: "World") -> "World":
        return World(**(self.values | changes.values))

    def __repr__(self) -> str:
        return f"World({', '.join(f'{name}={value!r}' for name, value in self.values.items())})"

    def evaluate(self, *terms: Term) -> list[Any]:
        """The value of each term, with just enough elements for the values of their letters."""
        sorts = {name: letter.sort().name() for term in terms for name, letter in free_letters(term).items()}
        count = max((_elements_needed(sort, self.values[name]) for name, sort in sorts.items()), default=1)
        values = {name: _padded(sort, self.values[name], count) for name, sort in sorts.items()}
        return [_compiled(term)(values, count, ()) for term in terms]

    def holds(self, formula: Term) -> bool:
        return bool(self.evaluate(formula)[0])


def true_throughout(formula: Term, count: int) -> bool:
    """Whether a formula holds among `count` elements for all its letters, with a few values for numbers."""
    body = opened(formula)[1] if is_forall(formula) else formula
    letters = free_letters(body)
    run, ranges = _compiled(body), [_samples(letter.sort().name(), count) for letter in letters.values()]
    return all(run(dict(zip(letters, values, strict=True)), count, ()) for values in product(*ranges))


@remembered
def _compiled(term: Term) -> _Run:
    if z3.is_var(term):
        index = z3.get_var_index(term)
        return lambda free, count, bound: bound[index]
    if z3.is_quantifier(term):
        return _loop(term)
    if is_number(term):
        number = term.as_long() if z3.is_int_value(term) else Fraction(term.as_fraction())
        return lambda free, count, bound: number
    kind, name = term.decl().kind(), term.decl().name()
    if is_letter(term):
        return lambda free, count, bound: free[name]
    parts = [_compiled(child) for child in term.children()]
    # These two stop early, which spares most of the loops inside them.
    if kind == z3.Z3_OP_AND:
        return lambda *world: all(part(*world) for part in parts)
    if kind == z3.Z3_OP_IMPLIES:
        return lambda *world: not parts[0](*world) or parts[1](*world)
    meaning = SYMBOLS[name].meaning if kind == z3.Z3_OP_UNINTERPRETED else OPERATORS[kind]
    return lambda *world: meaning(*[part(*world) for part in parts])


def _loop(quantifier: Term) -> _Run:
    body, combine = _compiled(quantifier.body()), all if quantifier.is_forall() else any
    sorts = [quantifier.var_sort(n).name() for n in reversed(range(quantifier.num_vars()))]
    return lambda free, count, bound: combine(
        body(free, count, values + bound) for values in product(*(_everything(s, count) for s in sorts))
    )


@cache
def _everything(sort: str, count: int) -> Sequence[Any]:
    if sort == "Element":
        return range(count)
    if sort == "Set":
        return [frozenset(chosen) for n in range(count + 1) for chosen in combinations(range(count), n)]
    if sort in _ENTRIES:
        return list(product(_everything(_ENTRIES[sort], count), repeat=count))
    raise ValueError(f"a finite world cannot try every value of the sort {sort}")


def _samples(sort: str, count: int) -> Iterable[Any]:
    if sort == "Weights":
        return product(_REALS, repeat=count)
    if sort == "Real":
        return _REALS
    return range(-1, count + 2) if sort == "Int" else _everything(sort, count)


def _elements_needed(sort: str, value: Any) -> int:
    if sort in _ENTRIES:
        return max([1, len(value), *(_elements_needed(_ENTRIES[sort], entry) for entry in value)])
    if sort == "Set":
        return int(max(value, default=0)) + 1
    return int(value) + 1 if sort == "Element" else 1


def _padded(sort: str, value: Any, count: int) -> Any:
    if sort in _ENTRIES:
        blank = 0 if _ENTRIES[sort] in ("Element", "Real") else ()
        entries = [*value, *[blank] * (count - len(value))]
        return tuple(_padded(_ENTRIES[sort], entry, count) for entry in entries)
    return frozenset(value) if sort == "Set" else value
